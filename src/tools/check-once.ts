import { TempFolder } from "../report/folders/temp-folder.js";
import { type Agenda, drawUpAgenda, likelyCases } from "../run/agenda.js";
import type { Config } from "../run/check-options.js";
import type { Input } from "../run/discover.js";
import { type Audience, checkInOrder } from "../run/in-order.js";
import { folderInRepository, headingOf, passedOverNotes, whyNoCase } from "../run/run-report.js";
import type { Workbench } from "../run/workbench.js";
import { untilAborted } from "../support/abort.js";
import { UsageError } from "../support/errors.js";
import { completeReport } from "../verdict/outcomes.js";
import type { Profile, Report, Reporter } from "../verdict/results.js";

export interface CheckRequest {
  inputs: Input[];
  signal: AbortSignal;
  emit: Reporter;
  /** Told of the files, other than itself, that a suite turns out to depend on. */
  onDependencies?(suite: string, files: string[]): void;
}

export function broadcast(reporters: readonly Reporter[]): Reporter {
  return (event) => {
    for (const reporter of reporters) reporter(event);
  };
}

/** Emits each note once. */
export function notesTo(emit: Reporter): (text: string) => void {
  const said = new Set<string>();
  return (text) => {
    if (!said.has(text)) emit({ type: "note", text });
    said.add(text);
  };
}

/** One run, from the suites that were found to the report. */
export async function checkOnce(workbench: Workbench, config: Config, request: CheckRequest): Promise<Report> {
  const started = performance.now();
  const { signal, emit, onDependencies } = request;
  const temp = new TempFolder(config);
  try {
    const agenda = (await untilAborted(prepare(workbench, config, request, temp), signal)) ?? {
      planned: [],
      tasks: [],
      shard: null,
      found: 0,
    };
    const { tasks, shard } = agenda;
    const { errors, ...heading } = headingOf(agenda, config.cwd);
    emit({ type: "start", ...heading, total: tasks.length });
    for (const error of errors) emit({ type: "suite-error", error });

    const profiled: Profile["cases"] = [];
    const collector =
      config.coverage && !config.list
        ? new (await import("./coverage/coverage.js")).CoverageCollector(config, notesTo(emit))
        : undefined;
    const counter = collector && workbench.counter((counts) => collector.add(counts));
    const onObserved: Audience["onObserved"] = (
      task,
      { compiled, ran },
      { file, line, title, durationMs, instantiations },
    ) => {
      collector?.add(compiled.counts);
      if (ran) counter?.count(ran);
      onDependencies?.(task.file.realFile, [...compiled.dependencies, ...(ran?.loaded ?? [])]);
      if (config.profile)
        profiled.push({
          file,
          line,
          title,
          durationMs,
          compiledAlone: compiled.aloneBecause,
          ranAlone: ran?.aloneBecause ?? null,
          instantiations,
        });
    };
    const cases = await checkInOrder(tasks, workbench.examine, config, { signal, emit, archive: temp, onObserved });
    if (counter) await untilAborted(counter.finish(), signal);
    const stopped = signal.aborted ? "interrupted" : cases.length < tasks.length ? "bail" : null;
    temp.recordFailures(agenda.planned, cases);
    const faults = [...temp.faults];
    if (stopped === "interrupted")
      faults.push(`The run was interrupted after ${cases.length} of ${tasks.length} cases.`);
    else if (agenda.found === 0 && errors.length === 0) faults.push(whyNoCase(config, agenda));
    const sources = [...new Set(tasks.map(({ setup }) => setup))].flatMap((setup) => setup.sources ?? []);
    const coverage =
      stopped === "interrupted" || tasks.length === 0 ? undefined : await collector?.finish(sources, faults);
    const [folder, phases] = [folderInRepository(config.cwd), workbench.stopwatch.take()];
    const durationMs = Math.round(performance.now() - started);
    const report = completeReport({
      errors,
      faults,
      ...heading,
      ...(folder && { folder }),
      ...(coverage && { coverage }),
      strictBugs: config.strictBugs,
      shard,
      stopped,
      durationMs,
      cases,
    });
    if (config.profile)
      emit({ type: "profile", profile: { phases, cases: profiled, reused: workbench.store?.takeReused() ?? null } });
    emit({ type: "end", report });
    return report;
  } finally {
    temp.release();
  }
}

/** Otherwise the run would end without a debugger ever having been waited for, or wait for several on one port. */
function demandDebuggable({ tasks, planned }: Agenda, { inspect, update }: Config): void {
  const flag = inspect ? "--inspect" : "--inspect-compiler";
  const [task, other] = tasks;
  if (planned.some(({ errors }) => errors.length > 0)) return;
  if (
    !task ||
    update ||
    tasks.some(({ file, testCase }) => file !== task.file || testCase.index !== task.testCase.index)
  )
    throw new UsageError(`${flag} needs one case, as in: failhere check suites/a.testsuite:14 ${flag}`);
  if (other) throw new UsageError(`${flag} needs a case with one compiler and one variant.`);
  if (inspect && (!task.runs || task.setup.isCommand))
    throw new UsageError(
      "--inspect needs a case that Node runs. For a transformer or a compiler module, use --inspect-compiler.",
    );
  if (!inspect && !task.setup.hasUserCompiler)
    throw new UsageError("--inspect-compiler needs a case with a transformer or a compiler module.");
}

async function prepare(
  workbench: Workbench,
  config: Config,
  { inputs, signal, emit, onDependencies }: CheckRequest,
  temp: TempFolder,
): Promise<Agenda> {
  const note = notesTo(emit);
  const planner = workbench.planner(note, likelyCases(inputs));
  // For one suite, waiting to see whether any case runs would cost more than a runtime that is not used.
  if (inputs.length === 1 && !config.noRun && !config.list) workbench.expectRuns();
  const agenda = await workbench.stopwatch.time("reading suites and starting compilers", () =>
    drawUpAgenda(inputs, planner, config, signal),
  );
  if (config.inspect || config.inspectCompiler) demandDebuggable(agenda, config);
  for (const text of passedOverNotes(agenda)) note(text);
  if (!config.list && agenda.tasks.some(({ runs }) => runs)) workbench.expectRuns();
  for (const { file, inputs } of agenda.planned) onDependencies?.(file.realFile, inputs);
  const namesSavedCase = agenda.planned.some(({ file }) => file.origin || temp.holds(file.realFile));
  if (!config.list && !namesSavedCase) temp.open(note);
  if (config.baseline !== undefined) {
    const { withBaseline } = await import("./baseline/baseline.js");
    return withBaseline(agenda, config, config.baseline, {
      examine: workbench.examine,
      signal,
      emit,
      faults: temp.faults,
    });
  }
  if (!config.update) return agenda;
  const { updateSuites } = await import("./update/update.js");
  return updateSuites(agenda, {
    planner,
    examine: workbench.examine,
    rules: config,
    signal,
    emit,
    faults: temp.faults,
  });
}
