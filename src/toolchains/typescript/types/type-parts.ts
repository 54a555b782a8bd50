// What a type is made of, for the questions that comparing has about one type.

import { compareText, remember } from "../../../support/collections.js";
import { type Conditional, type Mapped, type Members, membersOf, type TypeReader } from "./type-reader.js";

/** Past this many parts, a search gives the answer that leads to the stricter comparison. */
const MOST_PARTS = 400;

type MappedDetails<Type> = Awaited<ReturnType<Mapped<Type>["details"]>>;

interface Parts<Type> {
  parts: Type[];
  /** The type parameters that the type declares itself. */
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

  /** `ThisType<T>` has no members, and yet gives `this` a type in the methods of an object literal. */
  async isThisMarker(type: Type): Promise<boolean> {
    const shape = await this.reader.shapeOf(type);
    if (shape.kind !== "object" || shape.arguments?.length !== 1) return false;
    const { properties } = await this.members(type);
    return properties.length === 0 && (await this.reader.print(type, true)).startsWith("ThisType<");
  }

  /** In an order that does not depend on how it was written, but for unions. A class or an interface has its arguments. */
  of(type: Type): Promise<Parts<Type>> {
    return remember(this.#parts, type, async () => {
      const shape = await this.reader.shapeOf(type);
      if (shape.kind === "conditional")
        return { parts: [...shape.test, ...(await shape.branches())], binds: shape.inferred };
      if ("parts" in shape) return { parts: shape.parts, binds: [] };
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
      const { parts, binds } = await this.#inputsOf(part);
      for (const parameter of binds) bound.add(parameter);
      for (const inner of parts) reached.add(inner);
    }
    return false;
  }

  /** An instance of a conditional alias can mention only what its arguments do, so its branches are left alone. */
  async #inputsOf(type: Type): Promise<Parts<Type>> {
    const shape = await this.reader.shapeOf(type);
    if (shape.kind !== "conditional") return this.of(type);
    const instance = await this.reader.instanceOf(type);
    if (instance && (await instance.declared())) return { parts: instance.arguments, binds: [] };
    const { parts, binds } = await this.of(type);
    const limits = await Promise.all(binds.map((parameter) => this.reader.constraintOf(parameter)));
    return { parts: [...parts, ...limits.filter((limit) => limit !== undefined)], binds };
  }

  /** Lists the `infer`s by their places in the type after `extends`. With `fixedOnly`, it enters no union or intersection. */
  async inferredByPlace({ test, inferred }: Conditional<Type>, fixedOnly = false): Promise<Type[]> {
    const reached = new Set([test[1]]);
    for (const part of reached)
      if (
        reached.size <= MOST_PARTS &&
        !(fixedOnly && /union|intersection/.test((await this.reader.shapeOf(part)).kind))
      )
        for (const inner of (await this.of(part)).parts) reached.add(inner);
    return [...new Set([...reached, ...(fixedOnly ? [] : inferred)])].filter((part) => inferred.includes(part));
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
    const inner = isAnonymous
      ? ((await this.reader.instanceOf(type))?.arguments ?? (await this.reader.propertyTypesOf(type)))
      : await this.#withoutBranches(type);
    let size = 1 + inner.length + (shape.kind === "atom" ? shape.key.length : 0);
    let largest = 0;
    for (const part of inner) largest = Math.max(largest, await this.size(part, depth + Number(isAnonymous)));
    size += largest;
    this.#sizes.set(type, size);
    return size;
  }

  /** A conditional type's branches may never end. */
  async #withoutBranches(type: Type): Promise<Type[]> {
    const shape = await this.reader.shapeOf(type);
    return shape.kind === "conditional" ? shape.test : (await this.of(type)).parts;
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

  /** The type that a conditional type checks. */
  async checkedBy(conditional: Type): Promise<Type> {
    return this.unwrapped((await this.#withoutBranches(conditional))[0] as Type);
  }

  /**
   * The checker gives the C of `infer X extends C` only as it was declared. These are the arguments that it has left
   * out: none if C needs none, and undefined if one of them cannot be found.
   */
  async limitArguments(type: Type, shape: Conditional<Type>): Promise<Map<Type, Type> | undefined> {
    const declared = await shape.declared();
    const limits = await Promise.all(shape.inferred.map((parameter) => this.reader.constraintOf(parameter)));
    const needs = async (counts: (parameter: Type) => boolean): Promise<boolean> => {
      const isOuter = (parameter: Type): boolean => declared.parameters.includes(parameter) && counts(parameter);
      return (await Promise.all(limits.map((limit) => limit && this.mentions(limit, isOuter)))).includes(true);
    };
    if (type === declared.type || !(await needs(() => true))) return new Map();
    const given = new Map<Type, Type>([[await this.checkedBy(declared.type), shape.test[0]]]);
    const instance = await this.reader.instanceOf(type);
    const alias = await instance?.declared();
    if (instance && alias?.type === declared.type)
      for (const [index, parameter] of alias.parameters.entries())
        given.set(parameter, instance.arguments[index] as Type);
    return (await needs((parameter) => !given.has(parameter))) ? undefined : given;
  }

  /** The source of a mapped type, if need be as it was declared and with the arguments that its template shows. */
  async sourceOf({ source, template, declared }: MappedDetails<Type>): Promise<[Type, Map<Type, Type>] | undefined> {
    if (source !== "unknown") return source === "none" ? undefined : [source, new Map()];
    if (!declared || template === undefined) return undefined;
    const given = new Map<Type, Type>();
    await this.#readArguments(declared.template, template, given);
    return (await this.mentions(declared.source, (other) => !given.has(other))) ? undefined : [declared.source, given];
  }

  /** Notes what stands in `instance` where `declared` has a parameter. It enters only forms that arguments do not change. */
  async #readArguments(declared: Type, instance: Type, given: Map<Type, Type>): Promise<void> {
    const bare = await this.unwrapped(declared);
    const [x, y] = await Promise.all([this.reader.shapeOf(bare), this.reader.shapeOf(instance)]);
    if (x.kind === "parameter") given.set(bare, instance);
    const isSameForm =
      (x.kind === "operator" && y.kind === "operator" && x.key === "[]" && y.key === "[]") ||
      (x.kind === "conditional" && y.kind === "conditional" && x.origin === y.origin) ||
      (x.kind === "object" && y.kind === "object" && x.origin === y.origin && x.arguments !== undefined);
    if (!isSameForm) return;
    const count = x.kind === "conditional" ? 1 : undefined;
    const [own, others] = [(await this.#withoutBranches(bare)).slice(0, count), await this.#withoutBranches(instance)];
    for (const [index, part] of own.entries()) await this.#readArguments(part, others[index] as Type, given);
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
    if (await this.isOpen(keys)) return mapped;
    const mayWait = name !== undefined && (await this.mentions(name, (other) => other !== parameter));
    return mayWait && (await mapped.isGeneric()) ? mapped : undefined;
  }

  /** Whether it waits for a type parameter itself, and not only in a member or an argument. */
  async isOpen(type: Type): Promise<boolean> {
    const shape = await this.reader.shapeOf(type);
    if (shape.kind === "parameter" || shape.kind === "conditional" || shape.kind === "unknown") return true;
    if (shape.kind === "operator" && (shape.key === "keyof" || shape.key === "[]")) return true;
    return "parts" in shape && (await Promise.all(shape.parts.map((part) => this.isOpen(part)))).includes(true);
  }
}
