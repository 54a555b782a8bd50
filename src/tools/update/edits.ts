import type { Source } from "../../support/source.js";

/** The lines that take the place of a line, by its number. None deletes it. */
export type LineEdits = Map<number, string[]>;

/** `text` with the edits made. Every other line keeps its bytes, and new lines end as the one they replace did. */
export function applyLineEdits(text: string, edits: LineEdits): string {
  const parts = text.split(/(\r\n|\r|\n)/);
  const lastEnd = parts.at(-2) ?? "\n";
  const endsOpen = parts.at(-1) !== "";
  if (endsOpen) parts.push(lastEnd);
  let result = "";
  for (let index = 0; index + 1 < parts.length; index += 2) {
    for (const line of edits.get(index / 2 + 1) ?? [parts[index]]) result += `${line}${parts[index + 1]}`;
  }
  return endsOpen ? result.replace(/(\r\n|\r|\n)$/, "") : result;
}

/** The edits as the lines of a diff. */
export function describeEdits(source: Source, edits: LineEdits): string {
  return [...edits]
    .sort(([a], [b]) => a - b)
    .flatMap(([line, replacement]) => {
      const old = source.lineText(line);
      const added = replacement.filter((_, index) => index !== replacement.indexOf(old)).map((text) => `+${text}`);
      return replacement.includes(old) ? added : [`-${old}`, ...added];
    })
    .join("\n");
}
