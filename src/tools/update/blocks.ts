import type { Unstated } from "../../expectations/shared/kind.js";
import { blockText, comparable, indentOf } from "../../suite/expected-text.js";
import type { Case, ExpectedText } from "../../suite/model.js";
import type { Source } from "../../support/source.js";
import type { LineEdits } from "./edits.js";

/** A line that would be read as a directive, or as the escape of one, gets a backslash. */
function escapeLine(line: string): string {
  return line.replace(/^([\s\u200b]*)(\\*\/\/\/)/, "$1\\$2");
}

/** Adds the blocks to a case: each above the directive that it must precede, or else at the end. */
export function addBlocks(source: Source, testCase: Case, blocks: Unstated[], edits: LineEdits): void {
  const own = source.text.slice(testCase.start, testCase.gap).trimEnd();
  const last = source.position(testCase.start + own.length - 1).line;
  const indent = indentOf(
    own
      .split("\n")
      .slice(1)
      .find((line) => line.trim() !== "") ?? "",
  );
  for (const { directive, text, before } of blocks) {
    const body = comparable(text)
      .split("\n")
      .map((line) => line && indent + escapeLine(line));
    const anchor = before === undefined ? last : source.position(before).line - 1;
    edits.set(anchor, [...(edits.get(anchor) ?? [source.lineText(anchor)]), `${indent}/// ${directive}`, ...body]);
  }
}

/** Makes a block hold `text`. Lines that are right already, and blank lines around them, stay. */
export function refillBlock(source: Source, block: ExpectedText, text: string, edits: LineEdits): void {
  const hasText = (line: { text: string }): boolean => line.text.trim() !== "";
  const old = block.lines.slice(block.lines.findIndex(hasText), block.lines.findLastIndex(hasText) + 1);
  const oldTexts = old.length > 0 ? blockText(block).split("\n") : [];
  const newTexts = text === "" ? [] : text.split("\n");
  const head = source.position(block.at).line;
  const first = old[0]?.text.trimEnd();
  let indent = indentOf(source.lineText(head));
  if (old[0] && first !== undefined && block.margin === undefined) {
    // In a Markdown list or quote, the block's lines start behind a margin.
    const outer = " ".repeat(source.position(old[0].start).column - 1);
    indent = outer + first.slice(0, -(oldTexts[0]?.length ?? 0));
  }
  // At the margin, these would be taken for a merge conflict.
  const mustIndent = indent === "" && /^(<{7}|>{7})/m.test(text);
  if (mustIndent) indent = "  ";

  const shortest = mustIndent ? 0 : Math.min(oldTexts.length, newTexts.length);
  let before = 0;
  let after = 0;
  while (before < shortest && oldTexts[before] === newTexts[before]) before++;
  while (before + after < shortest && oldTexts.at(-1 - after) === newTexts.at(-1 - after)) after++;
  const added = newTexts.slice(before, newTexts.length - after).map((line) => line && indent + escapeLine(line));
  const numbers = old.map(({ start }) => source.position(start).line);
  const replaced = numbers.slice(before, numbers.length - after);
  for (const [index, line] of replaced.entries()) {
    edits.set(line, added.slice(index, index === replaced.length - 1 ? undefined : index + 1));
  }
  if (replaced.length > 0) return;
  const anchor = numbers[before - 1] ?? (numbers[0] ?? head + 1) - 1;
  edits.set(anchor, [source.lineText(anchor), ...added]);
}
