import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { create } from "tar";
import { expect, test } from "vitest";
import { linkDependencies } from "../../src/tools/packed/install.ts";
import { NATIVE, outcomes, project, runIn, SWEEP, start, TS59 } from "../helpers.js";

const OPTIONS = { strict: true, target: "es2022", lib: ["es2022"], module: "nodenext", types: [], skipLibCheck: true };
const ESM = { types: "./dist/index.d.ts", default: "./dist/index.js" };
const DUAL = { import: ESM, require: { types: "./dist/index.d.cts", default: "./dist/index.cjs" } };
const TYPES = "export declare const twice: (n: number) => number;\n";
const CODE = "export const twice = (n) => n * 2;\n";
const USE = 'import { twice } from "demo";\nexport const four = twice(2);\nif (four !== 4) throw new Error("wrong");\n';
const dependency = (name) => ({
  [`node_modules/${name}/package.json`]: { name, version: "1.0.0", type: "module", main: "index.js" },
  [`node_modules/${name}/index.js`]: CODE,
  [`node_modules/${name}/index.d.ts`]: TYPES,
});

function filesOf({ manifest, options, files, use = USE, head = "" } = {}) {
  return {
    "package.json": { name: "demo", version: "1.0.0", type: "module", files: ["dist"], exports: ESM, ...manifest },
    "tsconfig.json": { compilerOptions: { ...OPTIONS, rootDir: "src", outDir: "dist", ...options }, include: ["src"] },
    "src/index.ts": "export const twice = (n: number) => n * 2;\n",
    "dist/index.js": CODE,
    "dist/index.d.ts": TYPES,
    "dist/index.cjs": "exports.twice = (n) => n * 2;\n",
    "dist/index.d.cts": TYPES,
    "a.testsuite": `${head}/// PASS\n/// TOPLEVEL\n${use}`,
    ...dependency("helper"),
    ...files,
  };
}

const library = (parts) => project(filesOf(parts));
const NORUN = "/// NORUN\n";
const CAN_REQUIRE_MODULES = process.features.require_module;

const byWay = ({ cases }) => Object.fromEntries(cases.map(({ variant, outcome }) => [variant, outcome]));
const failingWays = (report) => Object.keys(byWay(report)).filter((way) => byWay(report)[way] !== "passed");
const [BOTH, FROM_HELPER] = [["nodenext", "bundler"], 'export { twice } from "helper";\n'];

