// Finds the first place at which two types differ.
import { remember } from "../../../support/collections.js";
import { type Candidates, likelyPartners } from "./likely-partners.js";
import { type Element, membersOf, type Property, type Shape, type Signature, type TypeReader } from "./type-reader.js";

export interface Difference {
  /** Such as `.user.id`; empty at the top. */
  path: string;
  describe(): Promise<string>;
}

type Outcome = Promise<Difference | undefined>;

interface Trail<Type> {
  path: string;
  /** The type parameters of the signatures that are being compared, each with its counterpart. */
  paired: ReadonlyMap<Type, Type>;
  /** Stands for `paired` in a key. */
  pairing: string;
  /** The pairs of declarations that are being compared. */
  origins: readonly string[];
}

/**
 * A type such as `interface Box<T> { next: Box<Box<T>> }` never repeats itself. Two declarations that meet `deepest`
 * times on one path are taken to be endless, and after some more `visits` to stay equal. Width alone sets no limit.
 */
const RECURSION = { deepest: 100, visits: 600, alwaysFollowed: 2 };

/** With `flatten`, an intersection of objects counts as the one object that it amounts to. */
export class Comparison<Type> {
  /** Pairs that are being compared, or have been found equal. */
  readonly #assumed = new Set<string>();
  readonly #pairings = new Map<string, string>();
  readonly #endless = new Set<string>();
  #visitsLeft = RECURSION.visits;
  metUnresolved = false;

  constructor(
    private readonly reader: TypeReader<Type>,
    private readonly flatten: boolean,
  ) {}

  async run(actual: Type, expected: Type): Outcome {
    const top = { path: "", paired: new Map(), pairing: "", origins: [] };
    if (actual === expected) return undefined;
    return (await this.#compare(actual, expected, top)) ?? this.#interchangeable(actual, expected, top);
  }

  #differ(actual: Type, expected: Type, { path }: Trail<Type>): Difference {
    const { reader } = this;
    return {
      path,
      describe: async () => `${await reader.print(actual, true)}, expected ${await reader.print(expected, true)}`,
    };
  }

