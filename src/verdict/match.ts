import type { Marker } from "../suite/model.js";
import { groupBy } from "../support/collections.js";
import type { Source } from "../support/source.js";
import type { Located } from "../toolchains/typescript/assemble/place-diagnostics.js";

export interface Matching {
  unmatchedMarkers: Marker[];
  unmarked: Located[];
}

export function fitsCode(marker: Marker, { code }: Located): boolean {
  const bare = (text: string): string => text.toLowerCase().replace(/^ts(?=[\d(])/, "");
  return marker.code === null || bare(marker.code) === bare(code);
}

export function fitsMessage(marker: Marker, { message }: Located): boolean {
  const oneLine = (text: string): string => text.replace(/\s+/g, " ");
  return marker.message === null || oneLine(message).includes(oneLine(marker.message));
}

/** Whether the diagnostic is what the marker describes, wherever it is. */
export function fits(marker: Marker, diagnostic: Located): boolean {
  return marker.severity === diagnostic.severity && fitsCode(marker, diagnostic) && fitsMessage(marker, diagnostic);
}

/**
 * Pairs as many markers and diagnostics as can be paired. Taking the first fit would not do: a plain marker could take
 * the only diagnostic that its neighbour, which names a code, can have.
 */
export function matchMarkers(markers: Marker[], diagnostics: Located[], source: Source): Matching {
  if (markers.length === 0) return { unmatchedMarkers: [], unmarked: diagnostics };
  const lineOf = (at: number): number => source.position(at).line;
  const byOffset = groupBy(diagnostics, ({ at }) => at);
  const byLine = groupBy(diagnostics, ({ at }) => (at === null ? 0 : lineOf(at)));
  const candidates = (marker: Marker): Located[] => {
    if (marker.exact) return byOffset.get(marker.target) ?? [];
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
  return { unmatchedMarkers, unmarked: diagnostics.filter((diagnostic) => !owners.has(diagnostic)) };
}

function isAlike(a: Marker, b: Marker): boolean {
  const keys = ["exact", "target", "earliest", "code", "message"] as const;
  return keys.every((key) => a[key] === b[key]);
}
