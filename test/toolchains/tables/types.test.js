// The comparison of types in process, on a classic checker.
import ts from "typescript-6.0";
import { expect, test, vi } from "vitest";
import { answerTypeQuestions, ClassicTypeReader } from "../../../src/toolchains/typescript/classic/classic-types.ts";
import { PRELUDE, programOf } from "./checker.js";
import { DIFFERENT, SAME, UNDECIDED } from "./type-rows.js";

/** The answer to each `[a, relation, b, more of the question]`. With `subject`, `a` is the code at a TYPE HERE. */
function ask(lines, onProgram = () => {}) {
  let text = PRELUDE;
  const questions = lines.map(([a, relation, b, { inside = "#", subject, ...more } = {}], index) => {
    const [before, after] = inside.split("#");
    const alias = text.length + `${before}type `.length;
    text += `${before}type Q${index} = [${subject ? b : [a, b]}];`;
    const place = subject && { subject: text.length };
    text += `${subject ? a : ""};${after}\n`;
    return { file: "/a.ts", relation, alias, forbidden: [[], []], ...place, ...more };
  });
  const program = programOf(text);
  onProgram(program);
  return answerTypeQuestions(ts, program, questions);
}

/** Runs `work` while some methods of the reader are replaced. Each replacement is given the original first. */
async function withReader(replacements, work) {
  const { prototype } = ClassicTypeReader;
  const originals = Object.fromEntries(Object.keys(replacements).map((name) => [name, prototype[name]]));
  for (const [name, replacement] of Object.entries(replacements))
    prototype[name] = function (...args) {
      return replacement.call(this, originals[name].bind(this), ...args);
    };
  return work().finally(() => Object.assign(prototype, originals));
}

function verdictOf(answer) {
  if (!answer?.message) return answer?.note ? "holds with a note" : "holds";
  return answer.isUndecided ? "undecided" : answer.message.includes("could not resolve") ? "unresolved" : "fails";
}

/** On the native compiler each read is a request. `mostReads` is today's number, so that no short cut is lost unnoticed. */
async function expectAll(verdict, lines, mostReads = Infinity) {
  let reads = 0;
  const counting = (original, ...args) => {
    reads++;
    return original(...args);
  };
  const methods = Object.getOwnPropertyNames(ClassicTypeReader.prototype).filter(
    (name) => name !== "constructor" && name !== "idOf",
  );
  const answers = await withReader(Object.fromEntries(methods.map((name) => [name, counting])), () => ask(lines));
  const wrong = lines.flatMap((line, index) =>
    verdictOf(answers[index]) === verdict ? [] : `${line.join(" ")}: ${answers[index]?.message ?? "holds"}`,
  );
  expect(wrong).toEqual([]);
  expect(reads).toBeLessThanOrEqual(mostReads);
}

const bothWays = (pairs, relation) =>
  pairs.flatMap(([a, b]) => [
    [a, relation, b],
    [b, relation, a],
  ]);

test("types that differ are not equal", () => expectAll("fails", bothWays(DIFFERENT, "equals"), 20508));
test("types that are the same are equal", () => expectAll("holds", bothWays(SAME, "equals"), 19282));
test("what cannot be told fails both ways", () =>
  expectAll(
    "undecided",
    [...bothWays(UNDECIDED, "equals"), ...bothWays(UNDECIDED, "not-equals"), ["L1<1>", "not-equals", "L2<1, 1>"]],
    6031,
  ));
test("a type that grows without end gets a note", () =>
  expectAll(
    "holds with a note",
    bothWays(
      [
        ["L1<1>", "L2<1, 1>"],
        ["Wide1<1>", "Wide2<1, 1>"],
        ["L1<1>", "Steady"],
        ["Maps<1, 1>", "MapsToo<1>"],
      ],
      "equals",
    ),
    29658,
  ));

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
  expectAll(
    "holds",
    [
      ["1", "not-equals", "2"],
      ["[L1<1>, 1]", "not-equals", "[L2<1, 1>, 2]"],
      ["Buried", "subtype", "Buried & { a: { b: { c: 1 } } }", { isSound: true }],
      ["({ a: 1, b: 2 })", "subtype", "{ a: number }", { subject: true, isSilenced: true }],
      ["{ a: 1 } & { b: 2 } & ThisType<1>", "matches", "{ a: 1; b: 2 } & ThisType<1>"],
      ["Partial<{ a: 1 }> & { b: 2 }", "matches", "{ a?: 1; b: 2 }"],
      ["Far", "equals", "Far"],
      ["Spends", "equals", "Spends"],
      ...bothWays(
        [
          ["ShowsOne", "ShowsTwo"],
          ["Flow<1>", "FlowToo<1>"],
          ["Shrinks<[1, 1, 1, 1, 1, 1]>", "ShrinksToo<[1, 1, 1, 1, 1, 1], 0>"],
          ["<T, N extends 1[]>() => Peel<T, N>", "<T, N extends 1[]>() => PeelToo<T, N>"],
        ],
        "equals",
      ),
      ["1", "not-subtype", "2"],
      ["1", "subtype", "number", { isSilenced: true }],
      ["1", "subtype", "unknown", { forbidden: [["any"], ["any"]] }],
      ["Buried", "subtype", "{ fine: 1 }"],
      ["Buried | 2", "subtype", "Buried | number"],
      ...bothWays([["({ a: 1 } & { b: 2 })[]", "{ a: 1; b: 2 }[]"]], "matches"),
      ["string & { a: 1 } & { b: 2 }", "matches", "string & { a: 1; b: 2 }"],
    ],
    9058,
  ));

