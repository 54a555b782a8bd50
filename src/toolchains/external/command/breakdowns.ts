// Whether a compiler that is a command has given an answer, or has broken down.

import { isSanitizerReport } from "../../../expectations/sanitizers.js";
import { describeExit } from "../../../processes/children.js";
import { type Supervised, showsCrash } from "../../../runtime/process/supervised.js";
import { CompilerFailure, compileTimeout } from "../../../verdict/evidence.js";
import type { CommandEntry } from "../language/compiler-entry.js";

export type Ended = Awaited<ReturnType<Supervised["wait"]>> & { timeoutMs: number };

/** What compilers print when they break down, perhaps after errors that look sound. Quoted source lines are indented. */
const BREAKDOWNS = [
  /^(?:\S+ )?internal compiler error|^error: internal compiler error/m,
  /^\S.*: confused by earlier errors, bailing out/m,
  /^PLEASE submit a bug report/m,
  /^An exception has occurred in the compiler|^Exception in thread "/m,
  /^thread '.*' .*panicked at|^panic: /m,
  /^Node\.js v\d+\.\d+\.\d+$/m,
  /^Traceback \(most recent call last\):|^\S.*: error: INTERNAL ERROR/m,
  /^(>> )?Fatal error: (exception |.*\nFatal error: exception )|^Uncaught exception:/m,
];

/** Statuses by which a shell script says that its program could not be started, or was ended by a signal. */
export function isFatalStatus(status: number, { errorStatus }: CommandEntry): boolean {
  return ((status >= 126 && status < 160) || status > 255) && !errorStatus?.includes(status);
}

/** For what holds of a compiler and of an interpreter alike. */
export function abnormalEnd(
  { ending, exit, stdout, stderr, timeoutMs }: Ended,
  { crash }: CommandEntry,
  printed: string,
): CompilerFailure | null {
  const crashed = (message: string): CompilerFailure => new CompilerFailure("compiler-crash", message, printed);
  if (ending.kind === "timeout") return new CompilerFailure("timeout", compileTimeout(timeoutMs).message, printed);
  if (ending.kind === "limit") return crashed(ending.message);
  if (exit.error || exit.signal) return crashed(`The compiler ${describeExit(exit)}.`);
  if (exit.leftProcesses) return crashed("The compiler left a child process running. It has been killed.");
  return showsCrash(crash, stdout, stderr) ? crashed(`The compiler crashed, and ${describeExit(exit)}.`) : null;
}

/** A compiler that was built with a sanitizer reports its own faults. A place in the case's `sources` is a diagnostic. */
export function sanitizerFault({ stderr }: Ended, sources: string[], printed: string): CompilerFailure | null {
  const isOwn = (line: string): boolean => !/^\s/.test(line) && !sources.some((name) => line.startsWith(`${name}:`));
  return stderr.split("\n").some((line) => isSanitizerReport(line) && isOwn(line))
    ? new CompilerFailure("compiler-crash", "A sanitizer has reported a fault in the compiler.", printed)
    : null;
}

/** For a compiler that has come to an end by itself. */
export function breakdown(
  { exit }: Ended,
  entry: CommandEntry,
  printed: string,
  hasErrors: boolean,
): CompilerFailure | null {
  const crashed = (message: string): CompilerFailure => new CompilerFailure("compiler-crash", message, printed);
  const { errorStatus, diagnostics: format } = entry;
  const status = exit.code ?? 0;
  if (status === 0 && !hasErrors) return null;
  if (isFatalStatus(status, entry) || BREAKDOWNS.some((pattern) => pattern.test(printed)))
    return crashed(`The compiler crashed, and ${describeExit(exit)}.`);
  if (errorStatus && !errorStatus.includes(status))
    return crashed(`The compiler ${describeExit(exit)}, which is not among its "errorStatus".`);
  const advice =
    typeof format === "object"
      ? 'Does its "pattern" match what it prints?'
      : 'If it prints them in a form of its own, describe that with "diagnostics": { "pattern": "…" }.';
  return hasErrors
    ? null
    : crashed(`The compiler ${describeExit(exit)}, without an error in the case's files. ${advice}`);
}
