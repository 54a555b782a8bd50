import { PLAIN } from "../report/frame.js";
import { oneLine } from "../report/text.js";
import { mutate } from "../tools/mutate/mutate.js";
import { type MutateOptions, type Mutation, NotGreenError } from "../tools/mutate/mutation.js";
import { renderMutationJson, renderMutationPage } from "../tools/mutate/stryker-report.js";
import { renderSurvivors, renderWrittenCases } from "../tools/mutate/survivor-list.js";
import type { CommandOptions } from "./arguments.js";
import { storedOptionsOf } from "./config-file.js";
import { chooseReporters, complain, terminalPalette, writeReport } from "./reporting.js";

const RENDERERS = { pretty: renderSurvivors, json: renderMutationJson, html: renderMutationPage };
const CLEAR_LINE = "\r\x1b[K";
/** How often a log, which cannot redraw a line, is told of progress. */
const LOG_EVERY_MS = 10_000;

const isTerminal = process.stderr.isTTY && process.env.TERM !== "dumb";

function progressLine(): MutateOptions["onProgress"] {
  let logged = -Infinity;
  return ({ done, total, survived }) => {
    const text = `${done} of ${total} mutants checked, ${survived} survived`;
    if (isTerminal) process.stderr.write(CLEAR_LINE + text);
    else if (performance.now() - logged >= LOG_EVERY_MS) {
      logged = performance.now();
      process.stderr.write(`${text}\n`);
    }
  };
}

/** As `check` would, but beside a report for machines they go to standard error. */
async function showFailures({ report }: NotGreenError, isPretty: boolean): Promise<void> {
  const [{ replay }, { prettyReporter }] = await Promise.all([
    import("../report/merge.js"),
    import("../report/pretty.js"),
  ]);
  const stream = isPretty ? process.stdout : process.stderr;
  const palette = isPretty ? await terminalPalette() : PLAIN;
  replay(
    report,
    prettyReporter((text) => stream.write(text), { palette, terminal: false, comments: false, verbose: false }),
  );
}

export async function mutateCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  // The reporters and the shard in failhere.json are those of `check`.
  const { reporter: _reporter, shard: _shard, ...stored } = storedOptionsOf("mutate");
  const choices = chooseReporters(given.reporter ?? [], Object.keys(RENDERERS));
  const isPretty = choices.some(({ name, file }) => name === "pretty" && !file);
  let mutation: Mutation;
  try {
    const log = (line: string): void => complain(oneLine(line));
    mutation = await mutate({ ...stored, ...given, signal, log, onProgress: progressLine() });
  } catch (error) {
    if (error instanceof NotGreenError && error.report.faults.length === 0) await showFailures(error, isPretty);
    throw error;
  } finally {
    if (isTerminal) process.stderr.write(CLEAR_LINE);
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
