// The parts of mapped types and of generic aliases, for which the native API needs their declarations.
import type { Node } from "typescript/ast";
import type * as Native from "typescript/async";
import type { Kinds, SyntaxNode } from "../syntax/syntax-node.js";
import { type Instance, type Mapped, mappedModifiers, PRINT_FLAGS, seesTypeParameters } from "../types/type-reader.js";
import type { NativeTrees } from "./native-trees.js";

type Type = Native.Type;

export interface NativeChecking {
  checker: Native.Checker;
  trees: NativeTrees;
  kinds: Kinds;
}

export async function aliasInstance(
  type: Type,
  { checker, trees, kinds }: NativeChecking,
): Promise<Instance<Type> | undefined> {
  const given = await type.getAliasTypeArguments();
  if (given.length === 0) return undefined;
  const declared: Instance<Type>["declared"] = async () => {
    const symbol = await type.getAliasSymbol();
    const node = await trees.node(symbol?.declarations[0]);
    if (!symbol || !node || seesTypeParameters(node.parent as unknown as SyntaxNode, kinds)) return undefined;
    const own = await checker.getDeclaredTypeOfSymbol(symbol);
    return (await own.getAliasSymbol()) === symbol
      ? { type: own, parameters: [...(await own.getAliasTypeArguments())] }
      : undefined;
  };
  return { arguments: [...given], declared };
}

export async function mappedParts(type: Native.MappedType, checking: NativeChecking): Promise<Mapped<Type>> {
  const { checker, trees, kinds } = checking;
  const [parameter, keys, name] = await Promise.all([
    type.getTypeParameter(),
    type.getConstraintType(),
    type.getNameType(),
  ]);
  const details: Mapped<Type>["details"] = async () => {
    const node = (await trees.node((await type.getSymbol())?.declarations[0])) as unknown as SyntaxNode;
    const typeAt = (at: SyntaxNode | undefined): Promise<Type> =>
      checker.getTypeFromTypeNode(at as Node & Parameters<typeof checker.getTypeFromTypeNode>[0]);
    const written = node.typeParameter?.constraint;
    const [template, declared, declaredKeys] = await Promise.all([
      type.getTemplateType(),
      typeAt(node),
      typeAt(written),
    ]);
    const from = declaredKeys.isTypeParameter() ? await declaredKeys.getConstraint() : declaredKeys;
    const source =
      written?.kind === kinds.TypeOperator
        ? await typeAt(written?.type)
        : from?.isIndexType()
          ? await from.getTarget()
          : undefined;
    const over = declaredKeys.isIndexType() ? await declaredKeys.getTarget() : undefined;
    const distributes = over?.isTypeParameter() ? { type: declared, over } : undefined;
    const common = { template, distributes, modifiers: `${mappedModifiers(node, kinds)} ${distributes !== undefined}` };
    if (!source || declared === type) return { ...common, source: source ?? "none" };
    // The API does not say what has been put in for the source, but another part may show it.
    if (declaredKeys.isIndexType() && keys.isIndexType()) return { ...common, source: await keys.getTarget() };
    const instance = await aliasInstance(type, checking);
    const own = await instance?.declared();
    const given = own?.type === declared ? instance?.arguments[own.parameters.indexOf(source)] : undefined;
    if (given || !node.type) return { ...common, source: given ?? "unknown" };
    const declaredTemplate = await typeAt(node.type);
    const isItsProperty = (await ownerIn(declaredTemplate)) === source && node.type.kind === kinds.IndexedAccessType;
    return {
      ...common,
      source: (isItsProperty && (await ownerIn(template))) || "unknown",
      declared: { source, template: declaredTemplate },
    };
  };
  const isGeneric = async (): Promise<boolean> =>
    (await checker.typeToTypeNode(type, undefined, PRINT_FLAGS.expand))?.kind === kinds.MappedType;
  return { parameter, keys, name, details, isGeneric };
}

/** The `T` of `T[K]`, which may be optional. */
async function ownerIn(type: Type): Promise<Type | undefined> {
  const parts = type.isUnionType() ? await type.getTypes() : [type];
  return parts.find((part) => part.isIndexedAccessType())?.getObjectType();
}
