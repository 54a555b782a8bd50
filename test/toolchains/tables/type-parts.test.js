// The helpers of the comparison of types, each asked directly about types from a classic checker.
import ts from "typescript-6.0";
import { expect, test } from "vitest";
import { facingParts } from "../../../src/toolchains/typescript/types/facing-parts.ts";
import { GROWTH, GrowthBudget } from "../../../src/toolchains/typescript/types/growth-budget.ts";
import { likelyPartners } from "../../../src/toolchains/typescript/types/likely-partners.ts";
import { Occurrences } from "../../../src/toolchains/typescript/types/occurrences.ts";
import { RenamedParameters } from "../../../src/toolchains/typescript/types/renamed-parameters.ts";
import { isSamePairing, pairing, pairOf } from "../../../src/toolchains/typescript/types/trail.ts";
import { TypeParts } from "../../../src/toolchains/typescript/types/type-parts.ts";
import { elementForm, enumKeyOf, seesTypeParameters } from "../../../src/toolchains/typescript/types/type-reader.ts";
import { UnresolvedSearch } from "../../../src/toolchains/typescript/types/unresolved-search.ts";
import { readTable } from "./checker.js";

/** Defines a test that `read` gives each row's value for the row's types. */
function table(title, read, rows) {
  const withParts = (tools, ...types) => read({ ...tools, parts: new TypeParts(tools.reader) }, ...types);
  test(title, async () => expect(await readTable(rows, withParts)).toEqual(rows));
}

const many = (count, make = (n) => n) => Array.from({ length: count }, (_, n) => make(n));

table("the parts of a type", async ({ parts, show }, type) => show((await parts.of(type)).parts), {
  1: "",
  "T extends 1 ? 2 : 3": "T, 1, 2, 3",
  "[1, 2]": "1, 2",
  "Tag<2>": "2",
  "{ b: 2; a: 1; [key: symbol]: 3; (a: 4): 5; new (a: 6): 7 }": "1, 2, 3, 4, 5, 6, 7",
  "{ [K in S]: 1 }": "S, 1, K",
});

table("whether a type mentions a parameter that it does not declare", ({ parts }, type) => parts.mentions(type), {
  "{ a: T[] }": true,
  "<V>(a: V) => V": false,
  "<V>(a: V) => T": true,
  "<V>() => (V extends 1 ? T : 0)": true,
  "<V>() => (V extends [infer I extends T] ? 1 : 0)": true,
  "<V>() => (V extends [infer I] ? I : 0)": false,
  "<V>() => Rev1<V>": false,
  "<V>() => Each<V, T>": true,
  [`[${many(399)}]`]: false,
  [`[${many(400)}]`]: true,
});

table("whether a type itself waits for a parameter", ({ parts }, type) => parts.isOpen(type), {
  T: true,
  "T | 1": true,
  "T[]": false,
  "keyof T[]": false,
  "keyof Partial<Record<S, 1>>": true,
  "keyof Getters<T>": true,
  "T[keyof T]": true,
  "T extends 1 ? 1 : 0": true,
  "`a${string}`": false,
  "`a${S}`": true,
});

table(
  "whether a mapped type's members wait",
  async ({ parts, reader }, type) => (await reader.shapeOf(type)).isMapped && (await parts.waiting(type)) !== undefined,
  {
    "{ [K in S]: 1 }": true,
    '{ [K in "a"]: T }': false,
    '{ [K in "a" as S]: 1 }': true,
    '{ [K in "a" as `x${K}`]: T }': false,
    '{ [K in "a" | "b" as { a: T[]; b: 1 }[K] extends 1 ? never : K]: T }': false,
  },
);

table("only ThisType marks this", ({ parts }, type) => parts.isThisMarker(type), {
  "ThisType<1>": true,
  "Empty<1>": false,
  "Empty<ThisType<1>>": false,
  "Tag<1>": false,
  "{}": false,
  1: false,
});

