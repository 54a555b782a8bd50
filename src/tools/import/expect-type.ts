// `expectTypeOf`, of expect-type and vitest. The compiler alone checks it, so it is left unless one line says the same.
import * as ts from "typescript/ast";
import { TypeFlags } from "typescript/sync";
import { type Chain, type Reading, rowOf, type Step } from "./chain.js";
import { type Claim, claimForm, hasOneSignature, linesForm, typeLine, unlikeForms } from "./claims.js";
import { keyOf, keywordOf, type Operand, operandOf, tight, widened } from "./operands.js";
import { ancestorsOf, type Original, unwrapped } from "./original.js";
import type { Form } from "./site.js";

/** The type that a step leads to, and the claim under which it does. */
type Path = (type: string, argument: string) => [type: string, given?: Claim];

/** With what each step is called: nothing, a type argument, or a key. */
const STEPS: Record<string, ["" | "type" | "key", Path]> = {
  returns: ["", (type) => [`ReturnType<${type}>`, hasOneSignature(type)]],
  parameters: ["", (type) => [`Parameters<${type}>`, hasOneSignature(type)]],
  parameter: ["key", (type, index) => [`Parameters<${type}>[${index}]`, hasOneSignature(type)]],
  resolves: ["", (type) => [`Awaited<${type}>`, [type, "EQUALS", `Promise<Awaited<${type}>>`]]],
  items: ["", (type) => [`${tight(type)}[number]`, [type, "EQUALS", `${tight(type)}[number][]`]]],
  extract: ["type", (type, part) => [`Extract<${type}, ${part}>`]],
  exclude: ["type", (type, part) => [`Exclude<${type}, ${part}>`]],
  pick: ["type", (type, keys) => [`Pick<${type}, ${keys}>`]],
  omit: ["type", (type, keys) => [`Omit<${type}, ${keys}>`]],
  toHaveProperty: ["key", (type, key) => [`${tight(type)}[${key}]`, [key, "SUBTYPE OF", `keyof ${tight(type)}`]]],
};

/** Each claim of `holds` implies that the matcher holds, and each of `fails` that it does not. */
type Matcher = (actual: string, expected: string) => { holds: Claim[]; fails: Claim[] };

const within: Matcher = (actual, expected) => ({
  holds: [[actual, expected === "never" ? "EQUALS" : "SUBTYPE OF", expected]],
  fails: [[actual, "NOT SUBTYPE OF", expected]],
});

/** Its negation for any other type takes more than a claim. */
const same: Matcher = (actual, expected) => ({
  holds: [[actual, "EQUALS", expected]],
  fails: expected === "unknown" ? within(expected, actual).fails : [[actual, "NOT EQUALS", expected]],
});

/** For each matcher, its rule, and the type that it stands for if it takes none. */
const MATCHERS: Record<string, [Matcher, string?]> = {
  toEqualTypeOf: [same],
  "branded.toEqualTypeOf": [(actual, expected) => ({ holds: [[actual, "MATCHES", expected]], fails: [] })],
  toExtend: [within],
  toMatchTypeOf: [within],
  toBeAny: [same, "any"],
  toBeUnknown: [same, "unknown"],
  toBeNever: [same, "never"],
  toBeString: [within, "string"],
  toBeNumber: [within, "number"],
  toBeBoolean: [within, "boolean"],
  toBeBigInt: [within, "bigint"],
  toBeSymbol: [within, "symbol"],
  toBeVoid: [within, "void"],
  toBeNull: [within, "null"],
  toBeUndefined: [within, "undefined"],
  toBeFunction: [within, "(...args: any[]) => any"],
  toBeObject: [within, "object"],
  toBeArray: [within, "any[]"],
  toHaveProperty: [(actual, key) => within(key, `keyof ${tight(actual)}`)],
};

function keyIn({ types, values = [] }: Step): string | undefined {
  const text = values[0]?.getText() ?? "";
  return types.length === 0 && values.length === 1 && /^(\d+|"[^"]*"|'[^']*')$/.test(text) ? text : undefined;
}

