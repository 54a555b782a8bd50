/** Every way in which a case can go wrong. Those marked "run" may show only once the case is run. */
export const PROBLEM_KINDS = {
  /** A marker that no diagnostic matches. With only this and the next, the case is `misplaced`. */
  "unmatched-marker": "compile",
  /** A diagnostic that no marker matches. */
  "unmarked-diagnostic": "compile",
  /** An error in a PASS or WARN case, or a warning in a PASS case. */
  "unexpected-diagnostic": "compile",
  /** A FAIL case without an error, or a WARN case without a warning. */
  "missing-diagnostic": "compile",
  /** An unmarked error that exists only because the code stands in main. */
  "main-only-error": "compile",
  /** An error in GLOBAL, in an imported file or in generated code. */
  "foreign-error": "compile",
  "compiler-crash": "compile",
  "transformer-crash": "compile",
  /** While compiling or while running. */
  timeout: "run",
  /** Thrown at any time, or an unhandled rejection. */
  exception: "run",
  /** main waits for something that cannot happen. */
  unsettled: "run",
  /** `process.exit`, or an exit status other than 0. */
  exit: "run",
  "runtime-crash": "run",
  /** Too much output or memory. */
  limit: "run",
  "stray-process": "run",
  /** THROWS, but nothing was thrown. */
  "missing-throw": "run",
  /** The file that INPUT FROM names cannot be read. */
  "missing-input": "compile",
  "output-mismatch": "run",
  "stderr-mismatch": "run",
  /** A file does not hold what the loader of a corpus makes of the result. */
  "snapshot-mismatch": "run",
  "emit-mismatch": "compile",
  /** The code, once a fix or a suggestion is applied, is not what its block says. */
  "fix-mismatch": "compile",
  /** A block for a fix or a suggestion that nothing offers. */
  "missing-fix": "compile",
  /** A fix where the case says that there is none; under `--strict`, any fix or suggestion that it does not state. */
  "unexpected-fix": "compile",
  /** The fixed code crashes the compiler or has a new error, or the fix changes nothing or what is not the case's. */
  "broken-fix": "compile",
  /** It differs from the first of the case's ways. */
  disagreement: "run",
  /** More type instantiations than the case allows, or no number yet. */
  "over-budget": "compile",
  /** A TYPE HERE with no type, or a wrong one. */
  "type-mismatch": "compile",
  /** A value that an example claims is another, or the claim is never reached. */
  "claim-mismatch": "run",
  /** A directive behind code, where it has no effect. */
  "late-directive": "compile",
  /** Under `--strict`, an assertion with the wrong number of slashes. */
  "near-directive": "compile",
  /** The case fails in some tries, and not in others. */
  flaky: "run",
  /** A known bug fails in another way than its symptoms say. */
  "changed-bug": "compile",
} as const;

export type ProblemKind = keyof typeof PROBLEM_KINDS;
