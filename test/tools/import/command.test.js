import { expect, test } from "vitest";
import { NATIVE, outcomes, project, SWEEP, TS60 } from "../../helpers.js";

const LIB = `export const half = (n: number) => n / 2;
export const first = <T>(items: T[]): T => items[0]!;
export const later = async (text: string, times?: number) => text.length * (times ?? 1);
/** @deprecated */
export const old = 1;
export const api = {
  /** @deprecated */
  old: { size: 1 },
};
`;
const USE = 'import { api, first, half, later, old } from "./lib.js";\n';
const HELPERS =
  "type Expect<T extends true> = T;\ntype Equal<X, Y> = (<T>() => T extends X ? 1 : 2) extends <T>() => T extends Y ? 1 : 2 ? true : false;\n";

/** For each tool: its import, then pairs of an assertion that holds and one like it that does not. */
const TOOLS = {
  tsd: [
    'import { expectAssignable, expectDeprecated, expectError, expectNotAssignable, expectNotDeprecated, expectNotType, expectType } from "tsd";',
    ["expectType<number>(half(1));", "expectType<number | string>(half(1));"],
    ["expectType<number>(first([1]));", "expectType<number>(first<any>([]));"],
    ['expectType<{ a: "b" }>({ a: "b" });', 'expectType<{ a: "b"; c?: 1 }>({ a: "b" } as { a: "b" });'],
    ["expectNotType<string>(half(1));", "expectNotType<number>(half(1));"],
    ["expectAssignable<{ a: 1 }>({ a: 1 });", "expectAssignable<string>(half(1));"],
    ["const type = 1;\nexpectAssignable<1>(type);", "const namespace = 1;\nexpectAssignable<{ a: 1 }>(namespace);"],
    ["expectNotAssignable<{ a: 1 }>({ a: 1, b: 2 });", "expectNotAssignable<{ a: number }>({ a: 1 });"],
    ['expectError(half("1"));', "expectError(half(1));"],
    ["expectError(half());", "expectError(hlaf(1));"],
    ["expectDeprecated(api.old);", "expectDeprecated(api.old.size);"],
    ["expectNotDeprecated(half);", "expectNotDeprecated(old);"],
    ["// @ts-expect-error\nexpectType<string>(half(1));", "// @ts-expect-error\nexpectType<number>(half(1));"],
  ],
  "expect-type": [
    'import { expectTypeOf } from "expect-type";',
    ["expectTypeOf(1).toEqualTypeOf<number>();", "expectTypeOf(1).toEqualTypeOf<1>();"],
    ["expectTypeOf(half).returns.toBeNumber();", "expectTypeOf(first<any>).returns.toBeNumber();"],
    ["expectTypeOf(later).returns.resolves.toBeNumber();", "expectTypeOf(half).returns.resolves.toBeNumber();"],
    ["expectTypeOf(later).parameter(0).toBeString();", "expectTypeOf(later).parameter(1).toBeNumber();"],
    ["expectTypeOf<1>().toExtend<number>();", "expectTypeOf<never>().toExtend<number>();"],
    ["expectTypeOf<1>().not.toEqualTypeOf<2>();", "expectTypeOf<1>().not.toEqualTypeOf<1>();"],
    ["expectTypeOf(half).toBeCallableWith(1);", 'expectTypeOf(half).toBeCallableWith("1");'],
    ["// @ts-expect-error\nexpectTypeOf(1).toBeString();", "// @ts-expect-error\nexpectTypeOf(1).toBeNumber();"],
  ],
  tstyche: [
    'import { expect } from "tstyche";',
    ["expect(half(1)).type.toBe<number>();", "expect(half(1)).type.toBe<1>();"],
    ["expect<1>().type.toBeAssignableTo<number>();", "expect<number>().type.toBeAssignableTo<1>();"],
    ['expect(half).type.not.toBeCallableWith("1");', "expect(half).type.not.toBeCallableWith(1);"],
    ['expect(half("1")).type.toRaiseError(2345);', 'expect(half("1")).type.toRaiseError(2322);'],
  ],
  helpers: [
    HELPERS,
    ["type _ = Expect<Equal<ReturnType<typeof half>, number>>;", "type _ = Expect<Equal<any, number>>;"],
    ['// @ts-expect-error\nhalf("1");', "// @ts-expect-error\nhalf(1);"],
  ],
};

