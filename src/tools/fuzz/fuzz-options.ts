// Public, and so apart from the code, whose declarations need the types of Node.
import type { OptionsOf } from "../../options/values.js";
import type { CheckOptions } from "../../run/check-options.js";

/** These count the characters of a module's or a transformer's code that have run, those of its packages included. */
export interface Reached {
  bySeeds: number;
  byNow: number;
}

export interface FuzzProgress {
  mutants: number;
  finds: number;
  /** How much of the compiler's code has been reached, if the search is guided by coverage. */
  reached?: Reached;
}

/** After `maxTime`, or when `signal` is aborted, the result is what has been found by then. */
export interface FuzzOptions
  extends Omit<OptionsOf<"fuzz">, "compilers" | "corpora">,
    Pick<CheckOptions, "cwd" | "signal" | "compilers" | "corpora"> {
  /** Gets notes, a line at a time. */
  log?(line: string): void;
  onProgress?(progress: FuzzProgress): void;
}

export interface Find {
  kind: "crash" | "hang" | "unparsable output" | "disagreement";
  title: string;
  /** The case, as `file:line`, or the source file that it comes from. */
  seed: string;
  /** How many other mutants were taken to have the same cause. */
  duplicates: number;
  /** Whether the seed has the fault as it is, so that `check` shows it too. */
  isInSeed: boolean;
  /** Whether the find has shown again alone. The search may have been stopped first, or a crash or a hang may be flaky. */
  isConfirmed: boolean;
  /** The find as a `bug` case that stands alone. */
  text: string;
}

export interface Fuzzing {
  finds: Find[];
  /** The `bug` cases among the seeds that still show a fault, each with the mutants that were taken to have its cause. */
  known: Pick<Find, "kind" | "title" | "seed" | "duplicates">[];
  /** The finds' cases as one suite; empty without any. */
  suite: string;
  /** The seed number. With it and `runs: mutants`, the search can be repeated. */
  seed: number;
  mutants: number;
  /** So many mutants compiled on the reference. */
  compiled: number;
  /** So many mutants were run in at least one way. */
  ran: number;
  /** So many mutants had their ways compared: by their runs, if AGREE names one. */
  compared: number;
  /** How much of the compiler's code was reached, if the search was guided by coverage. */
  reached?: Reached;
  /** The command ends with this status. It is 3 if `out` could not be written, or if no runs were compared though AGREE asks for that. */
  exitCode: 0 | 1 | 3;
  /** Why `out` could not be written. */
  writeError?: string;
}
