// What a type is made of, for the questions that comparing has about one type.

import { compareText, remember } from "../../../support/collections.js";
import type { Mapped, Members, TypeReader } from "./type-reader.js";
import { membersOf } from "./type-reader.js";

/** Past this many parts, a search gives the answer that leads to the stricter comparison. */
const MOST_PARTS = 400;

interface Parts<Type> {
  parts: Type[];
  /** The type parameters that it declares itself. */
  binds: Type[];
}

export class TypeParts<Type> {
  readonly #parts = new Map<Type, Promise<Parts<Type>>>();
  readonly #members = new Map<Type, Promise<Members<Type>>>();
  readonly #sizes = new Map<Type, number>();

  constructor(private readonly reader: TypeReader<Type>) {}

  members(type: Type): Promise<Members<Type>> {
    return remember(this.#members, type, () => membersOf(this.reader, type));
  }

  /** In an order that does not depend on how it was written, but for unions. A class or an interface has its arguments. */
  of(type: Type): Promise<Parts<Type>> {
    return remember(this.#parts, type, async () => {
      const shape = await this.reader.shapeOf(type);
      if ("parts" in shape) return { parts: shape.parts, binds: shape.kind === "conditional" ? shape.inferred : [] };
      if (shape.kind === "tuple") return { parts: shape.elements.map((element) => element.type), binds: [] };
      if (shape.kind !== "object" || shape.arguments)
        return { parts: (shape.kind === "object" && shape.arguments) || [], binds: [] };
      if (shape.isMapped) {
        const { parameter, keys, name, details } = await this.reader.mappedOf(type);
        const { template } = await details();
        if (template !== undefined) return { parts: [keys, template, name ?? parameter], binds: [parameter] };
      }
      const { properties, calls, constructs, indexes } = await this.members(type);
      const signatures = [...calls, ...constructs];
      const own = signatures.flatMap(({ typeParameters }) => typeParameters);
      const parts = [
        ...[...properties.toSorted((a, b) => compareText(a.key, b.key)), ...indexes].map((member) => member.type),
        ...signatures.flatMap(({ parameters, result, self, predicate }) => [
          ...parameters.map((each) => each.type),
          result,
          self,
          predicate?.type,
        ]),
        ...own.flatMap(({ constraint, fallback }) => [constraint, fallback]),
      ];
      return { parts: parts.filter((part) => part !== undefined), binds: own.map((parameter) => parameter.type) };
    });
  }

  /** Whether a type parameter occurs in it that it does not declare itself, and that `counts`. */
  async mentions(type: Type, counts: (parameter: Type) => boolean = () => true, ifEndless = true): Promise<boolean> {
    const reached = new Set([type]);
    const bound = new Set<Type>();
    for (const part of reached) {
      if (reached.size > MOST_PARTS) return ifEndless;
      if ((await this.reader.shapeOf(part)).kind === "parameter" && !bound.has(part) && counts(part)) return true;
      const { parts, binds } = await this.of(part);
      for (const parameter of binds) bound.add(parameter);
      for (const inner of parts) reached.add(inner);
    }
    return false;
  }

  /** A measure that goes up when a type is put inside another, or a tuple or a literal gets longer. */
  async size(type: Type, depth = 0): Promise<number> {
    const known = this.#sizes.get(type);
    if (known !== undefined) return known;
    // An object type's members may never end.
    const shape = await this.reader.shapeOf(type);
    const isAnonymous = shape.kind === "object" && !shape.arguments;
    if (isAnonymous && depth > 2) return 1;
    this.#sizes.set(type, 1);
    const parts = isAnonymous
      ? ((await this.reader.instanceOf(type))?.arguments ?? (await this.reader.propertyTypesOf(type)))
      : (await this.of(type)).parts;
    const inner = shape.kind === "conditional" ? parts.slice(0, 2) : parts;
    let size = 1 + inner.length + (shape.kind === "atom" ? shape.key.length : 0);
    let largest = 0;
    for (const part of inner) largest = Math.max(largest, await this.size(part, depth + Number(isAnonymous)));
    size += largest;
    this.#sizes.set(type, size);
    return size;
  }

  /** Without what only guides inference, unless there is something to infer. */
  async unwrapped(type: Type): Promise<Type> {
    const shape = await this.reader.shapeOf(type);
    if (shape.kind !== "wrapped" || (shape.isNoInfer && (await this.mentions(shape.parts[0], undefined, false))))
      return type;
    return this.unwrapped(shape.parts[0]);
  }

