// Claims about two types, as TYPE lines and TYPE HERE.
import * as ts from "typescript/ast";
import { openBrackets } from "../../suite/pattern.js";
import { leading, type Operand } from "./operands.js";
import { type Original, rangeOf } from "./original.js";
import { type Copy, type Form, type Line, translated } from "./site.js";

export type Relation = "EQUALS" | "NOT EQUALS" | "SUBTYPE OF" | "NOT SUBTYPE OF" | "MATCHES";

export type Claim = [actual: string, relation: Relation, expected: string];

/** A TYPE line goes on only while a bracket is open. */
function continued(type: string): string {
  let open = 0;
  const breaksOff = type
    .split("\n")
    .slice(0, -1)
    .some((line) => {
      open += openBrackets(line);
      return open <= 0;
    });
  return breaksOff ? `(${type})` : type;
}

export function typeLine([actual, relation, expected]: Claim): string {
  return `/// TYPE ${continued(actual)} ${relation} ${continued(expected)}`;
}

/** Undefined if the type cannot stand in a comment. */
export function typeMarker(relation: Relation, type: string): string | undefined {
  if (type.includes("*/") || type.includes("/*")) return undefined;
  return `/* /// TYPE HERE ${relation === "EQUALS" ? "" : `${relation} `}${type} */`;
}

/** `lines` may name the types of the operands. */
export function linesForm(operands: Operand[], lines: Line[], more: Partial<Form> = {}): Form {
  const indented = (line: Line): Line => (typeof line === "string" ? `  ${line}` : { ...line, text: `  ${line.text}` });
  return translated((copy) => {
    const all = [...operands.flatMap(({ setUp }) => setUp?.(copy) ?? []), ...lines];
    return operands.some(({ declares }) => declares) ? ["{", ...all.map(indented), "}"] : all;
  }, more);
}

export function claimForm(left: Operand, relation: Relation, right: Operand, more: Partial<Form> = {}): Form {
  if (relation === "EQUALS" && right.subject && !left.setUp) return claimForm(right, relation, left, more);
  const inShared = linesForm([left, right], [typeLine([left.type, relation, right.type])], more);
  const marker = typeMarker(relation, right.type);
  if (!left.subject || right.setUp || !marker) return inShared;
  const { node, context } = left.subject;
  const write = (copy: Copy): string[] => {
    const text = copy(rangeOf(node));
    // A marker's subject ends before an assignment.
    const marked = `${marker} ${ts.isBinaryExpression(node) ? `(${text})` : text}`;
    if (context) return [`(${marked}) satisfies ${context};`];
    return [`${ts.isBinaryExpression(node) ? marked : leading(marked, node)};`];
  };
  return translated(write, { ...more, needsCase: true, inShared });
}

/** Types that every tool tells from all others, as EQUALS does. */
export function isAtom(type: string): boolean {
  return /^(any|never|unknown|string|number|boolean|bigint|symbol|void|null|undefined|true|false|-?\d+|"[^"]*"|'[^']*')$/.test(
    type,
  );
}

/**
 * NOT EQUALS holds of types that other tools take for the same. These take none for the same that are not assignable,
 * unless the compiler finds them identical, as it does a constructor and an abstract one.
 */
export function unlikeForms(original: Original, left: Operand, right: Operand, more: Partial<Form>): Form[] {
  const { line, helper } = notIdentical(original, left.type, right.type);
  const claims: Claim[] = [
    [left.type, "NOT SUBTYPE OF", right.type],
    [right.type, "NOT SUBTYPE OF", left.type],
  ];
  return claims.map((claim) => linesForm([left, right], [typeLine(claim), line], { ...more, helpers: [helper] }));
}

/** That the compiler does not take two types for identical. */
export function notIdentical(original: Original, left: string, right: string): { line: string; helper: string } {
  const name = original.freeName("Identical");
  return {
    line: typeLine([`${name}<${left}, ${right}>`, "EQUALS", "false"]),
    helper: `type ${name}<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;`,
  };
}

/** That a function has one signature, which is the only one that `Parameters` and `ReturnType` see. */
export function hasOneSignature(type: string): Claim {
  return [type, "EQUALS", `(...args: Parameters<${type}>) => ReturnType<${type}>`];
}
