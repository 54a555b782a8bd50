import { satisfies } from "../support/versions.js";
import type { Case, Requirement } from "./model.js";

/** `version` is TypeScript's, or undefined under another compiler. */
export function isMet({ subject, range }: Requirement, version: string | undefined): boolean {
  const actual = subject === "node" ? process.versions.node : version;
  return actual !== undefined && satisfies(actual, range);
}

/** The case without the markers whose condition does not hold. If that leaves none, it must compile cleanly. */
export function forVersion(testCase: Case, version: string | undefined): Case {
  if (!testCase.markers.some(({ condition }) => condition)) return testCase;
  const markers = testCase.markers.filter(({ condition }) => !condition || isMet(condition, version));
  // The errors of a FAIL may all be absent while a warning is still marked.
  const hasError = markers.some(({ severity }) => severity === "error");
  const lostErrors = !hasError && testCase.markers.some(({ severity }) => severity === "error");
  const expect = markers.length === 0 ? "pass" : lostErrors ? "warn" : testCase.expect;
  return { ...testCase, markers, expect };
}
