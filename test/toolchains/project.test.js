// A case gets what it would get as one more file of the project.
import { expect, test } from "vitest";
import { NATIVE, onCompilers, outcomes, project, SWEEP, start, TS54, TS59 } from "../helpers.js";

const BOTH = [NATIVE, TS59];
const NODE = { strict: true, target: "es2022", module: "nodenext", types: [] };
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

onCompilers(BOTH, "a suite belongs to the referenced project that covers its folder", async (compiler) => {
  const folder = project({
    "package.json": MODULE,
    "tsconfig.json": { files: [], references: [{ path: "./tsconfig.all.json" }] },
    "tsconfig.all.json": {
      files: [],
      references: [{ path: "./tsconfig.loose.json" }, { path: "./tsconfig.spec.json" }],
    },
    "tsconfig.loose.json": {
      compilerOptions: { ...NODE, strict: false, composite: true, outDir: "out" },
      include: ["src"],
    },
    "tsconfig.spec.json": { compilerOptions: NODE, include: ["spec"], references: [{ path: "./tsconfig.loose.json" }] },
    "src/loose.ts": "export function same(value) { return value; }",
    "spec/a.testsuite":
      '/// PASS\nimport { same } from "../src/loose.js";\nassert(same(1) === 1);\n/// FAIL\n(/* /// FAIL HERE TS7006 */ value) => value;\n',
  });
  expect(await failures(folder, "--typescript", compiler)).toEqual([]);
  expect((await folder.check("--typescript", compiler)).stdout).toContain("tsconfig.spec.json");
  expect(folder.list("out")).toEqual([]);
});

onCompilers(BOTH, "the globals of all the project's files are in scope, and their errors are not", async (compiler) => {
  const folder = project({
    "package.json": MODULE,
    "tsconfig.json": { compilerOptions: NODE },
    "types/env.d.ts": 'declare const BUILD: string;\ndeclare module "*.svg" { const url: string; export default url; }',
    "src/setup.ts": 'import "plugin";\ndeclare global { interface String { shout(): string } }\nconst broken: 1 = 2;',
    "node_modules/plugin/package.json": { types: "index.d.ts" },
    "node_modules/plugin/index.d.ts": "declare global { const FROM_PLUGIN: 1 }\nexport {};",
    "old.testsuite": "/// FAIL\n/// FILE old.d.ts\ndeclare const SAVED: 1;\n",
    "a.testsuite": `/// NORUN
/// PASS\nimport url from "./logo.svg";\nconst all: [string, string, 1] = [BUILD.shout(), url, FROM_PLUGIN];
/// FAIL "known, so no error"\nBUILD;
/// FAIL\n/* /// FAIL HERE TS2304 */ SAVED;\n`,
  });
  await folder.check("old.testsuite", "--typescript", compiler);
  expect(folder.list("temp/testsuite-fail-folder/1/.sources")).toContain("old.d.ts");
  const { cases } = await folder.report("a.testsuite", "--typescript", compiler);
  expect(cases.map(({ outcome }) => outcome)).toEqual(["passed", "failed", "passed"]);
});

for (const type of ["module", "commonjs"]) {
  onCompilers(BOTH, `every way to name a source runs that source, as ${type}`, async (compiler) => {
    const folder = project({
      "package.json": {
        name: "mine",
        type,
        imports: { "#inner": "./dist/inner.js", "#flavour": { spicy: "./src/spicy.ts", default: "./missing.js" } },
        exports: { ".": "./dist/index.js", "./*": "./dist/*.js" },
      },
      "tsconfig.json": {
        compilerOptions: {
          ...NODE,
          rootDir: "src",
          outDir: "dist",
          customConditions: ["spicy"],
          paths: { "@/*": ["./src/*"] },
        },
        include: ["src"],
      },
      "src/index.ts": 'export { word } from "@/inner.js";',
      "src/inner.ts": 'export const word = { text: "fresh" };',
      "src/spicy.ts": 'export const flavour = "spicy";',
      "dist/index.js": 'throw new Error("stale");',
      "dist/index.d.ts": "export declare const word: never;",
      "src/a.testsuite": `/// GLOBAL\nimport { word as real } from "./inner.js";\n${[
        "mine",
        "mine/inner",
        "#inner",
        "@/inner.js",
      ]
        .flatMap((name) => [
          `/// PASS\nimport { word } from "${name}";\nassert(word === real && word.text === "fresh");\n`,
          `/// PASS\nassert((await import("${name}")).word === real);\n`,
        ])
        .join("")}/// PASS\nimport { flavour } from "#flavour";\nassert(flavour === "spicy");\n`,
    });
    expect(await failures(folder, "--typescript", compiler)).toEqual([]);
  });
}

onCompilers(BOTH, "a linked package that is a referenced project needs no build", async (compiler) => {
  const folder = project({
    "lib/package.json": { name: "lib", type: "module", exports: "./dist/index.js" },
    "lib/tsconfig.json": { compilerOptions: { ...NODE, composite: true, rootDir: "src", outDir: "dist" } },
    "lib/src/index.ts": "export const answer = 42;",
    "app/package.json": MODULE,
    "app/tsconfig.json": { compilerOptions: NODE, references: [{ path: "../lib" }] },
    "app/index.ts": "export {};",
    "app/a.testsuite":
      '/// PASS\nimport { answer } from "lib";\n/// TYPE typeof answer EQUALS 42\nassert(answer === 42);\n',
  });
  folder.link("app/node_modules/lib", folder.at("lib"));
  expect(await failures(folder, "--typescript", compiler)).toEqual([]);
});

