import fc from "fast-check";
import { expect, test } from "vitest";
import { kinds, NATIVE, onCompilers, onEach, outcomes, project, SEED, SWEEP, TS54, TS60 } from "../helpers.js";

const ALL = [NATIVE, TS54, TS60];

const DIFFERENT = [
  ["(this: string) => void", "() => void"],
  ["<const T>(a: T) => T", "<T>(a: T) => T"],
  ["{ get a(): 1; set a(v: 1 | 2) }", "{ a: 1 }"],
  ["Cell<1, 2>", "Cell<1, 3>"],
  ["{ (a: 1): 1; (a: number): 2 }", "{ (a: number): 2; (a: 1): 1 }"],
  ["{ readonly a: 1 }", "{ a: 1 }"],
  ["{ a?: 1 }", "{ a: 1 | undefined }"],
  ["any", "unknown"],
  ["any", "never"],
  ["readonly 1[]", "1[]"],
  ["{ a: 1 } & { b: 2 }", "{ a: 1; b: 2 }"],
  ["(a: unknown) => a is string", "(a: unknown) => boolean"],
  ["Chain<1>", "Chain<any>"],
  ["<T extends any[]>(...all: T) => void", "<T extends any[]>(...all: T[]) => void"],
  ["{ m<T extends any[]>(all: [any, ...T]): void }", "{ m<T extends any[]>(all: [any, ...T[]]): void }"],
  ["ThisType<1>", "ThisType<2>"],
  ["ThisType<1>", "{}"],
  ["(a?: 1) => void", "(a: 1 | undefined) => void"],
  ["{ m(a?: never): void }", "{ m(a: never): void }"],
];
const SAME = [
  ["1 | 2", "2 | 1"],
  ["{ a: 1 } & { b: 2 }", "{ b: 2 } & { a: 1 }"],
  ["<T>(a: T) => T[]", "<U>(b: U) => U[]"],
  ["Partial<{ a: 1 }>", "{ a?: 1 }"],
  ["<T extends any[]>(...all: [1, ...T]) => void", "<U extends any[]>(one: 1, ...all: U) => void"],
  ["Cell<1, 2>", "{ get a(): 1; set a(v: 1 | 2) }"],
  ["Chain<1>", "{ value: 1; next: Chain<1> }"],
];
const DEPTHS = [(type) => type, (type) => `{ deep: [Promise<() => (${type})>] }`];

onCompilers(ALL, "EQUALS tells apart what behaves differently, at any depth", async (compiler) => {
  const lines = (pairs, verb) => DEPTHS.flatMap((at) => pairs.map(([a, b]) => `/// TYPE ${at(a)} ${verb} ${at(b)}`));
  const holding = [...lines(SAME, "EQUALS"), ...lines(DIFFERENT, "NOT EQUALS")];
  const failing = [...lines(DIFFERENT, "EQUALS"), ...lines(SAME, "NOT EQUALS")];
  const { cases } = await project({
    "a.testsuite": `/// GLOBAL\ninterface Chain<T> { value: T; next: Chain<T> }\ninterface Cell<R, W> { get a(): R; set a(v: R | W) }\n${[...holding, ...failing].map((line) => `/// PASS\n${line}\n`).join("")}`,
  }).report("--typescript", compiler, "--no-run");
  expect([...holding, ...failing].filter((_, index) => cases[index].outcome === "passed")).toEqual(holding);
});

