// A Markdown page as suite text, and the way back.

import type { Page, Range } from "../../suite/model.js";
import type { Line } from "../../suite/syntax.js";
import { Source } from "../../support/source.js";
import type { Row } from "./passages.js";

/** A line for the suite's reader. `implied` is its text, if the page only implies it. */
export type PageLine = Line & { implied?: string };

/** The page with blanks for all that is not suite text, so that every offset stays. */
export function blankOut({ text }: Source, rows: Row[]): Source {
  const blanks = (start: number, end?: number): string => text.slice(start, end).replace(/[^\n]/g, " ");
  const parts = rows.map(({ start, end }, index) => blanks(rows[index - 1]?.end ?? 0, start) + text.slice(start, end));
  return new Source(parts.join("") + blanks(rows.at(-1)?.end ?? 0));
}

/** The lines that take the place of a row's line, with the margin and the comment's marks put back. */
function restore(source: Source, { line, margin, start, end }: Row, lines: string[]): string[] {
  const lineStart = source.lineStart(line);
  const opening = source.text.slice(lineStart, start);
  const closing = source.lineText(line).slice(end - lineStart);
  // A list's bullet is not repeated.
  const further = source.text.slice(lineStart, margin).replace(/[^\s>]/g, " ");
  const behind = (prefix: string, text: string): string => {
    const own = text.slice(Math.min(prefix.length, text.search(/[^ ]|$/)));
    return own === "" ? prefix.trimEnd() : prefix.replace(/>$/, start === end ? "> " : ">") + own;
  };
  const kept = lines.length === 0 && (start > margin || closing !== "") ? [""] : lines;
  const restored = kept.map((text, index) => behind(index === 0 ? opening : further, closing ? text.trimEnd() : text));
  if (closing === "") return restored;
  const blank = /\s*$/.exec(source.text.slice(start, end))?.[0] ?? "";
  return restored.length > 1 ? [...restored, further + closing] : [restored[0] + blank + closing];
}

/** `suites` has the lines of each suite on the page. */
export function pageOf(
  source: Source,
  bare: Source,
  rows: Row[],
  suites: { lines: PageLine[]; shared: Range[] }[],
): Page {
  const rowAt = new Map(rows.map((row) => [row.line, row]));
  return {
    bare,
    restore: (line, lines) => {
      const row = rowAt.get(line);
      return row ? restore(source, row, lines) : lines;
    },
    standalone: (testCase) => {
      const own = suites.find(({ lines }) => lines.some(({ kind, at }) => kind === "case" && at === testCase.at));
      const parts = [...(own?.shared.filter(({ end }) => end <= testCase.at) ?? []), testCase];
      return (own?.lines ?? [])
        .filter(({ at }) => parts.some(({ start, end }) => start <= at && at < end))
        .map(({ implied, start, end }) => {
          const isClosed = bare.text[end - 1] !== source.text[end - 1];
          const text = implied ?? bare.text.slice(start, end);
          return `${isClosed ? text.trimEnd() : text}\n`;
        })
        .join("");
    },
  };
}
