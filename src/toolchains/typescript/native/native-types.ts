import type { Node } from "typescript/ast";
import type * as Native from "typescript/async";
import { remember } from "../../../support/collections.js";
import { childrenOf, type Kinds, type SyntaxNode } from "../syntax/syntax-node.js";
import { subjectAt } from "../syntax/tree.js";
import { type TypeAnswer, TypeAssertions, type TypeQuestion } from "../types/type-assertions.js";
import type { Instance, Mapped } from "../types/type-reader.js";
import {
  accessOf,
  elementForm,
  hasModifier,
  keywordKey,
  PRINT_FLAGS,
  type Property,
  type Shape,
  type Signature,
  seesTypeParameters,
  type TypeReader,
} from "../types/type-reader.js";
import { UnresolvedSearch } from "../types/unresolved-search.js";
import type { Client } from "./native-client.js";
import { exactText, keysOf } from "./native-keys.js";
import { NativeTrees } from "./native-trees.js";
import { aliasInstance, mappedParts, type NativeChecking } from "./native-waiting-types.js";

type Type = Native.Type;

function placeOf(handle: Native.NodeHandle | undefined): string {
  return `${encodeURI(handle?.path ?? "")}:${handle?.index}`;
}

/** Each call is a request to the compiler. The client sends those of one turn together. */
class NativeTypeReader implements TypeReader<Type> {
  readonly #checker: Native.Checker;

  constructor(
    private readonly client: Client,
    private readonly project: Native.Project,
    private readonly trees: NativeTrees,
    private readonly ambientPath: string,
    /** `declared` has the parameters of signatures: an instance's may be limited to another instance's of the same symbol. */
    private readonly shapes = { read: new Map<Type, Promise<Shape<Type>>>(), declared: new Set<Type>() },
    /** The node from which names are spelled. */
    private readonly place?: () => Promise<Node | undefined>,
  ) {
    this.#checker = project.checker;
  }

  at(place: () => Promise<Node | undefined>): NativeTypeReader {
    return new NativeTypeReader(this.client, this.project, this.trees, this.ambientPath, this.shapes, place);
  }

  idOf({ id }: Type): number {
    return id;
  }

  shapeOf(type: Type): Promise<Shape<Type>> {
    return remember(this.shapes.read, type, () => this.#readShape(type));
  }

  async #readShape(given: Type): Promise<Shape<Type>> {
    const { TypeFlags } = this.client;
    // `{ a: 1 } & { a: 2 }` is reduced only when it is used.
    const type = given.flags & (TypeFlags.Union | TypeFlags.Intersection) ? await given.getReducedType() : given;
    const { flags } = type;
    const operator = async (key: string, ...parts: Promise<Type>[]): Promise<Shape<Type>> => ({
      kind: "operator",
      key,
      parts: await Promise.all(parts),
    });
    if (type.isErrorType() || (type.isIntrinsicType() && type.intrinsicName === "unresolved"))
      return { kind: "unresolved" };
    if (type.isUnionType()) return { kind: "union", parts: [...(await type.getTypes())] };
    if (given.isUnionType() && !(flags & TypeFlags.Never)) return { kind: "union", parts: [type] };
    if (type.isIntersectionType()) return { kind: "intersection", parts: [...(await type.getTypes())] };
    if (type.isObjectType()) return this.#objectShape(type);
    if (flags & (TypeFlags.EnumLiteral | TypeFlags.Enum))
      return { kind: "atom", key: String((await (type as Native.LiteralType).getRegularType())?.id ?? type.id) };
    if (type.isLiteralType())
      return { kind: "atom", key: await exactText(`${flags} ${type.value}`, () => this.print(type)) };
    if (type.isTypeParameter()) {
      // Inside a distributive conditional type, a parameter is a second one of the same symbol, limited to the first.
      const [symbol, outer] = await Promise.all([type.getSymbol(), type.getConstraint()]);
      const isDistributed =
        symbol && outer?.isTypeParameter() && (await outer.getSymbol()) === symbol && !this.shapes.declared.has(type);
      return isDistributed ? { kind: "wrapped", isNoInfer: false, parts: [outer] } : { kind: "parameter" };
    }
    if (type.isConditionalType()) return this.#conditionalShape(type);
    if (type.isIndexType()) return operator("keyof", type.getTarget());
    if (type.isStringMappingType()) return operator((await type.getSymbol())?.name ?? "", type.getTarget());
    if (type.isSubstitutionType()) {
      const [base, constraint] = await Promise.all([type.getBaseType(), type.getConstraint()]);
      return { kind: "wrapped", isNoInfer: (constraint.flags & TypeFlags.Unknown) !== 0, parts: [base] };
    }
    if (type.isIndexedAccessType()) return operator("[]", type.getObjectType(), type.getIndexType());
    if (type.isTemplateLiteralType())
      return {
        kind: "operator",
        key: await exactText(JSON.stringify(type.texts), () => this.print(type, true)),
        parts: [...(await type.getTypes())],
      };
    const key = flags & TypeFlags.UniqueESSymbol ? String(type.id) : keywordKey(flags, TypeFlags as unknown as Kinds);
    return key === undefined ? { kind: "unknown" } : { kind: "atom", key };
  }

