// TSTyche's `expect`. Only its own runner checks it, so nothing can be left.
import * as ts from "typescript/ast";
import { SymbolFlags } from "typescript/sync";
import { isInNodeModules } from "../../support/paths.js";
import { type Chain, type Reading, refused, rowOf, type Step } from "./chain.js";
import { claimForm, isAtom, linesForm, notIdentical, typeLine, typeMarker, unlikeForms } from "./claims.js";
import {
  evaluation,
  excessForms,
  isFresh,
  keyOf,
  keywordOf,
  leading,
  type Operand,
  operandOf,
  satisfiesForm,
} from "./operands.js";
import { type Original, rangeOf, unwrapped } from "./original.js";
import { type Copy, type Detail, type Form, type Guard, preceded, translated } from "./site.js";

/** A type or a value, as `expect` and its matchers take either. */
type Given = ts.TypeNode | ts.Expression;

interface Assertion {
  original: Original;
  source: Given;
  matcher: Step;
  isNegated: boolean;
  /** The assertion's strictness, which is STRICT unless TSTyche is told to take `any` and `never`. */
  strictness: { isStrict: boolean };
}

/** That a call is rejected, and not that there is nothing to call. */
const CALL_ERRORS = [
  2345, 2322, 2353, 2375, 2379, 2511, 2554, 2555, 2556, 2559, 2560, 2561, 2575, 2673, 2674, 2684, 2719, 2739, 2740,
  2741, 2769, 2820, 4104,
];
const PROPERTY_ERRORS = [7053, 2339, 2493, 2551, 2576, 7015, 7052];

function isType(node: Given): node is ts.TypeNode {
  const { parent } = node;
  return ts.isCallExpression(parent) && Boolean(parent.typeArguments?.some((type) => type === node));
}

function operand(original: Original, node: Given, name: string): Operand {
  if (isType(node)) return { type: node.getText() };
  const value = unwrapped(ts.isAwaitExpression(node) ? node.expression : node);
  const context = ts.isCallExpression(value) && original.yieldsTypeParameter(value) ? "unknown" : undefined;
  return operandOf(original, node, name, context);
}

/** Whether no change of the library can turn it into `any` or `never`. */
function isEvident(original: Original, node: ts.Node): boolean {
  if (ts.isUnionTypeNode(node)) return node.types.every((type) => isEvident(original, type));
  if (ts.isParenthesizedTypeNode(node)) return isEvident(original, node.type);
  if (ts.isTypeReferenceNode(node)) {
    const symbol = original.targetOf(node.typeName);
    const isForeign = symbol?.declarations.every(
      ({ path }) => isInNodeModules(path) || /\/lib\.[\w.]+\.d\.ts$/.test(path) || path === original.file.path,
    );
    const isObject = symbol && (symbol.flags & (SymbolFlags.Interface | SymbolFlags.Class) || symbol.name === "Record");
    return Boolean(isObject && isForeign);
  }
  return (
    isAtom(node.getText()) ||
    [
      ts.isTypeLiteralNode,
      ts.isArrayTypeNode,
      ts.isTupleTypeNode,
      ts.isFunctionTypeNode,
      ts.isObjectLiteralExpression,
      ts.isArrayLiteralExpression,
      ts.isArrowFunction,
      ts.isFunctionExpression,
      ts.isTemplateExpression,
    ].some((is) => is(node))
  );
}

/** That an operand is within `bound`. Under STRICT, it is then neither `any` nor `never`. */
function guard(original: Original, node: Given, bound: string, copy: Copy): Guard {
  const text = isType(node)
    ? typeLine([node.getText(), "SUBTYPE OF", bound])
    : `${leading(`${typeMarker("SUBTYPE OF", bound)} ${copy(rangeOf(node))}`, node)};`;
  const remark = bound === "unknown" ? " // neither any nor never" : "";
  return { text: text + remark, key: keyOf(original, node, text) };
}

function guarded(form: Form, { original, strictness }: Assertion, bounds: [Given | undefined, string][]): Form {
  const needed = bounds.flatMap(([node, bound]) => {
    const isKnown = !node || (bound === "unknown" && (!strictness.isStrict || isEvident(original, node)));
    return isKnown ? [] : { node, bound };
  });
  const lines = (copy: Copy): Guard[] => needed.map(({ node, bound }) => guard(original, node, bound, copy));
  const result = preceded(form, lines, strictness);
  return needed.every(({ node }) => isType(node)) ? result : { ...result, needsCase: true, inShared: undefined };
}

function sameForms(assertion: Assertion, target: Given): Form[] {
  const { original, source, isNegated, strictness } = assertion;
  const [actual, expected] = [operand(original, source, "actual"), operand(original, target, "expected")];
  if (!isNegated) {
    // STRICT lets EQUALS hold when both types have decayed.
    const isKnown = isEvident(original, source) || isEvident(original, target);
    const form = claimForm(actual, "EQUALS", expected);
    return [isKnown ? form : guarded(form, assertion, [[isType(target) ? target : source, "unknown"]])];
  }
  if (isAtom(expected.type)) return [claimForm(actual, "NOT EQUALS", expected, strictness)];
  // TSTyche looks through intersections and unused type arguments. So does a mapped type.
  const flat = original.freeName("Flat");
  const { line, helper } = notIdentical(original, `${flat}<${actual.type}>`, `${flat}<${expected.type}>`);
  const helpers = [helper, `type ${flat}<T> = T extends object ? { [K in keyof T]: ${flat}<T[K]> } : T;`];
  const inDetail = guarded(linesForm([actual, expected], [line], { helpers }), assertion, [
    [source, "unknown"],
    [target, "unknown"],
  ]);
  return [...unlikeForms(original, actual, expected, strictness), inDetail];
}

