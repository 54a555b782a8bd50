import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import {
  EVERY_OUTCOME,
  FAILS,
  FIXED,
  KNOWN_BUG,
  MISPLACED,
  outcomes,
  PASSES,
  project,
  ROOT,
  SKIPPED,
  start,
} from "../helpers.js";

const titles = (report) => report.cases.map(({ title }) => title);

test.each([
  ["passed", 0, PASSES],
  ["failed", 1, FAILS],
  ["misplaced", 2, MISPLACED],
  ["known-bug", 0, KNOWN_BUG],
  ["fixed", 0, FIXED],
  ["skipped", 0, SKIPPED],
])("a case that is %s exits with %i", async (outcome, status, text) => {
  expect(await project({ "a.testsuite": text }, { spawns: true }).report()).toMatchObject({
    status,
    exitCode: status,
    cases: [{ outcome }],
  });
});

test("the first status that applies wins", async () => {
  const { check } = project({ "a.testsuite": MISPLACED + FIXED, "b.testsuite": FAILS, "c.testsuite": "/// PSAS" });
  expect((await check("a.testsuite", "--strict-bugs")).status).toBe(1);
  expect((await check("a.testsuite", "b.testsuite")).status).toBe(1);
  expect((await check()).status).toBe(3);
});

test("pretty shows failures and the fixed bug, and nothing of the rest", async () => {
  const { stdout, stderr } = await project({ "a.testsuite": EVERY_OUTCOME }, { spawns: true }).check();
  expect(stderr).toBe("");
  expect(
    stdout.replace(/7\.1\.\d+/, "7.1").replace(/in [\d.]+ s/, "in 0 s"),
  ).toBe(`TypeScript 7.1 with no tsconfig (default options)

failed  a.testsuite:3  fails

  4 |   const a: number = "";
    |         ^ error reported here: TS2322 Type 'string' is not assignable to type 'number'.

  saved to temp/testsuite-fail-folder/1    rerun: failhere check a.testsuite:3

misplaced  a.testsuite:5  misplaced

  6 |   const a: number = /* /// FAIL HERE */ "";
    |         ^ error reported here: TS2322 Type 'string' is not assignable to type 'number'.
    |                                         ^ error expected here

  saved to temp/testsuite-fail-folder/2    rerun: failhere check a.testsuite:5

fixed  a.testsuite:9  works now

  Victory! The known bug tracker#2 is fixed. Remove "bug" from the case, or run with --update.

to accept what has changed: failhere review
to shrink a case: failhere reduce a.testsuite:3
to find the release that changed it: failhere bisect a.testsuite:3 --from 5.4

passed: 1
failed: 1
misplaced: 1
known bugs: 1
fixed: 1
skipped: 1
total: 6 in 0 s
`);
});

test("colour follows FORCE_COLOR and NO_COLOR, and never reaches a case", async () => {
  const { dir } = project({
    "a.testsuite":
      "/// PASS\nconsole.log(1); setTimeout(() => {});\n/// OUTPUT\n1\n/// PASS\nconsole.log(2);\n/// OUTPUT\n3",
  });
  const coloured = await start(dir, ["check"], { env: { FORCE_COLOR: "1" } }).done;
  expect(coloured.stdout).toContain("\x1b[31m- 3\x1b[39m");
  expect(coloured.stdout).toContain("passed: 1");
  expect((await start(dir, ["check"], { env: { FORCE_COLOR: "1", NO_COLOR: "1" } }).done).stdout).not.toContain("\x1b");
});

test("carets stay under their code after tabs and wide characters, and on a very long line", async () => {
  const { stdout } = await project({
    "a.testsuite": `/// PASS\n\t"漢字"; nope;\n/// PASS\n${"1;".repeat(5000)}nope;`,
  }).check();
  expect(stdout).toContain(`2 |     "漢字"; nope;\n    |             ^^^^ error`);
  expect(stdout).toContain(`4 | …${"1;".repeat(20)}nope;\n    | ${" ".repeat(41)}^^^^ error`);
});

test("paths: files, folders, globs and file:line, each case once", async () => {
  const { report } = project({
    "a.testsuite": '/// GLOBAL\n1;\n/// PASS "a1"\n1;\n\n/// PASS "a2"\n2;',
    "sub/b.testsuite": '/// PASS "b"\n1;',
    "sub/deep/c.testsuite": '/// PASS "c"\n1;',
    "node_modules/x/d.testsuite": FAILS,
  });
  expect(titles(await report())).toEqual(["a1", "a2", "b", "c"]);
  expect(titles(await report("sub", "./sub/b.testsuite"))).toEqual(["b", "c"]);
  expect(titles(await report("**/{a,c}.testsuite"))).toEqual(["a1", "a2", "c"]);
  expect(titles(await report("a.testsuite:5"))).toEqual(["a1"]);
  expect(titles(await report("a.testsuite:7:1", "a.testsuite:3", "a.testsuite:4"))).toEqual(["a1", "a2"]);
});

test.each([
  [["check", "a.testsuit"], "a.testsuit: there is no such file or folder. Did you mean a.testsuite?"],
  [["check", "a.testsuite", "*.nothing"], "no .testsuite file matches"],
  [["check", "a.testsuite:99"], "a.testsuite:99: no case holds this line"],
  [["check", "empty"], "No case found"],
  [["check", "--filter", "absent"], "No case found"],
  [["check", "--filter", "("], "--filter: Invalid regular expression"],
  [["check", "--no-runn"], "Unknown flag --no-runn. Did you mean --no-run?"],
  [["check", "--timeout", "soon"], "--timeout needs a number"],
  [["check", "--jobs", "0"], "--jobs needs a whole number"],
  [["check", "--temp", "--save"], "--temp needs a value"],
  [["check", "--shard", "3/2"], "--shard needs I/N"],
  [["check", "--reporter", "jsno"], "Did you mean json?"],
  [["check", "--reporter", "json", "--reporter", "junit"], "cannot both write to standard output"],
  [["check", "--tsconfig", "gone.json"], "--tsconfig gone.json: there is no such file"],
  [["check", "--last-failed"], "no earlier run"],
  [["chekc"], "Did you mean check?"],
  [[], "A command is needed"],
])("%j is refused with 3", async (args, message) => {
  const { status, stderr } = await project({ "a.testsuite": PASSES, "empty/readme.md": "" }).run(...args);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(status).toBe(3);
});

