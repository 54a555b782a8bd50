import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  NATIVE,
  onCompilers,
  outcomes,
  PROCESS,
  project,
  SEED,
  SLOW_TYPE,
  SWEEP,
  start,
  TS54,
  TS60,
  verdicts,
} from "../helpers.js";

const SHARED = `/// GLOBAL
type Tuple<N, A extends unknown[] = []> = A["length"] extends N ? A : Tuple<N, [...A, 0]>;
type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type Huge<T extends number> = \`\${T}\${T}\${T}\${T}\${T}\`;
interface Flat { x: number }
interface Solid { x: number; z: number }
declare const flat: Flat;
const seen: number[] = [];
let counter = 0;
function count() { return ++counter; }
function self(this: unknown) { return this; }
`;

const FILES = {
  "augments.ts": "declare global { interface String { fromImport?: 1 } }\nexport {};",
  "script.d.ts": "declare const fromReference: 1;",
  "state.ts": "export const state = { n: 0 };",
  "tuple.ts": 'export type Far<N, A extends unknown[] = []> = A["length"] extends N ? A : Far<N, [...A, 0]>;',
  "target.ts": "export interface Target { a?: 1 }",
  "node_modules/@types/extra/index.d.ts": "declare const fromTypes: 1;",
};

// Each leak comes with cases that would notice it. Whether they pass does not matter, only that nothing changes.
const CASES = [
  "[1].extra;\n/// TOPLEVEL\ndeclare global { interface Array<T> { extra?: T } }",
  "[1].extra;\n/// TOPLEVEL\ndeclare /* spaced */ global\n{ interface Array<T> { extra?: T } }",
  "[1].extra;",
  'import type { Target } from "./target.js";\nconst t: Target = { b: 1 };\n/// TOPLEVEL\ndeclare module "./target.js" { interface Target { b?: 1 } }',
  'import type { Target } from "./target.js";\nconst t: Target = { b: 1 };',
  "type T = typeof fromScript;\n/// FILE script.ts\nconst fromScript = 1;",
  "type T = typeof fromScript;",
  '/// <reference lib="dom" />\ntype T = Document;',
  '/// <reference types="extra" />\ntype T = typeof fromTypes;',
  '/// <reference path="./script.d.ts" />\ntype T = typeof fromReference;',
  "type T = [Document, typeof fromTypes, typeof fromReference];",
  'import "./augments.js";\n"".fromImport;',
  'type T = typeof import("./augments.js");\n"".fromImport;',
  '"".fromImport;',
  'import { own } from "./own.js";\n/// FILE own.ts\nexport const own = 1;',
  'import { own } from "./own.js";',
  "let t: Tuple<5000>;",
  'import type { Far } from "./tuple.js";\nlet t: Far<5000>;',
  'import type { Far } from "./tuple.js";\nlet u: Far<5000>;',
  "// @ts-expect-error\nlet t: Tuple<5000>;",
  "// @ts-ignore\nlet t: Huge<Digit>;",
  "let t: Huge<Digit>;",
  "let t: Tuple<5000>; const broken = ;",
  'const a: "north" | "south" = "up";',
  'const a: "south" | "north" = "up";',
  'declare_(); function declare_(d?: "south" | "north") { const n: 1 = d!; }',
  'const r: Record<"south" | "north", 1> = {};',
  "const s: Solid = flat;",
  "const other: Solid = flat;",
  `${"unknownName; ".repeat(11)}`,
  "const distance = 1; distanse;",
  "countr;",
  "/// OPTIONS --lib es2022\nusing resource = {} as any;",
  "/// OPTIONS --lib es2022\n1;",
  "/// OPTIONS --lib es2022\n{ using again = {} as any; }",
  "/// OPTIONS --strict false\nconst s: string = null;",
  "const s: string = null;",
  "seen.push(1); count(); console.log(seen, counter, self());",
  "console.log(seen.length, count(), counter);",
  'import { state } from "./state.js";\nconsole.log(++state.n);',
  'import { state } from "./state.js";\nconsole.log(state.n++, []instanceof Array);',
  "(Array.prototype as any).patched = 1; (globalThis as any).left = 1;",
  "(Math as any).patched = 1; Object.freeze(Object.getPrototypeOf([]));",
  'console.log("patched" in [], "patched" in Math, Object.isFrozen(Object.getPrototypeOf([])));',
  `${PROCESS}.env.LEFT = "1"; ${PROCESS}.chdir("..");`,
  `console.log(${PROCESS}.env.LEFT, (globalThis as any).structuredClone([]) instanceof Array);`,
  'console.log(typeof Symbol.dispose, (() => {}).constructor("return typeof process")());',
  'setTimeout(() => { throw new Error("late"); }, 5);',
  "Promise.resolve().then(() => Promise.reject(1));",
  "class Box<T> { constructor(readonly value: T) {} }\nconsole.log(new Box(1));",
  "/// package a\n/// TOPLEVEL\nconst v = 1;\n/// package b import a\nconsole.log(v);",
  '/// package a\n/// TOPLEVEL\nconst v = "other";\n/// package b import a\nconst n: number = v;',
];

