// Compilers that are commands, played by a script that does what the case's text says.
import { expect, test } from "vitest";
import { kinds, outcomes, project, SWEEP, TS59 } from "../helpers.js";

const SCRIPT = `const fs = require("fs");
for (const line of fs.readFileSync(process.argv[2], "utf8").split("\\n")) {
  const [, verb, rest] = /^(\\w*) ?(.*)/.exec(line);
  if (verb === "say") console.error(rest);
  if (verb === "print") console.log(rest === "name" ? process.env.NAME : rest);
  if (verb === "leave") fs.writeFileSync("a.out", rest);
  if (verb === "status") process.exitCode = Number(rest);
}`;
const COMMAND = [process.execPath, "./play.cjs", "$file"];
const playing = (compilers, suite) =>
  project({ "play.cjs": SCRIPT, "failhere.json": { compilers }, "a.testsuite": suite });

async function expectKinds(entry, cases) {
  const report = await playing(
    { play: { extension: ".x", ...entry } },
    `/// COMPILER play\n${cases.map(([text]) => `${text}\n`).join("")}`,
  ).report();
  expect(report.errors).toEqual([]);
  expect(report.cases.map((result) => [result.source, ...kinds(result)])).toEqual(cases);
  return report;
}
const ERROR = "/* /// FAIL HERE */ say main.x:1:1: error: bad";

test("nothing that a compiler reports is dropped, and an error without a place needs ELSEWHERE", async () => {
  const linking = "say undefined reference\nsay ld: error: failed\nstatus 1";
  const report = await expectKinds({ compile: COMMAND, crash: "^BUG" }, [
    [`/// FAIL\n${linking}\n/// FAIL ELSEWHERE "undefined reference"`],
    [`/// FAIL\n${linking}\n/// FAIL ELSEWHERE "other"`, "unmatched-marker", "unmarked-diagnostic"],
    [`/// FAIL\n${linking}`, "missing-diagnostic"],
    [`/// FAIL no-location\n${linking}`],
    [`/// FAIL\n${ERROR}\nstatus 1\n/// FAIL ELSEWHERE "bad"`, "unmatched-marker"],
    [`/// FAIL\n${ERROR}\n${linking}`, "unmarked-diagnostic"],
    [`/// FAIL\n${ERROR}\nsay error: aborting\nstatus 1`],
    ["/// FAIL\nsay a.h:1:1: error: bad\nstatus 1\n/// FAIL ELSEWHERE /b.d/"],
    ["/// PASS\nsay cc: warning: odd", "unexpected-diagnostic"],
    ['/// WARN\nsay a.h:1:1: warning: odd\n/// WARN ELSEWHERE "odd"'],
    [`/// FAIL\n${ERROR}\n/* /// NOTE HERE "why" */ say main.x:2:1: note: why\nstatus 1`],
    [`/// FAIL\n${ERROR}\n/* /// NOTE HERE */ status 1`, "unmatched-marker"],
    ...["BUG", "Fatal error: exception Not_found", "main.x:1: confused by earlier errors, bailing out"].map((line) => [
      `/// FAIL\n${ERROR}\nsay ${line}\nstatus 1`,
      "compiler-crash",
    ]),
    [`/// FAIL\n${ERROR}`],
    ["/// PASS\nleave text\n/// EMIT a.out\ntext"],
    ["/// PASS\n/// EMIT a.out", "emit-mismatch"],
  ]);
  expect(report.stderr).toContain("exited with status 0");
  expect(report.cases[10].diagnostics[0].notes).toMatchObject([{ message: "why", file: "a.testsuite" }]);
});

test("errorStatus, firstColumn and a pattern without a line", async () => {
  const diagnostics = { pattern: "^(?:(?<line>\\d+):(?<column>\\d+) )?E (?<message>.*)" };
  await expectKinds({ compile: COMMAND, errorStatus: [65], firstColumn: 0, diagnostics }, [
    ["/// FAIL\nsay /* /// FAIL HERE */ 1:4 E bad\nstatus 65"],
    ["/// FAIL\nsay 1:4 E bad\nstatus 1", "compiler-crash"],
    ["/// FAIL\nsay 1:4 E bad", "compiler-crash"],
    ['/// FAIL\nsay E bad\nstatus 65\n/// FAIL ELSEWHERE "bad"'],
  ]);
});

