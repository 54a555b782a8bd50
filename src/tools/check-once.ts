import { type Agenda, agendaParts } from "../run/agenda.js";
import type { Config } from "../run/check-options.js";
import type { Input } from "../run/discover.js";
import { type Audience, InOrder } from "../run/in-order.js";
import type { SuiteFile } from "../run/load-suite.js";
import {
  folderInRepository,
  type Heading,
  headingOf,
  joinedHeadings,
  uncheckedNotes,
  whyNoCase,
} from "../run/run-report.js";
import type { Workbench } from "../run/workbench.js";
import { wouldRun } from "../suite/needs.js";
import { ahead, untilAborted } from "../support/abort.js";
import { completeReport } from "../verdict/outcomes.js";
import type { Report, Reporter } from "../verdict/results.js";
import { openRun } from "./hooks/open-run.js";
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

/** Clears the numbered folders for this run's cases, unless one of them is what is checked. */
function savedCasesTool({ temp, note }: Run): Tool {
  let isFirst = true;
  return {
    plan(agenda) {
      if (isFirst && !agenda.planned.some(({ file }) => file.origin || temp.holds(file.realFile))) temp.open(note);
      isFirst = false;
      return agenda;
    },
  };
}

/** Whether the run reaches every case of the corpora that name their expected files. */
function readsAllExpected({ corpora, addsCorpora, filter, shard, lastFailed, list }: Config): boolean {
  return addsCorpora && corpora.some(({ expected }) => expected) && !(filter || shard || lastFailed || list);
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
  [readsAllExpected, async () => (await import("./unused-expected.js")).unusedExpectedTool],
  [({ examples }) => examples, async () => (await import("./placeholder-advice.js")).placeholderAdviceTool],
  [({ profile }) => profile, async () => (await import("./profile.js")).profileTool],
];

/** One run, from the suites that were found to the report. */
export async function checkOnce(workbench: Workbench, config: Config, request: CheckRequest): Promise<Report> {
  const started = performance.now();
  const { inputs, signal, emit } = request;
  const run = openRun(workbench, config, request);
  const { temp, faults, examine } = run;
  const tools = [...(request.tools ?? [])];
  for (const [isWanted, load] of TOOLS) if (isWanted(config)) tools.push((await load())(run));
  const onObserved: Audience["onObserved"] = (...observed) => {
    for (const tool of tools) tool.observe?.(...observed);
  };
  const inOrder = new InOrder(examine, config, { signal, emit, archive: temp, onObserved });
  try {
    const { heading, last } = await checkParts(preparedParts(run, inputs, tools), inOrder, run);
    temp.recordFailures();
    const added = {};
    for (const tool of tools) Object.assign(added, await tool.finish?.());
    const { cases } = inOrder;
    const total = inOrder.total + last.unread;
    if (signal.aborted) faults.push(`The run was interrupted after ${cases.length} of ${total} cases.`);
    else if (last.found === 0 && heading.errors.length === 0) faults.push(whyNoCase(config, last));
    const folder = folderInRepository(config.cwd);
    const { errors, ...compilers } = heading;
    const report = completeReport({
      errors,
      faults: [...faults],
      ...compilers,
      ...(folder && { folder }),
      ...added,
      strictBugs: config.strictBugs,
      shard: last.shard,
      stopped: signal.aborted ? "interrupted" : cases.length < total ? "bail" : null,
      durationMs: Math.round(performance.now() - started),
      cases,
    });
    emit({ type: "end", report });
    return report;
  } finally {
    temp.release();
  }
}

async function* preparedParts(run: Run, inputs: Input[], tools: Tool[]): AsyncGenerator<Agenda> {
  const { config, workbench, planner, signal, note } = run;
  // In a short run, starting a runtime takes as long as all of the compiling.
  const onRead = ({ suite }: SuiteFile): void => {
    if (inputs.length === 1 && !config.noRun && !config.list && suite.cases.some(wouldRun)) workbench.expectRuns();
  };
  const isWhole = tools.some(({ needsWholeAgenda }) => needsWholeAgenda);
  const parts = agendaParts(inputs, {
    planner,
    config,
    signal,
    isWhole,
    onRead,
    testOpener: () => workbench.testOpener(note),
  });
  for (let isLast = false; !isLast; ) {
    let agenda: Agenda = (await workbench.stopwatch.time("reading suites and starting compilers", () => parts.next()))
      .value;
    for (const text of uncheckedNotes(agenda, config)) note(text);
    if (!config.list && agenda.tasks.some(({ runs }) => runs)) workbench.expectRuns();
    for (const tool of tools) agenda = (await tool.plan?.(agenda)) ?? agenda;
    isLast = agenda.isLast;
    yield agenda;
  }
}

const NO_AGENDA: Agenda = { planned: [], tasks: [], shard: null, found: 0, unread: 0, isLast: true };

/** Two parts are under way at once, so that the compilers never wait for the next one to be read. */
async function checkParts(
  parts: AsyncGenerator<Agenda>,
  inOrder: InOrder,
  { config, emit, temp }: Run,
): Promise<{ heading: Heading; last: Agenda }> {
  const next = async (): Promise<Agenda | undefined> => (await untilAborted(parts.next(), inOrder.stop))?.value;
  let last = (await next()) ?? NO_AGENDA;
  const { errors: _, ...compilers } = headingOf(last, config.cwd);
  emit({ type: "start", ...compilers, total: last.tasks.length + last.unread });
  let heading: Heading = { errors: [], ...compilers };
  let checked: Promise<void> | undefined;
  for (let agenda: Agenda | undefined = last; agenda; agenda = inOrder.stop.aborted ? undefined : await next()) {
    const { planned, tasks, unread } = agenda;
    // A tsconfig.json that is broken has one error, whichever parts use it.
    const told = new Set(heading.errors.map((error) => JSON.stringify(error)));
    heading = joinedHeadings(heading, headingOf(agenda, config.cwd));
    for (const error of heading.errors) if (!told.has(JSON.stringify(error))) emit({ type: "suite-error", error });
    const before = checked;
    checked = ahead(inOrder.check(tasks, unread).then((results) => temp.noteResults(planned, results)));
    last = agenda;
    await before;
  }
  await checked;
  return { heading, last };
}
