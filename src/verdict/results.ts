// What a run yields. These types are the JSON report (schemas/report.schema.json) and part of the library's API.
// Paths are relative to the working folder; lines and columns count from 1, in UTF-16 units.
import type { CaseInfo, SuiteError } from "../suite/descriptions.js";
import type { ProblemKind } from "./problem-kinds.js";

export type { CaseInfo, ProblemKind, SuiteError };

export type Outcome = "passed" | "failed" | "misplaced" | "known-bug" | "fixed" | "skipped";

export interface Problem {
  kind: ProblemKind;
  message: string;
  /** The source that holds the place, if that is another than the own file of a corpus's case. */
  file?: string;
  /** The problem's line in the suite file. The column is null when only the line is meant. */
  line: number;
  column: number | null;
  length: number;
  /** A stack trace, or what a crashed compiler printed. */
  detail?: string;
  /** The problem's diff, whose lines start with "-" (expected), "+" (actual) or " ". */
  diff?: string;
  /** The text of the line, when it lies outside the case's `source`. */
  sourceLine?: string;
  /** Where an error in an imported file is. */
  origin?: { file: string; line: number; column: number };
  /** The notes of the problem's diagnostic. */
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
  /** Present if the compiler is not TypeScript. */
  external?: true;
  /** The variant's name, if the case has variants. */
  variant?: string;
  /** The type instantiations that the case's own code causes, if they were counted. */
  instantiations?: number;
  /** How many of an example's claims are prose or could not be run, if any. */
  uncheckedClaims?: number;
  /** Why the case was tried again, if it has failed on a fast path alone, always alike, and has passed without it. */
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
  /** The command that checks a failed or misplaced case again. */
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
  /** The fingerprint is equal for the shards of one run. */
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
  /** The file's statements, which reports of earlier releases lack. */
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
  /** The run's coverage, if that was measured. */
  coverage?: Coverage;
  schemaVersion: 1;
  exitCode: 0 | 1 | 2 | 3;
  summary: Summary;
  errors: SuiteError[];
  /** What kept the run itself from being whole: no case found, a folder that could not be written, an interruption. */
  faults: string[];
  /** The expected files of a corpus that no case uses. They are listed only under `--strict`, where they fail the run. */
  unusedFiles?: string[];
  compilers: string[];
  /** The compilers that are not TypeScript. */
  externalCompilers?: string[];
  /** The working folder as seen from the root of its repository, for placing annotations after a merge. */
  folder?: string;
  /** The configs that the cases were compiled with. Null stands for the default options. */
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
  /** The run's phases, which overlap. */
  phases: { name: string; durationMs: number }[];
  cases: {
    file: string;
    line: number;
    title: string | null;
    durationMs: number;
    /** Why the case had a program, or a process, to itself. */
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
