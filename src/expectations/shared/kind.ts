import type { Case, Expectation, ExpectedText, Need } from "../../suite/model.js";
import type { Complain, ExpectationLine } from "../../suite/syntax.js";
import type { Source } from "../../support/source.js";
import type { CompilerFailure, Evidence, Located, Run } from "../../verdict/evidence.js";
import type { Finding } from "../../verdict/finding.js";

/** What a kind can look at while it reads its line. */
export interface Surroundings {
  complain: Complain;
  /** The names of the case's FILEs. A setting sees none. */
  files: string[];
  /** Whether the case goes to a compiler other than TypeScript. */
  isExternal: boolean;
}

/** What a kind says of a run that has not ended cleanly. A remark is added to the problem of one that is not expected. */
export interface Excuse {
  isExpected: boolean;
  remark?: string;
}

export interface Unstated {
  /** Where the fix or the suggestion is offered. */
  at: number;
  /** The words that complete "This …", as in "has a fix". */
  what: string;
  directive: string;
  text: string;
  /** The directive that it has to stand above, if there is one. */
  before?: number;
}

/** What one way has made of a case. */
export interface WayResult {
  name: string;
  evidence: Evidence;
  /** The way's diagnostics that count for the verdict. */
  diagnostics: Located[];
  /** Whether the way was meant to run. */
  runs: boolean;
}

export interface Comparison {
  /** The findings of each way. */
  findings: Finding[][];
  /** Whether every way has given something to compare. */
  isSettled: boolean;
  doubt?: string;
}

/**
 * One kind of expectation. `Own` is what it reads from its line.
 * `--update` rewrites it by the `refill` or the `fix` of its findings.
 */
export interface ExpectationKind<Own = unknown> {
  /** The keyword is in capitals. grammar/testsuite.peggy has the rule for its line. */
  keyword: string;
  usage: string;
  help: string;
  /** A `block` takes the lines below it. A `setting` may stand above cases too, and then holds for all later ones. A loader gives `data`. */
  form: "line" | "block" | "setting" | "data";
  /** Whether a case may have several. */
  repeats?: boolean;
  /** The words that an editor offers after the keyword, each with its help. */
  words?: Readonly<Record<string, string>>;
  /** The evidence that the kind takes. `read` may return `needs` of its own in place of these. */
  needs: readonly Need[];
  /** Reads a line of the suite. Gives undefined once it has complained of the line. */
  read(line: ExpectationLine, surroundings: Surroundings): Own | undefined;
  /** Whether a comment is prose even if it reads as this directive, since released suites may hold such a comment. */
  isProseInComments?: boolean;
  /** Whether a comment behind code, which is not in capitals, was meant as this directive all the same. */
  isMeantBehindCode?(line: ExpectationLine): boolean;
  /** Picks the expectations that hold, among those whose condition is met. Without it, all hold. */
  choose?(met: Expectation[]): Expectation[];
  /** Says whether the end of a run is expected. Undefined leaves the question to the next kind. */
  excuse?(own: Own, run: Run): Excuse | undefined;
  /** What a printed or an emitted text becomes before anything is compared with it. */
  rewrite?(own: Own, text: string): string;
  judge(own: Expectation & Own, evidence: Evidence, testCase: Case): Finding[];
  /** The diagnostic that a failure of the compiler stands for, if this expects it. */
  explain?(own: Own, failure: CompilerFailure): Located | undefined;
  /** What the compiler has offered that none of `own` states. `--strict` demands these lines, and `--pin` adds them. */
  unstated?(own: (Expectation & Own)[], evidence: Evidence, testCase: Case): Unstated[];
  /** Compares the ways, for a kind that needs `other ways`. The first way is the reference. */
  compare?(own: Expectation & Own, ways: WayResult[], source: Source): Comparison[];
}

/** A block's own part is its text, which the reader fills in. */
export interface Block {
  block: ExpectedText;
}
