import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { check } from "../../dist/index.js";
import { checkFixtures } from "../fixture-folders.js";
import { isRunning, kinds, outcomes, project, ROOT, start } from "../helpers.js";

const fixture = (name) => fs.readFileSync(path.join(ROOT, "test/fixtures/external", name), "utf8");
const { compilers } = JSON.parse(fixture("failhere.json"));

test("the fixtures of commands, interpreters, modules and fixes get their verdicts", async () => {
  const [{ titled, stderr }] = await checkFixtures("external");
  expect(stderr).toContain("exited with status 0");
  expect(titled("a note that is marked").diagnostics[0].notes).toMatchObject([
    { message: "why", file: "commands.testsuite" },
  ]);
  expect(titled("the indented body")).toMatchObject({
    compiler: "wrapped",
    output: "first\nsecond\ndef main():\n    if $out:\n      $files; `id` $main\nmain()\n-O2\n",
  });
  expect(titled("each package has a file").output).toBe("module b\nuse a\ntwo\n\nmodule a\none\n\n");
  expect(JSON.stringify(titled("a module that throws").problems)).toContain("a bug of ours");
  for (const { problems, line, source } of [titled("an inline source map"), titled("a source map beside")]) {
    const last = line + source.split("\n").length - 1;
    expect(problems).toMatchObject([
      { line: last, column: 3, detail: `Error: here\n    at modules.testsuite:${last}:3` },
    ]);
  }
});

function toy(suite, entry = {}) {
  return project({
    "toy.mjs": fixture("toy.mjs"),
    "failhere.json": { compilers: { toy: { ...compilers.toy, ...entry } } },
    "a.testsuite": `/// COMPILER toy\n${suite}`,
  });
}

describe("a command", () => {
  test("has its markers and OUTPUT updated, its raw output shown, and its failures saved with the commands", async () => {
    const { check, read, list } = toy(
      "/// FAIL\n/* /// FAIL HERE */ a bad\n/// PASS\nnew\n/// OUTPUT\nold\n/// FAIL\nquit\n",
    );
    expect(await check()).toMatchObject({ status: 1, stdout: expect.stringContaining("raw words") });
    expect(list("temp/testsuite-fail-folder/1")).toEqual(
      expect.arrayContaining(["main.toy", "commands.sh", "case.testsuite"]),
    );
    expect(read("temp/testsuite-fail-folder/1/commands.sh")).toMatch(/toy\.mjs utf16 \.\/out main\.toy/);
    expect((await check("--update", "a.testsuite:2", "a.testsuite:4")).status).toBe(0);
    expect(read("a.testsuite")).toBe(
      "/// COMPILER toy\n/// FAIL\na /* /// FAIL HERE */ bad\n/// PASS\nnew\n/// OUTPUT\nnew\n/// FAIL\nquit\n",
    );
  });

  test.each([
    ["/// PASS\n/// package a\nx\n", {}, /"package"/],
    ["/// PASS\n/// TYPE 1 EQUALS 1\n", {}, /TYPE/],
    ["/// PASS\n/// COMPILER tyo\nx\n", {}, /"tyo".*toy/],
    ["/// FAIL\nx\n", { compile: ["no-such-cc", "$files"] }, /no-such-cc/],
    ["/// FAIL\nx\n", { colums: "bytes" }, /colums.*columns/],
    ["/// FAIL\nx\n", { diagnostics: { pattern: "(" } }, /pattern/],
  ])("refuses %j with %j", async (suite, entry, says) => {
    const { status, stdout, stderr } = await toy(suite, entry).check();
    expect(stdout + stderr).toMatch(says);
    expect(status).toBe(3);
  });

  test.runIf(process.platform !== "win32")("leaves no child behind", async () => {
    const { report, at, read, write } = toy("/// PASS\nx\n", { run: ["sh", "./stray.sh"] });
    write("stray.sh", `sleep 600 >/dev/null 2>&1 & echo $! > ${at("pid")}`);
    expect(outcomes(await report())).toEqual(["failed"]);
    expect(isRunning(Number(read("pid")))).toBe(false);
  });
});

const COMPILERS = { say: compilers.say };
const say = (suite) =>
  project({
    "say.ts": fixture("say.ts"),
    "word.ts": fixture("word.ts"),
    "failhere.json": { compilers: COMPILERS },
    "a.testsuite": `/// COMPILER say\n${suite}`,
  });

describe("a module", () => {
  test("can be named in the library's options", async () => {
    const { dir } = say("/// FAIL\nbad\n/// PASS\nx\n/// OUTPUT\nother\n");
    expect(outcomes(await check({ cwd: dir, compilers: COMPILERS }))).toEqual(["passed", "failed"]);
  });

  test("that throws after it has answered fails that case, and not the next", async () => {
    const { report } = say("/// FAIL\nbad afterwards\n/// FAIL\nbad\n");
    expect((await report("--jobs", "1")).cases.map(kinds)).toEqual([["compiler-crash"], []]);
  });

  test("is loaded once, and for each case under ISOLATE", async () => {
    const { report } = say(`${"/// PASS\ncalls\n".repeat(2)}${"/// PASS\n/// ISOLATE\ncalls\n".repeat(2)}`);
    expect((await report("--jobs", "1")).cases.map(({ output }) => output)).toEqual(["1\n", "2\n", "1\n", "1\n"]);
  });

  test("is reloaded by --watch when one of its sources changes", async () => {
    const { dir, write } = say("/// PASS\nx\n/// OUTPUT\nhello\n");
    const { until } = start(dir, ["check", "--watch"]);
    expect(await until("total:")).toContain("passed: 1");
    write("word.ts", 'export const word = "bye";');
    expect(await until("total:")).toContain("+ bye");
  });
});

/** Takes the first line of a file for a heading, and the rest for TypeScript. */
const MAPPER = `const rpc = require("vscode-languageserver/node");
const connection = rpc.createMessageConnection(process.stdin, process.stdout);
connection.onRequest((method, params) => {
  if (method === "initialize") return { positionEncoding: "utf-16", diagnosticSource: "note" };
  if (method !== "transform") return {};
  const start = params.content.indexOf("\\n") + 1, length = params.content.length - start;
  return { text: params.content.slice(start), extension: ".ts", mappings: [[0, length, start, length, 0]] };
});
connection.listen();`;

test("content mappers serve imports and FILEs, but only with --run-external-code", async () => {
  const { report, check } = project(
    {
      "node_modules/notes/package.json": {
        name: "notes",
        version: "1.0.0",
        typescript: { contentMapper: { exec: ["node", "map.js"], extensions: [".note"] } },
      },
      "node_modules/notes/map.js": MAPPER,
      "tsconfig.json": {
        compilerOptions: { strict: true, module: "preserve", types: [] },
        contentMappers: [{ package: "notes" }],
      },
      "size.note": "A heading!\nexport const size = 3;",
      "a.testsuite": `/// NORUN
/// PASS\nimport { size } from "./size.note";\n/// TYPE typeof size EQUALS 3
/// FAIL\n/// FILE own.note\nAnother heading!\nexport const /* /// FAIL HERE TS2322 */ word: string = 1;
/// FAIL\nimport { size } from "./size.note";\nsize + 1;\n`,
    },
    { packages: ["vscode-languageserver"] },
  );
  expect(outcomes(await report("--run-external-code"))).toEqual(["passed", "passed", "failed"]);
  const { status, stdout, stderr } = await check();
  expect(stdout + stderr).toContain("--run-external-code");
  expect(status).toBe(3);
});
