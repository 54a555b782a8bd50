import type { Children } from "../../support/children.js";
import { deadline } from "../../support/deadline.js";
import { type Host, startHost } from "../../support/helper-process.js";
import { LIMITS } from "../../support/limits.js";
import type { Plan, RunResult } from "../modules/run-plan.js";

export type ContextReply = { kind: "ready" } | { kind: "result"; result: RunResult | undefined };

/** A case that takes longer starts again in a process of its own, with its whole time limit. */
const CONTEXT_MS = 400;

interface Job {
  plan: Plan;
  settle(result: RunResult | undefined): void;
}

/** One process that runs plans in fresh contexts, in order. It is replaced if a case hangs or crashes it. */
export class ContextRunner {
  #host: Host<Plan> | undefined;
  #jobs: Job[] = [];
  #ready = false;
  #cancelDeadline = (): void => {};

  constructor(
    private readonly children: Children,
    private readonly cwd: string,
    private readonly timeoutMs: number,
  ) {}

  get load(): number {
    return this.#jobs.length;
  }

  /** Undefined when only a real process can tell the result. */
  run(plan: Plan): Promise<RunResult | undefined> {
    return new Promise((settle) => {
      this.start().send(plan);
      this.#jobs.push({ plan, settle });
      if (this.#jobs.length === 1) this.#watch();
    });
  }

  start(): Host<Plan> {
    if (this.#host) return this.#host;
    const host = startHost<Plan, ContextReply>(this.children, {
      script: "context-host",
      nodeFlags: ["--experimental-vm-modules", "--no-warnings", "--single-threaded-gc"],
      cwd: this.cwd,
      memoryLimit: LIMITS.runMemory,
      onMessage: (reply) => {
        if (reply.kind === "ready") this.#ready = true;
        else this.#jobs.shift()?.settle(reply.result);
        this.#watch();
      },
    });
    host.process.stdout?.resume();
    host.process.stderr?.resume();
    void host.exited.then(() => this.#recover());
    this.#host = host;
    return host;
  }

  #watch(): void {
    this.#cancelDeadline();
    const host = this.#host;
    if (this.#ready && this.#jobs.length > 0) {
      this.#cancelDeadline = deadline(Math.min(CONTEXT_MS, this.timeoutMs), () => host?.kill());
    }
  }

  /** The first unanswered job is the one that ended the process. */
  #recover(): void {
    const [culprit, ...others] = this.#jobs;
    const wasReady = this.#ready;
    this.#cancelDeadline();
    this.#jobs = [];
    this.#host = undefined;
    this.#ready = false;
    culprit?.settle(undefined);
    for (const { plan, settle } of others) {
      if (wasReady) this.run(plan).then(settle, () => settle(undefined));
      else settle(undefined);
    }
  }
}
