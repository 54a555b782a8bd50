// What `fuzz` runs, and how. The oracle is a reference that has plain `node` run the program.
import { expect, test } from "vitest";
import { outcomes, SWEEP } from "../helpers.js";
import { compiler, two } from "./fuzz-project.js";

const BY_NODE = `const { spawnSync } = await import("node:child_process");
  const { stdout, stderr, status } = spawnSync(process.execPath, ["--input-type=module", "-e", text], { encoding: "utf8", timeout: 20000 });
  const name = /^(\\w*Error)\\b/m.exec(stderr)?.[1];
  const end = name ? \`throw Object.assign(new Error(), { name: "\${name}" })\` : status ? \`process.exit(\${status})\` : "";
  text = stdout.split("\\n").slice(0, -1).map((line) => \`console.log(\${JSON.stringify(line)});\`).join("") + end;`;

const PROGRAMS = [
  'console.log({}.__proto__ === Object.prototype, typeof Symbol.prototype, typeof globalThis, eval("1 + 1"), Function("return 3")());',
  "function f(a) { 'use strict'; for (;;) a => ({}); do ; while (0) }\nconsole.log(String(f), String(() => ({ a: 1 })));",
  "outer: for (const a of [1, 2]) for (const b in [1, 2]) { console.log(a, b); continue outer; }",
  "console.log({ get a() { return 1; } }, new Proxy({ b: 1 }, {}), Promise.resolve(1), new WeakMap());",
  "console.log(1); setTimeout(() => console.log(2), 50); null.a;",
  "console.log(1); setTimeout(() => undefined.a); setTimeout(() => console.log(2), 50);",
  "console.log(1); Promise.reject(new RangeError());",
  "let n = 0; const i = setInterval(() => ++n === 2 && clearInterval(i)); setTimeout(() => console.log(n), 400); console.log(n);",
  'console.log(await 1, (await import("node:path")).basename("a/b"));',
  'import assert from "node:assert";\ntry { assert.equal(1, 2); } catch (error) { console.log(error.code, error instanceof Error); }\nassert.ok(0);',
  'import vm from "node:vm";\nvm.runInThisContext("var shared = 4"); console.log(globalThis.shared); vm.runInThisContext("a b");',
  'process.stdout.write("a"); process.stdout.write("b\\n"); try { process.exit(7); } finally { console.log("late"); }',
  "let sum = 0; for (let i = 0; i < 300000; i++) sum += i; console.log(sum);",
];

test("a program that needs no file, child or network runs as it does on Node", async () => {
  const cases = `/// AGREE ENDING\n/// PASS\nconsole.log(1 + 2);\n${PROGRAMS.map((program) => `/// PASS\n${program}\n`).join("")}`;
  const { search, write } = two("", cases, { "plain.mjs": compiler(BY_NODE) });
  expect(await search({ runs: 1 })).toMatchObject({ finds: [], notes: [] });

  // Each program is compared indeed, since each shows a fault that is planted for all.
  write("plain.mjs", compiler());
  write("mine.mjs", compiler('text = "console.log(0);" + text;'));
  const stop = new AbortController();
  const { finds, notes } = await search({ runs: 1, signal: stop.signal, onProgress: () => stop.abort() });
  const unexamined = Number(/cause of (\d+)/.exec(notes.join())?.[1] ?? 0);
  expect(finds.reduce((sum, { duplicates }) => sum + 1 + duplicates, unexamined)).toBe(PROGRAMS.length + 1);
});

test("files, children and the network stay out of reach", async () => {
  const programs = [
    '(await import("node:" + "fs")).writeFileSync("touched", "");',
    `(await eval("import('node:' + 'fs')")).writeFileSync("touched", "");`,
    'process.getBuiltinModule("child" + "_process").execSync("echo > touched");',
    'import net from "node:net";\nconsole.log(typeof net.connect);',
  ];
  const { search, list } = two("", programs.map((program) => `/// PASS\n${program}\n`).join(""));
  const { notes, ran, exitCode } = await search({ runs: 4 });
  expect(notes.filter((note) => note.includes("is only compiled"))).toHaveLength(programs.length);
  expect([ran, exitCode, list(".").includes("touched")]).toEqual([0, 3, false]);
  expect(await search({ runs: 1, noRun: true })).toMatchObject({ exitCode: 0 });
});

test("steps are counted where no compiler sees them, and a way that takes many more is no find", async () => {
  const slow = `if (text.includes("failhere")) throw new Error("The count shows.");
    text = "for (let i = 0; i < " + (text.includes("i < 3; i++") ? 1 : 200000) + "; i++);" + text;`;
  const seed = "/// PASS\nfor (let i = 0; i < 3; i++) try { console.log(i); } catch {}\n";
  const { finds, mutants, ran, compared } = await two(slow, seed).search({ runs: 80 });
  expect([finds, mutants, ran]).toEqual([[], 80, 80]);
  // The others never end, or throw.
  expect(compared).toBeGreaterThan(50);
  expect(compared).toBeLessThan(80);
});

test.for([
  ["a throw that is lost", 'text = text.replaceAll("const ", "var ");', "const a = 1;\na = 2;", /THROWS TypeError/],
  ["another status", 'text = text.replace("3", "4");', "process.exit(3);", /EXIT 3/],
  ["a run that never ends", 'text += "\\nfor (;;);";', "1;", /SYMPTOM timeout/],
  ["output that does not parse", 'text += "\\n)";', "1;", /SYMPTOM exception "SyntaxError"/],
])("under AGREE ENDING, %s is written so that check knows it", SWEEP, async ([, fault, program, sign]) => {
  const { search, report, write } = two(fault, `/// AGREE ENDING\n/// PASS\n${program}\n`);
  expect((await search({ runs: 1, out: "finds.testsuite" })).suite).toMatch(sign);
  expect(outcomes(await report("finds.testsuite", "--timeout", "2"))).toEqual(["known-bug", "known-bug"]);
  write("mine.mjs", compiler());
  expect(outcomes(await report("finds.testsuite"))).toEqual(["fixed", "fixed"]);
});
