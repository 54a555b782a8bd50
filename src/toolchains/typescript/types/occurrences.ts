// Two types can be equal once their arguments are put in, and still use a type parameter in different places. That
// matters for two parameters: the one that a conditional type distributes over, and `this`. Only the declarations show
// where those stand, so here two declarations are held side by side.

import { remember } from "../../../support/collections.js";
import type { TypeParts } from "./type-parts.js";
import type { Members, Shape, Signature, TypeReader } from "./type-reader.js";

/** Past this many pairs, the places count as the same. */
const MOST_PAIRS = 2000;

export class Occurrences<Type> {
  /** Pairs that are being compared, or have been found alike. */
  readonly #alike = new Set<string>();
  readonly #entered: (string | undefined)[] = [];
  readonly #occurs = [new Map<Type, Promise<boolean>>(), new Map<Type, Promise<boolean>>()] as const;

  /** `parameters` has the one to look for on each side. A side may have none. */
  constructor(
    private readonly reader: TypeReader<Type>,
    private readonly parts: TypeParts<Type>,
    private readonly parameters: [Type | undefined, Type | undefined],
  ) {}

  /**
   * Whether the parameters stand in the same places. The two types are known to be equal for some arguments, unless
   * `isGuess`: the members of two unions come in no order, so each is tried against each.
   */
  async areAlike(givenA: Type, givenB: Type, isGuess = false): Promise<boolean> {
    const [a, b] = [await this.#bare(givenA), await this.#bare(givenB)];
    const key = `${this.reader.idOf(a)} ${this.reader.idOf(b)} ${isGuess}`;
    if (this.#alike.has(key) || this.#alike.add(key).size > MOST_PAIRS) return true;
    const isAlike = await this.#byKind(a, b, isGuess);
    if (!isAlike) this.#alike.delete(key);
    return isAlike;
  }

  /** The name of the first member that has `this` in a place where its counterpart has not. A result does not count. */
  async memberThatDiffers(x: Members<Type>, y: Members<Type>): Promise<string | undefined> {
    const others = new Map(y.properties.map(({ key, type }) => [key, type]));
    for (const { key, name, type } of x.properties) {
      const other = others.get(key) ?? type;
      if (!(await this.#occursIn(0, type)) && !(await this.#occursIn(1, other))) continue;
      const [own, wanted] = [await this.#callsOf(type), await this.#callsOf(other)];
      const isMethod = own.length > 0 && wanted.length > 0;
      if (!(await (isMethod ? this.#inSignatures(own, wanted) : this.areAlike(type, other)))) return name;
    }
    if (!(await this.#inSignatures([...x.calls, ...x.constructs], [...y.calls, ...y.constructs]))) return "()";
    const [indexedA, indexedB] = [x, y].map(({ indexes }) => indexes.map(({ type }) => type)) as [Type[], Type[]];
    return (await this.#inAnyOrder(indexedA, indexedB)) ? undefined : "[key]";
  }

  /** Those of a method, which may be optional. */
  async #callsOf(type: Type): Promise<Signature<Type>[]> {
    const objects: Type[] = [];
    for (const part of await this.parts.flattened(type, "union"))
      if ((await this.reader.shapeOf(part)).kind !== "atom") objects.push(part);
    const [only] = objects;
    const shape = objects.length === 1 ? await this.reader.shapeOf(only as Type) : undefined;
    if (shape?.kind !== "object" || shape.arguments) return [];
    const { properties, calls } = await this.parts.members(only as Type);
    return properties.length === 0 ? calls : [];
  }

  async #inSignatures(as: Signature<Type>[], bs: Signature<Type>[]): Promise<boolean> {
    for (const [index, a] of as.entries()) {
      const b = bs[index] ?? a;
      const returnsThis = a.result === this.parameters[0] || b.result === this.parameters[1];
      const listsOf = ({ parameters, typeParameters, self, predicate, result }: Signature<Type>): Type[][] =>
        [
          parameters.map(({ type }) => type),
          typeParameters.flatMap(({ constraint, fallback }) => [constraint, fallback]),
          [self, predicate?.type],
          returnsThis ? [] : [result],
        ].map((list) => list.filter((type) => type !== undefined));
      const others = listsOf(b);
      for (const [at, list] of listsOf(a).entries()) if (!(await this.#inTurn(list, others[at] ?? []))) return false;
    }
    return true;
  }

  async #byKind(a: Type, b: Type, isGuess: boolean): Promise<boolean> {
    const [x, y] = await Promise.all([this.reader.shapeOf(a), this.reader.shapeOf(b)]);
    const [inA, inB] = [await this.#occursIn(0, a), await this.#occursIn(1, b)];
    // In a guess, such parts show which members belong together.
    if (!inA && !inB) return !isGuess || x.kind !== "atom" || y.kind !== "atom" || x.key === y.key;
    for (const kind of ["union", "intersection"] as const)
      if (x.kind === kind || y.kind === kind)
        return this.#inAnyOrder(await this.parts.flattened(a, kind), await this.parts.flattened(b, kind));
    if ((await this.#formOf(a, x)) === (await this.#formOf(b, y)) && x.kind !== "parameter")
      return this.#byParts(a, b, "origin" in x && "origin" in y ? `${x.origin} ${y.origin}` : undefined, isGuess);
    if ((await this.#mayResolve(0, x)) || (await this.#mayResolve(1, y))) return true;
    // Objects can be written in many forms.
    return inA === inB && (!isGuess || (x.kind === "parameter" && y.kind === "parameter"));
  }

  /** A pair of declarations that is met inside itself may never end. What is new in it lies in its arguments. */
  async #byParts(a: Type, b: Type, origins: string | undefined, isGuess: boolean): Promise<boolean> {
    if (origins !== undefined && this.#entered.includes(origins)) {
      const [x, y] = await Promise.all([this.reader.instanceOf(a), this.reader.instanceOf(b)]);
      return !x || !y || this.#inTurn(x.arguments, y.arguments, isGuess);
    }
    this.#entered.push(origins);
    const isAlike = await this.#inTurn((await this.parts.of(a)).parts, (await this.parts.of(b)).parts, isGuess);
    this.#entered.pop();
    return isAlike;
  }

  /** Equal for types whose parts correspond one by one. */
  async #formOf(type: Type, shape: Shape<Type>): Promise<string> {
    const { parts, binds } = await this.parts.of(type);
    const isLiteral = shape.kind === "object" && !shape.arguments && !shape.isMapped;
    const keys = isLiteral ? (await this.parts.members(type)).properties.map(({ key }) => key).sort() : [];
    return JSON.stringify([shape.kind, parts.length, binds.length, "key" in shape && shape.key, keys]);
  }

  /** With its arguments, a type that waits for another parameter may come to any of its parts. */
  async #mayResolve(side: 0 | 1, shape: Shape<Type>): Promise<boolean> {
    const [awaited] = shape.kind === "conditional" ? shape.test : shape.kind === "operator" ? shape.parts : [];
    return awaited !== undefined && !(await this.#occursIn(side, awaited));
  }

  async #inTurn(as: Type[], bs: Type[], isGuess = false): Promise<boolean> {
    if (as.length !== bs.length)
      return (await this.#having(0, as)).length > 0 === (await this.#having(1, bs)).length > 0;
    for (const [index, a] of as.entries()) if (!(await this.areAlike(a, bs[index] as Type, isGuess))) return false;
    return true;
  }

  /** Each that has the parameter needs a partner. */
  async #inAnyOrder(as: Type[], bs: Type[]): Promise<boolean> {
    for (const side of [0, 1] as const)
      for (const own of await this.#having(side, side === 0 ? as : bs)) {
        let hasPartner = false;
        for (const other of side === 0 ? bs : as)
          hasPartner ||= await (side === 0 ? this.areAlike(own, other, true) : this.areAlike(other, own, true));
        if (!hasPartner) return false;
      }
    return true;
  }

  async #having(side: 0 | 1, types: Type[]): Promise<Type[]> {
    const found = await Promise.all(types.map((type) => this.#occursIn(side, type)));
    return types.filter((_, index) => found[index]);
  }

  async #occursIn(side: 0 | 1, type: Type): Promise<boolean> {
    const parameter = this.parameters[side];
    if (parameter === undefined) return false;
    return remember(this.#occurs[side], type, () => this.parts.mentions(type, (other) => other === parameter, false));
  }

  async #bare(type: Type): Promise<Type> {
    const shape = await this.reader.shapeOf(type);
    return shape.kind === "wrapped" ? this.#bare(shape.parts[0]) : type;
  }
}
