// What `--update` and `--pin` do to the word `bug` and to SYMPTOM lines.
import { indentOf } from "../../suite/expected-text.js";
import type { Case } from "../../suite/model.js";
import type { Source } from "../../support/source.js";
import type { Verdict } from "../../verdict/judge.js";
import { hasChanged, symptomsOf, symptomText } from "../../verdict/symptoms.js";
import type { LineEdits } from "./edits.js";
import { DISAGREEMENT } from "./marker-changes.js";

function dropSymptoms(source: Source, { expectations }: Case, edits: LineEdits): void {
  for (const { symptom, at } of expectations) if (symptom) edits.set(source.position(at).line, []);
}

export function dropBug(source: Source, testCase: Case, edits: LineEdits): void {
  const { line, column } = source.position(testCase.bug?.start ?? testCase.at);
  edits.set(line, [
    source
      .lineText(line)
      .slice(0, column - 1)
      .trimEnd(),
  ]);
  dropSymptoms(source, testCase, edits);
}

/** For a case whose bug is still there in some way. With `byLine`, the symptoms get no text, which may be unsteady. */
export function proposeSymptoms(
  source: Source,
  testCase: Case,
  views: { verdict: Verdict; isBug: boolean }[],
  { pin, force, byLine }: { pin: boolean; force: boolean; byLine?: boolean },
): LineEdits | string {
  const edits: LineEdits = new Map();
  const verdicts = views.flatMap(({ verdict, isBug }) => (isBug ? verdict : []));
  const isChanged = verdicts.some(hasChanged);
  if (isChanged && !force) return "its known bug has changed. If that is meant, update with --force";
  if (!isChanged && !(pin && testCase.bug?.symptoms.length === 0))
    return views.every(({ verdict: { outcome } }) => outcome === "known-bug" || outcome === "passed")
      ? edits
      : DISAGREEMENT;
  if (verdicts.some(({ runWithheld }) => runWithheld)) return "the symptoms of its bug cannot be seen without a run";

  const symptoms = symptomsOf(verdicts).map((symptom) => (byLine ? { ...symptom, text: undefined } : symptom));
  if (symptoms.length === 0) return edits;
  const { line, end } = testCase;
  const below = source.lineStart(line + 1) < end ? source.lineText(line + 1) : "";
  // A COMMENT is the title only while it stands directly under the first line.
  const above = /^\s*\/\/\/\s*comment\b/i.test(below) ? line + 1 : line;
  const indent = indentOf(below.trim() === "" ? source.lineText(line) : below);
  const lines = new Set(symptoms.map((symptom) => `${indent}/// SYMPTOM ${symptomText(symptom)}`));
  dropSymptoms(source, testCase, edits);
  return edits.set(above, [source.lineText(above), ...lines]);
}
