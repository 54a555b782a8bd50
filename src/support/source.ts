import { floorIndex } from "./collections.js";

/** 1-based, in UTF-16 units. */
export interface Position {
  /** The file that holds the place, if that is another than the text's own, as a corpus can have it. */
  file?: string;
  line: number;
  column: number;
}

/** Text with a line index. */
export class Source {
  readonly #starts: number[] = [0];

  constructor(
    readonly text: string,
    lineBreak = /\n/g,
  ) {
    for (const match of text.matchAll(lineBreak)) this.#starts.push(match.index + match[0].length);
  }

  /** With lines counted as the compiler counts them. */
  static ofCode(text: string): Source {
    return new Source(text, /\r\n|[\r\n\u2028\u2029]/g);
  }

  position(offset: number): Position {
    const index = floorIndex(this.#starts, offset);
    return { line: index + 1, column: offset - (this.#starts[index] ?? 0) + 1 };
  }

  /** The line of the text itself, even where `position` leads to another file's. */
  rowOf(offset: number): number {
    return floorIndex(this.#starts, offset) + 1;
  }

  lineStart(line: number): number {
    return this.#starts[line - 1] ?? this.text.length;
  }

  lineText(line: number): string {
    return this.text.slice(this.lineStart(line), (this.#starts[line] ?? this.text.length + 1) - 1);
  }
}
