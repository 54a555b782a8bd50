import type { Range } from "../../../suite/model.js";
import { applyEdits } from "../../../support/edits.js";
import type { Random } from "./random.js";

/** The range is replaced by `text`. */
export interface Change extends Range {
  text: string;
}

/** What can be taken from one piece of code and put into another of the same language. */
export interface Donations {
  /** The statements that need no name of their surroundings. */
  statements: string[];
  expressions: { text: string; sort: string }[];
}

/** A piece of code that has been read, so that it can be changed many times. */
export interface Changeable {
  donations: Donations;
  /** Draws a change, or gives undefined if the kind that was drawn has no place here. */
  draw(random: Random, donor: Donations): Change | undefined;
}

export function overlaps(a: Range, b: Range): boolean {
  return a.start <= b.end && b.start <= a.end;
}

/** The changes do not overlap. */
export function changed(text: string, changes: Change[]): string {
  return applyEdits(
    text,
    changes.map(({ start, end, text }) => [start, end, text]),
  );
}

/** Gives the place of each change's text once all are made. */
export function placesAfter(changes: Change[]): Range[] {
  let shift = 0;
  return changes
    .toSorted((a, b) => a.start - b.start)
    .map(({ start, end, text }) => {
      const place = { start: start + shift, end: start + shift + text.length };
      shift += text.length - (end - start);
      return place;
    });
}

/** Operators that can take each other's place in most languages. */
export const OPERATOR_GROUPS = [
  ["+", "-", "*", "/", "%"],
  ["<", "<=", ">", ">="],
  ["+=", "-=", "*=", "/=", "%="],
  ["&", "|", "^", "<<", ">>"],
  ["&&", "||"],
  ["==", "!="],
  ["++", "--"],
];

export const NUMBERS = ["0", "1", "2", "3", "7", "10", "255", "256", "0.5", "2.5", "2147483647", "4294967296"];
