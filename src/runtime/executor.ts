import type { Children } from "../support/children.js";
import { Pool } from "../support/pool.js";
import { ContextRunner } from "./context/context-queue.js";
import type { Plan, RunResult } from "./modules/run-plan.js";
import { CaseProcess } from "./process/case-process.js";

export interface ExecutorSetup {
  children: Children;
  cwd: string;
  jobs: number;
  timeoutMs: number;
}

/** Queued cases at which a second process of contexts pays for its start. */
const CONTEXT_BACKLOG = 64;

/** Runs plans with the result that a fresh `node` would give. */
export class Executor {
  readonly #contexts: ContextRunner[];
  readonly #processes: Pool<CaseProcess>;

  constructor(private readonly setup: ExecutorSetup) {
    const { children, cwd, jobs, timeoutMs } = setup;
    this.#contexts = Array.from({ length: jobs }, () => new ContextRunner(children, cwd, timeoutMs));
    this.#processes = new Pool(jobs, () => new CaseProcess(children, cwd));
  }

  /** Starts a runtime while the compiler is still at work. */
  prepare(kind: "context" | "process"): void {
    if (kind === "context") this.#contexts[0]?.start();
    else if (this.#processes.idle === 0) this.#processes.offer(new CaseProcess(this.setup.children, this.setup.cwd));
  }

  /** Undefined when only a real process can tell the result. */
  runInContext(plan: Plan): Promise<RunResult | undefined> {
    const runner =
      this.#contexts.find(({ load }) => load < CONTEXT_BACKLOG) ??
      this.#contexts.reduce((a, b) => (b.load < a.load ? b : a));
    return runner.run(plan);
  }

  runInProcess(plan: Plan): Promise<RunResult> {
    return this.#processes.use((fresh) => {
      if (this.#processes.waiting > 0) this.prepare("process");
      return fresh.run(plan, this.setup.timeoutMs);
    });
  }
}
