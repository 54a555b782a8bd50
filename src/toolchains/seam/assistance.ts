// What an editor can ask a toolchain about a place in a case. Kinds are numbered as in the Language Server Protocol,
// and all documentation is Markdown.
import type { Range } from "../../suite/model.js";
import type { Position } from "../../support/source.js";

export interface Completion {
  label: string;
  kind: number | undefined;
  sortText?: string;
  filterText?: string;
  /** What is inserted, and what it replaces if that is not the word at the cursor. */
  text: string;
  range?: Range;
  isDeprecated: boolean;
  /** The module that it would be imported from. */
  source?: string;
  /** For asking its details. */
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
  /** For `details`: that of a completion at the same place. */
  key?: unknown;
  /** For `rename`. */
  newName?: string;
  /** For `fixes`: the error that starts at the place. */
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
  /** A string says why it cannot be done. */
  rename: Edit<Changed>[] | string;
  fixes: { title: string; edits: Edit<Changed>[] }[];
  /** All of GLOBAL's, or all of the case's. */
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
