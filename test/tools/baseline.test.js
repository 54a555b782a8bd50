import { expect, test } from "vitest";
import { outcomes, project } from "../helpers.js";

const failing = (name) => `/// PASS "${name}"\n/// NORUN\n${name};\n\n`;
const BASELINE = ["--baseline", "known.json"];
const titles = (text) =>
  JSON.parse(text)
    .cases.map(({ title }) => title)
    .sort();

test("a baseline knows a case by its text, and takes no new failure unasked", async () => {
  const misplaced = '/// FAIL "marker"\nconst a: number = /* /// FAIL HERE */ "";\n';
  const { report, write, read } = project({
    "a.testsuite": failing("one") + failing("two") + failing("three"),
    "b.testsuite": misplaced,
  });
  const first = await report(...BASELINE, "--update");
  expect([first.status, new Set(outcomes(first)), read("b.testsuite")]).toEqual([0, new Set(["known-bug"]), misplaced]);

  write(
    "a.testsuite",
    `/// GLOBAL\nconst three = 3;\n${failing("three")}${failing("two")}${failing("two")}${failing("one")}1;\n`,
  );
  const moved = await report("a.testsuite", ...BASELINE);
  expect([moved.status, ...outcomes(moved)]).toEqual([1, "fixed", "known-bug", "failed", "failed"]);
  expect((await report("a.testsuite", ...BASELINE, "--update")).status).toBe(1);
  expect(titles(read("known.json"))).toEqual(["marker", "two"]);
  expect((await report("a.testsuite", "--filter", "one", ...BASELINE, "--update", "--force")).status).toBe(0);
  expect(titles(read("known.json"))).toEqual(["marker", "one", "two"]);
});

test("a case that fails in one variant is not excused in the other", { tags: ["sweep"] }, async () => {
  const suite = (shared) =>
    `/// VARIANT loose --strict false\n/// VARIANT tight\n/// GLOBAL\n${shared}\n/// PASS\nconst a: string = null;\nb;\n`;
  const { report, write } = project({ "a.testsuite": suite("const b = 1;") });
  expect(outcomes(await report(...BASELINE, "--update"))).toEqual(["passed", "known-bug"]);
  write("a.testsuite", suite("const c = 1;"));
  // The listed variant has a second error now, which is not the symptom that was recorded.
  const { cases } = await report(...BASELINE);
  expect(cases.map(({ outcome, problems }) => [outcome, problems.some(({ kind }) => kind === "changed-bug")])).toEqual([
    ["failed", false],
    ["failed", true],
  ]);
});

test.each([
  ["{", "not valid JSON"],
  ['{ "version": 2, "cases": [] }', "needs a later failhere"],
  ['{ "version": 1, "cases": [{ "file": "a" }] }', "Entry 1 of the baseline is damaged"],
])("a damaged baseline is an error, and is left as it is: %s", async (text, message) => {
  const { check, read } = project({ "a.testsuite": failing("one"), "known.json": text });
  const { status, stderr } = await check(...BASELINE, "--update", "--force");
  expect([status, stderr, read("known.json")]).toEqual([3, expect.stringContaining(message), text]);
});