test("under each tool, what holds passes, and what is red stays red", async () => {
  const originals = Object.entries(TOOLS).map(([tool, [head, ...pairs]]) => {
    const tests = pairs.flat().map((code, index) => `test("${index}", () => {\n${code.replace(/^/gm, "  ")}\n});\n`);
    return [`${tool}.test-d.ts`, `${head}\n${USE}\n${tests.join("\n")}`];
  });
  const { run, report, read } = project(
    { "lib.ts": LIB, ...Object.fromEntries(originals) },
    { packages: ["expect-type"] },
  );
  const { status, stdout } = await run("import", ...originals.map(([name]) => name));
  expect(status).toBe(1);
  const { cases, errors, summary } = await report();
  expect(errors).toEqual([]);
  // Its own summary has taken results over from the drafts, which are checked leniently.
  expect(stdout).toContain(`passed: ${summary.passed}\nfailed: ${summary.failed}\n`);
  for (const [tool, [, ...pairs]] of Object.entries(TOOLS)) {
    const suite = `${tool}.testsuite`;
    expect(stdout.replace(/\d+/g, "N")).toContain(
      `${tool}.test-d.ts → ${suite}: N translated, N left, N refused. It does not pass.`,
    );
    const seen = cases
      .filter(({ file }) => file === suite)
      .map(({ title, outcome }) => [pairs.flat()[title], outcome === "passed"]);
    expect(seen, read(suite)).toEqual(
      pairs.flatMap(([holds, fails]) => [
        [holds, true],
        [fails, false],
      ]),
    );
  }
  for (const [name, original] of originals) expect(read(name)).toBe(original);
});

test("tests become titled cases that read as written, and those that ran still run", async () => {
  const { run, read, report, write } = project(
    {
      "lib.ts": LIB,
      "a.test.ts": `import { describe, expect, expectTypeOf, it } from "vitest";
import { half } from "./lib.js";

// Shared by all.
const four = 4;

describe("half", () => {
  it("halves", () => {
    expect(half(four)).toBe(2);
    expectTypeOf(half(four)).toEqualTypeOf<number>();
    expectTypeOf(half).returns.toBeNumber(); // never a string
  });

  it("takes numbers", () => {
    // @ts-expect-error no text
    half("4");
  });
});
`,
      "a.test-d.ts": 'import { expectType } from "tsd";\nexpectType<1>(1);\n',
    },
    { packages: ["vitest"] },
  );
  const { status, stdout } = await run("import", "a.test.ts", "a.test-d.ts");
  expect(status, stdout).toBe(0);
  expect(read("a.testsuite")).toBe(`/// GLOBAL
import { expect, expectTypeOf } from "vitest";
import { half } from "./lib.js";

// Shared by all.
const four = 4;

/// PASS "half > halves"
  expect(half(four)).toBe(2);
  /* /// TYPE HERE number */ half(four);
  expectTypeOf(half).returns.toBeNumber(); // never a string

/// PASS "half > takes numbers"
  // @ts-expect-error no text
  half("4");
`);
  expect(read("a.types.testsuite")).toContain("/// TYPE 1 EQUALS 1");
  write("lib.ts", LIB.replace("n / 2", "n / 4"));
  expect(outcomes(await report("a.testsuite"))).toEqual(["failed", "passed"]);
});

test("what can be neither translated nor left fails its case with the reason, even after --update", async () => {
  const { run, check } = project({
    "a.test-d.ts": 'import { expectDocCommentIncludes } from "tsd";\nexpectDocCommentIncludes<"a">(1);\n',
  });
  const { status, stdout } = await run("import", "a.test-d.ts");
  expect(status).toBe(1);
  expect(stdout).toContain("0 translated, 0 left, 1 refused");
  expect(stdout).toContain("a.test-d.ts:2: expectDocCommentIncludes has no translation");
  expect(stdout).toContain("Not imported: expectDocCommentIncludes has no translation.");
  expect(stdout).not.toContain("is not a subtype");
  expect((await check("--update", "--force")).status).toBe(1);
});

