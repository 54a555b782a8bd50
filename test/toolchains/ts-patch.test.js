// ts-patch is the reference for transformers: the same project goes through its `tspc` and through failhere.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { project, ROOT, SWEEP, start } from "../helpers.js";

/** A factory that adds a word to every string. */
const adding = (word) => `(context) => (file) => ts.visitNode(file, function visit(node) {
  return ts.isStringLiteral(node) ? ts.factory.createStringLiteral(node.text + " " + ${word}) : ts.visitEachChild(node, visit, context);
})`;
const TS = 'const ts = require("typescript");\n';
const SOURCE = 'export const text = "seen:";\nconsole.log(text);\n';

const FILES = {
  "phases.js": `${TS}module.exports = () => ({ before: ${adding('"before"')}, after: ${adding('"after"')} });`,
  "twin.js": `${TS}module.exports = () => ${adding('"js"')};`,
  "twin.ts": `import * as ts from "typescript";\nexport default (): any => ${adding('"ts"')};`,
  // As a macro does: it takes the constant that a function named `inline…` returns, once it has seen the declaration.
  "inlines.js": `${TS}module.exports = () => {
    const seen = new Map();
    return (context) => function visit(node) {
      const isMacro = (name) => name?.text?.startsWith("inline");
      if (ts.isFunctionDeclaration(node) && isMacro(node.name)) return void seen.set(node.name.text, node.body.statements[0].expression.text);
      if (ts.isImportSpecifier(node) && isMacro(node.propertyName ?? node.name)) return undefined;
      if (ts.isCallExpression(node) && seen.has(node.expression.text)) return ts.factory.createStringLiteral(seen.get(node.expression.text));
      return ts.visitEachChild(node, visit, context);
    };
  };`,
  "nothing.js": "module.exports = () => {};",
  "extras.js": `${TS}module.exports = (program, config, { library, diagnostics }) =>
    ${adding("JSON.stringify([library, diagnostics.length, config, program.getCompilerOptions().sourceMap, path.basename(program.getCompilerOptions().outDir)])")};
    const path = require("node:path");`,
  "complains.js": `module.exports = () => (context) => (file) => {
    if (file.fileName.endsWith("a.ts")) context.addDiagnostic({ file: file.original ?? file, start: 13, length: 4, category: 1, code: 90001, messageText: "No text." });
    return file;
  };`,
};

/** It is no development dependency, because it wants a later Node, and npm would open a first install with a warning. */
function installedTsPatch() {
  const folder = path.join(ROOT, "temp/tools/ts-patch");
  fs.mkdirSync(folder, { recursive: true });
  if (!fs.existsSync(path.join(folder, "node_modules/.package-lock.json")))
    execSync("npm install --prefix . --ignore-scripts --loglevel=error ts-patch@4.0.1", { cwd: folder });
  return path.join(folder, "node_modules");
}

/** `theirs` are the modules that a person would write for the suite, which starts from `a.ts`. */
async function both(
  plugins,
  { suite = `/// PASS\n/// FILE a.ts\n${SOURCE}`, theirs = { "theirs/a.ts": SOURCE }, options } = {},
) {
  const folder = project(
    {
      ...FILES,
      "tsconfig.json": {
        compilerOptions: {
          target: "es2022",
          module: "commonjs",
          types: [],
          outDir: "out",
          rootDir: ".",
          declaration: true,
          plugins,
          ...options,
        },
        files: ["theirs/a.ts"],
      },
      ...theirs,
      "theirs/package.json": { type: options?.module === "es2022" ? "module" : "commonjs" },
      "out/package.json": { type: options?.module === "es2022" ? "module" : "commonjs" },
      "a.testsuite": suite,
    },
    { packages: [["typescript", "typescript-6.0"]] },
  );
  // A copy, so that its own `typescript` is the classic one.
  const packages = installedTsPatch();
  fs.cpSync(path.join(packages, "ts-patch"), folder.at("node_modules/ts-patch"), { recursive: true });
  const node = (...args) =>
    start(folder.dir, args, {
      command: [process.execPath, "--preserve-symlinks"],
      env: { TSP_CACHE_DIR: folder.at("cache"), NODE_PATH: packages },
    }).done;
  const compiled = await node("node_modules/ts-patch/bin/tspc.js", "--pretty", "false");
  expect(fs.existsSync(folder.at("out/theirs/a.js")), compiled.stdout + compiled.stderr).toBe(true);
  const { cases } = await folder.report();
  return { ours: cases[0], cases, theirs: { errors: compiled.stdout, output: (await node("out/theirs/a.js")).stdout } };
}

test("transformers are loaded, ordered and called as by tspc", SWEEP, async () => {
  const { ours, theirs } = await both([
    { transform: "./phases.js", after: true },
    { transform: "./phases.js" },
    { transform: "./twin.js" },
    { transform: "./nothing.js", transformProgram: true },
    { transform: "./extras.js", own: 1 },
  ]);
  expect(theirs.output).toMatch(/^seen: before js .* after\n$/);
  expect(ours).toMatchObject({ outcome: "passed", output: theirs.output });
});

test("what context.addDiagnostic adds counts on declarations only, as by tspc", SWEEP, async () => {
  const { ours, theirs } = await both([
    { transform: "./complains.js" },
    { transform: "./complains.js", afterDeclarations: true },
  ]);
  expect(theirs.errors).toBe("theirs/a.ts(1,14): error TS90001: No text.\n");
  expect(ours).toMatchObject({ outcome: "failed", diagnostics: [{ line: 3, column: 14, message: "No text." }] });
});

test.for(["commonjs", "es2022"])(
  "in %s, a transformer sees GLOBAL and TOPLEVEL as the modules that a person would write",
  SWEEP,
  async (module) => {
    const shared = [
      'function inlineOne() { return "one"; }',
      "let count = 1, other = 2;",
      "class Box { size = count; }",
      "interface Shape { size: number }",
    ];
    const own = 'function inlineTwo() { return "two"; }';
    const body = "const box: Shape = new Box();\nconsole.log(inlineOne(), inlineTwo(), box.size, count);";
    const { cases, theirs } = await both([{ transform: "./inlines.js" }], {
      options: { module, moduleResolution: "bundler" },
      suite: `/// GLOBAL\n${shared.join("\n")}\ndeclare const performance: { now(): number };
/// PASS\n${body}\n/// TOPLEVEL\n${own}\n/// PASS\nconsole.log(typeof performance.now(), { inlineOne: other }.inlineOne);\n`,
      theirs: {
        "theirs/shared.ts": shared.map((line) => `export ${line}`).join("\n"),
        "theirs/a.ts": `import { inlineOne, count, Box } from "./shared.js";\nimport type { Shape } from "./shared.js";\n${own}\n${body}`,
      },
    });
    expect(theirs).toEqual({ errors: "", output: "one two 1 1\n" });
    expect(cases).toMatchObject([
      { problems: [], output: theirs.output },
      { problems: [], output: "number 2\n" },
    ]);
  },
);
