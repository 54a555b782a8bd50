import type { Kinds, SyntaxNode } from "./syntax-node.js";
import { namesOf } from "./syntax-node.js";

const WITH_BODY = /^(Function(Declaration|Expression)|ArrowFunction|MethodDeclaration|GetAccessor)$/;

/**
 * The text without the bodies of functions that declare their result. The checker looks into those only to check
 * them, so an edit there changes nothing in any other file.
 */
export function surfaceOf(file: SyntaxNode, text: string, kinds: Kinds): string {
  const names = namesOf(kinds);
  const parts: string[] = [];
  let from = 0;
  const visit = (node: SyntaxNode): void => {
    const { body } = node;
    const isHidden = body?.kind === kinds.Block && node.type !== undefined && WITH_BODY.test(names[node.kind] ?? "");
    if (!body || !isHidden) {
      node.forEachChild((child) => void visit(child));
      return;
    }
    parts.push(text.slice(from, body.pos));
    from = body.end;
  };
  visit(file);
  return [...parts, text.slice(from)].join("{}");
}
