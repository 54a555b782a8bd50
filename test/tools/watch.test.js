import { once } from "node:events";
import fs from "node:fs";
import { expect, test } from "vitest";
import { FAILS, PASSES, project, start, TS60 } from "../helpers.js";

/** `after(change)` makes a change and gives the output of the run that follows. */
async function watching(files, ...flags) {
  const folder = project(files);
  const { child, done, until } = start(folder.dir, ["check", "--watch", ...flags]);
  const first = await until("Watching");
  // Written beside and renamed, as editors do, so that no run sees half of it.
  const save = (name, content) => {
    folder.write(`${name}.draft`, content);
    fs.renameSync(folder.at(`${name}.draft`), folder.at(name));
    return until("Watching");
  };
  return { ...folder, child, done, until, first, save };
}

test("--watch reruns only what a change affects, and survives half-typed, new and deleted files", async () => {
  const { first, save, at, until, child, done } = await watching({
    "tsconfig.json": { extends: "./base.json" },
    "base.json": { compilerOptions: { strict: false, lib: ["es2022"] } },
    "src/index.ts": 'export { n } from "./n.js";',
    "src/n.ts": "export const n: number = 1;",
    "a.testsuite": '/// PASS\nimport { n } from "./src/index.js";\nassert(n === 1);\n',
    "b.testsuite": `${PASSES}/// PASS\nconst s: string = null;\n`,
  });
  expect(first).toContain("passed: 3\n");
  expect(await save("src/n.ts", "export const n: number = 2;")).toMatch(/failed: 1\n.*total: 1 /s);
  expect(await save("base.json", { compilerOptions: { strict: true, lib: ["es2022"] } })).toMatch(
    /failed: 2\n.*total: 3 /s,
  );
  expect(await save("b.testsuite", "/// PAS")).toMatch(/Did you mean PASS.*Still failing: a\.testsuite/s);
  expect(await save("base.json", "{ half")).toContain("not valid JSON");
  expect(await save("base.json", { compilerOptions: { lib: ["es2022"] } })).toContain("total: 1 ");
  expect(await save("b.testsuite", PASSES)).toMatch(/passed: 1\n.*total: 1 /s);
  expect(await save("a.testsuite", '/// PASS\nimport { later } from "./later.js";\nlater;')).toContain("TS2307");
  expect(await save("later.ts", "export const later = 1;")).toMatch(/passed: 1\n.*total: 1 /s);
  expect(await save("new/c.testsuite", FAILS)).toMatch(/failed {2}new\/c\.testsuite:1.*total: 1 /s);
  fs.rmSync(at("new"), { recursive: true });
  expect(await until("Watching")).toContain("Removed: new/c.testsuite");
  child.kill("SIGINT");
  expect((await done).status).toBe(130);
});

test("--watch sees a save that follows hard on another", async () => {
  const { write, until, child } = await watching({ "a.testsuite": PASSES });
  for (const cases of [2, 3, 4]) {
    write("a.testsuite", FAILS);
    // The run has started, and the watcher is still deaf.
    await once(child.stdout, "data");
    write("a.testsuite", PASSES.repeat(cases));
    await until(`passed: ${cases}\n`);
    expect(await until("Watching")).toContain("failed: 0\n");
  }
});

test("--watch reloads a transformer, and what it imports", async () => {
  const { first, save } = await watching(
    {
      "word.ts": 'export const word = "one";',
      "t.ts": `import ts from "typescript";\nimport { word } from "./word.js";
        export default () => (context) => (file) => ts.visitNode(file, function visit(node) {
          return ts.isNumericLiteral(node) ? ts.factory.createStringLiteral(word) : ts.visitEachChild(node, visit, context); });`,
      "a.testsuite": "/// PASS\n/// TRANSFORMER ./t.ts\nconsole.log(0);\n/// OUTPUT\none",
      "b.testsuite": PASSES,
    },
    ...["--typescript", TS60],
  );
  expect(first).toContain("passed: 2\n");
  expect(await save("word.ts", 'export const word = "two";')).toMatch(/\+ two.*total: 1 /s);
  expect(await save("t.ts", "export default (")).toContain("The transformer t.ts crashed");
});