test("bad usage writes nothing, and no suite is overwritten", async () => {
  const text = 'import { expectType } from "tsd";\nexpectType<1>(1);\n';
  const { run, read, list } = project({ "a.test-d.ts": text, "b.test-d.ts": text, "b.testsuite": "mine" });
  for (const args of [[], ["nope.test-d.ts"], ["b.testsuite"], ["a.test-d.ts", "b.test-d.ts"]])
    expect((await run("import", ...args)).status).toBe(3);
  expect([list("."), read("b.testsuite")]).toEqual([["a.test-d.ts", "b.test-d.ts", "b.testsuite"], "mine"]);
});

test("a call that reaches tsd by another way than its import is refused, and not copied as plain code", async () => {
  const declared = "export declare const expectType: <T>(value: T) => void;";
  const heads = {
    alias: 'import { same as expectType } from "./again.js";',
    deep: 'import { expectType } from "tsd/dist/index.js";',
    dynamic: 'export const { expectType } = await import("tsd");',
    star: 'import * as all from "./again.js";\nconst { expectType } = all;',
  };
  const { run, report } = project({
    "node_modules/tsd/index.d.ts": declared,
    "node_modules/tsd/dist/index.d.ts": declared,
    "again.ts": 'import { expectType } from "tsd";\nexport * from "tsd";\nexport const same = expectType;',
    ...Object.fromEntries(
      Object.entries(heads).map(([name, head]) => [`${name}.test-d.ts`, `${head}\nexpectType<1 | 2>(1);\n`]),
    ),
  });
  const { status, stdout } = await run("import", ".");
  expect([status, stdout]).toEqual([1, expect.stringContaining("In 4 files: 0 translated, 0 left, 4 refused")]);
  expect(outcomes(await report())).toEqual(["failed", "failed", "failed", "failed"]);
});

test("a helper's assertions of tsd, and TSTyche's fixme and template, are not lost", SWEEP, async () => {
  const files = {
    "node_modules/tsd/index.d.ts": "export declare const expectType: <T>(value: T) => void;",
    "again.ts": 'export { expectType } from "tsd";\nexport const expectLittle = 1;',
    // tsd finds this too wide.
    "helper.ts": 'import { expectType } from "./again.js";\nexport const check = () => expectType<1 | 2>(1 as const);',
    "between.ts": 'export * from "./helper.js";',
    "a.test-d.ts": '\nimport { check } from "./between.js";\ncheck();\n',
    "b.test-d.ts": 'import { expectType } from "./again.js";\nexpectType<string>("// @tstyche fixme" as string);\n',
    "c.tst.ts": 'import { expect } from "tstyche";\n// @tstyche fixme\nexpect<1>().type.toBe<1>();\n',
    "d.tst.ts": '// @tstyche template\nexport default "expect<1>().type.toBe<2>();";\n',
  };
  const { run, report } = project(files);
  const { stdout } = await run("import", ".");
  expect(stdout).toMatch(/a.test-d.ts:2.*helper.ts has assertions of tsd/);
  const failed = async (made) =>
    (await made()).cases.filter(({ outcome }) => outcome !== "passed").map(({ file }) => file);
  expect(await failed(report)).toEqual(["a.testsuite", "c.testsuite", "d.testsuite"]);
  const both = project(files);
  await both.run("import", "a.test-d.ts", "helper.ts");
  expect(await failed(both.report)).toEqual(["helper.testsuite"]);
});

test("nor are those of a helper that has them under another name, or is only referred to", async () => {
  const { run, report } = project({
    "again.ts": 'export { expectType as same } from "tsd";',
    "helper.ts": 'import { same } from "./again.js";\nexport const check = () => same<1 | 2>(1 as const);',
    "node_modules/tsd/index.d.ts": "export declare const expectType: <T>(value: T) => void;",
    "a.test-d.ts": 'import { check } from "./helper.js";\ncheck();\n',
    "b.test-d.ts": '/// <reference path="./helper.ts" />\nexport const b = 1;\n',
  });
  const { stdout } = await run("import", ".");
  expect(stdout.match(/^ +\w.test-d.ts:1: helper.ts has assertions/gm)).toHaveLength(2);
  const failed = (await report()).cases.filter(({ outcome }) => outcome !== "passed");
  expect(failed.map(({ file }) => file)).toEqual(["a.testsuite", "b.testsuite"]);
});

