// Symptoms and conditions of known bugs, in suites and in baselines.
import { expect, test } from "vitest";
import { parseText } from "../../src/reader/parse.ts";
import { checkFixtures, reportOfFixtures } from "../fixture-folders.js";
import { kinds, outcomes, project } from "../helpers.js";

test("each fixture gets the outcome that its title names", async () => {
  const [{ titled }] = await checkFixtures("bugs");
  expect(titled("has become a crash").problems[0].message).toMatch(
    /known: output-mismatch\nnow: +compiler-crash "Error: Debug Failure. Unhandled statement"/,
  );
  expect(titled("known by its status").problems[0].message).toContain('now:   exit "process.exit(0)"');
  expect(titled("another error").bug).toBe(null);
  expect(titled("a range that holds").bug).toBe("7");
  expect(titled("a name that is no way's").bug).toBe("fails IF nested");
});

test("a run that --no-run leaves out changes no bug", async () => {
  const { cases } = await reportOfFixtures("bugs", "symptoms.testsuite", "--no-run");
  const outcomesOf = (text) => cases.filter(({ title }) => title.includes(text)).map(({ outcome }) => outcome);
  expect(outcomesOf("another text")).toEqual(["known-bug"]);
  expect(outcomesOf("across the ways")).toEqual(["known-bug", "known-bug", "known-bug"]);
  expect(outcomesOf("another code")).toEqual(["failed"]);
});

test.each([
  ["/// PASS\n/// SYMPTOM exception", /SYMPTOM belongs in a case that has bug/],
  ["/// PASS bug\n/// SYMPTOM output-missmatch", /Did you mean output-mismatch\?/],
  ["/// PASS bug\n/// SYMPTOM", /SYMPTOM needs a kind/],
  ["/// PASS bug\n/// SYMPTOM exception /(/", /pattern is not valid/],
  ["/// SYMPTOM exception\n/// PASS bug", /belongs in a case/],
])("%j is a suite error", (text, message) => {
  expect(parseText(text).errors.map((error) => error.message)).toEqual([expect.stringMatching(message)]);
});

const lines = (...all) => `${all.join("\n")}\n`;

test("--pin writes symptoms, --force changes them, and --update drops them with the bug", async () => {
  const throwing = '  throw new RangeError(`no "room" left for ${Math.random()}`);';
  const { check, read, write } = project({
    "a.testsuite": lines("/// PASS bug 1", "  /// COMMENT the title", throwing, "/// PASS bug 2", 'Math.abs("");'),
  });
  expect((await check("--pin")).status).toBe(0);
  const pinned = lines(
    "/// PASS bug 1",
    "  /// COMMENT the title",
    '  /// SYMPTOM exception "RangeError: no \\"room\\" left for"',
    throwing,
    "/// PASS bug 2",
    "/// SYMPTOM unexpected-diagnostic TS2345",
    'Math.abs("");',
  );
  expect(read("a.testsuite")).toBe(pinned);

  write("a.testsuite", pinned.replace(throwing, "  1;").replace('Math.abs("")', 'const n: number = ""'));
  const updated = await check("--update");
  expect([updated.status, updated.stdout]).toEqual([1, expect.stringContaining("its known bug has changed")]);
  expect(read("a.testsuite")).toMatch(/^\/\/\/ PASS\n.*title\n {2}1;\n.*bug 2\n.*TS2345\n/);
  expect((await check("--pin", "--force")).status).toBe(0);
  expect(read("a.testsuite")).toMatch(/bug 2\n\/\/\/ SYMPTOM unexpected-diagnostic TS2322\nconst/);
});

test("--update keeps a bug whose IF holds in no way of the run", async () => {
  const suite = lines("/// PASS bug 7 IF typescript <5", "1;");
  const { check, read } = project({ "a.testsuite": suite });
  expect([(await check("--update")).status, read("a.testsuite")]).toEqual([0, suite]);
});

test("a baseline records symptoms, fills in old entries, and drops those that are stale", async () => {
  const { report, read, write } = project({
    "lib.ts": "export const value = 1;\n",
    "a.testsuite": lines('/// PASS "one"', 'import { value } from "./lib.js";', "assert(value > 1);"),
  });
  const check = (...args) => report("--baseline", "known.json", ...args);
  expect(outcomes(await check("--update"))).toEqual(["known-bug"]);
  const [entry] = JSON.parse(read("known.json")).cases;
  expect(entry.symptoms).toEqual([{ kind: "exception", text: "Error: Assertion failed" }]);

  write("lib.ts", "export const value = true;\n");
  const changed = await check("--update");
  expect([changed.status, kinds(changed.cases[0])]).toEqual([1, ["changed-bug", "unexpected-diagnostic"]]);
  expect(changed.cases[0].rerun).toContain("--baseline known.json");
  expect(JSON.parse(read("known.json")).cases).toEqual([entry]);
  const accepted = [{ ...entry, symptoms: [{ kind: "unexpected-diagnostic", code: "TS2365" }] }];
  expect([(await check("--update", "--force")).status, JSON.parse(read("known.json")).cases]).toEqual([0, accepted]);

  const { symptoms: _, ...old } = entry;
  write("known.json", {
    version: 1,
    cases: [old, { ...old, hash: "0".repeat(16) }, { ...old, file: "gone.testsuite" }],
  });
  const stale = await check();
  expect([stale.status, stale.stderr]).toEqual([
    0,
    expect.stringContaining("2 entries are for a file or a case that no"),
  ]);
  await check("--update");
  expect(JSON.parse(read("known.json")).cases).toEqual(accepted);
});

test("a baseline's --update adds a way that has started to fail only with --force", async () => {
  const { report, read, write } = project({
    "lib.ts": "export const isFine = true as boolean;\n",
    "a.testsuite": lines(
      "/// PASS",
      "/// VARIANT modern",
      "/// VARIANT old --useDefineForClassFields false",
      'import { isFine } from "./lib.js";',
      "class Jar { lid?: number }",
      'assert(isFine && "lid" in new Jar());',
    ),
  });
  const update = (...args) => report("--baseline", "known.json", "--update", ...args);
  expect(outcomes(await update())).toEqual(["passed", "known-bug"]);
  const before = read("known.json");
  write("lib.ts", "export const isFine = false as boolean;\n");
  expect([outcomes(await update()), read("known.json")]).toEqual([["failed", "known-bug"], before]);
  expect(outcomes(await update("--force"))).toEqual(["known-bug", "known-bug"]);
});