/** Each with the ways in which it must fail. */
const PACKAGES = {
  "a sound package": [[], {}],
  "a sound package in both formats": [[], { manifest: { exports: DUAL } }],
  "no declarations": [BOTH, { manifest: { files: ["dist/index.js"] } }],
  "no declarations, in a project that is not strict": [
    BOTH,
    { manifest: { files: ["dist/index.js"] }, options: { strict: false } },
  ],
  "no declarations, but an installed @types package of its name": [
    BOTH,
    { manifest: { files: ["dist/index.js"] }, files: { "node_modules/@types/demo/index.d.ts": TYPES } },
  ],
  "an inner declaration file is missing, in a project that is not strict": [
    BOTH,
    {
      options: { strict: false },
      files: { "dist/index.d.ts": 'export { twice } from "./inner.js";', "dist/inner.js": CODE },
    },
  ],
  "a module is missing": [BOTH, { files: { "dist/index.js": 'export { twice } from "./twice.js";' } }],
  "an error in declarations that the case does not use": [
    BOTH,
    { files: { "dist/index.d.ts": `${TYPES}export declare const other: Gone;` } },
  ],
  "declarations that lean on an ambient file": [
    BOTH,
    { files: { "src/env.d.ts": "type Id = string;", "dist/index.d.ts": `${TYPES}export declare const id: Id;` } },
  ],
  "declarations that lean on paths": [
    BOTH,
    { options: { paths: { "@/*": ["./src/*"] } }, files: { "dist/index.d.ts": 'export * from "@/index.js";' } },
  ],
  "declarations that only a bundler resolves": [
    ["nodenext"],
    { files: { "dist/index.d.ts": 'export * from "./inner";', "dist/inner.d.ts": TYPES } },
  ],
  "an export under the project's own condition": [
    BOTH,
    { manifest: { exports: { source: ESM } }, options: { customConditions: ["source"] } },
  ],
  "TypeScript where Node needs JavaScript": [BOTH, { manifest: { files: ["src"], exports: "./src/index.ts" } }],
  "types from the sources, and code that is wrong": [
    BOTH,
    {
      manifest: { files: ["src", "dist"], exports: { ...ESM, types: "./src/index.ts" } },
      files: { "dist/index.js": "export const twice = (n) => n;" },
    },
  ],
  "code that needs a devDependency": [
    BOTH,
    { manifest: { devDependencies: { helper: "1" } }, files: { "dist/index.js": FROM_HELPER } },
  ],
  "declarations that need a devDependency": [BOTH, { files: { "dist/index.d.ts": FROM_HELPER } }],
  "declarations that refer to undeclared @types": [
    BOTH,
    {
      files: {
        "node_modules/@types/ids/package.json": { types: "index.d.ts" },
        "node_modules/@types/ids/index.d.ts": "type Id = string;",
        "dist/index.d.ts": `/// <reference types="ids" />\n${TYPES}export declare const id: Id;`,
      },
    },
  ],
  "a declared dependency": [
    [],
    {
      manifest: { dependencies: { helper: "1" } },
      files: { "dist/index.js": FROM_HELPER, "dist/index.d.ts": FROM_HELPER },
    },
  ],
  "a type of a declared dependency in a result": [
    [],
    {
      manifest: { dependencies: { helper: "1" } },
      files: {
        "node_modules/helper/index.d.ts": "export interface Box { n: number }",
        "dist/index.d.ts": 'import type { Box } from "helper";\nexport declare const twice: (n: number) => Box;',
      },
      use: 'import { twice } from "demo";\nexport const box = twice(2);\n',
    },
  ],
  "a result that a user cannot name": [
    BOTH,
    {
      files: {
        "dist/box.d.ts": "export interface Box { n: number }",
        "dist/index.d.ts": 'import type { Box } from "./box.js";\nexport declare const twice: (n: number) => Box;',
      },
      use: 'import { twice } from "demo";\nexport const box = twice(2);\n',
    },
  ],
  "CommonJS that is broken": [
    ["commonjs"],
    { manifest: { exports: DUAL }, files: { "dist/index.cjs": "exports.double = (n) => n * 2;" } },
  ],
  "a module is missing, under NORUN": [
    BOTH,
    { head: NORUN, files: { "dist/index.js": 'export { twice } from "./twice.js";' } },
  ],
  "code that does not parse, under NORUN": [
    ["commonjs"],
    { head: NORUN, manifest: { exports: DUAL }, files: { "dist/index.cjs": "exports.twice = (;" } },
  ],
  "an export that the code lacks, under NORUN": [
    BOTH,
    { head: NORUN, files: { "dist/index.js": "export const other = 1;\nwindow.name;" } },
  ],
  ...Object.fromEntries(
    [
      ['import { twice } from "demo";\ntwice(2);', "dist/index.cjs", ["commonjs"]],
      ['import * as all from "demo";\nall.twice(2);', "dist/index.cjs", ["commonjs"]],
      ['import * as all from "demo";\nconst { twice } = all;\ntwice(2);', "dist/index.js", BOTH],
      ['(async () => (await import("demo")).twice(2))();\nexport {};', "dist/index.js", [...BOTH, "commonjs"]],
    ].map(([use, empty, ways]) => [
      `${empty} lacks the export of ${use.replaceAll("\n", " ")}, under NORUN`,
      [ways, { head: NORUN, use, manifest: { exports: DUAL }, files: { [empty]: "" } }],
    ]),
  ),
  "what require gives as the default, under NORUN": [
    [],
    {
      head: NORUN,
      use: 'import all, { twice } from "demo";\ntwice(all.twice(2));\n',
      manifest: { exports: DUAL },
      files: {
        "dist/index.js": `${CODE}export default { twice };`,
        "dist/index.d.ts": `${TYPES}declare const all: { twice: typeof twice };\nexport default all;`,
        "dist/index.cjs": "module.exports = { twice: (n) => n * 2 };",
      },
    },
  ],
  "a required module is missing, under NORUN": [
    [...BOTH, "commonjs"],
    {
      head: NORUN,
      manifest: { exports: "./dist/index.cjs" },
      files: { "dist/index.cjs": 'exports.twice = require("./gone.cjs");' },
    },
  ],
  "only types, imported without the keyword": [
    [],
    {
      head: NORUN,
      manifest: { exports: { types: ESM.types } },
      use: 'import { twice } from "demo";\nexport type Twice = typeof twice;\n',
    },
  ],
  "a const enum, under NORUN": [
    [],
    {
      head: NORUN,
      files: { "dist/index.d.ts": "export declare const enum Size { Big }" },
      use: 'import { Size } from "demo";\nexport const big: number = Size.Big;\n',
    },
  ],
  "a file: dependency whose code is not packed": [
    BOTH,
    {
      manifest: { files: ["dist", "helper/package.json"], dependencies: { helper: "file:helper" } },
      files: {
        "helper/package.json": { name: "helper", version: "1.0.0", type: "module" },
        "helper/index.js": CODE,
        "dist/index.js": FROM_HELPER,
      },
    },
  ],
  "module-sync leads require to a module that awaits": [
    CAN_REQUIRE_MODULES ? ["commonjs"] : [],
    {
      manifest: { exports: { types: ESM.types, "module-sync": ESM.default, import: ESM.default } },
      files: { "dist/index.js": `await 1;\n${CODE}` },
    },
  ],
  "CommonJS whose names an ES module cannot see": [
    BOTH,
    {
      manifest: { type: "commonjs", exports: undefined, main: "dist/index.js" },
      files: { "dist/index.js": "Object.assign(exports, { twice: (n) => n * 2 });" },
    },
  ],
};

