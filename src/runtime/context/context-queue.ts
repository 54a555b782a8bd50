import type { Children } from "../../support/children.js";
import { remember } from "../../support/collections.js";
import { type Host, startHost } from "../../support/helper-process.js";
import { LIMITS } from "../../support/limits.js";
import { workDeadline } from "../../support/work-clock.js";
import type { Library, Plan, RunResult } from "../plans/run-plan.js";

export interface ContextRequest {
  plan: Plan;
  /** A library is sent once, and then only named. */
  libraryId: number | null;
  /** Changes when the disk may have. With it, all libraries are forgotten. */
  epoch: string;
}

/** `result` is a string when only a real process can tell, and says why. `alive` is sent while modules are compiled. */
export type ContextReply = { kind: "alive" } | { kind: "result"; result: RunResult | string; retires: boolean };

/** A case that takes longer starts again in a process of its own, with its whole time limit. */
const CONTEXT_MS = 500;
const MOST_LIBRARIES = 32;
const NODE_FLAGS = [
  "--experimental-vm-modules",
  "--experimental-import-meta-resolve",
  "--no-warnings",
  "--single-threaded-gc",
  // Each context is garbage a moment later, and no code in it lives long enough to repay eager optimising.
  "--min-semi-space-size=32",
  ...(process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : []),
];

interface Job {
  plan: Plan;
  epoch: number;
  settle(result: RunResult | string): void;
}

/** The process sends only the names of the modules that it has counted. */
function withTexts(result: RunResult | string, { modules, library }: Plan): RunResult | string {
  for (const counted of (typeof result === "object" && result.counts) || []) {
    const module = modules[counted.file] ?? library?.modules[counted.file];
    Object.assign(counted, { text: module?.text, map: module?.map });
  }
  return result;
}

/** One process that runs plans in fresh contexts, in order. It is replaced if a case hangs or crashes it. */
export class ContextQueue {
  #host: Host<ContextRequest> | undefined;
  #jobs: Job[] = [];
  #state: "starting" | "ready" | "retiring" = "starting";
  #libraries = new Map<Library, number>();
  #sent = { epoch: 0, count: 0 };
  #cancelDeadline = (): void => {};

  constructor(
    private readonly setup: { children: Children; cwd: string; timeoutMs: number; coverage: boolean },
    private readonly nodeFlags: string[],
  ) {}

  get load(): number {
    return this.#jobs.length;
  }

  run(plan: Plan, epoch: number): Promise<RunResult | string> {
    return new Promise((settle) => {
      const host = this.start();
      if (epoch !== this.#sent.epoch || this.#libraries.size > MOST_LIBRARIES) {
        this.#libraries.clear();
        this.#sent = { epoch, count: this.#sent.count + 1 };
      }
      const { library } = plan;
      const isKnown = library !== null && this.#libraries.has(library);
      const libraryId = library && remember(this.#libraries, library, () => this.#libraries.size);
      host.send({ plan: isKnown ? { ...plan, library: null } : plan, libraryId, epoch: String(this.#sent.count) });
      this.#jobs.push({ plan, epoch, settle });
      if (this.#jobs.length === 1) this.#watch();
    });
  }

  start(): Host<ContextRequest> {
    if (this.#host) return this.#host;
    const host = startHost<ContextRequest, ContextReply>(this.setup.children, {
      args: this.setup.coverage ? ["count"] : [],
      script: "context-host",
      nodeFlags: [...NODE_FLAGS, ...this.nodeFlags],
      cwd: this.setup.cwd,
      memoryLimit: LIMITS.runMemory,
      onMessage: (reply) => {
        this.#state = reply.kind === "result" && reply.retires ? "retiring" : "ready";
        const job = reply.kind === "result" && this.#jobs.shift();
        if (job) job.settle(withTexts(reply.result, job.plan));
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
    if (this.#state === "ready" && this.#jobs.length > 0)
      this.#cancelDeadline = workDeadline(host?.process.pid, Math.min(CONTEXT_MS, this.setup.timeoutMs), () =>
        host?.kill(),
      );
  }

  /** Unless the process has retired, the first unanswered job is the one that ended it. */
  #recover(): void {
    const jobs = this.#jobs;
    const state = this.#state;
    this.#cancelDeadline();
    this.#jobs = [];
    this.#host = undefined;
    this.#state = "starting";
    this.#libraries = new Map();
    if (state === "ready") jobs.shift()?.settle("runs for long, or crashes");
    for (const { plan, epoch, settle } of jobs) {
      if (state === "starting") settle("no context could be started");
      else this.run(plan, epoch).then(settle, () => settle("no context could be started"));
    }
  }
}
