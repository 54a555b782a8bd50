import fs from "node:fs";
import path from "node:path";
import { Ajv } from "ajv";
import { SaxesParser } from "saxes";
import { expect, test } from "vitest";
import { EVERY_OUTCOME, FAILS, FIXED, NATIVE, onEach, PASSES, project, ROOT, runIn, SWEEP, TS60 } from "../helpers.js";

const schema = (name) => JSON.parse(fs.readFileSync(path.join(ROOT, `schemas/${name}.schema.json`), "utf8"));

const HOSTILE_TEXT = String.raw`"\n::error::a\n  ::stop-commands::b\r::c ##[error]d \x1b[2J\x9b\x07\0 \ud800\uffff ]]></x><&\"'"`;
const HOSTILE = `/// PASS "::warning::t,%0A <b> \x1b[1m ##[group]"
console.log(${HOSTILE_TEXT}); console.error(${HOSTILE_TEXT}); throw new Error(${HOSTILE_TEXT});
/// PASS bug ::notice::<i>
nope;
/// PASS
console.log(${HOSTILE_TEXT});
/// OUTPUT
::error::expected
`;

/** Throws unless the text is well-formed. */
function parseXml(text) {
  const elements = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) => elements.push({ tag: name, ...attributes, text: "" }));
  parser.on(
    "text",
    (content) => elements.length > 0 && Object.assign(elements.at(-1), { text: elements.at(-1).text + content }),
  );
  parser.write(text).close();
  return (tag) => elements.filter((element) => element.tag === tag);
}

test("the JSON report fits its schema, which names every field", async () => {
  const strict = JSON.parse(JSON.stringify(schema("report")), (_key, value) =>
    value?.properties ? { ...value, additionalProperties: false } : value,
  );
  const validate = new Ajv({ allowUnionTypes: true }).compile(strict);
  const { check } = project({
    "a.testsuite": `${EVERY_OUTCOME}${HOSTILE}/// GLOBAL\nnope;\n/// FAIL\n`,
    "b.testsuite": "/// PSAS",
  });
  const report = JSON.parse((await check("--reporter", "json", "--shard", "1/1")).stdout);
  validate(report);
  expect(validate.errors).toBeNull();
  expect(report.cases[1]).toMatchObject({
    ...{
      file: "a.testsuite",
      line: 3,
      title: "fails",
      expect: "pass",
      outcome: "failed",
      output: "",
      savedTo: "temp/testsuite-fail-folder/1",
    },
    diagnostics: [{ severity: "error", code: "TS2322", file: "a.testsuite", line: 4, column: 9 }],
    problems: [{ kind: "unexpected-diagnostic", line: 4, column: 9 }],
  });
  expect(validate({ ...report, cases: [{ ...report.cases[0], outcome: "fine" }] })).toBe(false);
});

test("junit has a suite for each file, and is well-formed whatever a case prints", async () => {
  const { check } = project({ "a.testsuite": EVERY_OUTCOME, "b.testsuite": HOSTILE, "c.testsuite": "/// PSAS" });
  const all = parseXml((await check("--reporter", "junit")).stdout);
  expect(all("testsuites")).toMatchObject([{ tests: "10", failures: "4", errors: "1", skipped: "3" }]);
  expect(
    all("testsuite")
      .map(({ name, tests }) => `${name} ${tests}`)
      .sort(),
  ).toEqual(["a.testsuite 6", "b.testsuite 3", "c.testsuite 1"]);
  expect(all("testcase")).toContainEqual(
    expect.objectContaining({ name: "passes", classname: "a", file: "a.testsuite" }),
  );
  expect(all("failure")[0].text).toContain('4 |   const a: number = "";\n    |         ^ error reported here');
  expect(all("skipped").map(({ message }) => message)).toEqual([
    "known bug: tracker#1",
    "skip",
    "known bug: ::notice::<i>",
  ]);
  expect(all("system-out")[0].text).toContain(`]]></x><&"'`);
});

test("github annotates the suite's line and column, from the repository's root, and writes a job summary", async () => {
  const { dir, at, read } = project({
    "pkg/a,b.testsuite": `/// PASS "50%: a|b <i>"\n  const a: { x: 1 } = { x: 2 } as { x: 2 };\n${FIXED}`,
    "summary.md": "earlier\n",
  });
  const env = { GITHUB_ACTIONS: "true", GITHUB_WORKSPACE: dir, GITHUB_STEP_SUMMARY: at("summary.md") };
  const { stdout } = await runIn(at("pkg"), ["check"], { env });
  expect(stdout).toContain("failed: 1");
  expect(stdout.match(/^::.*/gm)).toEqual([
    expect.stringMatching(
      /^::error file=pkg\/a%2Cb\.testsuite,line=2,col=9,title=failed%3A 50%25%3A a\|b <i>::error reported here: TS2322 .*%0A/,
    ),
    expect.stringMatching(/^::notice file=pkg\/a%2Cb\.testsuite,line=3,/),
  ]);
  expect(read("summary.md")).toMatch(
    /^earlier\n### failhere.*\| failed \| a,b\.testsuite:1 \| 50%: a&#124;b &#60;i&#62; \|/s,
  );
  expect(JSON.parse((await runIn(at("pkg"), ["check", "--reporter", "json"], { env })).stdout).summary.total).toBe(2);
});

