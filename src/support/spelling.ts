/** Edits between two words, ignoring letter case; swapping two neighbours is one edit. */
function editDistance(first: string, second: string): number {
  const a = first.toLowerCase();
  const b = second.toLowerCase();
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (previous[j] ?? Infinity) + 1,
        (row[j - 1] ?? Infinity) + 1,
        (previous[j - 1] ?? Infinity) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (older[j - 2] ?? Infinity) + 1 : Infinity,
      );
    }
    older = previous;
    previous = row;
  }
  return previous[b.length] ?? 0;
}

const LONGEST_WORD = 64;

/** The candidate nearest to `word`, if one is within `reach` edits. */
export function nearest(word: string, candidates: Iterable<string>, reach = Infinity): string | undefined {
  let best: string | undefined;
  let bound = reach + 1;
  for (const candidate of candidates) {
    const distance = editDistance(word.slice(0, LONGEST_WORD), candidate.slice(0, LONGEST_WORD));
    if (distance < bound) [best, bound] = [candidate, distance];
  }
  return best;
}

/** A sentence to append to a message, or nothing when there is no candidate. */
export function didYouMean(word: string, candidates: Iterable<string>, reach = Infinity): string {
  const best = nearest(word, candidates, reach);
  return best === undefined ? "" : ` Did you mean ${best}?`;
}
