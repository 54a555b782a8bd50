// Projects as templates and bundlers lay them out.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { kinds, outcomes, project, TS59 } from "../helpers.js";

const BUNDLER = {
  strict: true,
  target: "es2022",
  lib: ["es2022"],
  module: "esnext",
  moduleResolution: "bundler",
  types: [],
};
const app = (more, files) =>
  project({
    "package.json": { type: "module" },
    "tsconfig.json": { compilerOptions: { ...BUNDLER, ...more }, include: ["src"] },
    ...files,
  });
const passing = (...bodies) => bodies.map((body) => `/// PASS\n${body}\n`).join("");

test("a set-up is evaluated for each case, is saved with it, and never satisfies THROWS", async () => {
  const { report, write, at } = app(
    {},
    {
      "failhere.json": { setup: ["./src/first.ts", "./src/second.ts"], define: { __V__: 1 } },
      "src/first.ts":
        "declare global { var seen: number[]; const __V__: number }\nawait 0;\nglobalThis.seen = [];\nexport {};",
      "src/second.ts": "seen.push(__V__);\nexport {};",
      "src/a.testsuite": passing(
        "assert(seen.push(2) === 2);",
        "assert(seen.push(2) === 2);",
        '/// THROWS odd\nthrow new Error("odd");',
      ),
    },
  );
  expect(outcomes(await report("--save"))).toEqual(["passed", "passed", "passed"]);
  fs.renameSync(at("failhere.json"), at("away.json"));
  expect(outcomes(await report("temp/testsuite-temp-folder/1/case.testsuite"))).toEqual(["passed"]);
  expect((await report("src/a.testsuite:1")).cases[0].problems[0].message).toMatch(/"define" or "setup"/);
  fs.renameSync(at("away.json"), at("failhere.json"));
  write("src/second.ts", 'throw new Error("odd");\nexport {};');
  expect((await report()).cases[2].problems[0].message).toContain("the set-up failed");
});

test("a project's own 7.0 decides which of its sources have errors, either way", async () => {
  const { report } = app(
    {},
    {
      "node_modules/typescript/package.json": { name: "typescript", version: "7.0.2" },
      "node_modules/typescript/bin/tsc": `const { files } = JSON.parse(require("fs").readFileSync("tsconfig.json", "utf8"));
      for (const file of files.filter((name) => name.endsWith("sound.ts"))) { console.log(file + "(1,1): error TS1: Only 7.0 objects."); process.exitCode = 1; }`,
      "src/sound.ts": "export const a = 1;",
      "src/odd.ts": "export const a: string = 1;",
      "src/a.testsuite": passing('import "./sound";', 'import "./odd";', "const a: string = 1;"),
    },
  );
  const { cases, stderr } = await report();
  expect(cases.map(kinds)).toEqual([["foreign-error"], [], ["unexpected-diagnostic"]]);
  expect(stderr).toContain("judged by a stand-in");
});

test("a compiler that dies shows what it has printed, and its version is not blamed", async () => {
  const { check } = project({
    "ts/package.json": { name: "typescript", version: "5.9.3", main: "index.js" },
    "ts/index.js": `const ts = require(${JSON.stringify(path.join(TS59))}); module.exports = { ...ts, convertCompilerOptionsFromJson() { console.error("panic: last words"); process.exit(2); } };`,
    "a.testsuite": "/// PASS\n",
  });
  const { status, stderr } = await check("--typescript=./ts");
  expect([status, stderr.includes("panic: last words"), stderr.includes("Use 5.4")]).toEqual([3, true, false]);
});

test("a flag that is given twice keeps the last, with a note", async () => {
  const { stderr, cases } = await project({ "a.testsuite": '/// PASS "a"\n/// PASS "b"\n' }).report(
    "--filter=a",
    "--filter=b",
  );
  expect([cases.map(({ title }) => title), stderr]).toEqual([
    ["b"],
    "failhere: note: --filter is given more than once. The last holds: b\n",
  ]);
});
