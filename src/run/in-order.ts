import type { TempFolder } from "../report/folders/temp-folder.js";
import { remember } from "../support/collections.js";
import { type Artifacts, collectArtifacts } from "../toolchains/typescript/saved-files.js";
import { failsRun } from "../verdict/outcomes.js";
import type { CaseResult, Reporter } from "../verdict/results.js";
import { caseResult } from "./case-result.js";
import type { SuiteFile } from "./load-suite.js";
import type { Task } from "./planner.js";
import type { RunRequest } from "./run-check.js";
import { execute } from "./schedule.js";
import type { Session } from "./session.js";

interface Finished {
  result: CaseResult;
  artifacts: Artifacts | undefined;
}

/** Checks the tasks in any order, but reports and saves them in theirs. */
export async function checkInOrder(
  session: Session,
  tasks: Task[],
  request: RunRequest,
  temp: TempFolder,
): Promise<CaseResult[]> {
  const { config } = session;
  const { signal, emit, onDependencies } = request;
  const bail = new AbortController();
  const finished = new Map<Task, Finished>();
  const cases: CaseResult[] = [];
  const emitComments = commentEmitter(emit);
  let done = 0;

  const release = (task: Task, { result, artifacts }: Finished): void => {
    finished.delete(task);
    if (artifacts) result.savedTo = temp.save(result.outcome, artifacts);
    cases.push(result);
    emitComments(task);
    emit({ type: "case", result });
    if (config.bail && failsRun(result.outcome, config.strictBugs)) bail.abort();
  };
  const stop = AbortSignal.any([signal, bail.signal]);
  if (config.list) {
    for (const task of tasks) release(task, { result: caseResult(task, "--list", config), artifacts: undefined });
    return cases;
  }

  await execute(session, tasks, stop, async (task, observed) => {
    const result = caseResult(task, observed, config);
    let artifacts: Artifacts | undefined;
    if (typeof observed !== "string") {
      const { unit, compilation, ran } = observed;
      onDependencies?.(
        task.file.real,
        compilation.dependencies.concat(
          unit.transformers.map(({ transform }) => transform),
          ran?.loaded ?? [],
        ),
      );
      if (temp.wants(result.outcome)) artifacts = await collectArtifacts(task, observed, result);
    }
    if (stop.aborted) return;
    finished.set(task, { result, artifacts });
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
  const cursors = new Map<SuiteFile, { next: number }>();
  return ({ file, testCase }) => {
    const { comments, source, cases } = file.suite;
    const cursor = remember(cursors, file, () => ({ next: 0 }));
    const end = testCase.index === cases.length - 1 ? Infinity : testCase.end;
    for (let comment = comments[cursor.next]; comment && comment.at < end; comment = comments[++cursor.next]) {
      emit({ type: "comment", file: file.name, line: source.position(comment.at).line, text: comment.text });
    }
  };
}
