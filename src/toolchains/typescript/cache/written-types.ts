// What other files can see of a source, although its declarations are the same with and without it.
import type { Tree } from "../syntax/tree.js";

const FUNCTIONS = ["FunctionDeclaration", "MethodDeclaration"];
const VALUES = ["VariableDeclaration", "PropertyDeclaration", "Parameter"];

/**
 * The declarations that have a written type, each with the names around it. `log.die()` ends a branch only if both
 * `log` and `die` have one, and the same goes for an assertion function. Of a function's body, only functions count.
 */
export function writtenTypes(node: Tree, text: string, around: string[] = [], isInBody = false): string[][] {
  const name = node.children.find(({ kind }) => /^(Identifier|StringLiteral|ComputedPropertyName)$/.test(kind));
  const isNamed = name !== undefined && /Declaration$|^Parameter$|^PropertyAssignment$/.test(node.kind);
  const names = isNamed ? [...around, text.slice(name.start, name.end)] : around;
  const counts = FUNCTIONS.includes(node.kind) || (VALUES.includes(node.kind) && !isInBody);
  const inner = node.children
    // Only a constructor's parameter can be a member.
    .filter(({ kind }) => kind !== "Parameter" || node.kind === "Constructor")
    .flatMap((child) => writtenTypes(child, text, names, isInBody || child.kind === "Block"));
  return isNamed && counts && node.children.some(isType) ? [names, ...inner] : inner;
}

function isType({ kind }: Tree): boolean {
  return (
    /Type$|^Type(Reference|Literal|Query|Operator|Predicate)$/.test(kind) ||
    /^(Any|Unknown|Never|Void|Undefined|String|Number|BigInt|Boolean|Symbol|Object)Keyword$/.test(kind)
  );
}

/** Declarations write an instance of such a class as an object type, which fits a `Record` and keeps its methods when spread. */
export function hasUnnameableType({ kind, children }: Tree, isInBody = false): boolean {
  if (kind === "ClassExpression" || (isInBody && /^(Class|Interface)Declaration$/.test(kind))) return true;
  return children.some((child) => hasUnnameableType(child, isInBody || kind === "Block"));
}