  async #conditionalShape(type: Native.ConditionalType): Promise<Shape<Type>> {
    const [root, ...test] = await Promise.all([type.getRoot(), type.getCheckType(), type.getExtendsType()]);
    const declared = async (): Promise<{ type: Type; parameters: Type[] }> => ({
      type: await this.#checker.getTypeFromTypeNode(
        (await this.trees.node(root.node)) as Parameters<Native.Checker["getTypeFromTypeNode"]>[0],
      ),
      parameters: [...root.outerTypeParameters],
    });
    return {
      kind: "conditional",
      origin: placeOf(root.node),
      test,
      branches: () => Promise.all([type.getTrueType(), type.getFalseType()]),
      isDistributive: root.isDistributive,
      inferred: [...root.inferTypeParameters],
      declared,
    };
  }

  get #checking(): NativeChecking {
    return { checker: this.#checker, trees: this.trees, kinds: this.client.SyntaxKind };
  }

  mappedOf(type: Type): Promise<Mapped<Type>> {
    return mappedParts(type as Native.MappedType, this.#checking);
  }

  async instanceOf(type: Type): Promise<Instance<Type> | undefined> {
    const shape = await this.shapeOf(type);
    if (shape.kind !== "object" || !shape.arguments?.length || !type.isTypeReference())
      return aliasInstance(type, this.#checking);
    const target = await type.getTarget();
    const declared: Instance<Type>["declared"] = async () => ({
      type: target,
      parameters: (await Promise.all([target.getOuterTypeParameters(), target.getLocalTypeParameters()])).flat(),
    });
    return { arguments: shape.arguments, declared };
  }

  async basesOf(type: Type): Promise<readonly Type[]> {
    const declared = type.isTypeReference() ? await type.getTarget() : type;
    return declared.isClassOrInterface() ? this.#checker.getBaseTypes(declared) : [];
  }

  async withOpenThis(type: Type): Promise<{ type: Type; self: Type } | undefined> {
    const self = type.isTypeReference() ? await (await type.getTarget()).getThisType() : undefined;
    return self && { type: await self.getApparentType(), self };
  }

  async isAbsence(type: Type): Promise<boolean> {
    return (type.flags & this.client.TypeFlags.Undefined) !== 0 && type !== (await this.#checker.getUndefinedType());
  }

  constraintOf(parameter: Type): Promise<Type | undefined> {
    return (parameter as Native.TypeParameter).getConstraint();
  }

  async settled(type: Type): Promise<Type> {
    return type.isObjectType() ? this.#checker.getWidenedType(type) : type;
  }

  async #objectShape(type: Native.ObjectType): Promise<Shape<Type>> {
    const { ObjectFlags } = this.client;
    if (!type.isTypeReference()) {
      const symbol = await type.getSymbol();
      const isNamed = (type.objectFlags & ObjectFlags.ClassOrInterface) !== 0;
      const [declaration] = symbol?.declarations ?? [];
      return {
        kind: "object",
        origin: isNamed ? String(type.id) : placeOf(declaration),
        arguments: isNamed ? [] : undefined,
        isArray: false,
        isMapped: (type.objectFlags & ObjectFlags.Mapped) !== 0,
      };
    }
    const [target, all, isArray] = await Promise.all([
      type.getTarget(),
      this.#checker.getTypeArguments(type),
      this.#checker.isArrayType(type),
    ]);
    if (target.isTupleTypeTarget()) {
      const elements = (target.elementFlags ?? []).map((flags, index) => ({
        type: all[index] ?? type,
        form: elementForm(flags),
      }));
      return { kind: "tuple", readonly: target.readonly === true, elements };
    }
    // The last of all the arguments may be the type of `this`.
    const [outer, local] = await Promise.all([target.getOuterTypeParameters(), target.getLocalTypeParameters()]);

    return {
      kind: "object",
      origin: String(target.id),
      arguments: all.slice(0, outer.length + local.length),
      isArray,
      isMapped: false,
    };
  }

  async propertyTypesOf(type: Type): Promise<Type[]> {
    return this.#typesOf(await type.getProperties());
  }

  async #typesOf(symbols: readonly Native.Symbol[]): Promise<Type[]> {
    return symbols.length === 0 ? [] : this.#checker.getTypeOfSymbol(symbols);
  }

  async propertiesOf(type: Type): Promise<Property<Type>[]> {
    const { SymbolFlags, SyntaxKind, ObjectFlags } = this.client;
    const checker = this.#checker;
    // What is spread from an instance keeps the declarations of its class.
    const isLiteral = type.isObjectType() && (type.objectFlags & ObjectFlags.Anonymous) !== 0;
    const read = async (symbol: Native.Symbol): Promise<Property<Type>> => {
      const hasSetter = symbol.declarations.some(({ kind }) => kind === SyntaxKind.SetAccessor);
      const [keys, own, readonly, written, { access, isAbstract }] = await Promise.all([
        keysOf(symbol, this.#checking, this.client),
        checker.getNonMissingTypeOfSymbol(symbol),
        checker.isReadonlySymbol(symbol),
        hasSetter ? this.#writtenType(symbol) : undefined,
        this.#modifiersOf(symbol),
      ]);
      return {
        ...keys,
        type: own,
        isAbstract: isAbstract && !isLiteral,
        optional: (symbol.flags & SymbolFlags.Optional) !== 0,
        readonly,
        written,
        access,
      };
    };
    return Promise.all((await type.getProperties()).map(read));
  }

  async #modifiersOf(symbol: Native.Symbol): Promise<Pick<Property<Type>, "access" | "isAbstract">> {
    const { SyntaxKind, CheckFlags, SymbolFlags } = this.client;
    const inClasses = [SyntaxKind.PropertyDeclaration, SyntaxKind.MethodDeclaration, SyntaxKind.Parameter];
    const accessors = [SyntaxKind.GetAccessor, SyntaxKind.SetAccessor];
    // Syntax trees come one by one, and the DOM's interfaces are full of accessors.
    const isInInterface = async (): Promise<boolean> =>
      (((await symbol.getParent())?.flags ?? SymbolFlags.Class) & SymbolFlags.Class) === 0;
    const words: string[] = [];
    let isAbstract = false;
    for (const handle of symbol.checkFlags & CheckFlags.Mapped ? [] : symbol.declarations) {
      if (!inClasses.includes(handle.kind) && (!accessors.includes(handle.kind) || (await isInInterface()))) continue;
      const node = (await this.trees.node(handle)) as SyntaxNode | undefined;
      isAbstract ||= hasModifier(node, "AbstractKeyword", SyntaxKind);
      const word = accessOf(node, SyntaxKind);
      if (word) words.push(`${word}${handle.kind === SyntaxKind.SetAccessor ? " to set" : ""} @${placeOf(handle)}`);
    }
    return { access: [...new Set(words)].sort().join(", "), isAbstract };
  }

  /** The API has no call for it, but gives it for any symbol at the target of any assignment. ambient.ts has one. */
  async #writtenType(symbol: Native.Symbol): Promise<Type> {
    const find = (node: SyntaxNode): SyntaxNode[] =>
      node.kind === this.client.SyntaxKind.BinaryExpression
        ? [childrenOf(node.left ?? node).at(-1) ?? []].flat()
        : childrenOf(node).flatMap(find);
    const [target] = find((await this.trees.file(this.ambientPath)) as unknown as SyntaxNode);
    return this.#checker.getTypeOfSymbolAtLocation(symbol, target as unknown as Node);
  }

  async signaturesOf(type: Type, kind: "call" | "construct"): Promise<Signature<Type>[]> {
    const all = await (kind === "call" ? type.getCallSignatures() : type.getConstructSignatures());
    return Promise.all(all.map((signature) => this.#signature(signature)));
  }

  async callTypesOf(type: Type): Promise<Type[]> {
    const read = async (signature: Native.Signature): Promise<Type[]> => {
      const [symbols, result] = await Promise.all([signature.getParameters(), signature.getReturnType()]);
      return [...(await this.#typesOf(symbols)), result];
    };
    return (await Promise.all((await type.getCallSignatures()).map(read))).flat();
  }

  async #signature(signature: Native.Signature): Promise<Signature<Type>> {
    const checker = this.#checker;
    const [typeParameters, self, parameters, result, predicate] = await Promise.all([
      signature.getTypeParameters().then((all) => Promise.all(all.map((each) => this.#typeParameter(each)))),
      signature.getThisParameter().then((symbol) => symbol && checker.getTypeOfSymbol(symbol)),
      signature.getParameters().then((all) =>
        Promise.all(
          all.map(async (symbol, index) => {
            if (signature.hasRestParameter && index === all.length - 1)
              return { type: await checker.getTypeOfSymbol(symbol), form: "rest" as const };
            // As callers see it: with a default value, it takes `undefined` too.
            const own = await checker.getParameterType(signature, index);
            return {
              type: own,
              form: (await this.#isOptional(symbol, own)) ? ("optional" as const) : ("required" as const),
            };
          }),
        ),
      ),
      signature.getReturnType(),
      checker.getTypePredicateOfSignature(signature),
    ]);
    const key = `${predicate?.kind} ${predicate?.parameterIndex ?? 0}`;
    return {
      typeParameters,
      self,
      parameters,
      result,
      predicate: predicate && { key, type: predicate.type },
      isAbstract: signature.isAbstract,
      access:
        signature.declaration?.kind === this.client.SyntaxKind.Constructor
          ? accessOf((await this.trees.node(signature.declaration)) as SyntaxNode | undefined, this.client.SyntaxKind)
          : "",
    };
  }

  async #isOptional(symbol: Native.Symbol, type: Type): Promise<boolean> {
    const { SyntaxKind, CheckFlags, TypeFlags } = this.client;
    const handle = symbol.valueDeclaration;
    if (handle?.kind !== SyntaxKind.Parameter) return (symbol.checkFlags & CheckFlags.OptionalParameter) !== 0;
    // Syntax trees come one by one, so the type is asked first. Without strictNullChecks, `a?: never` stays `never`.
    if (!(type.flags & TypeFlags.Never) && !(await this.isAssignable(await this.#checker.getUndefinedType(), type)))
      return false;
    const node = await this.trees.node(handle);
    return this.#checker.isOptionalParameter(node as Parameters<Native.Checker["isOptionalParameter"]>[0]);
  }

  async #typeParameter(type: Native.TypeParameter): Promise<Signature<Type>["typeParameters"][number]> {
    this.shapes.declared.add(type);
    const [symbol, constraint, fallback] = await Promise.all([
      type.getSymbol(),
      type.getConstraint(),
      type.getDefault(),
    ]);
    const node = (await this.trees.node(symbol?.declarations[0])) as SyntaxNode | undefined;
    const isConst = hasModifier(node, "ConstKeyword", this.client.SyntaxKind);
    return { type, isConst, constraint, fallback };
  }

  async indexesOf(type: Type): Promise<{ key: Type; type: Type; readonly: boolean }[]> {
    return (await type.getIndexInfos()).map((info) => ({
      key: info.keyType,
      type: info.valueType,
      readonly: info.isReadonly,
    }));
  }

  isAssignable(source: Type, target: Type): Promise<boolean> {
    return this.#checker.isTypeAssignableTo(source, target);
  }

  async print(type: Type, expand = false): Promise<string> {
    return this.#checker.typeToString(
      type,
      await this.place?.(),
      PRINT_FLAGS.whole | (expand ? PRINT_FLAGS.expand : 0),
    );
  }
}

export function answerTypeQuestions(
  client: Client,
  program: Native.Program,
  ambientPath: string,
  questions: TypeQuestion[],
): Promise<TypeAnswer[]> {
  const project = program.getProject();
  const { checker } = project;
  const trees = new NativeTrees(project);
  const reader = new NativeTypeReader(client, project, trees, ambientPath);
  const unresolved = new UnresolvedSearch(reader);
  const nodeAt = async (file: string, offset: number): Promise<Node | undefined> => {
    const source = await trees.file(file);
    return (
      source &&
      (subjectAt(source as unknown as SyntaxNode, source.text, offset, client.SyntaxKind) as unknown as
        | Node
        | undefined)
    );
  };
  return Promise.all(
    questions.map(async (question) => {
      const { file, alias, subject } = question;
      const tuple = await checker.getTypeAtPosition(file, alias);
      // A line inside a comment or a string asserts nothing.
      if (subject === undefined && !tuple?.isTupleType() && !(await nodeAt(file, alias))) return null;
      const operands: (Type | undefined)[] = tuple?.isTupleType()
        ? [...(await checker.getTypeArguments(tuple))]
        : [tuple, tuple];
      if (subject !== undefined) {
        const node = await nodeAt(file, subject);
        operands.unshift(node && (await checker.getTypeAtLocation(node)));
      }
      const assertions = new TypeAssertions(
        reader.at(async () => (await nodeAt(file, alias))?.parent),
        unresolved,
        async () =>
          seesTypeParameters((await nodeAt(file, subject ?? alias)) as SyntaxNode | undefined, client.SyntaxKind),
      );
      return assertions.answer(question, operands[0], operands[1]);
    }),
  );
}
