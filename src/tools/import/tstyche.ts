// TSTyche's `expect`. Only its own runner checks it, so nothing can be left.
import * as ts from "typescript/ast";
import { type Chain, keywordIn, type Reading, type Step } from "./chain.js";
import {
  type Claim,
  claimsForm,
  evaluation,
  expressionForms,
  leading,
  OPPOSITE,
  type Operand,
  operandOf,
  type Relation,
  tight,
} from "./operands.js";
import { rangeOf } from "./original.js";
import { type Copy, type Form, translated } from "./site.js";

const RELATIONS: Record<string, { relation: Relation; isReversed?: true }> = {
  toBe: { relation: "EQUALS" },
  toEqual: { relation: "EQUALS" },
  toBeAssignableTo: { relation: "SUBTYPE OF" },
  toBeAssignableWith: { relation: "SUBTYPE OF", isReversed: true },
  toBeAssignableFrom: { relation: "SUBTYPE OF", isReversed: true },
  toBeAssignable: { relation: "SUBTYPE OF", isReversed: true },
};

function operand({ types: [type], values: [value] = [] }: Step, name: string): Operand | undefined {
  return type ? { type: type.getText() } : value && operandOf(value, name);
}

/** TSTyche refuses an operand that comes to `any` or `never` without being written so. */
function guards({ type }: Operand): Claim[] {
  const isEvident = /^(any|never|unknown|string|number|boolean|object|null|undefined|[\d"'[{].*)$/s.test(type);
  return isEvident ? [] : ["any", "never"].map((word): Claim => [type, "NOT EQUALS", word]);
}

function errorForms({ types: [type], values: [value] = [] }: Step, { values = [] }: Step, isNegated: boolean): Form[] {
  const details = values.map((node) =>
    ts.isNumericLiteral(node) ? Number(node.text) : ts.isStringLiteralLikeNode(node) ? node.text : null,
  );
  if (details.includes(null) || (isNegated && details.length > 0)) return [];
  const expects = isNegated
    ? undefined
    : { takesSlips: true, ...(details.length > 0 && { details: details.filter((each) => each !== null) }) };
  if (type) return [translated(() => [`undefined as unknown as ${type.getText()};`], { expects })];
  return value ? [evaluation(value, { expects })] : [];
}

function callForms({ types: [type], values: [value] = [] }: Step, matcher: Step, isNegated: boolean): Form[] {
  const write = (copy: Copy): string[] => {
    const callee = value ? leading(copy(rangeOf(value)), value) : `(undefined as unknown as ${type?.getText()})`;
    const list = (matcher.values ?? []).map((node) => copy(rangeOf(node))).join(", ");
    if (matcher.name === "toBeCallableWith") return [`${callee}(${list});`];
    return [`new ${value && ts.isCallExpression(value) ? `(${callee})` : callee}(${list});`];
  };
  return type || value ? [translated(write, isNegated ? { expects: { takesSlips: false } } : {})] : [];
}

function formsOf(source: Step, matcher: Step, isNegated: boolean): Form[] {
  if (matcher.name === "toRaiseError") return errorForms(source, matcher, isNegated);
  if (/^toBe(Callable|Constructable)With$/.test(matcher.name)) return callForms(source, matcher, isNegated);
  const signed = (relation: Relation): Relation => (isNegated && OPPOSITE[relation]) || relation;
  const keyword = keywordIn(matcher);
  const actual = operand(source, "actual");
  const expected = keyword ? { type: keyword } : operand(matcher, "expected");
  if (!actual || !expected) return [];
  if (matcher.name === "toHaveProperty")
    return [
      claimsForm(
        [[expected.type, signed("SUBTYPE OF"), `keyof ${tight(actual.type)}`], ...guards(actual)],
        actual,
        expected,
      ),
    ];
  const rule = keyword ? RELATIONS.toBe : Object.hasOwn(RELATIONS, matcher.name) && RELATIONS[matcher.name];
  if (!rule) return [];
  const relation = signed(rule.relation);
  const [value] = source.values ?? [];
  if (relation === "EQUALS" && value && !expected.declares) return expressionForms(value, relation, expected.type);
  const [left, right] = rule.isReversed ? [expected, actual] : [actual, expected];
  const guarded = relation === "EQUALS" || keyword ? [] : guards(actual);
  return [claimsForm([[left.type, relation, right.type], ...guarded], actual, expected)];
}

export function readTstyche({ steps }: Chain): Reading {
  const index = steps.findIndex(({ values }) => values);
  const flags = steps.slice(1, index + 1).map(({ name }) => name);
  const [source, ...rest] = steps.slice(Math.max(0, index));
  const matcher = rest.at(-1);
  const words = rest
    .slice(0, -1)
    .map(({ name }) => name)
    .join(".");
  if (!source || !matcher?.values || !/^type(\.not)?$/.test(words))
    return { forms: [], obstacle: "this is no whole assertion of TSTyche" };
  if (flags.includes("skip")) return { forms: [{ counts: "nothing", write: () => [] }] };
  const forms = formsOf(source, matcher, words.endsWith("not") !== flags.includes("fail"));
  const obstacle =
    forms.length > 0 ? "shared code cannot expect an error" : `${matcher.name} has no translation in this form`;
  return { forms, obstacle };
}
