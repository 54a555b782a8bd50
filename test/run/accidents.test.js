// Nothing turns green or red by accident.
import fs from "node:fs";
import { expect, test } from "vitest";
import { CLI, kinds, NATIVE, onCompilers, outcomes, project, SLOW_TYPE, SWEEP, start, TS60 } from "../helpers.js";

/** The cases whose title does not start with their outcome. */
async function surprises(suite, flags = [], files = {}) {
  const { cases, errors } = await project({ "a.testsuite": suite, ...files }).report(...flags);
  expect(errors).toEqual([]);
  expect(cases).not.toEqual([]);
  return cases
    .filter(({ title, outcome }) => !title.startsWith(outcome))
    .map(({ line, title, problems }) => [line, title, problems]);
}

test("an unmarked FAIL that passes on a slip gets a note, and --strict wants markers", async () => {
  const { check, report, run } = project({
    "a.testsuite":
      '/// FAIL\nlenght;\n/// FAIL\nconst a: 1 = 2;\n/// WARN\n"".substr(1);\n/// FAIL\n/* /// FAIL HERE */ lenght;\n',
  });
  const { status, stdout, stderr } = await check();
  expect((stdout + stderr).match(/a\.testsuite:\d+/g)).toEqual(["a.testsuite:1"]);
  expect(status).toBe(0);
  expect(outcomes(await report("--strict"))).toEqual(["misplaced", "misplaced", "misplaced", "passed"]);
  expect((await run("init")).stdout).toContain("strict");
});

test("a directive after code fails its case, and prose does not", async () => {
  const late = [
    "TYPE 1 EQUALS 1",
    "type 1 equals 1",
    "NORUN",
    "OPTIONS --strict",
    "throws RangeError",
    "same 1 AS 1",
    "TOPLEVEL",
  ];
  const prose = ["type inferred", "throws if empty", "COMMENT fine", "output follows", "pass it on"];
  const suite = `/// MACRO SAME $a AS $b\nassert($a === $b);\n${[...late, ...prose].map((text) => `/// PASS\nconst n = 1; /// ${text}\n`).join("")}/// PASS\nconst s = "; /// NORUN";\n`;
  const { cases, status } = await project({ "a.testsuite": suite }).report();
  expect(cases.map(kinds)).toEqual([...late.map(() => ["late-directive"]), ...prose.map(() => []), []]);
  expect(cases[0].problems[0].message).toContain("line of its own");
  expect(status).toBe(1);
});

test.each([[[]], [["--isolate"]]])("a run's result is Node's, with %j", async (flags) => {
  const suite = `/// PASS "failed: not found"\n/// THROWS Cannot find\nimport "./ghost.js";
/// PASS "failed: not parsed"\n/// THROWS SyntaxError\nimport "./bad.js";
/// PASS "failed: not linked"\n/// THROWS export\nimport { gone } from "./liar.js";\ngone;
/// PASS "passed: its own import()"\n/// THROWS Cannot find\nawait import("./ghost.js");
/// PASS "failed: __dirname"\n__dirname;\n/// TOPLEVEL\ndeclare const __dirname: string;
/// PASS "failed: JSON without its attribute"\nimport data from "./data.json";\ndata;
/// PASS "passed: JSON with it"\nimport data from "./data.json" with { type: "json" };\nassert(data.a === 1);\n`;
  const files = {
    "package.json": { type: "module" },
    "ghost.d.ts": "export {};",
    "bad.d.ts": "export {};",
    "bad.js": "let a; let a; export {};",
    "liar.d.ts": "export const gone: 1;",
    "liar.js": "export {};",
    "data.json": { a: 1 },
  };
  expect(await surprises(suite, flags, files)).toEqual([]);
});

onCompilers([NATIVE, TS60], "syntax decides, not text", async (compiler) => {
  const suite = `/// PASS "passed: await in a comment and a string"\n/// OPTIONS --target es2015\n// await\nconst a = "await";
/// PASS "passed: a reference above the only FILE"\n/// <reference lib="es2015" />\n/// FILE a.ts\nconsole.log(1);\n/// OUTPUT\n1
/// PASS "passed: export ="\n/// OPTIONS --module commonjs\n/// TOPLEVEL\nconst value = 1;\nexport = value;
/// PASS "passed: import = require"\n/// OPTIONS --module preserve\nimport lib = require("./lib.cjs");\nassert(lib.one === 1);
/// PASS "passed: an alias in main"\nimport A = E.A;\nassert(A === 0);\n/// TOPLEVEL\nenum E { A }
/// PASS "failed: declaration emit in an imported package"\n/// OPTIONS --declaration\n/// package a dontcompile\n/// TOPLEVEL\nexport const make = () => new (class { private p = 1; })();\n/// package b import a\nmake();\n`;
  const files = { "lib.cts": "export = { one: 1 };" };
  expect(await surprises(suite, ["--typescript", compiler], files)).toEqual([]);
});

