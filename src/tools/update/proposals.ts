import type { Agenda } from "../../run/agenda.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Case, Suite } from "../../suite/model.js";
import { chunks, groupBy } from "../../support/collections.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { Verdict } from "../../verdict/judge.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { Run } from "../hooks/tool.js";
import { describeEdits } from "./edits.js";
import { draftHeading, filesToLeave } from "./expected-files.js";
import { type Decisions, hasChanges, STILL_FAILS, verify, writeDecided } from "./file-update.js";
import { type Judged, judgedIn, type Proposal, propose, type UpdateRules } from "./propose.js";
import { settleSharedSettings } from "./shared-settings.js";

/** What would be written for one file. `review` takes decisions away before they are carried out. */
export interface FileUpdate {
  file: SuiteFile;
  decisions: Decisions;
  /** The verdicts on each case's ways, as they were before any edit. */
  verdicts: Map<Case, Map<Task, Verdict>>;
  /** The edits for a case whose first ones have not made it pass. */
  secondProposal(testCase: Case): Proposal | string;
}

/** The edits of so many files are tried at once. A corpus has one case in each. */
const FILES_AT_ONCE = 32;

function described({ source }: Suite, { edits, files }: Proposal): string {
  const inFiles = files.flatMap((draft) => [draftHeading(draft), draft.diff]);
  return [describeEdits(source, edits), ...inFiles].filter(Boolean).join("\n");
}

function proposeIn({ source, page }: Suite, testCase: Case, views: Judged[], rules: UpdateRules): Proposal | string {
  const proposal = propose(page?.bare ?? source, testCase, views, rules);
  if (!page || typeof proposal === "string") return proposal;
  return { ...proposal, edits: new Map([...proposal.edits].map(([line, lines]) => [line, page.restore(line, lines)])) };
}

/** Checks the agenda, and works out the edits that would make each case pass. Nothing is tried or written yet. */
export async function proposeUpdates(
  { tasks, planned }: Agenda,
  { examine, config, signal, emit }: Run,
): Promise<FileUpdate[]> {
  const judged = new Map<Task, Judged>();
  let [done, failed] = [0, 0];
  await examine(tasks, signal, (task, observed) => {
    if (typeof observed !== "string") judged.set(task, judgedIn(task, observed));
    failed += Number(typeof observed !== "string" && isFailure(observed.verdict.outcome));
    emit({ type: "progress", done: ++done, total: tasks.length, failed });
  });
  signal.throwIfAborted();

  const byFile = groupBy(tasks, (task) => task.file);
  // The tasks need not be those that were planned: a baseline has marked some.
  const ofWays = groupBy(tasks, ({ ways }) => ways);
  const kept = filesToLeave(planned, ({ ways, setup, testCase }) => {
    const task = ofWays.get(ways)?.find((each) => each.setup === setup && each.testCase.variant === testCase.variant);
    return task ? judged.get(task)?.verdict : null;
  });
  return planned.map(({ file }) => {
    const own = byFile.get(file) ?? [];
    const byCase = groupBy(own, (task) => file.suite.cases[task.testCase.index] as Case);
    settleSharedSettings(own, judged, byCase.size === file.suite.cases.length);
    const proposalFor = (testCase: Case, byLine = false): Proposal | string => {
      const views = (byCase.get(testCase) ?? []).flatMap((task) => judged.get(task) ?? []);
      const proposal = proposeIn(file.suite, testCase, views, { ...config, byLine });
      if (typeof proposal === "string") return proposal;
      return proposal.files.map(({ from }) => kept.get(from.file)).find(Boolean) ?? proposal;
    };
    const verdictsOf = (ways: Task[]): Map<Task, Verdict> =>
      new Map(ways.flatMap((task) => (judged.has(task) ? [[task, (judged.get(task) as Judged).verdict]] : [])));
    return {
      file,
      decisions: new Map([...byCase.keys()].map((testCase) => [testCase, proposalFor(testCase)])),
      verdicts: new Map([...byCase].map(([testCase, ways]) => [testCase, verdictsOf(ways)])),
      secondProposal: (testCase) => proposalFor(testCase, true),
    };
  });
}

async function tryOut({ file, decisions, secondProposal }: FileUpdate, run: Run): Promise<void> {
  await verify(file, decisions, run);
  // An error that starts where the token before it ends, as at `node.pos`, moves ahead of any marker that is put there.
  const refused = [...decisions].filter(([, decision]) => decision === STILL_FAILS);
  const second: Decisions = new Map(refused.map(([testCase]) => [testCase, secondProposal(testCase)]));
  await verify(file, second, run);
  for (const [testCase, decision] of second) decisions.set(testCase, decision);
}

/** Tries the edits, and writes those that make their cases pass. Afterwards the decisions say what has been done. */
export async function carryOut(updates: FileUpdate[], run: Run): Promise<void> {
  const { config, signal, emit, faults } = run;
  // The rounds of --repeat end the compilers' processes, so they cannot overlap.
  for (const some of chunks(updates, config.repeat > 1 ? 1 : FILES_AT_ONCE))
    await Promise.all(some.map((update) => tryOut(update, run)));
  signal.throwIfAborted();
  for (const { file, decisions } of updates) {
    writeDecided(file, decisions, faults);
    for (const [{ line }, decision] of decisions) {
      const event = { type: "update", file: file.name, line } as const;
      if (typeof decision === "string") emit({ ...event, changed: false, text: decision });
      else if (hasChanges(decision)) emit({ ...event, changed: true, text: described(file.suite, decision) });
    }
  }
}
