import * as ts from "typescript/ast";
import type { Origin, Original } from "./original.js";
import type { Form } from "./site.js";

/** `.name<types>(values)`, or only `.name`. */
export interface Step {
  name: string;
  types: readonly ts.TypeNode[];
  values: readonly ts.Expression[] | undefined;
}

/** An expression such as `expectTypeOf(f).returns.toBeString()`. The first step has the name that was imported. */
export interface Chain {
  origin: Origin;
  root: ts.Expression;
  steps: [Step, ...Step[]];
}

/** What a tool's assertion becomes. */
export interface Reading {
  forms: Form[];
  /** The forms for an assertion that has a `@ts-expect-error` above it. */
  negated?: Form[];
  obstacle?: string;
}

export function refused(obstacle: string): Reading {
  return { forms: [], obstacle };
}

/** A row of a table of forms, by a name from the user's code. */
export function rowOf<Row>(table: Record<string, Row>, name: string): Row | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function chainOf(original: Original, node: ts.Expression): Chain | undefined {
  const origin = original.originOf(node);
  if (origin) return { origin, root: node, steps: [{ name: origin.name, types: [], values: undefined }] };
  if (!ts.isCallExpression(node) && !ts.isPropertyAccessExpression(node)) return undefined;
  const chain = chainOf(original, node.expression);
  const last = chain?.steps.at(-1);
  if (!chain || !last) return undefined;
  if (ts.isPropertyAccessExpression(node)) chain.steps.push({ name: node.name.text, types: [], values: undefined });
  else if (last.values) chain.steps.push({ name: "", types: [], values: [...node.arguments] });
  else Object.assign(last, { types: [...(node.typeArguments ?? [])], values: [...node.arguments] });
  return chain;
}