/** Whatever a case does, one of its two forms passes, and only a pass is not checked again alone. */
const NUMBERED = CASES.flatMap((code, n) =>
  ["PASS", "FAIL"].map((expect) => `/// ${expect} "${n} ${expect}"\n${code}\n`),
);

/** No marker asks for a text here, so a case that passes may show the wording of a shared classic program. */
function withoutWording(report) {
  const bare = ({ message, notes, ...diagnostic }) => diagnostic;
  const cases = report.cases.map((result) =>
    result.outcome === "passed" ? { ...result, diagnostics: result.diagnostics.map(bare) } : result,
  );
  return { ...report, cases };
}

function byTitle(report) {
  // A note may also point into GLOBAL or the project's files, which do not move with the case.
  const moved = (note, line) =>
    note.file?.endsWith(".testsuite")
      ? { ...note, file: "", line: note.line < line ? note.line : `+${note.line - line}` }
      : note;
  const relative = ({ diagnostics }, line) =>
    diagnostics.map((diagnostic) => ({
      ...diagnostic,
      file: "",
      line: diagnostic.line - line,
      notes: diagnostic.notes?.map((note) => moved(note, line)),
    }));
  const entries = verdicts(report).map((verdict, index) => [
    verdict.title,
    { ...verdict, diagnostics: relative(verdict, report.cases[index].line) },
  ]);
  return Object.fromEntries(entries);
}

test.each([
  [NATIVE, ""],
  [TS54, ""],
  [TS60, ""],
  [TS60, "--stableTypeOrdering"],
])("on %s %s, shuffled cases get what each gets alone", SWEEP, async (compiler, option) => {
  const GLOBAL = (option && `/// OPTIONS ${option}\n`) + SHARED;
  const { report, write } = project({ ...FILES, "a.testsuite": GLOBAL + NUMBERED.join("") });
  const reference = await report("--isolate", "--typescript", compiler);
  expect(reference.errors).toEqual([]);
  expect(reference.summary.passed).toBeGreaterThan(CASES.length - 5);
  const comparable = (found) => byTitle(compiler === NATIVE || option ? found : withoutWording(found));
  const alone = comparable(reference);
  const shuffles = fc.record({
    cases: fc.shuffledSubarray(NUMBERED, { minLength: 40 }),
    cut: fc.nat(40),
    jobs: fc.constantFrom("1", "3"),
  });
  await fc.assert(
    fc.asyncProperty(shuffles, async ({ cases, cut, jobs }) => {
      write("a.testsuite", GLOBAL + cases.slice(0, cut).join(""));
      write("b.testsuite", GLOBAL + cases.slice(cut).join(""));
      const together = comparable(await report("--typescript", compiler, "--jobs", jobs));
      expect(Object.keys(together)).toHaveLength(cases.length);
      expect(together).toEqual(Object.fromEntries(Object.keys(together).map((title) => [title, alone[title]])));
    }),
    { seed: SEED, numRuns: Number(process.env.SHUFFLES ?? 2), endOnFailure: true },
  );
});

