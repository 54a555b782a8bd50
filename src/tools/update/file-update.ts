import type { SuiteFile } from "../../run/load-suite.js";
import { bareCode } from "../../suite/bare-code.js";
import { textOf } from "../../suite/code.js";
import { sectionsOf } from "../../suite/describe.js";
import type { Case } from "../../suite/model.js";
import { decode, encode } from "../../support/encoding.js";
import { messageOf } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { replaceFile } from "../../support/write-file.js";
import { isFlaky } from "../../verdict/flaky.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { Run } from "../hooks/tool.js";
import { applyLineEdits, type LineEdits } from "./edits.js";
import { type FileDraft, writeDraft } from "./expected-files.js";
import type { Proposal } from "./propose.js";

/** For each case, its edits or why it is left as it is. */
export type Decisions = Map<Case, Proposal | string>;

export const STILL_FAILS = "it would still not pass: its result changes from run to run, or cannot be marked";
const CHANGED_ON_DISK = "has changed on disk since it was read";

/** The file with the edits made, as a later run would read it; or why it would not read the text that is meant. */
function rewritten({ stored }: SuiteFile, edits: LineEdits): { bytes: Buffer; text: string } | string {
  const original = stored && decode(stored.bytes);
  if (!original || "error" in original) return "the file cannot be read";
  const text = applyLineEdits(original.text, edits);
  const bytes = encode(text, original.encoding);
  if (bytes && bytes.length > LIMITS.suiteBytes) return "the file would grow past the limit on its size";
  const reread = bytes && decode(bytes);
  if (bytes && reread && "text" in reread && reread.text === text) return { bytes, text };
  return text.includes("\0")
    ? "the new text holds a NUL character, which no suite can hold"
    : `the new text cannot be written in ${original.encoding.name}`;
}

export function hasChanges({ edits, files }: Proposal): boolean {
  return edits.size + files.length > 0;
}

export function changed(decisions: Decisions): [Case, Proposal][] {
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
export async function verify(file: SuiteFile, decisions: Decisions, run: Run): Promise<void> {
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

/** Writes the suite and its expected files. A case for which that fails gets the reason in place of its edits. */
export function writeDecided(file: SuiteFile, decisions: Decisions, faults: string[]): void {
  const edits = merged(decisions);
  const ofSuite = edits.size > 0 ? write(file, edits, faults) : undefined;
  for (const [testCase, proposal] of changed(decisions)) {
    const refusal = (proposal.edits.size > 0 && ofSuite) || writeFiles(proposal.files, faults);
    if (refusal) decisions.set(testCase, refusal);
  }
}
