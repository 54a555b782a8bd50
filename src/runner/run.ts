import { compareText, remember } from "../collections.js";
import { type Artifacts, collectArtifacts } from "../folders/artifacts.js";
import { readLastFailed } from "../folders/last-failed.js";
import { TempFolder } from "../folders/temp-folder.js";
import type { Config } from "../options.js";
import { relativePath } from "../paths.js";
import type { CaseResult, Report, Reporter, SuiteError } from "../results.js";
import { completeReport, failsRun } from "../verdict/outcomes.js";
import type { Input } from "./discover.js";
import { execute, untilAborted } from "./execute.js";
import { loadSuite, type SuiteFile } from "./load.js";
import { type PlannedFile, Planner, type Task } from "./plan.js";
import { caseResult } from "./result.js";
import { type Selection, select } from "./select.js";
import type { Session } from "./session.js";

export interface RunRequest {
  inputs: Input[];
  signal: AbortSignal;
  emit: Reporter;
  /** Told of the files, other than itself, that a suite turns out to depend on. */
  onDependencies?(suite: string, files: string[]): void;
}

interface Prepared extends Selection {
  planned: PlannedFile[];
}

interface Finished {
  result: CaseResult;
  artifacts: Artifacts | undefined;
}

/** One run, from the suites that were found to the report. */
export async function runCheck(session: Session, request: RunRequest): Promise<Report> {
  const started = performance.now();
  const { config } = session;
  const { signal, emit } = request;
  const temp = new TempFolder(config);
  try {
    const prepared = await untilAborted(prepare(session, request, temp), signal);
    const { planned = [], tasks = [], shard = null } = prepared ?? {};
    const compilers = [...new Set(tasks.map(({ compiler }) => compiler.label))];
    const tsconfigs = [...new Set(tasks.map(({ tsconfig }) => tsconfig))].map((file) =>
      file ? relativePath(config.cwd, file) : null,
    );
    const errors = uniqueErrors(planned.flatMap((entry) => entry.errors));
    emit({ type: "start", compilers, tsconfigs, total: tasks.length });
    for (const error of errors) emit({ type: "suite-error", error });

    const cases = await checkInOrder(session, tasks, request, temp);
    const stopped = signal.aborted ? "interrupted" : cases.length < tasks.length ? "bail" : null;
    // An interrupted run has not shown that the earlier failures are gone.
    if (stopped !== "interrupted") temp.recordFailures(planned, cases);
    const faults = [...temp.faults];
    if (stopped === "interrupted")
      faults.push(`The run was interrupted after ${cases.length} of ${tasks.length} cases.`);
    else if (prepared?.found === 0 && errors.length === 0) faults.push(whyNoCase(config, planned));
    const durationMs = Math.round(performance.now() - started);
    const { strictBugs } = config;
    const report = completeReport({
      errors,
      faults,
      compilers,
      tsconfigs,
      strictBugs,
      shard,
      stopped,
      durationMs,
      cases,
    });
    emit({ type: "end", report });
    return report;
  } finally {
    temp.release();
  }
}

async function prepare(
  session: Session,
  { inputs, signal, emit, onDependencies }: RunRequest,
  temp: TempFolder,
): Promise<Prepared> {
  const { config } = session;
  const note = (text: string): void => emit({ type: "note", text });
  const planner = new Planner(session, await session.compilers(note), note);
  if (!config.noRun && !config.list) session.executor.prepare(config.isolate ? "process" : "context");
  const planning: Promise<PlannedFile>[] = [];
  for (const input of inputs) {
    const plan = planner.plan(loadSuite(input, note));
    plan.catch(() => {});
    planning.push(plan);
    // The compilers get ready while the suites are parsed, if their answers are read in between.
    await new Promise(setImmediate);
    signal.throwIfAborted();
  }
  const planned = await Promise.all(planning);
  for (const { file, tsconfig } of planned) onDependencies?.(file.real, tsconfig?.files ?? []);
  const selection = select(config, planned, config.lastFailed ? readLastFailed(config.temp) : undefined);

  signal.throwIfAborted();
  const namesSavedCase = planned.some(({ file }) => file.origin || temp.holds(file.real));
  if (!config.list && !namesSavedCase) temp.open(note);
  if (!config.update) return { ...selection, planned };
  const { updateSuites } = await import("../update/update.js");
  const rewritten = await updateSuites(session, planner, selection.tasks, signal, emit, temp.faults);
  const replanned = new Map<SuiteFile, PlannedFile>();
  for (const file of rewritten) replanned.set(file, await planner.plan(loadSuite(file, () => {})));
  // By index, since the lines have moved.
  const tasks = selection.tasks.flatMap((task) => {
    const fresh = replanned.get(task.file);
    return fresh ? (fresh.cases[task.testCase.index] ?? []).filter(({ spec }) => spec === task.spec) : task;
  });
  return { ...selection, tasks, planned: planned.map((entry) => replanned.get(entry.file) ?? entry) };
}

/** Checks the tasks in any order, but reports and saves them in theirs. */
async function checkInOrder(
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
      if (temp.wants(result.outcome)) artifacts = await collectArtifacts(task, observed, result, config);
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

/** Several suites may share a tsconfig.json, and several cases an OPTIONS line. */
export function uniqueErrors(errors: SuiteError[]): SuiteError[] {
  const unique = new Map(
    errors.map((error) => [`${error.file}:${error.line}:${error.column} ${error.message}`, error]),
  );
  return [...unique.values()].sort((a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column);
}

function whyNoCase({ lastFailed, filter }: Config, planned: PlannedFile[]): string {
  if (planned.length === 0)
    return "No case found: there is no .testsuite file here. `failhere init` writes a first one.";
  if (planned.every(({ cases }) => cases.length === 0))
    return "No case found: a case starts with /// PASS, /// FAIL or /// WARN.";
  return `No case found: ${lastFailed && !filter ? "none failed in the last run" : `none has a title that matches ${filter}`}.`;
}
