import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { NATIVE, onEach, project, SEED, SWEEP, TS54 } from "../helpers.js";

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

async function expectUpdate(diff, ...flags) {
  const [before, after] = versions(diff);
  const { check, read, at } = project({ "a.testsuite": before });
  const first = await check(...flags);
  expect(read("a.testsuite")).toBe(after);
  const written = fs.statSync(at("a.testsuite")).mtimeMs;
  const second = await check(...flags);
  expect([second.status, fs.statSync(at("a.testsuite")).mtimeMs]).toEqual([first.status, written]);
  return first;
}

test("--update moves, adds and drops markers in their own style", async () => {
  const { status, stdout } = await expectUpdate(
    `/// FAIL "moved"
-\tconst a: number = /*/// fail here "not assignable"*/ ""; // stays
+\tconst /*/// fail here "not assignable"*/ a: number = ""; // stays
/// FAIL "added, with a code because its neighbour has one"
  const /* /// FAIL HERE TS2322 */ a: number = "";
-  nope;
+  /* /// FAIL HERE TS2304 */ nope;
/// FAIL "dropped"
-  const/* /// FAIL HERE */b = 1; /// FAIL HERE
+  const b = 1;
-  /* /// FAIL HERE */
  2;
  /* /// FAIL HERE */ nope;
/// FAIL "another code and message"
-  /* /// FAIL HERE TS1 "words" */ nope;
+  /* /// FAIL HERE TS2304 "Cannot find name 'nope'." */ nope;
/// FAIL "line markers"
-  /// FAIL HERE TS2304
-  1; /// FAIL HERE TS2322
+  1;
+  /// FAIL HERE TS2304
  nope;
-  const a: number = "";
+  const a: number = ""; /// FAIL HERE TS2322
/// WARN
-  /* /// WARN HERE */ "".substr(1);
+  ""./* /// WARN HERE */ substr(1);
/// FAIL "has no markers, and gets none"
  nope;
-/// PASS "fixed"  bug tracker#1
+/// PASS "fixed"
  1;
`,
    "--update",
    "--force",
  );
  expect(status).toBe(0);
  expect(stdout).toContain("updated  a.testsuite:3\n  -   nope;\n  +   /* /// FAIL HERE TS2304 */ nope;\n");
});

test("--update refills OUTPUT and EMIT, and escapes what looks like a directive", async () => {
  const { status } = await expectUpdate(
    String.raw`/// PASS
  console.log("one\n  two\n\n/// PASS\n\\/// x\nlast");
  /// OUTPUT

      one
-      stale
+        two
+
+      \/// PASS
+      \\/// x
      /// COMMENT stays
      last

/// PASS
  /// FILE a.ts
  export const a: number = 1;
  /// EMIT
+  export const a = 1;
  /// OUTPUT
-  gone
/// PASS
console.log("<<<<<<< ours");
/// OUTPUT
+  <<<<<<< ours`,
    "--update",
  );
  expect(status).toBe(0);
});

test("--pin marks unmarked cases, by line where a marker cannot stand", async () => {
  const { status } = await expectUpdate(
    String.raw`/// FAIL
-  nope("".substr(1));
+  /* /// FAIL HERE TS2304 */ nope(""./* /// WARN HERE TS6385 */ substr(1));
/// FAIL
+  /// FAIL HERE TS2578
  // @ts-expect-error
  1;
/// FAIL
+  /// FAIL HERE TS1125
  "a\xZZ";
/// PASS
  1;
`,
    "--pin",
  );
  expect(status).toBe(0);
});

test("crashes, time-outs, known bugs, generated code and changing output are never recorded", SWEEP, async () => {
  const { status, stdout } = await expectUpdate(
    `/// PASS\nconsole.log("new"); throw 1;\n/// OUTPUT\nold
/// PASS\nconsole.log("new"); for (;;);\n/// OUTPUT\nold
/// FAIL bug\nconst a: number = /* /// FAIL HERE */ "";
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

test("a marker that moves keeps its pattern and its condition", async () => {
  const { status } = await expectUpdate(
    `/// FAIL
-const a: number = /* /// FAIL HERE TS2322 /'\\w+' is not/ IF typescript >=7 */ ""; /* /// FAIL HERE IF typescript <5 */ 1;
+const /* /// FAIL HERE TS2322 /'\\w+' is not/ IF typescript >=7 */ a: number = ""; /* /// FAIL HERE IF typescript <5 */ 1;
`,
    "--update",
  );
  expect(status).toBe(0);
});

test("--update blesses no typo, unless the case had marked that one", async () => {
  const marked = 'const /* /// FAIL HERE */ a: number = "";';
  const { stdout } = await expectUpdate(
    `/// FAIL\n${marked} nope;
/// FAIL\n${marked} let 1;
/// FAIL\nimport "./gone.js"; import { b } from "./gone.js"; ${marked}
/// FAIL\n/// OPTIONS --noUnusedLocals\n${marked}
/// FAIL\n/* /// FAIL HERE TS2304 "one" */ 1; other;
/// FAIL bug\nnope;
/// FAIL
-/* /// FAIL HERE TS2304 */ 1; nope;
+1; /* /// FAIL HERE TS2304 */ nope;
`,
    "--update",
  );
  expect(stdout.match(/^left .* looks like a typo.* --force$/gm)).toHaveLength(6);
});

test("--update deletes no code that follows a directive under OUTPUT or EMIT, and ends no bug without its run", async () => {
  const { stdout } = await expectUpdate(
    "/// PASS\nconsole.log(1);\n/// OUTPUT\n1\n/// OPTIONS --strict\nassert(false);\n",
    "--update",
    "--force",
  );
  expect(stdout).toContain("what follows it may be code");
  const withheld = await expectUpdate(
    "/// PASS bug\nassert(false);\n-/// PASS bug\n+/// PASS\n/// NORUN\n1;\n",
    "--update",
    "--no-run",
  );
  expect(withheld.stdout).toContain("known bugs: 1");
});

test("--update writes the type for TYPE HERE, whole, or says why it cannot", async () => {
  const many = Array.from({ length: 60 }, (_, n) => `field${n}`);
  const { stdout } = await expectUpdate(
    `/// PASS
-const /* /// TYPE HERE */ words = "a b".split(" ");
+const /* /// TYPE HERE string[] */ words = "a b".split(" ");
-const /* /// TYPE HERE number */ end = "*/";
+const /* /// TYPE HERE "*\\/" */ end = "*/";
-const /* /// TYPE HERE */ wide = { ${many.map((name) => `${name}: 1`).join(", ")} };
+const /* /// TYPE HERE { ${many.map((name) => `${name}: number;`).join(" ")} } */ wide = { ${many.map((name) => `${name}: 1`).join(", ")} };
/// PASS
const /* /// TYPE HERE */ hidden = (() => { class Inner { #own = 1; } return new Inner(); })();
`,
    "--update",
  );
  expect(stdout).toMatch(/left {2}a.testsuite:5 .*cannot be named/);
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

test("--update leaves and names a case whose text no suite can hold, and updates the others", async () => {
  const printing = (text, manner = "") => `/// PASS\nconsole.log("${text}");\n/// OUTPUT${manner}\nold\n`;
  const held = printing("\\0id") + printing("a\\rb", " EXACTLY");
  const { check, read } = project({ "a.testsuite": held + printing("new") });
  const { stdout, status } = await check("--update");
  expect(stdout).toMatch(/left {2}a.testsuite:1 .*NUL.*left {2}a.testsuite:5 .*carriage return/s);
  expect([status, read("a.testsuite")]).toEqual([1, held + printing("new").replace("old", "new")]);
});
