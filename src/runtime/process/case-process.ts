import type { Children } from "../../support/children.js";
import { deadline } from "../../support/deadline.js";
import { type Host, startHost } from "../../support/helper-process.js";
import { LIMITS } from "../../support/limits.js";
import type { RunResult } from "../plans/run-plan.js";
import type { ProcessPlan } from "./prepare-plan.js";
import type { ProcessReply } from "./process-messages.js";
import { Supervised } from "./supervised.js";

/** For Node to start, which is not the case's time. */
const START_MS = 60_000;

/** A fresh `node` that runs one plan. */
export class CaseProcess {
  alive = true;
  readonly #host: Host<ProcessPlan>;
  readonly #supervised: Supervised;
  readonly #ready: Promise<unknown>;
  readonly #loaded: string[] = [];
  #settled = false;

  constructor(children: Children, cwd: string, nodeFlags: string[]) {
    let onReady = (): void => {};
    const ready = new Promise<void>((resolve) => {
      onReady = resolve;
    });
    this.#host = startHost<ProcessPlan, ProcessReply>(children, {
      script: "process-host",
      nodeFlags,
      cwd,
      memoryLimit: LIMITS.runMemory,
      onMessage: (reply) => {
        if (reply.kind === "ready") onReady();
        else if (reply.kind === "settled") this.#settled = true;
        else if (reply.kind === "loaded") this.#loaded.push(reply.file);
        else if (reply.kind === "detached") this.#host.adopt(reply.pid);
        else if (reply.kind === "exit" || reply.kind === "exception") this.#supervised.ending ??= reply;
      },
    });
    this.#supervised = new Supervised(this.#host);
    const exited = this.#host.exited.then(() => {
      this.alive = false;
    });
    this.#ready = Promise.race([ready, exited]);
  }

  async run(plan: ProcessPlan, timeoutMs: number): Promise<RunResult> {
    this.alive = false;
    const cancelStart = deadline(START_MS, () => this.#supervised.stop("runtime-crash", "Node did not start."));
    await this.#ready;
    cancelStart();
    this.#host.send(plan);
    return { ...(await this.#supervised.wait(timeoutMs, () => this.#settled)), loaded: this.#loaded };
  }
}
