// tsd's functions check next to nothing when only the compiler sees them, so none can be left.
import * as ts from "typescript/ast";
import { SignatureKind } from "typescript/sync";
import { type Chain, type Reading, refused, rowOf } from "./chain.js";
import { claimForm, hasOneSignature, isAtom, linesForm, notIdentical, typeLine } from "./claims.js";
import { evaluation, excessForms, isPath, type Operand, operandOf, satisfiesForm } from "./operands.js";
import { descendantsOf, type Original, unwrapped } from "./original.js";
import { type Form, preceded } from "./site.js";

/** `expectError` fails on any other error. 1360 is what `satisfies` has in place of 2345. */
const EXPECTED_ERRORS = [
  2345, 1238, 1239, 1240, 1241, 1249, 1270, 1271, 1278, 1279, 1329, 1360, 2314, 2322, 2339, 2344, 2348, 2349, 2350,
  2351, 2353, 2375, 2379, 2412, 2540, 2542, 2551, 2554, 2555, 2559, 2561, 2575, 2684, 2707, 2719, 2739, 2740, 2741,
  2743, 2769, 2820, 4113, 4114, 7009, 18046,
];

/** tsd takes the type of an argument where it stands, so the expected type is its context. */
function heedsContext(original: Original, given: ts.Expression): boolean {
  const node = unwrapped(given);
  if (ts.isAwaitExpression(node) || ts.isNonNullExpression(node)) return heedsContext(original, node.expression);
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) return original.isInferred(node);
  return !(
    isPath(node) ||
    ts.isPropertyAccessExpression(node) ||
    ts.isElementAccessExpression(node) ||
    ts.isAsExpression(node)
  );
}

function hasCall(node: ts.Node): boolean {
  return descendantsOf(node).some(
    (each) => ts.isCallExpression(each) || ts.isNewExpression(each) || ts.isTaggedTemplateExpression(each),
  );
}

/** The negations take `any`, from which a generic call infers `any`. */
function negationOperand(original: Original, value: ts.Expression): Operand {
  return operandOf(original, value, "actual", hasCall(value) ? "any" : undefined);
}

/** An argument of `(value: Type) => void`, which is all that vitest's `assertType` is too. */
export function readArgument(value: ts.Expression, type: string | undefined): Reading {
  const formWith = (more: Partial<Form>): Form[] => [type ? satisfiesForm(value, type, more) : evaluation(value, more)];
  return { forms: formWith({}), negated: formWith({ expects: {} }) };
}

/** The part of an expression at which the compiler says that it is deprecated, and not its owner. */
function lastNameOn(original: Original, value: ts.Expression): string | undefined {
  const callee = ts.isCallExpression(value) ? value.expression : value;
  const name = ts.isPropertyAccessExpression(callee) ? callee.name : callee;
  // tsd does not look through an import, so it finds no tag there.
  const isImport = value === name && original.symbolOf(name) !== original.targetOf(name);
  if (ts.isNewExpression(value)) return `${value.getText()};`;
  return ts.isIdentifier(name) && !isImport ? `${original.text.slice(name.getStart(), value.end)};` : undefined;
}

type Translation = (value: ts.Expression, type: string | undefined, original: Original) => Reading;

/** Without a type argument, tsd compares nothing. */
const typed =
  (translate: (value: ts.Expression, type: string, original: Original) => Reading): Translation =>
  (value, type, original) =>
    type === undefined ? readArgument(value, undefined) : translate(value, type, original);

const FUNCTIONS: Record<string, Translation> = {
  expectType: typed((value, type, original) => {
    const context = heedsContext(original, value) ? type : undefined;
    const actual = operandOf(original, value, "actual", context);
    // Under `@ts-expect-error`, tsd still compares the types if the error is one inside the operand.
    const codes = hasCall(value) ? [1360, 2559, 2739, 2740, 2741] : [1360, 2322, 2353, 2559, 2561, 2739, 2740, 2741];
    const rejected = satisfiesForm(value, type, { expects: { codes, isPinned: true } });
    return {
      forms: [claimForm(actual, "EQUALS", { type })],
      negated: [actual.subject?.context ? rejected : claimForm(actual, "NOT SUBTYPE OF", { type })],
    };
  }),
  expectNotType: typed((value, type, original) => {
    const actual = negationOperand(original, value);
    if (isAtom(type)) return { forms: [claimForm(actual, "NOT EQUALS", { type })] };
    const { line, helper } = notIdentical(original, actual.type, type);
    return { forms: [linesForm([actual], [line], { helpers: [helper] })] };
  }),
  expectAssignable: readArgument,
  expectNotAssignable: typed((value, type, original) => ({
    forms: [
      claimForm(negationOperand(original, value), "NOT SUBTYPE OF", { type }),
      ...excessForms(original, value, type),
    ],
  })),
  expectNever: (value, _, original) => ({
    forms: [claimForm(operandOf(original, value, "actual"), "EQUALS", { type: "never" })],
    negated: readArgument(value, "never").negated,
  }),
  expectError: (value, type) => {
    const expects = { codes: EXPECTED_ERRORS };
    return {
      forms: [type ? satisfiesForm(value, type, { expects }) : evaluation(value, { expects })],
      obstacle: "a case that runs cannot expect an error",
    };
  },
  expectDeprecated: (value, _, original) => {
    const warnsOf = lastNameOn(original, value);
    return warnsOf ? { forms: [evaluation(value, { warnsOf })] } : refused("tsd finds no @deprecated tag on this");
  },
  expectNotDeprecated: (value, _, original) => {
    const form = evaluation(value, { forbidsWarning: true });
    if (!isPath(value) || original.signaturesOf(value, SignatureKind.Call).length === 0) return { forms: [form] };
    // For tsd one deprecated overload is enough, and for the compiler it is not.
    return { forms: [preceded(form, () => [typeLine(hasOneSignature(`typeof ${value.getText()}`))])] };
  },
  printType: (value) => ({ forms: [evaluation(value, { counts: "nothing" })] }),
};

export function readTsd(original: Original, { steps: [{ name, types, values = [] }, ...more] }: Chain): Reading {
  const [value] = values;
  const translate = rowOf(FUNCTIONS, name);
  if (!translate) return refused(`${name} has no translation`);
  if (!value || values.length > 1 || types.length > 1 || more.length > 0 || ts.isSpreadElement(value))
    return refused(`${name} is not called with one argument`);
  return translate(value, types[0]?.getText(), original);
}
