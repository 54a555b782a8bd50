// An error in the project's sources fails every case that imports it, but is shown once.
import { remember } from "../support/collections.js";
import { isFailure } from "../verdict/outcomes.js";
import type { CaseResult, Problem } from "../verdict/results.js";

export interface ImportedError {
  origin: NonNullable<Problem["origin"]>;
  message: string;
  cases: CaseResult[];
}

export function importedErrors(cases: CaseResult[]): ImportedError[] {
  const errors = new Map<string, ImportedError>();
  for (const result of cases.filter(({ outcome }) => isFailure(outcome))) {
    for (const { origin, message } of result.problems) {
      if (!origin) continue;
      const { cases: failed } = remember(errors, message, () => ({ origin, message, cases: [] }));
      // A matrix has a case once for each compiler.
      if (failed.at(-1)?.file !== result.file || failed.at(-1)?.line !== result.line) failed.push(result);
    }
  }
  return [...errors.values()];
}

export function ownProblems({ problems }: CaseResult): Problem[] {
  return problems.filter(({ origin }) => !origin);
}

/** The words that say how many cases it fails. */
export function reachOf({ cases }: ImportedError): string {
  return cases.length === 1 ? "It fails 1 case that imports it" : `It fails ${cases.length} cases that import it`;
}
