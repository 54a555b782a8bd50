// What an editor can ask a toolchain about a place in a case. Kinds are numbered as in the Language Server Protocol,
// and all documentation is Markdown.
import type { Range } from "../../suite/model.js";
import type { Position } from "../../support/source.js";

export interface Completion {
  label: string;
  kind: number | undefined;
  sortText?: string;
  filterText?: string;
  /** The completion inserts `text` in place of `range`, or else of the word at the cursor. */
  text: string;
  range?: Range;
  isDeprecated: boolean;
  /** The module that the completion would be imported from. */
  source?: string;
  /** A question for the completion's details hands this key back. */
  key: unknown;
}

export interface Signatures {
  signatures: { label: string; documentation?: string; parameters: { label: string; documentation?: string }[] }[];
  activeSignature: number;
  activeParameter: number;
}

export interface Hint {
  at: number;
  label: string;
  kind: "type" | "parameter";
}

export type Edit<Place = Range> = Place & { text: string };

/** What a question has besides its place. */
export interface Particulars {
  /** A question for `details` has the key of a completion at the same place. */
  key?: unknown;
  /** A `rename` has the name to change to. */
  newName?: string;
  /** A question for `fixes` has the error that starts at the place. */
  error?: { code: number; length: number; message: string };
}

/** Ranges are offsets into the text that was asked about. `Found` is how a place is given, and `Changed` an edit's. */
export interface Answers<Found, Changed> {
  hover: { markdown: string; range: Range | undefined } | null;
  completion: Completion[];
  details: { signature: string; documentation: string; edits: Edit<Changed>[] } | null;
  signatures: Signatures | null;
  definition: Found[];
  references: Found[];
  highlights: (Range & { isWrite: boolean })[];
  /** A string says why the name cannot be changed. */
  rename: Edit<Changed>[] | string;
  fixes: { title: string; edits: Edit<Changed>[] }[];
  /** The hints are all those of GLOBAL, or all those of the case. */
  hints: Hint[];
}

export interface FilePlace {
  file: string;
  start: Position;
  end: Position;
}

/** What is found is in the suite, or in a file on disk. Only the suite is changed. */
export type Assistance = Answers<Range | FilePlace, Range>;

export type Topic = keyof Assistance;

export type Question<About extends Topic = Topic> = Particulars & { topic: About; at: number };

/** A word that OPTIONS takes. */
export interface CompilerFlag {
  name: string;
  help: string;
  values: string[];
}
