// A parsed suite. Every `at`, `start` and `end` is an offset into its text.

import type { Source } from "../support/source.js";
import type { Code } from "./code.js";
import type { Severity } from "./descriptions.js";

export type CaseKind = "pass" | "fail" | "warn";
export type { Severity };

export const MARKER_KEYWORDS: Record<Severity, string> = { error: "FAIL", warning: "WARN", note: "NOTE" };

export interface Range {
  start: number;
  end: number;
}

export interface Requirement {
  /**
   * What the requirement is about. With `name`, `range` lists variants and compilers. With `platform`, it lists values
   * of `process.platform`.
   */
  subject: "typescript" | "node" | "platform" | "name";
  range: string;
}

export interface Marker {
  severity: Severity;
  code: string | null;
  message: string | null;
  pattern: RegExp | null;
  /** The marker is absent in the ways that do not meet this condition. */
  condition: Requirement | null;
  /** Whether the column is checked, and not only the line. */
  exact: boolean;
  /** Whether the marker expects diagnostics that have no place in the case's files. */
  elsewhere: boolean;
  /** Whether the marker expects an error that was thrown, and no other. It goes with `elsewhere`. */
  isThrown?: boolean;
  /** Where a TO HERE says that the diagnostic must end, and that comment's own text. */
  end?: { target: number; earliest?: number; range: Range | null };
  /** A loader's marker asks for the whole message. */
  isWhole?: boolean;
  /** A loader's marker without a line takes a diagnostic anywhere in this source, or in the case. */
  within?: Range | "case";
  /** Where the diagnostic is expected. */
  target: number;
  /** A line marker above comments or blank lines also takes a diagnostic in those, which start here. */
  earliest: number;
  /** The marker's own text; null when it comes from a macro. */
  range: Range | null;
}

export interface Package {
  /** The package's name, which is empty for the unnamed package. */
  name: string;
  at: number;
  imports: string[];
  dontCompile: boolean;
  main: Code;
  topLevel: Code;
}

/** A file that FROM names. The reader knows only its path; `run/files-on-disk.ts` looks for it. */
export interface DiskFile {
  /** The path as it is written, from the suite's folder. */
  path: string;
  at: number;
  /** The absolute path, without symbolic links. */
  file: string;
  /** The path as reports show it. */
  name: string;
  /** The bytes are undefined if the file is missing or has a `fault`. */
  bytes?: Buffer;
  /** The sentence that says why a file which is there cannot be used. */
  fault?: string;
}

export interface CaseFile {
  name: string;
  at: number;
  code: Code;
  from?: DiskFile;
}

/** The lines below a directive such as OUTPUT. */
export interface ExpectedText {
  at: number;
  /** Whether the block's lines are patterns. */
  isLike: boolean;
  /** Whether the block is under WITHOUT, where each line is a pattern that no line of the text may contain. */
  isAbsent?: boolean;
  /** A corpus's loader works out what the file must hold. */
  isSnapshot?: boolean;
  /** This file stands in place of the lines. */
  from?: DiskFile;
  /** The directive's own indentation under EXACTLY, from which that of the lines is counted. */
  margin: string | undefined;
  /** Where a directive stands among the block's lines. The lines below it may have been meant as code. */
  interruptedAt?: number;
  lines: (Range & { text: string })[];
}

/** A FILE, and which of its outputs is meant. Under another compiler, `file` is the output's own name, or "" for the only one. */
export interface WantedOutput {
  file: string;
  output: "js" | "js.map" | "d.ts" | "d.ts.map";
}

/** What an expectation needs in order to be judged. With an `unclean end`, it must be known that GLOBAL is not the cause. */
export type Need =
  | "run"
  | "process"
  | "unclean end"
  | "input"
  | "emitted files"
  | "all emitted files"
  | "fixes"
  | "instantiations"
  | "other ways";

/** What a case asks for besides diagnostics. Its kind, in src/expectations/, adds fields of its own. */
export interface Expectation {
  keyword: string;
  at: number;
  /** The expectation holds only in the ways that meet this condition. */
  condition: Requirement | null;
  needs: readonly Need[];
  block?: ExpectedText;
  output?: WantedOutput;
  /** The marker that it counts as, if any. */
  marker?: Marker;
  /** The symptom of the case's bug that it states, if any. */
  symptom?: Symptom;
}

/** One problem that a known bug is known to have. */
export interface Symptom {
  kind: string;
  code?: string;
  text?: string;
  pattern?: RegExp;
}

