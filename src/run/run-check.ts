import { TempFolder } from "../report/folders/temp-folder.js";
import { uniqueErrors } from "../suite/describe.js";
import { relativePath } from "../support/paths.js";
import { completeReport } from "../verdict/outcomes.js";
import type { Report, Reporter } from "../verdict/results.js";
import type { Config } from "./check-options.js";
import type { Input } from "./discover.js";
import { checkInOrder } from "./in-order.js";
import { readLastFailed } from "./last-failed.js";
import { loadSuite, type SuiteFile } from "./load-suite.js";
import { type PlannedFile, Planner } from "./planner.js";
import { untilAborted } from "./schedule.js";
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

const USUAL_CASES_PER_FILE = 10;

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
  const cases = inputs.reduce((sum, { lines }) => sum + (lines?.length ?? USUAL_CASES_PER_FILE), 0);
  const starting = session.compilers(note, cases).then((compilers) => new Planner(session, compilers, note));
  starting.catch(() => {});
  if (!config.noRun && !config.list) session.executor.prepare(config.isolate ? "process" : "context");
  const planning: Promise<PlannedFile>[] = [];
  for (const input of inputs) {
    const file = loadSuite(input, note);
    const plan = starting.then((planner) => planner.plan(file));
    plan.catch(() => {});
    planning.push(plan);
    // The compilers get ready while the suites are parsed, if their answers are read in between.
    await new Promise(setImmediate);
    signal.throwIfAborted();
  }
  const planner = await starting;
  const planned = await Promise.all(planning);
  for (const { file, tsconfig } of planned) onDependencies?.(file.real, tsconfig?.files ?? []);
  const selection = select(config, planned, config.lastFailed ? readLastFailed(config.temp) : undefined);

  signal.throwIfAborted();
  const namesSavedCase = planned.some(({ file }) => file.origin || temp.holds(file.real));
  if (!config.list && !namesSavedCase) temp.open(note);
  if (!config.update) return { ...selection, planned };
  const { updateSuites } = await import("../tools/update/update.js");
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

function whyNoCase({ lastFailed, filter }: Config, planned: PlannedFile[]): string {
  if (planned.length === 0)
    return "No case found: there is no .testsuite file here. `failhere init` writes a first one.";
  if (planned.every(({ cases }) => cases.length === 0))
    return "No case found: a case starts with /// PASS, /// FAIL or /// WARN.";
  return `No case found: ${lastFailed && !filter ? "none failed in the last run" : `none has a title that matches ${filter}`}.`;
}
