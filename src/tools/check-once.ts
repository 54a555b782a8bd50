import { TempFolder } from "../report/folders/temp-folder.js";
import { type Agenda, drawUpAgenda, likelyCases } from "../run/agenda.js";
import type { Config } from "../run/check-options.js";
import type { Input } from "../run/discover.js";
import { type Audience, checkInOrder } from "../run/in-order.js";
import { folderInRepository, headingOf, uncheckedNotes, whyNoCase } from "../run/run-report.js";
import type { Examine } from "../run/schedule.js";
import type { Workbench } from "../run/workbench.js";
import { untilAborted } from "../support/abort.js";
import { completeReport } from "../verdict/outcomes.js";
import type { Report, Reporter } from "../verdict/results.js";
import type { Run, Tool } from "./hooks/tool.js";

export interface CheckRequest {
  inputs: Input[];
  signal: AbortSignal;
  emit: Reporter;
  /** Tools of the caller's own, which come before the others. */
  tools?: Tool[];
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

/** Clears the numbered folders for this run's cases, unless one of them is what is checked. */
function savedCasesTool({ temp, note }: Run): Tool {
  return {
    plan(agenda) {
      if (!agenda.planned.some(({ file }) => file.origin || temp.holds(file.realFile))) temp.open(note);
      return agenda;
    },
  };
}

/** Each tool with when it is wanted, in the order of their hooks. A tool is loaded only if it is wanted. */
const TOOLS: [isWanted: (config: Config) => boolean, load: () => Promise<(run: Run) => Tool>][] = [
  [
    ({ inspect, inspectCompiler }) => inspect || inspectCompiler,
    async () => (await import("./debugger.js")).debuggerTool,
  ],
  [({ list }) => !list, async () => savedCasesTool],
  [({ baseline }) => baseline !== undefined, async () => (await import("./baseline/baseline.js")).baselineTool],
  [
    ({ update, baseline }) => update && baseline === undefined,
    async () => (await import("./update/update.js")).updateTool,
  ],
  [({ coverage, list }) => coverage && !list, async () => (await import("./coverage/coverage-tool.js")).coverageTool],
  [({ profile }) => profile, async () => (await import("./profile.js")).profileTool],
];

const NO_AGENDA: Agenda = { planned: [], tasks: [], shard: null, found: 0 };

/** One run, from the suites that were found to the report. */
export async function checkOnce(workbench: Workbench, config: Config, request: CheckRequest): Promise<Report> {
  const started = performance.now();
  const { inputs, signal, emit } = request;
  const temp = new TempFolder(config);
  const { faults } = temp;
  const note = notesTo(emit);
  const planner = workbench.planner(note, likelyCases(inputs));
  const examine: Examine = (tasks, stop, consume) =>
    workbench.examine(tasks, stop, consume, { repeat: config.repeat, seeksState: true });
  const run: Run = { config, workbench, planner, examine, signal, emit, note, faults, temp };
  const tools = [...(request.tools ?? [])];
  for (const [isWanted, load] of TOOLS) if (isWanted(config)) tools.push((await load())(run));
  try {
    const agenda = (await untilAborted(prepare(run, inputs, tools), signal)) ?? NO_AGENDA;
    const { tasks, shard } = agenda;
    const { errors, ...heading } = headingOf(agenda, config.cwd);
    emit({ type: "start", ...heading, total: tasks.length });
    for (const error of errors) emit({ type: "suite-error", error });

    const onObserved: Audience["onObserved"] = (...observed) => {
      for (const tool of tools) tool.observe?.(...observed);
    };
    const cases = await checkInOrder(tasks, examine, config, { signal, emit, archive: temp, onObserved });
    temp.recordFailures(agenda.planned, cases);
    const added = {};
    for (const tool of tools) Object.assign(added, await tool.finish?.(agenda));
    const stopped = signal.aborted ? "interrupted" : cases.length < tasks.length ? "bail" : null;
    if (signal.aborted) faults.push(`The run was interrupted after ${cases.length} of ${tasks.length} cases.`);
    else if (agenda.found === 0 && errors.length === 0) faults.push(whyNoCase(config, agenda));
    const folder = folderInRepository(config.cwd);
    const report = completeReport({
      errors,
      faults: [...faults],
      ...heading,
      ...(folder && { folder }),
      ...added,
      strictBugs: config.strictBugs,
      shard,
      stopped,
      durationMs: Math.round(performance.now() - started),
      cases,
    });
    emit({ type: "end", report });
    return report;
  } finally {
    temp.release();
  }
}

async function prepare(run: Run, inputs: Input[], tools: Tool[]): Promise<Agenda> {
  const { config, workbench, planner, signal, note } = run;
  // For one suite, waiting to see whether any case runs would cost more than a runtime that is not used.
  if (inputs.length === 1 && !config.noRun && !config.list) workbench.expectRuns();
  let agenda = await workbench.stopwatch.time("reading suites and starting compilers", () =>
    drawUpAgenda(inputs, planner, config, signal),
  );
  for (const text of uncheckedNotes(agenda, config)) note(text);
  if (!config.list && agenda.tasks.some(({ runs }) => runs)) workbench.expectRuns();
  for (const tool of tools) agenda = (await tool.plan?.(agenda)) ?? agenda;
  return agenda;
}
