import type { Case, Page, Suite } from "../../suite/model.js";
import type { Complain, Line } from "../../suite/syntax.js";
import { floorIndex } from "../../support/collections.js";
import type { Source } from "../../support/source.js";
import { buildSuite, linesOf, normalSource } from "../parse.js";
import { withAugmentedModules } from "./augmented-modules.js";
import { mayHideBlocks } from "./dialects.js";
import { blankOut, pageOf } from "./page.js";
import { PageCases } from "./page-cases.js";
import { type Passage, passagesOf } from "./passages.js";

export interface ReadPage {
  suite: Suite & { page: Page };
  /** The block of each case that is a block, and not part of a suite in one. */
  blocks: Map<Case, Passage>;
}

/** The lines of a passage, without their margins. It is read alone, so that nothing runs on into the next. */
function read(bare: Source, { rows }: Passage, macros: Set<string>): Line[] {
  const [first, last] = [rows[0], rows.at(-1)];
  if (!first || !last) return [];
  const lines = linesOf(bare.text, bare.lineStart(first.line), bare.lineStart(last.line + 1), macros);
  for (const line of lines) line.start = rows[bare.position(line.start).line - first.line]?.margin ?? line.start;
  return lines;
}

/** The suite that the passages of a file make. Every offset is one into the file. */
export function readPassages(
  source: Source,
  find: (complain: Complain) => Passage[],
  allowsFile: (name: string) => boolean,
): ReadPage {
  const errors: Suite["errors"] = [];
  const complain: Complain = (at, message) => void errors.push({ at, message });
  const passages = find(complain);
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
  const starts = passages.map(({ start }) => start);
  const headingAt = (at: number): string | null => passages[floorIndex(starts, at)]?.heading ?? null;
  const cases = suites
    .flatMap((suite) => suite.cases)
    .sort((a, b) => a.at - b.at)
    .map((testCase, index) => {
      const end = Math.min(testCase.end, (sorted.ends.get(testCase.at) ?? testCase.end) + 1);
      const start = source.lineStart(testCase.line);
      return { ...withAugmentedModules(testCase), index, start, end, title: testCase.title ?? headingAt(start) };
    });
  const passedOver = {
    blocks: passages.filter(({ kind, extension }) => kind === "foreign" && extension).length,
    directives: sorted.passedOver,
    unread: passages.filter(({ isUnread }) => isUnread).length,
  };
  const suite = {
    source,
    cases,
    shared: [],
    macros: new Map(),
    comments: suites.flatMap((suite) => suite.comments).sort((a, b) => a.at - b.at),
    errors: [...errors, ...suites.flatMap((suite) => suite.errors)].sort((a, b) => a.at - b.at),
    page: { ...pageOf(source, bare, rows, suites), passedOver },
  };
  const blocks = new Map<Case, Passage>();
  for (const testCase of cases) {
    const block = sorted.blocks.get(testCase.at);
    if (block) blocks.set(testCase, block);
  }
  return { suite, blocks };
}

/** The blocks of JavaScript or TypeScript that only a site's own dialect shows as code. */
function hiddenBlocks(source: Source, seen: Passage[]): number {
  if (!mayHideBlocks(source.text)) return 0;
  const count = (passages: Passage[]): number => passages.filter(({ extension }) => extension).length;
  return Math.max(0, count(passagesOf(source, "sites", () => {})) - count(seen));
}

/** As `parseText`, for a Markdown page. */
export function parseMarkdown(text: string, allowsFile: (name: string) => boolean): Suite {
  const source = normalSource(text);
  let passages: Passage[] = [];
  const find = (complain: Complain): Passage[] => {
    passages = passagesOf(source, "commonmark", complain);
    return passages;
  };
  const { suite } = readPassages(source, find, allowsFile);
  suite.page.passedOver.blocks += hiddenBlocks(source, passages);
  return suite;
}
