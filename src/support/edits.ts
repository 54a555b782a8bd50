/** A part of a text, and what is to stand there. */
export type Edit = [start: number, end: number, text: string];

/** The edits must not overlap. Those that start at one place apply in the order of their ends, and then as given. */
export function applyEdits(text: string, edits: Edit[]): string {
  let result = "";
  let from = 0;
  for (const [start, end, replacement] of edits.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])) {
    result += text.slice(from, start) + replacement;
    from = end;
  }
  return result + text.slice(from);
}
