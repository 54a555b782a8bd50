// `expectTypeOf`, of expect-type and vitest. What has no form here is left, since the compiler alone checks it.
import { SignatureKind } from "typescript/sync";
import { type Chain, keywordIn, type Reading, type Step } from "./chain.js";
import {
  type Claim,
  claimsForm,
  markerForm,
  OPPOSITE,
  type Operand,
  operandOf,
  type Relation,
  tight,
  widened,
} from "./operands.js";
import type { Original } from "./original.js";
import type { Form } from "./site.js";

const UTILITIES: Record<string, string> = {
  returns: "ReturnType",
  parameters: "Parameters",
  constructorParameters: "ConstructorParameters",
  instance: "InstanceType",
  thisParameter: "ThisParameterType",
  extract: "Extract",
  exclude: "Exclude",
  pick: "Pick",
  omit: "Omit",
};

const KINDS: Record<string, string> = {
  toBeFunction: "(...args: any[]) => any",
  toBeObject: "object",
  toBeArray: "any[]",
};

/** The type that a step leads to. What it takes for granted is added to `claims`. */
function follow(type: string, { name, types, values = [] }: Step, claims: Claim[]): string | undefined {
  const key = values[0]?.getText() ?? "";
  const isKey = values.length === 1 && /^(\d+|"[^"]*"|'[^']*')$/.test(key);
  if (Object.hasOwn(UTILITIES, name) && values.length === 0)
    return `${UTILITIES[name]}<${[type, ...types.map((node) => node.getText())].join(", ")}>`;
  if (name === "parameter" && isKey) return `Parameters<${type}>[${key}]`;
  if (name === "items") return `${tight(type)}[number]`;
  if (name === "toHaveProperty" && isKey) {
    claims.push([key, "SUBTYPE OF", `keyof ${tight(type)}`]);
    return `${tight(type)}[${key}]`;
  }
  if (name !== "resolves") return undefined;
  claims.push([type, "SUBTYPE OF", "PromiseLike<unknown>"]);
  return `Awaited<${type}>`;
}

/** Lists of claims, each of which implies what the last step asserts. */
function claimsOf(type: string, step: Step, expected: string | undefined, isBranded: boolean): Claim[][] {
  const keyword = keywordIn(step);
  const isNot = (word: string): Claim => [type, "NOT EQUALS", word];
  if (step.name === "toEqualTypeOf" && expected) return [[[type, isBranded ? "MATCHES" : "EQUALS", expected]]];
  if ((step.name === "toExtend" || step.name === "toMatchTypeOf") && expected)
    return [expected === "never" ? [[type, "EQUALS", expected]] : [[type, "SUBTYPE OF", expected], isNot("never")]];
  if (step.name === "toBeNullable") return [[isNot(`NonNullable<${type}>`)]];
  if (keyword === "any" || keyword === "unknown" || keyword === "never") return [[[type, "EQUALS", keyword]]];
  const kind = keyword ?? (Object.hasOwn(KINDS, step.name) ? KINDS[step.name] : undefined);
  if (!kind) return [];
  const within: Claim[] = [[type, "SUBTYPE OF", kind], isNot("any"), isNot("never")];
  return keyword ? [[[type, "EQUALS", keyword]], within] : [within];
}

function opposite(alternatives: Claim[][]): Claim[][] {
  const [[actual, relation, expected] = []] = alternatives.at(-1) ?? [];
  const other: Relation | undefined = relation && OPPOSITE[relation];
  return actual && other && expected ? [[[actual, other, expected]]] : [];
}

export function readExpectType(original: Original, { steps: [first, ...rest] }: Chain): Reading {
  const none: Reading = { forms: [] };
  const operand = ({ types: [type], values: [value] = [] }: Step, name: string): Operand | undefined => {
    // Both at once also check the one against the other.
    if (type) return value ? undefined : { type: type.getText() };
    return value && (widened(original, value, name) ?? operandOf(value, name));
  };
  const subject = operand(first, "actual");
  const node = first.types[0] ?? first.values?.[0];
  const path = rest.slice(0, -1).filter(({ name }) => name !== "not" && name !== "branded");
  const last = rest.at(-1);
  const nots = rest.filter(({ name }) => name === "not").length;
  if (!subject || !node || !last?.values || nots > 1) return none;
  // expect-type unites all overloads, and the compiler's utilities take the last.
  const kinds = [SignatureKind.Call, SignatureKind.Construct];
  if (path.length > 0 && kinds.some((kind) => original.signaturesOf(node, kind).length > 1)) return none;

  const granted: Claim[] = [];
  let type: string | undefined = subject.type;
  for (const step of path) type = type && follow(type, step, granted);
  if (type === undefined || (nots > 0 && granted.length > 0 && rest.at(-2)?.name !== "not")) return none;
  const property: Claim[] = [];
  const other = last.name === "toHaveProperty" ? undefined : operand(last, "expected");
  if (last.name === "toHaveProperty") follow(type, last, property);
  const isBranded = rest.some(({ name }) => name === "branded");
  const plain = property.length > 0 ? [property] : claimsOf(type, last, other?.type, isBranded);

  const [value] = first.values ?? [];
  const isOwnType =
    value && subject.declares && !subject.type.endsWith(".value") && path.length === 0 && !other?.declares;
  const formsOf = (alternatives: Claim[][]): Form[] =>
    alternatives.flatMap((claims) => {
      const [[actual, relation, expected] = []] = claims;
      const isSingle = claims.length === 1 && actual === subject.type && !expected?.includes(subject.type);
      const marked = isOwnType && isSingle && relation && expected ? markerForm(value, relation, expected) : [];
      return [...marked, claimsForm([...granted, ...claims], subject, ...(other ? [other] : []))];
    });
  const [asserted, denied] = nots > 0 ? [opposite(plain), plain] : [plain, opposite(plain)];
  return { forms: formsOf(asserted), negated: formsOf(denied) };
}
