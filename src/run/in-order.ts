import { remember } from "../support/collections.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import { failsRun, isFailure } from "../verdict/outcomes.js";
import type { CaseResult, Reporter } from "../verdict/results.js";
import { caseResult } from "./case-result.js";
import type { Config } from "./check-options.js";
import type { Observation } from "./observe.js";
import { type Archive, type Artifacts, collectArtifacts } from "./saved-case.js";
import type { Examine } from "./schedule.js";

export interface Audience {
  signal: AbortSignal;
  emit: Reporter;
  archive: Archive;
  /** Hears of each case as soon as it has its verdict. */
  onObserved?(task: Task, observed: Observation, result: CaseResult): void;
}

const SLOW_MS = 2000;

interface Finished {
  result: CaseResult;
  artifacts?: Artifacts;
  doubt?: string;
}

/** Checks tasks in any order, but reports and saves them in theirs. They may come in parts, which may overlap in time. */
export class InOrder {
  readonly cases: CaseResult[] = [];
  /** Is aborted by the audience's signal, and by a failure under `--bail`. */
  readonly stop: AbortSignal;
  /** The tasks that have been given so far. */
  total = 0;
  readonly #bail = new AbortController();
  readonly #emitComments: (task: Task) => void;
  #done = 0;
  #failed = 0;
  #toCome = 0;
  #lastNote = "";
  #turn: Promise<unknown> | undefined;

  constructor(
    private readonly examine: Examine,
    private readonly config: Config,
    private readonly audience: Audience,
  ) {
    this.stop = AbortSignal.any([audience.signal, this.#bail.signal]);
    this.#emitComments = commentEmitter(audience.emit);
  }

  /** Resolves with the results of this part, once those of all earlier ones are out. `toCome` is a guess at the later ones' tasks. */
  check(tasks: Task[], toCome = 0): Promise<CaseResult[]> {
    this.total += tasks.length;
    this.#toCome = toCome;
    const results = this.#check(tasks, this.#turn);
    this.#turn = results;
    return results;
  }

  async #check(tasks: Task[], turn: Promise<unknown> | undefined): Promise<CaseResult[]> {
    const { stop, config } = this;
    const finished = new Map<Task, Finished>();
    const results: CaseResult[] = [];
    let hasTurn = turn === undefined;
    const release = (task: Task | undefined): boolean => {
      const ready = task && finished.get(task);
      if (!ready) return false;
      finished.delete(task);
      results.push(this.#release(task, ready));
      return true;
    };
    const releaseReady = (): void => {
      while (hasTurn && !stop.aborted && release(tasks[results.length]));
    };
    // Tasks are taken up in their order, so the first that has not finished is the one that has taken longest.
    let waited = { for: tasks[0], since: performance.now() };
    const slowOne = (): string | undefined => {
      const first = tasks[results.length];
      if (first !== waited.for || !hasTurn) waited = { for: first, since: performance.now() };
      if (!first || performance.now() - waited.since < SLOW_MS) return undefined;
      return `${first.file.name}:${first.testCase.line} ${first.testCase.title ?? ""}`.trimEnd();
    };
    const progress = (slow = slowOne()): void => {
      const counts = { done: this.#done, total: this.total + this.#toCome, failed: this.#failed };
      this.audience.emit({ type: "progress", ...counts, ...(slow && { slow }) });
    };
    const watching = setInterval(() => slowOne() && progress(), SLOW_MS / 4).unref();
    if (config.list) for (const task of tasks) finished.set(task, { result: caseResult(task, "--list", config) });
    const examined = this.examine(config.list ? [] : tasks, stop, async (task, observed) => {
      const entry = await this.#finish(task, observed);
      if (stop.aborted) return;
      finished.set(task, entry);
      this.#done++;
      this.#failed += Number(isFailure(entry.result.outcome));
      releaseReady();
      progress();
    });
    const takeTurn = (): void => {
      hasTurn = true;
      releaseReady();
    };
    await Promise.all([examined, Promise.resolve(turn).then(takeTurn)]).finally(() => clearInterval(watching));
    // A case without a verdict must not pass for one that was not there.
    if (!stop.aborted && results.length < tasks.length) throw new Error("a case got no verdict");
    // What had finished behind a case that was still running is not lost.
    if (this.audience.signal.aborted) tasks.forEach(release);
    return results;
  }

  async #finish(task: Task, observed: Observation | string): Promise<Finished> {
    const { archive, onObserved } = this.audience;
    const result = caseResult(task, observed, this.config);
    if (typeof observed === "string") return { result };
    onObserved?.(task, observed, result);
    const artifacts = archive.wants(result.outcome) ? await collectArtifacts(task, observed, result) : undefined;
    return { result, artifacts, doubt: observed.verdict.doubt };
  }

  #release(task: Task, { result, artifacts, doubt }: Finished): CaseResult {
    const { emit, archive } = this.audience;
    if (artifacts) result.savedTo = archive.save(result.outcome, artifacts);
    this.cases.push(result);
    this.#emitComments(task);
    const note = doubt && `${result.file}:${result.line}: ${doubt}`;
    if (note && note !== this.#lastNote) emit({ type: "note", text: note });
    this.#lastNote = note ?? "";
    const { setup, ways } = task;
    emit({ type: "case", result, hasUserCompiler: setup.hasUserCompiler, isLastWay: setup === ways.at(-1) });
    if (this.config.bail && failsRun(result.outcome, this.config.strictBugs)) this.#bail.abort();
    return result;
  }
}

/** Emits each COMMENT once, before the case that it stands in or above. */
function commentEmitter(emit: Reporter): (task: Task) => void {
  const cursors = new WeakMap<Task["file"], { next: number }>();
  return ({ file, testCase }) => {
    const { comments, source, cases } = file.suite;
    const cursor = remember(cursors, file, () => ({ next: 0 }));
    const end = testCase.index === cases.length - 1 ? Infinity : testCase.end;
    for (let comment = comments[cursor.next]; comment && comment.at < end; comment = comments[++cursor.next]) {
      emit({ type: "comment", file: file.name, line: source.position(comment.at).line, text: comment.text });
    }
  };
}
