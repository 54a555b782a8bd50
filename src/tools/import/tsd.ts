// tsd's functions check next to nothing when only the compiler sees them, so none can be left.
import * as ts from "typescript/ast";
import type { Chain, Reading } from "./chain.js";
import { assignabilityForms, evaluation, expressionForms, satisfiesForm, spelled } from "./operands.js";
import { type Original, unwrapped } from "./original.js";

/** tsd takes the type of an argument where it stands, so the expected type is its context. */
function heedsContext(original: Original, given: ts.Expression): boolean {
  const node = unwrapped(given);
  if (ts.isAwaitExpression(node) || ts.isNonNullExpression(node)) return heedsContext(original, node.expression);
  if (ts.isCallExpression(node) || ts.isNewExpression(node)) return original.isInferred(node);
  return !(ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node) || ts.isAsExpression(node));
}

/** An argument of `(value: Type) => void`, which is all that vitest's `assertType` is too. */
export function readArgument(value: ts.Expression, type: string | undefined): Reading {
  const expects = { takesSlips: true };
  if (type === undefined) return { forms: [evaluation(value)], negated: [evaluation(value, { expects })] };
  const refuted = spelled(value) ? expressionForms(value, "NOT SUBTYPE OF", type) : [];
  return { forms: assignabilityForms(value, type), negated: [...refuted, satisfiesForm(value, type, { expects })] };
}

export function readTsd(original: Original, { steps: [{ name, types, values = [] }, ...more] }: Chain): Reading {
  const [value] = values;
  const type = types[0]?.getText();
  if (!value || values.length > 1 || more.length > 0 || ts.isSpreadElement(value))
    return { forms: [], obstacle: `${name} is not called with one argument` };
  const expects = { takesSlips: false };
  switch (name) {
    case "expectError": {
      const form = type ? satisfiesForm(value, type, { expects }) : evaluation(value, { expects });
      return { forms: [form], obstacle: "a case that runs cannot expect an error, and neither can shared code" };
    }
    case "expectDeprecated":
      return { forms: [evaluation(value, { expects: "warning" })], obstacle: "shared code cannot expect a warning" };
    case "expectNotDeprecated":
      return { forms: [evaluation(value, { forbidsWarning: true })] };
    case "expectNever":
      return { ...readArgument(value, "never"), forms: expressionForms(value, "EQUALS", "never") };
    case "printType":
      return { forms: [evaluation(value, { counts: "nothing" })] };
    case "expectAssignable":
      return readArgument(value, type);
  }
  if (!["expectType", "expectNotType", "expectNotAssignable"].includes(name))
    return { forms: [], obstacle: `${name} has no translation` };
  if (type === undefined) return readArgument(value, undefined);
  const { negated } = readArgument(value, name === "expectType" ? type : undefined);
  if (name === "expectType")
    return { forms: expressionForms(value, "EQUALS", type, heedsContext(original, value) ? type : undefined), negated };
  if (name === "expectNotType") return { forms: expressionForms(value, "NOT EQUALS", type), negated };
  // tsd also counts an object literal's excess properties, which only the compiler reports.
  const isLiteral = ts.isObjectLiteralExpression(unwrapped(value)) || ts.isArrayLiteralExpression(unwrapped(value));
  const rejected = isLiteral ? [satisfiesForm(value, type, { expects })] : [];
  return { forms: [...expressionForms(value, "NOT SUBTYPE OF", type), ...rejected], negated };
}
