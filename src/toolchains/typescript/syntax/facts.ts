// What decides how a piece of code is laid out, and whether it may share a program.
import type { Range } from "../../../suite/model.js";
import { type Kinds, namesOf, type SyntaxNode, tokenStart } from "./syntax-node.js";

export interface Facts {
  /** Whether the code awaits outside any function. */
  awaits: boolean;
  augments: "declare global" | "declare module" | null;
  /** Comments that count only at the top of a file: `/// <reference>` lines, and JSX pragmas. */
  references: Range[];
  pragmas: Range[];
  /** The first `@ts-ignore` or its kin. */
  suppresses: string | null;
  /** Comments that start with `///` behind code, or in any other way with a word in capitals. */
  directiveLike: Range[];
  /** Whether a type argument or an alias could take a recursive type many levels down. */
  hasDeepArgument: boolean;
  /** Whether the code may turn a union into a tuple, and so see the order of its members. */
  ordersUnion: boolean;
}

export const NO_FACTS: Facts = {
  awaits: false,
  augments: null,
  references: [],
  pragmas: [],
  suppresses: null,
  directiveLike: [],
  hasDeepArgument: false,
  ordersUnion: false,
};

/** The checker allows 100 nested instantiations, and one level of a recursive type may take several. */
const DEEP = 16;
const FUNCTION = /^(Function(Declaration|Expression)|ArrowFunction|MethodDeclaration|[GS]etAccessor|Constructor)$/;
const LITERAL = /^(StringLiteral|NoSubstitutionTemplateLiteral|Template(Head|Middle|Tail)|RegularExpressionLiteral)$/;
const LIST_TYPE = /^(TupleType|UnionType|TypeLiteral)$/;
const ORDERING_NAME = /Union(To|2)|Last(Of|In)|TuplifyUnion/;
/** `await using`, in the node flags of every version. */
const AWAIT_USING = 0b110;

interface Place {
  inFunction: boolean;
  inParameter: boolean;
  /** Counts the members of the type argument or alias that is being read. */
  members: { count: number } | undefined;
}

/** Also gives the offsets of the deep arguments. */
export function factsOf(file: SyntaxNode, text: string, kinds: Kinds): { facts: Facts; deepAt: number[] } {
  const names = namesOf(kinds);
  const facts: Facts = { ...NO_FACTS, references: [], pragmas: [], directiveLike: [] };
  const literals: Range[] = [];
  const deepAt: number[] = [];

  const visit = (node: SyntaxNode, parent: SyntaxNode, outer: Place): void => {
    const kind = names[node.kind] ?? "";
    let place = outer;
    if (kind === "Identifier") {
      // Outside a module, `await (x)` reads as a call.
      facts.awaits ||= !place.inFunction && node.text === "await" && parent.name !== node;
      facts.ordersUnion ||= ORDERING_NAME.test(node.text ?? "");
    } else if (kind === "AwaitExpression" || kind === "AwaitKeyword") facts.awaits ||= !place.inFunction;
    else if (kind === "VariableDeclarationList")
      facts.awaits ||= !place.inFunction && ((node.flags ?? 0) & AWAIT_USING) === AWAIT_USING;
    else if (kind === "InferType") facts.ordersUnion ||= place.inParameter;
    else if (kind === "Parameter") place = { ...place, inParameter: true };
    else if (kind === "JsxText") literals.push({ start: node.pos, end: node.end });
    else if (kind === "ModuleDeclaration") {
      if (node.name?.kind === kinds.StringLiteral) facts.augments ??= "declare module";
      else if (node.name?.text === "global") facts.augments ??= "declare global";
    } else if (kind === "NamespaceExportDeclaration") facts.augments ??= "declare global";
    else if (LITERAL.test(kind)) literals.push({ start: tokenStart(text, node.pos), end: node.end });
    else if (FUNCTION.test(kind)) place = { ...place, inFunction: true };

    const { members } = outer;
    if (members) {
      if (LIST_TYPE.test(names[parent.kind] ?? "") || node.typeArguments) members.count++;
      const size = kind === "NumericLiteral" ? Number(node.text) : LITERAL.test(kind) ? (node.text?.length ?? 0) : 0;
      if (Math.max(size, members.count) >= DEEP) deepAt.push(node.pos);
    }
    const typeArguments = members ? [] : [...(node.typeArguments ?? [])];
    const inType =
      members || (kind !== "TypeAliasDeclaration" && typeArguments.length === 0)
        ? place
        : { ...place, members: { count: 0 } };
    node.forEachChild((child) => {
      const isType = kind === "TypeAliasDeclaration" || typeArguments.includes(child);
      visit(child, node, isType ? inType : child.kind === kinds.ComputedPropertyName ? outer : place);
    });
  };
  visit(file, file, { inFunction: false, inParameter: false, members: undefined });
  facts.hasDeepArgument = deepAt.length > 0;
  if (/\/\/\/|@ts-|@jsx|[/*]\s*[A-Z]{2}/.test(text))
    for (const comment of commentsOf(text, literals)) readComment(text, comment, facts);
  return { facts, deepAt };
}

/** With the literals known, whatever looks like a comment between them is one. */
function* commentsOf(text: string, literals: Range[]): Generator<Range> {
  let from = 0;
  for (const { start, end } of [...literals, { start: text.length, end: text.length }]) {
    for (const { 0: comment, index } of text.slice(from, start).matchAll(/\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g))
      yield { start: from + index, end: from + index + comment.length };
    from = end;
  }
}

function readComment(text: string, range: Range, facts: Facts): void {
  const comment = text.slice(range.start, range.end);
  facts.suppresses ??= /@ts-(ignore|expect-error|nocheck)/.exec(comment)?.[0] ?? null;
  if (/^\/\*[\s\S]*@jsx/.test(comment)) facts.pragmas.push(range);
  if (!/^\/\/\/(?!\/)/.test(comment)) {
    if (/^[/*\s]+[A-Z]{2}/.test(comment)) facts.directiveLike.push(range);
    return;
  }
  const before = text.slice(text.lastIndexOf("\n", range.start) + 1, range.start);
  if (before.trim() !== "") facts.directiveLike.push(range);
  else if (/^\/\/\/\s*</.test(comment)) facts.references.push(range);
}
