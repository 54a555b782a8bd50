// The one seam between a run and a compiler: a toolchain takes cases and returns evidence.

import type { Reading } from "../../reader/reader.js";
import type { MappedStack } from "../../runtime/plans/map-stack.js";
import type { Runnable } from "../../runtime/plans/run-plan.js";
import type { SuiteError } from "../../suite/descriptions.js";
import type { Case, Range } from "../../suite/model.js";
import type { Counted } from "../../support/counts.js";
import type { Stopwatch } from "../../support/stopwatch.js";
import type { Store } from "../../support/store.js";
import type { CompileEvidence, CompilerFailure } from "../../verdict/evidence.js";
import type { Finding } from "../../verdict/finding.js";
import type { Assistance, CompilerFlag, Question, Topic } from "./assistance.js";
import type { Relocation } from "./relocation.js";
import type { Tree } from "./syntax-tree.js";

/** A saved case is checked as if it still stood in its suite's folder. */
export interface SavedOrigin {
  folder: string;
  tsconfig: string | null;
  /** The transformers that `--transformer` gave. */
  transformers: string[];
  define?: Readonly<Record<string, unknown>>;
  /** The set-up modules, as names of packages and absolute paths. */
  setup?: readonly string[];
  /** The package.json of the package that a page's examples import by name. */
  ownPackage?: string;
}

export interface PlacedSuite extends Reading {
  /** The suite's path as reports show it. */
  name: string;
  /** The suite's absolute path, without symbolic links. */
  realFile: string;
  /** The folder that imports resolve from: the file's own, or for a saved case that of its suite. */
  folder: string;
  origin: SavedOrigin | undefined;
  /** The other folder from which the suite's cases are compiled, if a tool has moved them. */
  relocation?: Relocation;
}

/** What holds for all cases of a run. */
export interface ToolchainRules {
  cwd: string;
  /** The folder in which cases are saved. */
  temp: string;
  /** The values of `--tsconfig` and `--transformer`. */
  tsconfig: string | undefined;
  transformer: readonly string[];
  define: NonNullable<SavedOrigin["define"]>;
  setup: NonNullable<SavedOrigin["setup"]>;
  /** Whether the workspace is not trusted, so that only what ships with failhere may run. */
  distrusted: boolean;
  /** Where the project's work is kept between runs. */
  store: Store | undefined;
  /** A guess at how many cases will come. */
  cases: number;
  stopwatch: Stopwatch;
  /** The tests and expected files of corpora, with forward slashes. They are no part of any project. */
  corpusFiles(): Promise<Set<string>>;
  note(text: string): void;
}

/** What a case's settings come to on one compiler. A toolchain adds what it needs. */
export interface Setup {
  toolchain: Toolchain;
  /** Why the case is skipped. */
  skip: string | null;
  /** Whether the case is skipped because of a suite error. */
  isRefused?: boolean;
  /** What is wrong with the settings. */
  errors: SuiteError[];
  /** Whether the case is skipped because the workspace is not trusted. */
  isDistrusted?: boolean;
  tsconfig: string | undefined;
  /** Whether a command, and not Node, runs the cases. */
  isCommand?: boolean;
  /** Whether to compile a case is to run it. */
  isInterpreter?: boolean;
  /** Whether the compiler's diagnostics can have fixes. */
  offersFixes?: boolean;
  /** Whether the set-up has a transformer or a module that Node can debug. */
  hasUserCompiler?: boolean;
  /** The files of the case's project, whether the case imports them or not. */
  sources?: string[];
  /** The files that the set-up was worked out from. */
  inputs: string[];
  /** The suite as it stands in the folder of its relocation, if it has one. */
  placed?: PlacedSuite;
  /** The paths at which the `paths` and `baseUrl` of the tsconfig.json look for a specifier. */
  aliasTargets?(specifier: string): string[];
}

/** One case on one compiler, in one variant. */
export interface Task<Own extends Setup = Setup> {
  file: PlacedSuite;
  testCase: Case;
  setup: Own;
  /** The set-ups of all the ways of the task's case, in order. Those ways share this one list. */
  ways: readonly Setup[];
  /** Whether the case is to be run if it compiles. */
  runs: boolean;
  /** Whether `--strict` or STRICT holds for the case. */
  strict: boolean;
  /** Why the case must share nothing with other cases. */
  isolated: string | null;
  /** A confined run of the case is stopped after so many steps. */
  mostSteps?: number;
  /** What an earlier pass of the same run has found wrong with it. */
  failedBefore?: Finding[];
  /** A tool's changes to what the user is shown of the task. */
  presentation?: Presentation;
}

