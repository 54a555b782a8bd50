// A place in a test file that is written anew, and the ways in which it can be.
import type { Range } from "../../suite/model.js";

/** Gives a range of the original, with the sites inside it written. */
export type Copy = (range: Range) => string;

/** A line that checks what the assertion below it takes for granted. Of those with one `key`, the first is enough. */
export interface Guard {
  text: string;
  key: string | undefined;
}

export type Line = string | Guard;

export interface Form {
  /** How the assertion is counted. With `left`, it stays as it is and checks the same. */
  counts: "translated" | "left" | "nothing";
  /** Writes the form's lines of code and directives. */
  write(copy: Copy): Line[];
  /** The errors that must be reported inside it. Each gets a marker. */
  expects?: ExpectedError;
  /** The end of its text, at whose start a warning must be reported. */
  warnsOf?: string;
  /** A warning inside it is what it checks for, so that gets no marker. */
  forbidsWarning?: boolean;
  /** Whether the form has a TYPE HERE, which GLOBAL cannot have. */
  needsCase?: boolean;
  /** What takes the form's place in GLOBAL. */
  inShared?: Form;
  /** Whether the form relies on STRICT to reject `any` and `never`. */
  isStrict?: boolean;
  /** The declarations that the form needs in GLOBAL. */
  helpers?: string[];
}

/** A code, a part of the message, or a pattern for it. */
export type Detail = number | string | RegExp;

export interface ExpectedError {
  /** The codes that will do, the likeliest first. Without them, any error but one of syntax will. */
  codes?: readonly number[];
  /** What each error must be, in order. */
  details?: Detail[];
  /** Whether the error must be at its place, so that the same error elsewhere on its line, as in an operand, will not do. */
  isPinned?: boolean;
}

export interface Site extends Range {
  /** Each rejects whatever the original does. The first that holds is taken, or else the first. */
  forms: Form[];
  /** Why the assertion is refused if no form can be used. */
  obstacle?: string;
  /**
   * How the assertion stands. As an `expression`, it is the body of an arrow function or an `if`. If `inline`, its text
   * just takes the range's place.
   */
  stands: "statement" | "expression" | "inline";
  /** Whether the statement before the site has no semicolon. */
  followsOpen?: boolean;
  /** A `declare global` or `declare module`. */
  isAmbient?: boolean;
  /** How many assertions the site has, if not one. */
  weight?: number;
}

export interface Refusal {
  /** The refusal's offset in the original. */
  at: number;
  reason: string;
}

export function translated(write: Form["write"], more: Partial<Form> = {}): Form {
  return { counts: "translated", write, ...more };
}

export function asItIs(range: Range, counts: Form["counts"] = "left"): Form {
  return { counts, write: (copy) => [copy(range)] };
}

/** GLOBAL has no markers. */
export function sharedForm(form: Form): Form | undefined {
  return form.expects || form.warnsOf || form.needsCase || form.forbidsWarning ? form.inShared : form;
}

/** With lines before its own. */
export function preceded(form: Form, lines: Form["write"], more: Partial<Form> = {}): Form {
  const inShared = form.inShared && preceded(form.inShared, lines, more);
  return { ...form, ...more, inShared, write: (copy) => [...lines(copy), ...form.write(copy)] };
}

/** The assertions that overlap a range. */
export function assertionsIn(sites: Site[], { start, end }: Range): Site[] {
  return sites.filter((site) => site.weight !== 0 && site.start < end && start < site.end);
}