const WAYS = {
  nodenext: ["module", "nodenext", "nodenext"],
  bundler: ["module", "esnext", "bundler"],
  commonjs: ["commonjs", "nodenext", "nodenext"],
};

/** The ways that fail once npm has installed the tarball in a fresh folder, by `tsc` and plain Node. */
function oracle(made, { manifest = {}, use = USE }, ways, compiler) {
  const user = project({ "package.json": {}, "use.ts": use });
  const run = (command, ...args) => spawnSync(command, args, { cwd: user.dir, encoding: "utf8" });
  const needed = Object.keys(manifest.dependencies ?? {})
    .filter((name) => manifest.dependencies[name] === "1")
    .map((name) => made.at("node_modules", name));
  const tarballs = run("npm", "pack", "--silent", made.dir, ...needed).stdout.trim();
  const installed = run("npm", "install", "--offline", "--no-audit", "--no-fund", ...tarballs.split("\n"));
  expect(installed.status, installed.stderr).toBe(0);
  const { dependencies } = JSON.parse(user.read("package.json"));
  return ways.filter((way) => {
    const [type, module, moduleResolution] = WAYS[way];
    const compilerOptions = { ...OPTIONS, module, moduleResolution, declaration: true, skipLibCheck: false };
    user.write("package.json", { type, dependencies });
    user.write("tsconfig.json", {
      compilerOptions: { ...compilerOptions, skipDefaultLibCheck: true },
      files: ["use.ts"],
    });
    const compiles = run(process.execPath, path.join(compiler, "bin/tsc"), "-p", ".").status === 0;
    return !compiles || run(process.execPath, "use.js").status !== 0;
  });
}

