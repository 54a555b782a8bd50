// Where a comparison is, and what it has found.

import type { TypeReader } from "./type-reader.js";

export interface Difference {
  /** The path to the difference, such as `.user.id`. It is empty at the top. */
  path: string;
  describe(): Promise<string>;
}

export type Found = Promise<Difference | undefined>;

/** A pair of declarations that is being compared further up. */
export interface Visit<Type> {
  /** The last pair of instances. */
  types: [Type, Type];
  /** The key of the first pair of instances. */
  root: string;
  /** How many instances on the way have had larger arguments than the one before. */
  growth: number;
}

export interface Trail<Type> {
  path: string;
  /** The type parameters that are in scope, each with its counterpart, innermost first. */
  paired: Pairing<Type> | undefined;
  visits: ReadonlyMap<string, Visit<Type>>;
  /** The outermost type on the way that keeps growing. */
  growing: string | undefined;
}

export interface Pairing<Type> {
  pairs: [Type, Type][];
  outer: Pairing<Type> | undefined;
}

export function step<Type>(trail: Trail<Type>, part: string): Trail<Type> {
  return { ...trail, path: trail.path + part };
}

export function pairing<Type>(trail: Trail<Type>, as: Type[], bs: Type[]): Trail<Type> {
  if (as.length === 0) return trail;
  return { ...trail, paired: { pairs: as.map((a, index) => [a, bs[index] as Type]), outer: trail.paired } };
}

/** The innermost pair that has one of the two on its side. */
export function pairOf<Type>({ paired }: Trail<Type>, a: Type, b: Type): [Type, Type] | undefined {
  for (let scope = paired; scope; scope = scope.outer) {
    const pair = scope.pairs.find(([left, right]) => left === a || right === b);
    if (pair) return pair;
  }
  return undefined;
}

export function isSamePairing<Type>(a: Pairing<Type> | undefined, b: Pairing<Type> | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  const [own, other] = [a.pairs.flat(), b.pairs.flat()];
  return (
    own.length === other.length && own.every((type, index) => type === other[index]) && isSamePairing(a.outer, b.outer)
  );
}

export function say({ path }: Trail<unknown>, actual: string, expected: string): Difference {
  return { path, describe: async () => `${actual}, expected ${expected}` };
}

/** What comparing members needs of the whole. */
export interface Comparer<Type> {
  readonly reader: TypeReader<Type>;
  compare(a: Type, b: Type, trail: Trail<Type>): Found;
  /** Compares two parts that may be missing. `usual` is the key of the type that a missing part amounts to. */
  ifPresent(a: Type | undefined, b: Type | undefined, trail: Trail<Type>, usual?: string): Found;
}