table(
  "the second type is the larger",
  async ({ parts }, a, b) => Math.sign((await parts.size(b)) - (await parts.size(a))),
  {
    '"a" ~ "aa"': 1,
    "[1] ~ [1, 1]": 1,
    "[1] ~ [[1]]": 1,
    "{ a: 1 } ~ { a: 1; b: 1 }": 1,
    "Tag<1> ~ Tag<[1]>": 1,
    "[[[[[1]]]]] ~ [[[[[[1]]]]]]": 1,
    "{ a: { b: { c: Tag<1> } } } ~ { a: { b: { c: Tag<[1]> } } }": 1,
    "{ a: { b: { c: 1 } } } ~ { a: { b: { c: [1] } } }": 1,
    "{ a: { b: { c: { d: 1 } } } } ~ { a: { b: { c: { d: [1] } } } }": 0,
    "{ a: () => 1 } ~ { a: () => [1] }": 0,
    "W<W<1>> ~ W<W<[1]>>": 1,
  },
);

table(
  "the type arguments of a type and of its bases",
  async ({ parts, show }, type) => [...(await parts.ancestry(type)).values()].map(show).join("; "),
  {
    "Deep<1, 2>": "1, 2; 2; 2",
    "Lists<1>": "1; ?",
    "Fixed<2>": "2; 1[]",
    OnLiteral: "; 3; ",
    "Tag<1> & string": "1",
  },
);

table(
  "the arguments that the limit of an infer needs",
  async ({ parts, reader, show }, type) => {
    const given = await parts.limitArguments(type, await reader.shapeOf(type));
    return given && show([...given.values()]);
  },
  {
    "FirstText<U>": "",
    "T extends [infer X extends U] ? X : 0": "",
    "Limited<U, 1>": "U, 1",
    "[Limited<U, 1>][0] | never": "U, 1",
    "LimitedBelow<U & {}, 1>": "",
  },
);

table(
  "the infers by their places, and those whose places are fixed",
  async ({ parts, reader, show }, type) => {
    const shape = await reader.shapeOf(type);
    return `${show(await parts.inferredByPlace(shape))}; ${show(await parts.inferredByPlace(shape, true))}`;
  },
  {
    "T extends { b: infer B; a: infer A } ? 1 : 0": "A, B; A, B",
    "T extends [infer A, { c: infer C; b: infer B } | 1] ? 1 : 0": "A, B, C; A",
    "T extends [infer A, { b: infer B } & { c: 1 }] ? 1 : 0": "A, B; A",
    [`T extends [[[infer A]], ${many(400)}] ? 1 : 0`]: "A; ",
  },
);

table(
  "the source of a mapped type, with T as an instance of its template shows it",
  async ({ parts, show, T }, declared, template) => {
    const found = await parts.sourceOf({ source: "unknown", template, declared: { source: T, template: declared } });
    return found && show([found[1].get(T)]);
  },
  {
    "T ~ 1": "1",
    "T[] ~ 1[]": "1",
    "T[keyof U] ~ U[keyof U]": "U",
    "Each<T, 1> ~ Each<U, 1>": "U",
    "Limited<T, 1> ~ Limited<U, 2>": "U",
    "Each<T, 1> ~ Limited<U, 1>": undefined,
    "(U extends T ? 1 : 0) ~ (U extends T ? 1 : 0)": undefined,
    "T[] ~ Tag<1>": undefined,
    "T[] ~ 1": undefined,
    "W<T> ~ W<1>": undefined,
    "keyof T ~ keyof U": undefined,
    "keyof T ~ U[keyof U]": undefined,
    "T[keyof U] ~ keyof U": undefined,
    "T[keyof U] ~ 1": undefined,
    "1 ~ 1": undefined,
  },
);

