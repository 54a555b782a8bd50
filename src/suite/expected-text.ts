import { messageOf } from "../support/errors.js";
import { linePattern, patternParts } from "./line-pattern.js";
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

/** A text as the block compares it. With EXACTLY, only the kind of line end and outer blank lines do not count. */
export function comparableTo({ margin }: Pick<ExpectedText, "margin">, text: string): string {
  if (margin === undefined) return comparable(text);
  const lines = text.split(/\r?\n/);
  const hasText = (line: string): boolean => line.trim() !== "";
  return lines.slice(lines.findIndex(hasText), lines.findLastIndex(hasText) + 1).join("\n");
}

export function blockText(block: Pick<ExpectedText, "margin" | "lines">): string {
  return comparableTo(block, block.lines.map(({ text }) => text.slice(block.margin?.length)).join("\n"));
}

export function checkBlock({ lines, margin, isLike }: ExpectedText, complain: Complain): void {
  for (const { start, text } of lines) {
    if (margin !== undefined && text.trim() !== "" && !text.startsWith(margin))
      complain(start, "Under EXACTLY, a line needs at least the indentation of its directive.");
    const parts = isLike ? patternParts(text) : [];
    for (let count = 2; count < parts.length; count += 2) {
      try {
        linePattern(parts.slice(0, count));
      } catch (error) {
        complain(start + parts.slice(0, count - 1).join("").length, `This pattern is not valid. ${messageOf(error)}`);
        break;
      }
    }
  }
}
