// The comparison of types in process, on a classic checker.
import ts from "typescript-6.0";
import { expect, test, vi } from "vitest";
import { answerTypeQuestions } from "../../../src/toolchains/typescript/classic/classic-types.ts";
import { DECLARATIONS, DIFFERENT, OPTIONS, SAME, UNDECIDED } from "./type-rows.js";

const BROKEN = `
declare class Api { sound: 1; gone: Gone; }
interface Far { a: { b: { c: Gone } }; list: Gone[]; call(a: Gone): 1; result(): Gone; all: { [key: string]: Gone }; fine: 1 }
interface Buried { fine: 1; a: { b: { c: Gone } } }
interface Outer { inner: { a: Far } }
type L1<T> = { n: L1<[T]> };
type L2<T, X> = { n: L2<[T], X> };
interface RingA { link: LinkA; tail: 1 }
interface RingB { link: LinkB; tail: 2 }
interface LinkA { ring: RingA }
interface LinkB { ring: RingB }
type JoinedPair = { a: 1 } & { b: 2 };
type PlainPair = { a: 1; b: 2 };
type PlainTwin = { a: 1; b: 2 };`;

const compilerOptions = { ...OPTIONS, lib: ["lib.es5.d.ts"], target: ts.ScriptTarget.ES2022, types: [] };
const host = ts.createCompilerHost(compilerOptions);
const libraries = new Map();

/** The answer to each `[a, relation, b, more of the question]`. */
function ask(lines, onProgram = () => {}) {
  let text = `${DECLARATIONS}${BROKEN}\nexport {};\n`;
  const questions = lines.map(([a, relation, b, more], index) => {
    const alias = text.length + "type ".length;
    text += `type Q${index} = [${a}, ${b}];\n`;
    return { file: "/a.ts", relation, alias, forbidden: [[], []], ...more };
  });
  const getSourceFile = (name, how) => {
    if (name === "/a.ts") return ts.createSourceFile(name, text, how);
    return libraries.get(name) ?? libraries.set(name, host.getSourceFile(name, how)).get(name);
  };
  const program = ts.createProgram(["/a.ts"], compilerOptions, { ...host, getSourceFile });
  onProgram(program);
  return answerTypeQuestions(ts, program, questions);
}

function verdictOf(answer) {
  if (!answer?.message) return answer?.note ? "holds with a note" : "holds";
  return answer.isUndecided ? "undecided" : answer.message.includes("could not resolve") ? "unresolved" : "fails";
}

async function expectAll(verdict, lines) {
  const answers = await ask(lines);
  const wrong = lines.flatMap((line, index) =>
    verdictOf(answers[index]) === verdict ? [] : `${line.join(" ")}: ${answers[index]?.message ?? "holds"}`,
  );
  expect(wrong).toEqual([]);
}

const bothWays = (pairs, relation) =>
  pairs.flatMap(([a, b]) => [
    [a, relation, b],
    [b, relation, a],
  ]);

test("types that differ are not equal", () => expectAll("fails", bothWays(DIFFERENT, "equals")));
test("types that are the same are equal", () => expectAll("holds", bothWays(SAME, "equals")));
test("what cannot be told fails both ways", () =>
  expectAll("undecided", [
    ...bothWays(UNDECIDED, "equals"),
    ...bothWays(UNDECIDED, "not-equals"),
    ["L1<1>", "not-equals", "L2<1, 1>"],
  ]));
test("a type that grows without end gets a note", () =>
  expectAll("holds with a note", [["L1<1>", "equals", "L2<1, 1>"]]));

test("what one line has proved is not walked again", async () => {
  const walks = async (times) => {
    let spy;
    const lines = Array.from({ length: times }, (_, n) => [
      `[PlainPair, ${n}]`,
      "equals",
      `[PlainTwin, ${n}]`,
      { isSound: true },
    ]);
    const answers = await ask(lines, (program) => {
      spy = vi.spyOn(program.getTypeChecker(), "getPropertiesOfType");
    });
    expect(answers).toEqual(lines.map(() => null));
    return spy.mock.calls.length;
  };
  const once = await walks(1);
  expect(once).toBeGreaterThan(0);
  expect(await walks(5)).toBe(once);
});

test("copies of an alias that waits are compared once, however many instances there are", async () => {
  const branchesRead = async (instances) => {
    let spy;
    const results = (alias) => Array.from({ length: instances }, (_, n) => `${alias}<T[${n}]>`);
    const [a, b] = ["Rev1", "Rev2"].map((alias) => `<T extends 1[][]>() => [${results(alias)}]`);
    const answers = await ask([[a, "equals", b, { isSound: true }]], (program) => {
      spy = vi.spyOn(program.getTypeChecker(), "typeToTypeNode");
    });
    expect(answers).toEqual([null]);
    return spy.mock.calls.length;
  };
  const once = await branchesRead(1);
  expect(once).toBeGreaterThan(0);
  expect(await branchesRead(5)).toBe(once);
});

test("what one line has only assumed, matched or followed in part does not help the next", async () => {
  const answers = await ask([
    ["RingA", "equals", "RingB"],
    ["LinkA", "equals", "LinkB"],
    ["JoinedPair", "matches", "PlainPair"],
    ["JoinedPair", "equals", "PlainPair"],
    ["L1<1>", "equals", "L2<1, 1>"],
    ["L1<1>", "equals", "L2<1, 1>"],
  ]);
  const noted = "holds with a note";
  expect(answers.map(verdictOf)).toEqual(["fails", "fails", "holds", "fails", noted, noted]);
});

