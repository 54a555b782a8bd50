// One type need not mean the same on both sides. Inside `first<T>`, the `T[]` of `<T>(all: T[]) => T` is bound by that
// signature, and the very same `T[]` in `<U>(all: T[]) => U` is not.

import { remember } from "../../../support/collections.js";
import type { Pairing } from "./trail.js";
import type { TypeParts } from "./type-parts.js";
import type { TypeReader } from "./type-reader.js";

export class RenamedParameters<Type> {
  readonly #onBothSides = new WeakMap<Pairing<Type>, Promise<[Type, Type][]>>();
  #isInScope: Promise<boolean> | undefined;

  /** `isInGenericScope` says whether the assertion stands where a type parameter may be visible. */
  constructor(
    private readonly reader: TypeReader<Type>,
    private readonly parts: TypeParts<Type>,
    private readonly isInGenericScope: () => Promise<boolean>,
  ) {}

  /** Names the pairs on which the meaning of the types may depend. Empty if what is known of them holds here too. */
  async in(types: Type[], paired: Pairing<Type> | undefined): Promise<string> {
    const pairs = paired ? await remember(this.#onBothSides, paired, () => this.#findOnBothSides(paired)) : [];
    if (pairs.length === 0) return "";
    const parameters = new Set(pairs.flat());
    for (const type of new Set(types))
      if (await this.parts.mentions(type, (parameter) => parameters.has(parameter)))
        return [...new Set(pairs.map((pair) => pair.map((each) => this.reader.idOf(each)).join("=")))].join();
    return "";
  }

  /** The pairs of two parameters, one of which the other side can name too. */
  async #findOnBothSides(paired: Pairing<Type>): Promise<[Type, Type][]> {
    const all: [Type, Type][] = [];
    for (let scope: Pairing<Type> | undefined = paired; scope; scope = scope.outer) all.push(...scope.pairs);
    const renamed = all.filter(([left, right]) => left !== right);
    if (renamed.length === 0) return [];
    this.#isInScope ??= this.isInGenericScope();
    if (await this.#isInScope) return renamed;
    const [lefts, rights] = [new Set(all.map(([left]) => left)), new Set(all.map(([, right]) => right))];
    return renamed.filter(([left, right]) => rights.has(left) || lefts.has(right));
  }
}
