/** Numbers that follow from a seed alone, on every machine. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed >>> 0;
  }

  /** From 0 up to, but not including, `count`. */
  below(count: number): number {
    this.#state = (this.#state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * count);
  }

  pick<Item>(items: readonly Item[]): Item | undefined {
    return items[this.below(items.length)];
  }

  /** Gives an index, each as often as its weight says, or -1 if there is none. */
  weighted(weights: readonly number[]): number {
    let rest = (this.below(2 ** 30) / 2 ** 30) * weights.reduce((sum, weight) => sum + weight, 0);
    return weights.findIndex((weight) => {
      rest -= weight;
      return rest < 0;
    });
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const ranked = items.map((item) => ({ item, rank: this.below(2 ** 30) }));
    return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
  }

  /** One of the items but `current`, if there is another. */
  other<Item>(items: readonly Item[], current: Item): Item | undefined {
    return this.pick(items.filter((item) => item !== current));
  }
}
