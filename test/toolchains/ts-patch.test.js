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

async function both(plugins) {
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
        },
        files: ["theirs/a.ts"],
      },
      "theirs/a.ts": SOURCE,
      "a.testsuite": `/// PASS\n/// FILE a.ts\n${SOURCE}`,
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
  const [ours] = (await folder.report()).cases;
  return { ours, theirs: { errors: compiled.stdout, output: (await node("out/theirs/a.js")).stdout } };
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