const FORMS = `/// PASS "passed: MATCHES flattens at every depth"
/// TYPE { x: ({ a: 1 } & { b: 2 })[] } MATCHES { x: { a: 1; b: 2 }[] };
/// PASS "failed: MATCHES minds readonly"
/// TYPE { a: 1 } & { readonly b: 2 } MATCHES { a: 1; b: 2 }
/// PASS "failed: MATCHES minds the type of this"
/// TYPE { a: 1 } & ThisType<1> MATCHES { a: 1 } & ThisType<2>
/// PASS "failed: MATCHES minds a lost ThisType"
/// TYPE { a: 1 } & ThisType<1> MATCHES { a: 1 }
/// PASS "passed: MATCHES flattens beside a ThisType"
/// TYPE { a: 1 } & { b: 2 } & ThisType<1> MATCHES { a: 1; b: 2 } & ThisType<1>
/// PASS "failed: MATCHES minds any"
/// TYPE { a: any } MATCHES { a: 1 }
/// PASS "passed: without strictNullChecks, a parameter is still optional"
/// OPTIONS --strict false
/// TYPE { m(a?: 1): void } NOT EQUALS { m(a: 1): void }
/// TYPE { m(a?: never): void } NOT EQUALS { m(a: never): void }
/// PASS "passed: a line goes on while a bracket is open"
/// TYPE [1, "]"] EQUALS [
  1,
  "]",
]
/// PASS "passed: type parameters and this"
class Box<T> { of<U extends T>(u: U) {
  /// TYPE typeof u EQUALS U
  /// TYPE U NOT EQUALS T
  /// TYPE this SUBTYPE OF Box<T>
} }
/// PASS "failed: in a declaration file"
/// FILE a.d.ts
export declare const a: 1;
/// TYPE typeof a EQUALS 2
/// PASS "failed: what could not be resolved equals nothing"
// @ts-ignore
type Lost = Missing;
/// TYPE Lost EQUALS any
/// PASS "failed: nor does it differ"
import type { Broken } from "broken";
/// TYPE Broken NOT EQUALS 1
${["Broken SUBTYPE OF 1", "1 SUBTYPE OF Broken", "Api SUBTYPE OF { a: { b: 1 } }", "{ a: { b: 1 } } SUBTYPE OF Api", "Api SUBTYPE OF { m(): Promise<1>[] }", "Api SUBTYPE OF new (a: 1) => 1", "Api SUBTYPE OF (a: 1) => a is 1", "Api | 2 SUBTYPE OF 2 | { all: Record<string, { y: 1 }> }"].map((line) => `/// PASS "failed: ${line}"\nimport type { Api, Broken } from "broken";\n/// TYPE ${line}`).join("\n")}
/// PASS "passed: a SUBTYPE that does not rest on the unresolved part"
import type { Api } from "broken";
/// TYPE Api SUBTYPE OF { a: { sound: number } }
/// PASS "passed: tuples of any length are operands like any other"
/// TYPE [] SUBTYPE OF unknown[]
/// TYPE [1] SUBTYPE OF [number]
/// TYPE [] NOT SUBTYPE OF [1]
${["1 EQUALS 2", "1 SUBTYPE OF 2", "1 NOT SUBTYPE OF 1"].map((line) => `/// PASS "failed: an ignored ${line}"\n// @ts-ignore\n\n/// TYPE ${line}\n/// PASS "failed: an unchecked ${line}"\n/// FILE a.ts\n// @ts-nocheck\n/// TYPE ${line}\n/// PASS "passed: an expected ${line}"\n// @ts-expect-error\n\n// why\n/// TYPE ${line}`).join("\n")}
/// PASS "passed: lines that are commented out"
const pair: [1, 1] = [1, 1];
// /// TYPE 1 EQUALS 2
/*
/// TYPE 1 EQUALS 2
/// TYPE 1 NOT EQUALS 1
/// TYPE 1 NOT SUBTYPE OF 1
*/
pair;
/// PASS "failed: the line after such a comment"
/*
/// TYPE 1 EQUALS 1
*/
/// TYPE 1 EQUALS 2
/// PASS "passed: an ignored SUBTYPE that holds"
// @ts-ignore
/// TYPE 1 SUBTYPE OF number
/// PASS "failed: an expected error serves only the next line"
// @ts-expect-error
/// TYPE 1 EQUALS 2
/// TYPE 1 EQUALS 3
/// FAIL "passed: a TYPE line in a JSON file is an error, not a crash"
/// FILE a.json
{}
/// TYPE 1 EQUALS 1
/// PASS "passed: TYPE HERE"
const /* /// TYPE HERE Array<string> */ words = "a b".split(" ");
/// PASS "passed: TYPE HERE at the start of a statement, and twice in a generic arrow"
let v: string | number = 1;
/* /// TYPE HERE number */ v;
const f = <T,>(a: T) => /* /// TYPE HERE T[] */ [/* /// TYPE HERE T */ a];
/// PASS "passed: a parameter with a default takes undefined"
function f(a = 1, b: string, c = 2) {}
/// TYPE typeof f EQUALS (a: number | undefined, b: string, c?: number) => void
/// PASS "failed: TYPE HERE with a wrong type"
const /* /// TYPE HERE any[] */ words = ["a"];
/// FAIL "failed: TYPE HERE is not the error that FAIL expects"
const /* /// TYPE HERE */ words = ["a"];
/// PASS "passed: types named like the new keywords"
type HERE = 1; type MATCHES = 1;
/// TYPE HERE EQUALS MATCHES
/// TYPE MATCHES SUBTYPE OF HERE
/// FAIL "passed: a pattern"
const /* /// FAIL HERE TS2322 /'\\w+' is not assignable/ */ a: number = "";
/// FAIL "misplaced: a pattern that does not fit"
const /* /// FAIL HERE /^is not/ */ a: number = "";
/// FAIL "passed: an absent marker asks for a clean compile"
const /* /// FAIL HERE IF typescript <5 */ a = 1;
/// FAIL "failed: and then an error is unexpected"
const /* /// FAIL HERE IF typescript <5 */ a: 2 = 1;
/// FAIL "passed: paths are relative"
import * as lib from "./lib/x.js";
lib./* /// FAIL HERE "import(\\"lib/x\\"" */ nope;
`;

const BROKEN = `import type { Gone } from "gone";
export type Broken = Gone;
interface Inner { b: Gone; sound: 1 }
export interface Api { a: Inner; all: { x: { y: Gone } }; m(): Promise<Gone>[]; new (a: Gone): 1; (a: 1): a is Gone }`;

onCompilers(ALL, "each form gets the outcome that its title names", async (compiler) => {
  const { cases, errors } = await project({
    "a.testsuite": FORMS,
    "lib/x.ts": "export const x = 1;",
    "node_modules/broken/index.d.ts": BROKEN,
  }).report("--typescript", compiler);
  expect(errors).toEqual([]);
  expect(
    cases
      .filter(({ title, outcome }) => !title.startsWith(`${outcome}:`))
      .map(({ title, problems }) => [title, problems]),
  ).toEqual([]);
});

onCompilers([NATIVE, TS60], "a failure shows both types and the first difference", async (compiler) => {
  const { stdout } = await project({
    "a.testsuite":
      '/// PASS\nconst found = { user: { id: "7" } };\n/// TYPE typeof found EQUALS { user: { id: number } }\n',
  }).check("--typescript", compiler);
  expect(stdout).toContain(".user.id: string, expected number");
  expect(stdout).toMatch(/{ user: { id: string;? };? }/);
  expect(stdout).not.toMatch(/__failhere|Equals<|'false'|'true'/);
});

test("under --strict, an any or never that was not written satisfies no SUBTYPE or NOT", async () => {
  const lines = [
    "Loose SUBTYPE OF 1",
    "None SUBTYPE OF 1",
    "Loose NOT EQUALS 1",
    "1 SUBTYPE OF Loose",
    "any SUBTYPE OF 1",
    "[Loose, None] SUBTYPE OF unknown[]",
    "1 SUBTYPE OF any",
    "Loose EQUALS any",
  ];
  const { report } = project({
    "a.testsuite": `/// GLOBAL\ntype Loose = any; type None = never;\n${lines.map((line) => `/// PASS\n/// TYPE ${line}\n`).join("")}`,
  });
  expect((await report()).summary.passed).toBe(8);
  expect(outcomes(await report("--strict"))).toEqual([...Array(4).fill("failed"), ...Array(4).fill("passed")]);
});

