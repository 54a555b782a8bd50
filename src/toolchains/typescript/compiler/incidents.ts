import type { CompilerFailure } from "../../../verdict/evidence.js";
import type { Engine } from "../engine/engine.js";
import { isBreakdown } from "../engine/failures.js";

/** Keeps the failures of a compiler that no case has repeated, so that a second try does not erase them. */
export class Incidents {
  /** The engines that have done their last work well, and wait for more. */
  readonly idle = new Set<Engine>();
  #unclaimed: CompilerFailure | undefined;
  #note = (_text: string): void => {};

  /** Starts a run, whose user gets the notes. */
  reportTo(note: (text: string) => void): void {
    if (note !== this.#note) this.#unclaimed = undefined;
    this.#note = note;
  }

  /** Takes the failure of work that has succeeded when it was done again. */
  record(failure: CompilerFailure): void {
    if (isBreakdown(failure)) this.#unclaimed ??= failure;
    const what = failure.kind === "timeout" ? "A program of several cases took too long." : failure.message;
    this.#note(`${what} The work was done again, and that did not recur.`);
  }

  /** Gives a breakdown outside the cases' own programs, once. The cases that are being compiled answer for it. */
  claim(): CompilerFailure | undefined {
    for (const engine of this.idle)
      if (engine.failure && this.idle.delete(engine) && isBreakdown(engine.failure)) this.#unclaimed ??= engine.failure;
    const claimed = this.#unclaimed;
    this.#unclaimed = undefined;
    return claimed;
  }
}