function assignableForms(assertion: Assertion, from: Given, to: Given): Form[] {
  const { original, isNegated, strictness } = assertion;
  const [left, right] = [operand(original, from, "actual"), operand(original, to, "expected")];
  const form = claimForm(left, isNegated ? "NOT SUBTYPE OF" : "SUBTYPE OF", right, strictness);
  if (isType(from) || !isFresh(from)) return [form];
  // TSTyche also counts an object literal's excess keys, which only the compiler reports.
  if (right.setUp) return isNegated ? [form] : [];
  if (!isNegated) return [preceded(form, satisfiesForm(from, right.type).write)];
  return [form, ...excessForms(original, from, right.type)];
}

function valueText(node: Given, copy: Copy): string {
  return isType(node) ? `(undefined as unknown as ${node.getText()})` : leading(copy(rangeOf(node)), node);
}

/** TSTyche tries the call or the access itself. An error that the operands have without it fails the assertion. */
function abilityForms(
  assertion: Assertion,
  { bound, codes }: { bound: string | undefined; codes: number[] },
  write: (source: string, list: string) => string,
): Form[] | string {
  const { original, source, matcher, isNegated } = assertion;
  const { values = [], types } = matcher;
  const [code] = [source, ...values].flatMap((node) => original.errorsIn(rangeOf(node)));
  if (code !== undefined) return `an operand has an error of its own: TS${code}`;
  if (types.length > 0) return [];
  const form = translated(
    (copy) => [`${write(valueText(source, copy), values.map((node) => copy(rangeOf(node))).join(", "))};`],
    isNegated ? { expects: { codes, isPinned: true } } : {},
  );
  const [first] = values;
  const argument = first && !keywordOf(first) && (ts.isSpreadElement(first) ? undefined : first);
  return [
    guarded(form, assertion, [
      [bound ? source : undefined, bound ?? ""],
      [argument || undefined, "unknown"],
    ]),
  ];
}

function detailOf(node: ts.Expression): Detail | undefined {
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isStringLiteralLikeNode(node)) return node.text;
  const [, source, flags] = (ts.isRegularExpressionLiteral(node) && /^\/([^/]*)\/([isu]*)$/.exec(node.text)) || [];
  try {
    return source === undefined ? undefined : new RegExp(source, flags);
  } catch {
    return undefined;
  }
}

function errorForms(assertion: Assertion): Form[] {
  const { source, matcher, isNegated } = assertion;
  const { values = [] } = matcher;
  const details = values.flatMap((node) => detailOf(node) ?? []);
  if (details.length < values.length || (isNegated && values.length > 0)) return [];
  const more = isNegated ? {} : { expects: values.length > 0 ? { details } : {} };
  const form = isType(source) ? translated((copy) => [`${valueText(source, copy)};`], more) : evaluation(source, more);
  return [isNegated ? guarded(form, assertion, [[source, "unknown"]]) : form];
}

/** The forms, or why there are none. */
type Matcher = (assertion: Assertion) => Form[] | string;

const withTarget =
  (formsOf: (assertion: Assertion, target: Given) => Form[]): Matcher =>
  (assertion) => {
    const [target, other] = [...assertion.matcher.types, ...(assertion.matcher.values ?? [])];
    return target && !other && !ts.isSpreadElement(target) ? formsOf(assertion, target) : [];
  };

/** A rejected call shows by its error that there is something to call. */
const calling =
  (bound: string, write: (source: string, list: string) => string): Matcher =>
  (assertion) =>
    abilityForms(assertion, { bound: assertion.isNegated ? undefined : bound, codes: CALL_ERRORS }, write);

const MATCHERS: Record<string, Matcher> = {
  toBe: withTarget(sameForms),
  toBeAssignableTo: withTarget((assertion, target) => assignableForms(assertion, assertion.source, target)),
  toBeAssignableFrom: withTarget((assertion, target) => assignableForms(assertion, target, assertion.source)),
  toBeCallableWith: calling("(...args: never) => unknown", (source, list) => `${source}(${list})`),
  toBeConstructableWith: calling(
    "new (...args: never) => unknown",
    (source, list) => `new ${/^[\w$.]+$|^\(undefined as/.test(source) ? source : `(${source})`}(${list})`,
  ),
  toHaveProperty: (assertion) => {
    const [key, other] = assertion.matcher.values ?? [];
    if (!key || other || !assertion.original.isKey(key)) return [];
    return abilityForms(assertion, { bound: "object", codes: PROPERTY_ERRORS }, (source, name) => `${source}[${name}]`);
  },
  toRaiseError: errorForms,
};

export function readTstyche(original: Original, { steps }: Chain, isStrict: boolean): Reading {
  const index = steps.findIndex(({ values }) => values);
  const [call, ...rest] = steps.slice(Math.max(0, index));
  const matcher = rest.at(-1);
  const words = [...steps.slice(0, index + 1), ...rest.slice(0, -1)].map(({ name }) => name).join(".");
  const [isKnown, mode, not] = /^expect(\.only|\.skip)?\.type(\.not)?$/.exec(words) ?? [];
  const [source, other] = [...(call?.types ?? []), ...(call?.values ?? [])];
  if (!isKnown || !source || other || !matcher?.values)
    return refused(`${words}${matcher ? `.${matcher.name}` : ""} has no translation in this form`);
  if (mode === ".skip") return { forms: [{ counts: "nothing", write: () => [] }] };
  const assertion = { original, source, matcher, isNegated: not !== undefined, strictness: { isStrict } };
  const forms = rowOf(MATCHERS, matcher.name)?.(assertion) ?? `${matcher.name} has no translation`;
  if (typeof forms === "string") return refused(forms);
  return { forms, obstacle: `${matcher.name} has no translation in this form` };
}
