import type ts from "typescript-6.0";
import { remember } from "../../../support/collections.js";
import type { TypeScript } from "../engine/location.js";
import type { Kinds, SyntaxNode } from "../syntax/syntax-node.js";
import { subjectAt } from "../syntax/tree.js";
import { type TypeAnswer, TypeAssertions, type TypeQuestion } from "../types/type-assertions.js";
import type { Instance, Mapped } from "../types/type-reader.js";
import {
  accessOf,
  elementForm,
  enumKeyOf,
  keywordKey,
  mappedModifiers,
  PRINT_FLAGS,
  type Property,
  type Shape,
  type Signature,
  seesTypeParameters,
  type TypeReader,
} from "../types/type-reader.js";
import { UnresolvedSearch } from "../types/unresolved-search.js";

/** Parts of the compiler that it has in every supported version without declaring them. */
interface Internals {
  getCheckFlags(symbol: ts.Symbol): number;
  getTokenAtPosition(file: ts.SourceFile, position: number): ts.Node;
  CheckFlags: { Readonly: number; OptionalParameter: number; Mapped: number };
  SignatureFlags: { HasRestParameter: number; Abstract: number };
}
type Checker = ts.TypeChecker & { getParameterType(signature: ts.Signature, index: number): ts.Type };
type Type = ts.Type & { id?: number; intrinsicName?: string };
/** Each part is filled in when the checker first needs it. */
type MappedType = Type &
  Partial<Record<"typeParameter" | "constraintType" | "modifiersType" | "nameType" | "templateType", Type>> & {
    declaration: ts.MappedTypeNode;
    target?: MappedType;
  };

export class ClassicTypeReader implements TypeReader<Type> {
  readonly #internals: Internals;
  readonly #kinds: Kinds;
  readonly #shapes = new Map<Type, Promise<Shape<Type>>>();

  constructor(
    private readonly ts: TypeScript,
    private readonly checker: Checker,
    private readonly place: ts.Node,
  ) {
    this.#internals = ts as unknown as Internals;
    this.#kinds = ts.SyntaxKind as unknown as Kinds;
  }

  idOf(type: Type): number {
    return type.id ?? 0;
  }