/** These cannot be put before the oracle, which runs every case and imports by name. */
const MORE_PACKAGES = {
  "a package for browsers, under NORUN": [
    [],
    {
      head: NORUN,
      manifest: { exports: DUAL },
      files: { "dist/index.js": `${CODE}JSON.parse("{");`, "dist/index.cjs": "window.name;" },
    },
  ],
  "members of a namespace that the code need not have": [
    [],
    {
      head: NORUN,
      use: 'import * as all from "demo";\n// @ts-expect-error\nall.gone();\n((all: string) => all.trim())("");\nimport("demo").then(() => {});\n',
    },
  ],
  "a missing module that GLOBAL imports for a FAIL": [
    BOTH,
    {
      files: {
        "dist/index.js": 'import "./gone.js";',
        "a.testsuite": '/// GLOBAL\nimport { twice } from "demo";\n/// FAIL\ntwice("2");\n',
      },
    },
  ],
  "a missing module behind a typeof": [
    BOTH,
    {
      files: {
        "dist/index.js": 'import "./gone.js";',
        "a.testsuite": `${NORUN}/// PASS\nimport { twice } from "demo";\n/// TYPE typeof twice SUBTYPE OF object\n`,
      },
    },
  ],
  "what a FAIL imports in vain": [
    [],
    {
      files: {
        "a.testsuite": '/// FAIL\nimport { gone } from "demo";\nimport { inner } from "demo/inner";\ngone(inner);\n',
      },
    },
  ],
  ...Object.fromEntries(
    ["./src/index.js", "./src", "./dist/index.js", ".", "@/index.js", "#main"].map((specifier) => [
      `the entry is imported as ${specifier}, and its build is wrong`,
      [
        BOTH,
        {
          use: USE.replace("demo", specifier),
          manifest: { imports: { "#main": "./src/index.js" } },
          options: { paths: { "@/*": ["./src/*"] } },
          files: { "dist/index.js": "export const twice = (n) => n;" },
        },
      ],
    ]),
  ),
  "paths to the entry in GLOBAL, in a type and in a FILE": [
    [],
    {
      files: {
        "a.testsuite":
          '/// GLOBAL\nimport { twice } from "./src/index.js";\n/// PASS\nimport { four } from "./more/four.js";\n/// TYPE typeof twice EQUALS typeof import("./src/index.js").twice\nassert(four === twice(2));\n/// FILE more/four.ts\nimport { twice } from "../src/index.js";\nexport const four = twice(2);\n',
      },
    },
  ],
};

/** A folder for each package. Since npm takes long to start, a stand-in for it hands over tarballs that are made here. */
function packedAhead(packages) {
  const made = project({ "bin/npm": '#!/bin/sh\ncp ready.tgz "$4"\n' });
  fs.chmodSync(made.at("bin/npm"), 0o755);
  for (const [index, parts] of packages.entries()) {
    const files = filesOf(parts);
    for (const [name, content] of Object.entries(files)) made.write(`${index}/${name}`, content);
    const options = {
      cwd: made.at(`${index}`),
      file: made.at(`${index}/ready.tgz`),
      prefix: "package",
      gzip: true,
      sync: true,
    };
    create(options, ["package.json", ...files["package.json"].files]);
  }
  const env = { PATH: `${made.at("bin")}${path.delimiter}${process.env.PATH}` };
  return {
    ...made,
    check: (...args) => runIn(made.dir, ["check", "--packed", "--timeout", "60", ...args], { env }),
  };
}

// PACKED_ALL=1 puts every row before the oracle, and on the classic compiler too.
const { PACKED_ALL } = process.env;
const ON_CLASSIC = /^no declarations, in|in a result|^a module is missing, under/;
const withShell = test.skipIf(process.platform === "win32");

withShell.each([NATIVE, TS59])(
  "each package fails in the ways in which it fails for a user, on %s",
  async (compiler) => {
    const rows = Object.entries({ ...PACKAGES, ...MORE_PACKAGES }).filter(
      ([title]) => compiler === NATIVE || PACKED_ALL || ON_CLASSIC.test(title),
    );
    const { check } = packedAhead(rows.map(([, [, parts]]) => parts));
    const { stdout, stderr, status } = await check("--typescript", compiler, "--reporter", "json");
    expect(status, stderr).toBe(1);
    const { cases } = JSON.parse(stdout);
    const failing = (index) =>
      cases.filter(({ file, outcome }) => file.startsWith(`${index}/`) && outcome !== "passed");
    expect(
      rows.map(([title], index) => [title, failing(index).map(({ variant, outcome }) => `${variant} ${outcome}`)]),
    ).toEqual(rows.map(([title, [ways]]) => [title, ways.map((way) => `${way} failed`)]));
    const messages = cases.flatMap(({ problems }) => problems.map(({ message }) => message));
    expect(messages).toContainEqual(expect.stringContaining("Cannot find module 'node_modules/demo/dist/twice.js'"));
    if (compiler === NATIVE) expect(stderr).toContain('require("demo") throws in Node: ReferenceError: window is not');
  },
);

