import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { EVERY_OUTCOME, FAILS, NATIVE, onCompilers, PASSES, project, start, TS59 } from "../helpers.js";

const FAIL_FOLDER = "temp/testsuite-fail-folder";
const tsc = (compiler, folder) =>
  start(folder, ["-p", "."], { command: [process.execPath, path.join(compiler, "bin/tsc")] }).done;

test("failures are numbered in file and line order, the rest is saved with --save, and both are cleared", async () => {
  const slow =
    '/// PASS "slow"\nconsole.log("before"); await new Promise((r) => setTimeout(r, 500)); throw new Error("late");\n';
  const { report, list, read, write } = project({ "a.testsuite": slow, "b.testsuite": EVERY_OUTCOME });
  const { cases } = await report("--save", "--jobs", "4");
  expect(cases.map(({ savedTo }) => savedTo?.replace(/.*testsuite-|-folder/g, "") ?? null)).toEqual([
    ...["fail/1", "temp/1", "fail/2", "fail/3", "temp/2", "temp/3", null],
  ]);
  expect(list(`${FAIL_FOLDER}/1`).map((name) => name.replace(/-1-0-\w+/, ""))).toEqual([
    ...[
      "case.origin.json",
      "case.testsuite",
      "compile.log",
      "failhere-ambient.d.ts",
      "main.js",
      "main.ts",
      "package.json",
      "run.log",
      "tsconfig.json",
    ],
  ]);
  expect(read(`${FAIL_FOLDER}/1/run.log`)).toBe("before\nError: late\n    at main (a.testsuite:2:76)\n");
  expect(read(`${FAIL_FOLDER}/2/compile.log`)).toContain("b.testsuite:4:9 error TS2322");
  expect(list(`${FAIL_FOLDER}/2`).filter((name) => /\.js$|run\.log/.test(name))).toHaveLength(1);

  write("b.testsuite", PASSES);
  await report("b.testsuite");
  expect([list(FAIL_FOLDER), list("temp/testsuite-temp-folder")]).toEqual([[], []]);
});

for (const [where, compiler, far] of [
  ["inside the project", NATIVE, false],
  ["far from it", NATIVE, true],
  ["on the classic compiler", TS59, true],
])
  onCompilers([compiler], `a saved case reproduces ${where}, with failhere and with tsc -p`, async () => {
    const { report, at } = project(
      {
        "package.json": { type: "module" },
        "tsconfig.json": {
          compilerOptions: {
            strict: true,
            module: "nodenext",
            target: "es2022",
            lib: ["es2022"],
            noUnusedLocals: true,
            composite: true,
            rootDir: "src",
            outDir: "out",
          },
          include: ["src"],
        },
        "src/twice.ts": "export const twice = (n: number) => n * 2;",
        "suites/ambient.d.ts": "declare const ambient: number;",
        "suites/a.testsuite": `/// OPTIONS --noUncheckedIndexedAccess
/// GLOBAL
import { z } from "zod";
import { twice } from "../src/twice.js";
/// PASS "another case"
1;
/// MACRO NUMBER $value
((_: number) => {})($value);
/// PASS
/// <reference path="./ambient.d.ts" />
import { own } from "./sub/own.js";
/// NUMBER [twice(own + ambient)][0]
/// NUMBER z.string().parse("")
/// FILE sub/own.ts
export { twice as again } from "../../src/twice.js";
export const own = 1;`,
      },
      { packages: ["zod"] },
    );
    const flags = ["--typescript", compiler, "--temp", far ? project().at("out") : "temp"];
    const [, original] = (await report(...flags)).cases;
    const messages = original.diagnostics.map(({ code, message }) => `${code}: ${message.split("\n")[0]}`);
    expect(messages).toHaveLength(2);
    const folder = at(original.savedTo);
    expect((await tsc(compiler, folder)).stdout.match(/TS\d+: .*/g)).toEqual(messages);

    const before = fs.readdirSync(folder);
    const again = await report(path.join(folder, "case.testsuite"), ...flags);
    expect(again.cases.map(({ diagnostics }) => diagnostics.map(({ message }) => message))).toEqual([
      original.diagnostics.map(({ message }) => message),
    ]);
    expect(fs.readdirSync(folder)).toEqual(before);
    expect((await report(...flags)).summary.total).toBe(2);
  });

