import type { Marker, Range } from "../../suite/model.js";
import type { Source } from "../../support/source.js";
import type { Located } from "../../verdict/evidence.js";
import type { LineChanges } from "./line-changes.js";
import type { MarkerChanges } from "./marker-changes.js";
import { newMarker, reworded, withCondition } from "./marker-text.js";

/** Whether a marker can stand right before the diagnostic without becoming part of a token or a comment. */
function canMarkExactly(line: string, column: number, { insideToken, lineOnly }: Located): boolean {
  const before = line.slice(0, column - 1);
  const outsideStrings = before.replace(/\/\*.*?\*\/|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g, " ");
  const inComment = /\/[/*]|^\s*\*/.test(outsideStrings) || /^\s*\/\//.test(line);
  return /\S/.test(line.charAt(column - 1)) && !insideToken && !lineOnly && !inComment && !before.endsWith("/");
}

function standsBehindCode(source: Source, { exact, range }: Marker): boolean {
  const { line, column } = source.position(range?.start ?? 0);
  return (
    !exact &&
    source
      .lineText(line)
      .slice(0, column - 1)
      .trim() !== ""
  );
}

function moveEnd(source: Source, { end: old }: Marker, { end }: Located, lines: LineChanges): void {
  if (!old?.range || end === undefined || old.target === end) return;
  const { start, end: stop } = old.range;
  const hasBlank = source.text.charAt(start - 1) === " " && source.text.charAt(start - 2).trim() !== "";
  if (hasBlank) lines.replace({ start: start - 1, end: stop }, "");
  else lines.remove(old.range);
  lines.replace({ start: end, end }, ` ${source.text.slice(start, stop)}`);
}

/** Drops, moves, adds and narrows markers. None of those that change may come from a macro. */
export function rewriteMarkers(
  source: Source,
  { stale, placed, narrowed }: MarkerChanges,
  { withCodes, byLine }: { withCodes: boolean; byLine?: boolean },
  lines: LineChanges,
): void {
  const rangeOf = (marker: Marker): Range => marker.range as Range;
  const textOf = (marker: Marker): string => source.text.slice(rangeOf(marker).start, rangeOf(marker).end);
  const leaving = new Set(stale);
  for (const { marker, range } of narrowed)
    lines.replace(rangeOf(marker), withCondition(textOf(marker), marker, range));
  for (const { diagnostic, old, range } of placed) {
    const at = diagnostic.at ?? 0;
    const { line, column } = source.position(at);
    let text = old ? reworded(textOf(old), old, diagnostic) : newMarker(diagnostic, withCodes, range);
    if (old && range) text = withCondition(text, old, range);
    const checksLine = old && (!old.exact || diagnostic.lineOnly);
    if (old) moveEnd(source, old, diagnostic, lines);
    if (old && (checksLine ? source.position(old.target).line === line : old.target === at)) {
      leaving.delete(old);
      lines.replace(rangeOf(old), text);
    } else if (old?.exact !== false && !byLine && canMarkExactly(source.lineText(line), column, diagnostic)) {
      lines.replace({ start: at, end: at }, `${text} `);
    } else {
      const isBehind = old && standsBehindCode(source, old) && !/^\s*\/\//.test(source.lineText(line));
      lines.add(line, isBehind ? "behind" : "above", text.replace(/^\/\*\s*(.*?)\s*\*\/$/, "$1"));
    }
  }
  for (const marker of leaving) lines.remove(rangeOf(marker));
  for (const marker of stale)
    if (marker.end?.range && !placed.some(({ old }) => old === marker)) lines.remove(marker.end.range);
}