withShell("--no-run loads nothing, and a filter must leave a case that is checked", async () => {
  const suite = `${NORUN}/// PASS "entry"\nimport "demo";\n/// PASS "inner"\nimport "./src/inner.js";\n`;
  const { check } = packedAhead([
    { files: { "dist/index.js": 'import "./gone.js";', "src/inner.ts": "", "a.testsuite": suite } },
  ]);
  expect((await check("--no-run")).status).toBe(0);
  expect(await check("--filter", "inner")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("every case that is asked for is skipped"),
  });
});

withShell("under Yarn, prepare runs before the package is packed", async () => {
  const made = packedAhead([{ manifest: { packageManager: "yarn@1.22.22", scripts: { prepare: "build" } } }]);
  made.write(
    "bin/yarn",
    '#!/bin/sh\nif [ "$*" = "run prepare" ]; then mv ready.tgz built.tgz; else cp built.tgz "$3"; fi\n',
  );
  fs.chmodSync(made.at("bin/yarn"), 0o755);
  expect(await made.check()).toMatchObject({ status: 0 });
});

test.each([
  ["^2", {}, '"^2", but 1.0.0 is installed'],
  ["^1.0.0", { version: "1.1.0-beta.1" }, "but 1.1.0-beta.1 is installed"],
  ["^1.1.0-alpha", { version: "1.1.0-beta.1" }, undefined],
  ["npm:@a/real@^2", { name: "@a/real" }, "but 1.0.0 is installed"],
  ["npm:@a/real@^1", { name: "@a/real" }, undefined],
  ["npm:real", {}, "but helper is installed under that name"],
  ["*", { private: true }, "a private package"],
  ["1", { private: true }, "a private package"],
  ["github:a/helper", { private: true }, undefined],
  ...["workspace:*", "catalog:", "link:helper", "file:helper", "../helper"].map((wanted) => [
    wanted,
    {},
    "which its users cannot install",
  ]),
])("a dependency %s that is installed with %j", (helper, installed, refusal) => {
  const { dir, at } = project({
    "node_modules/helper/package.json": { name: "helper", version: "1.0.0", ...installed },
    "packed/node_modules/demo/package.json": {},
  });
  const link = () =>
    linkDependencies(
      { name: "demo", manifest: { dependencies: { helper } }, folder: at("packed/node_modules/demo") },
      dir,
    );
  if (refusal) expect(link).toThrow(refusal);
  else expect(link).not.toThrow();
});

const BEFORE_ORACLE =
  /both formats|^no declarations$|only a bundler|code that needs|in a result|cannot name|CommonJS|NORUN|only types|file:|module-sync/;
for (const [title, [failing, parts]] of Object.entries(PACKAGES).filter(
  ([title]) => PACKED_ALL || BEFORE_ORACLE.test(title),
))
  for (const compiler of PACKED_ALL || ON_CLASSIC.test(title) ? [NATIVE, TS59] : [NATIVE])
    test(`on ${path.basename(compiler)}, --packed agrees with npm, tsc and Node: ${title}`, SWEEP, async () => {
      const made = library(parts);
      const report = await made.report("--packed", "--typescript", compiler);
      expect(failingWays(report), JSON.stringify(report.cases[0]?.problems)).toEqual(failing);
      expect(report.status).toBe(failing.length > 0 ? 1 : 0);
      expect(oracle(made, parts, Object.keys(byWay(report)), compiler)).toEqual(failing);
    });

