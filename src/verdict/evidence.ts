// What a toolchain and the runtime find out about a case, in terms that hold for any compiler.
import type { Piece } from "../suite/code.js";
import type { Range, Severity } from "../suite/model.js";

export interface ThrownError {
  name: string;
  message: string;
  /** The file that was being transformed, if one was. */
  file?: string;
}

export function thrownError(error: unknown): ThrownError {
  // It may come from another realm.
  const { name = "", message = error } = Object(error) as Partial<Error>;
  return { name: String(name), message: String(message) };
}

/** The compiler gave no answer. That fails any case, and is never the error that FAIL expects. */
export class CompilerFailure extends Error {
  /** What a transformer or a module had printed by then. */
  log = "";
  /** The fault lies in how the compiler is set up, whatever the case says. */
  isMisuse = false;
  /** Present if a transformer or a module has thrown while it worked on the case. */
  thrown?: ThrownError;
  /** What had been found before that. */
  earlier?: Pick<CompileEvidence, "diagnostics" | "mistakes">;
  constructor(
    readonly kind: "compiler-crash" | "transformer-crash" | "timeout",
    message: string,
    readonly detail = "",
  ) {
    super(message);
  }
}

/** For `catch`: any other error is a fault of ours, and goes on. */
export function asFailure(error: unknown): CompilerFailure {
  if (error instanceof CompilerFailure) return error;
  throw error;
}

export function compileTimeout(ms: number): CompilerFailure {
  return new CompilerFailure(
    "timeout",
    `Compiling took more than ${ms / 1000} s. --timeout raises the limit, unless the case has a TIMEOUT.`,
  );
}

/** The kinds of diagnostic that a slip of the finger gives. */
export type Slip = "a syntax error" | "an unknown name or module" | "an unused name";

/** A diagnostic with its place in the suite. */
export interface Located {
  severity: Severity;
  code: string;
  message: string;
  /** Whose code the diagnostic is in. `nowhere` is for one that the case caused but that has no place. */
  owner: "case" | "global" | "import" | "nowhere";
  /** An offset into the suite; null for `import` and `nowhere`. */
  at: number | null;
  length: number;
  /** The offset after its last character, if the compiler says where that is and the user has written it. */
  end?: number;
  /** Where a diagnostic in an import or in a FILE … FROM really is, with the file as reports name it. */
  elsewhere?: { file: string; line: number; column: number };
  piece: Piece["kind"];
  notes?: Located[];
  /**
   * Present if another compiler has given the diagnostic no place in the case's files. `printed` is all that a command
   * has printed.
   */
  outside?: { printed?: string; isThrown?: boolean };
  /** The compiler gave no column. */
  lineOnly?: boolean;
  /** Whether the diagnostic starts inside a token, where no marker can stand. */
  insideToken?: boolean;
  /** Whether the diagnostic exists only because the code stands in main. */
  mainOnly?: boolean;
  /**
   * Whether the diagnostic comes from an option that was meant for the project's code, and counts only where a marker
   * asks for it.
   */
  onlyIfMarked?: boolean;
  /**
   * Whether only a marker with the diagnostic's code, a text or a pattern expects it. A plain marker or a bare FAIL
   * then does not.
   */
  onlyIfNamed?: boolean;
  /** The entry of the key `placeholders` that would make an example's error go. */
  placeholder?: string;
  slip?: Slip;
  /** Whether the diagnostic is a syntax error, beside which the compiler reports no other kind. */
  hidesOthers?: boolean;
  hint?: string;
}

/** A change to the suite's text. Of several for one place, the one of the highest rank is the one that suits all. */
export interface Edit extends Range {
  text: string;
  rank?: number;
}

/** A TYPE HERE that does not hold. */
export interface WrongType {
  kind: "type-mismatch";
  at: number;
  message: string;
  /** The edit that would make it hold, or why there is none. */
  fix: Edit | string;
}

/** Something wrong in the case's own text, which no FAIL can expect. */
export type Mistake = WrongType | { kind: "late-directive" | "near-directive"; at: number; length: number };

export interface Thrown {
  kind: "exception";
  /** The error as `name: message`. */
  summary: string;
  stack: string;
  /** A module could not be found, parsed or linked, as against having thrown. */
  whileLoading: boolean;
  /** Whether the module that could not be loaded was asked for by an `import()` of the case's own. */
  byOwnImport?: boolean;
  /** Whether the error came from one of the `setup` modules, before the case began. */
  inSetup?: boolean;
  /** The comparison of a failed `assert(a === b)`, with its values. */
  compared?: string;
}

export type Ending =
  | { kind: "clean" }
  | Thrown
  | {
      kind: "timeout" | "unsettled" | "exit" | "runtime-crash" | "limit" | "stray-process";
      message: string;
      stack: string;
    };

/** An exit status, or the name of a signal. */
export type Status = number | string;

export interface Run {
  /** The process's status, if it came to an end by itself and left nothing behind. */
  status: Status | undefined;
  /** Whether the program is of another language, and so has no exceptions that we could see. */
  isCommand: boolean;
  /** How the run ended, with its stack in the suite's terms. */
  ending: Ending;
  /** Where in the suite the run went wrong, if a stack tells. */
  at: number | undefined;
  /** Whether GLOBAL goes wrong even without the case. */
  globalFails: boolean;
  hint?: string;
  stdout: string;
  /** The bytes of standard output from 0x80 up, in hexadecimal, if it is not UTF-8. `stdout` cannot tell them apart. */
  undecodable?: string;
  stderr: string;
  /** Standard error as it was printed, if a REPLACE may have changed `stderr`. */
  originalStderr?: string;
}

/** A file of the case as it is once a suggestion, or a pass of all fixes, is applied. */
export interface Repair {
  /** A FILE's or a package's name, or "" for the case's own code. */
  file: string;
  /** The suggestion's id, which is undefined for the fixes. */
  suggestion: string | undefined;
  text: string;
  /** Where the first diagnostic is that offers the repair. */
  at: number;
  /** What is wrong with the repair, whatever the case expects. */
  fault?: { message: string; detail?: string };
}

export interface CompileEvidence {
  /** The repairs of a compiler that can offer fixes: those of each file, and then the suggestions in order. */
  repairs?: Repair[];
  failure: CompilerFailure | null;
  diagnostics: Located[];
  mistakes: Mistake[];
  /** The type instantiations that the case causes, if it needs them counted. */
  instantiations?: number;
  /** What the user should know even if the case passes. */
  doubt?: string;
  /** The text of each of the case's `wantedOutputs`. */
  emitted: (string | undefined)[];
  /** All that was emitted for the case, in the order of the names, if an expectation needs that. */
  allEmitted?: { name: string; text: string }[];
}

/** All that was observed of a case. */
export interface Evidence extends CompileEvidence {
  /** The case's run, or null if it was not run. */
  run: Run | null;
  /** What the loader of a corpus has made of all this, by the paths of the case's snapshots. */
  snapshots?: Record<string, TakenSnapshot>;
}

/** A null text says that there must be no such file. A snapshot `needsRun` if it looks at a run that `--no-run` has left out. */
export type TakenSnapshot = { text: string | null } | { fault: string } | { needsRun: true };

export function compiles({ failure, diagnostics }: Pick<CompileEvidence, "failure" | "diagnostics">): boolean {
  return !failure && !diagnostics.some(({ severity, onlyIfMarked }) => severity === "error" && !onlyIfMarked);
}
