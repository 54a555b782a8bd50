// Compilers that crash, once or always, are killed, or are of a later version. Each is a real one behind a thin wrapper.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { NEWEST_TESTED } from "../../src/toolchains/typescript/engine/location.ts";
import { checkFixtures } from "../fixture-folders.js";
import { kinds, NATIVE, project, ROOT, SWEEP, TS54, TS60 } from "../helpers.js";

const EXECUTABLE = path.join(ROOT, `node_modules/@typescript/typescript-${process.platform}-${process.arch}/lib/tsc`);
const unix = test.skipIf(process.platform === "win32");
const THREE = "/// NORUN\n/// PASS\nconst a = 1;\n/// PASS\nconst b = 2;\n/// FAIL\nnope;\n";

/** A native compiler behind a script, which does `act` in place of the first `times` requests that have all the `words`. */
function wrapped({ words, act, times = 1, version }, files = { "a.testsuite": THREE }) {
  const folder = project({
    ...files,
    "tsc.cjs": `#!${process.execPath}
const fs = require("node:fs"), log = __filename + ".log", version = ${JSON.stringify(version)};
if (version && process.argv[2] === "--version") { console.log("Version " + version); process.exit(); }
const real = require("node:child_process").spawn(${JSON.stringify(EXECUTABLE)}, process.argv.slice(2), { stdio: ["pipe", "inherit", "inherit"] });
process.stdin.on("data", (chunk) => {
  if (${JSON.stringify(words)}.every((word) => chunk.includes(word)) && fs.statSync(log).size < ${times}) { fs.appendFileSync(log, "x"); ${act} }
  real.stdin.write(chunk);
}).on("end", () => real.stdin.end());
real.on("exit", (status) => process.exit(status ?? 1));`,
    "tsc.cjs.log": "",
  });
  fs.chmodSync(folder.at("tsc.cjs"), 0o755);
  return { ...folder, report: (...flags) => folder.report("--typescript", "./tsc.cjs", ...flags) };
}

const PANIC = 'fs.writeSync(2, "fatal error: concurrent map writes\\n"); process.exit(2);';
const CHECKING = ["getSemanticDiagnostics", "/main"];

unix.each([
  ["checks the cases", CHECKING],
  ["emits cases that do not run", ["getJavaScriptEmit"]],
  ["reads the options", ["parseJsonConfigFileContent"]],
])("a compiler that breaks down once while it %s makes them flaky", async (_when, words) => {
  const { status, cases } = await wrapped({ words, act: PANIC }).report();
  expect([status, ...cases.map(kinds)]).toEqual([1, ["flaky"], ["flaky"], ["flaky"]]);
  expect(cases[0].problems[0].detail).toContain("concurrent map writes");
});

unix.each([
  ["parses them", ["createSourceFile"]],
  ["follows their imports", ["getResolvedModule"]],
])("so does one that breaks down once while it %s", async (_when, words) => {
  const suite = ["a", "b"].map((name) => `/// PASS\nimport "./${name}.js";\n`).join("");
  const files = { "a.testsuite": `/// NORUN\n${suite}`, "a.ts": "export {};", "b.ts": "export {};" };
  expect((await wrapped({ words, act: PANIC }, files).report()).cases.map(kinds)).toEqual([["flaky"], ["flaky"]]);
});

unix.each(["SIGKILL", "SIGTERM"])("a %s from outside is only a note", async (signal) => {
  const act = `return process.kill(process.pid, "${signal}");`;
  const { status, stderr } = await wrapped({ words: CHECKING, act }).report();
  expect(stderr).toContain(`was ended by ${signal}`);
  expect(status).toBe(0);
});

unix("so is a shared program that takes too long", SWEEP, async () => {
  const { status, stderr } = await wrapped({ words: CHECKING, act: "return;" }).report();
  expect(stderr).toContain("took too long");
  expect(status).toBe(0);
});

unix("TIMEOUT is the limit for compiling too, above the flag's or below it", SWEEP, async () => {
  const slow = { words: CHECKING, act: "return setTimeout(() => real.stdin.write(chunk), 4000);", times: 99 };
  const kindsWith = async (own, flag) => {
    const suite = `/// NORUN\n/// PASS\n/// TIMEOUT ${own}\n1;\n/// PASS\n2;\n`;
    return (await wrapped(slow, { "a.testsuite": suite }).report("--timeout", flag)).cases.map(kinds);
  };
  expect([await kindsWith("60", "2"), await kindsWith("2", "60")]).toEqual([
    [[], ["timeout"]],
    [["timeout"], []],
  ]);
});