test("a bad pattern is a suite error, and a slow one cannot hang the run", async () => {
  const marked = (pattern) => `/// FAIL\nconst /* /// FAIL HERE /${pattern}/ */ a: 1 = "${"a".repeat(60)}";\n`;
  const { errors, cases } = await project({
    "bad.testsuite": marked("("),
    "slow.testsuite": marked("(a+)+!"),
  }).report();
  expect(errors).toMatchObject([{ file: "bad.testsuite", line: 2 }]);
  expect(cases.map(kinds)).not.toEqual([[]]);
  expect(cases).toHaveLength(1);
});

const { type } = fc.letrec((tie) => {
  const inner = tie("type").map((text) => `(${text})`);
  const member = (name) =>
    fc
      .tuple(fc.constantFrom("", "readonly "), fc.constantFrom("", "?"), inner)
      .map(([a, b, c]) => `${a}${name}${b}: ${c}`);
  const object = (...names) => fc.tuple(...names.map(member)).map((members) => `{ ${members.join("; ")} }`);
  const two = (join) => fc.tuple(inner, inner).map(([a, b]) => join(a, b));
  return {
    type: fc.oneof(
      { maxDepth: 3, depthSize: "medium" },
      fc.constantFrom("1", "number", "string", "any", "unknown", "never", "undefined", "boolean", "[]"),
      object("a"),
      object("a", "b"),
      fc.tuple(object("a"), object("b")).map((parts) => parts.join(" & ")),
      two((a, b) => `${a} | ${b}`),
      two((a, b) => `[${a}, ${b}?]`),
      two((a, b) => `(value: ${a}) => ${b}`),
      inner.map((a) => `${a}[]`),
      inner.map((a) => `[${a}]`),
      inner.map((a) => `<T>(value: T) => [T, ${a}]`),
      inner.map((a) => `Chain<${a}>`),
      object("a", "b").map((a) => `Readonly<${a}>`),
    ),
  };
});

