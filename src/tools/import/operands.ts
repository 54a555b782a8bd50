// How the type of an expression is spelled in a TYPE line or a TYPE HERE.
import * as ts from "typescript/ast";
import { openBrackets } from "../../suite/pattern.js";
import { remember } from "../../support/collections.js";
import { descendantsOf, type Original, rangeOf, unwrapped } from "./original.js";
import { type Copy, type Form, translated } from "./site.js";

export type Relation = "EQUALS" | "NOT EQUALS" | "SUBTYPE OF" | "NOT SUBTYPE OF" | "MATCHES";

export const OPPOSITE: Partial<Record<Relation, Relation>> = {
  EQUALS: "NOT EQUALS",
  "NOT EQUALS": "EQUALS",
  "SUBTYPE OF": "NOT SUBTYPE OF",
  "NOT SUBTYPE OF": "SUBTYPE OF",
};

/** A type's text, and what must be declared before it. */
export interface Operand {
  type: string;
  declares?: (copy: Copy) => string;
}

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

/** So that `[…]` or `keyof` applies to all of it. */
export function tight(type: string): string {
  return /^(typeof )?[\w$.]+(<[^<>]*(<[^<>]*>[^<>]*)*>)?(\[[^\]]*\])*$/.test(type) ? type : `(${type})`;
}

function isPath(node: ts.Expression): boolean {
  if (!ts.isPropertyAccessExpression(node)) return ts.isIdentifier(node);
  return !node.questionDotToken && ts.isIdentifier(node.name) && isPath(node.expression);
}

/** The keyword of a primitive literal's type. */
function keywordOf(node: ts.Expression): string | undefined {
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken)
    return ts.isNumericLiteral(node.operand) || ts.isBigIntLiteral(node.operand) ? keywordOf(node.operand) : undefined;
  if (ts.isStringLiteral(node) || ts.isNoSubstitutionTemplateLiteral(node)) return "string";
  if (ts.isNumericLiteral(node) || ts.isBigIntLiteral(node)) return ts.isNumericLiteral(node) ? "number" : "bigint";
  if (node.kind === ts.SyntaxKind.TrueKeyword || node.kind === ts.SyntaxKind.FalseKeyword) return "boolean";
  if (node.kind === ts.SyntaxKind.NullKeyword) return "null";
  return ts.isIdentifier(node) && node.text === "undefined" ? "undefined" : undefined;
}

/** What is cast only to have a value of a type. */
function isDummy(given: ts.Expression): boolean {
  const node = unwrapped(given);
  if (ts.isAsExpression(node) || ts.isNonNullExpression(node)) return isDummy(node.expression);
  if (ts.isObjectLiteralExpression(node)) return node.properties.length === 0;
  return ts.isArrayLiteralExpression(node) ? node.elements.length === 0 : keywordOf(node) !== undefined;
}

/** The type of an expression that has one type wherever it stands, and that nothing is lost by not evaluating. */
export function spelled(given: ts.Expression): string | undefined {
  const node = unwrapped(given);
  if (keywordOf(node)) return node.getText();
  if (isPath(node)) return `typeof ${node.getText()}`;
  if (ts.isExpressionWithTypeArguments(node) && isPath(node.expression)) return `typeof ${node.getText()}`;
  if (!ts.isAsExpression(node) || node.type.getText() === "const") return undefined;
  return isDummy(node.expression) ? node.type.getText() : undefined;
}

const takenNames = new WeakMap<ts.SourceFile, Set<string>>();

/** A name that the expression's file does not use. */
function freeName(node: ts.Node, wanted: string): string {
  const file = node.getSourceFile();
  const taken = remember(
    takenNames,
    file,
    () =>
      new Set(
        descendantsOf(file)
          .filter(ts.isIdentifier)
          .map(({ text }) => text),
      ),
  );
  let name = wanted;
  while (taken.has(name)) name += "_";
  return name;
}

/** With `context`, the expression is typed as an argument of that type is. */
export function declared(node: ts.Expression, wanted: string, context?: string): Operand {
  const name = freeName(node, wanted);
  const value = (copy: Copy): string =>
    context ? satisfying(copy(rangeOf(node)), node, context) : copy(rangeOf(node));
  return { type: `typeof ${name}`, declares: (copy) => `const ${name} = ${value(copy)};` };
}

export function operandOf(node: ts.Expression, name: string): Operand {
  const type = spelled(node);
  return type ? { type } : declared(node, name);
}

/** The type that a type parameter infers from the expression, if that is wider than the expression's own. */
export function widened(original: Original, given: ts.Expression, wanted: string): Operand | undefined {
  const node = unwrapped(given);
  const keyword = keywordOf(node);
  if (keyword) return { type: keyword };
  if (ts.isAsExpression(node) || !original.mayWiden(node)) return undefined;
  const name = freeName(node, wanted);
  return { type: `typeof ${name}.value`, declares: (copy) => `const ${name} = { value: ${copy(rangeOf(node))} };` };
}

function isLeftHand(node: ts.Expression): boolean {
  return ts.isLeftHandSideExpression(node) && !/^(\{|function\b|class\b|async\s+function\b)/.test(node.getText());
}

/** The text of an expression, in a shape that can start a statement. */
export function leading(text: string, node: ts.Expression): string {
  return isLeftHand(node) || ts.isAwaitExpression(node) ? text : `(${text})`;
}

export function satisfying(text: string, node: ts.Expression, type: string): string {
  return `${leading(text, node)} satisfies ${type}`;
}

export function claimsForm(claims: Claim[], ...operands: Operand[]): Form {
  return translated((copy) => {
    const declarations = operands.flatMap(({ declares }) => declares?.(copy) ?? []);
    const lines = [...declarations, ...claims.map(typeLine)];
    return declarations.length > 0 ? ["{", ...lines.map((line) => `  ${line}`), "}"] : lines;
  });
}

/** Nothing if the type cannot stand in a comment. */
export function markerForm(node: ts.Expression, relation: Relation, type: string, context?: string): Form[] {
  if (type.includes("*/") || type.includes("/*")) return [];
  const marker = `/* /// TYPE HERE ${relation === "EQUALS" ? "" : `${relation} `}${type} */`;
  const write = (copy: Copy): string[] => {
    const marked = `${marker} ${copy(rangeOf(node))}`;
    return [context ? `(${marked}) satisfies ${context};` : `${leading(marked, node)};`];
  };
  return [translated(write, { needsCase: true })];
}

/** The forms of a claim about an expression's own type. */
export function expressionForms(node: ts.Expression, relation: Relation, type: string, context?: string): Form[] {
  const own = spelled(node);
  if (own) return [claimsForm([[own, relation, type]])];
  const operand = declared(node, "actual", context);
  return [...markerForm(node, relation, type, context), claimsForm([[operand.type, relation, type]], operand)];
}

export function evaluation(node: ts.Expression, more: Partial<Form> = {}): Form {
  return translated((copy) => [`${leading(copy(rangeOf(node)), node)};`], more);
}

/** That the expression can be given where the type is expected. */
export function assignabilityForms(node: ts.Expression, type: string): Form[] {
  const own = spelled(node);
  return own ? [claimsForm([[own, "SUBTYPE OF", type]])] : [satisfiesForm(node, type)];
}

export function satisfiesForm(node: ts.Expression, type: string, more: Partial<Form> = {}): Form {
  return translated((copy) => [`${satisfying(copy(rangeOf(node)), node, type)};`], more);
}
