// The parts of a declaration that decide its type for a user, as against bodies and private members.

import * as ts from "typescript/ast";
import { UsageError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { relativePath } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import { childrenOf } from "../../../toolchains/typescript/syntax/syntax-node.js";

export type Signature = ts.Node & {
  typeParameters?: readonly ts.TypeParameterDeclaration[];
  parameters: readonly ts.ParameterDeclaration[];
  type?: ts.TypeNode;
  name?: ts.Node;
  body?: ts.Node;
};

/** What several kinds of declaration have in common. */
export type Declared = ts.Node & {
  name?: ts.Node;
  type?: ts.TypeNode;
  initializer?: ts.Node;
  modifiers?: readonly ts.Node[];
  typeParameters?: readonly ts.TypeParameterDeclaration[];
};

export { childrenOf };

export function isSignature(node: ts.Node): node is Signature {
  return (node as Partial<Signature>).parameters !== undefined;
}

export function isProperty(node: ts.Node): boolean {
  return ts.isPropertyDeclaration(node) || ts.isPropertySignatureDeclaration(node);
}

/** Whether it has a type that may be written or inferred: a parameter, a property or a variable. */
export function isValue(node: ts.Node): boolean {
  return ts.isParameterDeclaration(node) || isProperty(node) || ts.isVariableDeclaration(node);
}

export function modifierOf(node: Declared, kind: ts.SyntaxKind): ts.Node | undefined {
  return node.modifiers?.find((modifier) => modifier.kind === kind);
}

export function questionTokenOf(node: ts.Node): ts.Node | undefined {
  return childrenOf(node).find(({ kind }) => kind === ts.SyntaxKind.QuestionToken);
}

export function isPrivate(node: Declared): boolean {
  return Boolean(modifierOf(node, ts.SyntaxKind.PrivateKeyword) || (node.name && ts.isPrivateIdentifier(node.name)));
}

/** The signatures of one function, method or constructor, the implementation included. */
function namesakesOf(node: Declared): Signature[] {
  const isStatic = (each: Declared): boolean => Boolean(modifierOf(each, ts.SyntaxKind.StaticKeyword));
  const name = node.name?.getText();
  return childrenOf(node.parent)
    .filter(isSignature)
    .filter((other: Declared) => other.kind === node.kind && other.name?.getText() === name)
    .filter((other) => isStatic(other) === isStatic(node));
}

const OVERLOADABLE = new Set([
  ts.SyntaxKind.FunctionDeclaration,
  ts.SyntaxKind.MethodDeclaration,
  ts.SyntaxKind.MethodSignature,
  ts.SyntaxKind.Constructor,
  ts.SyntaxKind.CallSignature,
  ts.SyntaxKind.ConstructSignature,
]);

export function overloadsOf(node: ts.Node): Signature[] {
  return OVERLOADABLE.has(node.kind) ? namesakesOf(node).filter(({ body }) => !body) : [];
}

/** No user sees a private member, or the implementation behind overloads. */
export function isVisible(node: ts.Node): boolean {
  if (isPrivate(node) || ts.isClassStaticBlockDeclaration(node) || ts.isSemicolonClassElement(node)) return false;
  return !(isSignature(node) && node.body && overloadsOf(node).length > 0);
}

export function surfaceChildren(node: ts.Node): ts.Node[] {
  const { name, type, initializer }: Declared = node;
  const computed = name && ts.isComputedPropertyName(name) ? [name] : [];
  if (isSignature(node))
    return [...computed, ...(node.typeParameters ?? []), ...node.parameters, ...(type ? [type] : [])];
  if (isValue(node) || ts.isPropertyAssignment(node)) {
    const decisive = type ?? initializer;
    return decisive ? [...computed, decisive] : computed;
  }
  if (ts.isAsExpression(node)) return [node.type.getText() === "const" ? node.expression : node.type];
  if (ts.isSatisfiesExpression(node) || ts.isParenthesizedExpression(node) || ts.isExportAssignment(node))
    return [node.expression];
  // What a class implements is checked, and is no part of its type.
  if (ts.isHeritageClause(node) && node.token === ts.SyntaxKind.ImplementsKeyword) return [];
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) return [];
  const isCode = ts.isExpression(node) && !ts.isTypeNode(node) && !ts.isPropertyAccessExpression(node);
  if (isCode && !ts.isObjectLiteralExpression(node) && !ts.isClassExpression(node)) return [];
  return childrenOf(node).filter((child) => child !== name && !ts.isDecorator(child) && isVisible(child));
}

/** The node and all of its surface, but for what lies in `except`. The limit on depth guards all later walks too. */
export function surfaceOf(root: ts.Node, except: ReadonlySet<ts.Node> = new Set()): ts.Node[] {
  const surface: ts.Node[] = [];
  const visit = (node: ts.Node, depth: number): void => {
    if (depth > LIMITS.mutatedTypeDepth) {
      const { fileName, text } = root.getSourceFile();
      const place = `${relativePath(process.cwd(), fileName)}:${Source.ofCode(text).position(root.getStart()).line}`;
      throw new UsageError(
        `${place}: this type is nested more than ${LIMITS.mutatedTypeDepth} deep, which is past the limit of mutate.`,
      );
    }
    surface.push(node);
    for (const child of surfaceChildren(node)) if (!except.has(child)) visit(child, depth + 1);
  };
  visit(root, 0);
  return surface;
}

/** The members of a class, an interface, or an alias of one object type. */
export function membersOf(node: ts.Node): ts.Node[] {
  const holder = ts.isTypeAliasDeclaration(node) ? node.type : node;
  const hasMembers = ts.isClassDeclaration(holder) || ts.isInterfaceDeclaration(holder) || ts.isTypeLiteralNode(holder);
  return hasMembers ? [...holder.members].filter(isVisible) : [];
}