  shapeOf(type: Type): Promise<Shape<Type>> {
    return remember(this.#shapes, type, async () => this.#readShape(type));
  }

  #readShape(type: Type): Shape<Type> {
    const { ts } = this;
    const { TypeFlags } = ts;
    const { flags } = type;
    if (flags & TypeFlags.Any && /^(error|unresolved)$/.test(type.intrinsicName ?? "")) return { kind: "unresolved" };
    if (type.isUnion()) {
      const parts = type.types.filter((part) => !this.#isNever(part));
      return parts.length === 0 ? { kind: "atom", key: "never" } : { kind: "union", parts };
    }
    if (this.#isNever(type)) return { kind: "atom", key: "never" };
    if (type.isIntersection()) return { kind: "intersection", parts: type.types };
    if (flags & TypeFlags.Object) return this.#objectShape(type as ts.ObjectType);
    if (type.isStringLiteral() && !(flags & TypeFlags.EnumLiteral)) return { kind: "atom", key: `"${type.value}` };
    if (flags & (TypeFlags.Literal | TypeFlags.Enum))
      return { kind: "atom", key: String(((type as ts.FreshableType).regularType as Type).id) };
    if (flags & TypeFlags.TypeParameter) return { kind: "parameter" };
    if (flags & TypeFlags.Conditional) return this.#conditionalShape(type as ts.ConditionalType);
    const operator = (key: string, ...parts: Type[]): Shape<Type> => ({ kind: "operator", key, parts });
    if (flags & TypeFlags.Index) return operator("keyof", (type as ts.IndexType).type);
    if (flags & TypeFlags.StringMapping) return operator(type.symbol.name, (type as ts.StringMappingType).type);
    if (flags & TypeFlags.Substitution) {
      const { baseType, constraint } = type as ts.SubstitutionType;
      return { kind: "wrapped", isNoInfer: (constraint.flags & TypeFlags.Unknown) !== 0, parts: [baseType] };
    }
    if (flags & TypeFlags.IndexedAccess) {
      const { objectType, indexType } = type as ts.IndexedAccessType;
      return operator("[]", objectType, indexType);
    }
    if (flags & TypeFlags.TemplateLiteral) {
      const { texts, types } = type as ts.TemplateLiteralType;
      return operator(JSON.stringify(texts), ...types);
    }
    const key = flags & TypeFlags.UniqueESSymbol ? String(type.id) : keywordKey(flags, TypeFlags);
    return key === undefined ? { kind: "unknown" } : { kind: "atom", key };
  }

  /** The API has no call for the parts of a waiting type. Writing it out works them out, and leaves them behind. */
  #written(type: Type): ts.TypeNode | undefined {
    const { InTypeAlias, IgnoreErrors } = this.ts.NodeBuilderFlags;
    return this.checker.typeToTypeNode(type, undefined, InTypeAlias | IgnoreErrors);
  }

  #conditionalShape(type: ts.ConditionalType): Shape<Type> {
    const { root, checkType, extendsType } = type;
    return {
      kind: "conditional",
      origin: this.#placeOf(root.node),
      test: [checkType, extendsType],
      branches: async () => {
        if (!type.resolvedTrueType || !type.resolvedFalseType) this.#written(type);
        const { resolvedTrueType, resolvedFalseType } = type;
        if (!resolvedTrueType || !resolvedFalseType) throw new Error("it does not show a conditional type's branches");
        return [resolvedTrueType, resolvedFalseType];
      },
      isDistributive: root.isDistributive,
      inferred: root.inferTypeParameters ?? [],
      declared: async () => ({
        type: this.checker.getTypeFromTypeNode(root.node),
        parameters: root.outerTypeParameters ?? [],
      }),
    };
  }

