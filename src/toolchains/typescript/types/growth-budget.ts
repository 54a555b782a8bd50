// A type such as `Box<T> = { next: Box<[T]> }` never repeats itself. Where its declaration does not settle a comparison,
// it is followed in rounds, each twice as deep as the last, so that one endless branch cannot use up another's share.

import { remember } from "../../../support/collections.js";

export const GROWTH = { deepest: 1000, instances: 1500, firstDepth: 4 };

/** Each outermost type that grows has a budget of its own. */
export class GrowthBudget {
  #depth = GROWTH.firstDepth;
  readonly #instances = new Map<string, Set<string>>();
  #goesDeeper = false;
  /** Whether this round has left a pair uncompared. */
  hasCut = false;

  /** Whether to compare the pair `key`, which is `depth` levels into the growth of `root`. */
  allows(root: string, key: string, depth: number): boolean {
    const met = remember(this.#instances, root, () => new Set());
    const hasRoom = met.has(key) || met.size < GROWTH.instances;
    if (hasRoom && depth <= this.#depth) return Boolean(met.add(key));
    this.hasCut = true;
    this.#goesDeeper ||= met.size < GROWTH.instances && this.#depth < GROWTH.deepest;
    return false;
  }

  /** Starts another round, if that would see more. */
  deepen(): boolean {
    if (!this.#goesDeeper) return false;
    this.#depth = Math.min(GROWTH.deepest, this.#depth * 2);
    this.#goesDeeper = this.hasCut = false;
    return true;
  }
}