test("on the native compiler, cases that could leak get what each gets alone", async () => {
  const leaks = /extra|Target|fromScript|fromImport|Tuple<5000>;$|Huge|count\(\)/i;
  // Only a pass is not checked again alone. A leak shows as a PASS that passes, and a hidden error likewise.
  const passes = NUMBERED.filter((text) => text.startsWith("/// PASS") && leaks.test(text.trimEnd())).join("");
  const marking = "/// GLOBAL\ndeclare global { const mark: 1 }\n";
  const usesMark = (title) => `/// PASS "${title}"\ntype T = typeof mark;\n`;
  const { report } = project({
    ...FILES,
    "a.testsuite": SHARED + passes,
    "b.testsuite": marking + usesMark("with its GLOBAL") + usesMark("with the same GLOBAL"),
    "c.testsuite": usesMark("in another suite"),
  });
  const [alone, together] = [await report("--isolate"), await report()];
  expect(alone.errors).toEqual([]);
  expect(alone.cases.slice(-3).map(({ outcome }) => outcome)).toEqual(["passed", "passed", "failed"]);
  expect(byTitle(together)).toEqual(byTitle(alone));
});

onCompilers(
  [NATIVE, TS60],
  "a neighbour's cache does not carry a recursive type past the depth limit",
  async (compiler) => {
    const types = `export type Letters<S> = S extends \`\${infer H}\${infer R}\` ? [H, ...Letters<R>] : [];
export type Count<S> = Letters<S>["length"];
export type Doubled<T> = T extends [infer H, ...infer R] ? [H, H, ...Doubled<R>] : [];`;
    const text = (length) => `"${"a".repeat(length)}"`;
    const imports = 'import type { Count, Doubled } from "./types.js";';
    const ways = [
      [types, (length) => `let a: Count<${text(length)}>;`],
      [imports, (length) => `let a: Count<${text(length)}>;`],
      [imports, (length) => `/// TYPE Count<${text(length)}> SUBTYPE OF number`],
      [imports, (length) => `type Text = ${text(length)};\nlet a: Count<Text>;`],
      [imports, (length) => `let a: Doubled<[${Array(length).fill(0)}]>;`],
      [
        `${imports}\ntype Text40 = ${text(40)};\ntype Text70 = ${text(70)};`,
        (length) => `let a: Count<Text${length}>;`,
      ],
    ];
    const { report, write } = project({ "types.ts": types });
    // One at a time: a case that does get the error would send its neighbours round again.
    for (const [global, code] of ways) {
      write("a.testsuite", `/// GLOBAL\n${global}\n/// PASS\n${code(40)}\n/// PASS\n${code(70)}\n`);
      const { cases } = await report("--typescript", compiler);
      expect(cases, code(3)).toMatchObject([
        { outcome: "passed" },
        { outcome: "failed", diagnostics: [{ message: expect.stringMatching(/excessively deep|infinite/) }] },
      ]);
    }
  },
);

