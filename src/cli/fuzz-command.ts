import { oneLine, plural, printable } from "../report/text.js";
import { fuzz } from "../tools/fuzz/fuzz.js";
import type { Fuzzing, FuzzProgress, Reached } from "../tools/fuzz/fuzz-options.js";
import type { CommandOptions } from "./arguments.js";
import { storedOptionsOf } from "./config-file.js";
import { ProgressLine } from "./progress-line.js";
import { complain } from "./reporting.js";

function reachedText({ bySeeds, byNow }: Reached): string {
  return `${bySeeds.toLocaleString("en")} characters by the seeds, ${byNow.toLocaleString("en")} by now`;
}

function progressText({ mutants, finds, reached }: FuzzProgress): string {
  const code = reached ? `; code reached: ${reachedText(reached)}` : "";
  return `${plural(mutants, "mutant")} checked, ${plural(finds, "find")}${code}`;
}

function summaryOf({ finds, known, seed, mutants, compiled, ran, compared, reached }: Fuzzing): string[] {
  const alike = (count: number): string => (count > 0 ? ` (and ${count} like it)` : "");
  const besides = known.length > 0 ? ` ${plural(known.length, "known bug")} showed too.` : "";
  return [
    ...finds.map(
      ({ title, seed: from, duplicates, isInSeed, isConfirmed }) =>
        `  ${isConfirmed ? "" : "unconfirmed: "}${title}, from ${from}${isInSeed ? " as it is" : ""}${alike(duplicates)}`,
    ),
    ...known.map(({ title, seed: from, duplicates }) => `  known: ${title}, at ${from}${alike(duplicates)}`),
    `${plural(finds.length, "find")} in ${plural(mutants, "mutant")}, of which ${compiled} compiled, ${ran} ran and ${compared} were compared.${besides}`,
    ...(reached ? [`Code reached in the compiler: ${reachedText(reached)}.`] : []),
    `To repeat: --seed ${seed} --runs ${Math.max(1, mutants)}`,
  ];
}

export async function fuzzCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  const progress = new ProgressLine();
  const result = await fuzz({
    ...storedOptionsOf("fuzz"),
    ...given,
    signal,
    log: (line) => {
      progress.clear();
      complain(`note: ${oneLine(line)}`);
    },
    onProgress: (state) => progress.show(progressText(state)),
  }).finally(() => progress.clear());
  const { suite, writeError, exitCode } = result;
  if (writeError) complain(`${writeError} The finds go to standard output.`);
  // A file gets the suite as it is.
  if (given.out === undefined || writeError) process.stdout.write(process.stdout.isTTY ? printable(suite) : suite);
  const wrote = given.out !== undefined && suite !== "" && !writeError ? [`Wrote ${given.out}.`] : [];
  process.stderr.write(`${[...summaryOf(result), ...wrote].map(oneLine).join("\n")}\n`);
  return exitCode;
}
