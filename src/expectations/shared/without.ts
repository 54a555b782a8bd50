// A block under WITHOUT: each of its lines is a pattern that no line of the text may contain.
import { NO_PATTERN } from "../../suite/expected-text.js";
import { linePattern, patternParts } from "../../suite/line-pattern.js";
import type { ExpectedText } from "../../suite/model.js";
import { bounded } from "../../support/bounded-regexp.js";
import type { Finding } from "../../verdict/finding.js";

function patternsOf({ at, lines, margin, from }: ExpectedText): { at: number; pattern: string }[] {
  const fileLines = from?.bytes
    ?.toString()
    .replace(/^\ufeff/, "")
    .split(/\r?\n/);
  const all =
    fileLines?.map((text) => ({ at, text })) ??
    lines.map(({ start, text }) => ({ at: start, text: text.slice(margin?.length) }));
  return all
    .filter(({ text }) => text.trim() !== "")
    .map(({ at, text }) => ({ at, pattern: margin === undefined ? text.trim() : text }));
}

export function judgeWithout(kind: Finding["kind"], subject: string, block: ExpectedText, text: string): Finding[] {
  const finding = { kind, lineOnly: true, fix: "it fails a WITHOUT, which is never rewritten" };
  const patterns = patternsOf(block);
  if (patterns.length === 0) return [{ ...finding, at: block.at, message: NO_PATTERN }];
  const lines = text.replace(/\r?\n$/, "").split(/\r?\n/);
  return patterns.flatMap(({ at, pattern }) => {
    // A `[..]` at either end adds nothing to a search but time.
    const parts = patternParts(pattern.replace(/^(\[\.\.\])+|(\[\.\.\])+$/g, ""));
    const search = new RegExp(linePattern(parts, () => undefined).source);
    // An anchor holds with and without the line's indentation.
    const holds = (line: string): boolean =>
      search.test(line) || (block.margin === undefined && search.test(line.trim()));
    const found = bounded(() => lines.flatMap((line, index) => (holds(line) ? `+${index + 1}: ${line}` : [])));
    if (!found) return { ...finding, at, message: "This pattern took too long, and was given up. Simplify it." };
    if (found.length === 0 || text === "") return [];
    const source = block.from ? ` (from ${block.from.name})` : "";
    return { ...finding, at, message: `The ${subject} must not contain: ${pattern}${source}`, diff: found.join("\n") };
  });
}
