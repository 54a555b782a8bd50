import { floorIndex } from "../support/collections.js";
import type { Position, Source } from "../support/source.js";

export type Relation = "subtype" | "not-subtype" | "equals" | "not-equals" | "matches";

export interface TypeLine {
  kind: "line";
  relation: Relation;
  actual: Code;
  expected: Code;
}

/** `TYPE HERE` */
export interface TypeMarker {
  kind: "marker";
  relation: Relation;
  /** The expected type, which is empty if none is written yet. */
  expected: Code;
  /** Where the type is written, or would be; null in a macro, and after a relation's name. */
  slot: { start: number; end: number } | null;
}

/** A marker stands before an error, is a TO HERE, or marks the line that it ends. */
export type MarkerKind = "start" | "end" | "line";

/**
 * A run of code and where it stands in the suite.
 * - `written`: the user's own characters, starting at `origin`.
 * - `expanded`: made by the TYPE, the macro or the FILE … FROM at `origin`.
 * - `generated`: made by the assembler; `origin` is the nearest place that the user wrote.
 */
export interface Piece {
  kind: "written" | "expanded" | "generated";
  text: string;
  origin: number;
  /** Where expanded text is written in a macro's body. */
  inBody?: number;
  /** The text of a FILE … FROM stands in that file, at `start`. */
  onDisk?: { name: string; source: Source; start: number };
  /** The piece is a whole source of a corpus, in which nothing is a directive, and nothing is moved. */
  isVerbatim?: boolean;
  /** The piece is the blank that a marker in a macro's body has left. */
  marker?: MarkerKind;
  /** The assertion whose place the piece only holds. */
  assertion?: TypeLine | TypeMarker;
}

export type Code = Piece[];

export function written(text: string, origin: number): Piece {
  return { kind: "written", text, origin };
}

export function expanded(text: string, origin: number): Piece {
  return { kind: "expanded", text, origin };
}

export function generated(text: string, origin: number): Piece {
  return { kind: "generated", text, origin };
}

/** Where its text stands in the suite, if it does. */
export function writtenAt({ kind, origin, inBody }: Piece): number | undefined {
  return kind === "written" ? origin : inBody;
}

/** With the operands of its type assertions. */
export function allPieces(code: Code): Code {
  return code.flatMap((piece) => {
    const { assertion } = piece;
    return [piece, ...(assertion?.kind === "line" ? assertion.actual : []), ...(assertion?.expected ?? [])];
  });
}

export function textOf(code: Code): string {
  let text = "";
  for (const piece of code) text += piece.text;
  return text;
}

export function append(code: Code, piece: Piece): void {
  const last = code.at(-1);
  if (last?.kind === "written" && piece.kind === "written" && last.origin + last.text.length === piece.origin) {
    code[code.length - 1] = written(last.text + piece.text, last.origin);
  } else if (piece.text !== "") {
    code.push(piece);
  }
}

/** The offset after the white space and comments at `from`. TypeScript's `/// <…>` lines are not comments. */
export function skipComments(text: string, from: number): number {
  const trivia = /\s+|\/\/(?!\/\s*<)[^\n]*|\/\*[\s\S]*?\*\//y;
  let offset = from;
  for (trivia.lastIndex = from; trivia.test(text); ) offset = trivia.lastIndex;
  return offset;
}

/** Code as one text, with the way back from its offsets to the suite. */
export class MappedText {
  readonly text: string;
  readonly #starts: number[] = [];

  constructor(readonly code: Code) {
    let text = "";
    for (const piece of code) {
      this.#starts.push(text.length);
      text += piece.text;
    }
    this.text = text;
  }

  /** The place in the suite of the character at `offset`, and how many characters from there on are the user's. */
  locate(offset: number): { origin: number; kind: Piece["kind"]; room: number } {
    const index = floorIndex(this.#starts, offset);
    const piece = this.code[index] ?? generated("", 0);
    if (piece.kind !== "written") return { origin: piece.origin, kind: piece.kind, room: 0 };
    const inner = offset - (this.#starts[index] ?? 0);
    return { origin: piece.origin + inner, kind: piece.kind, room: piece.text.length - inner };
  }

  /** Whether it is a source of a corpus, where even the blanks at the end have places of their own. */
  get isVerbatim(): boolean {
    return this.code[0]?.isVerbatim === true;
  }

  /** The real place of the character at `offset`, if it comes from a FILE … FROM. */
  placeOnDisk(offset: number): (Position & { file: string }) | undefined {
    const index = floorIndex(this.#starts, offset);
    const { name, source, start = 0 } = this.code[index]?.onDisk ?? {};
    if (name === undefined || !source) return undefined;
    const { line, column } = source.position(start + offset - (this.#starts[index] ?? 0));
    // No editor counts a byte-order mark as a column.
    return { file: name, line, column: line === 1 && column > 1 && source.text[0] === "\ufeff" ? column - 1 : column };
  }

  /** Where in the suite a span ends; undefined if the user has not written its last character. */
  endOf(start: number, length: number): number | undefined {
    const { origin, kind } = this.locate(length === 0 ? start : start + length - 1);
    return kind === "written" ? origin + Math.min(1, length) : undefined;
  }

  /** The offset of what the user wrote at `origin`, or just before it; undefined if that is not in this text. */
  offsetOf(origin: number): number | undefined {
    const holds = (slack: number) => (piece: Piece) =>
      piece.kind === "written" && piece.origin <= origin && origin < piece.origin + piece.text.length + slack;
    const inside = this.code.findIndex(holds(0));
    const index = inside >= 0 ? inside : this.code.findIndex(holds(1));
    const piece = this.code[index];
    return piece && (this.#starts[index] ?? 0) + origin - piece.origin;
  }

  /** The pieces that hold the place of a type assertion, with their offsets. */
  assertions(): { piece: Piece; assertion: TypeLine | TypeMarker; offset: number }[] {
    if (!this.code.some(({ assertion }) => assertion)) return [];
    return this.code.flatMap((piece, index) =>
      piece.assertion ? { piece, assertion: piece.assertion, offset: this.#starts[index] ?? 0 } : [],
    );
  }

  /** The place just after the last character that is not blank. A compiler's "end of file" is shown there. */
  endOrigin(fallback: number): number {
    const length = this.text.trimEnd().length;
    if (length === 0) return fallback;
    const { origin, kind } = this.locate(length - 1);
    return kind === "written" ? origin + 1 : origin;
  }

  slice(start: number, end: number = this.text.length): Code {
    const code: Code = [];
    for (let index = floorIndex(this.#starts, start); ; index++) {
      const piece = this.code[index];
      const pieceStart = this.#starts[index] ?? end;
      if (!piece || pieceStart >= end) return code;
      const skipped = Math.max(0, start - pieceStart);
      const origin = piece.kind === "written" ? piece.origin + skipped : piece.origin;
      const inBody = piece.inBody === undefined ? undefined : { inBody: piece.inBody + skipped };
      const onDisk = piece.onDisk && { onDisk: { ...piece.onDisk, start: piece.onDisk.start + skipped } };
      append(code, { ...piece, text: piece.text.slice(skipped, end - pieceStart), origin, ...inBody, ...onDisk });
    }
  }
}