test("FILEs cannot displace the folder's own files", async () => {
  const { report, read } = project({ "a.testsuite": "/// PASS\n/// FILE tsconfig.json\n{}\n/// FILE a.js\nthrow 1" });
  expect((await report()).faults).toEqual([]);
  expect(read(`${FAIL_FOLDER}/1/files/tsconfig.json`)).toBe("{}\n");
  expect(read(`${FAIL_FOLDER}/1/files/a.js`)).toBe("throw 1\n");
  expect(read(`${FAIL_FOLDER}/1/emitted/files/a.js`)).toContain("throw 1;");
});

test.each(["testsuite-fail-folder", "testsuite-temp-folder"])("a %s of the user's is refused", async (name) => {
  const { check, write, read, at } = project({ "a.testsuite": PASSES + FAILS });
  await check("--save");
  fs.rmSync(at("temp", name), { recursive: true });
  write(`temp/${name}/1/notes.txt`, "mine");
  expect(await check()).toMatchObject({ status: 3, stderr: expect.stringContaining("was not made by failhere") });
  expect(read(`temp/${name}/1/notes.txt`)).toBe("mine");
});

test("clearing leaves the user's files and follows no link", async () => {
  const { check, write, read, at, list } = project({ "a.testsuite": FAILS + FAILS, "precious/compile.log": "mine" });
  await check();
  write(`${FAIL_FOLDER}/1/notes.txt`, "mine");
  fs.symlinkSync(at("precious"), at(FAIL_FOLDER, "2/link"));
  write("a.testsuite", PASSES);
  expect(await check()).toMatchObject({ status: 0, stderr: expect.stringContaining("left there") });
  expect([list(`${FAIL_FOLDER}/1`), list(`${FAIL_FOLDER}/2`)]).toEqual([["notes.txt"], ["link"]]);

  write("a.testsuite", FAILS);
  expect((await check()).status).toBe(1);
  fs.rmSync(at(FAIL_FOLDER, "1"), { recursive: true });
  fs.symlinkSync(at("precious"), at(FAIL_FOLDER, "1"));
  expect((await check()).status).toBe(3);
  fs.rmSync(at(FAIL_FOLDER), { recursive: true });
  fs.symlinkSync(at("precious"), at(FAIL_FOLDER));
  expect((await check()).status).toBe(3);
  expect([list("precious"), read("precious/compile.log")]).toEqual([["compile.log"], "mine"]);
});

test("a temp folder that has been copied is still cleared", async () => {
  const { check, at, list } = project({ "a.testsuite": FAILS + FAILS });
  await check();
  fs.cpSync(at("temp"), at("copy"), { recursive: true });
  expect((await check("a.testsuite:1", "--temp", "copy")).status).toBe(1);
  expect(list("copy/testsuite-fail-folder")).toEqual(["1"]);
});

for (const [config, isHidden] of [
  [{}, true],
  [{ include: ["src"] }, false],
])
  onCompilers(
    [NATIVE, TS59],
    `a saved case does not break the build of a project with ${JSON.stringify(config)}`,
    async (compiler) => {
      const { report, dir, at, list } = project({
        "tsconfig.json": {
          compilerOptions: { rootDir: "src", outDir: "dist", types: [], lib: ["es2020"], allowJs: true },
          ...config,
        },
        "src/one.ts": "export const one = 1;",
        "a.testsuite": '/// PASS\nimport { one } from "./src/one.js";\nconst n: string = one;\n',
      });
      const { stderr } = await report("--typescript", compiler);
      expect([stderr.includes(".sources/"), list(`${FAIL_FOLDER}/1`).includes(".sources")]).toEqual([
        isHidden,
        isHidden,
      ]);
      expect((await tsc(compiler, dir)).status).toBe(0);
      expect((await tsc(compiler, at(FAIL_FOLDER, "1"))).stdout.match(/TS\d+/g)).toEqual(["TS2322"]);
    },
  );