/** The range is that of the word `bug` and the rest of its line. */
export interface Bug extends Range {
  reference: string;
  /** The case is a known bug only in the ways that meet this condition. */
  condition: Requirement | null;
  /** Without symptoms, any failure is the bug. */
  symptoms: Symptom[];
  /** Whether some symptoms may belong to ways that this run does not have. */
  hasOtherWays?: boolean;
}

/** An entry of `compilerOptions.plugins`, in ts-patch's convention. */
export interface TransformerConfig {
  transform: string;
  [key: string]: unknown;
}

export interface OptionLine {
  at: number;
  words: string[];
  /** The line's options as they are written, with their quotes. */
  text: string;
}

export interface Settings {
  options: readonly OptionLine[];
  requires: readonly (Requirement & { at: number })[];
  transformers: readonly { at: number; config: TransformerConfig }[];
  /** Whether a task's variant has `--no-transformers`. */
  noTransformers?: boolean;
  /** The limit that TIMEOUT has set, which wins over the flag. */
  timeoutMs?: number;
  /** Whether the case has NOMAIN, so that another compiler gets no empty main file before the FILEs. */
  noMain?: boolean;
  /** The JSON value that DATA hands to a compiler module. */
  data?: unknown;
  noRun: boolean;
  isolate: boolean;
  strict: boolean;
  /** The compiler that COMPILER names, or null for TypeScript. */
  compiler: { at: number; name: string } | null;
  /** All the compilers that COMPILER has named. A task has one of them, and one of the variants, in its settings. */
  compilers: readonly { at: number; name: string }[];
  variants: readonly (OptionLine & { name: string })[];
  /** The expectations that are settings. */
  expectations: readonly Expectation[];
  /** The comments above the first case that look like an assertion. */
  nearMisses?: readonly { at: number; length: number }[];
}

/** The GLOBAL blocks above a case. Cases that see the same blocks share one object. */
export interface Global {
  at: number;
  /** The length of GLOBAL's code. */
  size: number;
  /** The code of each GLOBAL block. */
  blocks(): Code[];
}

export interface Case extends Range {
  /** The case's place among the cases of its file. */
  index: number;
  at: number;
  line: number;
  /** The blank lines and COMMENTs from here to its end only set it apart from what follows. */
  gap: number;
  expect: CaseKind;
  title: string | null;
  skip: boolean;
  /** Whether the case's error needs no marker, and may have no place. */
  noLocation: boolean;
  /** The name of the variant that a task checks. */
  variant?: string;
  /** A task has it only if its condition is met in that way. */
  bug: Bug | null;
  settings: Settings;
  global: Global | null;
  packages: Package[];
  /** The `/// <reference>` lines above the FILEs, in a case that has nothing else. */
  header: Code;
  files: CaseFile[];
  markers: Marker[];
  /** The case's expectations, with those of its settings. A task has only the ones that hold in its way. */
  expectations: readonly Expectation[];
  corpus?: CorpusCase;
}

/** What a case of a corpus has besides. Its text is never edited. */
export interface CorpusCase {
  /** This is the test's file from the case's line on, or the sources of a case that has no place in it. */
  text: string;
  /** So many of the case's first FILEs are the test's sources. Any others come from directives. */
  sources: number;
  skipReason: string | undefined;
  asSuite(): string;
}

/** What a suite that is read from Markdown has besides. */
export interface Page {
  /** The page with blanks for all that is not suite text. */
  bare: Source;
  /** Gives the new lines for a line of `bare`, as they must stand in the page. */
  restore(line: number, lines: string[]): string[];
  standalone(testCase: Case): string;
  /**
   * How many blocks only `--examples` reads, and where directives stand that belong to blocks which nothing reads.
   * `unread` counts the blocks that even `--examples` passes over.
   */
  passedOver: { blocks: number; directives: number[]; unread?: number };
}

export interface MacroDefinition {
  at: number;
  usage: string;
  pattern: string[];
  /** The macro's lines. */
  body: readonly Range[];
}

export interface Suite {
  source: Source;
  page?: Page;
  cases: Case[];
  /** The parts outside all cases: settings, GLOBAL blocks and macros. */
  shared: Range[];
  macros: ReadonlyMap<string, readonly MacroDefinition[]>;
  comments: { at: number; text: string }[];
  errors: { at: number; message: string }[];
}
