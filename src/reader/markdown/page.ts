// A Markdown page as suite text, and the way back.

import type { Case, Page, Range } from "../../suite/model.js";
import type { Line } from "../../suite/syntax.js";
import { floorIndex, remember } from "../../support/collections.js";
import { Source } from "../../support/source.js";
import { importsOfAugmented } from "./augmented-modules.js";
import { blanks } from "./dialects.js";
import type { Row } from "./passages.js";

/** A line for the suite's reader. `implied` is its text, if the page only implies it. */
export type PageLine = Line & { implied?: string };

/** The page with blanks for all that is not suite text, so that every offset stays. */
export function blankOut({ text }: Source, rows: Row[]): Source {
  const gap = (index: number): string => blanks(text.slice(rows[index - 1]?.end ?? 0, rows[index]?.start));
  return new Source(
    rows.map(({ start, end }, index) => gap(index) + text.slice(start, end)).join("") + gap(rows.length),
  );
}

/** The lines that take the place of a row's line, with the margin and the comment's marks put back. */
function restore(source: Source, { line, margin, start, end, inDocComment }: Row, lines: string[]): string[] {
  const lineStart = source.lineStart(line);
  const opening = source.text.slice(lineStart, start);
  const closing = source.lineText(line).slice(end - lineStart);
  const further = source.text.slice(lineStart, margin).replace(inDocComment ? /[^\s*]/g : /[^\s>]/g, " ");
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

interface PageSuite {
  lines: PageLine[];
  shared: Range[];
  cases: Case[];
}

/** Finds the lines that a case needs in order to stand alone. */
function lineFinder(suites: PageSuite[]): (testCase: Case) => PageLine[] {
  const owners = new Map(suites.flatMap((suite) => suite.cases.map(({ at }) => [at, suite] as const)));
  const places = new Map<PageSuite, number[]>();
  return (testCase) => {
    const suite = owners.get(testCase.at);
    if (!suite) return [];
    const ats = remember(places, suite, () => suite.lines.map(({ at }) => at));
    return [...suite.shared.filter(({ end }) => end <= testCase.at), testCase].flatMap(({ start, end }) =>
      suite.lines
        .slice(floorIndex(ats, start - 1), floorIndex(ats, end) + 1)
        .filter(({ at }) => start <= at && at < end),
    );
  };
}

export function pageOf(source: Source, bare: Source, rows: Row[], suites: PageSuite[]): Omit<Page, "passedOver"> {
  const rowAt = new Map(rows.map((row) => [row.line, row]));
  const linesOf = lineFinder(suites);
  return {
    bare,
    restore: (line, lines) => {
      const row = rowAt.get(line);
      return row ? restore(source, row, lines) : lines;
    },
    standalone: (testCase) =>
      linesOf(testCase)
        .map(({ implied, start, end }) => {
          const isClosed = bare.text[end - 1] !== source.text[end - 1];
          const text = implied ?? bare.text.slice(start, end);
          return `${isClosed ? text.trimEnd() : text}\n`;
        })
        .concat(importsOfAugmented(testCase).map((line) => `/// TOPLEVEL\n${line}`))
        .join(""),
  };
}
