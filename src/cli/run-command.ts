// From a command line to an exit status. Signals and the end of the process are left to as-process.ts.
import fs from "node:fs";
import { UsageError } from "../support/errors.js";
import { describeFault } from "../support/json-file.js";
import { checkWith } from "../tools/check-with.js";
import { type CommandOptions, parseArguments, reportersIn } from "./arguments.js";
import { readConfigFile, withStored } from "./config-file.js";
import { inputGuards, removeOldReports } from "./report-files.js";
import { complain, setUpReporting, switchColorOff } from "./reporting.js";

export const BAD_USAGE = 3;

async function runChecks(given: CommandOptions, signal: AbortSignal): Promise<number> {
  const options = withStored(readConfigFile(process.cwd()), given);
  removeOldReports(options);
  const reporting = await setUpReporting(options);
  const tools = inputGuards(reporting.files);
  if (options.watch) {
    if (options.inspect || options.inspectCompiler) throw new UsageError("--watch cannot go with a debugger.");
    if (options.list || options.lastFailed) throw new UsageError("--watch cannot go with --list or --last-failed.");
    await (await import("./watch-command.js")).watchCommand(options, reporting, tools, signal);
    return 0;
  }
  const report = await checkWith(tools, { ...options, signal, reporters: [reporting.emit] });
  return reporting.written ? report.exitCode : BAD_USAGE;
}

async function merge(options: CommandOptions): Promise<number> {
  const reporting = await setUpReporting(options);
  const { mergeReports, replay } = await import("../report/merge.js");
  const report = await mergeReports(options.paths ?? [], options, readConfigFile(process.cwd()).minCoverage);
  replay(report, reporting.emit);
  return reporting.written ? report.exitCode : BAD_USAGE;
}

async function dispatch(args: string[], signal: AbortSignal, onSearched: () => void): Promise<number> {
  const { command, options, topic, notes = [] } = parseArguments(args);
  if (options.noColor) switchColorOff();
  for (const note of notes) complain(`note: ${note}`);
  if (command === "check") return runChecks(options, signal);
  if (command === "review") return (await import("./review-command.js")).reviewCommand(options, signal);
  if (command === "merge") return merge(options);
  if (command === "import") return (await import("./import-command.js")).importCommand(options, signal);
  if (command === "mutate") return (await import("./mutate-command.js")).mutateCommand(options, signal);
  if (command === "bisect") return (await import("./case-tools.js")).bisectCommand(options, signal);
  if (command === "reduce" || command === "fuzz") {
    const search =
      command === "fuzz"
        ? (await import("./fuzz-command.js")).fuzzCommand
        : (await import("./case-tools.js")).reduceCommand;
    const status = await search(options, signal);
    onSearched();
    return status;
  }
  if (command === "lsp") await (await import("../editor/server.js")).serve(readConfigFile, signal);
  else if (command === "init") process.stdout.write((await import("./init.js")).init());
  else if (command === "help") process.stdout.write((await import("./help.js")).helpText(topic));
  else
    process.stdout.write(
      `${JSON.parse(fs.readFileSync(new URL("../package.json", import.meta.url), "utf8")).version}\n`,
    );
  return 0;
}

/** `onSearched` is called once `reduce` or `fuzz` has printed its result, which it does after an abort too. */
export async function runCommand(args: string[], signal: AbortSignal, onSearched = (): void => {}): Promise<number> {
  try {
    return await dispatch(args, signal, onSearched);
  } catch (error) {
    if (!signal.aborted) {
      removeOldReports(reportersIn(args));
      complain(
        process.env.FAILHERE_DEBUG ? String((error as Error | undefined)?.stack) : describeFault(error, process.cwd()),
      );
    }
    return BAD_USAGE;
  }
}
