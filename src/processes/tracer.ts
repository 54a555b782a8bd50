// Tells `fuzz` which code of a compiler has run. V8 leaves out a block that has the count of the one around it, so its
// blocks cannot be compared between two cases. The stretches of text that they come to can.
import { remember } from "../support/collections.js";
import type { Counted, CountedFunction, CountedRange } from "../support/counts.js";

/** A stretch that has been in so many traces is neither new nor rare, and is not told any more. */
export const COMMON = 64;
/** No script is this long, so a start and an end make one number. */
const MOST_CHARACTERS = 2 ** 26;

/** Gives the stretches whose innermost range has run. */
function stretchesOf(functions: CountedFunction[]): CountedRange[] {
  const nested = functions
    .flatMap(({ ranges }) => ranges)
    .sort((a, b) => a.startOffset - b.startOffset || b.endOffset - a.endOffset);
  const stretches: CountedRange[] = [];
  const open: CountedRange[] = [];
  let at = 0;
  const advance = (to: number): void => {
    if (to > at && open.at(-1)?.count) stretches.push({ startOffset: at, endOffset: to, count: 1 });
    at = Math.max(at, to);
  };
  const closeUpTo = (offset: number): void => {
    for (let last = open.at(-1); last && last.endOffset <= offset; open.pop(), last = open.at(-1))
      advance(last.endOffset);
  };
  for (const range of nested) {
    closeUpTo(range.startOffset);
    advance(range.startOffset);
    open.push(range);
  }
  closeUpTo(Infinity);
  return stretches;
}

export class Tracer {
  /** For each file, this says how often each stretch has been told. */
  readonly #told = new Map<string, Map<number, number>>();
  #programs = 0;

  constructor(private readonly programsPerTrace: number) {}

  /** Is asked after each program. */
  isDue(): boolean {
    return ++this.#programs % this.programsPerTrace === 0;
  }

  /** Gives the stretches that have run as the ranges of one function, or nothing if all are common. */
  trace(file: string, functions: CountedFunction[]): Counted[] {
    const told = remember(this.#told, file, () => new Map<number, number>());
    const ranges = stretchesOf(functions).filter(({ startOffset, endOffset }) => {
      const key = startOffset * MOST_CHARACTERS + endOffset;
      const times = told.get(key) ?? 0;
      return times < COMMON && told.set(key, times + 1);
    });
    return ranges.length > 0 ? [{ file, functions: [{ functionName: "", isBlockCoverage: true, ranges }] }] : [];
  }
}
