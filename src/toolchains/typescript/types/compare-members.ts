// Compares the properties, signatures and index signatures of two types.

import { type Comparer, type Difference, type Found, pairing, say, step, type Trail } from "./trail.js";
import type { Element, Members, Property, Signature } from "./type-reader.js";

function flag(word: string, a: boolean, b: boolean, trail: Trail<unknown>): Difference | undefined {
  return a === b ? undefined : say(trail, a ? word : `not ${word}`, b ? word : `not ${word}`);
}

function access(a: string, b: string, trail: Trail<unknown>): Difference | undefined {
  const [own, wanted] = [a, b].map((text) => text.replace(/ @\S*/g, "") || "public") as [string, string];
  return a === b ? undefined : say(trail, own, own === wanted ? "that of another class" : wanted);
}

function keys(a: string, b: string, trail: Trail<unknown>): Difference | undefined {
  const [own, wanted] = [a, b].map((member) => (member ? `the key ${member}` : "a plain key")) as [string, string];
  return a === b ? undefined : say(trail, own, wanted);
}

export function accessor(name: string): string {
  return /^[#\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)
    ? `.${name}`
    : name.startsWith("[")
      ? name
      : `[${JSON.stringify(name)}]`;
}

export class MemberComparison<Type> {
  constructor(private readonly whole: Comparer<Type>) {}

  /** `differ` is for what no single member accounts for. */
  async members(x: Members<Type>, y: Members<Type>, trail: Trail<Type>, differ: Difference): Found {
    return (
      (await this.#properties(x.properties, y.properties, trail)) ??
      (await this.#overloads(x.calls, y.calls, trail, "", differ)) ??
      (await this.#overloads(x.constructs, y.constructs, trail, "new ", differ)) ??
      this.#indexes(x.indexes, y.indexes, trail, differ)
    );
  }

  async elements(as: Element<Type>[], bs: Element<Type>[], trailAt: (index: number) => Trail<Type>): Found {
    for (const [index, a] of as.entries()) {
      const [b = a, trail] = [bs[index], trailAt(index)];
      const difference =
        a.form === b.form ? await this.whole.compare(a.type, b.type, trail) : say(trail, a.form, b.form);
      if (difference) return difference;
    }
    return undefined;
  }

  async #indexes(
    as: Members<Type>["indexes"],
    bs: Members<Type>["indexes"],
    trail: Trail<Type>,
    differ: Difference,
  ): Found {
    const { whole } = this;
    if (as.length !== bs.length) return differ;
    const left = new Set(bs);
    for (const { key, type, readonly } of as) {
      let other: (typeof bs)[number] | undefined;
      for (const candidate of left) if (!other && !(await whole.compare(key, candidate.key, trail))) other = candidate;
      if (!other) return differ;
      left.delete(other);
      const inner = step(trail, `[${await whole.reader.print(key)}]`);
      const found = flag("readonly", readonly, other.readonly, inner) ?? (await whole.compare(type, other.type, inner));
      if (found) return found;
    }
    return undefined;
  }

  async #properties(as: Property<Type>[], bs: Property<Type>[], trail: Trail<Type>): Found {
    const { whole } = this;
    const others = new Map(bs.map((property) => [property.key, property]));
    for (const a of as) {
      const b = others.get(a.key);
      const inner = step(trail, accessor(a.name));
      if (!b)
        return {
          path: inner.path,
          describe: async () => `${await whole.reader.print(a.type)}, expected no such property`,
        };
      others.delete(a.key);
      const difference =
        flag("optional", a.optional, b.optional, inner) ??
        flag("readonly", a.readonly, b.readonly, inner) ??
        flag("abstract", a.isAbstract, b.isAbstract, inner) ??
        keys(a.enumKey, b.enumKey, inner) ??
        access(a.access, b.access, inner) ??
        (await whole.compare(a.type, b.type, inner)) ??
        (await whole.compare(a.written ?? a.type, b.written ?? b.type, step(inner, " (when set)")));
      if (difference) return difference;
    }
    const [missing] = others.values();
    return (
      missing && {
        path: trail.path + accessor(missing.name),
        describe: async () => `missing, expected ${await whole.reader.print(missing.type)}`,
      }
    );
  }

  async #overloads(
    as: Signature<Type>[],
    bs: Signature<Type>[],
    trail: Trail<Type>,
    prefix: string,
    differ: Difference,
  ): Found {
    if (as.length !== bs.length) return differ;
    for (const [index, a] of as.entries()) {
      const label = as.length > 1 ? `${prefix}overload ${index + 1}, ` : prefix;
      const difference = await this.#signatures(a, bs[index] ?? a, trail, label, differ);
      if (difference) return difference;
    }
    return undefined;
  }

  async #signatures(
    a: Signature<Type>,
    b: Signature<Type>,
    outer: Trail<Type>,
    label: string,
    differ: Difference,
  ): Found {
    const { whole } = this;
    if (a.typeParameters.length !== b.typeParameters.length || a.isAbstract !== b.isAbstract) return differ;
    const inside = pairing(
      outer,
      a.typeParameters.map(({ type }) => type),
      b.typeParameters.map(({ type }) => type),
    );
    const at = (part: string): Trail<Type> => step(inside, `(${label}${part})`);
    for (const [index, x] of a.typeParameters.entries()) {
      const [y = x, inner] = [b.typeParameters[index], at(`type parameter ${index + 1}`)];
      const difference =
        flag("const", x.isConst, y.isConst, inner) ??
        (await whole.ifPresent(x.constraint, y.constraint, inner, "unknown")) ??
        (await whole.ifPresent(x.fallback, y.fallback, inner));
      if (difference) return difference;
    }
    const [[parametersA, readonlyA], [parametersB, readonlyB]] = await Promise.all([
      this.#spread(a.parameters),
      this.#spread(b.parameters),
    ]);
    if (parametersA.length !== parametersB.length || a.predicate?.key !== b.predicate?.key) return differ;
    return (
      access(a.access, b.access, at("constructor")) ??
      (await whole.ifPresent(a.self, b.self, at("this"), "unknown")) ??
      (await this.elements(parametersA, parametersB, (index) => at(`parameter ${index + 1}`))) ??
      flag("readonly", readonlyA, readonlyB, at("rest parameter")) ??
      (await whole.ifPresent(a.predicate?.type, b.predicate?.type, at("result"))) ??
      whole.compare(a.result, b.result, at("result"))
    );
  }

  /** `(...args: [a: A, b?: B])` is `(a: A, b?: B)`. A rest parameter gets the type of its elements, as in a tuple. */
  async #spread(parameters: Element<Type>[]): Promise<[spread: Element<Type>[], isReadonly: boolean]> {
    const { reader } = this.whole;
    const [first, last] = [parameters.slice(0, -1), parameters.at(-1)];
    if (last?.form !== "rest") return [parameters, false];
    const shape = await reader.shapeOf(last.type);
    if (shape.kind === "tuple") return [[...first, ...shape.elements], shape.readonly];
    if (shape.kind === "atom" && shape.key === "any") return [parameters, false];
    const [element] = shape.kind === "object" && shape.isArray ? (shape.arguments ?? []) : [];
    if (!element) return [[...first, { form: "spread whole", type: last.type }], false];
    return [
      [...first, { form: "rest", type: element }],
      (await reader.indexesOf(last.type)).some(({ readonly }) => readonly),
    ];
  }
}