test("a failure says what to do next", SWEEP, async () => {
  const { cases } = await project({
    "a.testsuite": `/// PASS\nlet calls = 0;\nconst next = () => (console.log("once"), ++calls);\nassert(next() === 41 + 1);
/// PASS\nghost();\n/// TOPLEVEL\ndeclare function ghost(): void;
/// PASS\nfor (;;);
/// PASS\n"".substr(1);\n`,
  }).report("--timeout", "2");
  const said = cases.map(({ problems }) => JSON.stringify(problems));
  expect(said[0]).toContain("1 === 42");
  expect(cases[0].output).toBe("once\n");
  expect(said[1]).toContain("NORUN");
  expect(said[2]).toContain("--timeout");
  expect(said[3]).toContain("--allow-warnings");
});

test("a native compiler without the API that we drive is refused", async () => {
  const folder = project({ "a.testsuite": "/// PASS\n1;\n" }, { packages: [["@typescript", "@typescript"]] });
  fs.cpSync(NATIVE, folder.at("node_modules/early"), { recursive: true });
  const manifest = JSON.parse(folder.read("node_modules/early/package.json"));
  delete manifest.exports["./async/transport"];
  folder.write("node_modules/early/package.json", { ...manifest, version: "7.1.0-dev.1" });
  const { status, stderr } = await folder.check("--typescript", "early");
  expect(stderr).toMatch(/7\.1\.0-dev\.1.*5\.4/s);
  expect(status).toBe(3);
});

test.runIf(process.platform === "linux")("time without a core does not count against compiling", SWEEP, async () => {
  const { dir } = project({ "a.testsuite": `/// PASS\n/// NORUN\n${SLOW_TYPE.split("type T2 ", 1)[0]}\n`.repeat(6) });
  const { stdout } = await start(dir, ["check", "--typescript", TS60, "--isolate", "--timeout", "6", "--jobs", "6"], {
    command: ["taskset", "--cpu-list", "0", process.execPath, CLI],
  }).done;
  expect(stdout).toContain("passed: 6");
});

/** For `--require`: each turn of the runner's event loop takes 50 ms, as on a machine that gives it no core. */
const BUSY_RUNNER = "setInterval(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50)).unref();";

test.runIf(process.platform === "linux")("waiting for a busy runner is not compiling; sleeping is", SWEEP, async () => {
  const deep = `${"{ a: ".repeat(40)}1${" }".repeat(40)}`;
  const { dir } = project({
    "busy.cjs": BUSY_RUNNER,
    "sleeps.cjs": "module.exports = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);",
    "talks.testsuite": `/// PASS\n/// NORUN\n/// TYPE ${deep} EQUALS ${deep}\n`,
    "sleeps.testsuite": "/// PASS\n/// TRANSFORMER ./sleeps.cjs\n1;\n",
  });
  const problems = async (...args) => {
    const { stdout } = await start(dir, ["check", ...args, "--timeout", "3", "--reporter", "json"], {
      command: [process.execPath, "--require", "./busy.cjs", CLI],
    }).done;
    return JSON.parse(stdout).cases.map(kinds);
  };
  expect(await problems("talks.testsuite")).toEqual([[]]);
  expect(await problems("sleeps.testsuite", "--typescript", TS60)).toEqual([["timeout"]]);
});

test("ISOLATE is a setting that yields to a macro, and --profile says who was alone and why", async () => {
  const { status, stdout, stderr } = await project({
    "a.testsuite": `/// PASS\n1;\n/// PASS\n/// ISOLATE\n1;\n/// PASS\n/// TOPLEVEL\ndeclare global { var x: 1 }
/// PASS\nprocess.uptime();\n/// TOPLEVEL\ndeclare const process: { uptime(): number };\n`,
    "b.testsuite": '/// MACRO ISOLATE\nconsole.log("mine");\n/// PASS\n/// ISOLATE\n/// OUTPUT\nmine\n',
  }).check("--profile");
  expect(status, stdout).toBe(0);
  for (const reason of ["ISOLATE", "has `declare global`", "uses `process."]) expect(stderr).toContain(reason);
  expect(stdout).not.toContain("declare global");
});
