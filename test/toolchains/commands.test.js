// Compilers that are commands, played by a script that does what the case's text says.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { kinds, project, ROOT, SWEEP, TS59 } from "../helpers.js";

const SCRIPT = fs.readFileSync(path.join(ROOT, "test/fixtures/external/play.cjs"));
const COMMAND = [process.execPath, "./play.cjs", "$file"];
const playing = (compilers, suite) =>
  project({ "play.cjs": SCRIPT, "failhere.json": { compilers }, "a.testsuite": suite });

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