test("a source that is known needs no template, and one that is not needs both", async () => {
  const parts = new TypeParts({});
  const sources = [
    { source: 1 },
    { source: "none" },
    { source: "unknown", template: 1 },
    { source: "unknown", declared: {} },
  ];
  expect(await Promise.all(sources.map((details) => parts.sourceOf(details)))).toEqual([
    [1, new Map()],
    undefined,
    undefined,
    undefined,
  ]);
});

table(
  "the parts that assignability holds against each other",
  async ({ reader, show }, source, target) => (await facingParts(reader, source, target)).map(show).sort().join("; "),
  {
    "[1] ~ [2, 3]": "1, 2; 1, 3",
    "[1, 2] ~ 3[]": "1, 3; 2, 3",
    "[] ~ [1]": "",
    "[1] ~ []": "",
    "[1] ~ { 0: 2 }": "1, 2",
    "Marked<1> ~ Marked<2>": "1, 2",
    "Tag<1> ~ Tag<2>": "1, 2",
    "Tag<1> ~ Marked<2>": "",
    "Empty<1> ~ Empty<2> | 3": "Empty<1>, 3; Empty<1>, Empty<2>",
    "W<1> ~ W<2>": "1, 2",
    "1 | 2 ~ 3": "1, 3; 2, 3",
    "1 | 2 ~ 2 | 3": "1, 2; 1, 3",
    "T ~ T & U": "T, T; T, U",
    "keyof T ~ 1": "",
    "{ a: 1 } ~ { b: 2 }": "",
    "{ a: 1 } ~ { [key: string]: 2 }": "1, 2",
    "(new (a: 1) => 2) ~ (new (a: 3) => 4)": "1, 3; 2, 4",
    "(<A extends 1>() => 2) ~ (<B>() => 3)": "1, B; 2, 3",
    "((this: 1) => 2) ~ (() => 3)": "2, 3",
    "string ~ { length: 1 }": "",
    "{ length: 1 } ~ string": "",
    "{ 0: 1 } ~ [2]": "",
  },
);

table(
  "whether T and U stand in the same places",
  ({ reader, parts, T, U }, a, b) => new Occurrences(reader, parts, [T, U]).areAlike(a, b),
  {
    "[T, 1] ~ [U, 2]": true,
    "[T, 1] ~ [1, U]": false,
    "NoInfer<T[]> ~ U[]": true,
    "[NoInfer<[T, 1]>] ~ [[1, U]]": false,
    "[T, 1] | 0 ~ [U, 1]": true,
    "[T, 1] | 0 ~ [1, U]": false,
    "[T, 1] ~ [1, U] | 0": false,
    "[T, 1] | 0 ~ [U, 2] | 0": false,
    "[T, 1] | 0 ~ [U, {}] | 0": true,
    "[T, {}] | 0 ~ [U, 1] | 0": true,
    "[T] | 0 ~ [U[]] | 0": false,
    "[T[]] | 0 ~ [U] | 0": false,
    "[T] | 1 ~ [U] | 2": true,
    "{ a: T; b: 1 } ~ { a: 1; b: U }": false,
    "{ a: T; b: 1 } ~ { b: 1; c: U }": true,
    "Two<T, 1> ~ Cell<1, U>": false,
    "keyof T ~ Uppercase<U & string>": true,
    "(S extends 1 ? T : 0) ~ 0": true,
    "0 ~ (S extends 1 ? U : 0)": true,
    "(T extends 1 ? 1 : 0) ~ 0": false,
    "{ a: T }[S & 'a'] ~ 0": false,
    "Record<S, 1>[S & T] ~ 0": true,
    "Back<T, 1> ~ Back<U, 1>": true,
    "Back<T, 1> ~ Back<U, U>": false,
    "Back<T, 1> ~ G1<U>": true,
    "G1<T> ~ G2<U>": true,
    "{ a: G1<T>; b: G1<1> } ~ { a: G1<U>; b: G1<U> }": false,
  },
);