test("--packed runs the pack scripts, names the ways, and skips what a user could not write", async () => {
  const made = library({
    manifest: { exports: { ".": DUAL, "./new": ESM }, scripts: { prepack: "node build.cjs" } },
    options: { paths: { "@/*": ["./src/*"], "*": ["./node_modules/*"] } },
    files: {
      "dist/index.js": "stale",
      "src/inner.ts": "export {};",
      "build.cjs": `require("fs").writeFileSync("dist/index.js", ${JSON.stringify(CODE)});`,
      "a.testsuite": [
        `/// PASS\n// import "./src/index.js"\n${USE.replace("export ", "")}`,
        '/// PASS\nimport "./src/inner.js";',
        '/// PASS\nimport "@/inner.js";',
        '/// PASS\nimport "demo/new";',
        '/// PASS\nimport "demo";\n/// TOPLEVEL\nawait 1;',
        '/// PASS\nimport { twice } from "helper";\nassert(twice(1) === 2);',
        '/// PASS\nimport { twice } from "./src/typo.js";\ntwice(1);',
        '/// PASS\nimport { one } from "./src/index.js";\nassert(one);\n/// FILE src/index.ts\nexport const one = 1;\n',
      ].join("\n"),
    },
  });
  const before = made.list(".");
  const report = await made.report("--packed");
  const initials = outcomes(report).map((outcome) => outcome[0]);
  expect(initials.join("").match(/.../g)).toEqual(["ppp", "sss", "sss", "pps", "pps", "pps", "fff", "ppp"]);
  expect(Object.keys(byWay(report))).toEqual(["nodenext", "bundler", "commonjs"]);
  expect(report.stderr).toContain("Packing demo with npm pack");
  expect(report.stderr).toContain("2 cases are skipped: each imports the project's files by a path.");
  expect(made.list(".")).toEqual([...before, "temp"].sort());
});

test("--tarball checks what is in the file, and a saved case fails again under failhere and tsc", SWEEP, async () => {
  const made = library({ files: { "dist/index.d.ts": `${TYPES}export declare const other: Gone;` } });
  spawnSync("npm pack", { cwd: made.dir, shell: true });
  made.write("dist/index.d.ts", TYPES);
  const { cases, status } = await made.report("--tarball", "demo-1.0.0.tgz");
  expect(status).toBe(1);
  expect(cases[0].diagnostics).toMatchObject([{ code: "TS2304", file: "node_modules/demo/dist/index.d.ts", line: 2 }]);
  expect(cases[0].rerun).toBe("failhere check a.testsuite:1 --tarball demo-1.0.0.tgz");
  expect((await made.check(`${cases[0].savedTo}/case.testsuite`)).status).toBe(1);
  const tsc = [process.execPath, path.join(NATIVE, "bin/tsc")];
  expect((await start(made.at(cases[0].savedTo), ["-p", "."], { command: tsc }).done).stdout).toContain("TS2304");
});

test("variants, AGREE and conditions hold within each kind of user", SWEEP, async () => {
  const suite = [
    "/// VARIANT tight\n/// VARIANT loose --strictNullChecks false",
    '/// FAIL\nimport { twice } from "demo";\n/// FAIL HERE IF tight\ntwice(null);',
    '/// PASS\nimport { twice } from "demo";\nconsole.log(twice(1));\n/// AGREE OUTPUT\n',
  ];
  const report = await library({ files: { "a.testsuite": suite.join("\n") } }).report("--packed");
  expect(report.errors).toEqual([]);
  expect(Object.keys(byWay(report))).toEqual(["tight nodenext", "loose nodenext", "tight bundler", "loose bundler"]);
  expect(outcomes(report)).toEqual(Array(8).fill("passed"));
});