test(
  "EQUALS is reflexive and symmetric, implies the other forms, and is the same on each compiler",
  SWEEP,
  async () => {
    const edits = [
      (text) => text.replace("readonly ", ""),
      (text) => text.replace("?:", ":"),
      (text) => text.replace(/\b(1|number|string)\b/, "any"),
      (text) => text.replace(/\bT\b/g, "U"),
      (text) => text.replace(" } & { ", "; "),
      (text) => `(${text}) | never`,
    ];
    const pairs = fc.sample(
      fc.oneof(fc.tuple(type, type), {
        weight: 4,
        arbitrary: fc.tuple(type, fc.constantFrom(...edits)).map(([a, edit]) => [a, edit(a)]),
      }),
      { seed: SEED, numRuns: Number(process.env.TYPE_PAIRS ?? 150) },
    );
    const questions = [
      "A EQUALS Again",
      "A EQUALS B",
      "B EQUALS A",
      "A NOT EQUALS B",
      "A MATCHES B",
      "A SUBTYPE OF B",
      "B SUBTYPE OF A",
    ];
    const suite = pairs.flatMap(([a, b]) =>
      questions.map((line) => `/// PASS\ntype A = ${a}; type Again = ${a}; type B = ${b};\n/// TYPE ${line}\n`),
    );
    const { cases, compilers } = await project({
      "a.testsuite": `/// GLOBAL\ninterface Chain<T> { value: T; next?: Chain<T> }\n${suite.join("")}`,
    }).report("--no-run", ...onEach(ALL));
    const [first, ...others] = compilers.map((version) => {
      const held = cases.filter(({ compiler }) => compiler === version).map(({ outcome }) => outcome === "passed");
      return pairs.map((pair, index) => ({
        pair,
        held: held.slice(index * questions.length, (index + 1) * questions.length),
      }));
    });
    for (const { pair, held } of first) {
      const [reflexive, equal, reversed, differs, ...implied] = held;
      expect({ pair, reflexive, reversed, differs }).toEqual({
        pair,
        reflexive: true,
        reversed: equal,
        differs: !equal,
      });
      if (equal) expect({ pair, implied }).toEqual({ pair, implied: [true, true, true] });
    }
    const equalCount = first.filter(({ held }) => held[1]).length;
    expect(Math.min(equalCount, pairs.length - equalCount)).toBeGreaterThan(pairs.length / 5);
    const ownAnswers = (all) => all.map(({ pair, held }) => ({ pair, held: held.slice(0, 5) }));
    for (const other of others) expect(ownAnswers(other)).toEqual(ownAnswers(first));
  },
);
