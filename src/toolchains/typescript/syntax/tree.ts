// A whole syntax tree as plain data, for the rare work that needs more than an outline.
import type { Tree } from "../../seam/syntax-tree.js";
import { childrenOf, type Kinds, namesOf, type SyntaxNode, tokenStart } from "./syntax-node.js";

export type { Tree };

export function treeOf(node: SyntaxNode, text: string, kinds: Kinds): Tree {
  const kind = namesOf(kinds)[node.kind] ?? "";
  return {
    kind,
    start: kind === "JsxText" ? node.pos : Math.min(node.end, tokenStart(text, node.pos)),
    end: node.end,
    children: childrenOf(node).map((child) => treeOf(child, text, kinds)),
  };
}

/** The nodes that hold the offset, outermost first. */
export function pathTo(tree: Tree, offset: number): Tree[] {
  const child = tree.children.find(({ start, end }) => start <= offset && offset < end);
  return child ? [tree, ...pathTo(child, offset)] : [tree];
}

const NAME_OR_EXPRESSION =
  /^((Private)?Identifier|(This|True|False|Null)Keyword|ArrowFunction|Jsx(SelfClosing)?Element|JsxFragment)$|(Expression|Literal|BindingPattern)$/;

/** The name, or the longest expression short of an assignment or a comma, that starts at the offset. */
export function subjectAt(file: SyntaxNode, text: string, offset: number, kinds: Kinds): SyntaxNode | undefined {
  const names = namesOf(kinds);
  let node: SyntaxNode | undefined = file;
  while (node) {
    const operator = node.operatorToken?.kind ?? -1;
    const joins =
      operator === kinds.CommaToken ||
      (operator >= Number(kinds.FirstAssignment) && operator <= Number(kinds.LastAssignment));
    if (!joins && NAME_OR_EXPRESSION.test(names[node.kind] ?? "") && tokenStart(text, node.pos) === offset) return node;
    node = childrenOf(node).find(({ pos, end }) => pos <= offset && offset < end);
  }
  return undefined;
}
