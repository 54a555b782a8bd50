// Public, and so apart from the code, whose declarations need the types of Node.
import type { OptionsOf } from "../options/values.js";
import type { CheckOptions } from "../run/check-options.js";

export interface OneCaseOptions
  extends Omit<OptionsOf<"bisect">, "from" | "to" | "nightly" | "compilers" | "corpora">,
    Pick<CheckOptions, "cwd" | "signal" | "compilers" | "corpora"> {
  /** The case as `file:line`, or a file that has only one case. */
  path: string;
  /** Gets progress and notes, a line at a time. */
  log?(line: string): void;
}
