import { type Children, describeExit, type Exit } from "../../support/children.js";
import { deadline } from "../../support/deadline.js";
import { type Host, startHost } from "../../support/helper-process.js";
import { LIMITS, mebibytes } from "../../support/limits.js";
import type { Ending, Plan, RunResult, Thrown } from "../modules/run-plan.js";

export type ProcessReply =
  | { kind: "ready" | "settled" }
  | { kind: "loaded"; file: string }
  | { kind: "detached"; pid: number }
  | { kind: "exit"; message: string; stack: string }
  | Thrown;

/** For Node to start, which is not the case's time. */
const START_MS = 60_000;

/** A fresh `node` that runs one plan. */
export class CaseProcess {
  alive = true;
  readonly #host: Host<Plan>;
  readonly #ready: Promise<unknown>;
  readonly #output: Record<"stdout" | "stderr", Buffer[]> = { stdout: [], stderr: [] };
  readonly #loaded: string[] = [];
  #room: number = LIMITS.outputBytes;
  #settled = false;
  /** The first thing that went wrong. */
  #ending: Ending | undefined;

  constructor(children: Children, cwd: string) {
    let onReady = (): void => {};
    const ready = new Promise<void>((resolve) => {
      onReady = resolve;
    });
    this.#host = startHost<Plan, ProcessReply>(children, {
      script: "process-host",
      cwd,
      memoryLimit: LIMITS.runMemory,
      onMessage: (reply) => {
        if (reply.kind === "ready") onReady();
        else if (reply.kind === "settled") this.#settled = true;
        else if (reply.kind === "loaded") this.#loaded.push(reply.file);
        else if (reply.kind === "detached") this.#host.adopt(reply.pid);
        else if (reply.kind === "exit" || reply.kind === "exception") this.#ending ??= reply;
      },
    });
    const exited = this.#host.exited.then(() => {
      this.alive = false;
    });
    this.#ready = Promise.race([ready, exited]);
    for (const name of ["stdout", "stderr"] as const) {
      this.#host.process[name]?.on("data", (chunk: Buffer) => this.#keep(name, chunk));
    }
  }

  async run(plan: Plan, timeoutMs: number): Promise<RunResult> {
    this.alive = false;
    const cancelStart = deadline(START_MS, () => this.#stop("runtime-crash", "Node did not start."));
    await this.#ready;
    cancelStart();
    const started = performance.now();
    this.#host.send(plan);
    const cancel = deadline(timeoutMs, () => {
      const why = this.#settled ? " main had ended, but a timer, a handle or a child process kept the case alive." : "";
      this.#stop("timeout", `Running took more than ${timeoutMs / 1000} s.${why}`);
    });
    const exit = await this.#host.exited;
    cancel();
    const cut = this.#room < 0 ? `\n[cut: the output is limited to ${mebibytes(LIMITS.outputBytes)}]\n` : "";
    const [stdout = "", stderr = ""] = Object.values(this.#output).map((chunks) =>
      chunks.length > 0 ? Buffer.concat(chunks).toString("utf8") + cut : "",
    );
    const ending = this.#ending ?? this.#endingOf(exit);
    return { ending, stdout, stderr, real: true, loaded: this.#loaded, durationMs: performance.now() - started };
  }

  #keep(stream: "stdout" | "stderr", chunk: Buffer): void {
    if (this.#room < 0) return;
    this.#output[stream].push(chunk.subarray(0, this.#room));
    this.#room -= chunk.length;
    if (this.#room >= 0) return;
    // Even an expected exception does not make up for output that is lost.
    this.#ending = undefined;
    this.#stop("limit", `The case printed more than the limit of ${mebibytes(LIMITS.outputBytes)}; its output is cut.`);
  }

  #stop(kind: "timeout" | "limit" | "runtime-crash", message: string): void {
    this.#ending ??= { kind, message, stack: "" };
    this.#host.kill();
  }

  #endingOf(exit: Exit): Ending {
    const ending = (kind: Exclude<Ending["kind"], "clean" | "exception">, message: string): Ending => ({
      kind,
      message,
      stack: "",
    });
    if (exit.overMemory)
      return ending("limit", `The case used more than the limit of ${mebibytes(LIMITS.runMemory)} of memory.`);
    if (exit.error || exit.signal) return ending("runtime-crash", `The case's process ${describeExit(exit)}.`);
    if (exit.code !== 0) return ending("exit", `The case's process ${describeExit(exit)}.`);
    if (!this.#settled)
      return ending("unsettled", "main never settled: it waits for a promise that nothing can resolve.");
    if (exit.leftProcesses)
      return ending("stray-process", "The case left a child process running. It has been killed.");
    return { kind: "clean" };
  }
}
