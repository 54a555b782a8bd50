import { loadSuite, type SuiteFile } from "../../run/load-suite.js";
import type { Planner, Task } from "../../run/planner.js";
import { execute } from "../../run/schedule.js";
import type { Session } from "../../run/session.js";
import type { Case } from "../../suite/model.js";
import { groupBy, remember } from "../../support/collections.js";
import { decode, encode } from "../../support/encoding.js";
import { messageOf } from "../../support/errors.js";
import type { Reporter } from "../../verdict/results.js";
import { applyEdits, describeEdits, type LineEdits } from "./edits.js";
import { propose } from "./propose.js";
import { replaceFile } from "./replace-file.js";

/** For each case, its edits or why it is left as it is. */
type Decisions = Map<Case, LineEdits | string>;

/** Rewrites what no longer matches. Returns the files that have to be read again; a failed write goes to `faults`. */
export async function updateSuites(
  session: Session,
  planner: Planner,
  tasks: Task[],
  signal: AbortSignal,
  emit: Reporter,
  faults: string[],
): Promise<SuiteFile[]> {
  const proposals = new Map<Case, (LineEdits | string)[]>();
  let done = 0;
  await execute(session, tasks, signal, ({ file, testCase }, observed) => {
    emit({ type: "progress", done: ++done, total: tasks.length });
    if (typeof observed === "string") return;
    remember(proposals, testCase, () => []).push(
      propose(file.suite.source, testCase, observed.verdict, session.config),
    );
  });

  const touched: SuiteFile[] = [];
  for (const [file, own] of groupBy(tasks, (task) => task.file)) {
    const decisions: Decisions = new Map(
      own.map(({ testCase }) => [testCase, agreed(file, proposals.get(testCase) ?? [])]),
    );
    await verify(session, planner, file, decisions, signal);
    signal.throwIfAborted();
    const edits = merged(decisions);
    if (edits.size > 0) {
      touched.push(file);
      const refusal = write(file, edits, faults);
      for (const testCase of refusal ? changed(decisions) : []) decisions.set(testCase, refusal ?? "");
    }
    for (const [{ line }, decision] of decisions) {
      const event = { type: "update", file: file.name, line } as const;
      if (typeof decision === "string") emit({ ...event, changed: false, text: decision });
      else if (decision.size > 0) emit({ ...event, changed: true, text: describeEdits(file.suite.source, decision) });
    }
  }
  return touched;
}

function agreed(file: SuiteFile, proposals: (LineEdits | string)[]): LineEdits | string {
  const [first = new Map()] = proposals;
  const spelled = proposals.map((proposal) => JSON.stringify(typeof proposal === "string" ? proposal : [...proposal]));
  if (new Set(spelled).size > 1) return "the compilers disagree";
  if (typeof first === "string" || !file.stored) return first;
  const { encoding } = file.stored;
  return encode([...first.values()].flat().join(""), encoding)
    ? first
    : `the new text cannot be written in ${encoding.name}`;
}

function changed(decisions: Decisions): Case[] {
  return [...decisions]
    .filter(([, decision]) => typeof decision !== "string" && decision.size > 0)
    .map(([testCase]) => testCase);
}

function merged(decisions: Decisions): LineEdits {
  return new Map([...decisions.values()].flatMap((decision) => (typeof decision === "string" ? [] : [...decision])));
}

/** Tries the edits in memory, and withdraws those after which the case still does not pass. */
async function verify(
  session: Session,
  planner: Planner,
  file: SuiteFile,
  decisions: Decisions,
  signal: AbortSignal,
): Promise<void> {
  const cases = changed(decisions);
  if (cases.length === 0) return;
  const edited = loadSuite({ ...file, text: applyEdits(file.suite.source.text, merged(decisions)) }, () => {});
  const planned = await planner.plan(edited);
  if (planned.errors.length > 0 || edited.suite.cases.length !== file.suite.cases.length) {
    const holdsError = ({ index }: Case): boolean => {
      const { start = 0, end = 0 } = edited.suite.cases[index] ?? {};
      return edited.suite.errors.some(({ at }) => start <= at && at < end);
    };
    const culprits = cases.some(holdsError) ? cases.filter(holdsError) : cases;
    for (const testCase of culprits) decisions.set(testCase, "the result cannot be written in the suite format");
    return verify(session, planner, file, decisions, signal);
  }
  const tasks = cases.flatMap(({ index }) => planned.cases[index] ?? []);
  await execute(session, tasks, signal, ({ testCase }, observed) => {
    const original = file.suite.cases[testCase.index];
    if (original && typeof observed !== "string" && observed.verdict.outcome !== "passed") {
      decisions.set(original, "it would still not pass: its result changes from run to run, or cannot be marked");
    }
  });
}

/** Returns why the file was not written, or nothing. */
function write({ name, real, stored }: SuiteFile, edits: LineEdits, faults: string[]): string | undefined {
  const decoded = stored && decode(stored.bytes);
  const bytes = decoded && "text" in decoded && encode(applyEdits(decoded.text, edits), decoded.encoding);
  if (!bytes) return "the file cannot be encoded";
  try {
    return replaceFile(real, stored.bytes, bytes) ? undefined : "the file has changed on disk since it was read";
  } catch (error) {
    faults.push(`Cannot update ${name}: ${messageOf(error)}`);
    return "the file cannot be written";
  }
}