  #placeOf(node: ts.Node | undefined): string {
    return `${encodeURI(node?.getSourceFile().fileName ?? "")}:${node?.pos}`;
  }

  /** Has the checker work out the keys of a mapped type. A part that it has left out must not be taken for none. */
  #showsKeys(type: MappedType): boolean {
    const isFilledIn = (): boolean =>
      Boolean(type.typeParameter && type.constraintType && (type.nameType || !type.declaration.nameType));
    this.checker.getPropertiesOfType(type);
    if (!isFilledIn()) this.#written(type);
    return isFilledIn();
  }

  async mappedOf(given: Type): Promise<Mapped<Type>> {
    const { TypeFlags, SyntaxKind } = this.ts;
    const type = given as MappedType;
    const declared = this.checker.getTypeFromTypeNode(type.declaration) as MappedType;
    const details: Mapped<Type>["details"] = async () => {
      if (!type.templateType) this.#written(type);
      const [keys, source] = [declared.constraintType, type.modifiersType];
      const isHomomorphic = keys?.isIndexType() && keys.type.isTypeParameter();
      return {
        template: type.templateType,
        modifiers: `${mappedModifiers(type.declaration as unknown as SyntaxNode, this.#kinds)} ${isHomomorphic}`,
        source: !source ? "unknown" : source.flags & TypeFlags.Unknown ? "none" : source,
        distributes: isHomomorphic ? { type: declared, over: keys.type } : undefined,
      };
    };
    return {
      // Without these and its name, its shape is "unknown".
      parameter: type.typeParameter as Type,
      keys: type.constraintType as Type,
      name: type.nameType,
      details,
      isGeneric: async () => this.#written(type)?.kind === SyntaxKind.MappedType,
    };
  }

  async instanceOf(type: Type): Promise<Instance<Type> | undefined> {
    const shape = await this.shapeOf(type);
    const { target } = type as ts.TypeReference;
    if (shape.kind === "object" && shape.arguments?.length)
      return {
        arguments: shape.arguments,
        declared: async () => ({ type: target, parameters: target.typeParameters ?? [] }),
      };
    const { aliasSymbol, aliasTypeArguments } = type;
    if (!aliasSymbol || !aliasTypeArguments) return undefined;
    const declared: Instance<Type>["declared"] = async () => {
      const own = this.checker.getDeclaredTypeOfSymbol(aliasSymbol);
      const node = aliasSymbol.declarations?.[0] as unknown as SyntaxNode | undefined;
      const isClosed = node && !seesTypeParameters(node.parent, this.#kinds);
      return isClosed && own.aliasSymbol === aliasSymbol
        ? { type: own, parameters: [...(own.aliasTypeArguments ?? [])] }
        : undefined;
    };
    return { arguments: [...aliasTypeArguments], declared };
  }

  async basesOf(type: Type): Promise<readonly Type[]> {
    const declared = (type as ts.TypeReference).target ?? type;
    return declared.isClassOrInterface() ? this.checker.getBaseTypes(declared) : [];
  }

  async withOpenThis(type: Type): Promise<{ type: Type; self: Type } | undefined> {
    const self = ((type as ts.TypeReference).target as ts.InterfaceType | undefined)?.thisType;
    return self && { type: this.checker.getApparentType(self), self };
  }

  async isAbsence(type: Type): Promise<boolean> {
    return (type.flags & this.ts.TypeFlags.Undefined) !== 0 && type !== this.checker.getUndefinedType();
  }

  async constraintOf(parameter: Type): Promise<Type | undefined> {
    return this.#constraintOf(parameter);
  }

  async settled(type: Type): Promise<Type> {
    return type.flags & this.ts.TypeFlags.Object ? this.checker.getWidenedType(type) : type;
  }

  /** `{ a: 1 } & { a: 2 }` is reduced only when it is used. */
  #isNever(type: Type): boolean {
    return type.isIntersection() && this.checker.isTypeAssignableTo(type, this.checker.getNeverType());
  }

  #objectShape(type: ts.ObjectType & Type): Shape<Type> {
    const { ts, checker } = this;
    const { ObjectFlags } = ts;
    const target = type.objectFlags & ObjectFlags.Reference ? (type as ts.TypeReference).target : undefined;
    const all = target ? checker.getTypeArguments(type as ts.TypeReference) : [];
    if (checker.isTupleType(type)) {
      const { elementFlags, readonly } = target as ts.TupleType;
      const elements = elementFlags.map((flags, index) => ({ type: all[index] ?? type, form: elementForm(flags) }));
      return { kind: "tuple", readonly, elements };
    }
    const isMapped = (type.objectFlags & ObjectFlags.Mapped) !== 0;
    if (isMapped && !this.#showsKeys(type as Type as MappedType)) return { kind: "unknown" };
    const isNamed = target !== undefined || (type.objectFlags & ObjectFlags.ClassOrInterface) !== 0;
    const declaration = type.symbol?.declarations?.[0];
    return {
      kind: "object",
      origin: isNamed ? String(((target ?? type) as Type).id) : this.#placeOf(declaration),
      arguments: isNamed ? all.slice(0, target?.typeParameters?.length ?? 0) : undefined,
      isArray: checker.isArrayType(type),
      isMapped,
    };
  }

  async propertyTypesOf(type: Type): Promise<Type[]> {
    return this.checker.getPropertiesOfType(type).map((symbol) => this.checker.getTypeOfSymbol(symbol));
  }

  async propertiesOf(type: Type): Promise<Property<Type>[]> {
    const { ts, checker } = this;
    // What is spread from an instance keeps the declarations of its class.
    const isLiteral = ((type as ts.ObjectType).objectFlags & (ts.ObjectFlags.Anonymous | ts.ObjectFlags.Mapped)) !== 0;
    const isAbstract = (node: ts.Declaration): boolean =>
      (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Abstract) !== 0;
    return checker.getPropertiesOfType(type).map((symbol) => ({
      name: String(symbol.escapedName).startsWith("__@") ? checker.symbolToString(symbol) : symbol.name,
      key: String(symbol.escapedName),
      enumKey: this.#enumKeyOf(symbol),
      isAbstract: !isLiteral && (symbol.declarations?.some(isAbstract) ?? false),
      // At a place, an optional property's type lacks the `undefined` that only stands for its absence.
      type: checker.getTypeOfSymbolAtLocation(symbol, this.place),
      optional: (symbol.flags & ts.SymbolFlags.Optional) !== 0,
      readonly: this.#isReadonly(symbol),
      written: symbol.declarations?.some(ts.isSetAccessor) ? this.#writtenTypeOf(symbol) : undefined,
      access: this.#accessOf(symbol),
    }));
  }

  #enumKeyOf(symbol: ts.Symbol): string {
    const { nameType } = (symbol as { links?: { nameType?: Type } }).links ?? {};
    const member = nameType && nameType.flags & this.ts.TypeFlags.EnumLiteral ? nameType.symbol : undefined;
    const owner = member?.valueDeclaration?.parent as ts.EnumDeclaration | undefined;
    return member && owner ? enumKeyOf(owner.name.text, member.name) : "";
  }

  #accessOf(symbol: ts.Symbol): string {
    const { getCheckFlags, CheckFlags } = this.#internals;
    const words = (getCheckFlags(symbol) & CheckFlags.Mapped ? [] : (symbol.declarations ?? [])).flatMap((node) => {
      const word = accessOf(node as unknown as SyntaxNode, this.#kinds);
      return word ? `${word}${this.ts.isSetAccessor(node) ? " to set" : ""} @${this.#placeOf(node)}` : [];
    });
    return [...new Set(words)].sort().join(", ");
  }

  /** The checker gives a setter's type only for a place where the property is assigned to. */
  #writtenTypeOf(symbol: ts.Symbol): Type {
    const { ts } = this;
    const file = ts.createSourceFile("assignment.ts", "a[0] = 0", ts.ScriptTarget.Latest, true);
    return this.checker.getTypeOfSymbolAtLocation(symbol, this.#internals.getTokenAtPosition(file, "a[".length));
  }

  #isReadonly(symbol: ts.Symbol): boolean {
    const { ts } = this;
    const { flags, valueDeclaration: declaration } = symbol;
    const { SymbolFlags } = ts;
    if (this.#internals.getCheckFlags(symbol) & this.#internals.CheckFlags.Readonly) return true;
    if (flags & SymbolFlags.Accessor) return (flags & SymbolFlags.SetAccessor) === 0;
    if (flags & SymbolFlags.EnumMember) return true;
    if (!declaration) return false;
    if (flags & SymbolFlags.Variable) return (ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const) !== 0;
    return (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Readonly) !== 0;
  }

  async signaturesOf(type: Type, kind: "call" | "construct"): Promise<Signature<Type>[]> {
    const { ts, checker } = this;
    const { SignatureFlags, CheckFlags, getCheckFlags } = this.#internals;
    const all = checker.getSignaturesOfType(type, kind === "call" ? ts.SignatureKind.Call : ts.SignatureKind.Construct);
    return all.map((signature) => {
      const { flags } = signature as unknown as { flags: number };
      const predicate = checker.getTypePredicateOfSignature(signature);
      const isOptional = (symbol: ts.Symbol): boolean =>
        symbol.valueDeclaration && ts.isParameter(symbol.valueDeclaration)
          ? checker.isOptionalParameter(symbol.valueDeclaration)
          : (getCheckFlags(symbol) & CheckFlags.OptionalParameter) !== 0;
      return {
        typeParameters: (signature.typeParameters ?? []).map((parameter) => ({
          type: parameter,
          isConst:
            parameter.symbol?.declarations?.some(
              (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Const,
            ) ?? false,
          constraint: this.#constraintOf(parameter),
          fallback: checker.getDefaultFromTypeParameter(parameter),
        })),
        self: signature.thisParameter && checker.getTypeOfSymbol(signature.thisParameter),
        parameters: signature.parameters.map((symbol, index, { length }) =>
          flags & SignatureFlags.HasRestParameter && index === length - 1
            ? { type: checker.getTypeOfSymbol(symbol), form: "rest" }
            : // As callers see it: with a default value, it takes `undefined` too.
              {
                type: checker.getParameterType(signature, index),
                form: isOptional(symbol) ? "optional" : "required",
              },
        ),
        result: checker.getReturnTypeOfSignature(signature),
        predicate: predicate && { key: `${predicate.kind} ${predicate.parameterIndex}`, type: predicate.type },
        isAbstract: (flags & SignatureFlags.Abstract) !== 0,
        access: kind === "construct" ? accessOf(signature.declaration as unknown as SyntaxNode, this.#kinds) : "",
      };
    });
  }

  async callTypesOf(type: Type): Promise<Type[]> {
    const calls = await this.signaturesOf(type, "call");
    return calls.flatMap(({ parameters, result }) => [...parameters.map((each) => each.type), result]);
  }

  /** As written. The API gives only the base constraint, but working that out leaves this one behind. */
  #constraintOf(parameter: ts.TypeParameter): Type | undefined {
    const base = this.checker.getBaseConstraintOfType(parameter);
    const { constraint } = parameter as { constraint?: Type };
    const isWritten = parameter.symbol?.declarations?.some((node) => (node as ts.TypeParameterDeclaration).constraint);
    // The place of an `infer` can imply one, as in `Box<infer X>`. For none, the field holds an empty object type.
    const isImplied = base !== undefined || Boolean(constraint && !(constraint.flags & this.ts.TypeFlags.Object));
    return isWritten || isImplied ? (constraint ?? base) : undefined;
  }

  async indexesOf(type: Type): Promise<{ key: Type; type: Type; readonly: boolean }[]> {
    return this.checker
      .getIndexInfosOfType(type)
      .map((info) => ({ key: info.keyType, type: info.type, readonly: info.isReadonly }));
  }

  async isAssignable(source: Type, target: Type): Promise<boolean> {
    return this.checker.isTypeAssignableTo(source, target);
  }

  async print(type: Type, expand = false): Promise<string> {
    return this.checker.typeToString(type, this.place, PRINT_FLAGS.whole | (expand ? PRINT_FLAGS.expand : 0));
  }
}

