import path from "node:path";
import type { Children } from "../processes/children.js";
import type { Inspection } from "../processes/debugging.js";
import { Pool } from "../processes/pool.js";
import { remember } from "../support/collections.js";
import type { Counted } from "../support/counts.js";
import { LIMITS, timeLimit } from "../support/limits.js";
import type { Scratch } from "../support/scratch.js";
import type { Store } from "../support/store.js";
import type { Ending } from "../verdict/evidence.js";
import { ContextQueue } from "./context/context-queue.js";
import { Translations } from "./context/translations.js";
import type { Command, GivenUp, Library, Plan, Runnable, RunResult } from "./plans/run-plan.js";
import { ENDLESS, flattened, WENT_WRONG } from "./plans/run-plan.js";
import { CaseProcess } from "./process/case-process.js";
import { Mirror } from "./process/mirror.js";
import { readCounts } from "./process/process-counts.js";
import { Supervised, showsCrash } from "./process/supervised.js";
import { RunCounter } from "./run-counter.js";

export interface ExecutorSetup {
  children: Children;
  cwd: string;
  jobs: number;
  timeoutMs: number;
  scratch: Scratch;
  coverage: boolean;
  inspection: Inspection | undefined;
  store: Store | undefined;
}

export interface RunManner {
  /**
   * Where the case runs. `context` tries one first, and `confined` gets nothing else. `isolated` is a process without
   * any short cut.
   */
  how: "context" | "confined" | "process" | "isolated";
  /** What the run gets on standard input. */
  input?: string | Buffer;
  /** The case's own TIMEOUT. */
  ownMs?: number;
  mostMs?: number;
  /** A confined run is stopped after so many steps. */
  mostSteps?: number;
}

/** With why it could not have a context, if it was offered one. */
export type Executed = RunResult & Partial<GivenUp>;

/** Queued cases at which another process of contexts pays for its start. */
const CONTEXT_BACKLOG = 48;

const conditionFlags = (conditions: string[]): string[] => conditions.map((name) => `--conditions=${name}`);

/** Those of NODE_OPTIONS that are known to change nothing that a context has. */
const HARMLESS_OPTION =
  /^--(max[-_](old|semi)[-_]space[-_]size=\d+|no-warnings|no-deprecation|trace-(warnings|deprecation)|use-\w+-ca)$/;

/** A context may take this long, and does not watch a case's own limit. */
const CONTEXT_MOST_MS = 1000;

function whyNoContext({ cwd }: Plan, ownMs = Infinity): string | undefined {
  if (ownMs < CONTEXT_MOST_MS) return "has a TIMEOUT below a second";
  const option = process.env.NODE_OPTIONS?.split(/\s+/).find((word) => word !== "" && !HARMLESS_OPTION.test(word));
  return cwd ? "reads files" : option && `has ${option} in NODE_OPTIONS`;
}

/** A process would end in this way, where a context has given up for this reason. */
const LIKELY_ENDINGS: Record<string, Ending> = {
  [WENT_WRONG.hangs]: ENDLESS,
  [WENT_WRONG.unparsable]: { kind: "exception", summary: "SyntaxError", stack: "SyntaxError", whileLoading: true },
};

/** The result of a run that was given up, and is not tried in any other way. */
export function unfinished(because: string): Executed {
  const ending = LIKELY_ENDINGS[because] ?? { kind: "limit", message: `The case ${because}.`, stack: "" };
  return { ending, because, stdout: "", stderr: "", inProcess: false, loaded: [], durationMs: 0 };
}

/** Runs a command, or a plan with the result that a fresh `node` would give. */
export class Executor {
  /** By their conditions, which Node takes only when it starts. */
  readonly #contexts = new Map<string, ContextQueue[]>();
  readonly #spares = new Map<string, CaseProcess>();
  readonly #slots: Pool<{ alive: true }>;
  /** Those that no run is using, by the library that they hold and the folder of their cases. */
  readonly #mirrors = new WeakMap<Library, Map<string, Mirror[]>>();
  readonly #translations: Translations;
  #epoch = 0;

