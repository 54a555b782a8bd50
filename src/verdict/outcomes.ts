import type { CaseResult, Coverage, Outcome, Report, Summary } from "./results.js";

/** In the order of the summary. */
export const OUTCOMES: readonly { outcome: Outcome; key: keyof Summary; label: string }[] = [
  { outcome: "passed", key: "passed", label: "passed" },
  { outcome: "failed", key: "failed", label: "failed" },
  { outcome: "misplaced", key: "misplaced", label: "misplaced" },
  { outcome: "known-bug", key: "knownBugs", label: "known bugs" },
  { outcome: "fixed", key: "fixed", label: "fixed" },
  { outcome: "skipped", key: "skipped", label: "skipped" },
];

/** Whether the case goes to the fail folder. */
export function isFailure(outcome: Outcome): boolean {
  return outcome === "failed" || outcome === "misplaced";
}

export function failsRun(outcome: Outcome, strictBugs: boolean): boolean {
  return isFailure(outcome) || (strictBugs && outcome === "fixed");
}

/** Nothing at all is not enough for any minimum. */
export function isTooLow({ lines, minimum }: Coverage): boolean {
  return minimum > 0 && (lines.total === 0 || lines.covered * 100 < minimum * lines.total);
}

function summarize(cases: CaseResult[]): Summary {
  const counts = OUTCOMES.map(({ outcome, key }) => [key, cases.filter((result) => result.outcome === outcome).length]);
  return { total: cases.length, ...Object.fromEntries(counts) };
}

export function completeReport({ cases, ...parts }: Omit<Report, "schemaVersion" | "exitCode" | "summary">): Report {
  const summary = summarize(cases);
  let exitCode: Report["exitCode"] = 0;
  if (parts.errors.length + parts.faults.length > 0) exitCode = 3;
  else if (
    summary.failed > 0 ||
    parts.unusedFiles ||
    (parts.strictBugs && summary.fixed > 0) ||
    (parts.coverage && isTooLow(parts.coverage))
  )
    exitCode = 1;
  else if (summary.misplaced > 0) exitCode = 2;
  return { schemaVersion: 1, exitCode, summary, ...parts, cases };
}

/** Starts the `bug` of a case that a baseline lists. */
export const IN_BASELINE = "in the baseline ";

/** What to do about a known bug that is fixed. */
export function adviceOnFixed(bug: string | null): string {
  return bug?.startsWith(IN_BASELINE) ? "Remove its entry" : 'Remove "bug" from the case';
}