onCompilers([TS60, TS54], "no neighbour moves the error of a rejected call to its marker", async (compiler) => {
  // Of two members that fit a literal equally well, the checker explains the one that it has met last.
  const library = `export interface Left { both: string; left: string }
export interface Right { both: string; right: string }
export declare function plain(given: Left | Right): void;
export declare function generic<T extends Left | Right>(given: T): void;
export declare function twice<T extends object>(first: T, given: T): void;
export declare function nested(given: { inner: Left | Right }): void;
export declare function overloaded(given: Left | Right): void;
export declare function overloaded(given: Left | Right, more?: 1): void;
${["1", "2", "3", "Left | Right"].map((type) => `export declare function many(given: ${type}): void;`).join("\n")}
export declare function either(): Left | Right;`;
  const literal = (marker, gap = " ") => `{ both: "",${gap}${marker} left: 1,${gap}right: 1 }`;
  const here = (code) => `/* /// FAIL HERE TS${code} */`;
  const calls = [
    `lib.plain(${literal(here(2322))});`,
    `lib.generic(${literal(here(2322))});`,
    `lib.twice(lib.either(), ${literal(here(2322))});`,
    `lib.nested({ inner: ${literal(here(2322))} });`,
    `const given: lib.Left | lib.Right = ${literal(here(2322))};`,
    `lib.overloaded(${literal(here(2769))});`,
    `lib.many(${literal(here(2769))});`,
    `lib.overloaded(${literal("/// FAIL HERE TS2769\n", "\n")});`,
    `/// FAIL HERE TS2769 "'Right | Left'"\nlib.overloaded(1);`,
  ];
  const cases = calls.map((call) => `/// FAIL\n${call}\n`).join("");
  const { report } = project({
    "lib.d.ts": library,
    "a.testsuite": `/// NORUN\n/// GLOBAL\nimport * as lib from "./lib.js";\n/// PASS\nlet first: lib.Right;\n${cases}`,
  });
  const { cases: results } = await report("--typescript", compiler);
  expect(results.map(({ outcome }) => outcome)).toEqual(["passed", ...calls.map(() => "misplaced")]);
});

test("no neighbour decides what a rejected call infers from a union", SWEEP, async () => {
  const rejected = (argument, next) => `/// FAIL
const either = null! as Record<"a", 1> | Record<"b", 1>;
const key = ${argument};
${next};
`;
  const calls = [
    "keyOf(/* /// FAIL HERE */ either)",
    "firstKey([/* /// FAIL HERE */ either])",
    "new Key(/* /// FAIL HERE */ either).key",
  ];
  const { report } = project({
    "a.testsuite": `/// GLOBAL
declare function keyOf<K extends string>(record: Record<K, 1>): K;
declare function firstKey<K extends string>(records: Record<K, 1>[]): K;
declare class Key<K extends string> { constructor(record: Record<K, 1>); key: K }
/// PASS
let b: Record<"b", 1>, a: Record<"a", 1>;
${calls.map((call) => rejected(call, 'key === "b"')).join("")}`,
  });
  const found = outcomes(await report("--typescript", TS60, "--no-run", "--jobs", "1"));
  expect(found).toEqual(["passed", ...calls.map(() => "misplaced")]);
});

test.for([
  [
    "hides a second error of a literal",
    "type A = { id: string; name: string }; type B = { id: number; size: number };",
    'take({ /* /// FAIL HERE */ id: null, name: "n", size: "big" });',
  ],
  [
    "moves an error in what a callback returns",
    'type A = { (): { a: string; value: 1 } }; type B = { (): { b: 1 } }; type C = (given: boolean) => "c";',
    "take((given) => ({ /* /// FAIL HERE */ a: 2, b: true }));",
  ],
  [
    "makes an error by what a call infers from its expected type",
    'type A = Box<"a">; type B = Box<number>;',
    'take(/* /// FAIL HERE */ box("a"));',
  ],
  [
    "moves an error by the order of a Record's keys",
    'type A = "left"; type B = "right"; declare function pair<T>(sides: Record<A | B, T>): void;',
    'pair({ /* /// FAIL HERE */ left: 1, right: "s" });',
  ],
  ...["size./* /// FAIL HERE */ inches", "{ size./* /// FAIL HERE */ inches; }"].map((body) => [
    `makes an error in a callback, as in ${body}`,
    `type A = Box<{ inches: 1 }>; type B = Box<{ metres: 1 }>; declare const either: A | B;
declare function unpack<T>(box: Box<T> | object, use: (value: T) => void): void;`,
    `unpack(either, (size) => ${body});`,
  ]),
])("no neighbour %s", SWEEP, async ([, types, code]) => {
  const { report } = project({
    "tsconfig.json": { compilerOptions: { strict: true, types: [] }, files: ["lib.d.ts"] },
    "lib.d.ts": `${types}
interface Box<T> { get: () => T; set: (value: T) => void }
declare function box<T>(value: T): Box<T>;
declare function take(given: ${types.includes("type C") ? "C | " : ""}A | B): void;`,
    "a.testsuite": `/// NORUN\n/// PASS\nlet b: B; let a: A;\n/// FAIL\n${code}`,
  });
  const outcomesWith = async (...flags) =>
    (await report("--typescript", TS60, ...flags)).cases.map(({ outcome }) => outcome);
  const alone = await outcomesWith("--isolate");
  expect(alone[1]).not.toBe("passed");
  expect(await outcomesWith()).toEqual(alone);
});