test.each(["pretty", "json", "junit", "html", "github", "list", "update"])(
  "no text of a case drives a terminal or a CI system through %s",
  async (name) => {
    const { check } = project({
      "::a.testsuite": `/// COMMENT ::error::\x1b[2J\n${HOSTILE}`,
      "b.testsuite": "::error::\x1b",
    });
    const { stdout, stderr } = await check(
      "--comment",
      ...(["list", "update"].includes(name) ? [`--${name}`] : ["--reporter", name]),
    );
    const lines = `${stdout}\n${stderr}`
      .split("\n")
      .filter((line) => name !== "github" || !/^::error file=[^:]+::/.test(line));
    expect(stdout).toContain("a.testsuite");
    expect(lines.filter((line) => /^\s*::/.test(line))).toEqual([]);
    expect(stdout + stderr).not.toMatch(/##\[|[^\P{Cc}\n\t]/u);
  },
);

test("several reporters at once; one that cannot be written gives 3 and costs no other", async () => {
  const { check, read } = project({ "a.testsuite": PASSES, taken: "" });
  const result = await check(
    ...["json=out/a.json", "junit=taken/a.xml", "pretty=out/a.txt"].flatMap((spec) => ["--reporter", spec]),
  );
  expect(result).toMatchObject({
    status: 3,
    stdout: expect.stringContaining("passed: 1"),
    stderr: expect.stringContaining("Cannot write the report"),
  });
  expect([JSON.parse(read("out/a.json")).summary.passed, read("out/a.txt")]).toEqual([1, result.stdout]);
});

const SHARDED = { "a.testsuite": EVERY_OUTCOME, "sub/b.testsuite": PASSES };
const stable = ({ summary, errors, exitCode, compilers, cases }) => ({
  summary,
  errors,
  exitCode,
  compilers,
  cases: cases.map((result) => ({ ...result, durationMs: 0, savedTo: null })),
});

test("shards made in different checkouts are even, and merge into the report of one run", SWEEP, async () => {
  const flags = onEach([NATIVE, TS60]);
  const { report, run, read, at } = project(SHARDED);
  for (const index of [1, 2, 3])
    await project(SHARDED).check("--shard", `${index}/3`, "--reporter", `json=${at(`${index}.json`)}`, ...flags);
  expect([1, 2, 3].map((index) => JSON.parse(read(`${index}.json`)).summary.total)).toEqual([6, 4, 4]);
  const merged = await run(
    "merge",
    "3.json",
    "1.json",
    "2.json",
    "--reporter",
    "json=all.json",
    "--reporter",
    "html=all.html",
  );
  expect(stable(JSON.parse(read("all.json")))).toEqual(stable(await report(...flags)));
  expect(merged).toMatchObject({ status: 1, stdout: expect.stringContaining('4 |   const a: number = "";') });
});

test("an empty shard is fine, and --strict-bugs carries over to merge", async () => {
  const { check, run } = project({ "a.testsuite": FIXED });
  const statuses = [];
  for (const index of [1, 2])
    statuses.push((await check("--shard", `${index}/2`, "--strict-bugs", "--reporter", `json=${index}.json`)).status);
  expect([...statuses, (await run("merge", "1.json", "2.json")).status]).toEqual([1, 0, 1]);
});

test("a report as the first release stored it still opens", async () => {
  const result = await project().run("merge", path.join(ROOT, "test/fixtures/report-v1.json"));
  expect(result).toMatchObject({ status: 1, stdout: expect.stringContaining("known bugs: 1\nfixed: 1") });
});

test("junit names keep their history, and use a line only to tell equals apart", async () => {
  const { stdout } = await project({ "sub/a.testsuite": PASSES + FAILS + PASSES }).check("--reporter", "junit");
  expect(parseXml(stdout)("testcase").map(({ classname, name }) => `${classname}: ${name}`)).toEqual([
    "sub.a: passes (line 1)",
    "sub.a: fails",
    "sub.a: passes (line 5)",
  ]);
});

test("merge in a sub-folder annotates from the repository's root, and counts what GitHub will not show", async () => {
  const { dir, at } = project({ "lib/a.testsuite": FAILS.repeat(12), "other/keep": "" });
  const env = { GITHUB_WORKSPACE: dir };
  await runIn(at("lib"), ["check", "--reporter", "json=../report.json"], { env });
  const { stdout } = await runIn(at("other"), ["merge", "../report.json", "--reporter", "github"], { env });
  expect(stdout.match(/^::error file=lib\/a\.testsuite,/gm)).toHaveLength(12);
  expect(stdout).toMatch(/^::warning .* 2 more are in the log/m);
});