  /**
   * The type arguments of a class or an interface and of all that it extends, by origin. The checker gives a base only as
   * it is declared, so an argument such as the `T[]` of `Sub<T> extends Base<T[]>` is undefined.
   */
  async ancestry(type: Type): Promise<Map<string, (Type | undefined)[]>> {
    const found = new Map<string, (Type | undefined)[]>();
    const visit = async (base: Type, given: Map<Type, Type | undefined>): Promise<void> => {
      for (const part of await this.flattened(base, "intersection")) {
        const shape = await this.reader.shapeOf(part);
        if (shape.kind !== "object" || !shape.arguments || found.has(shape.origin)) continue;
        const own: (Type | undefined)[] = [];
        for (const argument of shape.arguments) {
          const isOpen = given.size > 0 && (await this.mentions(argument, (parameter) => given.has(parameter)));
          own.push(isOpen ? given.get(argument) : argument);
        }
        found.set(shape.origin, own);
        const declared = own.length > 0 ? await (await this.reader.instanceOf(part))?.declared() : undefined;
        const inner = new Map(declared?.parameters.map((parameter, index) => [parameter, own[index]]));
        for (const next of await this.reader.basesOf(part)) await visit(next, inner);
      }
    };
    await visit(type, new Map());
    return found;
  }

  /** The members of a union or an intersection, or else the type itself. */
  async flattened(type: Type, kind: "union" | "intersection"): Promise<Type[]> {
    const inner = await this.unwrapped(type);
    const shape = await this.reader.shapeOf(inner);
    if (shape.kind !== kind || shape.parts.includes(inner)) return [inner];
    return (await Promise.all(shape.parts.map((part) => this.flattened(part, kind)))).flat();
  }

  /** The parts of a mapped type whose keys wait for a type parameter. Its members are not known yet. */
  async waiting(type: Type): Promise<Mapped<Type> | undefined> {
    const mapped = await this.reader.mappedOf(type);
    const { keys, name, parameter } = mapped;
    if (await this.#isOpen(keys)) return mapped;
    const mayWait = name !== undefined && (await this.mentions(name, (other) => other !== parameter));
    return mayWait && (await mapped.isGeneric()) ? mapped : undefined;
  }

  async #isOpen(keys: Type): Promise<boolean> {
    const shape = await this.reader.shapeOf(keys);
    if (shape.kind === "parameter" || shape.kind === "conditional" || shape.kind === "unknown") return true;
    if (shape.kind === "operator" && (shape.key === "keyof" || shape.key === "[]")) return true;
    return "parts" in shape && (await Promise.all(shape.parts.map((part) => this.#isOpen(part)))).includes(true);
  }

  /**
   * In a distributive conditional type, the parameter that is checked stands for one member at a time, and another that
   * is given the same argument for all of them. Only the declarations tell the two apart. Here they are held side by side.
   */
  async distributeAlike(a: Type, b: Type, checked: [Type, Type], seen = new Set<string>()): Promise<boolean> {
    const key = `${this.reader.idOf(a)} ${this.reader.idOf(b)}`;
    if (seen.has(key) || seen.add(key).size > MOST_PARTS) return true;
    const [x, y, ofA, ofB] = await Promise.all([
      this.reader.shapeOf(a),
      this.reader.shapeOf(b),
      this.of(a),
      this.of(b),
    ]);
    if (x.kind === "wrapped") return this.distributeAlike(x.parts[0], b, checked, seen);
    if (y.kind === "wrapped") return this.distributeAlike(a, y.parts[0], checked, seen);
    if (
      x.kind === y.kind &&
      ofA.parts.length === ofB.parts.length &&
      ofA.parts.length > 0 &&
      x.kind !== "union" &&
      x.kind !== "intersection"
    ) {
      for (const [index, part] of ofA.parts.entries())
        if (!(await this.distributeAlike(part, ofB.parts[index] as Type, checked, seen))) return false;
      return true;
    }
    // With its arguments, such a type may come to any of its parts.
    if (x.kind === "conditional" || y.kind === "conditional" || x.kind === "operator" || y.kind === "operator")
      return true;
    return (
      (await this.mentions(a, (other) => other === checked[0])) ===
      (await this.mentions(b, (other) => other === checked[1]))
    );
  }
}