onCompilers(BOTH, "nor does one that builds into node_modules", async (compiler) => {
  const compilerOptions = { module: "esnext", moduleResolution: "bundler", lib: ["es2022"] };
  const folder = project({
    "lib/tsconfig.json": { compilerOptions: { ...compilerOptions, composite: true, outDir: "../node_modules/lib" } },
    "lib/index.ts": "export const answer = 42;",
    "app/tsconfig.json": { compilerOptions, references: [{ path: "../lib" }] },
    "app/index.ts": "export {};",
    "app/a.testsuite": '/// PASS\nimport { answer } from "lib";\nassert(answer === 42);\n',
  });
  expect(await failures(folder, "--typescript", compiler)).toEqual([]);
});

onCompilers(BOTH, "a stale build means its sources behind any link, also one to no package", async (compiler) => {
  const compilerOptions = { module: "esnext", moduleResolution: "bundler", lib: ["es2022"] };
  const folder = project({
    "lib/tsconfig.json": { compilerOptions: { ...compilerOptions, composite: true, rootDir: "src", outDir: "dist" } },
    "lib/src/index.ts": "export const answer = 42;",
    "lib/dist/index.d.ts": "export declare const answer = 41;",
    "app/tsconfig.json": { compilerOptions, references: [{ path: "../lib" }] },
    "app/index.ts": "export {};",
    "app/a.testsuite": [41, 42]
      .map((value) => `/// PASS\n/// NORUN\nimport { answer } from "lib";\n/// TYPE typeof answer EQUALS ${value}\n`)
      .join(""),
  });
  folder.link("app/node_modules/lib", folder.at("lib/dist"));
  expect(outcomes(await folder.report("--typescript", compiler))).toEqual(["failed", "passed"]);
});

test("an error in a source fails the cases that import it, and is shown once", async () => {
  const importing = '/// PASS\nimport "./broken.js";\n';
  const { check, report } = project({
    "tsconfig.json": { compilerOptions: { strict: true } },
    "broken.ts": 'export const n: number = "";',
    "a.testsuite": `${importing.repeat(2)}/// FAIL\nimport "./broken.js";\n/// PASS\n1;\n`,
  });
  expect(outcomes(await report())).toEqual(["failed", "failed", "failed", "passed"]);
  for (const reporter of ["pretty", "github"]) {
    const { stdout } = await check("--reporter", reporter);
    expect(stdout.match(/TS2322/g), reporter).toHaveLength(1);
    expect(stdout, reporter).toContain("3 cases");
  }
});

test("a case's own augmentation is seen by the sources that it imports, and by no other case", async () => {
  const use = 'import { size } from "./size.js";\n';
  const { report } = project({
    "tsconfig.json": { compilerOptions: { strict: true } },
    "size.ts": "declare global { interface Box { a: 1 } }\nexport const size: Box = { a: 1 };",
    "a.testsuite": `/// PASS\n${use}/// PASS\n${use}/// TOPLEVEL\ndeclare global { interface Box { b: 2 } }\n/// PASS\n${use}`,
  });
  expect(outcomes(await report())).toEqual(["passed", "failed", "passed"]);
});

onCompilers(BOTH, "the tsconfig's unused names count only where they are asked for", async (compiler) => {
  const folder = project({
    "tsconfig.json": { compilerOptions: { strict: true, noUnusedLocals: true, noUnusedParameters: true } },
    "a.testsuite": `/// GLOBAL\nconst spare = (unused: 1) => 1;
/// PASS\nconst a = 1;
/// FAIL "no error"\nconst a = 1;
/// FAIL\nconst /* /// FAIL HERE TS6133 */ a = 1;
/// FAIL\n/// OPTIONS --noUnusedLocals --noUnusedParameters false\nspare;\nconst a = 1;
/// FAIL\n/// FILE a.ts\nconst /* /// FAIL HERE */ a = 1;\nexport {};\n`,
  });
  expect(await failures(folder, "--typescript", compiler)).toEqual(["no error"]);
});

onCompilers(BOTH, "JSX works beside angle-bracket casts and generic arrows", async (compiler) => {
  const folder = project({
    "tsconfig.json": {
      compilerOptions: { strict: true, target: "es2022", module: "preserve", jsx: "react", jsxFactory: "h" },
    },
    "jsx.d.ts": "declare namespace JSX { type Element = string; interface IntrinsicElements { b: { id?: number } } }",
    "a.testsuite": `/// GLOBAL\nfunction h(tag: string, _props: unknown) { return tag; }\nconst bold = <b />;
/// PASS\nassert(<b id={1} /> === bold);
/// PASS\nconst same = <T>(x: T) => x;\nassert(same(<number>1) === 1);
/// FAIL\n<b /* /// FAIL HERE TS2322 */ id="x" />;
/// FAIL "no error"\n<b />;\n`,
  });
  expect(await failures(folder, "--typescript", compiler)).toEqual(["no error"]);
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
    "tsconfig.json": { compilerOptions: { strict: true, paths: { "@/*": ["./src/*"] } } },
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
    "tsconfig.json": { compilerOptions: { strict: true }, include: ["app"], references: [{ path: "./lib" }] },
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

test("an error in an imported source counts, however the specifier is spelled", async () => {
  const spellings = [String.raw`'./it\'s'`, `"./it's"`, `"./i\\\nt's"`, String.raw`"./\x69t's"`];
  const { report } = project({
    "it's.ts": 'export const n: number = "";',
    "a.testsuite": `/// NORUN\n${spellings.map((name) => `/// PASS\nimport { n } from ${name};\n`).join("")}`,
  });
  for (const line of [[], ["a.testsuite:6"]]) {
    const { cases } = await report(...line);
    expect(cases.map(({ diagnostics }) => diagnostics[0]?.code)).toEqual(Array(line.length || 4).fill("TS2322"));
  }
});
