import { remember } from "../support/collections.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import { failsRun } from "../verdict/outcomes.js";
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

interface Finished {
  result: CaseResult;
  artifacts?: Artifacts;
  doubt?: string;
}

/** Checks the tasks in any order, but reports and saves them in theirs. */
export async function checkInOrder(
  tasks: Task[],
  examine: Examine,
  config: Config,
  audience: Audience,
): Promise<CaseResult[]> {
  const { signal, emit, archive, onObserved } = audience;
  const bail = new AbortController();
  const finished = new Map<Task, Finished>();
  const cases: CaseResult[] = [];
  const emitComments = commentEmitter(emit);
  let done = 0;
  let lastNote = "";

  const release = (task: Task, { result, artifacts, doubt }: Finished): void => {
    finished.delete(task);
    if (artifacts) result.savedTo = archive.save(result.outcome, artifacts);
    cases.push(result);
    emitComments(task);
    const note = doubt && `${result.file}:${result.line}: ${doubt}`;
    if (note && note !== lastNote) emit({ type: "note", text: note });
    lastNote = note ?? "";
    emit({ type: "case", result });
    if (config.bail && failsRun(result.outcome, config.strictBugs)) bail.abort();
  };
  const stop = AbortSignal.any([signal, bail.signal]);
  if (config.list) {
    for (const task of tasks) release(task, { result: caseResult(task, "--list", config) });
    return cases;
  }

  await examine(tasks, stop, async (task, observed) => {
    const entry: Finished = { result: caseResult(task, observed, config) };
    if (typeof observed !== "string") {
      onObserved?.(task, observed, entry.result);
      entry.doubt = observed.verdict.doubt;
      if (archive.wants(entry.result.outcome)) entry.artifacts = await collectArtifacts(task, observed, entry.result);
    }
    if (stop.aborted) return;
    finished.set(task, entry);
    emit({ type: "progress", done: ++done, total: tasks.length });
    for (let next = tasks[cases.length]; next && !stop.aborted; next = tasks[cases.length]) {
      const ready = finished.get(next);
      if (!ready) break;
      release(next, ready);
    }
  });
  // A case without a verdict must not pass for one that was not there.
  if (!stop.aborted && cases.length < tasks.length) throw new Error("a case got no verdict");
  // What had finished behind a case that was still running is not lost.
  for (const task of signal.aborted ? tasks : []) {
    const ready = finished.get(task);
    if (ready) release(task, ready);
  }
  return cases;
}

/** Emits each COMMENT once, before the case that it stands in or above. */
function commentEmitter(emit: Reporter): (task: Task) => void {
  const cursors = new Map<Task["file"], { next: number }>();
  return ({ file, testCase }) => {
    const { comments, source, cases } = file.suite;
    const cursor = remember(cursors, file, () => ({ next: 0 }));
    const end = testCase.index === cases.length - 1 ? Infinity : testCase.end;
    for (let comment = comments[cursor.next]; comment && comment.at < end; comment = comments[++cursor.next]) {
      emit({ type: "comment", file: file.name, line: source.position(comment.at).line, text: comment.text });
    }
  };
}