unix.each([
  ["the config", { "tsconfig.json": { compilerOptions: { noEmit: true, lib: ["es2022"] } } }, "", []],
  ["OPTIONS", {}, "/// OPTIONS --noEmit\n", []],
  [
    "neither",
    { "tsconfig.json": { compilerOptions: { noEmit: true, lib: ["es2022"] } } },
    "/// OPTIONS --noEmit false\n",
    ["compiler-crash"],
  ],
])("under --no-run, with noEmit from %s", async (_source, files, options, problems) => {
  const crashing = { words: ["getJavaScriptEmit"], act: PANIC, times: 99 };
  const { cases } = await wrapped(crashing, { ...files, "a.testsuite": `${options}/// PASS\n1;\n` }).report("--no-run");
  expect(cases.map(kinds)).toEqual([problems]);
});

test("a crash in the emit of a case with errors counts wherever tsc would emit", () =>
  checkFixtures("emit-crash", { on: [TS54] }));

/** A classic compiler with some of its exports replaced. */
const patched = (version, exports, files) =>
  project({
    "mine/package.json": { version },
    "mine/index.js": `const ts = require(${JSON.stringify(TS60)});\nmodule.exports = { ...ts, version: "${version}", ${exports} };`,
    "a.testsuite": THREE,
    ...files,
  });

test("the newest tested versions are those that the tests run on", () => {
  const versionOf = (folder) => JSON.parse(fs.readFileSync(path.join(folder, "package.json"), "utf8")).version;
  expect(NEWEST_TESTED).toEqual({ native: versionOf(NATIVE), classic: versionOf(TS60) });
});

unix("a later version is tried on the known cases once", async () => {
  const counting = { words: ["class Metres"], act: "", times: 999, version: "7.2.0" };
  const { report, read, write, list } = wrapped(counting);
  const tried = async () => {
    write("tsc.cjs.log", "");
    return [(await report()).status, read("tsc.cjs.log") !== ""];
  };
  expect([await tried(), await tried()]).toEqual([
    [0, true],
    [0, false],
  ]);
  expect(list("temp/.failhere/cache").map((name) => read(`temp/.failhere/cache/${name}`).slice(-5))).toEqual(["right"]);
});

test("a later version in which a field is renamed is refused, and not remembered", async () => {
  const { check, list, read } = patched("6.1.0", "CheckFlags: { ...ts.CheckFlags, Readonly: undefined }");
  const { status, stderr } = await check("--typescript", "./mine");
  expect(stderr).toMatch(/6\.1\.0 is newer.*Readonly<\{ a: 1 \}> EQUALS/s);
  expect(status).toBe(3);
  const kept = list("temp/.failhere/cache").map((name) => read(`temp/.failhere/cache/${name}`));
  expect(kept.filter((entry) => entry.endsWith("right"))).toEqual([]);
});

test.for([
  "isAbstract",
  "hasRestParameter",
  "isDistributive",
  "isReadonly",
  "elementFlags",
  "reportsDeprecated",
  "relatedInformation",
  "startPosition",
])("a later native client that has lost %s is refused", SWEEP, async (field) => {
  const { check, at, read, write } = project(
    { "a.testsuite": THREE },
    { packages: [`@typescript/typescript-${process.platform}-${process.arch}`] },
  );
  fs.cpSync(NATIVE, at("node_modules/typescript"), { recursive: true });
  write("node_modules/typescript/package.json", {
    ...JSON.parse(read("node_modules/typescript/package.json")),
    version: "7.2.0",
  });
  const client = "node_modules/typescript/dist/api/async/api.js";
  const hide = `const parse = JSON.parse;\nJSON.parse = (text, ...rest) => parse(String(text).replaceAll('"${field}"', '"renamed"'), ...rest);`;
  write(client, `${read(client).replaceAll(`get ${field}(`, "get renamed(")}\n${hide}`);
  expect(await check()).toMatchObject({ status: 3, stderr: expect.stringContaining("This known case") });
});
