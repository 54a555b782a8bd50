import { expect, test } from "vitest";
import { checkFixtures } from "../fixture-folders.js";
import { kinds, NATIVE, outcomes, PASSES, project, SWEEP, TS54, TS60 } from "../helpers.js";

/** A transformer factory that replaces the literal "MARK" with `value`. */
const replacing = (value) => `(context) => (file) => {
  const visit = (node) => ts.isStringLiteral(node) && node.text === "MARK" ? ts.factory.createStringLiteral(String(${value})) : ts.visitEachChild(node, visit, context);
  return ts.visitNode(file, visit);
}`;
const COMMON_JS = 'const ts = require("typescript");\n';
const printsMark = (transformer, expected) =>
  `/// PASS\n/// TRANSFORMER ${transformer}\nconsole.log("MARK");\n/// OUTPUT\n${expected}\n`;
const problems = (report) => [...report.errors, ...report.cases.flatMap((result) => result.problems)];

test.each([TS54, TS60])("every type of entry point, and every kind of module, on %s", async (compiler) => {
  const version = compiler.slice(-3);
  const report = await project({
    "entries.cjs": `${COMMON_JS}
      module.exports = (program, config, extras) => ${replacing("[program.getRootFileNames().length, JSON.stringify(config), extras.ts === ts, ts.versionMajorMinor]")};
      module.exports.config = (config) => ${replacing("config.word")};
      module.exports.checker = (checker) => ${replacing("typeof checker.getTypeAtLocation")};
      module.exports.options = (options) => ${replacing("options.strict")};
      module.exports.raw = (context, program, config) => (${replacing("config.word + typeof program.emit")})(context);
      module.exports.object = () => ({ before: [${replacing('"listed"')}] });`,
    "esm.mjs": `import ts from "typescript";\nimport { word } from "./word.js";\nconst late = await Promise.resolve(import.meta.url.slice(-7));\nexport default () => ${replacing("[word, late, ts.versionMajorMinor]")};`,
    "word.ts": 'export const word: string = "typed";',
    "typed.ts": `import * as ts from "typescript";\nimport { word } from "./word";\nexport default (_: ts.Program) => ${replacing("[word, typeof __dirname, ts.versionMajorMinor]")};`,
    "meta.mts": `import ts from "typescript";\nexport default (): unknown => ${replacing("import.meta.url.slice(-8)")};`,
    "node_modules/esm-only/package.json": { type: "module", exports: { import: "./index.js" } },
    "node_modules/esm-only/index.js": `import ts from "typescript";\nexport default () => ${replacing("ts.versionMajorMinor")};`,
    "a.testsuite": [
      printsMark('./entries.cjs { "word": "w", "type": "program" }', `2,{"word":"w"},true,${version}`),
      printsMark('./entries.cjs { "import": "config", "type": "config", "word": "w" }', "w"),
      printsMark('./entries.cjs { "import": "checker", "type": "checker" }', "function"),
      printsMark('./entries.cjs { "import": "options", "type": "compilerOptions" }', "true"),
      printsMark('./entries.cjs { "import": "raw", "type": "raw", "word": "w" }', "wfunction"),
      printsMark('./entries.cjs { "import": "object" }', "listed"),
      printsMark("./esm.mjs", `typed,esm.mjs,${version}`),
      printsMark("./typed", `typed,string,${version}`),
      printsMark("./meta.mts", "meta.mts"),
      printsMark("esm-only", version),
    ].join(""),
  }).report("--typescript", compiler);
  expect(problems(report)).toEqual([]);
  expect(report.summary.passed).toBe(10);
});

test("each fixture gets the outcome that its title names", async () => {
  const [report] = await checkFixtures("transformers", { on: [TS60] });
  expect(report.titled("name a dropped type").problems[0]).toMatchObject({
    message: expect.stringContaining("broken in line 1: TS2304 Cannot find name 'Secret'"),
    detail: expect.stringContaining("export declare const key: Secret;"),
  });
});

