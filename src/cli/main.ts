#!/usr/bin/env node
import fs from "node:fs";
import v8 from "node:v8";
import { codeOf, UsageError } from "../support/errors.js";
import { describeFault } from "../support/json-file.js";
import { checkWith } from "../tools/check.js";
import { type CommandOptions, parseArguments, reportersIn } from "./arguments.js";
import { readConfigFile, withStored } from "./config-file.js";
import { clearProgress } from "./progress-line.js";
import { inputGuards, removeOldReports } from "./report-files.js";
import { complain, setUpReporting, switchColorOff } from "./reporting.js";

// The runner's own code never gets hot enough to repay optimising it, which would take a core from the compiler.
v8.setFlagsFromString("--no-opt");
v8.setFlagsFromString("--semi-space-growth-factor=16");

const BAD_USAGE = 3;
/** 128 and the signal's number, as a shell reports a process that the signal has ended. */
const SIGNALS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
const BROKEN_PIPE = 141;
const LINGER_MS = 2000;

const stopping = new AbortController();
let forcedStatus: number | undefined;

function stop(status: number): void {
  forcedStatus ??= status;
  process.exitCode = forcedStatus;
  stopping.abort();
}

async function runChecks(given: CommandOptions): Promise<number> {
  const options = withStored(readConfigFile(process.cwd()), given);
  removeOldReports(options);
  const reporting = await setUpReporting(options);
  const tools = inputGuards(reporting.files);
  if (options.watch) {
    if (options.inspect || options.inspectCompiler) throw new UsageError("--watch cannot go with a debugger.");
    if (options.list || options.lastFailed) throw new UsageError("--watch cannot go with --list or --last-failed.");
    await (await import("./watch-command.js")).watchCommand(options, reporting, tools, stopping.signal);
    return 0;
  }
  const report = await checkWith(tools, { ...options, signal: stopping.signal, reporters: [reporting.emit] });
  return reporting.written ? report.exitCode : BAD_USAGE;
}

async function merge(options: CommandOptions): Promise<number> {
  const reporting = await setUpReporting(options);
  const { mergeReports, replay } = await import("../report/merge.js");
  const report = await mergeReports(options.paths ?? [], options, readConfigFile(process.cwd()).minCoverage);
  replay(report, reporting.emit);
  return reporting.written ? report.exitCode : BAD_USAGE;
}

async function main(): Promise<number> {
  const { command, options, topic, notes = [] } = parseArguments(process.argv.slice(2));
  if (options.noColor) switchColorOff();
  for (const note of notes) complain(`note: ${note}`);
  if (command === "check") return runChecks(options);
  if (command === "review") return (await import("./review-command.js")).reviewCommand(options, stopping.signal);
  if (command === "merge") return merge(options);
  if (command === "import") return (await import("./import-command.js")).importCommand(options, stopping.signal);
  if (command === "mutate") return (await import("./mutate-command.js")).mutateCommand(options, stopping.signal);
  if (command === "bisect") return (await import("./case-tools.js")).bisectCommand(options, stopping.signal);
  if (command === "reduce" || command === "fuzz") {
    const search =
      command === "fuzz"
        ? (await import("./fuzz-command.js")).fuzzCommand
        : (await import("./case-tools.js")).reduceCommand;
    const status = await search(options, stopping.signal);
    // Ctrl-C is a way to ask for the result.
    if (forcedStatus === SIGNALS.SIGINT) forcedStatus = undefined;
    return status;
  }
  if (command === "lsp") await (await import("../editor/server.js")).serve(readConfigFile, stopping.signal);
  else if (command === "init") process.stdout.write((await import("./init.js")).init());
  else if (command === "help") process.stdout.write((await import("./help.js")).helpText(topic));
  else
    process.stdout.write(
      `${JSON.parse(fs.readFileSync(new URL("../package.json", import.meta.url), "utf8")).version}\n`,
    );
  return 0;
}

for (const [name, status] of Object.entries(SIGNALS)) {
  // The second signal does not wait. The children are still ended, by the reaper.
  process.on(name, () => (stopping.signal.aborted ? process.exit(status) : stop(status)));
}
process.stdout.on("error", (error) => {
  if (codeOf(error) !== "EPIPE" && forcedStatus === undefined)
    complain(`Cannot write to standard output: ${error.message}`);
  stop(codeOf(error) === "EPIPE" ? BROKEN_PIPE : BAD_USAGE);
});
process.stderr.on("error", () => {});
// Node's own status for a crash is 1, which would say that a case has failed.
process.on("uncaughtException", (error) => {
  complain(describeFault(error, process.cwd()));
  process.exit(BAD_USAGE);
});

function finish(status: number): void {
  clearProgress();
  process.exitCode = forcedStatus ?? status;
  // A compiler's client runs in this process, and must not keep it alive once all is written.
  process.stdout.write("", () => process.stderr.write("", () => setTimeout(() => process.exit(), LINGER_MS).unref()));
}

main().then(finish, (error) => {
  if (!stopping.signal.aborted) {
    removeOldReports(reportersIn(process.argv.slice(2)));
    complain(process.env.FAILHERE_DEBUG ? String(error?.stack) : describeFault(error, process.cwd()));
  }
  finish(BAD_USAGE);
});
