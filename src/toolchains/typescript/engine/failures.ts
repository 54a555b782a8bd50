// Tells a compiler's own breakdown from the other reasons for which it gives no answer.
import { CompilerFailure } from "../../../verdict/evidence.js";

/** The work has ended for a reason outside the compiler: a kill, a limit of memory, or a decision of ours. */
export class OutsideFailure extends CompilerFailure {
  constructor(
    message: string,
    detail = "",
    /** Whether something other than the runner has killed the compiler's process. */
    readonly isKill = false,
  ) {
    super("compiler-crash", message, detail);
  }
}

export function isBreakdown(failure: CompilerFailure): boolean {
  return failure.kind !== "timeout" && !(failure instanceof OutsideFailure);
}
