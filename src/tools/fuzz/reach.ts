// The code of the user's compiler that programs have reached, character by character.
import { COMMON } from "../../processes/tracer.js";
import type { TriedWay } from "../trials/text-tester.js";

/** How well a program can be built on. Code is new for a program until one of at least its worth has reached it. */
export const WORTH = { none: 1, poor: 2, good: 3 } as const;
export type Worth = (typeof WORTH)[keyof typeof WORTH];

/** For each character of a file: the best worth that has reached it, and how many programs have. */
interface Marks {
  worths: Uint8Array;
  visits: Uint8ClampedArray;
}

export class Reach {
  /** These count characters. The seeds are credited with those that a seed has reached first. */
  readonly size = { bySeeds: 0, byNow: 0 };
  readonly #files = new Map<string, Marks>();

  /** If the program has reached new code, the result tells how many programs have reached the rarest part of that. */
  add(ways: TriedWay[], worth: Worth, isSeed: boolean): (() => number) | undefined {
    const news: [Marks, number][] = [];
    const before = this.size.byNow;
    for (const { file, functions } of ways.flatMap(({ observed }) => observed.compiled.counts ?? [])) {
      const stretches = functions.flatMap(({ ranges }) => ranges);
      const marks = this.#marksOf(file, stretches.at(-1)?.endOffset ?? 0);
      const { worths, visits } = marks;
      for (const { startOffset, endOffset } of stretches) {
        let first: number | undefined;
        for (let at = startOffset; at < endOffset; at++) {
          visits[at] = (visits[at] as number) + 1;
          if ((worths[at] as number) >= worth) continue;
          if (worths[at] === 0) this.size.byNow++;
          worths[at] = worth;
          first ??= at;
        }
        if (first !== undefined) news.push([marks, first]);
      }
    }
    if (isSeed) this.size.bySeeds += this.size.byNow - before;
    const visitsOfRarest = (): number =>
      news.reduce((least, [{ visits }, at]) => Math.min(least, visits[at] as number), COMMON);
    return news.length > 0 ? visitsOfRarest : undefined;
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
