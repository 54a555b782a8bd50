import path from "node:path";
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

for (const compiler of [TS60, TS54])
  test(
    `on ${path.basename(compiler)}, each fixture gets the outcome that its title names`,
    compiler === TS60 ? {} : SWEEP,
    async () => {
      const [{ cases, titled }] = await checkFixtures("transformers", { on: [compiler] });
      const versions = cases
        .filter(({ title }) => title.includes("with the version"))
        .map(({ output }) => output.trim().slice(-3));
      expect(versions).toEqual(Array(3).fill(compiler.slice(-3)));
      expect(titled("name a dropped type").problems[0]).toMatchObject({
        message: expect.stringContaining("broken in line 1: TS2304 Cannot find name 'Secret'"),
        detail: expect.stringContaining("export declare const key: Secret;"),
      });
      expect(titled("one that throws").problems[0]).toMatchObject({
        message: "The transformer throws.ts crashed: RangeError: boom",
        detail: expect.stringMatching(/^RangeError: boom\n +at visit \(.*throws\.ts:3:9\)/),
      });
      expect(titled("one that does not parse").problems[0].message).toContain("syntax.ts:1:17");
    },
  );

test("with --isolate, not even the compiler's process is shared", SWEEP, async () => {
  const { report } = project({
    "t.js": `${COMMON_JS}module.exports = () => ${replacing("globalThis.uses = (globalThis.uses ?? 0) + 1")};`,
    "a.testsuite": printsMark("./t.js", "1").repeat(2),
  });
  expect(outcomes(await report("--typescript", TS60, "--isolate", "--jobs", "1"))).toEqual(["passed", "passed"]);
});

test("a transformer that hangs or exits fails its case, and never satisfies FAIL", SWEEP, async () => {
  const withError = (name) => `/// FAIL\n/// TRANSFORMER ./${name}\nconst s: string = 1;\n`;
  const names = ["exits.js", "rejects.js", "hangs.js"];
  const { cases } = await project({
    "exits.js": "module.exports = () => process.exit(0);",
    "rejects.js": 'module.exports = () => () => (file) => { Promise.reject(new Error("late")); return file; };',
    "hangs.js": "module.exports = () => { for (;;); };",
    "a.testsuite": names.map(withError).join("") + PASSES,
  }).report("--typescript", TS60, "--timeout", "5");
  expect(cases.flatMap(kinds)).toEqual(["compiler-crash", "compiler-crash", "timeout"]);
  expect(cases.at(-1).outcome).toBe("passed");
});

const MARKING = { "tools/t.js": `${COMMON_JS}module.exports = () => ${replacing('"changed"')};` };
const EXPECTS_CHANGE = '/// PASS\nconsole.log("MARK");\n/// OUTPUT\nchanged\n';

test("on the native compiler, transformers are rerouted or refused", async () => {
  const files = {
    "node_modules/esm-only/package.json": { type: "module", exports: { import: "./index.js" } },
    "node_modules/esm-only/index.js": `import ts from "typescript";\nexport default () => ${replacing("ts.versionMajorMinor")};`,
    "a.testsuite": PASSES + printsMark("esm-only", "6.0"),
  };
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
