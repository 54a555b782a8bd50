// Public, and so apart from the code, whose declarations need the types of Node.
import type { CheckOptions } from "../run/check-options.js";

type Shared =
  | "cwd"
  | "signal"
  | "noRun"
  | "allowWarnings"
  | "strict"
  | "isolate"
  | "runExternalCode"
  | "tsconfig"
  | "transformer"
  | "compilers"
  | "define"
  | "setup"
  | "cache"
  | "timeout"
  | "jobs";

export interface OneCaseOptions extends Pick<CheckOptions, Shared> {
  /** `file:line`, or a file that has only one case. */
  path: string;
  /** Gets progress and notes, a line at a time. */
  log?(line: string): void;
}
