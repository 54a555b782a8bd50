import type { Agenda } from "../../run/agenda.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { PlannedFile } from "../../run/planner.js";
import { remembering } from "../../run/repeats.js";
import { bareCode } from "../../suite/bare-code.js";
import { textOf } from "../../suite/code.js";
import { sectionsOf } from "../../suite/describe.js";
import type { Case, Suite } from "../../suite/model.js";
import { diskFilesOf } from "../../suite/needs.js";
import { groupBy } from "../../support/collections.js";
import { decode, encode } from "../../support/encoding.js";
import { messageOf } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { replaceFile } from "../../support/write-file.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { isFlaky } from "../../verdict/flaky.js";
import type { Verdict } from "../../verdict/judge.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { Run, Tool } from "../hooks/tool.js";
import { applyEdits, describeEdits, type LineEdits } from "./edits.js";
import { type FileDraft, filesToLeave, writeDraft } from "./expected-files.js";
import { type Judged, judgedIn, type Proposal, propose, type UpdateRules } from "./propose.js";
import { settleSharedSettings } from "./shared-settings.js";

/** For each case, its edits or why it is left as it is. */
type Decisions = Map<Case, Proposal | string>;

const STILL_FAILS = "it would still not pass: its result changes from run to run, or cannot be marked";
const CHANGED_ON_DISK = "has changed on disk since it was read";

/** Rewrites what no longer matches, and has the run check those files as they are then. */
export function updateTool(run: Run): Tool {
  // Cases of any files may name one expected file.
  return { needsWholeAgenda: true, plan: (agenda) => updateSuites(agenda, run) };
}

async function updateSuites(agenda: Agenda, run: Run): Promise<Agenda> {
  const { touched, left } = await rewrite(agenda, run);
  const replanned = new Map<Task["file"], PlannedFile>();
  for (const file of touched) replanned.set(file, await run.planner.plan(run.planner.load(file)));
  // By index, since the lines have moved.
  const tasks = agenda.tasks.flatMap((task) => {
    const isSameWay = ({ setup, testCase }: Task): boolean =>
      setup.toolchain === task.setup.toolchain && testCase.variant === task.testCase.variant;
    const fresh = replanned.get(task.file);
    const now = fresh ? (fresh.cases[task.testCase.index] ?? []).filter(isSameWay) : [task];
    return now.map((each) => remembering(each, left.get(task)));
  });
  return { ...agenda, tasks, planned: agenda.planned.map((entry) => replanned.get(entry.file) ?? entry) };
}

