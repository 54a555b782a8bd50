// What an editor can ask a toolchain about a place in a case. Kinds are numbered as in the Language Server Protocol.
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
}

export interface Signatures {
  signatures: { label: string; documentation?: string; parameters: { label: string }[] }[];
  activeSignature: number;
  activeParameter: number;
}

/** `Place` is how a definition is given. Ranges are offsets into the text that was asked about. */
export interface Answers<Place> {
  hover: { markdown: string; range: Range | undefined } | null;
  completion: Completion[];
  signatures: Signatures | null;
  definition: Place[];
}

export interface FilePlace {
  file: string;
  start: Position;
  end: Position;
}

/** A definition is in the suite, or in a file on disk. */
export type Assistance = Answers<Range | FilePlace>;

export type Topic = keyof Assistance;
