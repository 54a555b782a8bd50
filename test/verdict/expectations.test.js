import fc from "fast-check";
import { expect, test } from "vitest";
import { parseSuite } from "../../dist/index.js";
import { matchLike } from "../../src/expectations/shared/like.ts";
import { checkFixtures } from "../fixture-folders.js";
import { outcomes, project, SEED } from "../helpers.js";

test("the fixtures get their verdicts", async () => {
  const [{ titled }] = await checkFixtures("expectations");
  expect(titled("a syntax error keeps").problems[0].message).toContain("syntax error");
});

test("an exit in the set-up satisfies no EXIT", async () => {
  const { report } = project({
    "a.testsuite": "/// PASS\n/// EXIT 3\n",
    "up.mjs": "process.exit(3);",
    "failhere.json": { setup: "./up.mjs" },
  });
  expect(outcomes(await report())).toEqual(["failed"]);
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