test("a wrong command, --help and --version", async () => {
  const { run } = project({}, { spawns: true });
  expect(await run("chekc")).toMatchObject({ status: 3, stdout: "", stderr: expect.stringContaining("check?") });
  expect(await run("check", "--help")).toMatchObject({ status: 0, stdout: expect.stringContaining("Examples:") });
  expect((await run("--version")).stdout).toBe(
    `${JSON.parse(fs.readFileSync(path.join(ROOT, "package.json"))).version}\n`,
  );
});

test("the old spellings -comment, -save and -output", async () => {
  const { check, list, read } = project({ "a.testsuite": `/// COMMENT first words\n${PASSES}/// COMMENT last words` });
  expect((await check()).stdout).not.toContain("words");
  const { stdout } = await check("a.testsuite", "-comment", "-save", "-output", "out/report.html");
  expect(stdout).toContain("a.testsuite:1  first words\na.testsuite:4  last words\n");
  expect(list("temp/testsuite-temp-folder")).toEqual(["1"]);
  expect(read("out/report.html")).toContain("<!doctype html>");
});

test("--no-run compiles only, but still checks EMIT; --allow-warnings ignores only what nothing asks for", async () => {
  const { report } = project({
    "run.testsuite": "/// PASS\nthrow 1;\n/// PASS\n/// FILE a.ts\nexport {};\n/// EMIT\nother",
    "warn.testsuite":
      '/// PASS\n"".substr(1);\n/// WARN\n""./* /// WARN HERE */ substr(1).substr(1);\n/// WARN\n1;\n/// WARN\n/* /// WARN HERE */ "".substr(1);',
  });
  expect(outcomes(await report("run.testsuite", "--no-run"))).toEqual(["passed", "failed"]);
  expect(outcomes(await report("warn.testsuite", "--allow-warnings"))).toEqual([
    "passed",
    "passed",
    "failed",
    "misplaced",
  ]);
});

test("--filter, --bail and --list", async () => {
  const { report, check, list } = project({ "a.testsuite": EVERY_OUTCOME });
  expect((await check("--list", "--filter", "^(passes|misp)")).stdout).toBe(
    "a.testsuite:1  PASS  passes\na.testsuite:5  FAIL  misplaced\n",
  );
  expect(list("temp")).toEqual([]);
  expect(await report("--bail")).toMatchObject({
    status: 1,
    stopped: "bail",
    cases: [{ outcome: "passed" }, { outcome: "failed" }],
  });
});

test("--last-failed finds its cases after they have been moved and edited", async () => {
  const { report, write, check } = project({
    "a.testsuite": EVERY_OUTCOME,
    "b.testsuite": `${PASSES}/// PSAS`,
    "c.testsuite": PASSES,
  });
  await report();
  write("a.testsuite", `${PASSES}\n\n${EVERY_OUTCOME.replace('= "";', "= 1;")}`);
  write("b.testsuite", PASSES);
  expect((await report("--last-failed")).cases).toMatchObject([
    { title: "fails", outcome: "passed" },
    { title: "misplaced", outcome: "misplaced" },
    { file: "b.testsuite" },
  ]);
  expect(titles(await report("--last-failed"))).toEqual(["misplaced"]);
  write("a.testsuite", PASSES);
  await check();
  expect(await check("--last-failed")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("none failed in the last run"),
  });
});

test("failhere.json gives defaults, and the command line wins", async () => {
  const { report } = project({
    "failhere.json": '\ufeff{ /* ours */ "paths": ["a.testsuite"], "strictBugs": true, "temp": "elsewhere", }',
    "a.testsuite": FIXED,
    "b.testsuite": FAILS,
  });
  expect(await report()).toMatchObject({ status: 1, cases: [{ outcome: "fixed" }] });
  expect((await report("--strict-bugs=false")).status).toBe(0);
  expect((await report("b.testsuite")).cases).toMatchObject([{ savedTo: "elsewhere/testsuite-fail-folder/1" }]);
});

test.each([
  ['{\n  "strictbug": true }', 'failhere.json:2:3: Unknown key "strictbug". Did you mean strictBugs?'],
  ['{ "bail": "yes" }', '"bail" must be true or false'],
  ['{ "jobs": 0.5 }', 'failhere.json:1:3: "jobs" needs a whole number'],
  ['{ "bail": true\n "save": true }', "failhere.json:2:2: This is not valid JSON: comma expected"],
])("the failhere.json %j is refused", async (text, message) => {
  const result = await project({ "failhere.json": text, "a.testsuite": PASSES }).check();
  expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining(message) });
});

test("init writes a passing suite and overwrites nothing", async () => {
  const { run, report, write, read } = project({
    "tsconfig.json": { compilerOptions: { noUnusedLocals: true, lib: ["es5"] } },
  });
  expect((await run("init")).status).toBe(0);
  expect(await report()).toMatchObject({ status: 0, summary: { passed: 4 } });
  write("suites/first.testsuite", "mine");
  expect((await run("init")).stdout).toContain("exists already");
  expect(read("suites/first.testsuite")).toBe("mine");
});
