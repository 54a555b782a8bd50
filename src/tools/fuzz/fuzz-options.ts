// Public, and so apart from the code, whose declarations need the types of Node.
import type { OptionsOf } from "../../options/values.js";
import type { CheckOptions } from "../../run/check-options.js";

export interface FuzzProgress {
  mutants: number;
  finds: number;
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
  /** A `bug` case that stands alone. */
  text: string;
}

export interface Fuzzing {
  finds: Find[];
  /** The finds' cases as one suite; empty without any. */
  suite: string;
  /** With it and `runs: mutants`, the search can be repeated. */
  seed: number;
  mutants: number;
  /** Those of them that compiled on the reference. */
  compiled: number;
  /** Why `out` could not be written. */
  writeError?: string;
}
