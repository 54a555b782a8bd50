// What comparing types needs of a checker, native or classic. `Type` is the compiler's own object.

import type { Kinds, SyntaxNode } from "../syntax/syntax-node.js";

export type Shape<Type> =
  /** The compiler gave up on the type. */
  | { kind: "unresolved" }
  /** Keywords, literals, enum members and unique symbols: equal if their keys are. */
  | { kind: "atom"; key: string }
  | { kind: "union" | "intersection"; parts: Type[] }
  | { kind: "parameter" }
  /** `keyof T`, `T[K]`, templates and `Uppercase<T>`: equal if their keys and parts are. */
  | { kind: "operator"; key: string; parts: Type[] }
  /** `NoInfer<T>`, or a type of which the checker knows more in a conditional type's branch. */
  | { kind: "wrapped"; isNoInfer: boolean; parts: [Type] }
  | Conditional<Type>
  /** A kind that this reader has no rule for. */
  | { kind: "unknown" }
  | { kind: "tuple"; readonly: boolean; elements: Element<Type>[] }
  | {
      kind: "object";
      /** The origin is equal for types that come from one declaration. */
      origin: string;
      /** The type arguments of a class or an interface. */
      arguments: Type[] | undefined;
      isArray: boolean;
      isMapped: boolean;
    };

/** A conditional type that waits for a type parameter. */
export interface Conditional<Type> {
  kind: "conditional";
  origin: string;
  /** The type that is checked, and what it is checked against. */
  test: [Type, Type];
  /** The checker has to instantiate the branches, which is most of the cost of comparing type-level programs. */
  branches(): Promise<[Type, Type]>;
  isDistributive: boolean;
  inferred: Type[];
  /** The conditional type as it was declared. */
  declared(): Promise<{ type: Type; parameters: Type[] }>;
}

export interface Mapped<Type> {
  parameter: Type;
  keys: Type;
  /** The type that follows `as`. */
  name: Type | undefined;
  /** Whether the compiler itself says that the mapped type waits for a type parameter. */
  isGeneric(): Promise<boolean>;
  details(): Promise<{
    template: Type | undefined;
    /** The `readonly` and `?` that the mapped type adds or removes, and in what way its keys come from another type. */
    modifiers: string;
    /** The type whose modifiers the mapped type keeps: none, this one, or one that cannot be found out. */
    source: Type | "none" | "unknown";
    /** The source and the template as they were declared, if the source is unknown. */
    declared?: { source: Type; template: Type };
    /** A type such as `[K in keyof T]` distributes over T. These are the type as it was declared, and that parameter. */
    distributes?: { type: Type; over: Type };
  }>;
}

/** A type as an instance of a generic class, interface or alias. */
export interface Instance<Type> {
  arguments: Type[];
  /** Gives the declaration's own type and its parameters, unless the declaration can see further ones. */
  declared(): Promise<{ type: Type; parameters: Type[] } | undefined>;
}

export interface Element<Type> {
  type: Type;
  /** `...T[]` is a rest of `T`s; `...T` is `T` spread whole. */
  form: "required" | "optional" | "rest" | "spread whole";
}

export interface Property<Type> {
  name: string;
  /** The key tells symbols and private names apart, which `name` does not. */
  key: string;
  /** The enum's member that is the property's key, such as `Level.Low`. It is empty for any other key. */
  enumKey: string;
  type: Type;
  isAbstract: boolean;
  optional: boolean;
  readonly: boolean;
  /** The type that the property's setter takes. */
  written: Type | undefined;
  /** The access is empty for a public member. Otherwise it names the declarations, since only those make such members the same. */
  access: string;
}

export interface Signature<Type> {
  typeParameters: { type: Type; isConst: boolean; constraint: Type | undefined; fallback: Type | undefined }[];
  self: Type | undefined;
  /** A rest parameter has its array or tuple type. */
  parameters: Element<Type>[];
  result: Type;
  /** The `x is T` or `asserts x` of the signature's result. */
  predicate: { key: string; type: Type | undefined } | undefined;
  isAbstract: boolean;
  /** A constructor's access is empty, `private` or `protected`. */
  access: string;
}

