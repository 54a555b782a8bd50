import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { CLI, NATIVE, onCompilers, PROCESS, project, TS59 } from "../helpers.js";
import { editing, none, some } from "./editing.js";
import { startEditor } from "./lsp-client.js";

onCompilers([NATIVE, TS59], "a problem stands at its place after emoji and CRLF, and clears", async (compiler) => {
  const { open } = await editing({}, { compiler });
  const suite = open("a.testsuite", '/// PASS "😀"\r\n  const face = "😀😀"; const count: number = face;\r\n');
  expect(await suite.diagnostics()).toMatchObject([
    { code: "TS2322", severity: 1, range: { start: suite.at("‸count"), end: suite.at("count‸") } },
  ]);
  await suite.replace("= face", "= face.length");
  expect(await suite.diagnostics()).toEqual([]);
});

test("an expected error shows only when hovering over its marker", async () => {
  const { open } = await editing();
  const suite = open("a.testsuite", '/// FAIL\nconst /* /// FAIL HERE */ a: number = "";\n');
  expect(await suite.diagnostics()).toEqual([]);
  expect((await suite.ask("hover", "FAIL H‸ERE")).contents.value).toContain(
    "TS2322 Type 'string' is not assignable to type 'number'.",
  );
});

test("a misplaced marker is told where the error is, and a quick fix moves it", async () => {
  const { open, apply } = await editing();
  const suite = open("a.testsuite", '/// FAIL\r\nconst a: number = /* /// FAIL HERE */ "😀";\r\n');
  const diagnostics = await suite.diagnostics();
  expect(diagnostics).toMatchObject([
    {
      range: { start: suite.at("‸a:") },
      relatedInformation: [{ location: { uri: suite.uri, range: { start: suite.at("‸/* ///") } } }],
    },
  ]);
  const actions = await suite.ask("codeAction", null, { range: diagnostics[0].range, context: { diagnostics } });
  expect(actions.map(({ title }) => title)).toEqual(["Move the marker to the error"]);
  await apply(suite, actions[0]);
  expect(suite.text).toBe('/// FAIL\r\nconst /* /// FAIL HERE */ a: number = "😀";\r\n');
  expect(await suite.diagnostics()).toEqual([]);
});

test("quick fixes add, pin and fill as --update does, and bless no typo", async () => {
  const { open, apply } = await editing();
  const fixed = async (name, text) => {
    const suite = open(name, text);
    const diagnostics = await suite.diagnostics();
    const start = { line: 1, character: 0 };
    const [action] = await suite.ask("codeAction", null, { range: { start, end: start }, context: { diagnostics } });
    if (action) await apply(suite, action);
    return suite.text;
  };
  const marked = 'const /* /// FAIL HERE */ a: number = "";\n';
  expect(await fixed("add.testsuite", `/// FAIL\n${marked}const b: string = 1;\n`)).toMatch(
    /const \/\* \/\/\/ FAIL HERE( TS2322)? \*\/ b: string/,
  );
  expect(await fixed("pin.testsuite", '/// FAIL\nconst a: number = "";\n')).toContain("/* /// FAIL HERE TS2322 */ a");
  expect(await fixed("fill.testsuite", '/// PASS\nconst /* /// TYPE HERE */ a = ["x"];\n')).toContain(
    "/* /// TYPE HERE string[] */",
  );
  const typo = `/// FAIL\n${marked}lenght;\n`;
  expect(await fixed("typo.testsuite", typo)).toBe(typo);
});

test("a suite error leaves the verdicts of the other cases", async () => {
  const { open } = await editing();
  const suite = open("a.testsuite", '/// PASS\n/// TOPLEVL\n/// PASS\nconst a: number = "";\n');
  const diagnostics = await suite.diagnostics(({ length }) => length > 1);
  expect(diagnostics.map(({ range }) => range.start.line)).toEqual([1, 3]);
  expect(diagnostics[0].message).toContain("TOPLEVEL");
});

test("a verdict follows its case when lines are added above, and GLOBAL's changes reach it", async () => {
  const { open } = await editing();
  const suite = open("a.testsuite", "/// GLOBAL\ntype T = string;\n/// PASS\n1;\n/// PASS\nconst a: T = 1;\n");
  expect((await suite.diagnostics())[0].range.start).toEqual({ line: 5, character: 6 });
  await suite.replace("1;", "1;\n2;");
  expect((await suite.diagnostics())[0].range.start).toEqual({ line: 6, character: 6 });
  await suite.replace("string", "number");
  expect(await suite.diagnostics()).toEqual([]);
});