test("each relation holds where it should", () =>
  expectAll("holds", [
    ["1", "not-equals", "2"],
    ["1", "not-subtype", "2"],
    ["1", "subtype", "number", { isSilenced: true }],
    ["1", "subtype", "unknown", { forbidden: [["any"], ["any"]] }],
    ["Buried", "subtype", "{ fine: 1 }"],
    ["Buried | 2", "subtype", "Buried | number"],
    ...bothWays([["({ a: 1 } & { b: 2 })[]", "{ a: 1; b: 2 }[]"]], "matches"),
    ["string & { a: 1 } & { b: 2 }", "matches", "string & { a: 1; b: 2 }"],
  ]));

test("each relation fails where it should", () =>
  expectAll("fails", [
    ["1", "not-equals", "1"],
    ["1", "not-subtype", "number"],
    ["1", "subtype", "2", { isSilenced: true }],
    ["any", "subtype", "1", { forbidden: [["any"], []] }],
    ["1", "not-subtype", "never", { forbidden: [[], ["never"]] }],
    ...bothWays(
      [
        ["{ a: 1 } & { b: 2 }", "{ a: 1; b: 3 }"],
        ["string & { a: 1 }", "string"],
        ["string & { a: 1 }", "string & { a: 2 }"],
        ["string & { a: 1 }", "number & { a: 1 }"],
        ["string & {}", "{}"],
        ["<T>() => Record<T & string, 1> & { a: 1 }", "<T>() => { a: 1 }"],
      ],
      "matches",
    ),
  ]));

test("nothing holds of a type that could not be resolved", () => {
  const broken = ["Gone", "[Gone]", "Gone[]", "{ a: Gone }", "() => Gone", "(a: Gone) => 1", "{ [key: string]: Gone }"];
  const deeper = ["1 | { a: Gone }", "Tag<Gone>", "Api", "{ a: { b: { c: { d: { e: { f: Gone } } } } } }"];
  const wanted = [
    "{ list: 1[] }",
    "{ list: [1] | 2 }",
    "{ call(a: 1): 1 }",
    "{ result(): 1 }",
    "{ all: Record<string, 1> }",
  ];
  return expectAll("unresolved", [
    ...[...broken, ...deeper].flatMap((type) => bothWays([[type, "2"]], "not-equals")),
    ...broken.map((type) => [type, "equals", type]),
    ["Buried", "subtype", "Buried & { a: { b: { c: 1 } } }"],
    ["<T>() => (T extends 1 ? Gone : 0)", "not-equals", "2"],
    ["Buried", "not-equals", "{ fine: 1; a: { b: { c: 1 } } }"],
    ...wanted.map((type) => ["Outer", "subtype", `{ inner: { a: ${type} } }`]),
    ...bothWays([["Buried", "{ fine: 1; a: { b: { c: 1 } } }"]], "subtype"),
  ]);
});

test("a failure names the place of the first difference", async () => {
  const details = {
    "{ user: { id: 1 } } ~ { user: { id: 2 } }": ".user.id: 1, expected 2",
    '{ "a b": 1[] } ~ { "a b": 2[] }': '["a b"][number]: 1, expected 2',
    "{ [first]: 1 } ~ { [first]: 2 }": "[first]: 1, expected 2",
    "{ a: 1 } ~ {}": ".a: 1, expected no such property",
    "{} ~ { a: 1 }": ".a: missing, expected 1",
    "{ a?: 1 } ~ { a: 1 }": ".a: optional, expected not optional",
    "{ a: 1 } ~ { readonly a: 1 }": ".a: not readonly, expected readonly",
    "Metres ~ Feet": ".unit: private, expected that of another class",
    "Guarded ~ { unit: any }": ".unit: protected, expected public",
    "{ [Level.Low]: 1 } ~ { low: 1 }": ".low: the key Level.Low, expected a plain key",
    "Compares ~ ComparesNamed": ".same: one side has `this` where the other names a type",
    "Called ~ CalledNamed": "(): one side has `this` where the other names a type",
    "Tag<1> ~ Tag<2>": "<0>: 1, expected 2",
    "{ a: 1 } | 2 ~ { a: 2 } | 2": ".a: 1, expected 2",
    "{ a: 1 } & { b: 1 } ~ { a: 1 } & { b: 2 }": ".b: 1, expected 2",
    "(a: 1) => 1 ~ (a: 2) => 1": "(parameter 1): 1, expected 2",
    "() => 1 ~ (this: 1) => 1": "(this): none, expected 1",
    "<T extends 1>() => 1 ~ <T>() => 1": "(type parameter 1): 1, expected none",
    "{ (): 1; (a: 1): 1 } ~ { (): 1; (a: 1): 2 }": "(overload 2, result): 1, expected 2",
    "W<1> ~ 2": "{ a: 1; }, expected 2",
    "1 ~ 2": undefined,
    "1[] ~ { a: 1 }": undefined,
    "{ a: 1 } ~ 1[]": undefined,
    "1 | 2 ~ 1 | 3": undefined,
    "{ a: 1 } | { b: 1 } ~ { a: 2 } | { b: 2 }": undefined,
  };
  const pairs = Object.keys(details);
  const answers = await ask(pairs.map((pair) => pair.split(" ~ ").toSpliced(1, 0, "equals")));
  const found = answers.map(({ message }, index) => [pairs[index], message.split("\n  ")[1]]);
  expect(Object.fromEntries(found)).toEqual(details);
});
