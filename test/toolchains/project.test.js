// A case gets what it would get as one more file of the project.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { checkFixtures, reportOfFixtures } from "../fixture-folders.js";
import { NATIVE, onCompilers, outcomes, project, ROOT, SWEEP, start, TS54, TS59, TS60 } from "../helpers.js";
import { onBothKinds } from "./on-compilers.js";

const BOTH = [NATIVE, TS59];
const NODE = { strict: true, target: "es2022", module: "nodenext", lib: ["es2022"], types: [] };
const MODULE = { name: "mine", type: "module" };

/** The cases that did not pass, with why. */
async function failures({ report }, ...flags) {
  const { cases, errors } = await report(...flags);
  expect(errors).toEqual([]);
  expect(cases).not.toEqual([]);
  return cases
    .filter(({ outcome }) => outcome !== "passed")
    .map(({ line, title, problems }) => title ?? `${line}: ${problems[0]?.message}`);
}

const FIXTURES = path.join(ROOT, "test/fixtures/projects");

// 5.4 does not know the option.
onBothKinds("noCheck is ignored", (compiler) => checkFixtures("no-check", { on: [compiler] }), [TS60]);

onBothKinds("each fixture gets the outcome that its title names", async (compiler) => {
  const [{ cases, titled, stderr }] = await checkFixtures("projects", { on: [compiler] });
  const configs = {
    "belongs to the project that covers": "references/tsconfig.spec.json",
    "gets the largest project": "uncovered/tsconfig.app.json",
    "gets the project that covers": "uncovered/tsconfig.tool.json",
    "gets the nearest project": "uncovered/tsconfig.tool.json",
    "with its own defaults": "jsconfig/jsconfig.json",
    "wins over a jsconfig.json": "both-configs/tsconfig.json",
  };
  expect(Object.keys(configs).map((title) => titled(title).tsconfig)).toEqual(Object.values(configs));
  expect(stderr).toContain("the nearest, uncovered/tsconfig.app.json");
  expect(fs.existsSync(path.join(FIXTURES, "references/out"))).toBe(false);

  const messageOf = (title) =>
    titled(title)
      .problems.map(({ message }) => message)
      .join("\n");
  for (const feature of ["?worker", "import.meta.glob", "composes"])
    expect(messageOf(`only a bundler has ${feature}`)).toContain(`does not support \`${feature}\``);
  expect(messageOf("Node's rules for JSON")).toContain("could not be loaded");
  expect(messageOf("a worker's source is checked")).toContain("src/wrong.ts:1:7");
  const spellings = cases.filter(({ title }) => title.includes("a specifier with"));
  expect(spellings.map(({ diagnostics }) => diagnostics[0].code)).toEqual(Array(4).fill("TS2322"));

  const [suite, source] = ["source-exports/stack.testsuite", "source-exports/src/deep.ts"];
  expect(titled("stack traces")).toMatchObject({
    output: `Error: shown\n    at main (${suite}:5:15)\n`,
    problems: [
      {
        line: 6,
        column: 2,
        detail: `Error: boom\n    at deep (${source}:4:9)\n    at helper (${suite}:3:23)\n    at main (${suite}:6:2)`,
      },
    ],
  });
});

test("a bundler's project gives the same under --isolate", () =>
  checkFixtures("projects", { args: ["bundler/src/assets.testsuite", "--isolate"] }));

test("so it does on the classic compiler, and workers run with a transformer too", SWEEP, async () => {
  await checkFixtures("projects", { on: [TS59], args: ["bundler", "--isolate"] });
  await checkFixtures("projects", { on: [TS59], args: ["workers", "--transformer", "workers/same.cjs"] });
});

test("--tsconfig names another config, or none", async () => {
  const without = await reportOfFixtures("projects", "nearest", "nodenext", "--tsconfig", "none");
  expect(outcomes(without)).toEqual(["failed", "failed", "failed"]);
  expect(without.cases[2].problems[0].message).toContain("could not be loaded");
  expect(outcomes(await reportOfFixtures("projects", "nearest", "--tsconfig", "nearest/loose/tsconfig.json"))).toEqual([
    "passed",
    "passed",
  ]);
});

test("an error in a source is shown once, and counts for a case that is checked by itself", async () => {
  const { check } = project();
  for (const reporter of ["pretty", "github"]) {
    const { stdout } = await check(path.join(FIXTURES, "source-errors/imported.testsuite"), "--reporter", reporter);
    expect(stdout.match(/TS2322/g), reporter).toHaveLength(1);
    expect(stdout, reporter).toContain("3 cases");
  }
  await checkFixtures("projects", { args: ["source-errors/spellings.testsuite", "--filter", "line continuation"] });
});

