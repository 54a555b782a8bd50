import { applyEdits } from "../../../support/edits.js";

/** One small change to a type: the range from `start` to `end` is replaced. */
export interface Change {
  kind: string;
  /** The change in words, such as `parameter path becomes any`. */
  description: string;
  start: number;
  end: number;
  replacement: string;
}

export interface Mutant extends Change {
  /** The id is the same in every shard. */
  id: string;
  /** The absolute path of the changed file. */
  file: string;
  /** The whole file, unchanged. */
  source: string;
  /** The declaration or member that it belongs to, such as `Options.retries`. */
  member: string;
}

/** A case that may pin a member. It has yet to be verified. */
export interface PinCase {
  file: string;
  member: string;
  /** Whether the case is about the member itself. If not, it spells out another member, which is all that shows this one to a user. */
  isDirect: boolean;
  text: string;
}

export function mutatedText({ source, start, end, replacement }: Mutant): string {
  return applyEdits(source, [[start, end, replacement]]);
}
