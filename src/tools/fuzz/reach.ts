// The code of the user's compiler that programs have reached, character by character.
import { COMMON } from "../../processes/tracer.js";
import type { CountedRange } from "../../support/counts.js";
import type { TriedWay } from "../trials/text-tester.js";

/** How well a program can be built on. Code is new for a program until one of at least its worth has reached it. */
export const WORTH = { none: 0, poor: 1, good: 2 } as const;
export type Worth = (typeof WORTH)[keyof typeof WORTH];

/** Some code is reached only by programs that fail. After so many visits, no better program is looked for. */
const MOST_CHANCES = 4;

/** For each character of a file: the best worth that has been credited with it, and how many traces have had it. */
interface Marks {
  worths: Uint8Array;
  visits: Uint8ClampedArray;
}

export class Reach {
  /** These count characters. The seeds are credited with those that a seed has reached first. */
  readonly size = { bySeeds: 0, byNow: 0 };
  readonly #files = new Map<string, Marks>();

  /** Counts a visit to the code in a trace, which may be of several programs. Says whether some of it may be new. */
  visit(ways: TriedWay[], isSeed: boolean): boolean {
    const before = this.size.byNow;
    let isPromising = false;
    for (const [{ worths, visits }, { startOffset, endOffset }] of this.#stretchesOf(ways))
      for (let at = startOffset; at < endOffset; at++) {
        const earlier = visits[at] as number;
        if (earlier === 0) this.size.byNow++;
        isPromising ||= earlier < MOST_CHANCES && worths[at] !== WORTH.good;
        visits[at] = earlier + 1;
      }
    if (isSeed) this.size.bySeeds += this.size.byNow - before;
    return isPromising;
  }

  /** Credits one program with its code. If some is new, the result tells how many visits the rarest part of that has had. */
  credit(ways: TriedWay[], worth: Worth): (() => number) | undefined {
    const news: [Marks, number][] = [];
    for (const [marks, { startOffset, endOffset }] of this.#stretchesOf(ways)) {
      let first: number | undefined;
      for (let at = startOffset; at < endOffset; at++) {
        if ((marks.worths[at] as number) >= worth) continue;
        marks.worths[at] = worth;
        first ??= at;
      }
      if (first !== undefined) news.push([marks, first]);
    }
    const visitsOfRarest = (): number =>
      news.reduce((least, [{ visits }, at]) => Math.min(least, visits[at] as number), COMMON);
    return news.length > 0 ? visitsOfRarest : undefined;
  }

  *#stretchesOf(ways: TriedWay[]): Generator<[Marks, CountedRange]> {
    for (const { file, functions } of ways.flatMap(({ observed }) => observed.compiled.counts ?? [])) {
      const stretches = functions.flatMap(({ ranges }) => ranges);
      const marks = this.#marksOf(file, stretches.at(-1)?.endOffset ?? 0);
      for (const stretch of stretches) yield [marks, stretch];
    }
  }

  #marksOf(file: string, length: number): Marks {
    const marks = this.#files.get(file) ?? { worths: new Uint8Array(), visits: new Uint8ClampedArray() };
    if (marks.worths.length < length) {
      const [worths, visits] = [new Uint8Array(length), new Uint8ClampedArray(length)];
      worths.set(marks.worths);
      visits.set(marks.visits);
      this.#files.set(file, Object.assign(marks, { worths, visits }));
    }
    return marks;
  }
}
