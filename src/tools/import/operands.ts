// How the type of an expression is spelled, and what must be written so that its own errors are not lost.
import * as ts from "typescript/ast";
import { namesIn, type Original, rangeOf, unwrapped } from "./original.js";
import { type Copy, type Form, type Line, translated } from "./site.js";

export interface Operand {
  type: string;
  /** What has to stand before a TYPE line that names `type`. */
  setUp?: (copy: Copy) => Line[];
  /** Whether `setUp` declares a name, and so needs a block. */
  declares?: boolean;
  /** A TYPE HERE on this expression can do without `setUp`. */
  subject?: { node: ts.Expression; context: string | undefined };
}

/** So that `[…]` or `keyof` applies to all of it. */
export function tight(type: string): string {
  return /^(typeof )?[\w$.]+(<[^<>]*(<[^<>]*>[^<>]*)*>)?(\[[^\]]*\])*$/.test(type) ? type : `(${type})`;
}

export function isPath(node: ts.Expression): boolean {
  if (!ts.isPropertyAccessExpression(node)) return ts.isIdentifier(node);
  return !node.questionDotToken && ts.isIdentifier(node.name) && isPath(node.expression);
}

/** The keyword of a primitive literal's type. */
export function keywordOf(node: ts.Expression): string | undefined {
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken)
    return ts.isNumericLiteral(node.operand) || ts.isBigIntLiteral(node.operand) ? keywordOf(node.operand) : undefined;
  if (ts.isStringLiteral(node) || ts.isNoSubstitutionTemplateLiteral(node)) return "string";
  if (ts.isNumericLiteral(node) || ts.isBigIntLiteral(node)) return ts.isNumericLiteral(node) ? "number" : "bigint";
  if (node.kind === ts.SyntaxKind.TrueKeyword || node.kind === ts.SyntaxKind.FalseKeyword) return "boolean";
  if (node.kind === ts.SyntaxKind.NullKeyword) return "null";
  return ts.isIdentifier(node) && node.text === "undefined" ? "undefined" : undefined;
}

/** Whether an object literal gives it its type, so that a key too many makes it unassignable. */
export function isFresh(given: ts.Expression): boolean {
  const node = unwrapped(given);
  if (ts.isArrayLiteralExpression(node)) return node.elements.some(isFresh);
  if (ts.isConditionalExpression(node)) return isFresh(node.whenTrue) || isFresh(node.whenFalse);
  if (ts.isBinaryExpression(node)) return isFresh(node.left) || isFresh(node.right);
  if (ts.isAsExpression(node)) return node.type.getText() === "const" && isFresh(node.expression);
  const passesOn = ts.isSatisfiesExpression(node) || ts.isNonNullExpression(node) || ts.isSpreadElement(node);
  return passesOn ? isFresh(node.expression) : ts.isObjectLiteralExpression(node);
}

/** A name of the file that is sure to have a value here, so that evaluating it would show nothing. */
function isSettled(original: Original, node: ts.Expression): boolean {
  const [declared] = ts.isIdentifier(node) ? original.declarationsOf(node) : [];
  if (declared?.getSourceFile() !== original.file || declared.end > node.pos) return false;
  if (ts.isParameterDeclaration(declared)) return true;
  if (!ts.isVariableDeclaration(declared)) return false;
  const start = declared.parent.parent.getText().slice(0, 20);
  return declared.initializer ? start.startsWith("const") : original.isTypeTest && start.startsWith("declare");
}

/** The same for two texts that mean the same wherever they stand. The type of a variable may be narrowed. */
export function keyOf(original: Original, node: ts.Node, text: string): string | undefined {
  const names = namesIn(node);
  const isVariable = (declared: ts.Node): boolean =>
    ts.isVariableDeclaration(declared) || ts.isParameterDeclaration(declared) || ts.isBindingElement(declared);
  if (ts.isExpression(node) && !ts.isTypeNode(node) && !ts.isIdentifier(node)) return undefined;
  if (names.some((name) => original.declarationsOf(name).some(isVariable))) return undefined;
  return `${text} ${names.map((name) => original.symbolOf(name)?.id)}`;
}

function isLeftHand(node: ts.Expression): boolean {
  return ts.isLeftHandSideExpression(node) && !/^(\{|function\b|class\b|async\s+function\b)/.test(node.getText());
}

/** The text of an expression, in a shape that can start a statement. */
export function leading(text: string, node: ts.Expression): string {
  return isLeftHand(node) || ts.isAwaitExpression(node) ? text : `(${text})`;
}

/** These are names too, but `namespace satisfies {}` would declare a namespace. */
const STARTS_DECLARATION = /^(await\s+)?(type|namespace|module|interface|using|declare|abstract|global|async|let)$/;

function satisfying(copy: Copy, node: ts.Expression, type: string): string {
  const text = copy(rangeOf(node));
  return `${STARTS_DECLARATION.test(node.getText()) ? `(${text})` : leading(text, node)} satisfies ${type}`;
}

/** With `context`, the expression is typed as an argument of that type is. */
export function operandOf(original: Original, given: ts.Expression, wanted: string, context?: string): Operand {
  const node = unwrapped(given);
  if (keywordOf(node)) return { type: node.getText() };
  if (isPath(node)) {
    const type = `typeof ${node.getText()}`;
    if (isSettled(original, node)) return { type };
    // `typeof` also takes what is exported as a type only, or has no value yet.
    const text = `${node.getText()};`;
    return { type, subject: { node, context: undefined }, setUp: () => [{ text, key: keyOf(original, node, text) }] };
  }
  const name = original.freeName(wanted);
  const setUp = (copy: Copy): string[] => [
    `const ${name} = ${context ? satisfying(copy, given, context) : copy(rangeOf(given))};`,
  ];
  return { type: `typeof ${name}`, setUp, declares: true, subject: { node: given, context } };
}

/** The type that a type parameter infers from the expression. A property widens a literal in the same way. */
export function widened(original: Original, node: ts.Expression, wanted: string): Operand {
  const name = original.freeName(wanted);
  const setUp = (copy: Copy): string[] => [`const ${name} = { value: ${copy(rangeOf(node))} };`];
  return { type: `typeof ${name}.value`, setUp, declares: true };
}

export function evaluation(node: ts.Expression, more: Partial<Form> = {}): Form {
  return translated((copy) => [`${leading(copy(rangeOf(node)), node)};`], more);
}

export function satisfiesForm(node: ts.Expression, type: string, more: Partial<Form> = {}): Form {
  return translated((copy) => [`${satisfying(copy, node, type)};`], more);
}

/** That an object literal has a key which the type lacks. Nothing if that error may be the literal's own. */
export function excessForms(original: Original, node: ts.Expression, type: string): Form[] {
  if (!isFresh(node) || original.errorsIn(rangeOf(node)).length > 0) return [];
  return [satisfiesForm(node, type, { expects: { codes: [2353, 2561], isPinned: true } })];
}