test("after, afterDeclarations and transformProgram", async () => {
  const report = await project({
    "t.js": `${COMMON_JS}
      exports.phase = () => ${replacing("file.statements.some(ts.isInterfaceDeclaration)")};
      exports.program = (program, host, config, { ts }) => {
        const getSourceFile = (name, how) => name.endsWith("a.ts")
          ? ts.createSourceFile(name, host.readFile(name).replace("WRONG", config.word), how) : host.getSourceFile(name, how);
        return ts.createProgram(program.getRootFileNames(), program.getCompilerOptions(), { ...host, getSourceFile });
      };`,
    "a.testsuite": `${[
      ["", true],
      [', "after": true', false],
    ]
      .map(
        ([key, seen]) =>
          `/// PASS\n/// TRANSFORMER ./t.js { "import": "phase"${key} }\n/// FILE a.ts\ninterface I {}\nconsole.log("MARK");\n/// OUTPUT\n${seen}\n`,
      )
      .join("")}
/// PASS
/// TRANSFORMER ./t.js { "import": "phase", "afterDeclarations": true }
/// FILE a.ts
export const a: "MARK" = "MARK";
/// EMIT a.js
export const a = "MARK";
/// EMIT a.d.ts
export declare const a: "false";
/// PASS
/// TRANSFORMER ./t.js { "import": "program", "transformProgram": true, "word": "12345" }
/// FILE a.ts
console.log(WRONG);
/// OUTPUT
12345`,
  }).report("--typescript", TS60);
  expect(problems(report)).toEqual([]);
  expect(report.summary.passed).toBe(4);
});

test("a transformer adds and removes diagnostics, also in FAIL cases, and keeps no state between cases", async () => {
  const report = await project({
    "t.js": `${COMMON_JS}let calls = 0;
      module.exports = (program, config, { diagnostics, addDiagnostic, removeDiagnostic }) => (context) => (file) => {
        console.log("chatter");
        const index = diagnostics.findIndex(({ code }) => code === config.remove);
        if (index >= 0) removeDiagnostic(index);
        const start = file.text.indexOf("banned");
        if (start >= 0) addDiagnostic({ file, start, length: 6, category: config.category ?? 1, code: "(mine.ban)", messageText: "call " + ++calls });
        return file;
      };`,
    "a.testsuite": `/// FAIL\n/// TRANSFORMER ./t.js\nconst /* /// FAIL HERE (mine.ban) "call 1" */ banned = 1, /* /// FAIL HERE TS2322 */ s: string = 1;
/// WARN\n/// TRANSFORMER ./t.js { "category": 0 }\nconst /* /// WARN HERE "call 1" */ banned = 1;
/// PASS\n/// TRANSFORMER ./t.js { "remove": 2322 }\nconst s: string = 1; console.log(s);\n/// OUTPUT\n1
/// PASS\n/// TRANSFORMER ./t.js\nconst banned = 1;`,
  }).report("--typescript", TS60);
  expect(outcomes(report)).toEqual(["passed", "passed", "passed", "failed"]);
});

test("with --isolate, not even the compiler's process is shared", SWEEP, async () => {
  const { report } = project({
    "t.js": `${COMMON_JS}module.exports = () => ${replacing("globalThis.uses = (globalThis.uses ?? 0) + 1")};`,
    "a.testsuite": printsMark("./t.js", "1").repeat(2),
  });
  expect(outcomes(await report("--typescript", TS60, "--isolate", "--jobs", "1"))).toEqual(["passed", "passed"]);
});

test("a transformer that crashes, hangs or exits fails its case, and never satisfies FAIL", SWEEP, async () => {
  const withError = (name) => `/// FAIL\n/// TRANSFORMER ./${name}\nconst s: string = 1;\n`;
  const names = ["throws.ts", "syntax.ts", "nothing.js", "useless.js", "exits.js", "rejects.js", "hangs.js"];
  const { cases } = await project({
    "throws.ts":
      'interface Erased {}\nexport default () => () => function visit(): never {\n  throw new RangeError("boom");\n};',
    "syntax.ts": "export default (;",
    "nothing.js": "exports.other = 1;",
    "useless.js": "module.exports = () => 1;",
    "exits.js": "module.exports = () => process.exit(0);",
    "rejects.js": 'module.exports = () => () => (file) => { Promise.reject(new Error("late")); return file; };',
    "hangs.js": "module.exports = () => { for (;;); };",
    "a.testsuite": names.map(withError).join("") + PASSES,
  }).report("--typescript", TS60, "--timeout", "5");
  expect(cases.flatMap(kinds)).toEqual([
    ...Array(4).fill("transformer-crash"),
    "compiler-crash",
    "compiler-crash",
    "timeout",
  ]);
  expect(cases[0].problems[0]).toMatchObject({
    message: "The transformer throws.ts crashed: RangeError: boom",
    detail: expect.stringMatching(/^RangeError: boom\n +at visit \(.*throws\.ts:3:9\)/),
  });
  expect(cases[1].problems[0].message).toContain("syntax.ts:1:17");
  expect(cases.at(-1).outcome).toBe("passed");
});

