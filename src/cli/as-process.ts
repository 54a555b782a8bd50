// Runs the command as this process: its signals, its streams and its exit status.
import v8 from "node:v8";
import { codeOf } from "../support/errors.js";
import { describeFault } from "../support/json-file.js";
import { clearProgress } from "./progress-line.js";
import { complain } from "./reporting.js";
import { BAD_USAGE, runCommand } from "./run-command.js";

// Little of the runner's code gets hot enough to repay optimising it, which takes a core from the compiler. Node 20 has
// no cheaper optimiser to fall back on, and its parsers need one for coverage and for an import.
v8.setFlagsFromString(process.versions.node.startsWith("20.") ? "--interrupt-budget=1000000" : "--no-opt");
v8.setFlagsFromString("--semi-space-growth-factor=16");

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

runCommand(process.argv.slice(2), stopping.signal, () => {
  // For a search, Ctrl-C is a way to ask for the result.
  if (forcedStatus === SIGNALS.SIGINT) forcedStatus = undefined;
}).then(finish);
