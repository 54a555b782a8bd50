import { oneLine, plural, printable } from "../report/text.js";
import { fuzz } from "../tools/fuzz/fuzz.js";
import type { CommandOptions } from "./arguments.js";
import { storedOptionsOf } from "./config-file.js";
import { ProgressLine } from "./progress-line.js";
import { complain } from "./reporting.js";

export async function fuzzCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  const progress = new ProgressLine();
  const { finds, suite, seed, mutants, compiled, writeError } = await fuzz({
    ...storedOptionsOf("fuzz"),
    ...given,
    signal,
    log: (line) => {
      progress.clear();
      complain(`note: ${oneLine(line)}`);
    },
    onProgress: (state) => progress.show(`${plural(state.mutants, "mutant")} checked, ${plural(state.finds, "find")}`),
  }).finally(() => progress.clear());
  if (writeError) complain(`${writeError} The finds go to standard output.`);
  // A file gets the suite as it is.
  if (given.out === undefined || writeError) process.stdout.write(process.stdout.isTTY ? printable(suite) : suite);
  const lines = [
    ...finds.map(
      ({ title, seed: from, duplicates }) =>
        `  ${title}, from ${from}${duplicates > 0 ? ` (and ${duplicates} like it)` : ""}`,
    ),
    `${plural(finds.length, "find")} in ${plural(mutants, "mutant")}, of which ${compiled} compiled. To repeat: --seed ${seed} --runs ${Math.max(1, mutants)}`,
    ...(given.out !== undefined && finds.length > 0 && !writeError ? [`Wrote ${given.out}.`] : []),
  ];
  process.stderr.write(`${lines.map(oneLine).join("\n")}\n`);
  if (writeError) return 3;
  return finds.length > 0 ? 1 : 0;
}
