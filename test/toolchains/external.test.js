import { describe, expect, test } from "vitest";
import { check } from "../../dist/index.js";
import { isRunning, kinds, outcomes, project, start } from "../helpers.js";

/** A language in which `bad` is an error, `odd` a warning, and any other line is printed. */
const TOY = `import fs from "node:fs";
const [mode, out, ...files] = process.argv.slice(2);
let lines = [];
for (const file of files.filter((name) => !name.startsWith("-"))) {
  fs.readFileSync(file, "utf8").split("\\n").forEach((line, index) => {
    lines.push(line);
    for (const { 0: word, index: at } of line.matchAll(/bad|odd/g)) {
      const column = 1 + (mode === "bytes" ? Buffer.byteLength(line.slice(0, at)) : mode === "codepoints" ? [...line.slice(0, at)].length : at);
      console.error(\`\${file}:\${index + 1}:\${mode === "lines" ? "" : column + ":"} \${word === "bad" ? "error" : "warning"}: no \${word}\`);
      if (word === "bad") process.exitCode = 1;
    }
    if (line.includes("crash")) process.kill(process.pid, "SIGSEGV");
    if (line.includes("quit")) (console.error("raw words"), process.exit(2));
    if (line.includes("hang")) for (;;);
  });
}
fs.writeFileSync(out, lines.join("\\n") + files.filter((name) => name.startsWith("-")).join());`;

function toy(suite, entry = {}, mode = "utf16") {
  const compiler = {
    extension: ".toy",
    compile: [process.execPath, "./toy.mjs", mode, "$out", "$files"],
    diagnostics: "gnu",
    run: [process.execPath, "-p", "fs.readFileSync(process.argv[1], 'utf8')", "$out"],
    ...entry,
  };
  return project({
    "toy.mjs": TOY,
    "failhere.json": { compilers: { toy: compiler } },
    "a.testsuite": `/// COMPILER toy\n${suite}`,
  });
}

