// The edits in the diff of a problem.
import { type TokenEdit, tokenEdits } from "./token-edits.js";

export interface ShownEdit extends TokenEdit {
  /** The edit in its context, as the lines of a diff. */
  example(): string;
}

const CONTEXT_LINES = 2;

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
      const example = (): string =>
        [...(index === 0 ? above : []), ...before, ...after, ...(index === pairs.length - 1 ? below : [])].join("\n");
      for (const edit of tokenEdits(textOf(before), textOf(after))) edits.push({ ...edit, example });
    }
  }
  return edits;
}
