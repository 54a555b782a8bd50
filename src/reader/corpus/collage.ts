// The text behind the cases of a corpus: their directives and their sources, one after the other. An offset into it is
// an offset like any other suite's, but its position is the real one.
import { floorIndex } from "../../support/collections.js";
import { type Position, Source } from "../../support/source.js";

export const LINE_BREAK = /\r\n?|\n/g;

export interface Stretch {
  text: string;
  /** The name of the file that it stands in, unless that is the test's own. */
  file?: string;
  /** The line at which it starts there. */
  line: number;
  /** Whether the stretch is of directives. They stand in no file, so all their offsets lead to the start of that one line. */
  isDirectives?: boolean;
}

export class Collage extends Source {
  /** The offset of each stretch. A line end follows each, so that the end of one is never the start of the next. */
  readonly starts: number[] = [];

  constructor(private readonly stretches: Stretch[]) {
    super(stretches.map(({ text }) => `${text}\n`).join(""), LINE_BREAK);
    let start = 0;
    for (const { text } of stretches) {
      this.starts.push(start);
      start += text.length + 1;
    }
  }

  override position(offset: number): Position {
    const index = floorIndex(this.starts, offset);
    const { file, line = 1, isDirectives } = this.stretches[index] ?? {};
    if (isDirectives) return { line, column: 1 };
    const own = this.positionFrom(this.starts[index] ?? 0, offset);
    return { ...(file !== undefined && { file }), line: line + own.line - 1, column: own.column };
  }

  /** The position in the stretch that begins at `start`. No editor counts a byte-order mark as a column. */
  positionFrom(start: number, offset: number): Position {
    const line = this.rowOf(offset) - this.rowOf(start) + 1;
    const { column } = super.position(offset);
    return { line, column: line === 1 && column > 1 && this.text[start] === "\ufeff" ? column - 1 : column };
  }
}
