// A type assertion becomes an alias for the tuple of its operands, about which the checker is then asked.
import {
  type Code,
  expanded,
  MappedText,
  type Piece,
  type TypeLine,
  type TypeMarker,
  textOf,
} from "../../../suite/code.js";
import type { Range } from "../../../suite/model.js";
import { groupBy, remember } from "../../../support/collections.js";
import { tokenStart } from "../syntax/syntax-node.js";
import { pathTo, type Tree } from "../syntax/tree.js";
import type { TypeQuestion } from "../types/type-assertions.js";

/** An assertion in a laid-out file. The offsets are into that file, but for `at`. */
export interface Probe {
  assertion: TypeLine | TypeMarker;
  at: number;
  /** The alias's name, and the end of its declaration. */
  start: number;
  end: number;
  subject: number | undefined;
}

const STATEMENT_LISTS = ["SourceFile", "Block", "ModuleBlock", "CaseClause", "DefaultClause"];

function alias(piece: Piece, name: string, open: string, operands: Code[], close: string): Code {
  const { origin: at, assertion } = piece;
  return [
    expanded("type ", at),
    { ...expanded(name, at), assertion },
    expanded(` = ${open}`, at),
    ...operands.flatMap((operand, index) => [expanded(index === 0 ? "(" : ", (", at), ...operand, expanded(")", at)]),
    { ...expanded(`${close};`, at), assertion },
  ];
}

/** In a declaration file there are no statements. Elsewhere one is kept, so that what is emitted does not change. */
export function encodeTypeLines(code: Code, prefix: string, isDeclaration = false): Code {
  if (!code.some(({ assertion }) => assertion?.kind === "line")) return code;
  return code.flatMap((piece, index) => {
    const { assertion, origin } = piece;
    if (assertion?.kind !== "line") return piece;
    const [open, close] = assertion.relation === "subtype" ? ["__failhere.Subtype<", ">"] : ["[", "]"];
    const declaration = alias(
      piece,
      `${prefix}is${origin}_${index}`,
      open,
      [assertion.actual, assertion.expected],
      close,
    );
    return [expanded(isDeclaration ? " " : ";0;", origin), ...declaration, expanded("\n", origin)];
  });
}

export function hasTypeMarker({ code }: MappedText): boolean {
  return code.some(({ assertion }) => assertion?.kind === "marker");
}

/** Declares each TYPE HERE's type as near to its subject as a declaration can stand, so that both see the same names. */
export function anchorTypeMarkers(mapped: MappedText, tree: Tree, prefix: string): MappedText {
  const insertions: { offset: number; code: Code }[] = [];
  const all = mapped.assertions();
  // Nothing may come between a marker and its subject.
  const markersAt = groupBy(
    all.filter(({ assertion }) => assertion.kind === "marker"),
    ({ offset }) => tokenStart(mapped.text, offset),
  );
  const before = (start: number): number => markersAt.get(start)?.[0]?.offset ?? start;
  const inArrowBodies = new Map<Tree, Code>();
  for (const [index, { piece, assertion, offset }] of all.entries()) {
    if (assertion.kind !== "marker") continue;
    const operands = assertion.expected.length > 0 ? [assertion.expected] : [];
    const code = alias(piece, `${prefix}is${piece.origin}_here${index}`, "[", operands, "]");
    const nodes = pathTo(tree, tokenStart(mapped.text, offset));
    const list = nodes.findLastIndex(({ kind }) => STATEMENT_LISTS.includes(kind));
    const below = nodes.slice(list + 1);
    const generic = below.findLast(({ children }) => children.some(({ kind }) => kind === "TypeParameter"));
    const body = generic?.children.at(-1);
    const statement =
      nodes[list]?.kind === "CaseClause" && below[0] === nodes[list]?.children[0] ? nodes[list - 2] : below[0];
    if (body?.kind === "Block") insertions.push({ offset: body.start + 1, code });
    else if (body && generic?.kind === "ArrowFunction") remember(inArrowBodies, body, () => []).push(...code);
    else insertions.push({ offset: statement ? before(statement.start) : offset, code });
  }
  for (const [{ start, end }, code] of inArrowBodies) {
    const origin = code[0]?.origin ?? 0;
    insertions.push({ offset: before(start), code: [expanded("{", origin), ...code, expanded(" return (", origin)] });
    insertions.push({ offset: end, code: [expanded(");}", origin)] });
  }
  insertions.sort((a, b) => a.offset - b.offset);
  const parts = insertions.flatMap(({ offset, code }, index) => [
    ...mapped.slice(insertions[index - 1]?.offset ?? 0, offset),
    ...code,
  ]);
  return new MappedText([...parts, ...mapped.slice(insertions.at(-1)?.offset ?? 0)]);
}

export function probesOf(mapped: MappedText): Probe[] {
  return [...groupBy(mapped.assertions(), ({ assertion }) => assertion)].flatMap(([assertion, pieces]) => {
    const place = pieces.find(({ piece }) => piece.text === " ");
    const [name, close] = pieces.filter((entry) => entry !== place);
    if (!name || !close) return [];
    const subject = place && tokenStart(mapped.text, place.offset);
    return {
      assertion,
      at: name.piece.origin,
      start: name.offset,
      end: close.offset + close.piece.text.length,
      subject,
    };
  });
}

/** The `@ts-ignore` or `@ts-expect-error` line that covers an offset. The compiler looks past blank lines and `//` comments. */
export function suppressionAbove(text: string, offset: number): (Range & { isExpecting: boolean }) | undefined {
  for (let end = text.lastIndexOf("\n", offset); end > 0; ) {
    const start = text.lastIndexOf("\n", end - 1) + 1;
    const line = text.slice(start, end).trim();
    const word = /(?:\/\/|\/\*|^\*)[\s/*]*@ts-(ignore|expect-error)/.exec(line)?.[1];
    if (word) return { start, end, isExpecting: word === "expect-error" };
    if (line !== "" && !line.startsWith("//")) break;
    end = start - 1;
  }
  return undefined;
}

export function questionsOf(file: string, text: string, probes: Probe[], strict: boolean): TypeQuestion[] {
  const isUnchecked = text.includes("@ts-nocheck");
  return probes.map(({ assertion, start, subject }) => {
    const { relation, expected } = assertion;
    const actual = assertion.kind === "line" ? assertion.actual : [];
    const isGuarded = strict && relation !== "equals" && relation !== "matches";
    const forbidden = (operand: Code): string[] =>
      isGuarded ? ["any", "never"].filter((word) => textOf(operand).replace(/[\s()]/g, "") !== word) : [];
    const isSilenced =
      relation === "subtype" &&
      (assertion.kind === "marker" || isUnchecked || suppressionAbove(text, start)?.isExpecting === false);
    return { file, relation, alias: start, subject, isSilenced, forbidden: [forbidden(actual), forbidden(expected)] };
  });
}