const MARKING = { "tools/t.js": `${COMMON_JS}module.exports = () => ${replacing('"changed"')};` };
const EXPECTS_CHANGE = '/// PASS\nconsole.log("MARK");\n/// OUTPUT\nchanged\n';

test("on the native compiler, transformers are rerouted or refused", async () => {
  const files = { ...MARKING, "a.testsuite": PASSES + printsMark("./tools/t.js", "changed") };
  const installed = project(files, { packages: ["@typescript/typescript6"] });
  expect(await installed.report()).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("go to @typescript/typescript6"),
    cases: [{ compiler: expect.stringMatching(/^7/) }, { compiler: expect.stringMatching(/^6/), outcome: "passed" }],
  });
  const refusal = (text) => ({ status: 3, cases: [], errors: [{ line: 4, message: expect.stringContaining(text) }] });
  expect(await installed.report("--typescript", NATIVE)).toMatchObject(refusal("cannot run the transformer"));
  expect(await project(files).report()).toMatchObject(refusal("npm install --save-dev @typescript/typescript6"));
});

test(
  "transformers come from an extended tsconfig.json and from --transformer, and go with a saved case",
  SWEEP,
  async () => {
    const { report, write, check } = project({
      ...MARKING,
      "tools/base.json": {
        compilerOptions: { lib: ["es2022"], plugins: [{ name: "editor-only" }, { transform: "./t.js" }] },
      },
      "sub/tsconfig.json": { extends: "../tools/base" },
      "sub/a.testsuite": EXPECTS_CHANGE,
    });
    expect(outcomes(await report("--typescript", TS60))).toEqual(["passed"]);
    expect((await report()).errors).toMatchObject([{ file: "tools/base.json" }]);

    write("b.testsuite", EXPECTS_CHANGE.replace("changed", "other"));
    const [{ savedTo }] = (await report("b.testsuite", "--typescript", TS60, "--transformer", "tools/t.js")).cases;
    expect((await report(`${savedTo}/case.testsuite`, "--typescript", TS60)).cases).toMatchObject([
      { output: "changed\n" },
    ]);
    write("tools/second.js", `${COMMON_JS}module.exports = () => { throw new Error("it ran"); };`);
    const added = await report(`${savedTo}/case.testsuite`, "--typescript", TS60, "--transformer", "tools/second.js");
    expect(kinds(added.cases[0])).toEqual(["transformer-crash"]);
    const missing = await check("b.testsuite", "--typescript", TS60, "--transformer", "./gone.js");
    expect(missing).toMatchObject({ status: 3, stderr: expect.stringContaining("./gone.js cannot be found") });
  },
);

test.each([TS54, TS60])(
  "a program whose library list is reused looks like any other, on %s",
  SWEEP,
  async (compiler) => {
    const view = `JSON.stringify([
    program.getRootFileNames(),
    program.getCompilerOptions(),
    program.getSourceFiles().map((file) => [file.fileName, program.isSourceFileDefaultLibrary(file)]),
  ])`;
    const plain = '/// PASS\nconsole.log("MARK");\n';
    const lacksDocument = "/// FAIL\nlet body: /* /// FAIL HERE */ HTMLBodyElement;\n";
    const hasDocument = `${plain}/// <reference lib="dom" />\nlet body: HTMLBodyElement;\n`;
    const { report } = project({
      "view.cjs": `${COMMON_JS}module.exports = (program) => ${replacing(view)};`,
      "a.testsuite": `/// TRANSFORMER ./view.cjs\n${plain}${plain}${hasDocument}${hasDocument}${lacksDocument}${plain}`,
    });
    const usual = await report("--typescript", compiler, "--jobs", "1");
    const isolated = await report("--typescript", compiler, "--isolate");
    expect(outcomes(usual)).toEqual(Array(6).fill("passed"));
    const views = ({ cases }) => cases.map(({ output }) => output && JSON.parse(output));
    expect(views(usual)).toEqual(views(isolated));
  },
);
