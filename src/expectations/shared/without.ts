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

const linesOf = (text: string): string[] => text.replace(/\r?\n$/, "").split(/\r?\n/);
const sourceOf = (parts: string[]): string => linePattern(parts, () => undefined).source;

/** Each `\r` and `\n` that the pattern has outside a class. */
function lineEndsIn(parts: string[]): string[] {
  const tokens = sourceOf(parts).match(/\\.|\[(?:\\.|[^\]\\])*\]/g) ?? [];
  return tokens.filter((token) => token === "\\r" || token === "\\n");
}

/** The indexes of the lines that contain the pattern. An anchor holds with and without a line's indentation. */
function withinLines(parts: string[], text: string, { margin }: ExpectedText): number[] {
  const search = new RegExp(sourceOf(parts));
  const holds = (line: string): boolean => search.test(line) || (margin === undefined && search.test(line.trim()));
  return linesOf(text).flatMap((line, index) => (holds(line) ? index : []));
}

/** No single line could contain a pattern that names a line end, so such a pattern is looked for in the whole text. */
function acrossLines(parts: string[], text: string): number[] {
  const search = new RegExp(sourceOf(parts.map((part) => (part === "[..]" ? "{{[^\\n]*}}" : part))), "gm");
  const whole = lineEndsIn(parts).includes("\\r") ? text : text.replaceAll("\r\n", "\n");
  const touched = new Set<number>();
  let [line, at] = [0, 0];
  for (const { index, 0: match } of whole.matchAll(search)) {
    for (; at < index + match.length; at++) {
      if (at >= index) touched.add(line);
      if (whole[at] === "\n") line++;
    }
  }
  return [...touched];
}

export function judgeWithout(kind: Finding["kind"], subject: string, block: ExpectedText, text: string): Finding[] {
  const finding = { kind, lineOnly: true, fix: "it fails a WITHOUT, which is never rewritten" };
  const patterns = patternsOf(block);
  if (patterns.length === 0) return [{ ...finding, at: block.at, message: NO_PATTERN }];
  const lines = linesOf(text);
  return patterns.flatMap(({ at, pattern }) => {
    // A `[..]` at either end adds nothing to a search but time.
    const parts = patternParts(pattern.replace(/^(\[\.\.\])+|(\[\.\.\])+$/g, ""));
    const search = lineEndsIn(parts).length > 0 ? acrossLines : withinLines;
    const found = bounded(() => search(parts, text, block).map((index) => `+${index + 1}: ${lines[index] ?? ""}`));
    if (!found) return { ...finding, at, message: "This pattern took too long, and was given up. Simplify it." };
    if (found.length === 0 || text === "") return [];
    const source = block.from ? ` (from ${block.from.name})` : "";
    return { ...finding, at, message: `The ${subject} must not contain: ${pattern}${source}`, diff: found.join("\n") };
  });
}
