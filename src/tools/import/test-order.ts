// A case starts afresh, and a test does not. This finds the groups whose tests must stay in one case.
import * as ts from "typescript/ast";
import { declaredBy, targetOf } from "./layout.js";
import { descendantsOf, holds, isFunction, isInList, namesIn, type Original, rangeOf } from "./original.js";
import { type Group, groupsAround, isGroup, type Test } from "./test-calls.js";

const MUTATORS = /^(push|pop|shift|unshift|splice|add|set|delete)$/;
const ASSERTION = /^(expect|assert)/;

export function groupsIn(group: Group): Group[] {
  return [group, ...group.children.filter(isGroup).flatMap(groupsIn)];
}

/** The variables that the code changes. */
export function changedIn(code: ts.Node): ts.Identifier[] {
  return descendantsOf(code).flatMap((node) => {
    const callee = ts.isCallExpression(node) && node.expression;
    const isMutation = callee && ts.isPropertyAccessExpression(callee) && MUTATORS.test(callee.name.text);
    const target = isMutation ? callee : targetOf(node);
    const isPattern = target && (ts.isArrayLiteralExpression(target) || ts.isObjectLiteralExpression(target));
    return target ? namesIn(target).slice(0, isPattern ? undefined : 1) : [];
  });
}

/** The name that `a.b[0].c` starts with. */
function rootOf(node: ts.Node): ts.Identifier[] {
  if (ts.isIdentifier(node)) return [node];
  const isPart =
    ts.isPropertyAccessExpression(node) ||
    ts.isElementAccessExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isCallExpression(node);
  return isPart ? rootOf(node.expression) : [];
}

/** The names in calls that are made only for their effect, such as `store` in `store.save();` and in `fill(store);`. */
function handedOverIn(code: ts.Node): ts.Identifier[] {
  const unused = descendantsOf(code).flatMap((node) => (ts.isExpressionStatement(node) ? node.expression : []));
  return [...unused, ...(ts.isArrowFunction(code) ? [code.body] : [])].flatMap((node) => {
    const call = ts.isAwaitExpression(node) ? node.expression : node;
    if (!ts.isCallExpression(call) || ASSERTION.test(call.getText())) return [];
    return [call.expression, ...call.arguments].flatMap(rootOf);
  });
}

/** Whether a variable's value can change while the variable stays. */
function holdsState(original: Original, name: ts.Identifier): boolean {
  const isValue = original
    .declarationsOf(name)
    .some(
      (node) => ts.isBindingElement(node) || (ts.isVariableDeclaration(node) && !isFunction(node.initializer ?? node)),
    );
  return isValue && !original.isPrimitive(name);
}

/** Whether a statement gives a variable a value that owes nothing to the one it had. */
function resets(statement: ts.Node, name: string): boolean {
  const start = /^[([{\w$\s,]*?[\w$]+[\w$\s,}\]]*(\.length)?\s*=[^=>]|^[\w$]+\.clear\(\)/.exec(statement.getText());
  const uses = namesIn(statement).filter(({ text }) => text === name);
  const isInStart = uses.length === 1 && (uses[0]?.end ?? 0) <= statement.getStart() + (start?.[0].length ?? 0);
  return !ts.isVariableStatement(statement) && isInStart;
}

function isReset(test: Test, name: string): boolean {
  const bodyOf = (node: ts.Node | undefined): readonly ts.Node[] => {
    if (!node || !(ts.isArrowFunction(node) || ts.isFunctionExpression(node))) return [];
    return ts.isBlock(node.body) ? node.body.statements : [node.body];
  };
  const hooks = groupsAround(test).flatMap((group) => group.hooks.filter(({ kind }) => kind === "beforeEach"));
  const first = [...hooks.flatMap(({ callback }) => bodyOf(callback)), ...bodyOf(test.callback)].find((node) =>
    namesIn(node).some(({ text }) => text === name),
  );
  return first !== undefined && resets(first, name);
}

/** Why the tests of a group depend on each other, if they do. */
export function bondOf(original: Original, group: Group, tests: Test[]): string | undefined {
  if (tests.length < 2) return undefined;
  if (group.hooks.some(({ kind }) => kind === "afterAll")) return "afterAll";
  if (group.hooks.some(({ kind, callback }) => kind === "beforeAll" && mayReturn(callback))) return "beforeAll";
  const helpers = group.statements.flatMap(descendantsOf).filter(isFunction);
  const hooks = groupsIn(group).flatMap((each) =>
    each.hooks.filter(({ kind }) => each !== group || kind !== "beforeAll"),
  );
  const code = [...helpers, ...[...tests, ...hooks].flatMap(({ callback }) => callback ?? [])];
  const own = declaredBy(group.statements);
  const isOwn = (name: ts.Identifier): boolean =>
    own.includes(name.text) &&
    original.declarationsOf(name).some((node) => group.statements.includes(statementOf(node)));
  const mentions = (node: ts.Node | undefined, name: string): boolean =>
    node !== undefined && namesIn(node).some(({ text }) => text === name);
  const changed = [
    ...code.flatMap(changedIn).filter(isOwn),
    ...code.flatMap(handedOverIn).filter((name) => isOwn(name) && holdsState(original, name)),
  ];
  return [...new Set(changed.map(({ text }) => text))].find((name) => {
    const isIndirect = helpers.some((node) => mentions(node, name));
    const readers = tests.filter(
      (test) =>
        isIndirect ||
        mentions(test.callback, name) ||
        groupsAround(test).some((each) => each.hooks.some(({ callback }) => mentions(callback, name))),
    );
    return readers.slice(1).some((test) => !isReset(test, name));
  });
}

function statementOf(node: ts.Node): ts.Node {
  return isInList(node) ? node : statementOf(node.parent);
}

/** Whether a hook may give vitest a function to clean up with. */
export function mayReturn(callback: ts.Expression): boolean {
  if (!ts.isArrowFunction(callback) && !ts.isFunctionExpression(callback)) return true;
  const { body } = callback;
  return !ts.isBlock(body) || descendantsOf(body).some((node) => ts.isReturnStatement(node) && node.expression);
}

/** A name that a nested group declares and that code outside it uses, so that they cannot share a scope. */
export function clashIn(original: Original, group: Group, tests: Test[]): string | undefined {
  const isInTest = (node: ts.Node): boolean =>
    node.getSourceFile() === original.file && tests.some((test) => holds(rangeOf(test.node), node.getStart()));
  const names = namesIn(group.node).filter((name) => !original.declarationsOf(name).some(isInTest));
  return groupsIn(group)
    .slice(1)
    .flatMap(({ node, statements }) => {
      const own = declaredBy(statements);
      return names.filter((name) => own.includes(name.text) && !holds(rangeOf(node), name.getStart()));
    })[0]?.text;
}
