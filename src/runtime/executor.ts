import type { Children } from "../support/children.js";
import { remember } from "../support/collections.js";
import { LIMITS } from "../support/limits.js";
import { Pool } from "../support/pool.js";
import { ContextQueue } from "./context/context-queue.js";
import type { Command, Plan, Runnable, RunResult } from "./plans/run-plan.js";
import { CaseProcess } from "./process/case-process.js";
import { preparePlan } from "./process/prepare-plan.js";
import { Supervised } from "./process/supervised.js";

export interface ExecutorSetup {
  children: Children;
  cwd: string;
  jobs: number;
  timeoutMs: number;
}

/** With why it could not have a context, if it was offered one. */
export type Executed = RunResult & { because?: string };

/** Queued cases at which another process of contexts pays for its start. */
const CONTEXT_BACKLOG = 48;

const conditionFlags = (conditions: string[]): string[] => conditions.map((name) => `--conditions=${name}`);

/** Runs a command, or a plan with the result that a fresh `node` would give. */
export class Executor {
  /** By their conditions, which Node takes only when it starts. */
  readonly #contexts = new Map<string, ContextQueue[]>();
  readonly #spares = new Map<string, CaseProcess>();
  readonly #slots: Pool<{ alive: true }>;
  #epoch = 0;

  constructor(private readonly setup: ExecutorSetup) {
    this.#slots = new Pool(setup.jobs, () => ({ alive: true }));
  }

  /** Files on disk may have changed. */
  forgetDisk(): void {
    this.#epoch++;
  }

  /** Starts a runtime while the compiler is still at work. */
  prepare(kind: "context" | "process"): void {
    if (kind === "context") this.#queuesFor([])[0]?.start();
    else this.#keepSpare([]);
  }

  /** `context` tries one first. `plain` is a process without any short cut. */
  async run(runnable: Runnable, how: "context" | "process" | "plain", mostMs = Infinity): Promise<Executed> {
    const timeoutMs = Math.min(mostMs, this.setup.timeoutMs);
    if ("argv" in runnable) return this.#runCommand(runnable, timeoutMs);
    const result = how === "context" && !runnable.cwd ? await this.#runInContext(runnable) : undefined;
    if (typeof result === "object") return result;
    return {
      ...(await this.#runInProcess(runnable, how === "plain", timeoutMs)),
      because: runnable.cwd ? "reads files" : result,
    };
  }

  #queuesFor(conditions: string[]): ContextQueue[] {
    const { children, cwd, jobs, timeoutMs } = this.setup;
    return remember(this.#contexts, conditions.join(), () =>
      Array.from({ length: jobs }, () => new ContextQueue(children, cwd, timeoutMs, conditionFlags(conditions))),
    );
  }

  #runInContext(plan: Plan): Promise<RunResult | string> {
    const queues = this.#queuesFor(plan.conditions);
    const emptiest = (list: ContextQueue[]): ContextQueue => list.reduce((a, b) => (b.load < a.load ? b : a));
    const busy = queues.filter(({ load }) => load > 0);
    const best = busy.length > 0 ? emptiest(busy) : undefined;
    return (best && best.load < CONTEXT_BACKLOG ? best : emptiest(queues)).run(plan, this.#epoch);
  }

  #keepSpare(conditions: string[]): CaseProcess {
    const key = conditions.join();
    if (!this.#spares.get(key)?.alive)
      this.#spares.set(key, new CaseProcess(this.setup.children, this.setup.cwd, conditionFlags(conditions)));
    return this.#spares.get(key) as CaseProcess;
  }

  #runInProcess(plan: Plan, plain: boolean, timeoutMs: number): Promise<RunResult> {
    return this.#slots.use(() => {
      const own = plan.cwd && new CaseProcess(this.setup.children, plan.cwd, conditionFlags(plan.conditions));
      const result = (own || this.#keepSpare(plan.conditions)).run(preparePlan(plan, plain), timeoutMs);
      if (this.#slots.waiting > 0) this.#keepSpare(plan.conditions);
      return result;
    });
  }

  #runCommand({ argv: [program = "", ...args], cwd }: Command, timeoutMs: number): Promise<RunResult> {
    return this.#slots.use(async () => {
      const child = this.setup.children.spawn(program, args, {
        cwd,
        stdio: ["ignore", "pipe", "pipe"],
        memoryLimit: LIMITS.runMemory,
        limitsChildren: true,
      });
      return { ...(await new Supervised(child).wait(timeoutMs)), loaded: [] };
    });
  }
}
