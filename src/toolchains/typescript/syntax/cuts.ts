// The ways in which `reduce` can make TypeScript smaller without breaking its syntax.
import type { Cut } from "../../seam/toolchain.js";
import type { Tree } from "./tree.js";

const STATEMENT_LIST =
  /^(SourceFile|Block|ModuleBlock|CaseBlock|CaseClause|DefaultClause|ClassDeclaration|ClassExpression|InterfaceDeclaration|TypeLiteral)$/;
const EXPRESSION = /Expression$|^(ArrowFunction|Jsx(SelfClosing)?Element)$/;
const OPERAND = /Expression$|Literal$|^(Identifier|ArrowFunction|(True|False|Null|This)Keyword)$/;
const TYPE = /Type$|^(TypeReference|TypeLiteral|TypeQuery|TypeOperator)$/;

/** With the comma, bar or other mark that ties a child to its neighbour, or the colon or equals sign that introduces it. */
function removals(text: string, { children }: Tree): Cut[] {
  return children.flatMap((child, index): Cut[] => {
    const [previous, next] = [children[index - 1], children[index + 1]];
    const before = text.slice(previous?.end ?? child.start, child.start);
    const after = text.slice(child.end, next?.start ?? child.end);
    const cuts: Cut[] = [];
    if (next && /^\s*[,|&]\s*$/.test(after)) cuts.push({ start: child.start, end: next.start, text: "" });
    else if (previous && /^\s*[,|&]\s*$/.test(before)) cuts.push({ start: previous.end, end: child.end, text: "" });
    else {
      const lead = previous && /(\s*(?::|=|\belse|\bextends)\s*)$/.exec(before)?.[1];
      if (lead) cuts.push({ start: child.start - lead.length, end: child.end, text: "" });
      if (text.charAt(child.start - 1) === "<" && text.charAt(child.end) === ">")
        cuts.push({ start: child.start - 1, end: child.end + 1, text: "" });
      if (
        /[([{]\s*$/.test(text.slice(Math.max(0, child.start - 80), child.start)) ||
        /Keyword$|^(HeritageClause|Decorator|CatchClause)$/.test(child.kind)
      )
        cuts.push({
          start: child.start,
          end: child.end + (/^\s*,/.exec(text.slice(child.end, child.end + 80))?.[0].length ?? 0),
          text: "",
        });
    }
    return cuts;
  });
}

/** Halves, quarters and so on of a list of statements or members, down to single ones. */
function runs(items: Tree[]): Cut[] {
  const [first, last] = [items[0], items.at(-1)];
  if (!first || !last) return [];
  const middle = Math.ceil(items.length / 2);
  return [
    { start: first.start, end: last.end, text: "" },
    ...(items.length > 1 ? [...runs(items.slice(0, middle)), ...runs(items.slice(middle))] : []),
  ];
}

/** The blocks whose statements could stand in the place of `node`. */
function bodiesOf(node: Tree, depth = 0): Tree[] {
  if (/^(Block|ModuleBlock|CaseClause|DefaultClause)$/.test(node.kind)) return [node];
  return depth < 4 ? node.children.flatMap((child) => bodiesOf(child, depth + 1)) : [];
}

export function cutsOf(text: string, node: Tree, isStatement = false): Cut[] {
  const { kind, start, end, children } = node;
  const replace = (by: string): Cut => ({ start, end, text: by });
  const source = (inner: Pick<Tree, "start" | "end">): string => text.slice(inner.start, inner.end);
  const isList = STATEMENT_LIST.test(kind);
  const items = isList
    ? children.filter((child) =>
        /(Statement|Declaration|Clause|Signature|Accessor|Constructor|Assignment|Block)$/.test(child.kind),
      )
    : [];
  const cuts = [...runs(items), ...removals(text, node)];
  if (isStatement) {
    for (const body of bodiesOf(node)) {
      const inner = body.children.slice(body.kind === "CaseClause" ? 1 : 0);
      if (inner[0]) cuts.push(replace(source({ start: inner[0].start, end: inner.at(-1)?.end ?? end })));
      // What a block declares may have to stay in one.
      if (body.kind === "Block" && body !== node) cuts.push(replace(source(body)));
    }
    const parts =
      kind === "VariableStatement"
        ? (children.at(-1)?.children.flatMap((declaration) => declaration.children.slice(1)) ?? [])
        : children;
    for (const part of parts)
      if (/Statement$/.test(part.kind) || OPERAND.test(part.kind))
        cuts.push(replace(/Statement$/.test(part.kind) ? source(part) : `${source(part)};`));
  }
  if (EXPRESSION.test(kind))
    cuts.push(
      replace("0"),
      ...children.filter((child) => OPERAND.test(child.kind)).map((child) => replace(source(child))),
    );
  if (TYPE.test(kind))
    cuts.push(
      replace("any"),
      ...children
        .filter((child) => TYPE.test(child.kind) || child.kind.endsWith("Keyword"))
        .map((child) => replace(source(child))),
    );
  if (kind === "StringLiteral") cuts.push(replace('""'));
  if (kind === "Identifier" || kind === "NumericLiteral") cuts.push(replace("0"));
  return [...cuts, ...children.flatMap((child) => cutsOf(text, child, items.includes(child)))];
}
