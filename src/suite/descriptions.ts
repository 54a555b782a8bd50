// What reports and the library show of a suite. Types only, so that the HTML page needs nothing of Node.

export type Severity = "error" | "warning" | "note";

/** Where a marker expects a diagnostic. */
export interface ExpectedDiagnostic {
  severity: Severity;
  code: string | null;
  message: string | null;
  /** As written, between its slashes. Only where the marker has one. */
  pattern?: string;
  /** What follows IF. Only where the marker has one. */
  condition?: string;
  /** Present for FAIL ELSEWHERE and WARN ELSEWHERE, whose `line` is their own. */
  elsewhere?: true;
  /** Present for FAIL THROWN, beside `elsewhere`. */
  thrown?: true;
  /** Present if the place is in another source of a corpus's case than the case's own file. */
  file?: string;
  line: number;
  column: number | null;
  /** From a TO HERE: the place right after the diagnostic's last character. */
  end?: { line: number; column: number };
}

export interface CaseInfo {
  line: number;
  title: string | null;
  expect: "pass" | "fail" | "warn";
  /** The text after `bug`, which may be empty; null without `bug`. */
  bug: string | null;
  markers: ExpectedDiagnostic[];
  /** The case's text, starting at `line`. */
  source: string;
}

/** A fault in a suite, or in the tsconfig.json that it uses. None of that suite's cases is checked. */
export interface SuiteError {
  file: string;
  line: number;
  column: number;
  message: string;
  sourceLine: string;
}