  constructor(private readonly setup: ExecutorSetup) {
    this.#slots = new Pool(setup.jobs, () => ({ alive: true }));
    this.#translations = new Translations(setup.store, setup.cwd);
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

  async run(runnable: Runnable, { how, input, ownMs, mostMs = Infinity, mostSteps = 0 }: RunManner): Promise<Executed> {
    if ("result" in runnable) return runnable.result;
    const timeoutMs = Math.min(mostMs, timeLimit(ownMs, this.setup.timeoutMs));
    if ("argv" in runnable) return this.#withInput(input, (file) => this.#runCommand(runnable, file, timeoutMs));
    if (how === "confined") {
      const ran = runnable.cwd ? { because: "reads files" } : await this.#runInContext({ ...runnable, mostSteps });
      return "because" in ran ? unfinished(ran.because) : ran;
    }
    const triesContext = how === "context";
    const because = triesContext && whyNoContext(runnable, ownMs);
    const tried = because ? { because } : triesContext ? await this.#runInContext(runnable) : undefined;
    const inProcess = (file: string | undefined): Promise<RunResult> =>
      this.#runInProcess(runnable, how === "isolated", file, timeoutMs);
    const result = tried && "ending" in tried ? tried : { ...(await this.#withInput(input, inProcess)), ...tried };
    const assets = [...(runnable.assets ?? []), ...(runnable.library?.assets ?? [])];
    return assets.length > 0 ? { ...result, loaded: [...result.loaded, ...assets] } : result;
  }

  /** For coverage. `add` gets the counts of the runs that the counter is shown. */
  counter(add: (counts: Counted[]) => void): RunCounter {
    return new RunCounter(
      {
        inContext: (plan) => this.#runInContext(plan),
        inProcess: (plan) => this.run(plan, { how: "process" }),
        endBatches: () => Promise.all([...this.#contexts.values()].flat().map((queue) => queue.endBatch())),
      },
      add,
    );
  }

  #withInput(input: RunManner["input"], work: (file: string | undefined) => Promise<RunResult>): Promise<RunResult> {
    return this.#slots.use(() => this.setup.scratch.lend(input, work));
  }

  #queuesFor(conditions: string[], isConfined = false): ContextQueue[] {
    return remember(this.#contexts, [isConfined, ...conditions].join(), () =>
      Array.from(
        { length: this.setup.jobs },
        () => new ContextQueue(this.setup, conditionFlags(conditions), this.#translations, isConfined),
      ),
    );
  }

  #runInContext(plan: Plan): Promise<RunResult | GivenUp> {
    const queues = this.#queuesFor(plan.conditions, plan.mostSteps !== undefined);
    const emptiest = (list: ContextQueue[]): ContextQueue => list.reduce((a, b) => (b.load < a.load ? b : a));
    const busy = queues.filter(({ load }) => load > 0);
    const best = busy.length > 0 ? emptiest(busy) : undefined;
    return (best && best.load < CONTEXT_BACKLOG ? best : emptiest(queues)).run(plan, this.#epoch);
  }

  #keepSpare(conditions: string[]): CaseProcess {
    const key = conditions.join();
    if (!this.#spares.get(key)?.alive) this.#spares.set(key, this.#startProcess({ conditions }));
    return this.#spares.get(key) as CaseProcess;
  }

  #startProcess({ conditions, cwd = this.setup.cwd }: Pick<Plan, "conditions" | "cwd">, input?: string): CaseProcess {
    const { children, coverage, inspection, scratch } = this.setup;
    const countsIn = coverage ? scratch.write([]) : undefined;
    return new CaseProcess(children, { cwd, nodeFlags: conditionFlags(conditions), input, countsIn, inspection });
  }

  /** The mirrors that the plan may take one from, and give it back to. Undefined if it needs one of its own. */
  #idleMirrors({ library, modules, roots }: Plan, isolated: boolean): Mirror[] | undefined {
    if (!library || isolated || Object.values(modules).some(({ origin }) => origin !== "generated")) return undefined;
    return remember(
      remember(this.#mirrors, library, () => new Map()),
      path.dirname(roots[0] ?? ""),
      () => [],
    );
  }

  async #runInProcess(plan: Plan, isolated: boolean, input: string | undefined, timeoutMs: number): Promise<RunResult> {
    const { scratch, inspection } = this.setup;
    const idle = this.#idleMirrors(plan, isolated);
    const mirror = idle?.pop() ?? new Mirror(scratch.write([]), inspection !== undefined);
    mirror.prepare(plan, isolated);
    const running = plan.cwd || input ? this.#startProcess(plan, input) : this.#keepSpare(plan.conditions);
    const ending = running.run(mirror, timeoutMs);
    if (this.#slots.waiting > 0) this.#keepSpare(plan.conditions);
    const result = await ending;
    const { countsIn } = running.setup;
    if (countsIn) {
      result.counts = readCounts(countsIn, mirror, flattened(plan));
      scratch.remove(countsIn);
    }
    if (idle) idle.push(mirror);
    else scratch.remove(mirror.root);
    return result;
  }

  async #runCommand(
    { argv: [program = "", ...args], cwd, env, crash }: Command,
    input: string | undefined,
    timeoutMs: number,
  ): Promise<RunResult> {
    const child = this.setup.children.spawn(program, args, {
      cwd,
      env: env && { ...process.env, ...env },
      input,
      stdio: ["ignore", "pipe", "pipe"],
      memoryLimit: LIMITS.runMemory,
      limitsChildren: true,
    });
    const result = { ...(await new Supervised(child).wait(timeoutMs)), loaded: [] };
    if (!showsCrash(crash, result.stdout, result.stderr)) return result;
    return {
      ...result,
      status: undefined,
      ending: { kind: "runtime-crash", message: 'The run printed a line that matches "crash".', stack: "" },
    };
  }
}
