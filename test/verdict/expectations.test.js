import fc from "fast-check";
import { expect, test } from "vitest";
import { parseSuite } from "../../dist/index.js";
import { matchLike } from "../../src/expectations/shared/like.ts";
import { kinds, outcomes, PROCESS, project, SEED } from "../helpers.js";

const suiteOf = (cases) => cases.map(([text]) => `/// PASS\n${text}\n`).join("");

test("EXIT, STDERR, INPUT, LIKE and EXACTLY hold only for what they say", async () => {
  const cases = [
    [`${PROCESS}.exit(3);\n/// EXIT 3`],
    [`${PROCESS}.exitCode = 3;\n/// EXIT 4`, "exit"],
    ["/// EXIT 3", "exit"],
    [`${PROCESS}.kill(${PROCESS}.pid, "SIGTERM");\n/// EXIT SIGTERM`],
    ['throw new Error("a");\n/// EXIT 1'],
    ['// @ts-ignore\nimport "./gone.js";\n/// EXIT 1', "exception"],
    ["await new Promise(() => {});\n/// EXIT 13", "unsettled"],
    ['for (;;) console.log("x".repeat(9999));\n/// EXIT SIGKILL', "limit"],
    [`${PROCESS}.exit(1);\n/// THROWS`, "exit"],
    ['console.error("a");\n/// STDERR\na'],
    ['console.error("a");\n/// STDERR', "stderr-mismatch"],
    [
      `console.log(${PROCESS}.getBuiltinModule("fs").readFileSync(0, "utf8").length);\n/// INPUT\n  a\n  b\n/// OUTPUT\n4`,
    ],
    ['console.log("a1\\nb\\nc");\n/// OUTPUT LIKE\na[..]\n...\n{{c|d}}'],
    ['console.log("a1");\n/// OUTPUT\na[..]', "output-mismatch"],
    ['console.log("a".repeat(60));\n/// OUTPUT LIKE\n{{(a*)*}}b', "output-mismatch"],
    ['console.log("  a ");\n  /// OUTPUT EXACTLY\n    a '],
    ['console.log("  a");\n  /// OUTPUT EXACTLY\n  a', "output-mismatch"],
  ];
  const report = await project({ "a.testsuite": suiteOf(cases) }).report();
  expect(report.cases.map(kinds)).toEqual(cases.map(([, ...wanted]) => wanted));
});

test("an exit in GLOBAL or in the set-up satisfies no EXIT", async () => {
  const { report, write } = project({
    "a.testsuite": `/// GLOBAL\n${PROCESS}.exit(3);\n/// PASS\n/// EXIT 3\n`,
    "b.testsuite": "/// PASS\n/// EXIT 3\n",
    "up.mjs": "process.exit(3);",
  });
  expect(outcomes(await report("a.testsuite"))).toEqual(["failed"]);
  write("failhere.json", { setup: "./up.mjs" });
  expect(outcomes(await report("b.testsuite"))).toEqual(["failed"]);
});

test("what --update writes for a LIKE block matches, whatever was printed", () => {
  const line = fc
    .array(fc.constantFrom("a", "b", "...", "[..]", "{{", "}}", "{{a+}}"), { minLength: 1, maxLength: 3 })
    .map((parts) => parts.join(""));
  const pattern = fc.constantFrom("a", "...", "b[..]", "{{a+}}", "{{(?<n>.)}}[..]", "{{\\k<n>}}[..]");
  const text = (lines) => fc.array(lines, { maxLength: 5 });
  const holds = (wanted, printed) => {
    const block = matchLike(wanted, printed);
    expect(block === true || matchLike(block, printed)).toBe(true);
  };
  fc.assert(fc.property(text(pattern), text(line), holds), { seed: SEED, numRuns: 300 });
  expect(matchLike(["took [..]", "...", "id 41"], ["took 3", "x", "y", "id 42"])).toEqual([
    "took [..]",
    "...",
    "id 42",
  ]);
});

test("--update refills the new blocks, and marks an error for the variants that have it", async () => {
  const before = `/// PASS\n  console.log("t 1\\nb"); console.error(" e");\n  /// OUTPUT LIKE\n  t [..]\n  a\n  /// STDERR EXACTLY\n
/// FAIL\n/// VARIANT loose\n/// VARIANT exact --exactOptionalPropertyTypes\nconst o: { a?: 1 } = { a: undefined };\n/// FAIL no-location\nconst n: 1 = 2;\n`;
  const { report, read } = project({ "a.testsuite": before });
  const { cases, status } = await report("--pin", "--strict");
  expect([status, cases.map(({ variant }) => variant)]).toEqual([0, [undefined, "loose", "exact", undefined]]);
  expect(read("a.testsuite")).toBe(
    before
      .replace("  a\n", "  b\n")
      .replace("EXACTLY\n", "EXACTLY\n   e\n")
      .replace("const o", "const /* /// FAIL HERE TS2375 IF exact */ o"),
  );
});

test("a macro wins over each new keyword, and prose stays prose", async () => {
  const names = ["EXIT", "STDERR", "INPUT", "VARIANT", "BUDGET", "NOTE"];
  const macros = names.map((name) => `/// MACRO ${name} $word\nconsole.log("$word");\n`).join("");
  const late = [
    "exit 3",
    "EXIT early",
    "INPUT from the user",
    "VARIANT of the above",
    "note here",
    "OUTPUT like so",
    "EXIT 3",
    "STDERR",
    "BUDGET 5",
  ];
  const report = await project({
    "a.testsuite": `${macros}/// PASS\n${names.map((name) => `/// ${name} HERE\n`).join("")}/// OUTPUT\n${"HERE\n".repeat(6)}`,
    "b.testsuite": late.map((text) => `/// PASS\n1; /// ${text}\n`).join(""),
  }).report();
  expect(report.cases.map(kinds)).toEqual([[], ...late.map((_, index) => (index < 6 ? [] : ["late-directive"]))]);
});

test.each([
  ["/// FAIL\n/* /// FAIL HERE IF exact */ a", '"exact" is not'],
  ["/// VARIANT a\n/// VARIANT a\n/// PASS", "already"],
  ["/// PASS\n/// EXIT soon", "EXIT needs a status"],
  ["/// FAIL\n/// EXIT 1", "never be checked"],
  ["/// PASS no-location", "FAIL case"],
  ['/// FAIL\n/// FAIL ELSEWHERE "a"', "other compilers"],
  ["/// COMPILER c\n/// FAIL\n/// FAIL ELSEWHERE", "needs a code"],
  ["/// PASS\n/// OUTPUT LIKE\n{{(}}", "not valid"],
  ["/// PASS\n  /// OUTPUT EXACTLY\n a", "indentation"],
  ["/// PASS\n/// Returns a sum.", "\\///"],
])("%j is a suite error", (text, message) => {
  expect(parseSuite(text).errors).toMatchObject([{ message: expect.stringContaining(message) }]);
});
