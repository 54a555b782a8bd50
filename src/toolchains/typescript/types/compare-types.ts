// Finds the first place at which two types differ. Each kind of type is compared by its parts.

import { accessor, MemberComparison } from "./compare-members.js";
import { GrowthBudget } from "./growth-budget.js";
import { type Candidates, likelyPartners } from "./likely-partners.js";
import { Occurrences } from "./occurrences.js";
import { ProvenPairs } from "./proven-pairs.js";
import { RenamedParameters } from "./renamed-parameters.js";
import type { Comparer, Difference, Found, Trail } from "./trail.js";
import { isSamePairing, pairing, pairOf, say, step } from "./trail.js";
import { TypeParts } from "./type-parts.js";
import type { Conditional, Mapped, Shape, TypeReader } from "./type-reader.js";

/** Up to this many `infer`s are paired in any order. More are paired as they are listed, and by their places. */
const MOST_PERMUTED = 4;

const PROVEN = { equal: new ProvenPairs(), matching: new ProvenPairs() };

type ObjectShape<Type> = Extract<Shape<Type>, { kind: "object" }>;

type Arguments<Type> = ReadonlyMap<Type, Type>;

/** A pair that is being compared, or has been found equal. */
interface Assumed<Type> {
  /** The pairs of type parameters that the assumption rests on. */
  restsOn: [Type, Type][];
  /** The place, among all assumed pairs, of the earliest that was still open when this one relied on it. */
  earliestOpen: number;
}

export interface Compared<Type> {
  difference: Difference | undefined;
  metUnresolved: boolean;
  /** A part that could not be compared, and why. A difference may then be none. */
  unknown: { type: Type; because: "hidden" | "many infers" } | undefined;
  /** Whether an endless type was followed only so far. */
  isCut: boolean;
}

/** With `flatten`, an intersection of objects counts as the one object that it amounts to. */
export async function compareTypes<Type>(
  reader: TypeReader<Type>,
  actual: Type,
  expected: Type,
  flatten: boolean,
  isInGenericScope: () => Promise<boolean>,
): Promise<Compared<Type>> {
  const [parts, budget] = [new TypeParts(reader), new GrowthBudget()];
  const renamed = new RenamedParameters(reader, parts, isInGenericScope);
  for (;;) {
    const round = new Comparison(reader, parts, renamed, budget, flatten);
    const difference = await round.compare(actual, expected, {
      path: "",
      paired: undefined,
      visits: new Map(),
      growing: undefined,
    });
    if (!difference && budget.deepen()) continue;
    const { metUnresolved, unknown } = round;
    if (!budget.hasCut && !metUnresolved && unknown === undefined) round.keepProofs();
    return { difference, metUnresolved, unknown, isCut: budget.hasCut };
  }
}