  #say({ path }: Trail<Type>, actual: string, expected: string): Difference {
    return { path, describe: async () => `${actual}, expected ${expected}` };
  }

  #step(trail: Trail<Type>, step: string): Trail<Type> {
    return { ...trail, path: trail.path + step };
  }

  /** The checker knows what the structure does not show, such as private members, but not our paired parameters. */
  async #interchangeable(a: Type, b: Type, trail: Trail<Type>): Outcome {
    if (trail.paired.size > 0) return undefined;
    const both = await Promise.all([this.reader.isAssignable(a, b), this.reader.isAssignable(b, a)]);
    return both.every(Boolean) ? undefined : this.#differ(a, b, trail);
  }

  async #compare(a: Type, b: Type, trail: Trail<Type>): Outcome {
    const { reader } = this;
    if (a === b || trail.paired.get(a) === b) return undefined;
    const key = `${reader.idOf(a)} ${reader.idOf(b)}`;
    const underPairing = `${key} ${trail.pairing}`;
    if (this.#assumed.has(key) || this.#assumed.has(underPairing)) return undefined;
    const known = this.#assumed.size;
    this.#assumed.add(key);
    const [shapeA, shapeB] = await Promise.all([reader.shapeOf(a), reader.shapeOf(b)]);
    const difference = await this.#compareShapes(a, b, shapeA, shapeB, trail);
    // What was found equal on the way may have rested on this pair, or on a pairing that ends here.
    if (difference) for (const later of [...this.#assumed].slice(known)) this.#assumed.delete(later);
    else if (trail.paired.size > 0) this.#assumed.add(underPairing).delete(key);
    return difference;
  }

  async #compareShapes(a: Type, b: Type, x: Shape<Type>, y: Shape<Type>, trail: Trail<Type>): Outcome {
    const differ = this.#differ(a, b, trail);
    if (x.kind === "unresolved" || y.kind === "unresolved") this.metUnresolved = true;
    else if (x.kind === "atom" && y.kind === "atom") return x.key === y.key ? undefined : differ;
    else if (x.kind === "object" && y.kind === "object") return this.#objects(a, b, x, y, trail);
    else if (x.kind === "intersection" || y.kind === "intersection") return this.#intersections(a, b, x, y, trail);
    else if (x.kind === "union" && y.kind === "union") return this.#sameMembers(x.parts, y.parts, trail, differ);
    else if (x.kind === "union" || y.kind === "union") {
      const parts = (type: Type, shape: Shape<Type>): Type[] => (shape.kind === "union" ? shape.parts : [type]);
      return (await this.#sameMembers(parts(a, x), parts(b, y), trail, differ)) && differ;
    } else if (x.kind === "tuple" && y.kind === "tuple") {
      if (x.readonly !== y.readonly || x.elements.length !== y.elements.length) return differ;
      return this.#elements(x.elements, y.elements, (index) => this.#step(trail, `[${index}]`));
    } else if (x.kind === "operator" && y.kind === "operator") {
      if (x.key === y.key && !(await this.#inTurn(x.parts, y.parts, () => trail))) return undefined;
    } else if (x.kind === "deferred" && y.kind === "deferred") {
      if ((await this.#spelling(a, trail, 0)) === (await this.#spelling(b, trail, 1)))
        return this.#interchangeable(a, b, trail);
    }
    return differ;
  }

  /** A deferred type's text, with the names of its type parameters replaced by their order. */
  async #spelling(type: Type, { paired }: Trail<Type>, side: 0 | 1): Promise<string> {
    const text = await this.reader.print(type, true);
    const outer = await Promise.all([...paired].map((pair) => this.reader.print(pair[side])));
    const inner = [...text.matchAll(/\binfer ([\w$]+)|\[([\w$]+) in /g)].map(([, inferred, key]) => inferred ?? key);
    const names = [...outer, ...inner];
    return text.replace(/"(?:[^"\\]|\\.)*"|(?<![.\w$])[\w$]+(?![\w$]|\??:)/g, (word) =>
      names.includes(word) ? `#${names.lastIndexOf(word)}` : word,
    );
  }

  async #inTurn(as: Type[], bs: Type[], trailAt: (index: number) => Trail<Type>): Outcome {
    for (const [index, a] of as.entries()) {
      const difference = await this.#compare(a, bs[index] ?? a, trailAt(index));
      if (difference) return difference;
    }
    return undefined;
  }

  /** In any order. If just one member on each side has no partner, the difference is between those two. */
  async #sameMembers(as: Type[], bs: Type[], trail: Trail<Type>, differ: Difference): Outcome {
    const partnered = [new Set<Type>(), new Set<Type>()] as const;
    for (const a of trail.paired.size > 0 ? as : []) {
      const b = trail.paired.get(a);
      if (b === undefined || !bs.includes(b)) continue;
      partnered[0].add(a);
      partnered[1].add(b);
    }
    let candidates: Candidates<Type> | undefined;
    const alone = async (side: 0 | 1, own: Type[], others: Type[]): Promise<Type[]> => {
      const identical = new Set(others);
      const left: Type[] = [];
      for (const type of own.filter((member) => !identical.has(member) && !partnered[side].has(member))) {
        let partner: Type | undefined;
        const taken = partnered[side === 0 ? 1 : 0];
        const isFree = (other: Type): boolean => !taken.has(other);
        candidates ??= await likelyPartners(this.reader, as, bs);
        for (const other of candidates(type, [...others.filter(isFree), ...taken])) {
          if (await (side === 0 ? this.#compare(type, other, trail) : this.#compare(other, type, trail))) continue;
          partner = other;
          break;
        }
        if (partner === undefined) left.push(type);
        else taken.add(partner);
        if (left.length > 1) break;
      }
      return left;
    };
    const [a, ...moreA] = await alone(0, as, bs);
    const [b, ...moreB] = await alone(1, bs, as);
    if (a === undefined && b === undefined) return undefined;
    if (a === undefined || b === undefined || moreA.length + moreB.length > 0) return differ;
    const inner = await this.#compare(a, b, trail);
    return inner && inner.path !== trail.path ? inner : differ;
  }

  async #intersections(a: Type, b: Type, x: Shape<Type>, y: Shape<Type>, trail: Trail<Type>): Outcome {
    const differ = this.#differ(a, b, trail);
    const partsOf = async (type: Type, shape: Shape<Type>): Promise<Type[]> => {
      const parts = shape.kind === "intersection" ? shape.parts : [type];
      if (!this.flatten) return parts;
      const shapes = await Promise.all(parts.map((part) => this.reader.shapeOf(part)));
      return parts.filter((_, index) => shapes[index]?.kind !== "object");
    };
    if (!this.flatten && x.kind !== y.kind) return differ;
    const [partsA, partsB] = await Promise.all([partsOf(a, x), partsOf(b, y)]);
    // A lone part that is no object would be compared with itself for ever.
    if (partsA.includes(a) || partsB.includes(b)) return differ;
    // The members as a whole show the order of overloads.
    return (await this.#sameMembers(partsA, partsB, trail, differ)) ?? this.#members(a, b, trail, "intersection");
  }

  async #objects(
    a: Type,
    b: Type,
    x: Extract<Shape<Type>, { kind: "object" }>,
    y: Extract<Shape<Type>, { kind: "object" }>,
    trail: Trail<Type>,
  ): Outcome {
    if (x.origin === y.origin && x.arguments && y.arguments) {
      const step = (index: number): Trail<Type> => this.#step(trail, x.isArray ? "[number]" : `<${index}>`);
      const inArguments = await this.#inTurn(x.arguments, y.arguments, step);
      if (!inArguments || x.isArray) return inArguments;
      // A type parameter that is never used makes no difference, but for the one that the checker itself reads.
      const matters = (await this.#interchangeable(a, b, trail)) ?? (await this.#members(a, b, trail, x.origin));
      return matters || (await this.reader.print(a, true)).startsWith("ThisType<") ? inArguments : undefined;
    }
    if (x.isArray && y.isArray) return this.#differ(a, b, trail);
    const difference = await this.#members(a, b, trail, `${x.origin} ${y.origin}`);
    // Between types that have little in common, a missing member says less than the types do.
    if (difference) return x.isArray || y.isArray ? this.#differ(a, b, trail) : difference;
    return x.isClass || y.isClass ? this.#interchangeable(a, b, trail) : undefined;
  }

  #hasGoneFarEnough(origin: string, { origins }: Trail<Type>): boolean {
    const repeats = origins.filter((earlier) => earlier === origin).length;
    if (repeats >= RECURSION.deepest) {
      for (const [index, met] of origins.entries()) if (origins.indexOf(met) < index) this.#endless.add(met);
      return true;
    }
    return repeats >= RECURSION.alwaysFollowed && this.#endless.has(origin) && this.#visitsLeft-- <= 0;
  }

  async #members(a: Type, b: Type, outer: Trail<Type>, origin: string): Outcome {
    const { reader } = this;
    if (this.#hasGoneFarEnough(origin, outer)) return undefined;
    const trail = { ...outer, origins: [...outer.origins, origin] };
    const [x, y] = await Promise.all([membersOf(reader, a), membersOf(reader, b)]);
    const difference =
      (await this.#properties(x.properties, y.properties, trail)) ??
      (await this.#overloads(x.calls, y.calls, trail, "", this.#differ(a, b, trail))) ??
      (await this.#overloads(x.constructs, y.constructs, trail, "new ", this.#differ(a, b, trail)));
    if (difference) return difference;
    if (x.indexes.length !== y.indexes.length) return this.#differ(a, b, trail);
    for (const { key, type, readonly } of x.indexes) {
      const other = y.indexes.find((index) => index.key === key);
      if (!other) return this.#differ(a, b, trail);
      const inner = this.#step(trail, `[${await reader.print(key)}]`);
      const found =
        this.#flag("readonly", readonly, other.readonly, inner) ?? (await this.#compare(type, other.type, inner));
      if (found) return found;
    }
    return undefined;
  }

  #flag(word: string, a: boolean, b: boolean, trail: Trail<Type>): Difference | undefined {
    return a === b ? undefined : this.#say(trail, a ? word : `not ${word}`, b ? word : `not ${word}`);
  }

  async #properties(as: Property<Type>[], bs: Property<Type>[], trail: Trail<Type>): Outcome {
    const { reader } = this;
    const at = ({ name }: Property<Type>): Trail<Type> =>
      this.#step(
        trail,
        /^[#\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)
          ? `.${name}`
          : name.startsWith("[")
            ? name
            : `[${JSON.stringify(name)}]`,
      );
    const others = new Map(bs.map((property) => [property.key, property]));
    for (const a of as) {
      const b = others.get(a.key);
      const inner = at(a);
      if (!b)
        return { path: inner.path, describe: async () => `${await reader.print(a.type)}, expected no such property` };
      others.delete(a.key);
      const difference =
        this.#flag("optional", a.optional, b.optional, inner) ??
        this.#flag("readonly", a.readonly, b.readonly, inner) ??
        (await this.#compare(a.type, b.type, inner)) ??
        (await this.#compare(a.written ?? a.type, b.written ?? b.type, this.#step(inner, " (when set)")));
      if (difference) return difference;
    }
    const [missing] = others.values();
    return (
      missing && {
        path: at(missing).path,
        describe: async () => `missing, expected ${await reader.print(missing.type)}`,
      }
    );
  }

  async #overloads(
    as: Signature<Type>[],
    bs: Signature<Type>[],
    trail: Trail<Type>,
    prefix: string,
    differ: Difference,
  ): Outcome {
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
  ): Outcome {
    if (a.typeParameters.length !== b.typeParameters.length || a.isAbstract !== b.isAbstract) return differ;
    const pairs = a.typeParameters.map((x, index) => [x, b.typeParameters[index] ?? x] as const);
    const paired = new Map([...outer.paired, ...pairs.map(([x, y]) => [x.type, y.type] as const)]);
    const ids = [...paired].flat().map((type) => this.reader.idOf(type));
    const pairing = remember(this.#pairings, ids.join(), () => String(this.#pairings.size));
    const at = (part: string): Trail<Type> => this.#step({ ...outer, paired, pairing }, `(${label}${part})`);
    for (const [index, [x, y]] of pairs.entries()) {
      const inner = at(`type parameter ${index + 1}`);
      const difference =
        this.#flag("const", x.isConst, y.isConst, inner) ??
        (await this.#ifPresent(x.constraint, y.constraint, inner, "unknown")) ??
        (await this.#ifPresent(x.fallback, y.fallback, inner, "unknown"));
      if (difference) return difference;
    }
    const [parametersA, parametersB] = await Promise.all([this.#spread(a.parameters), this.#spread(b.parameters)]);
    if (parametersA.length !== parametersB.length || a.predicate?.key !== b.predicate?.key) return differ;
    return (
      (await this.#ifPresent(a.self, b.self, at("this"))) ??
      (await this.#elements(parametersA, parametersB, (index) => at(`parameter ${index + 1}`))) ??
      (await this.#ifPresent(a.predicate?.type, b.predicate?.type, at("result"))) ??
      this.#compare(a.result, b.result, at("result"))
    );
  }

  /** `usual` is the key of the type that leaving it out amounts to. */
  async #ifPresent(a: Type | undefined, b: Type | undefined, trail: Trail<Type>, usual?: string): Outcome {
    const present = a ?? b;
    if (present === undefined) return undefined;
    if (a !== undefined && b !== undefined) return this.#compare(a, b, trail);
    const shape = await this.reader.shapeOf(present);
    if (shape.kind === "atom" && shape.key === usual) return undefined;
    const text = await this.reader.print(present);
    return a === undefined ? this.#say(trail, "none", text) : this.#say(trail, text, "none");
  }

  /** `(...args: [a: A, b?: B])` is `(a: A, b?: B)`. A rest parameter gets the type of its elements, as in a tuple. */
  async #spread(parameters: Element<Type>[]): Promise<Element<Type>[]> {
    const last = parameters.at(-1);
    if (last?.form !== "rest") return parameters;
    const shape = await this.reader.shapeOf(last.type);
    if (shape.kind === "tuple") return [...parameters.slice(0, -1), ...shape.elements];
    if (shape.kind === "atom" && shape.key === "any") return parameters;
    const [element] = shape.kind === "object" && shape.isArray ? (shape.arguments ?? []) : [];
    return [...parameters.slice(0, -1), { form: element ? "rest" : "spread whole", type: element ?? last.type }];
  }

  async #elements(as: Element<Type>[], bs: Element<Type>[], trailAt: (index: number) => Trail<Type>): Outcome {
    for (const [index, a] of as.entries()) {
      const b = bs[index] ?? a;
      const trail = trailAt(index);
      const difference =
        a.form === b.form ? await this.#compare(a.type, b.type, trail) : this.#say(trail, a.form, b.form);
      if (difference) return difference;
    }
    return undefined;
  }
}
