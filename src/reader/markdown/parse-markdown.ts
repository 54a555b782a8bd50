import type { Suite } from "../../suite/model.js";
import type { Complain, Line } from "../../suite/syntax.js";
import type { Source } from "../../support/source.js";
import { buildSuite, linesOf, normalSource } from "../parse.js";
import { blankOut, pageOf } from "./page.js";
import { PageCases } from "./page-cases.js";
import { type Passage, passagesOf } from "./passages.js";

/** The lines of a passage, without their margins. It is read alone, so that nothing runs on into the next. */
function read(bare: Source, { rows }: Passage, macros: Set<string>): Line[] {
  const [first, last] = [rows[0], rows.at(-1)];
  if (!first || !last) return [];
  const lines = linesOf(bare.text, bare.lineStart(first.line), bare.lineStart(last.line + 1), macros);
  for (const line of lines) line.start = rows[bare.position(line.start).line - first.line]?.margin ?? line.start;
  return lines;
}

/** As `parseText`, for a Markdown page. Every offset is one into the page. */
export function parseMarkdown(text: string, allowsFile: (name: string) => boolean): Suite {
  const source = normalSource(text);
  const errors: Suite["errors"] = [];
  const complain: Complain = (at, message) => void errors.push({ at, message });
  const passages = passagesOf(source, complain);
  const rows = passages.flatMap((passage) => passage.rows);
  const bare = blankOut(source, rows);
  const sorted = new PageCases(
    passages.map((passage) => ({ ...passage, read: (macros) => read(bare, passage, macros) })),
    complain,
  );
  const suites = [sorted.lines, ...sorted.suites].map((lines) => {
    const end = lines === sorted.lines ? bare.text.length : (lines.at(-1)?.end ?? 0) + 1;
    return { ...buildSuite(bare, lines, end, allowsFile), lines };
  });
  const headingAt = (at: number): string | null => passages.findLast(({ start }) => start <= at)?.heading ?? null;
  const cases = suites
    .flatMap((suite) => suite.cases)
    .sort((a, b) => a.at - b.at)
    .map((testCase, index) => {
      const end = Math.min(testCase.end, (sorted.ends.get(testCase.at) ?? testCase.end) + 1);
      const start = source.lineStart(testCase.line);
      return { ...testCase, index, start, end, title: testCase.title ?? headingAt(start) };
    });
  return {
    source,
    cases,
    shared: [],
    macros: new Map(),
    comments: suites.flatMap((suite) => suite.comments).sort((a, b) => a.at - b.at),
    errors: [...errors, ...suites.flatMap((suite) => suite.errors)].sort((a, b) => a.at - b.at),
    page: pageOf(source, bare, rows, suites),
  };
}