function orders<Item>(items: Item[]): Item[][] {
  if (items.length < 2) return [items];
  return items.flatMap((first) => orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

class Comparison<Type> implements Comparer<Type> {
  readonly #assumed = new Map<string, Assumed<Type>>();
  readonly #assumedInOrder: string[] = [];
  /** Of the pair that is being compared. */
  #earliestOpen = Infinity;
  /** Pairs that were found equal with no assumption from outside themselves. */
  readonly #proofs: [Type, Type][] = [];
  readonly #unequal = new Map<string, { paired: Trail<Type>["paired"]; below: Difference }>();
  readonly #usedPairs: [Type, Type][] = [];
  /** Pairs of declarations that are not equal for all arguments. */
  readonly #unlike = new Set<string>();
  readonly #members = new MemberComparison(this);
  metUnresolved = false;
  unknown: Compared<Type>["unknown"];

  constructor(
    readonly reader: TypeReader<Type>,
    private readonly parts: TypeParts<Type>,
    private readonly renamed: RenamedParameters<Type>,
    private readonly budget: GrowthBudget,
    private readonly flatten: boolean,
    /** For types that the checker gives only as they were declared: what stands for their parameters. */
    private readonly given?: { sides: [Arguments<Type>, Arguments<Type>]; whole: Comparison<Type> },
  ) {}

  async compare(a: Type, b: Type, trail: Trail<Type>): Found {
    if (this.given) {
      const [ofA, ofB] = this.given.sides;
      const [x, y] = [ofA.get(a), ofB.get(b)];
      // An argument has nothing more to be put in.
      if (x !== undefined || y !== undefined)
        return this.#with(x === undefined ? ofA : new Map(), y === undefined ? ofB : new Map()).compare(
          x ?? a,
          y ?? b,
          trail,
        );
    }
    const pair = pairOf(trail, a, b);
    if (pair?.[0] === a && pair[1] === b) return void this.#usedPairs.push(pair);
    const renaming = await this.renamed.in([a, b], trail.paired);
    if (a === b && !pair && !renaming && !(this.given && (await this.#lacksArguments(a)))) return undefined;
    if (!this.given && !renaming && this.#proven.has(a, b)) return undefined;
    const key = `${this.#keyOf(a, b)} ${renaming}`;
    const holds = ([x, y]: [Type, Type]): boolean =>
      pairOf(trail, x, y)?.every((type, side) => type === (side === 0 ? x : y)) ?? false;
    const assumed = this.#assumed.get(key);
    if (assumed?.restsOn.every(holds)) {
      this.#earliestOpen = Math.min(this.#earliestOpen, assumed.earliestOpen);
      return void this.#usedPairs.push(...assumed.restsOn);
    }
    const unequal = this.#unequal.get(key);
    if (unequal && isSamePairing(unequal.paired, trail.paired))
      return { ...unequal.below, path: trail.path + unequal.below.path };
    const [known, used, openOutside] = [this.#assumedInOrder.length, this.#usedPairs.length, this.#earliestOpen];
    this.#assumed.set(key, { restsOn: [], earliestOpen: known });
    this.#assumedInOrder.push(key);
    this.#earliestOpen = Infinity;
    const difference = await this.#byKind(a, b, trail);
    const earliestOpen = this.#earliestOpen < known ? this.#earliestOpen : Infinity;
    this.#earliestOpen = Math.min(openOutside, earliestOpen);
    const restsOn = [...new Set(this.#usedPairs.splice(used))].filter(holds);
    // What was found equal on the way may have rested on this pair.
    if (difference) {
      for (const later of this.#assumedInOrder.splice(known)) this.#assumed.delete(later);
      this.#unequal.set(key, {
        paired: trail.paired,
        below: { ...difference, path: difference.path.slice(trail.path.length) },
      });
    } else {
      this.#assumed.set(key, { restsOn, earliestOpen });
      this.#usedPairs.push(...restsOn);
      if (restsOn.length === 0 && earliestOpen === Infinity && !renaming) this.#proofs.push([a, b]);
    }
    return difference;
  }

  /** Only for a comparison that has seen all of both types. */
  keepProofs(): void {
    for (const [a, b] of this.#proofs) this.#proven.add(a, b);
  }

  get #proven(): ProvenPairs {
    return this.flatten ? PROVEN.matching : PROVEN.equal;
  }

  async ifPresent(a: Type | undefined, b: Type | undefined, trail: Trail<Type>, usual?: string): Found {
    const present = a ?? b;
    if (present === undefined) return undefined;
    if (a !== undefined && b !== undefined) return this.compare(a, b, trail);
    const shape = await this.reader.shapeOf(present);
    if (shape.kind === "atom" && shape.key === usual) return undefined;
    const text = await this.reader.print(present);
    return a === undefined ? say(trail, "none", text) : say(trail, text, "none");
  }

  /** Such a type is not the same on both sides, even if it is one object. */
  #lacksArguments(type: Type): Promise<boolean> {
    return this.parts.mentions(type, (parameter) => this.given?.sides.some((side) => side.has(parameter)) === true);
  }

  #with(ofA: Arguments<Type>, ofB: Arguments<Type>): Comparison<Type> {
    const whole = this.given?.whole ?? this;
    if (ofA.size + ofB.size === 0) return whole;
    return new Comparison(this.reader, this.parts, this.renamed, this.budget, this.flatten, {
      sides: [ofA, ofB],
      whole,
    });
  }

  #keyOf(a: Type, b: Type): string {
    return `${this.reader.idOf(a)} ${this.reader.idOf(b)}`;
  }

  #differ(actual: Type, expected: Type, { path }: Trail<Type>): Difference {
    const { reader } = this;
    return {
      path,
      describe: async () => `${await reader.print(actual, true)}, expected ${await reader.print(expected, true)}`,
    };
  }

  #cannotTell(type: Type, differ: Difference, because: "hidden" | "many infers" = "hidden"): Difference {
    (this.given?.whole ?? this).unknown ??= { type, because };
    return differ;
  }

  async #byKind(a: Type, b: Type, trail: Trail<Type>): Found {
    const [x, y] = await Promise.all([this.reader.shapeOf(a), this.reader.shapeOf(b)]);
    const differ = this.#differ(a, b, trail);
    const either = (kind: Shape<Type>["kind"]): boolean => x.kind === kind || y.kind === kind;
    if (either("unresolved")) {
      this.metUnresolved = true;
      return differ;
    }
    if (either("wrapped")) {
      const [plainA, plainB] = await Promise.all([this.parts.unwrapped(a), this.parts.unwrapped(b)]);
      if (plainA !== a || plainB !== b) return this.compare(plainA, plainB, trail);
    }
    if (either("unknown")) return this.#cannotTell(x.kind === "unknown" ? a : b, differ);
    if (x.kind === "union" && y.kind === "union" && (await this.#areCopies(a, b, trail))) return undefined;
    if (either("union")) {
      const [as, bs] = await Promise.all([this.parts.flattened(a, "union"), this.parts.flattened(b, "union")]);
      const difference = await this.#sameMembers(as, bs, trail, differ);
      return x.kind === y.kind ? difference : difference && differ;
    }
    if (either("intersection")) return this.#intersections(a, b, trail, differ);
    if (x.kind === "atom" && y.kind === "atom") return x.key === y.key ? undefined : differ;
    if (x.kind === "object" && y.kind === "object") return this.#objects(a, b, x, y, trail);
    if (x.kind === "conditional" && y.kind === "conditional") {
      // Two instances of one alias need no walk through its branches, which may never end.
      if (await (x.origin === y.origin ? this.#sameDeclarations(a, b, trail) : this.#areCopies(a, b, trail)))
        return undefined;
      return this.#recurring(a, b, `${x.origin} ${y.origin}`, trail, (inner) =>
        this.#conditionals(a, b, x, y, inner, differ),
      );
    }
    if (x.kind === "tuple" && y.kind === "tuple") {
      if (x.readonly !== y.readonly || x.elements.length !== y.elements.length) return differ;
      for (const [index, { form, type }] of x.elements.entries()) {
        const other = y.elements[index];
        if (form === "optional" && other?.form === form && !(await this.#sameAbsence(type, other.type))) return differ;
      }
      return this.#recurring(a, b, "tuple", trail, (inner) =>
        this.#members.elements(x.elements, y.elements, (index) => step(inner, `[${index}]`)),
      );
    }
    // `{ done: T; more: Next<…> }[Key]` recurs too, and its object type has no alias to be known by.
    const isLookUp = x.kind === "operator" && y.kind === "operator" && x.key === "[]" && y.key === "[]";
    if (isLookUp && (await this.#sameDeclarations(a, b, trail))) return undefined;
    const isAlike =
      (x.kind === "operator" && y.kind === "operator" && x.key === y.key) ||
      (x.kind === "wrapped" && y.kind === "wrapped");
    // Type parameters that are not paired, and types of different kinds, end here.
    return isAlike && !(await this.#inTurn(x.parts, y.parts, () => trail)) ? undefined : differ;
  }

  /** Under `exactOptionalPropertyTypes`, what is optional takes `undefined` only if that is written. */
  async #sameAbsence(a: Type, b: Type): Promise<boolean> {
    const isExact = async (type: Type): Promise<boolean> => {
      const parts = await this.parts.flattened(type, "union");
      return (await Promise.all(parts.map((part) => this.reader.isAbsence(part)))).includes(true);
    };
    return (await isExact(a)) === (await isExact(b));
  }

  async #inTurn(as: Type[], bs: Type[], trailAt: (index: number) => Trail<Type>): Found {
    for (const [index, a] of as.entries()) {
      const difference = await this.compare(a, bs[index] as Type, trailAt(index));
      if (difference) return difference;
    }
    return undefined;
  }

  /** In any order. If just one member on each side has no partner, the difference is between those two. */
  async #sameMembers(as: Type[], bs: Type[], trail: Trail<Type>, differ: Difference): Found {
    const partnered = [new Set<Type>(), new Set<Type>()] as const;
    const attempt = (a: Type, b: Type): Found => this.compare(a, b, trail);
    let candidates: Candidates<Type> | undefined;
    const alone = async (side: 0 | 1, own: Type[], others: Type[]): Promise<Type[]> => {
      const identical = new Set(this.given || (await this.renamed.in(others, trail.paired)) ? [] : others);
      const left: Type[] = [];
      for (const type of own.filter(
        (member) => !(identical.has(member) && !pairOf(trail, member, member)) && !partnered[side].has(member),
      )) {
        let partner: Type | undefined;
        const taken = partnered[side === 0 ? 1 : 0];
        candidates ??= await likelyPartners(this.reader, as, bs);
        for (const other of candidates(type, [...others.filter((each) => !taken.has(each)), ...taken])) {
          if (await (side === 0 ? attempt(type, other) : attempt(other, type))) continue;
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
    const inner = await attempt(a, b);
    return inner && inner.path !== trail.path ? inner : differ;
  }

  async #intersections(a: Type, b: Type, trail: Trail<Type>, differ: Difference): Found {
    const all = await Promise.all([a, b].map((type) => this.parts.flattened(type, "intersection")));
    const isPlainObject = async (type: Type): Promise<boolean> => {
      const shape = await this.reader.shapeOf(type);
      if (shape.kind !== "object" || (await this.parts.isThisMarker(type))) return false;
      return !(shape.isMapped && (await this.parts.waiting(type)));
    };
    const apart = async (parts: Type[]): Promise<Type[]> => {
      const merged = this.flatten ? await Promise.all(parts.map(isPlainObject)) : [];
      return parts.filter((_, index) => !merged[index]);
    };
    const [as = [], bs = []] = await Promise.all(all.map(apart));
    // A lone part that is no object has nothing that the other side's objects could be held against.
    if (this.flatten && (as.includes(a) || bs.includes(b))) return differ;
    // The same parts in the same order make the same members, which for an array or a stream are very many.
    if (!this.flatten && as.length === bs.length && !(await this.#inTurn(as, bs, () => trail))) return undefined;
    const inParts = await this.#sameMembers(as, bs, trail, differ);
    if (inParts) return as.length === bs.length ? inParts : differ;
    // `A & A` is A. Otherwise the members as a whole show the order of overloads.
    if (!this.flatten && (as.length === 1 || bs.length === 1)) return undefined;
    return this.#recurring(a, b, "intersection", trail, (inner) => this.#allMembers(a, b, inner));
  }

  async #objects(a: Type, b: Type, x: ObjectShape<Type>, y: ObjectShape<Type>, trail: Trail<Type>): Found {
    const differ = this.#differ(a, b, trail);
    const [argumentsA, argumentsB] = [x.arguments, y.arguments];
    if (x.origin === y.origin && argumentsA && argumentsB)
      return this.#recurring(a, b, x.origin, trail, (inner) =>
        this.#inTurn(argumentsA, argumentsB, (index) => step(inner, x.isArray ? "[number]" : `<${index}>`)),
      );
    if (x.isArray && y.isArray) return differ;
    const [mappedA, mappedB] =
      x.isMapped || y.isMapped
        ? await Promise.all([x.isMapped && this.parts.waiting(a), y.isMapped && this.parts.waiting(b)])
        : [];
    const difference = await this.#recurring(a, b, `${x.origin} ${y.origin}`, trail, async (inner) => {
      if (mappedA && mappedB) return this.#mapped(a, b, mappedA, mappedB, inner, differ);
      if (mappedA || mappedB) return differ;
      return (
        (await this.#allMembers(a, b, inner)) ??
        (await this.#commonBases(a, b, inner, differ)) ??
        this.#usesOfThis(a, b, inner)
      );
    });
    if (!difference && ((await this.parts.isThisMarker(a)) || (await this.parts.isThisMarker(b)))) return differ;
    // Between types that have little in common, a missing member says less than the types do.
    return difference && (x.isArray || y.isArray) ? differ : difference;
  }

  /** A `.d.ts` gives private members no types, so only the arguments of the class that declares them tell them apart. */
  async #commonBases(a: Type, b: Type, trail: Trail<Type>, differ: Difference): Found {
    const { properties } = await this.parts.members(a);
    if (!properties.some(({ name, access }) => access !== "" || name.startsWith("#"))) return undefined;
    const [ofA, ofB] = await Promise.all([this.parts.ancestry(a), this.parts.ancestry(b)]);
    for (const [origin, others] of ofB)
      for (const [index, own] of ofA.get(origin)?.entries() ?? []) {
        const other = others[index];
        if (own === undefined || other === undefined) return this.#cannotTell(a, differ);
        const difference = await this.compare(own, other, step(trail, `(base)<${index}>`));
        if (difference) return difference;
      }
    return undefined;
  }

  /** In the members that have been compared, `this` was its class. A subclass would tell the two apart. */
  async #usesOfThis(a: Type, b: Type, trail: Trail<Type>): Found {
    const [x, y] = await Promise.all([this.reader.withOpenThis(a), this.reader.withOpenThis(b)]);
    if (!x && !y) return undefined;
    const [ofA, ofB] = await Promise.all([this.parts.members(x?.type ?? a), this.parts.members(y?.type ?? b)]);
    const name = await new Occurrences(this.reader, this.parts, [x?.self, y?.self]).memberThatDiffers(ofA, ofB);
    if (name === undefined) return undefined;
    const path = trail.path + (name === "()" ? name : accessor(name));
    return { path, describe: async () => "one side has `this` where the other names a type" };
  }

  async #allMembers(a: Type, b: Type, trail: Trail<Type>): Found {
    const [x, y] = await Promise.all([this.parts.members(a), this.parts.members(b)]);
    return this.#members.members(x, y, trail, this.#differ(a, b, trail));
  }

  async #mapped(a: Type, b: Type, x: Mapped<Type>, y: Mapped<Type>, outer: Trail<Type>, differ: Difference): Found {
    const [ofA, ofB] = await Promise.all([x.details(), y.details()]);
    if (ofA.template === undefined || ofB.template === undefined) return this.#cannotTell(a, differ);
    // Even `as K` changes what a mapped type makes of an array.
    if (ofA.modifiers !== ofB.modifiers || (x.name === undefined) !== (y.name === undefined)) return differ;
    if (!(await this.#sameAbsence(ofA.template, ofB.template))) return differ;
    const trail = pairing(outer, [x.parameter], [y.parameter]);
    if (await this.#inTurn([x.keys, x.name ?? x.parameter], [y.keys, y.name ?? y.parameter], () => trail))
      return differ;
    const inTemplate = await this.compare(ofA.template, ofB.template, step(trail, "[key]"));
    if (inTemplate || (ofA.source === "none" && ofB.source === "none")) return inTemplate;
    const [overA, overB] = [ofA.distributes, ofB.distributes];
    if (overA && overB && overA.type !== overB.type && (overA.type !== a || overB.type !== b)) {
      // As in a conditional type, one parameter stands for a member at a time, and another for all of them.
      const over = await Promise.all([this.parts.unwrapped(overA.over), this.parts.unwrapped(overB.over)]);
      if (!(await new Occurrences(this.reader, this.parts, over).areAlike(overA.type, overB.type))) return differ;
    }
    if (ofA.source === "unknown" || ofB.source === "unknown") {
      const [p, q] = this.given ? [] : await Promise.all([this.parts.sourceOf(ofA), this.parts.sourceOf(ofB)]);
      if (p && q && !(await this.#with(p[1], q[1]).compare(p[0], q[0], outer))) return undefined;
      return (await this.#sameDeclarations(a, b, outer)) ? undefined : this.#cannotTell(a, differ);
    }
    return ofA.source === "none" || ofB.source === "none" || (await this.compare(ofA.source, ofB.source, outer))
      ? differ
      : undefined;
  }

  async #conditionals(
    a: Type,
    b: Type,
    x: Conditional<Type>,
    y: Conditional<Type>,
    outer: Trail<Type>,
    differ: Difference,
  ): Found {
    if (x.isDistributive !== y.isDistributive || x.inferred.length !== y.inferred.length) return differ;
    const [declaredA, declaredB] = await Promise.all([x.declared(), y.declared()]);
    const [ofA, ofB] = await Promise.all([this.parts.limitArguments(a, x), this.parts.limitArguments(b, y)]);
    const isHidden = !ofA || !ofB || ofA.size + ofB.size > 0;
    const canPutIn = ofA && ofB && !this.given;
    let [isInDoubt, hasLinedUp] = [false, false];
    for (const order of await this.#ordersOfInferred(x, y)) {
      const trail = pairing(outer, x.inferred, order);
      if (await this.#inTurn(x.test, y.test, () => trail)) continue;
      hasLinedUp = true;
      if (await this.#inTurn(...(await Promise.all([x.branches(), y.branches()])), () => trail)) continue;
      const comparison = isHidden ? canPutIn && this.#with(ofA, ofB) : this;
      if (!comparison || (await comparison.#limits(x.inferred, order, trail))) {
        isInDoubt = isHidden;
        continue;
      }
      if (!x.isDistributive || x.origin === y.origin || declaredA.parameters.length + declaredB.parameters.length <= 2)
        return undefined;
      // The checked parameter stands for one member at a time, and another with the same argument for all of them.
      const checked = await Promise.all([this.parts.checkedBy(declaredA.type), this.parts.checkedBy(declaredB.type)]);
      const occurrences = new Occurrences(this.reader, this.parts, checked);
      return (await occurrences.areAlike(declaredA.type, declaredB.type)) ? undefined : differ;
    }
    // Where each `infer` has a fixed place, only the pairing that has lined up can fit.
    const wasOnlyPairing = async (): Promise<boolean> =>
      hasLinedUp && (await this.parts.inferredByPlace(x, true)).length === x.inferred.length;
    const isGuess =
      x.inferred.length > MOST_PERMUTED && !(await wasOnlyPairing()) && !(await this.#differInAnyOrder(x, y, outer));
    if (!isInDoubt && !isGuess) return differ;
    if (await this.#sameDeclarations(a, b, outer)) return undefined;
    return this.#cannotTell(a, differ, isGuess ? "many infers" : "hidden");
  }

  /** Two conditional types that differ with one type put in for all their `infer`s differ however those are paired. */
  async #differInAnyOrder(x: Conditional<Type>, y: Conditional<Type>, trail: Trail<Type>): Promise<boolean> {
    if (this.given) return false;
    const asOne = ({ inferred }: Conditional<Type>): Arguments<Type> =>
      new Map(inferred.map((each) => [each, x.inferred[0] as Type]));
    const [own, others] = [
      [...x.test, ...(await x.branches())],
      [...y.test, ...(await y.branches())],
    ];
    return (await this.#with(asOne(x), asOne(y)).#inTurn(own, others, () => trail)) !== undefined;
  }

  /** The ways to line up the `infer`s of `y` with those of `x`. */
  async #ordersOfInferred(x: Conditional<Type>, y: Conditional<Type>): Promise<Type[][]> {
    if (y.inferred.length <= MOST_PERMUTED) return orders(y.inferred);
    const [own, others] = await Promise.all([this.parts.inferredByPlace(x), this.parts.inferredByPlace(y)]);
    return [y.inferred, x.inferred.map((parameter) => others[own.indexOf(parameter)] as Type)];
  }

  /** What follows `extends` in each `infer`. */
  async #limits(as: Type[], bs: Type[], trail: Trail<Type>): Found {
    const limits = await Promise.all([...as, ...bs].map((parameter) => this.reader.constraintOf(parameter)));
    for (const index of as.keys()) {
      const difference = await this.ifPresent(limits[index], limits[as.length + index], trail, "unknown");
      if (difference) return difference;
    }
    return undefined;
  }

  /** Whether the two are instances of declarations that are equal for all arguments, and their arguments are equal. */
  async #sameDeclarations(a: Type, b: Type, trail: Trail<Type>): Promise<boolean> {
    const [x, y] = await Promise.all([this.reader.instanceOf(a), this.reader.instanceOf(b)]);
    if (!x || !y || x.arguments.length !== y.arguments.length) return false;
    const [ofA, ofB] = await Promise.all([x.declared(), y.declared()]);
    // A pair that is its own declarations is only assumed to be equal.
    if (!ofA || !ofB || (ofA.type === a && ofB.type === b)) return false;
    const key = this.#keyOf(ofA.type, ofB.type);
    if (this.#unlike.has(key) || (await this.#inTurn(x.arguments, y.arguments, () => trail))) return false;
    const fresh = pairing({ ...trail, paired: undefined }, ofA.parameters, ofB.parameters);

    if (!(await (this.given?.whole ?? this).compare(ofA.type, ofB.type, fresh))) return true;

    this.#unlike.add(key);
    return false;
  }

  /**
   * Two aliases whose arguments all wait for a type parameter are compared once, as they are declared. A known argument
   * can show more than the declarations do, such as the order of the overloads in `T & U`.
   */
  async #areCopies(a: Type, b: Type, trail: Trail<Type>): Promise<boolean> {
    const [x, y] = await Promise.all([this.reader.instanceOf(a), this.reader.instanceOf(b)]);
    if (!x || !y) return false;
    for (const argument of x.arguments) {
      // A recursive alias gathers its result in a tuple, which starts empty.
      const shape = await this.reader.shapeOf(argument);
      for (const part of shape.kind === "tuple" ? shape.elements.map(({ type }) => type) : [argument])
        if (!(await this.parts.isOpen(part))) return false;
    }
    return this.#sameDeclarations(a, b, trail);
  }

  /** Compares by `work`, unless the pair of declarations `origin` is met inside itself and need not or cannot be followed. */
  async #recurring(a: Type, b: Type, origin: string, outer: Trail<Type>, work: (trail: Trail<Type>) => Found): Found {
    const above = outer.visits.get(origin);
    const key = this.#keyOf(a, b);
    const enter = (growth: number, growing: string | undefined): Found =>
      work({
        ...outer,
        growing,
        visits: new Map(outer.visits).set(origin, { types: [a, b], root: above?.root ?? key, growth }),
      });
    if (!above) return enter(0, outer.growing);
    if (origin.includes(" ") && (await this.#sameDeclarations(a, b, outer))) return undefined;
    if (!(await this.#hasGrown(above.types[0], a, outer)) && !(await this.#hasGrown(above.types[1], b, outer)))
      return enter(above.growth, outer.growing);
    const growing = outer.growing ?? above.root;
    return this.budget.allows(growing, key, above.growth + 1) ? enter(above.growth + 1, growing) : undefined;
  }

  /** A generic method's parameters are new at each level, which counts as growing too. */
  async #hasGrown(before: Type, now: Type, trail: Trail<Type>): Promise<boolean> {
    const sizeOf = async (type: Type): Promise<{ size: number; given: Type[] }> => {
      const given = (await this.reader.instanceOf(type))?.arguments ?? [type];
      let size = 0;
      for (const argument of given) size += await this.parts.size(argument);
      return { size, given };
    };
    const [old, { size, given }] = [await sizeOf(before), await sizeOf(now)];
    const isNew = (parameter: Type): boolean => trail.paired?.pairs.some((pair) => pair.includes(parameter)) ?? false;
    if (size !== old.size) return size > old.size;
    for (const argument of given)
      if (!old.given.includes(argument) && (await this.parts.mentions(argument, isNew, false))) return true;
    return false;
  }
}
