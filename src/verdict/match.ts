import type { Marker } from "../suite/model.js";
import { testBounded } from "../support/bounded-regexp.js";
import { groupBy } from "../support/collections.js";
import type { Source } from "../support/source.js";
import type { Located } from "./evidence.js";

export interface Matching {
  matched: Map<Located, Marker>;
  unmatchedMarkers: Marker[];
  unmarked: Located[];
}

/** Equal for the spellings of one code, such as TS2322 and 2322. */
export function canonicalCode(code: string): string {
  return code.toLowerCase().replace(/^ts(?=[\d(])/, "");
}

export function fitsCode(marker: Marker, { code }: Located): boolean {
  return marker.code === null || canonicalCode(marker.code) === canonicalCode(code);
}

export function fitsMessage(marker: Marker, { message }: Located): boolean {
  const oneLine = (text: string): string => text.replace(/\s+/g, " ");
  if (marker.pattern) return testBounded(marker.pattern, message) === true;
  if (marker.isWhole && marker.message !== null) return message === marker.message;
  return marker.message === null || oneLine(message).includes(oneLine(marker.message));
}

/** Whether the marker says which diagnostic it wants, and not only where. */
export function isSpecific({ code, message, pattern }: Marker): boolean {
  return (code ?? message ?? pattern) !== null;
}

/** Whether the diagnostic is what the marker describes, wherever it is. */
export function fits(marker: Marker, diagnostic: Located): boolean {
  if (diagnostic.onlyIfNamed && !isSpecific(marker)) return false;
  return marker.severity === diagnostic.severity && fitsCode(marker, diagnostic) && fitsMessage(marker, diagnostic);
}

function fitsWithEnd(marker: Marker, diagnostic: Located): boolean {
  if (!marker.end) return fits(marker, diagnostic);
  const [{ target, earliest = target }, { end = Number.NaN }] = [marker.end, diagnostic];
  return fits(marker, diagnostic) && earliest <= end && end <= target;
}

/** `own` are the case's own errors and warnings, among `all` that was reported. Notes need no marker. */
export function matchAll(markers: Marker[], own: Located[], all: Located[], source: Source): Matching {
  if (!markers.some(({ severity, elsewhere }) => severity === "note" || elsewhere))
    return matchMarkers(markers, own, source);
  const placed = matchMarkers(
    markers.filter(({ severity, elsewhere }) => severity !== "note" && !elsewhere),
    own,
    source,
  );
  const notes = all.flatMap((found) =>
    found.severity === "note" ? found : found.onlyIfMarked ? [] : (found.notes ?? []),
  );
  const noted = pairUp(
    markers.filter(({ severity }) => severity === "note"),
    notes.filter(({ at }) => at !== null),
    source,
    fitsWithEnd,
  );
  const matched = new Map([...placed.matched, ...noted.matched]);
  const unmatchedMarkers = [...placed.unmatchedMarkers, ...noted.unmatchedMarkers];
  for (const marker of markers.filter(({ elsewhere }) => elsewhere)) {
    const found = all.filter((diagnostic) => fitsElsewhere(marker, diagnostic));
    for (const diagnostic of found) matched.set(diagnostic, marker);
    if (found.length === 0) unmatchedMarkers.push(marker);
  }
  return { matched, unmatchedMarkers, unmarked: placed.unmarked.filter((diagnostic) => !matched.has(diagnostic)) };
}

/** A linker says what is wrong on lines of its own, so a command's diagnostic stands for all that it has printed. */
function fitsElsewhere(marker: Marker, diagnostic: Located): boolean {
  const { outside } = diagnostic;
  if (Boolean(marker.isThrown) !== Boolean(outside?.isThrown)) return false;
  if (!outside?.printed) return outside !== undefined && fits(marker, diagnostic);
  const hasCode =
    marker.code !== null &&
    outside.printed
      .split(/[^\w@#-]+/)
      .concat(outside.printed.split(/[\s[\]]+/))
      .includes(marker.code);
  return fits(marker, {
    ...diagnostic,
    message: outside.printed,
    code: hasCode ? (marker.code ?? "") : diagnostic.code,
  });
}

/**
 * Pairs as many markers and diagnostics as can be paired. Taking the first fit would not do: a plain marker could take
 * the only diagnostic that its neighbour, which names a code, can have.
 */
export function matchMarkers(markers: Marker[], diagnostics: Located[], source: Source): Matching {
  const counted = diagnostics.filter(({ onlyIfMarked }) => !onlyIfMarked);
  const first = pairUp(markers, counted, source, fitsWithEnd);
  if (counted.length === diagnostics.length || first.unmatchedMarkers.length === 0) return first;
  // A plain marker must not outlive its error by finding an unused name there. A second one, beside the error's, may.
  const marked = new Set([...first.matched.keys()].map(({ at }) => at));
  const asksFor = (marker: Marker, diagnostic: Located): boolean =>
    fitsWithEnd(marker, diagnostic) && (isSpecific(marker) || marked.has(diagnostic.at));
  const optional = diagnostics.filter(({ onlyIfMarked }) => onlyIfMarked);
  const { matched, unmatchedMarkers } = pairUp(first.unmatchedMarkers, optional, source, asksFor);
  return { matched: new Map([...first.matched, ...matched]), unmatchedMarkers, unmarked: first.unmarked };
}

function pairUp(
  markers: Marker[],
  diagnostics: Located[],
  source: Source,
  fits: (marker: Marker, diagnostic: Located) => boolean,
): Matching {
  if (markers.length === 0) return { matched: new Map(), unmatchedMarkers: [], unmarked: diagnostics };
  const lineOf = (at: number): number => source.rowOf(at);
  // One without a column goes under the negative of its line.
  const byOffset = groupBy(diagnostics, ({ at, lineOnly }) => (lineOnly && at !== null ? -lineOf(at) : at));
  const byLine = groupBy(diagnostics, ({ at }) => (at === null ? 0 : lineOf(at)));
  const candidates = (marker: Marker): Located[] => {
    const { within } = marker;
    if (within)
      return diagnostics.filter(
        ({ at }) => within === "case" || (at !== null && within.start <= at && at <= within.end),
      );
    if (marker.exact) return byOffset.get(marker.target) ?? byOffset.get(-lineOf(marker.target)) ?? [];
    const lines: Located[][] = [];
    for (let line = lineOf(marker.earliest); line <= lineOf(marker.target); line++) lines.push(byLine.get(line) ?? []);
    return lines.flat();
  };

  const owners = new Map<Located, Marker>();
  const place = (marker: Marker, tried: Set<Located>): boolean => {
    const nearby = candidates(marker);
    const chosen =
      nearby.find((diagnostic) => !owners.has(diagnostic) && fits(marker, diagnostic)) ??
      nearby.find((diagnostic) => {
        const owner = owners.get(diagnostic);
        // Taking it from a marker that is no different gains nothing.
        if (!owner || tried.has(diagnostic) || isAlike(owner, marker) || !fits(marker, diagnostic)) return false;
        return place(owner, tried.add(diagnostic));
      });
    if (chosen) owners.set(chosen, marker);
    return chosen !== undefined;
  };
  const unmatchedMarkers = markers.filter((marker) => !place(marker, new Set()));
  return { matched: owners, unmatchedMarkers, unmarked: diagnostics.filter((diagnostic) => !owners.has(diagnostic)) };
}

function isAlike(a: Marker, b: Marker): boolean {
  const keys = ["exact", "target", "earliest", "code", "message", "pattern", "within", "isWhole"] as const;
  return keys.every((key) => a[key] === b[key]) && a.end?.target === b.end?.target;
}
