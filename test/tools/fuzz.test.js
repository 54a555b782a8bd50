import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { fuzz } from "../../dist/index.js";
import { eventually, outcomes, project, SWEEP, start, TS59 } from "../helpers.js";

/** A compiler of JavaScript, whose `compile` starts with these statements. */
const compiler = (statements = "") => `export function compile({ files: [{ text }] }) {
  ${statements}
  return { diagnostics: [], entry: "m.mjs", outputs: [{ name: "m.mjs", text }] };
}`;
const compilers = {
  plain: { extension: ".js", module: "./plain.mjs" },
  mine: { extension: ".js", module: "./mine.mjs" },
};
const SUMS = "/// PASS\nconst a = 7, b = 4;\nconsole.log(a + b, b - a);\n";
const two = (statements, cases = SUMS, files = {}) =>
  project({
    "failhere.json": { compilers },
    "plain.mjs": compiler(),
    "mine.mjs": compiler(statements),
    "a.testsuite": `/// COMPILER plain, mine\n/// AGREE OUTPUT\n${cases}`,
    ...files,
  });
const WRONG_REMAINDER = 'text = text.replaceAll("%", "*");';
const FLAGS = ["--seed", "1", "--max-time", "280"];

test("a find is reduced, and is a known bug until the compiler is mended", async () => {
  const { run, report, read, write, dir } = two(WRONG_REMAINDER);
  const { status, stdout, stderr } = await run("fuzz", ...FLAGS, "--runs", "56", "--out", "bugs/finds.testsuite");
  expect([status, stdout, stderr]).toEqual([1, "", expect.stringContaining("1 find in 56 mutants")]);
  const code = read("bugs/finds.testsuite")
    .replace(/^\/\/\/.*\n/gm, "")
    .trim();
  expect(code.length).toBeLessThan(50);
  const printed = (text) => spawnSync(process.execPath, ["-e", text], { cwd: dir, encoding: "utf8" }).stdout;
  expect(printed(code)).not.toBe(printed(code.replaceAll("%", "*")));
  expect(outcomes(await report("bugs"))).toEqual(["known-bug", "known-bug"]);
  write("mine.mjs", compiler());
  expect(outcomes(await report("bugs"))).toEqual(["fixed", "fixed"]);
  expect(await run("fuzz", "--out", "bugs/finds.testsuite")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("exists"),
  });
});

test("a body's `return` is no fault of a compiler that gets no function around it", SWEEP, async () => {
  const { run } = two("", "", {
    "a.testsuite": "/// COMPILER typescript, plain\n/// AGREE OUTPUT\n/// PASS\nconsole.log(1);\nreturn;\n",
  });
  expect((await run("fuzz", ...FLAGS, "--runs", "1")).stderr).toContain("0 finds");
});

test("the same seed and runs give the same finds, whatever the jobs", SWEEP, async () => {
  const { dir: cwd } = two(`${WRONG_REMAINDER} if (text.includes("finally")) throw new Error("No finally.");`);
  const search = (jobs) => fuzz({ cwd, compilers, seed: 5, runs: 150, maxTime: 280, jobs });
  const first = await search(1);
  expect(first.finds.map(({ kind }) => kind).sort()).toEqual(["crash", "disagreement"]);
  expect(await search(3)).toEqual(first);
});

test.for([
  ["right compilers", "", SUMS, []],
  ["a result that changes from run to run", "", "/// PASS\nconsole.log(Math.random(), 1 + 2);\n", []],
  ["a seed that is a find", 'text += "\\nconsole.log(1);";', SUMS, ["disagreement"]],
  ["output that does not parse", 'text = text.replace("console.log", "console..log");', SUMS, ["unparsable output"]],
  ["output that prints and then throws", 'text += "\\nthrow 1;";', SUMS, ["disagreement"]],
  ["output that never ends", 'text += "\\nfor (;;);";', "/// PASS\n1;\n", ["disagreement"]],
  ["a compiler that hangs", 'while (text.includes("7"));', "/// PASS\n7;\n", ["hang"]],
])("%s", SWEEP, async ([title, statements, cases, kinds]) => {
  const timeout = title.includes("hangs") ? 1 : 10;
  const { finds } = await fuzz({
    cwd: two(statements, cases).dir,
    compilers,
    seed: 2,
    runs: 24,
    maxTime: 280,
    timeout,
  });
  expect(finds.map(({ kind, duplicates }) => [kind, duplicates])).toEqual(kinds.map((kind) => [kind, 0]));
});