table(
  "the first member in which T and U stand in different places",
  async ({ reader, parts, T, U }, a, b) =>
    new Occurrences(reader, parts, [T, U]).memberThatDiffers(await parts.members(a), await parts.members(b)),
  {
    "{ m(): T } ~ { m(): 1 }": undefined,
    "{ m?(): T } ~ { m?(): 1 }": undefined,
    "{ m(a: T): 1 } ~ { m(a: 1): 1 }": "m",
    "{ m(): T } ~ { m: 1 }": "m",
    "{ m: 1 } ~ { m(): U }": "m",
    "{ m: (() => T) | 1[] } ~ { m: (() => 1) | 1[] }": "m",
    "{ m: { (): T; a: 1 } } ~ { m: { (): 1; a: 1 } }": "m",
    "{ new (a: T): 1 } ~ { new (a: 1): 1 }": "()",
    "{ new (a: 1): 1 } ~ { new (a: U): 1 }": "()",
    "{ m(a: T): 1 } ~ { m(a: U, b: 1): 1 }": undefined,
    "{ m(a: T): 1 } ~ { m(a: 1, b: 1): 1 }": "m",
    "{ m(a: 1): T } ~ { m(a: 1, b: U): U }": "m",
    "{ m(a: 1): T } ~ { m(a: 1, b: 1): U }": undefined,
    "{ m(...all: [1, T]): 1 } ~ { m(a: 1, b: U): 1 }": undefined,
  },
);

table(
  "the likely partners of a union's first member",
  async ({ reader }, own, others) => {
    const [as, bs] = [(await reader.shapeOf(own)).elements, (await reader.shapeOf(others)).elements].map((all) =>
      all.map(({ type }) => type),
    );
    return (await likelyPartners(reader, as, bs))(as[0], bs)
      .map((type) => bs.indexOf(type))
      .join(" ");
  },
  {
    "[{ k: 1 }, 0, 0, 0] ~ [{ k: 2 }, {}, 0, { k: 1 }]": "0 1 2 3",
    "[{ k: 1 }, { k: 2 }, 0, 0, 0] ~ [{ k: 2 }, {}, 0, { k: 1 }]": "3 0 2",
    "[{ k: 1; v: 7 }, { k: 2 }, 0, 0, 0] ~ [{ k: 2; v: 8 }, 5, 6, { k: 1; v: 9 }]": "3 0 1 2",
    "[{ k: 1 } & {}, 0, 0, 0, 0] ~ [{ a: 1 } & { b: 1 }, 'a', 0, { k: 1 }]": "3 1 2",
    "['a', 0, 0, 0, 0] ~ [{ k: 2 }, {}, 0, { k: 1 }]": "0 1 2 3",
  },
);

table(
  "whether the search finds an unresolved part",
  ({ reader }, type) => new UnresolvedSearch(reader).finds(type, true),
  {
    "T extends Gone[] ? 1 : 0": true,
    "T extends 1 ? Gone : 0": true,
    "T extends 1 ? [[Gone]] : 0": false,
    "[[[[[[Gone]]]]]]": true,
    "[[[[[[[Gone]]]]]]]": false,
    "[[[[[() => Gone]]]]]": true,
    "[[[[[[() => Gone]]]]]]": false,
    "[[[[[T extends 1 ? [Gone] : 0]]]]]": false,
    "[[[[[Tag<1> & Far]]]]]": false,
    "() => [[Gone]]": true,
    "() => [[[Gone]]]": false,
    "() => Spends": false,
    Spends: true,
    Buried: false,
    1: false,
  },
);

