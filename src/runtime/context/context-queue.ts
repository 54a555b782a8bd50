import type { Children } from "../../processes/children.js";
import { type Host, startHost } from "../../processes/helper-process.js";
import { workDeadline } from "../../processes/work-clock.js";
import { remember } from "../../support/collections.js";
import { LIMITS } from "../../support/limits.js";
import {
  type CountedBatch,
  type GivenUp,
  type Library,
  type Plan,
  type RunResult,
  WENT_WRONG,
} from "../plans/run-plan.js";
import type { BatchCounts } from "./context-counts.js";
import type { Translation, Translations } from "./translations.js";

export interface RunRequest {
  kind: "run";
  plan: Plan;
  /** A library is sent once, and then only named. */
  libraryId: number | null;
  /** The epoch changes when the disk may have, and then all libraries are forgotten. */
  epoch: string;
}

export type ContextRequest = RunRequest | { kind: "counts" } | { kind: "translations"; translations: Translation[] };

interface RunReply {
  kind: "result";
  result: RunResult | GivenUp;
  /** Whether any of the plan has been evaluated. */
  hasRun: boolean;
  retires: boolean;
  translations: Translation[];
}

/** `alive` is sent while modules are compiled. `counts` ends a batch. */
export type ContextReply =
  RunReply | { kind: "alive" } | { kind: "counts"; counts: BatchCounts[] | null; wasAsked: boolean };

/** A case that takes longer starts again in a process of its own, with its whole time limit. */
const CONTEXT_MS = 500;
const NOT_STARTED: GivenUp = { because: "no context could be started" };
const MOST_LIBRARIES = 32;
const NODE_FLAGS = [
  "--experimental-vm-modules",
  "--experimental-import-meta-resolve",
  "--no-warnings",
  "--single-threaded-gc",
  // See garbage.ts.
  "--min-semi-space-size=64",
  "--max-semi-space-size=64",
  // Each context is garbage a moment later, and no code in it lives long enough to repay eager optimising.
  ...(process.versions.node.startsWith("20.") ? ["--interrupt-budget=1000000"] : []),
];

/** Should a case get hold of an object of the host's, it cannot make code of the host's with it. Contexts keep `eval`. */
const CONFINED_FLAGS = ["--disallow-code-generation-from-strings"];

interface QueuedRun {
  plan: Plan;
  epoch: number;
  settle(result: RunResult | GivenUp): void;
}

/** The process sends only the names of the modules that it has counted. */
function withTexts(counts: BatchCounts[], plans: Plan[]): CountedBatch["counts"] {
  return counts.map(({ file, run, functions }) => {
    const module = plans[run]?.modules[file] ?? plans[run]?.library?.modules[file];
    return { file, functions, text: module?.text, map: module?.map };
  });
}

/** One process that runs plans in fresh contexts, in order. It is replaced if a case hangs or crashes it. */
export class ContextQueue {
  #host: Host<ContextRequest> | undefined;
  #jobs: QueuedRun[] = [];
  #state: "starting" | "ready" | "retiring" = "starting";
  #libraries = new Map<Library, number>();
  #sent = { epoch: 0, count: 0 };
  #cancelDeadline = (): void => {};
  #batch: CountedBatch = { plans: [] };
  #awaitingCounts: (() => void)[] = [];

  constructor(
    private readonly setup: { children: Children; cwd: string; timeoutMs: number; coverage: boolean },
    private readonly nodeFlags: string[],
    private readonly translations: Translations,
    private readonly isConfined = false,
  ) {}

  get load(): number {
    return this.#jobs.length;
  }

  run(plan: Plan, epoch: number): Promise<RunResult | GivenUp> {
    return new Promise((settle) => {
      const host = this.start();
      if (epoch !== this.#sent.epoch || this.#libraries.size > MOST_LIBRARIES) {
        this.#libraries.clear();
        this.#sent = { epoch, count: this.#sent.count + 1 };
      }
      const { library } = plan;
      const isKnown = library !== null && this.#libraries.has(library);
      const libraryId = library && remember(this.#libraries, library, () => this.#libraries.size);
      const sent = isKnown ? { ...plan, library: null } : plan;
      host.send({ kind: "run", plan: sent, libraryId, epoch: String(this.#sent.count) });
      this.#jobs.push({ plan, epoch, settle });
      if (this.#jobs.length === 1) this.#watch();
    });
  }

  /** Has the counts taken of all that has been asked to run. If the process ends first, its batch gets none. */
  endBatch(): Promise<void> {
    return new Promise((resolve) => {
      if (!this.#host) return resolve();
      this.#awaitingCounts.push(resolve);
      this.#host.send({ kind: "counts" });
    });
  }

  start(): Host<ContextRequest> {
    if (this.#host) return this.#host;
    const host = startHost<ContextRequest, ContextReply>(this.setup.children, {
      args: this.isConfined ? ["confined"] : this.setup.coverage ? ["count"] : [],
      script: "context-host",
      nodeFlags: [...NODE_FLAGS, ...(this.isConfined ? CONFINED_FLAGS : []), ...this.nodeFlags],
      cwd: this.setup.cwd,
      memoryLimit: LIMITS.runMemory,
      onMessage: (reply) => {
        if (this.#state === "starting") this.#state = "ready";
        if (reply.kind === "result") this.#settle(reply);
        if (reply.kind === "counts") {
          if (reply.counts) this.#batch.counts = withTexts(reply.counts, this.#batch.plans);
          this.#batch = { plans: [] };
          if (reply.wasAsked) this.#awaitingCounts.shift()?.();
        }
        this.#watch();
      },
    });
    host.send({ kind: "translations", translations: this.translations.all });
    host.process.stdout?.resume();
    host.process.stderr?.resume();
    void host.exited.then(() => this.#recover());
    this.#host = host;
    return host;
  }

  #settle({ result, hasRun, retires, translations }: RunReply): void {
    if (retires) this.#state = "retiring";
    this.translations.add(translations);
    const job = this.#jobs.shift();
    if (job && hasRun && this.setup.coverage) {
      this.#batch.plans.push(job.plan);
      if ("ending" in result) result.countedIn = { batch: this.#batch, plan: job.plan };
    }
    job?.settle(result);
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
    this.#batch = { plans: [] };
    for (const resolve of this.#awaitingCounts.splice(0)) resolve();
    if (state === "ready") jobs.shift()?.settle({ because: WENT_WRONG.hangs });
    for (const { plan, epoch, settle } of jobs) {
      if (state === "starting") settle(NOT_STARTED);
      else this.run(plan, epoch).then(settle, () => settle(NOT_STARTED));
    }
  }
}
