import type { Kinds, SyntaxNode } from "./syntax-node.js";
import { namesOf } from "./syntax-node.js";

const WITH_BODY = /^(Function(Declaration|Expression)|ArrowFunction|MethodDeclaration|GetAccessor)$/;
const MAY_IMPORT = /\bimport\s*[(./]/;

/**
 * The text without the bodies of functions that declare their result. The checker looks into those only to check
 * them, so an edit there changes nothing in any other file. A body that may bring a file into the program stays.
 */
export function surfaceOf(file: SyntaxNode, text: string, kinds: Kinds): string {
  // JSX in a body can make a module of a script.
  if (!file.externalModuleIndicator) return text;
  const names = namesOf(kinds);
  const parts: string[] = [];
  let from = 0;
  const visit = (node: SyntaxNode): void => {
    const { body } = node;
    const isHidden = body?.kind === kinds.Block && node.type !== undefined && WITH_BODY.test(names[node.kind] ?? "");
    if (!body || !isHidden || MAY_IMPORT.test(text.slice(body.pos, body.end))) {
      node.forEachChild((child) => void visit(child));
      return;
    }
    parts.push(text.slice(from, body.pos));
    from = body.end;
  };
  visit(file);
  return [...parts, text.slice(from)].join("{}");
}