test("a rejected call whose marker asks for no text stays in the shared program", SWEEP, async () => {
  const { dir } = project({
    "lib.d.ts": `export declare function go(options: { to: "north" | "south" }): void;
export declare function go(options: { to: "north" | "south" }, far?: true): void;`,
    "a.testsuite": `/// NORUN
/// GLOBAL
import { go } from "./lib.js";
/// PASS
const first = "south";
/// FAIL
/// FAIL HERE TS2769
go({ to: "up" });
go({ /* /// FAIL HERE TS2769 */ to: "down" });`,
  });
  const { stdout, stderr } = await start(dir, ["check", "--typescript", TS60, "--profile", "--reporter=json"]).done;
  const [, { outcome, diagnostics }] = JSON.parse(stdout).cases;
  expect(outcome).toBe("passed");
  expect(diagnostics[0].message).toContain('"south" | "north"');
  expect(stderr).toContain("Compiled alone: 0 of 2");
});

for (const ts of [TS60, NATIVE])
  test(`on ${path.basename(ts)}, a slow case with imports sends no other to a program of its own`, SWEEP, async () => {
    const quick = "/// PASS\nlet a: Own;\n".repeat(20);
    const { dir } = project({
      "lib.d.ts": "export type Own = 1;",
      "a.testsuite": `/// NORUN\n/// GLOBAL\nimport type { Own } from "./lib.js";\n${quick}/// PASS\nlet a: Own; ${SLOW_TYPE}\n${quick}`,
    });
    const { stdout, stderr } = await start(dir, ["check", "--typescript", ts, "--timeout", "4", "--profile"]).done;
    expect(stdout).toContain("passed: 40\nfailed: 1");
    expect(stdout + stderr).toContain("Compiled alone: 1 of 41");
  });

test("under stableTypeOrdering, no case is set apart for the order of a union, and none needs to be", async () => {
  const { report } = project({
    "a.testsuite": `/// NORUN
/// OPTIONS --stableTypeOrdering --lib es5
/// GLOBAL
type UnionToIntersection<U> = (U extends unknown ? (f: () => U) => void : never) extends (f: infer I) => void ? I : never;
/// PASS
const first = "south";
/// FAIL
const /* /// FAIL HERE "'\\"north\\" | \\"south\\"'" */ a: "south" | "north" = "up";
/// PASS
/// TYPE ReturnType<UnionToIntersection<"north" | "south">> EQUALS "south"`,
  });
  const { status, stderr } = await report("--typescript", TS60, "--profile");
  expect(stderr).toContain("Compiled alone: 0 of 3");
  expect(status).toBe(0);
});

test("on the classic compiler, no neighbour makes a marker's message or code match", async () => {
  const { report } = project({
    "a.testsuite": `/// GLOBAL
interface Solid { x: number; z: number }
declare const flat: { x: number };
/// FAIL
const first = "south"; const s: Solid = flat; ${"unknownName; ".repeat(11)}
/// FAIL
const /* /// FAIL HERE "'\\"south\\" | \\"north\\"'" */ a: "north" | "south" = "up";
/// FAIL
const /* /// FAIL HERE TS2322 */ s: Solid = flat;
/// FAIL
const distance = 1; /* /// FAIL HERE TS2304 */ distanse;
/// PASS
type Both<U> = (U extends unknown ? (f: () => U) => void : never) extends (f: infer I) => void ? I : never;
/// TYPE ReturnType<Both<"north" | "south">> EQUALS "north"`,
  });
  const { cases } = await report("--typescript", TS54);
  expect(cases.map(({ outcome }) => outcome)).toEqual(["passed", "misplaced", "misplaced", "misplaced", "failed"]);
});
