// What a run yields. These types are the JSON report (schemas/report.schema.json) and part of the library's API.
// Paths are relative to the working folder; lines and columns count from 1, in UTF-16 units.
import type { CaseInfo, SuiteError } from "../suite/descriptions.js";
import type { ProblemKind } from "./problem-kinds.js";

export type { CaseInfo, ProblemKind, SuiteError };

export type Outcome = "passed" | "failed" | "misplaced" | "known-bug" | "fixed" | "skipped";

export interface Problem {
  kind: ProblemKind;
  message: string;
  /** Present if the place is in another source of a corpus's case than the case's own file. */
  file?: string;
  /** In the suite file. The column is null when only the line is meant. */
  line: number;
  column: number | null;
  length: number;
  /** A stack trace, or what a crashed compiler printed. */
  detail?: string;
  /** Lines that start with "-" (expected), "+" (actual) or " ". */
  diff?: string;
  /** The text of the line, when it lies outside the case's `source`. */
  sourceLine?: string;
  /** For an error in an imported file: where it is. */
  origin?: { file: string; line: number; column: number };
  /** Those of its diagnostic. */
  notes?: Note[];
}

/** What a compiler adds to a diagnostic. It may have no place. */
export interface Note {
  message: string;
  file?: string;
  line?: number;
  column?: number;
}

export interface Diagnostic {
  severity: "error" | "warning";
  code: string;
  message: string;
  /** The suite file, or the imported file that it is in. One without a place is put at the case's first line. */
  file: string;
  line: number;
  column: number;
  length: number;
  notes?: Note[];
}

export interface CaseResult extends CaseInfo {
  file: string;
  outcome: Outcome;
  /** TypeScript's version, or the name of one of `compilers`. */
  compiler: string;
  /** Present if that is not TypeScript. */
  external?: true;
  /** Present if the case has variants. */
  variant?: string;
  /** Present if they were counted: the type instantiations that its own code causes. */
  instantiations?: number;
  /** Present if an example has claims that are prose, or that could not be run. */
  uncheckedClaims?: number;
  /** Present if the case has failed on a fast path alone, always alike, and has passed without it. */
  retried?: string;
  /** What a transformer, a compiler module or a command has printed, if anything. The middle of a long text is cut. */
  log?: string;
  /** The tsconfig.json that the case was compiled with. */
  tsconfig?: string | null;
  diagnostics: Diagnostic[];
  problems: Problem[];
  /** What the run printed on standard output, and on standard error. */
  output: string;
  errorOutput: string;
  skipReason: string | null;
  savedTo: string | null;
  /** For a failed or misplaced case, the command that checks it again. */
  rerun: string | null;
  durationMs: number;
}

export interface Summary {
  total: number;
  passed: number;
  failed: number;
  misplaced: number;
  knownBugs: number;
  fixed: number;
  skipped: number;
}

export interface Shard {
  index: number;
  count: number;
  /** Equal for the shards of one run. */
  fingerprint: string;
}

export interface Tally {
  covered: number;
  total: number;
}

export interface FileCoverage {
  lines: Tally;
  branches: Tally;
  functions: Tally;
  /** Reports of earlier releases lack it. */
  statements?: Tally;
}

/** As in istanbul, lines count from 1 and columns from 0. */
export interface CoveredRange {
  start: { line: number; column: number };
  end: { line: number; column: number };
}

/** What can run in a source, and how often each part has. */
export interface CoverageCounts {
  source: string;
  statements: (CoveredRange & { count: number })[];
  functions: { name: string; head: CoveredRange; body: CoveredRange; count: number }[];
  /** An `else` that is not written is a way without a range. */
  branches: (CoveredRange & { type: string; ways: (Partial<CoveredRange> & { count: number })[] })[];
}

export interface Coverage extends FileCoverage {
  files: (FileCoverage & { file: string; counts?: CoverageCounts })[];
  /** The percentage of lines below which the run fails. */
  minimum: number;
}

export interface Report {
  /** Present if it was measured. */
  coverage?: Coverage;
  schemaVersion: 1;
  exitCode: 0 | 1 | 2 | 3;
  summary: Summary;
  errors: SuiteError[];
  /** What kept the run itself from being whole: no case found, a folder that could not be written, an interruption. */
  faults: string[];
  /** Present under `--strict` if no case uses some expected files of a corpus, which fails the run. */
  unusedFiles?: string[];
  compilers: string[];
  /** Those of them that are not TypeScript. */
  externalCompilers?: string[];
  /** The working folder as seen from the root of its repository, for placing annotations after a merge. */
  folder?: string;
  /** Null stands for the default options. */
  tsconfigs: (string | null)[];
  strictBugs: boolean;
  shard: Shard | null;
  /** Why some cases were not checked. */
  stopped: "bail" | "interrupted" | null;
  durationMs: number;
  cases: CaseResult[];
}

/** Where the time of a run went. */
export interface Profile {
  /** They overlap. */
  phases: { name: string; durationMs: number }[];
  cases: {
    file: string;
    line: number;
    title: string | null;
    durationMs: number;
    /** Why it had a program, or a process, to itself. */
    compiledAlone: string | null;
    ranAlone: string | null;
    retried?: string;
    instantiations?: number;
  }[];
  /** What was taken over from earlier runs; null without a cache. */
  reused: { what: string; count: number }[] | null;
}

export type CheckEvent =
  | { type: "start"; compilers: string[]; externalCompilers?: string[]; tsconfigs: (string | null)[]; total: number }
  | { type: "note"; text: string }
  /** A line that Node prints for a debugger. */
  | { type: "debugger"; text: string }
  /** What `update` did to a case, or why it left it. */
  | { type: "update"; file: string; line: number; changed: boolean; text: string }
  | { type: "suite-error"; error: SuiteError }
  | { type: "comment"; file: string; line: number; text: string }
  /** Cases finish in any order, and are counted here at once. `slow` names a case that the run has long waited for. */
  | { type: "progress"; done: number; total: number; failed?: number; slow?: string }
  /** In the order of the report. `hasUserCompiler` says that a transformer or a compiler module has had the case. */
  | { type: "case"; result: CaseResult; hasUserCompiler?: boolean; isLastWay?: boolean }
  /** With `profile`, just before `end`. */
  | { type: "profile"; profile: Profile }
  | { type: "end"; report: Report };

export type Reporter = (event: CheckEvent) => void;