test("Jest's expect, as a global or from @jest/globals, is imported from its own package", async () => {
  const tests = 'test("holds", () => { expect(1).toBe(1); });\ntest("does not", () => { expect(1).toBe(2); });\n';
  const { run, read, report } = project({
    "package.json": { type: "module" },
    "node_modules/jest/package.json": {},
    "node_modules/expect/index.d.ts": "export function expect(a: number): { toBe(b: number): void };",
    "node_modules/expect/index.js": 'exports.expect = (a) => ({ toBe(b) { if (a !== b) throw new Error("no"); } });',
    "a.test.ts": tests,
    "b.test.ts": `import { expect, test } from "@jest/globals";\n${tests}`,
  });
  expect((await run("import", "a.test.ts", "b.test.ts")).stdout).toContain("passed: 2\nfailed: 2\n");
  for (const name of ["a", "b"]) expect(read(`${name}.testsuite`)).toContain('import { expect } from "expect";');
  const { cases } = await report();
  expect(cases.map(({ problems }) => problems[0]?.kind)).toEqual([undefined, "exception", undefined, "exception"]);
});

test("a count of assertions is refused, though expect comes from its own package", async () => {
  const counting = 'test("counts", () => { expect.assertions(2); });\n';
  const { run } = project({
    "node_modules/expect/index.d.ts": "export const expect: { assertions(n: number): void }; export default expect;",
    "node_modules/expect/index.js": "module.exports = { assertions() {} }; module.exports.expect = module.exports;",
    "a.test.ts": `import { expect } from "expect";\n${counting}`,
    "b.test.ts": `import expect from "expect";\n${counting}`,
  });
  const { status, stdout } = await run("import", "a.test.ts", "b.test.ts");
  expect([status, stdout.match(/\.test\.ts:2: expect\.assertions needs its own test runner/g)?.length]).toEqual([1, 2]);
});

test("assertions in comments are translated or refused, and a file without any is named", async () => {
  const half = "const half = (n: number) => n / 2;\n";
  const comments = (type) => ({
    [`behind-${type}.test-d.ts`]: `${half}const n = half(1); // $ExpectType ${type}\n`,
    [`above-${type}.test-d.ts`]: `${half}// $ExpectType ${type}\nhalf(1);\n`,
    [`caret-${type}.test-d.ts`]: `${half}const n = half(1);\n//    ^? const n: ${type}\n  n.toFixed();\n//^? ${type}\n`,
  });
  const { run, report } = project({
    ...comments("number"),
    ...comments("string"),
    "error.test-d.ts": `${half}half(1); // $ExpectError\nhalf(2); //~ ERROR no\n`,
    "jest.test.ts": 'test("a", () => { jest.fn(); });\n',
    "none.test-d.ts": half,
    "other-format.test-d.cts": `${half}half(1); // $ExpectType number\n`,
    "skipped.test.ts": `${HELPERS}test.skip("a", () => {\n  type _ = Expect<Equal<1, 2>>;\n});\n`,
  });
  const { stdout } = await run("import", ".");
  expect(stdout).toContain("In 11 files: 9 translated, 1 left, 4 refused");
  expect(stdout.match(/\S+(?=: no assertion was found)/g)).toEqual(["none.test-d.ts"]);
  expect(stdout).toContain("other-format.test-d.cts:1: a case has another module format");
  const passed = (await report()).cases.filter(({ outcome, file }) => outcome === "passed" && !file.includes("format"));
  expect(passed.map(({ file }) => file.split(".")[0])).toEqual([
    "above-number",
    "behind-number",
    "caret-number",
    "none",
  ]);
});

test("a long file is cut, and a declaration goes to GLOBAL only if it means the same there", async () => {
  const { run, read } = project({
    "a.test-d.ts": `import { expectType } from "tsd";
const shared = [1];
expectType<number[]>(shared);

// Narrowed
const either: string | number = "a";
expectType<number[]>(shared);

// Still narrowed
expectType<string>(either);
${"expectType<1>(1);\n".repeat(15)}
expectType<number[]>(shared);
`,
    "node_modules/@types/extra/index.d.ts": "declare const extra: Disposable;",
    "node_modules/@types/idle/index.d.ts": "declare const idle: 1;",
    "b.test-d.ts":
      'import { expectType } from "tsd";\nexpectType<Disposable>(extra);\nexpectType<string>(document.title);\n',
  });
  const { status, stdout } = await run("import", ".");
  expect(status, stdout).toBe(0);
  expect(["a", "b"].map((name) => /--types (\S+)/.exec(read(`${name}.testsuite`))?.[1])).toEqual([undefined, "extra"]);
  expect(stdout).toMatch(/In 2 files: .*passed: /s);
  expect(read("a.testsuite")).toContain("/// GLOBAL\nconst shared = [1];\n\n");
  expect(read("a.testsuite").match(/(?<=PASS ").*(?=")/g)).toEqual([
    "a.test-d.ts, from line 2",
    "Narrowed",
    "a.test-d.ts, from line 27",
  ]);
});