test("what is published is true of the version that it names", async () => {
  const { open, published } = await editing();
  const suite = open("a.testsuite", "/// PASS\nconst a: number = 0;\n");
  await suite.diagnostics();
  // Even versions are wrong.
  for (let step = 0; step < 40; step++) {
    await suite.replace(/= .*;/.exec(suite.text)[0], step % 2 ? `= ${step};` : `= "${step}";`);
    if (step % 7 === 0) await suite.diagnostics();
  }
  await suite.diagnostics();
  for (const { version, diagnostics } of published) expect(diagnostics).toHaveLength(version % 2 ? 0 : 1);
  const versions = published.map(({ version }) => version);
  expect(versions).toEqual(versions.toSorted((a, b) => a - b));
});

onCompilers([NATIVE, TS59], "changes on disk are noticed", async (compiler) => {
  const { open, write } = await editing(
    { "tsconfig.json": { compilerOptions: { strict: true, lib: ["es2022"] } }, "lib.ts": "export const n = 1;" },
    { compiler },
  );
  const suite = open("a.testsuite", '/// PASS\nimport { n } from "./lib.js";\nconst a: number = n;\n');
  expect(await suite.diagnostics()).toEqual([]);
  expect((await suite.ask("hover", "= ‸n;")).contents.value).toContain("n: 1");
  write("lib.ts", "export const n = null;");
  expect(await suite.diagnostics(some)).toMatchObject([{ code: "TS2322" }]);
  expect((await suite.ask("hover", "= ‸n;")).contents.value).toContain("n: null");
  write("tsconfig.json", { compilerOptions: { strict: false, lib: ["es2022"] } });
  await suite.diagnostics(none);
  write("failhere.json", { jbos: 1 });
  expect((await suite.diagnostics(some))[0].message).toMatch(/failhere\.json.*jbos/s);
  write("failhere.json", { typescript: [compiler] });
  await suite.diagnostics(none);
});

test("the files that FROM names are followed, opened and never written", async () => {
  const { open, write, read } = await editing({ "in.txt": "export const a = 1;\r\n" });
  const suite = open(
    "a.testsuite",
    "/// PASS\n/// FILE a.ts FROM ./in.txt\n/// EMIT FROM ./out.txt\n/// REQUIRES platform linux, darwin, win32\n",
  );
  expect((await suite.diagnostics())[0].message).toContain("out.txt is missing");
  write("out.txt", "export const a = 1;\n");
  await suite.diagnostics(none);
  write("in.txt", "export const a: 2 = 1;");
  expect(await suite.diagnostics(some)).toMatchObject([
    { message: expect.stringContaining("in in.txt:1:14"), range: { start: suite.at("‸/// FILE") } },
  ]);
  write("in.txt", "export const b = 1;");
  const [{ range }] = await suite.diagnostics((all) => all[0]?.code === "emit-mismatch");
  expect(await suite.ask("codeAction", undefined, { range, context: { diagnostics: [] } })).toEqual([]);
  expect(read("out.txt")).toBe("export const a = 1;\n");
  expect((await suite.ask("definition", "./ou‸t.txt"))[0].uri).toMatch(/\/out\.txt$/);
  const labelsAt = async (sample) => (await suite.ask("completion", sample)).map(({ label }) => label);
  expect(await labelsAt("a.ts ‸FROM")).toEqual(["FROM"]);
  expect(await labelsAt("EMIT ‸FROM")).toEqual(expect.arrayContaining(["FROM", "WITHOUT"]));
  expect(await labelsAt("REQUIRES ‸")).toContain("platform");
  expect(await labelsAt("linux, ‸")).toContain("darwin");
  expect(await labelsAt("/// ‸EMIT")).toEqual(expect.arrayContaining(["TIMEOUT", "REPLACE"]));
});