/** `left` has the verdicts on the tasks whose cases stay as they are. */
async function rewrite(
  { tasks, planned }: Agenda,
  run: Run,
): Promise<{ touched: SuiteFile[]; left: Map<Task, Verdict> }> {
  const { examine, config: rules, signal, emit, faults } = run;
  const judged = new Map<Task, Judged>();
  let done = 0;
  await examine(tasks, signal, (task, observed) => {
    emit({ type: "progress", done: ++done, total: tasks.length });
    if (typeof observed !== "string") judged.set(task, judgedIn(task, observed));
  });

  const left = new Map<Task, Verdict>();
  const touched = new Set<SuiteFile>();
  const drafted = new Set<string>();
  const chosen = new Set(tasks);
  const kept = filesToLeave(planned, (task) => (chosen.has(task) ? judged.get(task)?.verdict : null));
  const byFile = groupBy(tasks, (task) => task.file);
  for (const { file } of planned) {
    const own = byFile.get(file) ?? [];
    const decisions: Decisions = new Map();
    const byCase = groupBy(own, (task) => file.suite.cases[task.testCase.index] as Case);
    settleSharedSettings(own, judged, byCase.size === file.suite.cases.length);
    const proposalFor = (testCase: Case, byLine: boolean): Proposal | string => {
      const views = (byCase.get(testCase) ?? []).flatMap((task) => judged.get(task) ?? []);
      const proposal = proposeIn(file.suite, testCase, views, { ...rules, byLine });
      if (typeof proposal === "string") return proposal;
      return proposal.files.map(({ from }) => kept.get(from.file)).find(Boolean) ?? proposal;
    };
    for (const testCase of byCase.keys()) decisions.set(testCase, proposalFor(testCase, false));
    await verify(file, decisions, run);
    // An error that starts where the token before it ends, as at `node.pos`, moves ahead of any marker that is put there.
    const refused = [...decisions].filter(([, decision]) => decision === STILL_FAILS);
    const second: Decisions = new Map(refused.map(([testCase]) => [testCase, proposalFor(testCase, true)]));
    await verify(file, second, run);
    for (const [testCase, decision] of second) decisions.set(testCase, decision);
    signal.throwIfAborted();
    const edits = merged(decisions);
    if (edits.size > 0) touched.add(file);
    const ofSuite = edits.size > 0 ? write(file, edits, faults) : undefined;
    for (const [testCase, proposal] of changed(decisions)) {
      for (const { from } of proposal.files) drafted.add(from.file);
      const refusal = (proposal.edits.size > 0 && ofSuite) || writeFiles(proposal.files, faults);
      if (refusal) decisions.set(testCase, refusal);
    }
    for (const task of own) {
      const [decision, verdict] = [
        decisions.get(file.suite.cases[task.testCase.index] as Case),
        judged.get(task)?.verdict,
      ];
      // An edit to a setting above the case may be what makes it pass.
      const mayBeMended = verdict?.findings.some(({ fix }) => typeof fix === "object");
      if (verdict && !mayBeMended && (typeof decision === "string" || (decision && !hasChanges(decision))))
        left.set(task, verdict);
    }
    for (const [{ line }, decision] of decisions) {
      const event = { type: "update", file: file.name, line } as const;
      if (typeof decision === "string") emit({ ...event, changed: false, text: decision });
      else if (hasChanges(decision)) emit({ ...event, changed: true, text: described(file.suite, decision) });
    }
  }
  const isStale = (file: SuiteFile): boolean =>
    touched.has(file) || file.suite.cases.flatMap(diskFilesOf).some((from) => drafted.has(from.file));
  return { touched: planned.map(({ file }) => file).filter(isStale), left };
}

function described({ source }: Suite, { edits, files }: Proposal): string {
  const inFiles = files.flatMap(({ from, bytes, diff }) => [
    ` ${from.name}${!bytes ? " (removed)" : from.bytes ? "" : " (new)"}:`,
    diff,
  ]);
  return [describeEdits(source, edits), ...inFiles].filter(Boolean).join("\n");
}

function proposeIn({ source, page }: Suite, testCase: Case, views: Judged[], rules: UpdateRules): Proposal | string {
  const proposal = propose(page?.bare ?? source, testCase, views, rules);
  if (!page || typeof proposal === "string") return proposal;
  return { ...proposal, edits: new Map([...proposal.edits].map(([line, lines]) => [line, page.restore(line, lines)])) };
}

/** The file with the edits made, as a later run would read it; or why it would not read the text that is meant. */
function rewritten({ stored }: SuiteFile, edits: LineEdits): { bytes: Buffer; text: string } | string {
  const original = stored && decode(stored.bytes);
  if (!original || "error" in original) return "the file cannot be read";
  const text = applyEdits(original.text, edits);
  const bytes = encode(text, original.encoding);
  if (bytes && bytes.length > LIMITS.suiteBytes) return "the file would grow past the limit on its size";
  const reread = bytes && decode(bytes);
  if (bytes && reread && "text" in reread && reread.text === text) return { bytes, text };
  return text.includes("\0")
    ? "the new text holds a NUL character, which no suite can hold"
    : `the new text cannot be written in ${original.encoding.name}`;
}

function hasChanges({ edits, files }: Proposal): boolean {
  return edits.size + files.length > 0;
}

function changed(decisions: Decisions): [Case, Proposal][] {
  return [...decisions].flatMap(([testCase, decision]) =>
    typeof decision !== "string" && hasChanges(decision) ? [[testCase, decision]] : [],
  );
}

