import { expect, test } from "vitest";
import { reduce } from "../../dist/index.js";
import { eventually, kinds, NATIVE, onEach, PROCESS, project, SWEEP, start, TS54, TS60 } from "../helpers.js";

const chain = (count) =>
  Array.from(
    { length: count },
    (_, n) => `function f${n}(a: number) { return ${n ? `f${n - 1}(a)` : "a"} + ${n}; }`,
  ).join("\n");

const CROWDED = `/// OPTIONS --noUncheckedIndexedAccess
/// GLOBAL
interface Unused { a: 1 }
type Wanted = { size: number; spare?: "x" | "y" };
/// MACRO KEEP $value
((_: unknown) => {})($value);
/// PASS "other"
1;
/// PASS "crowded"
/// package side
console.log("side");
/// package main import side
${chain(6)}
/// KEEP f5(1)
if (f2(1) > 0) { for (const n of [1, 2]) { const wanted: Wanted = { size: "big" }; } }
/// FILE unused.ts
export const a = 1;
`;

/** Reduces a.testsuite, and checks what comes out. */
async function reduced(files, line, ...flags) {
  const { run, write, report, read } = project(files);
  const result = await run("reduce", `a.testsuite:${line}`, ...flags);
  expect(result.status, result.stderr).toBe(0);
  expect(read("a.testsuite")).toBe(files["a.testsuite"]);
  write("small.testsuite", result.stdout);
  return { ...result, cases: (await report("small.testsuite", "--isolate", ...flags)).cases };
}

test("an error is cut down to what it needs, the same way each time", async () => {
  const { stdout, stderr, cases } = await reduced({ "a.testsuite": CROWDED }, 9);
  expect(cases).toMatchObject([{ outcome: "failed", diagnostics: [{ code: "TS2322" }] }]);
  expect(stdout).not.toMatch(/Unused|spare|f\d|side|FILE|OPTIONS|KEEP|for|if/);
  expect(stdout.length).toBeLessThan(130);
  expect(stderr).toMatch(/Reduced to \d+ of \d+ characters/);
  const { dir } = project({ "a.testsuite": CROWDED });
  expect(await reduce({ cwd: dir, path: "a.testsuite:9", jobs: 1 })).toMatchObject({ suite: stdout, complete: true });
});

test("an exception keeps its error and its place, and the project's imports stay", SWEEP, async () => {
  const { stdout, cases } = await reduced(
    {
      "lib.ts":
        'export function risky(n: number) { if (n > 5) throw new RangeError("large"); if (!n) throw new RangeError("large"); }',
      "a.testsuite": `/// PASS bug\nimport { risky } from "./lib.js";\n${chain(3)}\nconsole.log(f2(1));\nrisky(1);\nrisky(7);\n`,
    },
    1,
  );
  expect(stdout).toMatch(/import { risky } from "\.\/lib\.js".*risky\(7\)/s);
  expect(stdout).not.toMatch(/f\d|console/);
  expect(cases[0].problems).toMatchObject([{ message: expect.stringContaining("RangeError: large") }]);
});

test("a transformer's crash is kept", SWEEP, async () => {
  const { stdout, cases } = await reduced(
    {
      "t.cjs": `const ts = require("typescript");
        module.exports = () => () => (file) => { (function visit(node) { if (ts.isSwitchStatement(node)) throw new Error("switch"); ts.forEachChild(node, visit); })(file); return file; };`,
      "a.testsuite": `/// PASS\n/// TRANSFORMER ./t.cjs\n${chain(4)}\nswitch (f3(1)) { case 1: console.log(1); break; default: f1(2); }\n`,
    },
    1,
    "--typescript",
    TS60,
  );
  expect(cases.map(kinds)).toEqual([["transformer-crash"]]);
  expect(stdout).toContain("switch");
  expect(stdout).not.toMatch(/f\d|case/);
});

test("a disagreement between two compilers is kept", SWEEP, async () => {
  const { stdout, cases } = await reduced(
    {
      "a.testsuite": `/// PASS\n${chain(3)}\nconst xs: number[] = [f2(1), undefined].filter((x) => x !== undefined);\n`,
    },
    1,
    ...onEach([TS54, NATIVE]),
  );
  expect(cases.map(({ outcome }) => outcome)).toEqual(["failed", "passed"]);
  expect(stdout).not.toContain("f1");
});

