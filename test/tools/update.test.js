import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NATIVE, onEach, project, ROOT, SEED, SWEEP, TS54 } from "../helpers.js";

/** Lines that start with "-" are only in the text before, and those with "+" only after. */
function versions(diff) {
  const without = (sign) =>
    diff
      .split("\n")
      .filter((line) => !line.startsWith(sign))
      .map((line) => line.replace(/^[-+]/, ""))
      .join("\n");
  return [without("+"), without("-")];
}

/** Updates a suite for each diff in one run. A second run must change nothing. */
async function expectUpdates(diffs, ...flags) {
  const side = (index) =>
    Object.fromEntries(Object.entries(diffs).map(([name, diff]) => [name, versions(diff)[index]]));
  const { check, read, at } = project(side(0));
  const each = (look) => Object.fromEntries(Object.keys(diffs).map((name) => [name, look(name)]));
  const times = () => each((name) => fs.statSync(at(name)).mtimeMs);
  const first = await check(...flags);
  expect(each(read)).toEqual(side(1));
  const written = times();
  const second = await check(...flags);
  expect([second.status, times()]).toEqual([first.status, written]);
  return first;
}

const expectUpdate = (diff, ...flags) => expectUpdates({ "a.testsuite": diff }, ...flags);

function fixtures(name) {
  const folder = path.join(ROOT, "test/fixtures/update", name);
  const entry = (file) => [file.replace(".diff", ".testsuite"), fs.readFileSync(path.join(folder, file), "utf8")];
  return Object.fromEntries(fs.readdirSync(folder).map(entry));
}

/** The suites that still have a case which does not pass. */
const failing = (stdout) => [...new Set(stdout.match(/(?<=^(failed|misplaced) {2})\w+/gm))];

test("--update refills blocks and types, blesses no typo, and says why it leaves a case", async () => {
  const { stdout } = await expectUpdates(fixtures("plain"), "--update");
  expect(failing(stdout)).toEqual(["types", "typos", "unholdable"]);
  expect(stdout.match(/^left {2}typos.* looks like a typo.* --force$/gm)).toHaveLength(6);
  expect(stdout).toMatch(/left {2}types.testsuite:5 .*cannot be named/);
  expect(stdout).toMatch(/left {2}unholdable.testsuite:1 .*NUL.*left {2}unholdable.testsuite:5 .*carriage return/s);
});

test("--force moves, adds and drops markers in their own style, and deletes no code below a block", async () => {
  const { stdout } = await expectUpdates(fixtures("forced"), "--update", "--force");
  expect(failing(stdout)).toEqual(["interrupted"]);
  expect(stdout).toContain("updated  markers.testsuite:3\n  -   nope;\n  +   /* /// FAIL HERE TS2304 */ nope;\n");
  expect(stdout).toContain("what follows it may be code");
});

test("--pin marks unmarked cases, by line where a marker cannot stand", async () => {
  expect((await expectUpdates(fixtures("pinned"), "--pin")).status).toBe(0);
});

test("--update ends no bug without its run", async () => {
  expect((await expectUpdates(fixtures("unrun"), "--update", "--no-run")).stdout).toContain("known bugs: 1");
});

test("crashes, time-outs, known bugs, generated code and changing output are never recorded", SWEEP, async () => {
  const { status, stdout } = await expectUpdate(
    `/// PASS\nconsole.log("new"); throw 1;\n/// OUTPUT\nold
/// PASS\nconsole.log("new"); for (;;);\n/// OUTPUT\nold
/// FAIL bug\n+/// SYMPTOM unmatched-marker\n+/// SYMPTOM unmarked-diagnostic TS2322\nconst a: number = /* /// FAIL HERE */ "";
/// FAIL\n/* /// FAIL HERE */ 1;
/// PASS\nnope;
/// FAIL\ndeclare const a: 1;
/// FAIL\n/// TYPE 1 EQUALS 2
/// PASS\nconsole.log(Math.random());\n/// OUTPUT\nold
`,
    ...["--pin", "--timeout", "3"],
  );
  expect(status).toBe(1);
  expect(stdout.match(/^left .*/gm)).toHaveLength(7);
  expect(stdout).toContain("a position lies in generated code");
});

test("in a matrix, markers get the conditions under which they hold", SWEEP, async () => {
  const narrowed = '[1, "a"].filter((x) => typeof x === "string")';
  const { status } = await expectUpdate(
    `/// FAIL
-const s: string[] = ${narrowed}; nope;
+const /* /// FAIL HERE TS2322 IF typescript <7.1 */ s: string[] = ${narrowed}; /* /// FAIL HERE TS2304 */ nope;
/// FAIL
-const /* /// FAIL HERE /not assignable/ */ s: string[] = ${narrowed};
+const /* /// FAIL HERE /not assignable/ IF typescript <7.1 */ s: string[] = ${narrowed};
/// FAIL
-const s: string[] = ${narrowed};
+const /* /// FAIL HERE TS2322 IF typescript <7.1 */ s: string[] = ${narrowed};
`,
    ...["--pin", ...onEach([TS54, NATIVE])],
  );
  expect(status).toBe(0);
});

