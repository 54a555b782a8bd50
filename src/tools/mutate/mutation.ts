// Public, and so apart from the code, whose declarations need the types of Node.
import type { OptionsOf } from "../../options/values.js";
import type { CheckOptions } from "../../run/check-options.js";
import { UsageError } from "../../support/errors.js";
import type { Report } from "../../verdict/results.js";

/** The options of `mutate`. Those that are not described here are the flags of the same name in docs/reference/command.md. */
export interface MutateOptions
  extends Omit<OptionsOf<"mutate">, "compilers">,
    Pick<CheckOptions, "cwd" | "signal" | "compilers"> {
  /** Gets notes, a line at a time. */
  log?(line: string): void;
  /** Hears of the progress before the first mutant, and after each. */
  onProgress?(progress: { done: number; total: number; survived: number }): void;
}

/** `unreached`: no case imports its file, so it has survived too. `pending`: the run ended before its turn. */
export type MutantStatus = "killed" | "timeout" | "survived" | "unreached" | "pending";

export interface MutantResult {
  /** The id is the same in every shard. */
  id: string;
  file: string;
  /** The declaration or member that is changed, such as `Options.retries`. */
  member: string;
  kind: string;
  description: string;
  /** The text from `start` up to `end` is replaced. Lines and columns count from 1. */
  start: { line: number; column: number };
  end: { line: number; column: number };
  replacement: string;
  status: MutantStatus;
  killedBy?: { file: string; line: number; title: string | null };
}

/** What `out` has come to. */
export interface WrittenCases {
  /** The suite that was written, or null if there was no case to write. */
  file: string | null;
  cases: number;
  /** The ids of the survivors that these cases kill. */
  killed: string[];
  /** The ids of the survivors that a case could kill only by repeating the implementation of a type. */
  computed: string[];
}

export interface Mutation {
  mutants: MutantResult[];
  /** The text of each file that has mutants. */
  sources: Record<string, string>;
  /** The percentage of the checked mutants that were killed; null if none was checked. */
  score: number | null;
  minScore: number;
  shard: { index: number; count: number } | null;
  /** Why the score is partial. */
  stopped: "max-time" | "interrupted" | null;
  out?: WrittenCases;
  exitCode: 0 | 1;
  durationMs: number;
}

/** A suite that fails anyway would kill every mutant. */
export class NotGreenError extends UsageError {
  constructor(readonly report: Report) {
    super(report.faults[0] ?? "The suites have to pass before mutants can be checked against them.");
  }
}

export function isKilled({ status }: MutantResult): boolean {
  return status === "killed" || status === "timeout";
}

export function isSurvivor({ status }: MutantResult): boolean {
  return status === "survived" || status === "unreached";
}
