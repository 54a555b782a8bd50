import { joinsWords, type MarkerText, markerCuts, markerTexts } from "../../suite/marker-cuts.js";
import type { Case, Marker, Range } from "../../suite/model.js";
import type { Source } from "../../support/source.js";
import type { Located } from "../../verdict/evidence.js";
import type { LineChanges } from "./line-changes.js";
import type { MarkerChanges } from "./marker-changes.js";
import { newMarker, reworded, withCondition } from "./marker-text.js";

/** Whether a marker can stand right before the diagnostic and be read there, without a change to the code. */
function canMarkExactly(line: string, column: number, { insideToken, lineOnly }: Located): boolean {
  const before = line.slice(0, column - 1);
  const outsideStrings = before.replace(/\/\*.*?\*\/|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g, " ");
  const inComment = /\/[/*]|^\s*\*/.test(outsideStrings) || /^\s*\\*\/\//.test(line);
  // The marker's own slash would end a comment or start one, or it would split an escape or a character.
  const merges = /[/*\ud800-\udbff]$/.test(before) || (before.endsWith("\\") && line.startsWith("///", column - 1));
  const isFree = !insideToken && !lineOnly && !inComment && !merges && !joinsWords(line, column - 1);
  return isFree && /\S/.test(line.charAt(column - 1));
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

/** A line marker behind code takes the blanks before it along, so it cannot follow any that are the code's own. */
function canStandBehind(line: string): boolean {
  return /\S$/.test(line) && !/^\s*\\*\/\//.test(line);
}

/** Takes markers out as another compiler's source loses them. For TypeScript they also keep two signs apart. */
function removeMarkers({ text }: Source, { settings }: Case, markers: MarkerText[], lines: LineChanges): void {
  for (const { start, end, leavesBlank } of markerCuts(text, markers)) {
    const joinsSigns = !settings.compiler && /([+\-/])\1/.test(text.charAt(start - 1) + text.charAt(end));
    lines.replace({ start, end }, leavesBlank || joinsSigns ? " " : "");
  }
}

/** Drops, moves, adds and narrows markers. None of those that change may come from a macro. */
export function rewriteMarkers(
  source: Source,
  testCase: Case,
  { stale, placed, narrowed }: MarkerChanges,
  { withCodes, byLine }: { withCodes: boolean; byLine?: boolean },
  lines: LineChanges,
): void {
  const textAt = ({ start, end }: Range): string => source.text.slice(start, end);
  const rangeOf = (marker: Marker): Range => marker.range as Range;
  const leaving = new Map(stale.flatMap(markerTexts).map((own) => [own.start, own]));
  // A diagnostic in a file from disk, or in a section without code, has the line that opens it for its place.
  const openers = new Set([testCase, ...testCase.packages, ...testCase.files].map(({ at }) => at));
  for (const { marker, range } of narrowed)
    lines.replace(rangeOf(marker), withCondition(textAt(rangeOf(marker)), marker, range));
  for (const { diagnostic, old, range } of placed) {
    const at = diagnostic.at ?? 0;
    const { line, column } = source.position(at);
    let text = old ? reworded(textAt(rangeOf(old)), old, diagnostic) : newMarker(diagnostic, withCodes, range);
    if (old && range) text = withCondition(text, old, range);
    const checksLine = old && (!old.exact || diagnostic.lineOnly);
    if (old && (checksLine ? source.position(old.target).line === line : old.target === at)) {
      leaving.delete(rangeOf(old).start);
      lines.replace(rangeOf(old), text);
    } else if (old?.exact !== false && !byLine && canMarkExactly(source.lineText(line), column, diagnostic)) {
      lines.replace({ start: at, end: at }, `${text} `);
    } else {
      const isBehind = old && standsBehindCode(source, old) && canStandBehind(source.lineText(line));
      const where = openers.has(at) ? "below" : isBehind ? "behind" : "above";
      lines.add(line, where, text.replace(/^\/\*\s*(.*?)\s*\*\/$/, "$1"));
    }
    const [closing, { end }] = [old?.end?.range, diagnostic];
    if (!closing || end === undefined) continue;
    if (old?.end?.target === end) leaving.delete(closing.start);
    else lines.replace({ start: end, end }, (end === at || joinsWords(source.text, end) ? "" : " ") + textAt(closing));
  }
  removeMarkers(source, testCase, [...leaving.values()], lines);
}