describe("a command", () => {
  test("gets GLOBAL, TOPLEVEL and the indented body, with its text untouched", async () => {
    const { cases } = await toy(
      "/// GLOBAL\n  first\n/// PASS\n  /// OPTIONS -O2\n  if $out:\n    $files; `id` $main\n  /// TOPLEVEL\n  second\n",
      { main: "def main():\n    $main\nmain()" },
    ).report();
    expect(cases).toMatchObject([{ outcome: "passed", compiler: "toy" }]);
    expect(cases[0].output).toBe("first\nsecond\ndef main():\n    if $out:\n      $files; `id` $main\nmain()\n-O2\n");
  });

  test.each(["utf16", "bytes", "codepoints"])("may count columns in %s", async (columns) => {
    const suite = "/// FAIL\né😀 /* /// FAIL HERE */ bad\n/// FAIL\né😀/* /// FAIL HERE */- bad\n";
    expect(outcomes(await toy(suite, { columns }, columns).report())).toEqual(["passed", "misplaced"]);
  });

  test("without columns has its markers checked by line", async () => {
    const suite =
      "/// FAIL\n/* /// FAIL HERE */ a bad\n/// FAIL\n/* /// FAIL HERE */ a\nbad\n/// WARN\nodd\n/// PASS\nodd\n";
    expect(outcomes(await toy(suite, {}, "lines").report())).toEqual(["passed", "misplaced", "passed", "failed"]);
  });

  test("that crashes, quits or hangs satisfies no FAIL, and its output is shown", async () => {
    const { report, check } = toy("/// FAIL\nbad crash\n/// FAIL\nquit\n/// FAIL\nbad hang\n/// FAIL\nbad\n");
    expect((await report("--timeout", "2")).cases.map(kinds)).toEqual([
      ["compiler-crash"],
      ["compiler-crash"],
      ["timeout"],
      [],
    ]);
    expect((await check("a.testsuite:4")).stdout).toContain("raw words");
  });

  test("has its markers and OUTPUT updated, and its failures saved with the commands", async () => {
    const { check, read, list } = toy("/// FAIL\n/* /// FAIL HERE */ a bad\n/// PASS\nnew\n/// OUTPUT\nold\n");
    expect((await check()).status).toBe(1);
    expect(list("temp/testsuite-fail-folder/1")).toEqual(
      expect.arrayContaining(["main.toy", "commands.sh", "case.testsuite"]),
    );
    expect(read("temp/testsuite-fail-folder/1/commands.sh")).toMatch(/toy\.mjs utf16 \.\/out main\.toy/);
    expect((await check("--update")).status).toBe(0);
    expect(read("a.testsuite")).toBe(
      "/// COMPILER toy\n/// FAIL\na /* /// FAIL HERE */ bad\n/// PASS\nnew\n/// OUTPUT\nnew\n",
    );
  });

  test("gives each package a file", async () => {
    const suite = "/// PASS\n/// package a\n/// TOPLEVEL\none\n/// package b import a\ntwo\n";
    const { cases } = await toy(suite, { package: "module $name", import: "use $name" }).report();
    expect(cases[0].output).toBe("module b\nuse a\ntwo\n\nmodule a\none\n\n");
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

const SAY = `import { word } from "./word.js";
let calls: number = 0;
export async function compile({ files: [{ name, text }] }: { files: { name: string; text: string }[] }) {
  if (text.includes("throw")) throw new Error("a bug of ours");
  if (text.includes("exit")) process.exit(0);
  if (text.includes("nonsense")) return { diagnostics: [{ file: "nowhere", offset: -1 }] };
  if (text.includes("afterwards")) setTimeout(() => { throw new Error("late"); }, 5);
  if (text.includes("never")) await new Promise(() => {});
  const offset = text.indexOf("bad");
  if (offset >= 0) return { diagnostics: [{ file: name, offset, severity: "error", code: "S1", message: "Bad." }] };
  const code = text.includes("calls") ? \`console.log(\${++calls});\` : text.includes("js ") ? text.slice(3) : \`console.log("\${word}");\`;
  return { diagnostics: [], outputs: [{ name: "main.mjs", text: code }], entry: "main.mjs" };
}`;
const COMPILERS = { say: { extension: ".say", module: "./say.ts" } };
const say = (suite) =>
  project({
    "say.ts": SAY,
    "word.ts": 'export const word: string = "hello";',
    "failhere.json": { compilers: COMPILERS },
    "a.testsuite": `/// COMPILER say\n${suite}`,
  });

describe("a module", () => {
  test("serves markers, EMIT, OUTPUT and THROWS, also through the library", async () => {
    const { dir } = say(`/// FAIL\nso /* /// FAIL HERE S1 */ bad
/// PASS\nx\n/// EMIT\nconsole.log("hello");\n/// OUTPUT\nhello
/// PASS\nx\n/// EMIT\nother
/// PASS\n/// THROWS TypeError\njs null.a;
/// PASS\n/// THROWS\njs let a; let a;\n`);
    expect(outcomes(await check({ cwd: dir, compilers: COMPILERS }))).toEqual([
      "passed",
      "passed",
      "failed",
      "passed",
      "failed",
    ]);
  });

  test("that throws, exits, never answers or answers nonsense satisfies no FAIL", async () => {
    const { report } = say(["throw", "exit", "never", "nonsense", "bad"].map((word) => `/// FAIL\n${word}\n`).join(""));
    const { cases } = await report("--timeout", "2");
    expect(cases.map(({ outcome }) => outcome)).toEqual(["failed", "failed", "failed", "failed", "passed"]);
    expect(JSON.stringify(cases[0].problems)).toContain("a bug of ours");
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

test("a user's macro named COMPILER wins", async () => {
  const suite = "/// MACRO COMPILER $a\nassert($a);\n/// PASS\n/// COMPILER 1 < 2\n/// PASS\n/// COMPILER 1 > 2\n";
  expect(outcomes(await project({ "a.testsuite": suite }).report())).toEqual(["passed", "failed"]);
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