// A fixture can hold neither links nor node_modules.
onBothKinds(
  "packages in node_modules are seen as the project sees them",
  async (compiler) => {
    const bundler = { module: "esnext", moduleResolution: "bundler", lib: ["es2022"], types: [] };
    const library = (root, compilerOptions, more) => ({
      [`${root}/lib/tsconfig.json`]: {
        compilerOptions: { ...compilerOptions, composite: true, rootDir: "src", ...more },
      },
      [`${root}/lib/src/index.ts`]: "export const answer = 42;",
      [`${root}/app/package.json`]: MODULE,
      [`${root}/app/tsconfig.json`]: { compilerOptions, references: [{ path: "../lib" }] },
      [`${root}/app/index.ts`]: "export {};",
    });
    const importing = (title, code) => `/// PASS "${title}"\nimport { answer } from "lib";\n${code}\n`;
    const folder = project({
      ...library("linked", NODE, { outDir: "dist" }),
      "linked/lib/package.json": { name: "lib", type: "module", exports: "./dist/index.js" },
      "linked/app/a.testsuite": importing(
        "a linked project needs no build",
        "/// TYPE typeof answer EQUALS 42\nassert(answer === 42);",
      ),
      ...library("built", bundler, { outDir: "../node_modules/lib" }),
      "built/app/a.testsuite": importing("nor does one that builds into node_modules", "assert(answer === 42);"),
      ...library("stale", bundler, { outDir: "dist" }),
      "stale/lib/dist/index.d.ts": "export declare const answer = 41;",
      "stale/app/a.testsuite": [41, 42]
        .map((value) => importing(`the stale build has ${value}`, `/// NORUN\n/// TYPE typeof answer EQUALS ${value}`))
        .join(""),
      "failhere.json": { define: { __DEV__: true } },
      "plain/tsconfig.json": { compilerOptions: bundler },
      "plain/setup.ts": 'import "plugin";',
      "plain/node_modules/plugin/index.d.ts": "declare global { const FROM_PLUGIN: 1 }\nexport const seen: string;",
      "plain/node_modules/plugin/index.js": "exports.seen = typeof __DEV__;",
      "plain/a.testsuite": `/// PASS "a dependency's globals"\ntype T = typeof FROM_PLUGIN;
/// PASS "define leaves dependencies alone"\nimport { seen } from "plugin";\nassert(seen === "undefined");\n`,
    });
    folder.link("linked/app/node_modules/lib", folder.at("linked/lib"));
    folder.link("stale/app/node_modules/lib", folder.at("stale/lib/dist"));
    expect(await failures(folder, "--typescript", compiler)).toEqual(["the stale build has 41"]);
  },
  [],
);

onCompilers(BOTH, "the globals of a saved case do not become the project's", async (compiler) => {
  const folder = project({
    "tsconfig.json": { compilerOptions: { ...NODE, lib: ["es2022"] } },
    "old.testsuite": "/// FAIL\n/// FILE old.d.ts\ndeclare const SAVED: 1;\n",
    "a.testsuite": "/// FAIL\n/* /// FAIL HERE TS2304 */ SAVED;\n",
  });
  await folder.check("old.testsuite", "--typescript", compiler);
  expect(folder.list("temp/testsuite-fail-folder/1/.sources")).toContain("old.d.ts");
  expect(await failures(folder, "a.testsuite", "--typescript", compiler)).toEqual([]);
});

test("a project older than 5.4 is checked by 5.9, with the defaults of its time", SWEEP, async () => {
  const folder = project({
    "node_modules/typescript/package.json": { name: "typescript", version: "4.7.2" },
    "tsconfig.json": {
      compilerOptions: { moduleResolution: "node", importsNotUsedAsValues: "remove", target: "es2015" },
    },
    "a.testsuite": "/// PASS\nconst loose: string = null;\n",
  });
  const run = (env) => start(folder.dir, ["check"], { env: { FAILHERE_CACHE: folder.at("cache"), ...env } }).done;
  expect((await run({ PATH: "" })).stderr).toMatch(/5\.9 cannot be had.*bundled 7\.1/);
  folder.link("cache/typescript-5.9/node_modules/typescript", TS59);
  const { status, stdout, stderr } = await run();
  expect(stderr).toMatch(/4\.7\.2 is older than 5\.4, so 5\.9 is used/);
  expect(stdout).toMatch(/TypeScript 5\.9.*passed: 1/s);
  expect(status).toBe(0);
});

