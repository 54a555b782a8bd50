// A known bug with symptoms excuses those, and no other failure.

import { quoted } from "../suite/line-pattern.js";
import type { Case, Symptom } from "../suite/model.js";
import { inQuotes } from "../suite/quoted-text.js";
import { testBounded } from "../support/bounded-regexp.js";
import type { Finding } from "./finding.js";
import type { Verdict } from "./judge.js";
import { canonicalCode } from "./match.js";
import { IN_BASELINE } from "./outcomes.js";
import { PROBLEM_KINDS, type ProblemKind } from "./problem-kinds.js";

const oneLine = (text: string): string => text.replace(/\s+/g, " ");
const codeOf = ({ diagnostic, marker }: Finding): string => diagnostic?.code ?? marker?.code ?? "";

/** A number and an error's name count only whole: status 139 is not "status 1", and a TypeError is no "Error: x". */
function patternFor(text: string): RegExp {
  const before = /^\w*Error:/.test(text) ? "\\b" : /^\d/.test(text) ? "(?<!\\d)" : "";
  const after = /\d$/.test(text) ? "(?!\\d)" : "";
  return new RegExp(`${before}${quoted(oneLine(text))}${after}`);
}

function meets(finding: Finding, { kind, code, text, pattern }: Symptom): boolean {
  if (finding.kind !== kind || (code && canonicalCode(code) !== canonicalCode(codeOf(finding)))) return false;
  const shown = [finding.message, finding.gist, finding.detail, finding.diff].flatMap((part) => part ?? []);
  return shown.some((part) => (pattern ? testBounded(pattern, part) : patternFor(text ?? "").test(oneLine(part))));
}

/** As it is written after SYMPTOM. */
export function symptomText({ kind, code, text, pattern }: Symptom): string {
  return [kind, code, text && inQuotes(text), pattern].filter(Boolean).join(" ");
}

/** Words that differ between machines and runs: paths, places, addresses, ids and times. */
const UNSTEADY_WORD = /[\\/\p{Cc}]|\d{3}|[.:-]\d|0x|\d[a-f]+\d/u;
const MOST_WORDS = 12;

/** The longest stretch of the first line that would be the same in another run. */
function steadyPartOf(text: string): string | undefined {
  const stretches: string[][] = [[]];
  for (const word of text.trim().split("\n", 1)[0]?.split(/\s+/) ?? []) {
    if (UNSTEADY_WORD.test(word)) stretches.push([]);
    else stretches.at(-1)?.push(word);
  }
  const texts = stretches.map((words) => words.slice(0, MOST_WORDS).join(" "));
  return texts.reduce((best, next) => (next.length > best.length ? next : best)) || undefined;
}

function symptomOf(finding: Finding): Symptom {
  const { kind, message, gist, diagnostic } = finding;
  const code = /^[\w@(][\w@().:#/-]*$/.test(codeOf(finding)) ? codeOf(finding) : undefined;
  if (code) return { kind, code };
  const wording = gist ?? diagnostic?.message;
  const ending = /exit|crash/.test(kind)
    ? message.match(/\bSIG[A-Z]+|status \d+|process\.exit\(\d*\)/g)?.at(-1)
    : undefined;
  return { kind, text: (wording && steadyPartOf(wording)) || ending };
}

/** The symptoms that would describe these verdicts, each once. */
export function symptomsOf(verdicts: Verdict[]): Symptom[] {
  const all = verdicts.flatMap(({ findings }) => findings.filter(({ kind }) => kind !== "changed-bug").map(symptomOf));
  return [...new Map(all.map((symptom) => [symptomText(symptom), symptom])).values()];
}

export function hasChanged({ findings }: Verdict): boolean {
  return findings.some(({ kind }) => kind === "changed-bug");
}

/** The verdicts on the ways of one case, with each way failed whose problems are not the symptoms of its bug. */
export function withSymptoms(ways: { testCase: Case; verdict: Verdict }[]): Verdict[] {
  const buggy = ways.filter(({ testCase }) => testCase.bug).map(({ verdict }) => verdict);
  const lacksRun = buggy.some(({ runWithheld }) => runWithheld);
  const isMet = (symptom: Symptom): boolean =>
    (lacksRun && PROBLEM_KINDS[symptom.kind as ProblemKind] === "run") ||
    buggy.some(({ findings }) => findings.some((finding) => meets(finding, symptom)));
  return ways.map(({ testCase: { bug, at }, verdict }) => {
    const { findings } = verdict;
    if (!bug?.symptoms.length || findings.length === 0) return verdict;
    const isExplained = findings.every((finding) => bug.symptoms.some((symptom) => meets(finding, symptom)));
    if (isExplained && (bug.hasOtherWays || bug.symptoms.every(isMet))) return verdict;
    const list = (symptoms: Symptom[]): string => symptoms.map(symptomText).join(", ");
    const advice = bug.reference.startsWith(IN_BASELINE) ? "--update --force" : "--pin --force";
    const message = [
      "The known bug has changed.",
      `known: ${list(bug.symptoms)}`,
      `now:   ${list(symptomsOf(buggy))}`,
      `If it is still the same bug, ${advice} records that.`,
    ].join("\n");
    return {
      ...verdict,
      outcome: "failed",
      findings: [{ kind: "changed-bug", message, at, lineOnly: true }, ...findings],
    };
  });
}