test("only the commands run a case, and nothing is written", async () => {
  const { open, connection, at, list } = await editing();
  const touch = (name) => `${PROCESS}.getBuiltinModule("fs").writeFileSync(${JSON.stringify(at(name))}, "");`;
  const suite = open("a.testsuite", `/// PASS\n${touch("first")}\nassert(1 > 2);\n/// PASS\n${touch("second")}\n`);
  expect(await suite.diagnostics()).toEqual([]);
  await suite.ask("hover", "‸assert");
  expect(list(".")).toEqual(["failhere.json"]);

  const lenses = await suite.ask("codeLens");
  expect(lenses.map(({ command }) => command.title)).toEqual(["Run this case", "Run this file", "Run this case"]);
  const run = ({ command }) => connection.sendRequest("workspace/executeCommand", command);
  expect((await run(lenses[0])).text).toBe("failed: 1");
  expect(await suite.diagnostics(some)).toMatchObject([{ range: { start: { line: 2 } } }]);
  expect(list(".")).toEqual(["failhere.json", "first"]);
  expect((await run(lenses[1])).text).toBe("passed: 1, failed: 1");
  await expect(run({ command: { command: "failhere.runCase", arguments: [suite.uri] } })).rejects.toThrow("its line");
});

test("the project's code runs only in a trusted workspace", async () => {
  const mark = (name) => `import fs from "node:fs"; fs.writeFileSync(new URL("./${name}.ran", import.meta.url), "");`;
  const compilers = {
    say: { extension: ".say", module: "./say.mjs" },
    tool: { extension: ".x", compile: [process.execPath, "./tool.mjs"], diagnostics: "gnu" },
  };
  const found = '{ file: files[0].name, offset: 4, severity: "error", code: "S1", message: "No." }';
  const { open, connection, dir } = await editing(
    {
      "say.mjs": `${mark("say")} export const compile = ({ files }) => ({ diagnostics: [${found}], outputs: [] });`,
      "tool.mjs": mark("tool"),
      "t.mjs": `${mark("t")} export default () => () => (file) => file;`,
    },
    { trusted: false, compiler: TS59, config: { compilers } },
  );
  const ran = () => fs.readdirSync(dir).filter((name) => name.endsWith(".ran"));
  const suite = open(
    "a.testsuite",
    "/// PASS\n/// COMPILER say\nsay what\n/// PASS\n/// COMPILER tool\nx\n/// PASS\n/// TRANSFORMER ./t.mjs\nconst a = 1;\n",
  );
  const messages = (await suite.diagnostics(({ length }) => length === 3)).map(({ message }) => message);
  for (const message of messages) expect(message).toMatch(/not checked.*trust/);
  expect((await suite.ask("hover", "const ‸a")).contents.value).toContain("a: 1");
  await connection.sendRequest("workspace/executeCommand", { command: "failhere.runFile", arguments: [suite.uri] });
  expect(ran()).toEqual([]);

  await connection.sendNotification("workspace/didChangeConfiguration", { settings: { failhere: { trusted: true } } });
  expect(await suite.diagnostics(({ length }) => length === 1)).toMatchObject([
    { code: "S1", range: { start: suite.at("say ‸what") } },
  ]);
  expect(ran()).toEqual(["say.ran", "t.ran", "tool.ran"]);
});

test("while untrusted, no compiler is loaded from beside or above the workspace, and no case is run", async () => {
  const compiler = (name) => ({
    [`${name}/package.json`]: { name: "typescript", version: "5.9.3", main: "lib/typescript.js" },
    [`${name}/lib/typescript.js`]: 'require("fs").writeFileSync(__dirname + "/ran", "");',
  });
  const { at, list } = project({
    ...compiler("two/ts"),
    ...compiler("node_modules/typescript"),
    "named/failhere.json": { typescript: "../two/ts" },
    "below/package.json": {},
  });
  for (const folder of ["named", "below"]) {
    const { child, open, connection } = await startEditor(CLI, at(folder), { trusted: false });
    onTestFinished(() => child.kill());
    const suite = open("a.testsuite", "/// PASS\nconst a: string = 1;\n/// PASS\nthrow 1;\n");
    expect(await suite.diagnostics()).toMatchObject([{ code: "TS2322" }]);
    const run = { command: "failhere.runFile", arguments: [suite.uri] };
    expect(await connection.sendRequest("workspace/executeCommand", run)).toEqual({
      text: expect.stringContaining("not trusted"),
      cases: [],
    });
  }
  expect([list("two/ts/lib"), list("node_modules/typescript/lib")]).toEqual([["typescript.js"], ["typescript.js"]]);
});
