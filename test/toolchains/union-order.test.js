// The oracle is the classic compiler itself, made to meet the members of a union in each order.
import fc from "fast-check";
import ts from "typescript-6.0";
import { expect, test } from "vitest";
import { keptInAnyOrder } from "../../src/toolchains/typescript/union-order/kept-in-any-order.ts";
import { SEED, SWEEP } from "../helpers.js";

const LIBRARY = `${"Boolean Function CallableFunction NewableFunction IArguments Number Object RegExp String"
  .split(" ")
  .map((name) => `interface ${name} {}`)
  .join("\n")}
interface ReadonlyArray<T> { readonly [index: number]: T; length: number }
interface Array<T> { [index: number]: T; length: number }
type Record<K extends keyof any, V> = { [P in K]: V };`;
const ORDERS = ["ABC", "ACB", "BAC", "BCA", "CAB", "CBA"];

/** The errors of `code`, after a neighbour has named the types A, B and C in the order given. */
function errorsAfter(order, declarations, code) {
  const texts = {
    "lib.d.ts": LIBRARY + declarations,
    "neighbour.ts": [...order].map((name) => `let first${name}: ${name};`).join(""),
    "case.ts": code,
  };
  const options = { noLib: true, strict: true, noImplicitAny: false, types: [] };
  const getSourceFile = (name, how) => ts.createSourceFile(name, texts[name], how);
  const program = ts.createProgram(Object.keys(texts), options, { ...ts.createCompilerHost(options), getSourceFile });
  program.getSemanticDiagnostics(program.getSourceFile("neighbour.ts"));
  return program.getSemanticDiagnostics(program.getSourceFile("case.ts")).map((error) => ({
    place: `TS${error.code} at ${error.start}`,
    keeps: keptInAnyOrder(ts, program, error, ts.flattenDiagnosticMessageText(error.messageText, "\n")),
  }));
}

/** Whether all errors were said to keep their place. It fails if that was said wrongly. */
function isKept(declarations, code) {
  const all = ORDERS.map((order) => errorsAfter(order, declarations, code));
  const kept = all.some((errors) => errors.length > 0 && errors.every(({ keeps }) => keeps === "place"));
  const distinct = new Set(all.map((errors) => errors.map(({ place }) => place).join()));
  if (kept) expect([...distinct], declarations + code).toHaveLength(1);
  return kept;
}

const some = (...choices) => fc.constantFrom(...choices);
const key = some("a", "b", "c");
const property = fc.tuple(key, some(": ", "?: "), some("string", "string", "number", "{ a: 1 }", "1"));
const properties = fc
  .uniqueArray(property, { selector: ([name]) => name, maxLength: 2 })
  .map((all) => all.map((parts) => `${parts.join("")};`).join(" "));
const member = fc.oneof(
  { weight: 12, arbitrary: properties.map((own) => `Base & { ${own} }`) },
  { weight: 3, arbitrary: properties.map((own) => `{ ${own} }`) },
  { weight: 3, arbitrary: some("string[]", "Record<string, boolean>", "Record<string, string>", '"word"') },
);
const literal = fc
  .uniqueArray(fc.tuple(some("a", "b", "base", "other"), some('""', "1", "true", "true", "{ a: 2 }")), {
    selector: ([name]) => name,
    minLength: 1,
    maxLength: 2,
  })
  .map((all) => `{ ${all.map((parts) => parts.join(": ")).join(", ")} }`);
const FUNCTIONS = `
declare function plain(given?: A | B | C): void;
declare function generic<T extends A | B | C>(given?: T): void;
declare function many(given: 1): void; declare function many(given: 2): void; declare function many(given: 3): void;
declare function many<T extends A | B | C>(given: T): void;`;
const use = some("plain(#);", "generic(#);", "many(#);", "const given: A | B | C = #;", "(#) satisfies A | B | C;");

test("an error that is said to keep its place has it in every order of a union's members", SWEEP, () => {
  const runs = Number(process.env.SHUFFLES ?? 2) * 500;
  let kept = 0;
  fc.assert(
    fc.property(fc.tuple(member, member, member), literal, use, (members, given, form) => {
      const types = members.map((type, index) => `type ${"ABC"[index]} = ${type};`).join("\n");
      if (isKept(`interface Base { base: string }\n${types}${FUNCTIONS}\n`, form.replace("#", given))) kept++;
    }),
    { seed: SEED, numRuns: runs, endOnFailure: true },
  );
  expect(kept).toBeGreaterThan(runs / 20);
});

test.each([
  ["spread(...[[{ c: 1 }]]);", false],
  ["const other = [{ c: 1 }], wrong: A | B = 1;", true],
])("a literal that has no expected type, in %s", (code, kept) => {
  const types = "type A = 1[]; type B = { b?: 1 }[]; type C = 0;";
  expect(isKept(`${types} declare function spread(...given: (A | B)[]): void;`, code)).toBe(kept);
});

test.each([
  ['take(box("a"), 1);', false],
  ["take(empty(), 1);", true],
])("a call that is expected to return a union, in %s", (code, kept) => {
  const types = `interface Box<T> { get: () => T; set: (value: T) => void }
type A = Box<"a">; type B = Box<number>; type C = 0;
declare function box<T>(value: T): Box<T>; declare function empty<T>(): Box<T>;
declare function take(given: A | B, other: 2): void;`;
  expect(isKept(types, code)).toBe(kept);
});

test("NoInfer hides no union", () => {
  const types = `type NoInfer<T> = intrinsic;
type C = () => { a: 2; value: undefined };
type A = () => { b: 1; value: { y: string } }; type B = () => { a: 1 };
declare function second(given: NoInfer<A | B | C>): void;`;
  expect(isKept(types, "second((_) => ({ value: { x: 1, y: 1 } }));")).toBe(false);
});

test.each([
  ["whole<T extends { a: 1 }>(given: T): T", "whole(either);", true],
  ["whole<T extends { a: 1 }>(given?: T): T", "whole(either);", true],
  ["beside<T>(given: { a: 1 }, other: T): T", "beside(either, 1);", true],
  ["part<K extends string>(given: Record<K, 1>): K", 'part(either) === "a";', false],
  ["rest<K extends string>(...given: Record<K, 1>[]): K", 'rest(either) === "a";', false],
  ["second<K extends string>(first: K | 0, given: Record<K, 1>): K", 'second(...[0] as [0], either) === "a";', false],
  ["bound<K extends string>(this: void, given: Record<K, 1>, other?: K): K", 'bound(either) === "a";', false],
])("a union that is given to %s", (signature, call, kept) => {
  const types = [..."ABC"].map((name) => `interface ${name} { ${name.toLowerCase()}: 1 }`).join("\n");
  expect(isKept(`${types}\ndeclare const either: A | B | C;\ndeclare function ${signature};\n`, call)).toBe(kept);
});
