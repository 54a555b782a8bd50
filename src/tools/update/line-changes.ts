import { indentOf } from "../../suite/expected-text.js";
import type { Range } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import type { Source } from "../../support/source.js";
import type { LineEdits } from "./edits.js";

interface LineChange {
  /** The line's splices, which are counted from its start. */
  splices: (Range & { text: string })[];
  above: string[];
  behind: string[];
  below: string[];
}

/** Gathers small changes. One that crosses the end of a line puts its text on the first. */
export class LineChanges {
  readonly #lines = new Map<number, LineChange>();

  constructor(private readonly source: Source) {}

  replace(range: Range, text: string): void {
    const { end } = range;
    for (let { start } = range, by = text; ; by = "") {
      const { line, column } = this.source.position(start);
      const next = this.source.lineStart(line + 1);
      this.#of(line).splices.push({ start: column - 1, end: column - 1 + Math.min(end, next - 1) - start, text: by });
      if (end < next) return;
      const indents = [line, line + 1].map((each) => indentOf(this.source.lineText(each)).length);
      start = Math.min(end, next + Math.min(...indents));
    }
  }

  add(line: number, where: "above" | "behind" | "below", text: string): void {
    this.#of(line)[where].push(text);
  }

  writeTo(edits: LineEdits): void {
    for (const [line, { splices, above, behind, below }] of this.#lines) {
      const old = this.source.lineText(line);
      let text = "";
      let from = 0;
      for (const splice of splices.sort((a, b) => a.start - b.start || a.end - b.end)) {
        text += old.slice(from, Math.max(from, splice.start)) + splice.text;
        from = Math.max(from, splice.end);
      }
      text += old.slice(from);
      if (text !== old && old === old.trimEnd()) text = text.trimEnd();
      const kept = text !== old && text.trim() === "" ? [] : [[text, ...behind].join(" ")];
      const indented = (markers: string[]): string[] => markers.map((marker) => /^[ \t]*/.exec(old)?.[0] + marker);
      edits.set(line, [...indented(above), ...kept, ...indented(below)]);
    }
  }

  #of(line: number): LineChange {
    return remember(this.#lines, line, () => ({ splices: [], above: [], behind: [], below: [] }));
  }
}
