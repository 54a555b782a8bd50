// A place in a test file that is written anew, and the ways in which it can be.
import type { Range } from "../../suite/model.js";

/** Gives a range of the original, with the sites inside it written. */
export type Copy = (range: Range) => string;

export interface Form {
  /** `left`: the assertion stays as it is, and checks the same. */
  counts: "translated" | "left" | "nothing";
  /** Lines of code and directives. */
  write(copy: Copy): string[];
  /** What must be reported inside it. Each such diagnostic gets a marker. */
  expects?: ExpectedError | "warning";
  /** A warning inside it is what it checks for, so that gets no marker. */
  forbidsWarning?: boolean;
  /** It has a TYPE HERE, which GLOBAL cannot have. */
  needsCase?: boolean;
}

export interface ExpectedError {
  /** Whether an unknown name will do. */
  takesSlips: boolean;
  /** What each error must be, in order: a code, or a part of its message. */
  details?: (number | string)[];
}

export interface Site extends Range {
  /** Each is at least as strict as the original. The first that holds is taken, or else the first. */
  forms: Form[];
  /** Why it is refused if no form can be used. */
  obstacle?: string;
  /** `expression`: it is the body of an arrow function or an `if`. `inline`: its text just takes the range's place. */
  stands: "statement" | "expression" | "inline";
  /** The statement before it has no semicolon. */
  followsOpen?: boolean;
  /** A `declare global` or `declare module`. */
  isAmbient?: boolean;
  /** How many assertions it has. */
  weight?: number;
}

export interface Refusal {
  /** In the original. */
  at: number;
  reason: string;
}

export function translated(write: Form["write"], more: Partial<Form> = {}): Form {
  return { counts: "translated", write, ...more };
}

export function asItIs(range: Range, counts: Form["counts"] = "left"): Form {
  return { counts, write: (copy) => [copy(range)] };
}