function merged(decisions: Decisions): LineEdits {
  return new Map(changed(decisions).flatMap(([, { edits }]) => [...edits]));
}

/** What another compiler is given of a case. TypeScript takes markers as blanks. */
function sourceTexts(testCase: Case): string {
  const sections = testCase.settings.compiler ? sectionsOf({ ...testCase, global: null }) : [];
  return JSON.stringify(sections.map((code) => textOf(bareCode(testCase, code))));
}

/** Tries the edits in memory, and withdraws those after which the case still does not pass. */
async function verify(file: SuiteFile, decisions: Decisions, run: Run): Promise<void> {
  const { planner, examine, signal } = run;
  const proposals = changed(decisions);
  const cases = proposals.map(([testCase]) => testCase);
  if (cases.length === 0) return;
  const result = file.corpora ? { text: "" } : rewritten(file, merged(decisions));
  if (typeof result === "string") {
    const alone = proposals.map(([, { edits }]) => rewritten(file, edits));
    const hasCulprit = alone.some((own) => typeof own === "string");
    for (const [index, own] of alone.entries())
      if (typeof own === "string" || !hasCulprit)
        decisions.set(cases[index] as Case, typeof own === "string" ? own : result);
    return verify(file, decisions, run);
  }
  const drafts = new Map(proposals.flatMap(([, { files }]) => files.map(({ from, bytes }) => [from.file, bytes])));
  const edited = planner.load({ ...file, text: result.text }, drafts);
  const planned = await planner.plan(edited);
  if (planned.errors.length > 0 || edited.suite.cases.length !== file.suite.cases.length) {
    const holdsError = ({ index }: Case): boolean => {
      const { start = 0, end = 0 } = edited.suite.cases[index] ?? {};
      return edited.suite.errors.some(({ at }) => start <= at && at < end);
    };
    const culprits = cases.some(holdsError) ? cases.filter(holdsError) : cases;
    for (const testCase of culprits) decisions.set(testCase, "the result cannot be written in the suite format");
    return verify(file, decisions, run);
  }
  for (const testCase of cases)
    if (sourceTexts(testCase) !== sourceTexts(edited.suite.cases[testCase.index] as Case))
      decisions.set(testCase, STILL_FAILS);
  const tasks = cases.flatMap(({ index }) => planned.cases[index] ?? []);
  await examine(tasks, signal, ({ testCase }, observed) => {
    const original = file.suite.cases[testCase.index];
    if (
      original &&
      typeof observed !== "string" &&
      (isFailure(observed.verdict.outcome) || isFlaky(observed.verdict))
    ) {
      const isUnnamed = observed.verdict.findings.some(
        ({ kind, diagnostic }) => kind === "type-mismatch" || diagnostic?.slip,
      );
      const hasTypeMarker = /TYPE\s+HERE/i.test(edited.suite.source.text.slice(testCase.start, testCase.end));
      decisions.set(
        original,
        isUnnamed && hasTypeMarker ? "the type for a TYPE HERE cannot be named there" : STILL_FAILS,
      );
    }
  });
}

/** Returns why the file was not written, or nothing. */
function write(file: SuiteFile, edits: LineEdits, faults: string[]): string | undefined {
  const { name, realFile, stored } = file;
  const result = rewritten(file, edits);
  if (typeof result === "string") return result;
  try {
    const isReplaced = stored && replaceFile(realFile, stored.bytes, result.bytes);
    return isReplaced ? undefined : `the file ${CHANGED_ON_DISK}`;
  } catch (error) {
    faults.push(`Cannot update ${name}: ${messageOf(error)}`);
    return "the file cannot be written";
  }
}

/** Returns why an expected file was not written, or nothing. */
function writeFiles(drafts: FileDraft[], faults: string[]): string | undefined {
  for (const draft of drafts) {
    const { name } = draft.from;
    try {
      if (!writeDraft(draft)) return `${name} ${CHANGED_ON_DISK}`;
    } catch (error) {
      faults.push(`Cannot update ${name}: ${messageOf(error)}`);
      return `${name} cannot be written`;
    }
  }
  return undefined;
}