test("an interpreter's errors count only with its errorStatus", async () => {
  await expectKinds({ run: COMMAND, errorStatus: [65], crash: "^BUG" }, [
    [`/// FAIL\n${ERROR}\nstatus 65`],
    ["/// FAIL\nsay main.x:1:1: error: bad\nstatus 70", "missing-diagnostic"],
    ["/// PASS\nsay main.x:1:1: error: bad\nstatus 70\n/// THROWS bad"],
    ["/// PASS\nsay bad\n/// THROWS bad", "missing-throw"],
    ["/// PASS\nsay BUG\nstatus 70\n/// EXIT 70", "compiler-crash"],
    ["/// FAIL\nstatus 65", "compiler-crash"],
  ]);
});

test("a case goes to each compiler that it names, and reduce keeps what they disagree on", SWEEP, async () => {
  const named = (NAME) => ({ extension: ".x", run: COMMAND, errorStatus: [65], env: { NAME } });
  const suite =
    "/// PASS\n/// COMPILER a\n/// COMPILER b\nprint pad\nprint name\n/// OUTPUT\npad\nA\n/// PASS\n/// COMPILER a\nprint 1\n/// OUTPUT\n2\n/// PASS\n/// COMPILER a\nprint pad\nsay KeyError\nstatus 1\n";
  const { report, run, check } = playing({ a: named("A"), b: named("B") }, suite);
  expect((await report("a.testsuite:1")).cases).toMatchObject([
    { compiler: "a", outcome: "passed" },
    { compiler: "b", outcome: "failed" },
  ]);
  expect((await check("a.testsuite:1")).stdout).toMatch(/ {2}a +b\n {2}passed +failed/);
  const { stdout } = await run("reduce", "a.testsuite:1");
  expect([stdout.includes("print name"), stdout.includes("print pad")]).toEqual([true, false]);
  expect(await run("reduce", "a.testsuite:9")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("disagree"),
  });
  expect((await run("reduce", "a.testsuite:14")).stdout).toContain("say KeyError\nstatus 1");
});

test("reduce cuts a stack overflow and a failed comparison", SWEEP, async () => {
  const { run } = project({
    "a.testsuite":
      "/// PASS\nconst pad = 1;\nconst f = (): number => g(), g = (): number => f();\nf();\n/// PASS\nconst pad = 1;\nassert(Number(4) === 5);\n",
  });
  for (const [line, kept] of [
    [1, "()"],
    [5, "=== 5"],
  ]) {
    const { stdout } = await run("reduce", `a.testsuite:${line}`);
    expect([stdout.includes(kept), stdout.includes("pad")], stdout).toEqual([true, false]);
  }
});

test("JavaScript that a transformer has broken fails its case, and is not written", async () => {
  const suite = "/// TRANSFORMER ./bad.cjs\n/// PASS\n/// NORUN\n/// FILE a.ts\nexport const tmp = 1;\n/// EMIT\n";
  const { report, read } = project({
    "bad.cjs": `const ts = require("typescript"); exports.default = () => (c) => function visit(n) { return ts.isIdentifier(n) ? ts.factory.createIdentifier("a-b") : ts.visitEachChild(n, visit, c); };`,
    "a.testsuite": suite,
  });
  expect((await report("--update", "--typescript", TS59)).cases.map(kinds)).toEqual([["transformer-crash"]]);
  expect(read("a.testsuite")).toBe(suite);
});

test("an interpreter that cannot start passes nothing", async () => {
  const { report } = project({
    "failhere.json": {
      compilers: { i: { extension: ".x", run: ["sh", "-c", "exec no-such-thing"], errorStatus: [65] } },
    },
    "a.testsuite": "/// COMPILER i\n/// PASS\n/// NORUN\n/// PASS\n/// THROWS\n/// FAIL\n",
  });
  expect(outcomes(await report())).toEqual(["failed", "failed", "failed"]);
});

test("a source line that the compiler echoes is no diagnostic", async () => {
  // As clang 14 prints: the line stands at the margin, above a caret.
  const script = `echo "main.x:1:1: warning: odd"; cat main.x; echo "^"`;
  const { report } = project({
    "failhere.json": { compilers: { c: { extension: ".x", compile: ["sh", "-c", script] } } },
    "a.testsuite": "/// COMPILER c\n/// FAIL\nmain.x:1:1: error: only text\n/// WARN\nmain.x:1:1: error: only text\n",
  });
  expect(outcomes(await report())).toEqual(["failed", "passed"]);
});
