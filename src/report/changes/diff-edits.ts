// The edits in the diff of a problem.
import { type TokenEdit, tokenEdits } from "./token-edits.js";

export interface ShownEdit extends TokenEdit {
  /** The edit in its context, as the lines of a diff. */
  example(): string;
}

const CONTEXT_LINES = 2;
/** Of a longer hunk, an example has only the lines that its edit touches. */
const MOST_LINES = 10;
/** Of a longer line, an example has only the edit, and `BESIDE` characters on each side. */
const LONGEST_LINE = 150;
const BESIDE = 25;

/** The lines of one side of a hunk, as far as they show the `length` characters from `at` on. */
function excerpt(lines: string[], at: number, length: number, isTall: boolean): string[] {
  let next = 0;
  return lines.flatMap((line) => {
    const [text, from, to] = [line.slice(1), at - next, at + length - next];
    next += line.length;
    const isTouched = from <= text.length && (to > 0 || from === 0);
    if (isTall && !isTouched) return [];
    if (text.length <= LONGEST_LINE) return line;
    const [start, end] = isTouched ? [Math.max(0, from - BESIDE), to + BESIDE] : [0, 2 * BESIDE];
    return `${line.charAt(0)}${start > 0 ? "…" : ""}${text.slice(start, end)}${end < text.length ? "…" : ""}`;
  });
}

export function diffEdits(diff: string): ShownEdit[] {
  const lines = diff.split("\n");
  const isChanged = (index: number): boolean => /^[-+]/.test(lines[index] ?? "");
  const edits: ShownEdit[] = [];
  for (let start = 0, end = 0; start < lines.length; start = end + 1, end = start) {
    while (isChanged(end)) end++;
    const hunk = lines.slice(start, end);
    const [old, fresh] = ["-", "+"].map((sign) => hunk.filter((line) => line.startsWith(sign))) as [string[], string[]];
    const context = (from: number): string[] =>
      lines.slice(Math.max(0, from), Math.max(0, from + CONTEXT_LINES)).filter((line) => line.startsWith(" "));
    const [above, below] = [context(start - CONTEXT_LINES), context(end)];
    const pairs =
      old.length === fresh.length ? old.map((line, index) => [[line], [fresh[index] ?? ""]]) : [[old, fresh]];
    for (const [index, [before = [], after = []]] of pairs.entries()) {
      const textOf = (own: string[]): string =>
        own.map((line) => `${line.slice(1)}${old.length === fresh.length ? "" : "\n"}`).join("");
      const isTall = before.length + after.length > MOST_LINES;
      for (const { at, newAt, ...edit } of tokenEdits(textOf(before), textOf(after))) {
        const example = (): string => {
          const own = [
            ...excerpt(before, at, edit.before.length, isTall),
            ...excerpt(after, newAt, edit.after.length, isTall),
          ];
          const isPart = own.length < before.length + after.length;
          const beside = (context: string[], isNext: boolean): string[] =>
            isPart ? [" ..."] : isNext ? excerpt(context, -1, 0, false) : [];
          return [...beside(above, index === 0), ...own, ...beside(below, index === pairs.length - 1)].join("\n");
        };
        edits.push({ ...edit, example });
      }
    }
  }
  return edits;
}
