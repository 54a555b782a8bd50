// A loader's diagnostics as markers, and a compiler's diagnostics as a snapshot sees them. Both count in a source's own lines.
import type { Marker, Range } from "../../suite/model.js";
import type { Located } from "../../verdict/evidence.js";
import type { MarkerData } from "./case-data.js";
import type { Collage } from "./collage.js";
import type { SnapshotResult } from "./corpus-types.js";

/** A source of a case, with its place in the collage. */
export interface PlacedSource extends Range {
  name: string;
  /** The source's absolute path, if it is a whole file on disk. */
  file: string | undefined;
}

/** The offsets of a line's first character and of its end. Throws for a line that the source does not have. */
function lineIn(collage: Collage, { name, start, end }: PlacedSource, line: number): Range {
  const row = collage.rowOf(start) + line - 1;
  if (row > collage.rowOf(end))
    throw new Error(`A diagnostic is expected in line ${line} of ${name}, which has fewer.`);
  const first = collage.lineStart(row);
  const hasMark = first === start && collage.text[start] === "\ufeff";
  return { start: first + Number(hasMark), end: Math.min(end, collage.lineStart(row + 1) - 1) };
}

function offsetIn(collage: Collage, source: PlacedSource, line: number, column: number): number {
  const { start, end } = lineIn(collage, source, line);
  if (start + column - 1 <= end) return start + column - 1;
  throw new Error(`A diagnostic is expected at ${source.name}:${line}:${column}, but that line is shorter.`);
}

function placeOf(
  { file, line, column, endLine, endColumn }: MarkerData,
  source: PlacedSource,
  collage: Collage,
): Pick<Marker, "exact" | "target" | "earliest" | "within" | "end"> {
  if (line === undefined)
    return { exact: false, target: source.start, earliest: source.start, within: file === undefined ? "case" : source };
  const target = offsetIn(collage, source, line, column ?? 1);
  const place = { exact: column !== undefined, target, earliest: target };
  if (endColumn !== undefined)
    return { ...place, end: { target: offsetIn(collage, source, endLine ?? line, endColumn), range: null } };
  const last = endLine === undefined ? undefined : lineIn(collage, source, endLine);
  return last ? { ...place, end: { earliest: last.start, target: last.end, range: null } } : place;
}

/** `own` is the source that is meant where none is named. Throws for a place that the case does not have. */
export function markerOf(data: MarkerData, sources: PlacedSource[], own: PlacedSource, collage: Collage): Marker {
  const { file, severity = "error", code, message = null } = data;
  const source = file === undefined ? own : sources.find((each) => each.name === file || each.file === file);
  if (!source) {
    const names = sources.map(({ name }) => name).join(", ");
    throw new Error(`A diagnostic is expected in "${file}", which is none of the case's sources: ${names}.`);
  }
  const isPattern = typeof message === "object" && message !== null;
  return {
    severity,
    code: code === undefined ? null : String(code),
    message: isPattern ? null : message,
    isWhole: true,
    pattern: isPattern ? new RegExp(message.source, message.flags) : null,
    condition: null,
    elsewhere: false,
    range: null,
    ...placeOf(data, source, collage),
  };
}

export function snapshotDiagnostics(
  all: Located[],
  sources: PlacedSource[],
  collage: Collage,
): SnapshotResult["diagnostics"] {
  return all
    .filter(({ onlyIfMarked }) => !onlyIfMarked)
    .map(({ severity, code, message, at, end, elsewhere, lineOnly }) => {
      const source = sources.find((each) => at !== null && each.start <= at && at <= each.end);
      if (!source || at === null) return { ...elsewhere, severity, code, message };
      const { line, column } = collage.positionFrom(source.start, at);
      const last = end === undefined ? undefined : collage.positionFrom(source.start, end);
      const place = { line, column: lineOnly ? undefined : column, endLine: last?.line, endColumn: last?.column };
      return { file: source.name, ...place, severity, code, message };
    });
}