test("an error that only the stand-in finds in a source spoils no case", SWEEP, async () => {
  const folder = project({
    "node_modules/typescript/package.json": { name: "typescript", version: "4.9.5" },
    "node_modules/typescript/index.js": `module.exports = require(${JSON.stringify(TS54)});`,
    "tsconfig.json": { compilerOptions: { target: "es2015", module: "commonjs", types: [] } },
    "dated.ts": "export const n = /always truthy/ ? 1 : 2;",
    "broken.ts": 'export const n: number = "";',
    "a.testsuite": ["dated", "broken"]
      .map((name) => `/// PASS\nimport { n } from "./${name}";\nassert(n === 1);\n`)
      .join(""),
  });
  folder.link("cache/typescript-5.9/node_modules/typescript", TS59);
  const { stdout } = await start(folder.dir, ["check", "--reporter", "json"], {
    env: { FAILHERE_CACHE: folder.at("cache") },
  }).done;
  expect(JSON.parse(stdout).cases.map(({ outcome }) => outcome)).toEqual(["passed", "failed"]);
});

test("transformers are found through every form of extends, from the project's folder", SWEEP, async () => {
  const replacing = (from, to) => `const ts = require("typescript");
    module.exports = () => (context) => (file) => ts.visitNode(file, function visit(node) {
      return ts.isStringLiteral(node) && node.text === "${from}" ? ts.factory.createStringLiteral("${to}") : ts.visitEachChild(node, visit, context);
    });`;
  const folder = project({
    "tsconfig.json": { extends: ["./configs/left.json", "./configs/right.json"] },
    "configs/left.json": { extends: "shared" },
    "configs/right.json": { extends: "shared" },
    "node_modules/shared/package.json": { name: "shared", tsconfig: "base.json" },
    "node_modules/shared/base.json": { compilerOptions: { plugins: [{ transform: "./t.cjs" }] } },
    "node_modules/shared/t.cjs": replacing("old", "beside the config"),
    "t.cjs": replacing("old", "new"),
    "a.testsuite": '/// PASS\nconsole.log("old");\n/// OUTPUT\nnew\n',
  });
  expect(await failures(folder, "--typescript", TS54)).toEqual([]);
});

test("a plugin that only ttsc can apply is a suite error", async () => {
  const { status, stdout } = await project({
    "tsconfig.json": { compilerOptions: { plugins: [{ transform: "fancy/lib/transform" }] } },
    "node_modules/fancy/package.json": { name: "fancy", ttsc: { plugin: { transform: "fancy/lib/transform" } } },
    "node_modules/fancy/lib/transform.js": "module.exports = () => ({ name: 'fancy', source: './go' });",
    "a.testsuite": "/// PASS\n1;\n",
  }).check();
  expect(stdout).toContain("ttsc");
  expect(status).toBe(3);
});

test("a saved case has the project's globals and paths, for tsc -p too", async () => {
  const folder = project({
    "tsconfig.json": { compilerOptions: { strict: true, lib: ["es2022"], paths: { "@/*": ["./src/*"] } } },
    "src/env.d.ts": "declare const BUILD: string;",
    "src/twice.ts": "export const twice = (n: number) => n * 2;",
    "a.testsuite": '/// PASS\nimport { twice } from "@/twice";\ntwice(BUILD);\n',
  });
  const [{ savedTo }] = (await folder.report()).cases;
  const command = [process.execPath, `${NATIVE}/bin/tsc`];
  expect((await start(folder.at(savedTo), ["-p", "."], { command }).done).stdout.match(/TS\d+/g)).toEqual(["TS2345"]);
});

test("--watch follows an ambient file, also a new one, and a reference", async () => {
  const { dir, write } = project({
    "tsconfig.json": {
      compilerOptions: { strict: true, lib: ["es2022"] },
      include: ["app"],
      references: [{ path: "./lib" }],
    },
    "lib/tsconfig.json": { compilerOptions: { composite: true, outDir: "out" } },
    "lib/one.ts": "export const one = 1;",
    "app/env.d.ts": "declare const BUILD: string;",
    "app/a.testsuite":
      '/// PASS\n/// NORUN\nimport { one } from "../lib/one";\nconst all: [1, string] = [one, BUILD];\n',
  });
  const { until } = start(dir, ["check", "--watch"]);
  expect(await until("total:")).toContain("passed: 1");
  write("app/env.d.ts", "");
  expect(await until("total:")).toContain("TS2304");
  write("app/other.d.ts", "declare const BUILD: string;");
  expect(await until("total:")).toContain("passed: 1");
  write("lib/one.ts", "export const one = 2;");
  expect(await until("total:")).toContain("TS2322");
});
