// The search for a smaller text. It depends on nothing but the answers, so the same input gives the same result.
import type { Cut } from "../../toolchains/seam/toolchain.js";

export interface Candidate {
  text: string;
  /** Where an offset of the text before has gone; undefined if it was cut. */
  moved(offset: number | undefined): number | undefined;
}

export interface Oracle<State> {
  cutsOf(state: State): Promise<Cut[]>;
  /** Gives the state of each candidate that still has the problem. */
  test(state: State, candidates: Candidate[]): Promise<(State | undefined)[]>;
  onProgress(state: State): void;
}

/** Candidates that are tried at once. Not derived from the number of cores, which would change the result. */
const ROUND = 32;

/** The cuts do not overlap. */
function applied(text: string, cuts: Cut[]): Candidate {
  const ordered = cuts.toSorted((a, b) => a.start - b.start);
  const parts = ordered.map(({ start, text: by }, index) => text.slice(ordered[index - 1]?.end ?? 0, start) + by);
  const moved = (offset: number | undefined): number | undefined => {
    if (offset === undefined) return undefined;
    let shift = 0;
    for (const { start, end, text: by } of ordered.filter((cut) => cut.start <= offset)) {
      if (offset < end) {
        // What takes a piece's place is often a part of it.
        const kept = text.lastIndexOf(by, offset);
        return by !== "" && kept >= start && offset < kept + by.length ? start + shift + offset - kept : undefined;
      }
      shift += by.length - (end - start);
    }
    return offset + shift;
  };
  return { text: parts.join("") + text.slice(ordered.at(-1)?.end ?? 0), moved };
}

/** Shrinks until no single cut keeps the problem. */
export async function shrink<State extends { text: string }>(first: State, oracle: Oracle<State>): Promise<State> {
  let state = first;
  // A cut that has failed is put off until all others have been tried, since most would fail again.
  const failed = new Set<string>();
  let isFresh = true;
  let cuts = await oracle.cutsOf(state);
  for (;;) {
    const { text } = state;
    const keyOf = ({ start, end, text: by }: Cut): string =>
      `${by}\0${text.slice(text.lastIndexOf("\n", start - 1) + 1, start)}\0${text.slice(start, end)}`;
    const untried: Cut[] = [];
    for (const cut of cuts) if (untried.length < ROUND && !failed.has(keyOf(cut))) untried.push(cut);
    if (untried.length === 0) {
      if (isFresh) return state;
      failed.clear();
      isFresh = true;
      continue;
    }
    const results = await oracle.test(
      state,
      untried.map((cut) => applied(text, [cut])),
    );
    const good: Cut[] = [];
    for (const [index, cut] of untried.entries()) {
      if (results[index] && good.every(({ start, end }) => cut.end <= start || end <= cut.start)) good.push(cut);
      else if (!results[index]) failed.add(keyOf(cut));
    }
    const best = results.find(Boolean);
    if (!best) continue;
    const sizes = [...new Set([good.length, Math.ceil(good.length / 2), Math.ceil(good.length / 4)])].filter(
      (size) => size > 1,
    );
    const together = await oracle.test(
      state,
      sizes.map((size) => applied(text, good.slice(0, size))),
    );
    state = together.find(Boolean) ?? best;
    oracle.onProgress(state);
    isFresh = false;
    cuts = await oracle.cutsOf(state);
  }
}