test("expected text on which the compilers disagree is left", SWEEP, async () => {
  const text =
    "/// PASS\n/// OPTIONS --declaration\n/// FILE a.ts\nexport const a = (x: unknown) => typeof x === 'string';\n/// EMIT a.d.ts\nold\n";
  const { stdout } = await expectUpdate(text, "--update", ...onEach([TS54, NATIVE]));
  expect(stdout).toContain("left  a.testsuite:1  the compilers disagree");
});

test("a file that changes during the run is left; a link and a mode are kept; file:line still means its case", async () => {
  const edits =
    '/// PASS\n(await import("node:fs" as string)).appendFileSync("a.testsuite", "\\n"); console.log(1);\n/// OUTPUT\n2\n';
  const { check, read, at, report, list } = project({
    "a.testsuite": edits,
    "real/b.txt": "/// PASS\nconsole.log(1);\n/// OUTPUT\n/// FAIL\nnope;\n/// FAIL\nnope;",
  });
  expect((await check("--update", "a.testsuite")).stdout).toContain("changed on disk");
  expect(read("a.testsuite").trimEnd()).toBe(edits.trimEnd());

  fs.symlinkSync(at("real/b.txt"), at("b.testsuite"));
  fs.chmodSync(at("real/b.txt"), 0o640);
  expect((await report("--pin", "b.testsuite:1", "b.testsuite:4")).cases).toMatchObject([
    { line: 1 },
    { line: 5, markers: [{}] },
  ]);
  expect(read("real/b.txt")).toBe(
    "/// PASS\nconsole.log(1);\n/// OUTPUT\n1\n/// FAIL\n/* /// FAIL HERE TS2304 */ nope;\n/// FAIL\nnope;",
  );
  expect([
    fs.lstatSync(at("b.testsuite")).isSymbolicLink(),
    fs.statSync(at("real/b.txt")).mode & 0o777,
    list("real"),
  ]).toEqual([true, 0o640, ["b.txt"]]);
});

const STATEMENTS = [
  (n) => ["const", `a${n}`, ":", "number", "=", '"é"', ";"],
  (n) => [`missing${n}`, "(", "1", ",", `absent${n}`, ")", ";"],
  (n) => ["let", `fine${n}`, "=", "[", "1", "]", ";"],
  () => ["Math", ".", "abs", "(", '"x"', ")", ";"],
];
const STALE = [
  "/* /// FAIL HERE */",
  "/*///fail here TS1*/",
  '/* /// FAIL HERE "not assignable" */',
  "/* /// WARN HERE */",
];

const scrambledLine = fc.record({
  kind: fc.nat(STATEMENTS.length - 1),
  markers: fc.array(fc.tuple(fc.nat(6), fc.constantFrom(...STALE)), { maxLength: 3 }),
  above: fc.boolean(),
  behind: fc.boolean(),
  indent: fc.constantFrom("", "  ", "\t"),
});
const failCase = fc.array(scrambledLine, { maxLength: 4 }).map((lines) => {
  const code = lines.map(({ kind, markers, above, behind, indent }, n) => {
    const tokens = STATEMENTS[kind](n).map((token, index) =>
      [...markers.filter(([at]) => at === index).map(([, text]) => text), token].join(" "),
    );
    return `${above ? `${indent}/// FAIL HERE\n` : ""}${indent}${tokens.join(" ")}${behind ? " /// FAIL HERE TS2304" : ""}\n`;
  });
  return `/// FAIL\n${code.join("")}/* /// FAIL HERE */ 1 + always;\n`;
});
const textLines = fc.array(
  fc.constantFrom("a", "b", "  c", "", "/// PASS", "\\/// x", "// d", "x /* /// FAIL HERE */", "é\t1"),
  { maxLength: 5 },
);
const outputCase = fc.tuple(textLines, textLines).map(([actual, stale]) => {
  const printed = JSON.stringify(actual.join("\n")).replaceAll("/", "\\u002f");
  return `/// PASS\n  console.log(${printed});\n  /// OUTPUT\n${stale
    .filter((line) => line !== "/// PASS")
    .map((line) => `  ${line}\n`)
    .join("")}`;
});

const codeOf = (text) =>
  text
    .replace(/\r/g, "")
    .replace(/(?<=\/\/\/ OUTPUT\n)[\s\S]*?(?=^\/\/\/ (PASS|FAIL)$|$(?!\n))/gm, "")
    .replace(/^\s*\/\/\/ FAIL HERE.*\n/gm, "")
    .replace(/\/\* ?\/\/\/.*?\*\/ ?| \/\/\/ FAIL HERE.*/g, "");

test("scrambled markers and blocks come out passing, with the code unchanged", SWEEP, async () => {
  const { report, write, read } = project();
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(failCase, outputCase), { minLength: 30, maxLength: 30 }),
      fc.constantFrom("\n", "\r\n"),
      async (cases, end) => {
        const text = cases.join("").replaceAll("\n", end);
        write("a.testsuite", text);
        expect(await report("--update", "--force")).toMatchObject({ status: 0, errors: [], summary: { passed: 30 } });
        const updated = read("a.testsuite");
        expect(codeOf(updated)).toBe(codeOf(text));
        expect(new Set(updated.match(/\r?\n/g))).toEqual(new Set([end]));
        expect((await report("--update")).stderr).toBe("");
        expect(read("a.testsuite")).toBe(updated);
      },
    ),
    { seed: SEED, numRuns: Number(process.env.SCRAMBLES ?? 3), endOnFailure: true },
  );
});