export async function answerTypeQuestions(
  ts: TypeScript,
  program: ts.Program,
  questions: TypeQuestion[],
): Promise<TypeAnswer[]> {
  const checker = program.getTypeChecker() as Checker;
  const kinds = ts.SyntaxKind as unknown as Kinds;
  const answers: TypeAnswer[] = [];
  let unresolved: UnresolvedSearch<Type> | undefined;
  for (const question of questions) {
    const file = program.getSourceFile(question.file);
    if (!file) throw new Error(`the program lacks ${question.file}`);
    const alias = (ts as unknown as Internals).getTokenAtPosition(file, question.alias);
    // A line inside a comment or a string asserts nothing.
    if (question.subject === undefined && alias.getStart(file) !== question.alias) {
      answers.push(null);
      continue;
    }
    const tuple = checker.getTypeAtLocation(alias);
    const operands: (Type | undefined)[] = checker.isTupleType(tuple)
      ? [...checker.getTypeArguments(tuple as ts.TypeReference)]
      : [tuple, tuple];
    let node: SyntaxNode | undefined = alias as unknown as SyntaxNode;
    if (question.subject !== undefined) {
      node = subjectAt(file as unknown as SyntaxNode, file.text, question.subject, kinds);
      operands.unshift(node && checker.getTypeAtLocation(node as unknown as ts.Node));
    }
    const reader = new ClassicTypeReader(ts, checker, alias.parent);
    unresolved ??= new UnresolvedSearch(reader);
    const assertions = new TypeAssertions(reader, unresolved, async () => seesTypeParameters(node, kinds));
    answers.push(await assertions.answer(question, operands[0], operands[1]));
  }
  return answers;
}
