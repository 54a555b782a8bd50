// Moves V8's counts from a text as it ran to the text that it was made from.
import { createRequire } from "node:module";
import type * as Diff from "diff";
import { remember } from "../../support/collections.js";
import type { CountedFunction } from "../../support/counts.js";
import { Source } from "../../support/source.js";

/** For each column of an edited line, that of the plain one. What an edit has put in lies where the edit starts. */
function columnsOf(edited: string, plain: string): number[] {
  const { diffWordsWithSpace }: typeof Diff = createRequire(import.meta.url)("diff");
  const columns: number[] = [];
  let [column, lastCommon] = [0, 0];
  for (const { added, removed, value } of diffWordsWithSpace(plain, edited)) {
    if (!removed) for (let index = 0; index < value.length; index++) columns.push(added ? lastCommon : column + index);
    if (!added) column += value.length;
    if (!added && !removed) lastCommon = column;
  }
  return columns;
}

/** The texts have the same lines, but for `linesAbove` and any at the end. */
export function aligner(
  ran: string,
  original: string,
  linesAbove = 0,
): (functions: CountedFunction[]) => CountedFunction[] {
  const [from, to] = [new Source(ran), new Source(original)];
  const editedLines = new Map<number, number[]>();
  const align = (offset: number): number => {
    const { line, column } = from.position(offset);
    if (line <= linesAbove) return 0;
    const [edited, plain] = [from.lineText(line), to.lineText(line - linesAbove)];
    // Most edits are padded to the length of what they replace.
    const moved =
      edited.length === plain.length
        ? column - 1
        : (remember(editedLines, line, () => columnsOf(edited, plain))[column - 1] ?? plain.length);
    return Math.min(original.length, to.lineStart(line - linesAbove) + moved);
  };
  const known = new Map<number, number>();
  const at = (offset: number): number => remember(known, offset, () => align(offset));
  return (functions) =>
    functions.map((counted) => ({
      ...counted,
      ranges: counted.ranges.map(({ startOffset, endOffset, count }) => ({
        startOffset: at(startOffset),
        endOffset: at(endOffset),
        count,
      })),
    }));
}
