import { indentOf } from "../../suite/expected-text.js";
import type { Range } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import type { Source } from "../../support/source.js";
import type { LineEdits } from "./edits.js";

interface LineChange {
  /** Counted from the start of the line. */
  splices: (Range & { text: string })[];
  above: string[];
  behind: string[];
}

/** Gathers small changes. One that crosses the end of a line puts its text on the first. */
export class LineChanges {
  readonly #lines = new Map<number, LineChange>();

  constructor(private readonly source: Source) {}

  replace({ start, end }: Range, text: string): void {
    const { line, column } = this.source.position(start);
    const next = this.source.lineStart(line + 1);
    this.#of(line).splices.push({ start: column - 1, end: column - 1 + Math.min(end, next - 1) - start, text });
    const indent = indentOf(this.source.lineText(line)).length;
    if (end >= next)
      this.replace(
        { start: Math.min(end, next + Math.min(indent, indentOf(this.source.lineText(line + 1)).length)), end },
        "",
      );
  }

  /** With the space that it leaves behind. */
  remove({ start, end }: Range): void {
    const { text } = this.source;
    const lineStart = start - this.source.position(start).column + 1;
    if (text.slice(end, text.indexOf("\n", end)).trim() === "") {
      this.replace({ start: lineStart + text.slice(lineStart, start).trimEnd().length, end }, "");
      return;
    }
    const stop = text.charAt(end) === " " ? end + 1 : end;
    const joins = /[\p{ID_Continue}$]{2}|([+\-/])\1/u.test(text.charAt(start - 1) + text.charAt(stop));
    this.replace({ start, end: stop }, joins ? " " : "");
  }

  add(line: number, where: "above" | "behind", text: string): void {
    this.#of(line)[where].push(text);
  }

  writeTo(edits: LineEdits): void {
    for (const [line, { splices, above, behind }] of this.#lines) {
      const old = this.source.lineText(line);
      let text = "";
      let from = 0;
      for (const splice of splices.sort((a, b) => a.start - b.start || a.end - b.end)) {
        text += old.slice(from, Math.max(from, splice.start)) + splice.text;
        from = Math.max(from, splice.end);
      }
      text += old.slice(from);
      if (text !== old && old === old.trimEnd()) text = text.trimEnd();
      const kept = text.trim() === "" ? [] : [[text, ...behind].join(" ")];
      edits.set(line, [...above.map((marker) => indentOf(old) + marker), ...kept]);
    }
  }

  #of(line: number): LineChange {
    return remember(this.#lines, line, () => ({ splices: [], above: [], behind: [] }));
  }
}