test("each relation fails where it should", () =>
  expectAll(
    "fails",
    [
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
          ["{ a: 1 } & ThisType<1>", "{ a: 1 }"],
          ["{ a: 1 } & ThisType<1>", "{ a: 1 } & ThisType<2>"],
          ["<T>() => T & { a: 1 }", "<T>() => { a: 1 }"],
          ["<T>() => T & {}", "<T>() => T"],
          ["TwoOnes", "OneTwo"],
          ["<T>() => Record<T & string, 1> & { a: 1 }", "<T>() => { a: 1 }"],
        ],
        "matches",
      ),
    ],
    948,
  ));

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
  return expectAll(
    "unresolved",
    [
      ...[...broken, ...deeper].flatMap((type) => bothWays([[type, "2"]], "not-equals")),
      ...broken.map((type) => [type, "equals", type]),
      ["Buried", "subtype", "Buried & { a: { b: { c: 1 } } }"],
      ["<T>() => (T extends 1 ? Gone : 0)", "not-equals", "2"],
      ["Buried", "not-equals", "{ fine: 1; a: { b: { c: 1 } } }"],
      ...wanted.map((type) => ["Outer", "subtype", `{ inner: { a: ${type} } }`]),
      ...bothWays([["Buried", "{ fine: 1; a: { b: { c: 1 } } }"]], "subtype"),
    ],
    744,
  );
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
    "{ a: 1 } | { a: 1 } ~ { a: 2 }": undefined,
    "{ a: 1 } & { b: 1 } & { c: 1 } ~ { a: 1 } & { b: 2 }": undefined,
    "1[] ~ readonly 1[]": undefined,
    "<T = unknown>() => T ~ <T>() => T": "(type parameter 1): unknown, expected none",
    "(...all: readonly 1[]) => 1 ~ (...all: 1[]) => 1": "(rest parameter): readonly, expected not readonly",
    '{ "a[0]": 1 } ~ { "a[0]": 2 }': '["a[0]"]: 1, expected 2',
    "TwoOnes ~ OneTwo": "(base)<1>: 1, expected 2",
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

const KINDS = [
  "1",
  "{ a: 1 }",
  "1[]",
  "[1]",
  "[1?]",
  "1 | 2",
  "T",
  "T & U",
  "keyof T",
  "T[keyof T]",
  "Uppercase<T & string>",
  "NoInfer<T>",
  "(T extends 1 ? 1 : 0)",
  "{ [K in keyof T]: 1 }",
  "Tag<1>",
  "() => 1",
];

test("no kind of type equals another", () => {
  const pairs = KINDS.flatMap((a) =>
    KINDS.flatMap((b) => (a === b ? [] : [[`<T, U>() => ${a}`, "equals", `<T, U>() => ${b}`]])),
  );
  return expectAll("fails", pairs, 8169);
});

test("a type parameter that one side binds is not the one that the other side sees", () => {
  const scopes = [
    "function f<T>(a: T[] | 0): T { # }",
    "const f: <T>(a: T[] | 0) => T = (a) => { type T = Exclude<typeof a, 0>[number]; # };",
  ];
  const lines = scopes.flatMap((scope) =>
    [
      ...bothWays([["typeof f", "<U>(a: U[] | 0) => U"]], "equals"),
      ...bothWays([["typeof f", "<U>(a: T[] | 0) => U"]], "not-equals"),
    ].map((line) => [...line, { inside: `{ ${scope} }`, isSound: true }]),
  );
  const nested = { inside: "{ function f<T>(a: { v: T }): void { function g<U>(b: { v: T }): void { # } } }" };
  const direct = { inside: "{ function f<T>(a: T, b: T | 0): void { # } }" };
  return expectAll(
    "holds",
    [
      ...lines,
      ["[typeof a, typeof f]", "not-equals", "[typeof b, typeof g]", nested],
      ["[typeof f, typeof a]", "not-equals", "[<U>(a: { v: U }) => void, { v: 1 }]", nested],
      ...["<U>(a: T, b: U | 0) => void", "<U>(a: U, b: T | 0) => void"].flatMap((type) =>
        bothWays([["typeof f", type]], "not-equals").map((line) => [...line, direct]),
      ),
    ],
    892,
  );
});