test("for another compiler, lines and brackets go", async () => {
  const { stdout } = await reduced(
    {
      "failhere.json": { compilers: { say: { extension: ".say", module: "./say.mjs" } } },
      "say.mjs": `export const compile = ({ files: [{ name, text }] }) => ({ diagnostics: [...text.matchAll(/bad/g)].map(({ index }) => ({ file: name, offset: index, severity: "error", code: "S1", message: "Bad." })) });`,
      "a.testsuite": "/// PASS\n/// COMPILER say\none\ntwo {\n  three (four five)\n  bad (six [seven])\n}\neight\n",
    },
    1,
  );
  expect(stdout).toMatch(/COMPILER say\n.*bad/s);
  expect(stdout).not.toMatch(/one|three|seven|eight/);
});

test("what has nothing to keep exits with 1, and bad usage with 3", SWEEP, async () => {
  const flaky = `const fs = ${PROCESS}.getBuiltinModule("fs"); if (!fs.existsSync("seen")) { fs.writeFileSync("seen", ""); throw new Error("once"); }`;
  const { run } = project({ "a.testsuite": `/// PASS\n1;\n/// FAIL\n1;\n/// PASS\n${flaky}\n` });
  const refusal = (status, text) => ({ status, stdout: "", stderr: expect.stringContaining(text) });
  expect(await run("reduce", "a.testsuite:1")).toMatchObject(refusal(1, "passes"));
  expect(await run("reduce", "a.testsuite:3")).toMatchObject(refusal(1, "empty case"));
  expect(await run("reduce", "a.testsuite:5")).toMatchObject(refusal(1, "does not repeat"));
  expect(await run("reduce", "a.testsuite")).toMatchObject(refusal(3, "a.testsuite:1"));
  expect(await run("reduce", "a.testsuite:1", "--update")).toMatchObject(refusal(3, "--update"));
});

test("--max-time and SIGINT print the best so far", async () => {
  const { run, dir } = project({ "a.testsuite": `/// PASS\n${chain(300)}\nconst bad: string = f299(1);\n` });
  const best = { status: 0, stdout: expect.stringContaining("bad"), stderr: expect.stringContaining("Stopped at") };
  expect(await run("reduce", "a.testsuite:1", "--max-time", "0.001")).toMatchObject(best);
  const { child, done } = start(dir, ["reduce", "a.testsuite:1"]);
  let progress = "";
  child.stderr.on("data", (chunk) => (progress += chunk));
  await eventually(() => progress.includes("Keeping"));
  child.kill("SIGINT");
  expect(await done).toMatchObject({ status: 0, stdout: best.stdout });
});

test("pretty mentions the two tools once for the whole run", async () => {
  const { stdout } = await project({ "a.testsuite": "/// PASS\nconst a: 1 = 2;\n/// PASS\nconst b: 1 = 2;\n" }).check();
  expect(stdout.match(/failhere reduce/g)).toHaveLength(1);
});

test("a command that prints its own folder still has a problem that repeats", SWEEP, async () => {
  const { run } = project({
    "failhere.json": {
      compilers: { node: { extension: ".cjs", run: [process.execPath, "$file"], errorStatus: [65] } },
    },
    "a.testsuite": '/// COMPILER node\n/// PASS\nconsole.log("unneeded");\nnull.crash;\n',
  });
  expect(await run("reduce", "a.testsuite")).toMatchObject({
    status: 0,
    stdout: "/// COMPILER node\n/// PASS\nnull.crash;\n",
  });
});

test.each(["run", "compile"])(
  "an error inside a function of a command's %s keeps no other line, and no other error",
  SWEEP,
  async (key) => {
    const { run } = project({
      "failhere.json": {
        compilers: { node: { extension: ".cjs", [key]: [process.execPath, "$file"], errorStatus: [65] } },
      },
      "a.testsuite": "/// COMPILER node\n/// PASS\nconst unused = 1;\nfunction f() {\n  null.crash;\n}\nf();\n",
    });
    const { stdout } = await run("reduce", "a.testsuite");
    expect(stdout).toContain("null.crash");
    expect(stdout).not.toContain("unused");
  },
);
