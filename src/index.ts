// The library API. Whatever is exported here has to keep working in every later release.

import { parseText } from "./reader/parse.js";
import { caseInfo, suiteErrors } from "./suite/describe.js";
import type { CaseInfo, SuiteError } from "./verdict/results.js";

export type {
  Corpus,
  Load,
  LoadedCase,
  LoadedDiagnostic,
  LoadedSource,
  Snapshot,
  SnapshotResult,
} from "./reader/corpus/corpus-types.js";
export type { CheckOptions } from "./run/check-options.js";
export { UsageError } from "./support/errors.js";
export type {
  CommandEntry,
  Compile,
  CompileInput,
  CompileOutput,
  CompilerEntry,
  ModuleEntry,
} from "./toolchains/external/language/compiler-entry.js";
export { type Bisection, type BisectOptions, bisect } from "./tools/bisect/bisect.js";
export { check } from "./tools/check.js";
export { fuzz } from "./tools/fuzz/fuzz.js";
export type { Find, Fuzzing, FuzzOptions } from "./tools/fuzz/fuzz-options.js";
export { mutate } from "./tools/mutate/mutate.js";
export type { MutantResult, MutateOptions, Mutation } from "./tools/mutate/mutation.js";
export { type ReduceOptions, type Reduction, reduce } from "./tools/reduce/reduce.js";
export type {
  CaseInfo,
  CaseResult,
  CheckEvent,
  Diagnostic,
  Outcome,
  Problem,
  Report,
  Reporter,
  SuiteError,
} from "./verdict/results.js";

/** Reads a suite without a compiler, so errors in OPTIONS are not found. `file` only names it in the errors. */
export function parseSuite(text: string, file = "inline.testsuite"): { cases: CaseInfo[]; errors: SuiteError[] } {
  const suite = parseText(text);
  return { cases: suite.cases.map((testCase) => caseInfo(suite.source, testCase)), errors: suiteErrors(file, suite) };
}
