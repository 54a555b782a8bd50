// Which top-level names of a piece of code lead to a recursive generic type, or to a deep argument for one.
import { remember } from "../../../support/collections.js";
import { childrenOf, type Kinds, type SyntaxNode } from "./syntax-node.js";

export interface Recursion {
  recursive: string[];
  deep: string[];
  /** Whether a recursive type is within reach of a `declare global` or `declare module`, and so needs no name. */
  isEverywhere: boolean;
}

export const NO_RECURSION: Recursion = { recursive: [], deep: [], isEverywhere: false };

/** Stands for the names that an augmentation declares. */
const EVERYWHERE = "";

interface TopLevel {
  node: SyntaxNode;
  declares: string[];
}

function closure(start: Iterable<string>, edges: Map<string, Iterable<string>>): Set<string> {
  const reached = new Set(start);
  for (const name of reached) for (const next of edges.get(name) ?? []) reached.add(next);
  return reached;
}

/** Names are compared without their scopes, so the answer may be yes too often. That costs only time. */
export function recursionOf(statements: TopLevel[], deepAt: number[], kinds: Kinds): Recursion {
  const typeEdges = new Map<string, Set<string>>();
  const generics: { name: string; statement: TopLevel }[] = [];
  const users = new Map<string, string[]>();
  const namesOf = ({ node, declares }: TopLevel): string[] =>
    node.kind === kinds.ModuleDeclaration && declares.length === 0 ? [EVERYWHERE] : declares;
  const textsOf = (nodes: Iterable<SyntaxNode> | undefined, key: "name" | "typeName"): string =>
    [...(nodes ?? [])].map((node) => node[key]?.text ?? "?").join();

  const visit = (node: SyntaxNode, statement: TopLevel, outer: SyntaxNode | undefined, inReference: boolean): void => {
    const { kind } = node;
    const isAlias = kind === kinds.TypeAliasDeclaration;
    const declaration =
      isAlias || kind === kinds.InterfaceDeclaration || kind === kinds.ClassDeclaration ? node : outer;
    if (declaration === node && node.typeParameters) generics.push({ name: node.name?.text ?? "", statement });
    if (kind === kinds.Identifier && node.text) {
      remember(users, node.text, () => []).push(...namesOf(statement));
      if (inReference && outer) remember(typeEdges, outer.name?.text ?? "", () => new Set()).add(node.text);
    }
    // `Stack<T>` inside `class Stack<T>` is the same type again, and leads no deeper.
    const isItself =
      outer?.kind !== kinds.TypeAliasDeclaration &&
      node.typeName?.text === outer?.name?.text &&
      textsOf(node.typeArguments, "typeName") === textsOf(outer?.typeParameters, "name");
    const refers = (kind === kinds.TypeReference && !isItself) || kind === kinds.ExpressionWithTypeArguments;
    for (const child of childrenOf(node)) visit(child, statement, declaration, inReference || refers);
  };
  for (const statement of statements) visit(statement.node, statement, undefined, false);

  const cyclic = generics.filter(({ name }) => closure(typeEdges.get(name) ?? [], typeEdges).has(name));
  const holdsDeep = statements.filter(({ node }) => deepAt.some((at) => node.pos <= at && at < node.end));
  const recursive = closure(
    cyclic.flatMap(({ statement }) => namesOf(statement)),
    users,
  );
  return {
    recursive: [...recursive],
    deep: [...closure(holdsDeep.flatMap(namesOf), users)],
    isEverywhere: recursive.has(EVERYWHERE),
  };
}
