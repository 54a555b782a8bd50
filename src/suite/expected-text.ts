import { messageOf } from "../support/errors.js";
import type { ExpectedText } from "./model.js";
import type { Complain } from "./syntax.js";

/** Blocks compare texts without common indentation, line ends, trailing spaces and outer blank lines. */
export function comparable(text: string): string {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trimEnd());
  const kept = lines.slice(lines.findIndex(Boolean), lines.findLastIndex(Boolean) + 1);
  let indent: string | undefined;
  for (const line of kept.filter(Boolean)) {
    indent ??= indentOf(line);
    while (!line.startsWith(indent)) indent = indent.slice(0, -1);
  }
  return kept.map((line) => line.slice(indent?.length)).join("\n");
}

export function indentOf(line: string): string {
  return line.slice(0, line.length - line.trimStart().length);
}

/** A text as the block compares it. With EXACTLY, only line ends and outer blank lines do not count. */
export function comparableTo({ margin }: Pick<ExpectedText, "margin">, text: string): string {
  if (margin === undefined) return comparable(text);
  const lines = text.split(/\r\n?|\n/);
  const hasText = (line: string): boolean => line.trim() !== "";
  return lines.slice(lines.findIndex(hasText), lines.findLastIndex(hasText) + 1).join("\n");
}

export function blockText(block: Pick<ExpectedText, "margin" | "lines">): string {
  return comparableTo(block, block.lines.map(({ text }) => text.slice(block.margin?.length)).join("\n"));
}

/** The parts of a line of a LIKE block: literal text at the even places, `[..]` and `{{…}}` at the odd ones. */
export function patternParts(line: string): string[] {
  return line.split(/(\[\.\.\]|\{\{.+?\}\}(?!\}))/);
}

export function checkBlock({ lines, margin, isLike }: ExpectedText, complain: Complain): void {
  for (const { start, text } of lines) {
    if (margin !== undefined && text.trim() !== "" && !text.startsWith(margin))
      complain(start, "Under EXACTLY, a line needs at least the indentation of its directive.");
    for (const part of isLike ? patternParts(text).filter((each, index) => index % 2 === 1 && each !== "[..]") : []) {
      try {
        new RegExp(part.slice(2, -2));
      } catch (error) {
        complain(start + text.indexOf(part), `This pattern is not valid. ${messageOf(error)}`);
      }
    }
  }
}