test("changed code never gets a process, and a command only if that is allowed", SWEEP, async () => {
  const writes = 'import fs from "node:fs";\nfs.writeFileSync("touched", String(1 + 2));\n';
  const { run, list, write, dir } = two(WRONG_REMAINDER, `/// PASS\n${writes}`);
  const { status, stderr } = await run("fuzz", ...FLAGS, "--runs", "24");
  expect([status, stderr]).toEqual([0, expect.stringContaining("a.testsuite:3 is only compiled")]);

  const touch = ["sh", "-c", `touch "${dir}/touched"`];
  const others = {
    built: { extension: ".x", compile: ["true"], run: touch },
    read: { extension: ".x", run: touch, errorStatus: [9] },
  };
  write("failhere.json", { compilers: others });
  write("a.testsuite", "/// PASS\n/// COMPILER built\nsay 1 + 2\n/// PASS\n/// COMPILER read\nsay 1 + 2\n");
  expect((await run("fuzz", "a.testsuite:1", "--runs", "8")).status).toBe(0);
  expect(await run("fuzz", "a.testsuite:4")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("--run-commands"),
  });
  expect(list(".")).not.toContain("touched");
  expect((await run("fuzz", "a.testsuite:4", "--runs", "8", "--run-commands")).status).toBe(0);
  expect(list(".")).toContain("touched");
});

test("a folder of programs gets the settings of the first suite, and Ctrl-C gives what there is", SWEEP, async () => {
  const { dir, write, report } = two(WRONG_REMAINDER, "", {
    "programs/a.js": "console.log(7 % 4);",
    "programs/b.js": "console.log(1);",
  });
  const { child, done } = start(dir, ["fuzz", "a.testsuite", "programs", ...FLAGS]);
  let progress = "";
  child.stderr.on("data", (text) => (progress += text));
  await eventually(() => progress.includes("mutants checked"));
  child.kill("SIGINT");
  const { status, stdout } = await done;
  expect([status, stdout]).toEqual([1, expect.stringContaining("bug from programs/a.js")]);
  write("finds.testsuite", stdout);
  expect(new Set(outcomes(await report("finds.testsuite")))).toEqual(new Set(["known-bug"]));
});

/** Each is the body of a visitor, and the code by which a find shows that it has met the fault. */
const FAULTS = [
  [
    "a remainder becomes a product",
    "ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PercentToken && f.createMultiply(node.left, node.right)",
    /%/,
  ],
  ["finally is dropped", "ts.isTryStatement(node) && !node.catchClause && node.tryBlock", /finally/],
  [
    "let becomes var in a loop",
    "ts.isVariableDeclarationList(node) && ts.isForStatement(node.parent) && f.createVariableDeclarationList(node.declarations)",
    /=>|function/,
  ],
  [
    "a negation is dropped",
    "ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken && node.operand",
    /-/,
  ],
  ["a getter crashes it", "ts.isGetAccessor(node) && node.missing.name", /get /],
];

test.for(FAULTS)("in a transformer, from seeds that do not show it: %s", SWEEP, async ([, fault, sign]) => {
  const { dir: cwd, report } = project({
    "suites/t.cjs": `exports.default = (_, __, { ts }) => (context) => function visit(node) {
      const f = ts.factory;
      return (${fault}) || ts.visitEachChild(node, visit, context);
    };`,
    "suites/a.testsuite": `/// TRANSFORMER ./t.cjs\n/// OPTIONS --lib es2022\n/// VARIANT off --no-transformers\n/// VARIANT on\n/// AGREE OUTPUT
/// GLOBAL\nconst base = 7;\n/// PASS\nconsole.log(base + 4);\n/// OUTPUT\n11\n/// PASS\nfor (let i = 1; i < 3; i++) console.log(i * 3);\n`,
  });
  const stop = new AbortController();
  const onProgress = ({ finds }) => finds > 0 && stop.abort();
  const { finds } = await fuzz({
    cwd,
    typescript: [TS59],
    seed: 1,
    runs: 1000,
    maxTime: 280,
    out: "finds.testsuite",
    signal: stop.signal,
    onProgress,
  });
  expect(finds[0].text.replace(/^\/\/\/.*/gm, "")).toMatch(sign);
  const after = outcomes(await report("suites", "finds.testsuite", "--typescript", TS59));
  expect(after).toEqual(["known-bug", "known-bug", "passed", "passed", "passed", "passed"]);
});

test("a mutant that yields no program is a find, and those that a way rejects are counted", SWEEP, async () => {
  const fuzzed = (result) =>
    two(`if (text.trim() !== "console.log(7 - 4);") return ${result};`, "/// PASS\nconsole.log(7 - 4);\n").run(
      "fuzz",
      ...FLAGS,
      "--runs",
      "6",
    );
  expect(await fuzzed("{ diagnostics: [] }")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("mine gives neither an error nor a program"),
  });
  expect(await fuzzed('{ diagnostics: [{ severity: "error", message: "No." }] }')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("mine rejected 6 of the 6 mutants"),
  });
});