test("where a mapped type does not show whose modifiers it keeps, its template may", () => {
  // The native compiler gives the source only as it was declared.
  async function mappedOf(original, type) {
    const mapped = await original(type);
    const declared = this.checker.getTypeFromTypeNode(type.declaration);
    await this.shapeOf(declared);
    const details = async () => {
      const [own, { source, template }] = [await mapped.details(), await (await original(declared)).details()];
      return declared === type || own.source === "none"
        ? own
        : { ...own, source: "unknown", declared: { source, template } };
    };
    return { ...mapped, details };
  }
  const written = "<T, K extends keyof T>() => { [P in K]: T[P] }";
  return withReader({ mappedOf }, async () => {
    const same = [
      ["<T>() => Rest<T>", '<T>() => { [K in keyof Omit<T, "a">]: T[K] }'],
      ["<T, K extends keyof T>() => Pick<T, K>", written],
      ["<T, K extends keyof T>() => Keeps<T, K>", "<U, K extends keyof U>() => Keeps<U, K>"],
    ];
    await expectAll("holds", bothWays(same, "equals"), 554);
    const untold = [
      ["<T>() => Rest<T>", "<T>() => Needed<T>"],
      ['<K extends "a">() => Keeps<{ a?: 1 }, K>', '<K extends "a">() => Keeps<{ a: 1 }, K>'],
      ['<K extends "a">() => Keeps<{ a?: 1 }, K>', '<K extends "a">() => Record<K, 1>'],
    ];
    await expectAll("undecided", bothWays(untold, "equals"), 654);
  });
});

test("a part that the reader has no rule for equals only itself, and is named", async () => {
  const shapeOf = async (original, type) =>
    type.aliasSymbol?.name === "PlainPair" ? { kind: "unknown" } : original(type);
  async function mappedOf(original, type) {
    const mapped = await original(type);
    const details = async () => ({ ...(await mapped.details()), ...(type.aliasSymbol && { template: undefined }) });
    return { ...mapped, details };
  }
  await withReader({ shapeOf, mappedOf }, async () => {
    const answers = await ask(bothWays([["PlainPair", "PlainTwin"]], "not-equals"));
    expect(answers.map(({ message }) => message.split(": ")[1])).toEqual(
      Array(2).fill("the compiler does not show all of 'PlainPair'."),
    );
    await expectAll("holds", [
      ["[PlainPair]", "equals", "[PlainPair]"],
      ["PlainPair | { a: 1 }", "equals", "{ a: 1 } | PlainPair"],
    ]);
    await expectAll("undecided", bothWays([["<T>() => Partial<T>", "<T>() => { [K in keyof T]?: T[K] }"]], "equals"));
  });
});

test("each kind of objection has its own words", async () => {
  const many = UNDECIDED.find(([a]) => a.includes("infer E"));
  const [here, long] = [{ subject: true }, `"${"a".repeat(398)}"`];
  const answers = await ask([
    ["any", "subtype", "1", { forbidden: [["any"], []] }],
    ["1", "subtype", "any", { forbidden: [[], ["any"]] }],
    ["", "equals", "1", here],
    ["low", "equals", "", here],
    ["low", "equals", "1", here],
    ["1", "equals", "2"],
    [long, "equals", long.replace("a", "bb")],
    [many[0], "not-equals", many[1]],
    [UNDECIDED[0][0], "not-equals", UNDECIDED[0][1]],
  ]);
  expect(answers.slice(0, 6)).toEqual([
    { message: "The first type comes to 'any', which proves little. Under --strict it must be written so." },
    { message: "The second type comes to 'any', which proves little. Under --strict it must be written so." },
    { message: "No name or expression starts here." },
    { message: `The type here is '"low"'.`, inferred: '"low"' },
    { message: `Type '"low"' does not equal '1'.`, inferred: '"low"' },
    { message: "Type '1' does not equal '2'." },
  ]);
  expect(answers[6].message.split("\n")[0]).toBe(`Type '${long}' does not equal '"bb${"a".repeat(397)}…'.`);
  expect(answers.slice(7).map(({ message }) => /too many infers|does not show all/.exec(message)[0])).toEqual([
    "too many infers",
    "does not show all",
  ]);
});