export interface TypeReader<Type> {
  idOf(type: Type): number;
  shapeOf(type: Type): Promise<Shape<Type>>;
  mappedOf(type: Type): Promise<Mapped<Type>>;
  instanceOf(type: Type): Promise<Instance<Type> | undefined>;
  /** What a class or an interface extends, as it is declared: in terms of its own type parameters. */
  basesOf(type: Type): Promise<readonly Type[]>;
  /** Gives a class or an interface as it is declared, with `this` still a parameter. Any other type gives undefined. */
  withOpenThis(type: Type): Promise<{ type: Type; self: Type } | undefined>;
  /** Whether the type is the `undefined` that only stands for a missing element, under `exactOptionalPropertyTypes`. */
  isAbsence(type: Type): Promise<boolean>;
  constraintOf(parameter: Type): Promise<Type | undefined>;
  /** An object literal's type without the check for excess properties. */
  settled(type: Type): Promise<Type>;
  propertiesOf(type: Type): Promise<Property<Type>[]>;
  /** Gives only the types of the properties, which is quicker than `propertiesOf`. */
  propertyTypesOf(type: Type): Promise<Type[]>;
  signaturesOf(type: Type, kind: "call" | "construct"): Promise<Signature<Type>[]>;
  /** Gives the types of the call signatures' parameters and results, which is quicker than `signaturesOf`. */
  callTypesOf(type: Type): Promise<Type[]>;
  indexesOf(type: Type): Promise<{ key: Type; type: Type; readonly: boolean }[]>;
  isAssignable(source: Type, target: Type): Promise<boolean>;
  /** Prints the type whole, and with its own alias written out if `expand`. */
  print(type: Type, expand?: boolean): Promise<string>;
}

export interface Members<Type> {
  properties: Property<Type>[];
  calls: Signature<Type>[];
  constructs: Signature<Type>[];
  indexes: Awaited<ReturnType<TypeReader<Type>["indexesOf"]>>;
}

export async function membersOf<Type>(reader: TypeReader<Type>, type: Type): Promise<Members<Type>> {
  const [properties, calls, constructs, indexes] = await Promise.all([
    reader.propertiesOf(type),
    reader.signaturesOf(type, "call"),
    reader.signaturesOf(type, "construct"),
    reader.indexesOf(type),
  ]);
  return { properties, calls, constructs, indexes };
}

/** The bits of TypeFormatFlags, which are the same in every version. */
export const PRINT_FLAGS = { whole: 1 | (1 << 14), expand: 1 << 23 };

/** From a tuple's ElementFlags, which are the same in every version. */
export function elementForm(flags: number): Element<unknown>["form"] {
  return flags & 1 ? "required" : flags & 2 ? "optional" : flags & 4 ? "rest" : "spread whole";
}

const ATOMS = "Any Unknown Never Void Undefined Null String Number BigInt ESSymbol NonPrimitive".split(" ");

/** The key of a keyword type. `typeFlags` is the compiler's enum, whose numbers differ between versions. */
export function keywordKey(flags: number, typeFlags: Readonly<Record<string, number | string>>): string | undefined {
  return ATOMS.find((name) => flags & Number(typeFlags[name]))?.toLowerCase();
}

/** The `readonly` and `?` of a mapped type's declaration, with their signs. */
export function mappedModifiers({ readonlyToken, questionToken }: SyntaxNode, kinds: Kinds): string {
  return [readonlyToken, questionToken]
    .map((token) => (!token ? " " : token.kind === kinds.MinusToken ? "-" : "+"))
    .join("");
}

/** The same for each way to spell the member: `[Level.Low]`, `[Level["Low"]]`, or its two names. */
export function enumKeyOf(...spelling: string[]): string {
  return spelling.flatMap((text) => text.match(/[^.[\]"']+/g) ?? []).join(".");
}

export function hasModifier(declaration: SyntaxNode | undefined, keyword: string, kinds: Kinds): boolean {
  return [...(declaration?.modifiers ?? [])].some(({ kind }) => kind === kinds[keyword]);
}

/** `private`, `protected` or nothing. */
export function accessOf(declaration: SyntaxNode | undefined, kinds: Kinds): string {
  const has = (keyword: string): boolean => hasModifier(declaration, keyword, kinds);
  return has("PrivateKeyword") ? "private" : has("ProtectedKeyword") ? "protected" : "";
}

/** These can have type parameters without a list of them: from the expected type, an `in` or an `infer`, or as `this`. */
const IMPLICIT_SCOPES =
  "ArrowFunction FunctionExpression MethodDeclaration MappedType ConditionalType ClassDeclaration ClassExpression".split(
    " ",
  );

/** Whether a type parameter may be in scope in the node. */
export function seesTypeParameters(node: SyntaxNode | undefined, kinds: Kinds): boolean {
  for (let scope = node; scope; scope = scope.parent)
    if (scope.typeParameters || IMPLICIT_SCOPES.some((name) => kinds[name] === scope?.kind)) return true;
  return false;
}
