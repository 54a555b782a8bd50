import { isUtf8 } from "node:buffer";
import { type Child, describeExit, type Exit } from "../../processes/children.js";
import { workDeadline } from "../../processes/work-clock.js";
import { bounded } from "../../support/bounded-regexp.js";
import { LIMITS, mebibytes } from "../../support/limits.js";
import type { Ending } from "../../verdict/evidence.js";
import type { RunResult } from "../plans/run-plan.js";
import { UNSETTLED } from "../plans/run-plan.js";

type Fault = Exclude<Ending["kind"], "clean" | "exception">;

const UNSETTLED_STATUS = 13;

const fault = (kind: Fault, message: string): Ending => ({ kind, message, stack: "" });

/** Holds a process that a case has started to the limits on time, memory, output and children. */
export class Supervised {
  readonly #output: Record<"stdout" | "stderr", Buffer[]> = { stdout: [], stderr: [] };
  #room: number = LIMITS.outputBytes;
  #wasStopped = false;
  /** The first thing that went wrong. */
  ending: Ending | undefined;

  /** `subject` starts the messages. */
  constructor(
    private readonly child: Child,
    private readonly subject = "The case",
    private readonly memoryLimit: number = LIMITS.runMemory,
  ) {
    for (const name of ["stdout", "stderr"] as const)
      child.process[name]?.on("data", (chunk: Buffer) => this.#keep(name, chunk));
  }

  /** `isSettled` tells whether main has ended, for a process that says so. */
  async wait(timeoutMs: number, isSettled?: () => boolean): Promise<Omit<RunResult, "loaded"> & { exit: Exit }> {
    const started = performance.now();
    const cancel = workDeadline(this.child.process.pid, timeoutMs, () => {
      const why = isSettled?.() ? "main had ended, but a timer, a handle or a child process kept the case alive. " : "";
      this.stop(
        "timeout",
        `Running took more than ${timeoutMs / 1000} s. ${why}--timeout raises the limit, unless the case has a TIMEOUT.`,
      );
    });
    const exit = await this.child.exited;
    cancel();
    const cut = this.#room < 0 ? `\n[cut: the output is limited to ${mebibytes(LIMITS.outputBytes)}]\n` : "";
    const [stdout = "", stderr = ""] = Object.values(this.#output).map((chunks) =>
      chunks.length > 0 ? Buffer.concat(chunks).toString("utf8") + cut : "",
    );
    const ending = this.ending ?? this.#endingOf(exit, isSettled?.() ?? true);
    const isItsOwn = !exit.error && !exit.overMemory && !this.#wasStopped && !exit.leftProcesses;
    // A main that never settles has not ended in any way that a case could expect.
    const hasEnded = exit.signal !== null || this.ending !== undefined || (isSettled?.() ?? true);
    const status = isItsOwn && hasEnded ? (exit.signal ?? exit.code ?? undefined) : undefined;
    const undecodable = undecodableIn(Buffer.concat(this.#output.stdout));
    return {
      ending,
      status,
      stdout,
      undecodable,
      stderr,
      exit,
      inProcess: true,
      durationMs: performance.now() - started,
    };
  }

  stop(kind: Fault, message: string): void {
    // Even an expected exception does not make up for lost output, or for an `exit` handler that hangs.
    if (!this.#wasStopped) this.ending = fault(kind, message);
    this.#wasStopped = true;
    this.child.kill();
  }

  #keep(stream: "stdout" | "stderr", chunk: Buffer): void {
    if (this.#room < 0) return;
    this.#output[stream].push(chunk.subarray(0, this.#room));
    this.#room -= chunk.length;
    if (this.#room >= 0) return;

    this.stop(
      "limit",
      `${this.subject} printed more than the limit of ${mebibytes(LIMITS.outputBytes)}; its output is cut.`,
    );
  }

  #endingOf(exit: Exit, isSettled: boolean): Ending {
    const { subject } = this;
    if (exit.overMemory)
      return fault("limit", `${subject} used more than the limit of ${mebibytes(this.memoryLimit)} of memory.`);
    if (exit.error || exit.signal) return fault("runtime-crash", `${subject}'s process ${describeExit(exit)}.`);
    if (exit.code !== 0 && (isSettled || exit.code !== UNSETTLED_STATUS))
      return fault("exit", `${subject}'s process ${describeExit(exit)}.`);
    if (!isSettled) return UNSETTLED;
    if (exit.leftProcesses)
      return fault("stray-process", `${subject} left a child process running. It has been killed.`);
    return { kind: "clean" };
  }
}

/** Whether a line matches a user's pattern for a crash. One that takes too long might have. */
export function showsCrash(pattern: string | undefined, ...printed: string[]): boolean {
  if (pattern === undefined) return false;
  const crash = new RegExp(pattern);
  return bounded(() => printed.some((text) => text.split(/\r?\n/).some((line) => crash.test(line)))) ?? true;
}

function undecodableIn(printed: Buffer): string | undefined {
  return isUtf8(printed) ? undefined : Buffer.from(printed.filter((byte) => byte >= 0x80)).toString("hex");
}