table(
  "the side whose unresolved part would satisfy a SUBTYPE",
  async ({ reader }, source, target) =>
    ({ [source.id]: "source", [target.id]: "target" })[
      (await new UnresolvedSearch(reader).misleading(source, target))?.id
    ],
  {
    "[1, Gone] ~ [1, 1]": "source",
    "[1, 1] ~ [1, Gone]": "target",
    "[Spends, 1] ~ [Spends, 2]": undefined,
    "[[[[[[Gone]]]]]] ~ [[[[[[1]]]]]]": "source",
    "[[[[[[[Gone]]]]]]] ~ [[[[[[[1]]]]]]]": undefined,
    [`[${many(999)}, Gone] ~ 0[]`]: "source",
    [`[${many(1000)}, Gone] ~ 0[]`]: undefined,
    [`[${many(1000, () => 1)}, Gone] ~ 0[]`]: "source",
  },
);

test("the pairs of renamed parameters that a type's meaning rests on", async () => {
  const namesIn = (type, isInScope, ...pairs) => {
    const parts = { mentions: async (own, counts) => counts(own) };
    const renamed = new RenamedParameters({ idOf: String }, parts, async () => isInScope());
    return renamed.in([type], { pairs: pairs.map((pair) => [...pair]) });
  };
  const [yes, no, unasked] = [() => true, () => false, () => expect.unreachable()];
  const names = [
    namesIn("T", yes, "TU", "VV"),
    namesIn("X", yes, "TU"),
    namesIn("T", unasked, "TT"),
    namesIn("T", no, "TU"),
    namesIn("T", no, "TU", "UV", "XY"),
  ];
  expect(await Promise.all(names)).toEqual(["T=U", "", "", "", "T=U,U=V"]);
});

test("pairings are found innermost first, and are the same by their contents", () => {
  const paired = (...scopes) => scopes.reduce((trail, [as, bs]) => pairing(trail, [...as], [...bs]), {});
  const inner = paired(["T", "U"], ["T", "V"], ["X", "U"]);
  expect([pairOf(inner, "T", "?"), pairOf(inner, "?", "U"), pairOf(inner, "?", "?")]).toEqual([
    ["T", "V"],
    ["X", "U"],
    undefined,
  ]);
  expect(pairing(inner, [], [])).toBe(inner);
  const make = () =>
    [paired(), paired(["T", "U"]), paired(["T", "V"]), paired(["TX", "UY"]), paired(["X", "Y"], ["T", "U"])].map(
      (trail) => trail.paired,
    );
  expect(make().map((a) => make().map((b) => isSamePairing(a, b)))).toEqual(many(5, (a) => many(5, (b) => a === b)));
});

test("a growing type is followed twice as deep in each round, until a limit is reached", () => {
  const depths = [];
  const deep = new GrowthBudget();
  do depths.push(many(GROWTH.deepest + 9).findIndex((depth) => !deep.allows("root", "same", depth)) - 1);
  while (deep.deepen());
  expect(depths).toEqual([4, 8, 16, 32, GROWTH.deepest]);

  const wide = new GrowthBudget();
  expect(many(GROWTH.instances + 1).filter((n) => wide.allows("root", `pair ${n}`, 1))).toHaveLength(GROWTH.instances);
  expect([wide.allows("root", "pair 0", 1), wide.allows("other", "pair", 1), wide.hasCut, wide.deepen()]).toEqual([
    true,
    true,
    true,
    false,
  ]);
});

test("the forms of tuple elements, the keys of enums, and where a type parameter may be in scope", () => {
  expect([1, 2, 4, 8].map(elementForm)).toEqual(["required", "optional", "rest", "spread whole"]);
  expect([enumKeyOf('[Level["Low"]]'), enumKeyOf("Level", "")]).toEqual(["Level.Low", "Level"]);
  const sees = (code) => {
    const file = ts.createSourceFile("a.ts", code, ts.ScriptTarget.Latest, true);
    return seesTypeParameters(ts.getTokenAtPosition(file, code.indexOf("here")), ts.SyntaxKind);
  };
  expect(
    ["here", "function f() { here }", "function f<T>() { here }", "() => here", "class A { a = here }"].map(sees),
  ).toEqual([false, false, true, true, true]);
});
