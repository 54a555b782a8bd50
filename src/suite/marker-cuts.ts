// What has to go from a text so that it reads as if its markers had never been written.
import type { MarkerKind } from "./code.js";
import type { Marker, Range } from "./model.js";

export interface MarkerText extends Range {
  kind: MarkerKind;
}

export interface MarkerCut extends Range {
  /** Whether the markers stood between two words, which one blank has to keep apart. */
  leavesBlank: boolean;
}

const WORD = /[\p{ID_Continue}$]/u;
const isBlank = (character: string): boolean => character === " " || character === "\t";

/** Whether a word ends at `start`, and one starts at `end`. */
export function joinsWords(text: string, start: number, end = start): boolean {
  const [before = ""] = [...text.slice(Math.max(0, start - 2), start)].slice(-1);
  const [after = ""] = text.slice(end, end + 2);
  return WORD.test(before) && WORD.test(after);
}

/** The texts of a marker and of its TO HERE, as far as they stand in the case itself. */
export function markerTexts({ range, exact, end }: Marker): MarkerText[] {
  return [
    ...(range ? [{ ...range, kind: exact ? "start" : "line" } as const] : []),
    ...(end?.range ? [{ ...end.range, kind: "end" } as const] : []),
  ];
}

/** Markers that touch, each with the blank that it takes along: a start the one behind it, an end the one before it. */
function runsOf(text: string, markers: MarkerText[]): (Range & { separates: boolean })[] {
  const runs: (Range & { separates: boolean; opens: boolean })[] = [];
  const starts = new Set(markers.map(({ start }) => start));
  for (const { start, end, kind } of markers.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    const least = last?.end ?? 0;
    let from = kind === "end" && start > least && text[start - 1] === " " ? start - 1 : start;
    while (kind === "line" && from > least && isBlank(text.charAt(from - 1))) from--;
    const run =
      last?.end === from ? last : { start: from, end, separates: kind === "start" || from < start, opens: false };
    if (run !== last) runs.push(run);
    // A span without length stands in a gap as one marker does, and within a word it is no gap.
    const isEmptySpan = kind === "end" && run.opens;
    const takesBlank = kind === "start" || (isEmptySpan && !/\S/.test(text.charAt(run.start - 1)));
    run.end = takesBlank && text[end] === " " && !starts.has(end) ? end + 1 : end;
    if (isEmptySpan) run.separates = false;
    run.opens = kind === "start";
  }
  return runs;
}

/** The cuts are in order, and none overlaps another. Markers at the end of a line take all blanks before them along. */
export function markerCuts(text: string, markers: MarkerText[]): MarkerCut[] {
  const cuts: MarkerCut[] = [];
  for (let { start, end, separates } of runsOf(text, markers)) {
    while (text[end] === "\n" && isBlank(text.charAt(start - 1)) && start > (cuts.at(-1)?.end ?? 0)) start--;
    cuts.push({ start, end, leavesBlank: separates && joinsWords(text, start, end) });
  }
  return cuts;
}
