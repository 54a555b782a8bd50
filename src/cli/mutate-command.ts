import { PLAIN } from "../report/palette.js";
import { oneLine } from "../report/text.js";
import { mutate } from "../tools/mutate/mutate.js";
import { type MutateOptions, type Mutation, NotGreenError } from "../tools/mutate/mutation.js";
import { renderMutationJson, renderMutationPage } from "../tools/mutate/stryker-report.js";
import { renderSurvivors, renderWrittenCases } from "../tools/mutate/survivor-list.js";
import type { CommandOptions } from "./arguments.js";
import { storedOptionsOf } from "./config-file.js";
import { ProgressLine } from "./progress-line.js";
import { chooseReporters, complain, terminalPalette, writeReport } from "./reporting.js";

const RENDERERS = { pretty: renderSurvivors, json: renderMutationJson, html: renderMutationPage };

/** As `check` would, but beside a report for machines they go to standard error. */
async function showFailures({ report }: NotGreenError, isPretty: boolean): Promise<void> {
  const [{ replay }, { prettyReporter }] = await Promise.all([
    import("../report/merge.js"),
    import("../report/terminal/pretty.js"),
  ]);
  const stream = isPretty ? process.stdout : process.stderr;
  const palette = isPretty ? await terminalPalette() : PLAIN;
  replay(
    report,
    prettyReporter((text) => stream.write(text), { palette, comments: false, verbose: false }),
  );
}

export async function mutateCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  // The reporters and the shard in failhere.json are those of `check`.
  const { reporter: _reporter, shard: _shard, ...stored } = storedOptionsOf("mutate");
  const choices = chooseReporters({ ...stored, ...given }, Object.keys(RENDERERS));
  const isPretty = choices.some(({ name, file }) => name === "pretty" && !file);
  const progress = new ProgressLine();
  const onProgress: MutateOptions["onProgress"] = ({ done, total, survived }) =>
    progress.show(`${done} of ${total} mutants checked, ${survived} survived`);
  let mutation: Mutation;
  try {
    const log = (line: string): void => complain(oneLine(line));
    mutation = await mutate({ ...stored, ...given, signal, log, onProgress });
  } catch (error) {
    if (error instanceof NotGreenError && error.report.faults.length === 0) await showFailures(error, isPretty);
    throw error;
  } finally {
    progress.clear();
  }
  let status: number = mutation.exitCode;
  for (const { name, file } of choices) {
    const text = RENDERERS[name as keyof typeof RENDERERS](mutation, file ? PLAIN : await terminalPalette());
    if (!file) process.stdout.write(text);
    else if (!writeReport(file, text)) status = 3;
  }
  if (!isPretty) {
    if (mutation.stopped) complain("The score is partial: not all mutants were checked.");
    for (const block of renderWrittenCases(mutation, PLAIN)) process.stderr.write(`${block}\n`);
  }
  return status;
}
