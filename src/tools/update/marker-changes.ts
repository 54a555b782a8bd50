// Which markers go, move, come or get a condition. rewrite-markers.ts turns that into text.

import type { Way } from "../../suite/conditions.js";
import { isMet } from "../../suite/conditions.js";
import type { Case, Marker } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import type { Located } from "../../verdict/evidence.js";
import { fits, isSpecific, type Matching } from "../../verdict/match.js";
import { conditionFor } from "./version-range.js";

/** What one compiler made of a case. */
export interface View extends Way {
  verdict: Matching;
}

export interface MarkerRules {
  withCodes: boolean;
  /** Whether a warning gets a new marker. An existing one is moved in any event. */
  markWarnings: boolean;
  /** Whether a diagnostic that looks like a typo gets a marker. */
  markSlips: boolean;
}

export interface MarkerChanges {
  /** Markers that match nothing. Those that `placed` names move, and the others go. */
  stale: Marker[];
  /** The markers that are added or moved. `range` is what follows IF in a new condition. */
  placed: { diagnostic: Located; old: Marker | undefined; range: string | undefined }[];
  narrowed: { marker: Marker; range: string }[];
}

export const DISAGREEMENT = "the compilers disagree";

/** Pairs each stale marker with the diagnostic that it most likely meant. */
function pair(stale: Marker[], unmarked: Located[]): Map<Located, Marker> {
  const pairs = new Map<Located, Marker>();
  const left = new Set(stale);
  const sameKind = (marker: Marker, diagnostic: Located): boolean => marker.severity === diagnostic.severity;
  const samePlace = (marker: Marker, diagnostic: Located): boolean =>
    sameKind(marker, diagnostic) && marker.target === diagnostic.at;
  for (const likely of [namesIt, samePlace, fits, sameKind]) {
    const free = new Set(unmarked.filter((diagnostic) => !pairs.has(diagnostic)));
    for (const marker of left) {
      for (const diagnostic of free) {
        if (!likely(marker, diagnostic)) continue;
        pairs.set(diagnostic, marker);
        free.delete(diagnostic);
        left.delete(marker);
        break;
      }
    }
  }
  return pairs;
}

function namesIt(marker: Marker, diagnostic: Located): boolean {
  return isSpecific(marker) && fits(marker, diagnostic);
}

/** The unmarked diagnostics, each with the compilers that give it. */
function gather(views: View[], keyOf: (diagnostic: Located) => string): Map<Located, View[]> {
  const groups = new Map<string, [Located, View[]][]>();
  for (const view of views) {
    for (const diagnostic of view.verdict.unmarked) {
      const alike = remember(groups, keyOf(diagnostic), () => []);
      const known = alike.find(([, givers]) => !givers.includes(view));
      if (known) known[1].push(view);
      else alike.push([diagnostic, [view]]);
    }
  }
  return new Map([...groups.values()].flat());
}

/** The changes after which the markers match on every compiler, or why there are none. */
export function markerChanges({ markers }: Case, views: View[], rules: MarkerRules): MarkerChanges | string {
  const presentOn = ({ condition }: Marker): View[] => views.filter((view) => !condition || isMet(condition, view));
  const unmatched = new Map(views.map((view) => [view, new Set(view.verdict.unmatchedMarkers)]));
  const matchedOn = (marker: Marker): View[] => presentOn(marker).filter((view) => !unmatched.get(view)?.has(marker));

  const wrong = markers.filter((marker) => matchedOn(marker).length < presentOn(marker).length);
  if (wrong.some(({ range, end }) => !range || end?.range === null)) return "a marker comes from a macro";
  // Neither says which diagnostic it would be moved to, and dropping it would only check less.
  if (wrong.some(({ elsewhere, severity }) => elsewhere || severity === "note"))
    return "a NOTE HERE, an ELSEWHERE or a THROWN does not match";
  const changes: MarkerChanges = {
    stale: wrong.filter((marker) => matchedOn(marker).length === 0),
    placed: [],
    narrowed: [],
  };

  for (const marker of wrong.filter((candidate) => matchedOn(candidate).length > 0)) {
    const range = conditionFor(matchedOn(marker), presentOn(marker), false, marker.condition);
    if (!range) return DISAGREEMENT;
    changes.narrowed.push({ marker, range });
  }

  const quotes = changes.stale.some(({ message, pattern }) => message !== null || pattern);
  const unmarked = gather(views, ({ at, severity, code, message }) =>
    [at, severity, rules.withCodes && code, quotes && message.split("\n", 1)].join(),
  );
  const pairs = pair(changes.stale, [...unmarked.keys()]);
  const absent = markers.filter((marker) => presentOn(marker).length === 0);
  for (const [diagnostic, givers] of unmarked) {
    const old = pairs.get(diagnostic);
    const { severity, at, piece, slip, code, message } = diagnostic;
    if (!old && severity === "warning" && !rules.markWarnings) continue;
    if (at === null) return "a diagnostic has no position";
    if (old?.end && diagnostic.end === undefined) return "a diagnostic has no end for its TO HERE";
    if (piece !== "written" && !diagnostic.elsewhere) return "a position lies in generated code";
    if (slip && !rules.markSlips && !(old && namesIt(old, diagnostic)))
      return refusalOfSlip(`${slip} (${code} ${message.split("\n", 1)[0]})`);
    const usual = old ? presentOn(old) : views;
    // Beside a marker for other versions, a new one must not claim those too.
    const isBesideAbsent = !old && absent.some(({ target }) => target === at);
    const needsRange = isBesideAbsent || givers.length !== usual.length || givers.some((view) => !usual.includes(view));
    const range = needsRange ? conditionFor(givers, views, isBesideAbsent) : undefined;
    if (needsRange && !range) return DISAGREEMENT;
    changes.placed.push({ diagnostic, old, range });
  }
  return changes;
}

export function refusalOfSlip(what: string): string {
  return `it has ${what}, which looks like a typo. If it is meant, update with --force`;
}
