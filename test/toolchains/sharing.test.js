import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { checkFixtures } from "../fixture-folders.js";
import { NATIVE, PROCESS, project, SEED, SLOW_TYPE, SWEEP, start, TS54, TS60, verdicts } from "../helpers.js";
import { onBothKinds } from "./on-compilers.js";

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

onBothKinds("no case profits from what a neighbour declares, hides or has cached", async (compiler) => {
  const [{ cases }] = await checkFixtures("sharing", { on: [compiler] });
  const tooDeep = cases.filter(({ title }) => title.includes("past the depth limit"));
  expect(tooDeep).toMatchObject(
    Array(6).fill({ diagnostics: [{ message: expect.stringMatching(/excessively deep|infinite/) }] }),
  );
});

test("no neighbour's declarations use up an error", () => checkFixtures("declarations"));

test("no neighbour moves an error by the order of a union", () => checkFixtures("union-order", { on: [TS60] }));

test("nor on 5.4", SWEEP, () => checkFixtures("union-order", { on: [TS54], args: ["ties.testsuite"] }));

test("no neighbour makes a marker's message or code match", () => checkFixtures("wording", { on: [TS54] }));

test.for([
  ["sharing", NATIVE],
  ["union-order", TS60],
  ["wording", TS54],
])("the titles of %s are what each case gets alone", SWEEP, ([area, compiler]) =>
  checkFixtures(area, { on: [compiler], args: ["--isolate"] }),
);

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