test("--examples takes its names from the tarball, and skips an example of what is not published", SWEEP, async () => {
  const documented = (example, code) => `/**\n * @example\n * ${example}\n */\n${code}\n`;
  const made = library({
    manifest: { files: ["lib"], exports: "./lib/index.js", scripts: { prepack: "cp -r dist lib" } },
    files: {
      "README.md": '```js\nimport { twice } from "demo";\ntwice(2); //=> 4\n```\n\n```ts\ntwice(3); //=> 6\n```\n',
      "src/index.ts": 'export { twice } from "./twice.js";',
      "src/twice.ts":
        documented("twice(1); //=> 2", "export const twice = (n: number) => n * factor();") +
        documented("factor(); //=> 2", "const factor = () => 2;"),
    },
  });
  const inBothWays = (...list) => list.flatMap((outcome) => [outcome, outcome]);
  expect(outcomes(await made.report("--examples", "--packed"))).toEqual(
    inBothWays("passed", "passed", "passed", "skipped"),
  );
  made.write("lib/index.js", "export const twice = (n) => n;");
  expect(outcomes(await made.report("--examples", "--packed"))).toEqual(
    inBothWays("failed", "failed", "failed", "skipped"),
  );
  expect((await made.check("--examples", "--packed", "--baseline", "known.json", "--update")).status).toBe(0);
  expect((await made.report("--examples", "--packed", "--baseline", "known.json")).summary.knownBugs).toBe(6);
});

test("a dependency may lie in the tarball, and a note names the install scripts", SWEEP, async () => {
  const { status, stderr } = await library({
    manifest: { dependencies: { helper: "file:dist/helper" }, scripts: { postinstall: "node gone.js" } },
    files: { "dist/helper/package.json": { name: "helper", version: "1.0.0" } },
  }).check("--packed");
  expect(stderr).toContain("The postinstall script of demo is not run");
  expect(status).toBe(0);
});

test("NODE_PATH lends the package nothing", SWEEP, async () => {
  const made = library({
    manifest: { exports: DUAL },
    files: { "dist/index.cjs": 'require("lent"); exports.twice = (n) => n * 2;', "store/lent/index.js": "" },
  });
  const env = { NODE_PATH: made.at("store") };
  const { stdout } = await start(made.dir, ["check", "--packed", "--reporter", "json"], { env }).done;
  expect(failingWays(JSON.parse(stdout))).toEqual(["commonjs"]);
});

test.for([
  [
    "no case imports it",
    { use: 'import "./src/inner.js";', files: { "src/inner.ts": "" } },
    ["--packed"],
    'import { … } from "demo"',
  ],
  ["a script fails", { manifest: { scripts: { prepack: "echo oh no && exit 2" } } }, ["--packed"], "oh no"],
  ["no name", { manifest: { name: undefined } }, ["--packed"], "no package.json with a name"],
  ["a dependency is missing", { manifest: { dependencies: { gone: "1" } } }, ["--packed"], "gone, which is not"],
  ...["workspace:*", "catalog:", "link:node_modules/helper", "file:node_modules/helper", "../helper"].map((helper) => [
    `a dependency is ${helper}`,
    { manifest: { dependencies: { helper } } },
    ["--packed"],
    `helper as "${helper}", which its users cannot install`,
  ]),
  ["another version", { manifest: { dependencies: { helper: "^2" } } }, ["--packed"], '"^2", but 1.0.0 is installed'],
  ["no tarball", {}, ["--tarball", "a.tgz"], "there is no such file"],
  ["not a tarball", {}, ["--tarball", "a.testsuite"], "cannot be unpacked"],
  ["--update", {}, ["--packed", "--update"], "cannot go with --packed"],
  ["--watch", {}, ["--packed", "--watch"], "cannot go with --packed"],
])("--packed ends with 3 and the cause: %s", SWEEP, async ([, parts, flags, message]) => {
  const { status, stderr } = await library(parts).check(...flags);
  expect(stderr).toContain(message);
  expect(status).toBe(3);
});

test("merge refuses the shards of different tarballs", SWEEP, async () => {
  const { dir, run, write } = library();
  const checkShard = async (index, code) => {
    write("dist/index.js", code);
    spawnSync("npm", ["pack", "--silent"], { cwd: dir });
    await run("check", "--tarball", "demo-1.0.0.tgz", "--shard", `${index}/2`, "--reporter", `json=${index}.json`);
  };
  await checkShard(1, CODE);
  await checkShard(2, CODE);
  expect((await run("merge", "1.json", "2.json")).status).toBe(0);
  await checkShard(2, "");
  expect(await run("merge", "1.json", "2.json")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("not shards of one run"),
  });
});
