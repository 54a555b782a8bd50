import { groupBy } from "../support/collections.js";
import type { CaseResult } from "../verdict/results.js";

/** The results of each case, one for each compiler. */
export function byCase(cases: CaseResult[]): CaseResult[][] {
  return [...groupBy(cases, ({ file, line }) => `${file}:${line}`).values()];
}

export function isMatrix(cases: CaseResult[]): boolean {
  const [first, second] = cases;
  return first !== undefined && first.file === second?.file && first.line === second.line;
}

/** Whether the compilers that checked a case gave it different outcomes. */
export function disagree(results: CaseResult[]): boolean {
  return new Set(results.map(({ outcome }) => outcome).filter((outcome) => outcome !== "skipped")).size > 1;
}