test("markers hold on the project's compiler and on the bundled one", SWEEP, async () => {
  const { run, read, report, link } = project({
    "a.test-d.ts": `import { expectError } from "tsd";
declare function open(a: string, b: { x: 1 }): void;
declare function open(a: number, b: { y: 1 }): void;
expectError(open("a", { y: 1 }));
expectError(
  open(
    "a",
    { y: 1 },
  ),
);
`,
  });
  link("node_modules/typescript", TS60);
  expect((await run("import", ".")).status).toBe(0);
  expect(read("a.testsuite")).toMatch(/^\/\/\/ FAIL HERE TS2769$[\s\S]*IF typescript <7/m);
  expect(outcomes(await report("--typescript", TS60, "--typescript", NATIVE))).toEqual(["passed", "passed"]);
});

test("a CommonJS project can import vitest, expect.fail works, and a skipped test is still compiled", async () => {
  const { run, report } = project(
    {
      "package.json": {},
      "tsconfig.json": {
        compilerOptions: {
          module: "commonjs",
          strict: true,
          skipLibCheck: true,
          target: "es2022",
          lib: ["es2022"],
          types: [],
        },
      },
      "lib.ts": LIB,
      "a.test.ts": `import { expect, test } from "vitest";
import { half } from "./lib";
test("green", () => { if (half(4) !== 2) expect.fail("no"); });
test("red", () => { if (half(4) === 2) expect.fail("it fails"); });
test.skip("sound", () => { expect(half(4)).toMatchSnapshot(); expect.fail("it ran"); });
test.skip("ill-typed", () => { half("4"); });
test.skip.each(String(1).split(""))("untranslated", () => { half("4"); });
test.todo("later");
`,
    },
    { packages: ["vitest"] },
  );
  expect((await run("import", "a.test.ts", "--timeout", "60")).status).toBe(1);
  const { cases } = await report("--timeout", "60");
  expect(cases.map(({ outcome }) => outcome).join(" ")).toBe("passed failed passed failed failed skipped");
  expect([cases[1], cases[3]].map(({ problems }) => problems[0].message)).toEqual([
    expect.stringContaining("it fails"),
    expect.stringContaining("TS2345"),
  ]);
});

test("a vitest that no case can import is named once, and nothing is written", async () => {
  const { run, list } = project({
    "package.json": { type: "module" },
    "node_modules/vitest/package.json": { name: "vitest", version: "3.2.4", type: "module" },
    "node_modules/vitest/index.js":
      'export let expect;\nthrow new Error("Vitest failed to access its internal state.");',
    "node_modules/vitest/index.d.ts": "export const expect: any, test: any;",
    "a.test.ts": 'import { expect, test } from "vitest";\ntest("a", () => expect(1).toBe(1));\n',
  });
  expect(await run("import", "a.test.ts")).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/Nothing was written.*internal state.*vitest 4/s),
  });
  expect(list(".")).not.toContain("a.testsuite");
});

test("a test of vitest outside the tsconfig.json may leave the extensions off its imports", async () => {
  const { run } = project({
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions: { module: "nodenext", lib: ["es2022"], types: [] }, include: ["lib.ts"] },
    "lib.ts": LIB,
    "a.test.ts": 'import { test } from "vitest";\nimport { half } from "./lib";\ntest("a", () => { half(4); });\n',
  });
  expect(await run("import", "a.test.ts", "--timeout", "60")).toMatchObject({ status: 0 });
});

test("the closing check heeds the keys that the next check will", async () => {
  const { run } = project({
    "failhere.json": { strict: true },
    "a.test-d.ts": 'import { expectType } from "tsd";\n// TYPE 1 EQUALS 2\nexpectType<1>(1 as const);\n',
  });
  expect([(await run("import", ".")).status, (await run("check")).status]).toEqual([1, 1]);
});