/** A tool that has moved a case to a temporary folder keeps that folder out of the results. */
export interface Presentation {
  /** Rewrites each text of the task's result. */
  reword(text: string): string;
  /** Amends the contents of the task's numbered folder. */
  amendSaved(saved: ReturnType<SavedFiles>): ReturnType<SavedFiles>;
}

/** The files and links of a numbered folder, once it is known where that lies. */
export type SavedFiles = (savedIn: string) => {
  files: Map<string, string | Buffer>;
  links: Map<string, string>;
  origin: SavedOrigin;
};

export interface Compiled extends CompileEvidence {
  /** Gives what the case runs, or null if there is nothing. `globalOnly` asks for what GLOBAL does without the case. */
  runnable(globalOnly?: boolean): Runnable | null;
  /** Rewrites the positions of emitted code, in a stack trace or in what a case printed, to those of the suite. */
  mapStack(text: string): MappedStack;
  /** Says what the user can do about an exception, given its `name: message`. */
  adviceOn?(thrown: string): string | undefined;
  /** Compiles the case anew, alone. It is present if other cases were compiled along with this one. */
  alone?(): Promise<Compiled>;
  /** Compiles the case with the same neighbours in a new program, once for each `round`. It is present with `alone`. */
  again?(round: number): Promise<Compiled>;
  /** Whether what the case has shared is a process that holds the user's own code, so that a pass alone excuses nothing. */
  keepsState?: boolean;
  /** The compiler broke down by itself in a step that had this case, and no case of that step has repeated it alone. */
  breakdown?: CompilerFailure;
  /** Why the case could not share a program, where sharing is the rule. */
  aloneBecause: string | null;
  /** The files, other than its suite, that the case was compiled from. */
  dependencies: string[];
  /** What the compiler printed. */
  log: string;
  /** What the code of a transformer or a compiler module has done, for coverage. */
  counts?: Counted[];
  /** The case's share of the time for compiling, and about what it could take without its neighbours. */
  durationMs: number;
  mostMs?: number;
  savedFiles(): Promise<SavedFiles>;
  /** Removes what compiling the case has left on disk. */
  release?(): void;
}

/** A way to make a piece of code smaller: the range is replaced by `text`. */
export interface Cut extends Range {
  text: string;
}

export interface Toolchain<Own extends Setup = Setup> {
  /** The compiler's name in reports. */
  readonly label: string;
  /** TypeScript's version, which is undefined for any other compiler. */
  readonly version: string | undefined;
  /** The value of `--typescript` that names this compiler. */
  readonly spec: string | undefined;
  /** How many cases `compile` likes to get at once, when there are `cases` of that many `characters` in all. */
  batchSize(cases: number, characters: number): number;
  /** Gives a set-up that depends on the case's settings alone. */
  setUp(file: PlacedSuite, testCase: Case): Promise<Setup>;
  /** Gives the suite errors that lie in the cases of one file themselves. */
  refusals(tasks: Task<Own>[]): Promise<SuiteError[]>;
  /** Gives a result for each task, which settles as soon as it is known. */
  compile(tasks: Task<Own>[]): Promise<Promise<Compiled>[]>;
  /** Starts a round of `--repeat`: no later compile reuses a program, a checker or a loaded transformer. */
  renew?(): void;
  /** Answers an editor's question, or gives undefined if `at` is not in the case's code. */
  assist?<About extends Topic>(task: Task<Own>, question: Question<About>): Promise<Assistance[About] | undefined>;
  flags?(): Promise<CompilerFlag[]>;
  /** Gives `reduce` the cuts that the language's syntax suggests. Without it, lines and brackets are used. */
  cuts?(code: string): Promise<Cut[]>;
  /** Gives `fuzz` the code's syntax tree, or undefined if the parser fails. */
  syntaxTree?(code: string): Promise<Tree | undefined>;
}

/** The result of a case on which the compiler gave no answer. */
export function failedToCompile(
  failure: CompilerFailure,
  savedFiles: Compiled["savedFiles"],
  durationMs = 0,
): Compiled {
  return {
    failure,
    diagnostics: [],
    mistakes: [],
    emitted: [],
    runnable: () => null,
    mapStack: (text) => ({ text, frames: [] }),
    aloneBecause: null,
    dependencies: [],
    log: failure.log,
    durationMs,
    savedFiles,
  };
}
