import { messageOf } from "../support/errors.js";
import { isGap, linePattern, patternParts } from "./line-pattern.js";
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

/** What is wrong with the patterns of a LIKE or a WITHOUT block, each with its offset into its line. */
export function patternFaults(lines: string[], isAbsent = false): { line: number; offset: number; message: string }[] {
  const known = new Set<string>();
  return lines.flatMap((text, line) => {
    if (isAbsent && isGap(text))
      return {
        line,
        offset: 0,
        message: "Under WITHOUT, ... stands for no text. For three dots, write {{\\.\\.\\.}}.",
      };
    const parts = patternParts(text);
    for (let count = 2; count < parts.length; count += 2) {
      try {
        const { groups } = linePattern(parts.slice(0, count), (name) => (known.has(name) ? "" : undefined));
        // A line of WITHOUT must not match, so it has captured nothing.
        if (!isAbsent) for (const name of groups.keys()) known.add(name);
      } catch (error) {
        const offset = parts.slice(0, count - 1).join("").length;
        return { line, offset, message: `This pattern is not valid. ${messageOf(error)}` };
      }
    }
    return [];
  });
}

export const NO_PATTERN = "WITHOUT needs at least one pattern, or it would check nothing.";

export function checkBlock({ at, lines, margin, isLike, isAbsent, from }: ExpectedText, complain: Complain): void {
  const texts = lines.map(({ text }) => text);
  for (const { start, text } of lines)
    if (margin !== undefined && text.trim() !== "" && !text.startsWith(margin))
      complain(start, "Under EXACTLY, a line needs at least the indentation of its directive.");
  if (isAbsent && !from && texts.join("").trim() === "") complain(at, NO_PATTERN);
  for (const { line, offset, message } of isLike || isAbsent ? patternFaults(texts, isAbsent) : [])
    complain((lines[line]?.start ?? at) + offset, message);
}
