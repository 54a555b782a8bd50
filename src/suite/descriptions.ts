// What reports and the library show of a suite. Types only, so that the HTML page needs nothing of Node.

export type Severity = "error" | "warning" | "note";

/** Where a marker expects a diagnostic. */
export interface ExpectedDiagnostic {
  severity: Severity;
  code: string | null;
  message: string | null;
  /** The marker's pattern as it is written between its slashes, if it has one. */
  pattern?: string;
  /** What follows IF. Only where the marker has one. */
  condition?: string;
  /** Whether the marker is FAIL ELSEWHERE or WARN ELSEWHERE, whose `line` is its own. */
  elsewhere?: true;
  /** Whether the marker is FAIL THROWN, which sets `elsewhere` too. */
  thrown?: true;
  /** The source that holds the place, if that is another than the own file of a corpus's case. */
  file?: string;
  line: number;
  column: number | null;
  /** The place right after the diagnostic's last character, if a TO HERE gives it. */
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