function follow(type: string, step: Step): ReturnType<Path> | undefined {
  const [takes, path] = rowOf(STEPS, step.name) ?? [];
  const { types, values } = step;
  if (takes === "") return values ? undefined : path?.(type, "");
  const argument = takes === "key" ? keyIn(step) : types.length === 1 && values?.length === 0 && types[0]?.getText();
  return argument ? path?.(type, argument) : undefined;
}

/** The one type or value that a step is given. Both at once would also be checked against each other. */
function onlyArgument({ types, values = [] }: Step): ts.Node | undefined {
  const [node, other] = [...types, ...values];
  return node && !other && !ts.isSpreadElement(node) ? node : undefined;
}

/** `mayBeLiteral`: a literal type in its place could satisfy the claim, though the type that is inferred does not. */
function operand(original: Original, step: Step, name: string, mayBeLiteral: boolean): Operand | undefined {
  const [value] = step.values ?? [];
  if (!value || !onlyArgument(step)) return onlyArgument(step) && { type: step.types[0]?.getText() ?? "" };
  const keyword = keywordOf(unwrapped(value));
  if (keyword) return { type: keyword };
  const widens = !ts.isAsExpression(unwrapped(value)) && (mayBeLiteral || original.mayWiden(value));
  return widens ? widened(original, value, name) : operandOf(original, value, name);
}

export function readExpectType(original: Original, { root, steps: [first, ...rest] }: Chain): Reading {
  const none: Reading = { forms: [] };
  const [modifier, last] = [rest.at(-2)?.name, rest.at(-1)];
  const path = rest.slice(0, modifier === "not" || modifier === "branded" ? -2 : -1);
  const [matcher, standsFor] = rowOf(MATCHERS, `${modifier === "branded" ? "branded." : ""}${last?.name}`) ?? [];
  const node = onlyArgument(first);
  // Where a type waits for a type parameter, so does the verdict of expect-type.
  const isGeneric = ancestorsOf(root).some((each) => "typeParameters" in each && each.typeParameters);
  if (!matcher || !node || !last?.values || isGeneric || (standsFor && last.types.length + last.values.length > 0))
    return none;
  const key = last.name === "toHaveProperty" && keyIn(last);
  const isInstalled = original.isResolved(root);
  const hasDecayed = [node, onlyArgument(last)].some(
    (each) => each && isInstalled && (original.typeOf(each)?.flags ?? 0) & (TypeFlags.Any | TypeFlags.Never),
  );

  const formsOf = (isAsserted: boolean): Form[] => {
    const isUnlike = !isAsserted && matcher === same && standsFor === undefined;
    const subject = operand(original, first, "actual", isUnlike);
    const fixed = standsFor ?? key;
    const other = fixed ? { type: fixed } : key === false && operand(original, last, "expected", isUnlike);
    if (!subject || !other) return [];
    let { type } = subject;
    const givens: Claim[] = [];
    for (const step of path) {
      const next = follow(type, step);
      if (!next) return [];
      type = next[0];
      if (next[1]) givens.push(next[1]);
    }
    if (isUnlike && other.type !== "any" && other.type !== "never")
      return isInstalled || path.length > 0 ? [] : unlikeForms(original, subject, other, {});
    const claims = matcher(type, other.type)[isAsserted ? "holds" : "fails"];
    const formOf = (claim: Claim): Form[] => {
      const [, relation] = claim;
      // No `any` or `never` is a string to expect-type, though each is assignable to one.
      const more = { isStrict: relation === "SUBTYPE OF" };
      const isDirect = path.length === 0 && claim[0] === type && claim[2] === other.type;
      if (isInstalled && hasDecayed && relation !== "EQUALS") return [];
      if (isInstalled && !(isDirect && !other.setUp && (subject.subject || !subject.setUp))) return [];
      if (isDirect) return [claimForm(subject, relation, other, more)];
      const guards = givens.map(typeLine).map((text) => ({ text, key: keyOf(original, node, text) }));
      return [linesForm([subject, other], [...guards, typeLine(claim)], more)];
    };
    return claims.flatMap(formOf);
  };
  return { forms: formsOf(modifier !== "not"), negated: formsOf(modifier === "not") };
}
