import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { fuzz } from "../../dist/index.js";
import { eventually, outcomes, project, SWEEP, start, TS59 } from "../helpers.js";
import { compiler, compilers, SUMS, two, WRONG_REMAINDER } from "./fuzz-project.js";

const FLAGS = ["--seed", "1", "--max-time", "280"];

test("a find is reduced, and is a known bug until the compiler is mended", async () => {
  const { run, report, read, write, dir } = two(WRONG_REMAINDER);
  const { status, stdout, stderr } = await run("fuzz", ...FLAGS, "--runs", "56", "--out", "bugs/finds.testsuite");
  expect([status, stdout, stderr]).toEqual([1, "", expect.stringContaining("1 find in 56 mutants")]);
  const code = read("bugs/finds.testsuite")
    .replace(/^\/\/\/.*\n/gm, "")
    .trim();
  expect(code.length).toBeLessThan(50);
  const printed = (text) => spawnSync(process.execPath, ["-e", text], { cwd: dir, encoding: "utf8" }).stdout;
  expect(printed(code)).not.toBe(printed(code.replaceAll("%", "*")));
  expect(outcomes(await report("bugs"))).toEqual(["known-bug", "known-bug"]);
  write("mine.mjs", compiler());
  expect(outcomes(await report("bugs"))).toEqual(["fixed", "fixed"]);
  expect(await run("fuzz", "--out", "bugs/finds.testsuite")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("exists"),
  });
});

test("a body's `return` is no fault of a compiler that gets no function around it", SWEEP, async () => {
  const { run } = two("", "", {
    "a.testsuite": "/// COMPILER typescript, plain\n/// AGREE OUTPUT\n/// PASS\nconsole.log(1);\nreturn;\n",
  });
  expect((await run("fuzz", ...FLAGS, "--runs", "1")).stderr).toContain("0 finds");
});

test("the same seed and runs give the same finds, whatever the jobs", SWEEP, async () => {
  const { dir: cwd } = two(`${WRONG_REMAINDER} if (text.includes("finally")) throw new Error("No finally.");`);
  const search = (jobs) => fuzz({ cwd, compilers, seed: 5, runs: 150, maxTime: 280, jobs });
  const first = await search(1);
  expect(new Set(first.finds.map(({ kind }) => kind))).toEqual(new Set(["crash", "disagreement"]));
  expect(await search(3)).toEqual(first);
});

test.for([
  ["right compilers", "", SUMS, []],
  ["a result that changes from run to run", "", "/// PASS\nconsole.log(Math.random(), 1 + 2);\n", []],
  ["a seed that is a find", 'text += "\\nconsole.log(1);";', SUMS, ["disagreement"]],
  ["output that does not parse", 'text = text.replace("console.log", "console..log");', SUMS, ["unparsable output"]],
  ["output that prints and then throws", 'text += "\\nthrow 1;";', SUMS, ["disagreement"]],
  ["output that never ends", 'text += "\\nfor (;;);";', "/// PASS\n1;\n", ["disagreement"]],
  ["a compiler that hangs", 'while (text.includes("7"));', "/// PASS\n7;\n", ["hang"]],
])("%s", SWEEP, async ([title, statements, cases, kinds]) => {
  const timeout = title.includes("hangs") ? 1 : 10;
  const { finds } = await fuzz({
    cwd: two(statements, cases).dir,
    compilers,
    seed: 2,
    runs: 24,
    maxTime: 280,
    timeout,
  });
  expect(finds.map(({ kind, duplicates }) => [kind, duplicates])).toEqual(kinds.map((kind) => [kind, 0]));
});

test("changed code never gets a process, and a command only if that is allowed", SWEEP, async () => {
  const writes = 'import fs from "node:fs";\nfs.writeFileSync("touched", String(1 + 2));\n';
  const { run, list, write, dir } = two(WRONG_REMAINDER, `/// PASS\n${writes}`);
  const { status, stderr } = await run("fuzz", ...FLAGS, "--runs", "24");
  expect([status, stderr]).toEqual([3, expect.stringContaining("a.testsuite:3 is only compiled")]);

  const touch = ["sh", "-c", `touch "${dir}/touched"`];
  const others = {
    built: { extension: ".x", compile: ["true"], run: touch },
    read: { extension: ".x", run: touch, errorStatus: [9] },
  };
  write("failhere.json", { compilers: others });
  write("a.testsuite", "/// PASS\n/// COMPILER built\nsay 1 + 2\n/// PASS\n/// COMPILER read\nsay 1 + 2\n");
  expect((await run("fuzz", "a.testsuite:1", "--runs", "8")).status).toBe(0);
  expect(await run("fuzz", "a.testsuite:4")).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("--run-commands"),
  });
  expect(list(".")).not.toContain("touched");
  expect((await run("fuzz", "a.testsuite:4", "--runs", "8", "--run-commands")).status).toBe(0);
  expect(list(".")).toContain("touched");
});

test("a folder of programs gets the settings of the first suite, and Ctrl-C gives what there is", SWEEP, async () => {
  const { dir, write, report } = two(WRONG_REMAINDER, "", {
    "programs/a.js": "console.log(7 % 4);",
    "programs/b.js": "console.log(1);",
  });
  const { child, done } = start(dir, ["fuzz", "a.testsuite", "programs", ...FLAGS]);
  let progress = "";
  child.stderr.on("data", (text) => (progress += text));
  await eventually(() => progress.includes("mutants checked"));
  child.kill("SIGINT");
  const { status, stdout } = await done;
  expect([status, stdout]).toEqual([1, expect.stringContaining("bug from programs/a.js")]);
  write("finds.testsuite", stdout);
  expect(new Set(outcomes(await report("finds.testsuite")))).toEqual(new Set(["known-bug"]));
});

/** Each is the body of a visitor, and the code by which a find shows that it has met the fault. */
const FAULTS = [
  [
    "a remainder becomes a product",
    "ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PercentToken && f.createMultiply(node.left, node.right)",
    /%/,
  ],
  ["finally is dropped", "ts.isTryStatement(node) && !node.catchClause && node.tryBlock", /finally/],
  [
    "let becomes var in a loop",
    "ts.isVariableDeclarationList(node) && ts.isForStatement(node.parent) && f.createVariableDeclarationList(node.declarations)",
    /=>|function/,
  ],
  [
    "a negation is dropped",
    "ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken && node.operand",
    /-/,
  ],
  ["a getter crashes it", "ts.isGetAccessor(node) && node.missing.name", /get /],
];

test.for(FAULTS)("in a transformer, from seeds that do not show it: %s", SWEEP, async ([, fault, sign]) => {
  const { dir: cwd, report } = project({
    "suites/t.cjs": `exports.default = (_, __, { ts }) => (context) => function visit(node) {
      const f = ts.factory;
      return (${fault}) || ts.visitEachChild(node, visit, context);
    };`,
    "suites/a.testsuite": `/// TRANSFORMER ./t.cjs\n/// OPTIONS --lib es2022\n/// VARIANT off --no-transformers\n/// VARIANT on\n/// AGREE OUTPUT
/// GLOBAL\nconst base = 7;\n/// PASS\nconsole.log(base + 4);\n/// OUTPUT\n11\n/// PASS\nfor (let i = 1; i < 3; i++) console.log(i * 3);\n`,
  });
  const stop = new AbortController();
  const onProgress = ({ finds }) => finds > 0 && stop.abort();
  const { finds } = await fuzz({
    cwd,
    typescript: [TS59],
    seed: 1,
    runs: 1000,
    maxTime: 280,
    out: "finds.testsuite",
    signal: stop.signal,
    onProgress,
  });
  expect(finds[0].text.replace(/^\/\/\/.*/gm, "")).toMatch(sign);
  const after = outcomes(await report("suites", "finds.testsuite", "--typescript", TS59));
  // A find that is still waiting at the abort is written too.
  expect(after).toEqual([...finds.flatMap(() => ["known-bug", "known-bug"]), "passed", "passed", "passed", "passed"]);
});

test("a mutant that yields no program is a find, and those that a way rejects are counted", SWEEP, async () => {
  const fuzzed = (result) =>
    two(`if (text.trim() !== "console.log(7 - 4);") return ${result};`, "/// PASS\nconsole.log(7 - 4);\n").run(
      "fuzz",
      ...FLAGS,
      "--runs",
      "6",
    );
  expect(await fuzzed("{ diagnostics: [] }")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("mine gives neither an error nor a program"),
  });
  expect(await fuzzed('{ diagnostics: [{ severity: "error", message: "No." }] }')).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("mine rejected 6 of the 6 mutants"),
  });
});

test("a find that is cut inside its last line is reduced, and a crash is written with its symptom", async () => {
  const { search } = two('if (text.includes("while")) throw new Error("no loops");', "/// PASS\nwhile (0) {\n}\n");
  const { suite, notes } = await search({ runs: 1 });
  expect(suite).toContain('/// SYMPTOM compiler-crash "Error: no loops"');
  expect([suite.includes("not reduced"), notes]).toEqual([false, []]);
});

test("a hang whose confirmation meets the end of the time is an unconfirmed find", SWEEP, async () => {
  // The compiler tells when it hangs for the second time, which is after the search has seen the hang.
  const hang = `const fs = await import("node:fs");
    if (text.includes("7")) { fs.appendFileSync("hangs", "x"); for (;;); }`;
  const { search, list, read } = two(hang, "/// PASS\n7;\n");
  const stop = new AbortController();
  const result = search({ timeout: 1, signal: stop.signal });
  await eventually(() => list(".").includes("hangs") && read("hangs").length > 1);
  stop.abort();
  expect(await result).toMatchObject({
    exitCode: 1,
    finds: [{ kind: "hang", isConfirmed: false, text: expect.stringMatching(/unconfirmed.*SYMPTOM timeout/s) }],
  });
});

test("what has the cause of a bug case is known, and REPLACE takes a harmless difference away", async () => {
  const stamped = `${WRONG_REMAINDER} text += '\\nconsole.log("stamp");';`;
  const cases = `/// REPLACE /stamp\\n/ ""\n${SUMS}/// PASS bug 1\nconsole.log(9 % 5);\n`;
  const { search, write } = two(stamped, cases);
  const { finds, known, exitCode } = await search({ runs: 56 });
  expect([finds, exitCode, known.length]).toEqual([[], 0, 1]);
  expect(known[0].duplicates).toBeGreaterThan(0);

  write("mine.mjs", compiler(`${stamped} text = text.replaceAll(" / ", " - ");`));
  expect(await search({ runs: 56 })).toMatchObject({ exitCode: 1, finds: [{ text: expect.stringMatching(/ \/ /) }] });
});

test("a bug case excuses neither a fault in another sort of literal nor a crash that its symptoms lack", async () => {
  const faults = `text = text.replace("1000", "1e4").replace('"a"', '"b"');
    if (text.includes("void")) throw new Error("No void.");`;
  const bug = (code) => `/// PASS bug\n/// SYMPTOM disagreement\nconsole.log(${code});\n`;
  const { finds, known } = await two(faults, `${bug(1000)}${bug("void 0")}/// PASS\nconsole.log("a");\n`).search({
    runs: 1,
  });
  expect(known.map(({ seed }) => seed)).toEqual(["a.testsuite:3"]);
  expect(finds).toMatchObject([
    { kind: "crash", isInSeed: true },
    { kind: "disagreement", seed: "a.testsuite:9", isInSeed: true },
  ]);
});

test("a long bug case does not excuse all that it holds", async () => {
  const faults = `${WRONG_REMAINDER} text = text.replace("void", "throw");`;
  const { finds } = await two(faults, `/// PASS bug\nvoid 0; if (0) 7 % 4;\n${SUMS}`).search({ runs: 120 });
  expect(finds).toMatchObject([{ text: expect.stringContaining("%"), isInSeed: false }]);
});

test("the function that an assertion is handed is no part of a cause", async () => {
  const harness = 'text = "const expect = (f) => { try { f(); } catch { console.log(1); } };" + text;';
  const cases = "/// PASS bug\nexpect(() => { let x = x; });\n/// PASS\nexpect(() => { 1 in 2; });\n";
  const faults = 'text = text.replace("let x", "var x").replace(" in ", " < ");';
  const { search } = two(`${faults} ${harness}`, cases, { "plain.mjs": compiler(harness) });
  expect((await search({ runs: 1 })).finds).toMatchObject([{ seed: "a.testsuite:5" }]);
});

test("the wording of an error is no find, and tells which lost errors are one", async () => {
  const host = `text = "try {" + text + "} catch (error) { throw 'threw ' + error; }";`;
  const faults = 'text = text.replace(/.*1n.*/, "").replace("null", "undefined");';
  const cases = ["1n % 2;", "1n + 2;", "1n >> 2;", "null.a;", "try { null.a; } catch (e) { throw 'got (' + e; }"]
    .map((code) => `/// PASS\n${code}\n`)
    .join("");
  const { search } = two(`${faults} ${host}`, `/// AGREE ENDING\n${cases}`, { "plain.mjs": compiler(host) });
  expect((await search({ runs: 1 })).finds).toMatchObject([{ seed: "a.testsuite:4", duplicates: 2 }]);
});

test("the simplest find stands for those that need more, and they are known once it is a seed", SWEEP, async () => {
  const faults = 'text = text.replaceAll(" % ", " * ").replaceAll(" - ", " + ");';
  const cases = "/// PASS\nlet a = 7, b = 4;\nfor (let i = 0; i < 3; i++) b += i;\nconsole?.log(a + b);\n";
  const { search } = two(faults, cases);
  const { finds, suite } = await search({ seed: 2, runs: 300, out: "finds.testsuite" });
  expect(finds.map(({ text }) => /[-%]/.exec(text.replace(/^\/\/\/.*/gm, ""))[0]).sort()).toEqual(["%", "-"]);
  expect(suite).not.toContain("?.");
  expect(await search({ seed: 3, runs: 300 })).toMatchObject({ finds: [], exitCode: 0 });
});

test("a printed function and syntax that Node lacks are no finds, and a comparison with a literal is printed", async () => {
  const hosted = (statements) =>
    compiler(`${statements} text = 'import assert from "node:assert"; import vm from "node:vm";' +
      'globalThis.assert = assert; vm.runInThisContext(' + JSON.stringify(text) + ");";`);
  const programs = ["console.log(String(() => 1 + 2));", "{ using a = null; /(?i:a)/; }"];
  const { search, write } = two("", `/// AGREE ENDING\n${programs.map((code) => `/// PASS\n${code}\n`).join("")}`, {
    "plain.mjs": hosted(""),
    "mine.mjs": hosted(`${WRONG_REMAINDER} text = text.replace("1 + 2", "3").replace(/using|\\?i:/g, "");`),
  });
  const stop = new AbortController();
  const { finds } = await search({ runs: 1, signal: stop.signal, onProgress: () => stop.abort() });
  expect(finds).toEqual([]);

  // With any other operator, the assertion fails in both ways.
  write("a.testsuite", "/// COMPILER plain, mine\n/// AGREE OUTPUT\n/// PASS\nassert.equal(7001 + 400, 7401);\n");
  expect((await search({ runs: 120 })).suite).toMatch(/console\.log\(.*%/);
});

test("a hang that does not come again is an unconfirmed find, and is not reduced", SWEEP, async () => {
  const hangsOnce = `const fs = await import("node:fs");
    fs.appendFileSync("seen", text);
    if (text.includes("777") && !fs.existsSync("hung")) { fs.writeFileSync("hung", ""); for (;;); }`;
  const { search, read } = two(hangsOnce, `/// PASS\nfirst(777);\nsecond();\n${SUMS}`);
  expect((await search({ runs: 1, timeout: 3 })).finds).toMatchObject([{ kind: "hang", isConfirmed: false }]);
  expect(read("seen").match(/first|second/g)).toEqual(["first", "second", "first", "second"]);
});

test("a compiler that hangs as the time runs out is waited for", SWEEP, async () => {
  const { search } = two('while (text.includes("7"));', "/// PASS\n7;\n");
  expect(await search({ maxTime: 4, timeout: 5 })).toMatchObject({ exitCode: 1, finds: [{ kind: "hang" }] });
});

test("a compiler is not blamed for rejecting what is no valid JavaScript", async () => {
  const strict = `try { new Function('"use strict";' + text); } catch (error) {
    if (text.includes("let")) throw error;
    return { diagnostics: [{ severity: "error", message: error.message }] };
  }`;
  const invalid = ["let a; let a;", "with ({}) 1;", "for (const a of [1]) { () => { break; }; }"];
  const loop = "for (let a = 0; a < 3; a++) { if (a) continue; console.log(a); }";
  const cases = `/// AGREE DIAGNOSTICS\n${[...invalid, loop].map((code) => `/// PASS\n${code}\n`).join("")}`;
  expect(await two(strict, cases).search({ runs: 24 })).toMatchObject({ finds: [], mutants: 24, exitCode: 0 });
});

/** The fault lies behind three conditions. What the compiler has seen before decides on some of the code that runs. */
const DEEP = {
  "mine.mjs": `import { check } from "checker";\n${compiler("if (check(text)) return { diagnostics: [{ severity: 'error', code: 'E1', message: 'No.' }] };")}`,
  "node_modules/checker/index.js": `const seen = new Set();
    exports.check = (text) => {
      if (seen.add(text.length).size % 9 === 0) { if (text.includes("*")) seen.add(0); else if (text.includes("/")) seen.add(1); }
      if (text.includes("finally")) {
        if (text.includes("switch")) {
          if (text.includes("yield")) {
            return true;
          }
        }
      }
    };`,
};

test("guidance follows the compiler into its packages, and gives the same whatever the jobs", SWEEP, async () => {
  const { search } = two("", `/// AGREE DIAGNOSTICS\n${SUMS}`, DEEP);
  const options = { runs: 1100, noRun: true };
  const guided = await search(options);
  expect(guided.finds.map(({ title }) => title)).toEqual([expect.stringContaining("E1")]);
  expect(guided.reached.byNow).toBeGreaterThan(guided.reached.bySeeds + 100);
  expect(await search({ ...options, jobs: 3 })).toEqual(guided);
  const blind = await search({ ...options, noGuidance: true });
  expect([blind.finds, blind.reached]).toEqual([[], undefined]);
});

const once = (fault) => `const fs = await import("node:fs");
  if (text.includes("777") && !fs.existsSync("done")) { fs.writeFileSync("done", ""); ${fault} }`;

test("a crash that does not come again is an unconfirmed find, and a wrong output gets a note", async () => {
  const cases = `/// PASS\nconsole.log(777);\n${SUMS}`;
  expect(await two(once("process.exit(0);"), cases).search({ runs: 1 })).toMatchObject({
    exitCode: 1,
    finds: [{ kind: "crash", isConfirmed: false, text: expect.stringContaining("did not happen again") }],
  });
  const wrong = two(once('text += "console.log(0);";').replace('"777"', '"Math"'));
  expect(await wrong.search({ runs: 60 })).toMatchObject({
    exitCode: 0,
    notes: [expect.stringContaining("did not show again, and are no finds: 1.")],
  });
});

test("a printed error that is lost is no wrong value, and a seed is reduced before it is taken for another", async () => {
  const faults = `text = text.replace("let late", "var late").replace("% 3", "% 4").replace("&", "|");`;
  const cases = [
    "try { (function () { late; let late; })(); } catch (error) { console.log(error.name); }",
    "try { (function () { console.log(7 % 3); })(); } catch {}",
    "1 % 2;\nconsole.log(1 & 2);",
  ];
  const { search } = two(faults, cases.map((code) => `/// PASS\n${code}\n`).join(""));
  expect((await search({ runs: 1 })).finds.map(({ duplicates }) => duplicates)).toEqual([0, 0, 0]);
});

test("a find keeps only the block of a statement around it", async () => {
  const fault = 'if (/\\{\\s*const/.test(text)) text += "console.log(0);";';
  const { finds } = await two(fault, "/// PASS\ndo { const a = 1; } while (0);\n").search({ runs: 1 });
  expect(finds[0].text).not.toContain("while");
});

test("of a large corpus only a part is read, and its harness is neither changed nor copied", SWEEP, async () => {
  const tests = Array.from({ length: 1200 }, (_, n) => [`tests/${n}.js`, `show(${n} + 7, 9 - 4);\n`]);
  const load = `import fs from "node:fs";
    export const load = ({ file }) => (fs.appendFileSync("loaded", "x"), { files: [file, "../harness.js"] });`;
  const withHarness = (fault) => compiler(`${fault} text = others.pop().text + text;`);
  const directives = ["/// COMPILER plain, mine", "/// AGREE OUTPUT"];
  const { run, read, report } = two("", "", {
    ...Object.fromEntries(tests),
    "failhere.json": { compilers, corpora: [{ files: "tests/*.js", loader: "./load.mjs", directives }] },
    "load.mjs": load,
    "harness.js": "const show = (...values) => console.log(...values);\n",
    "plain.mjs": withHarness(""),
    "mine.mjs": withHarness(WRONG_REMAINDER),
  });
  const { stderr } = await run("fuzz", "tests", ...FLAGS, "--runs", "56", "--out", "bugs/finds.testsuite");
  expect(stderr).toMatch(/got to \d\d of the 1200.*1 find in 56 mutants, of which 56 compiled, 56 ran/s);
  expect(read("loaded").length).toBeLessThan(100);
  expect(read("bugs/finds.testsuite")).toContain('/// FILE harness.js FROM "../harness.js"\n');
  expect(outcomes(await report("bugs"))).toEqual(["known-bug", "known-bug"]);
});

test("a find is known by its own code, and not by that of its harness", async () => {
  const withHarness = (fault) => compiler(`${fault} text = others.pop().text + text;`);
  const find =
    "/// PASS bug\n/// NOMAIN\n/// FILE a.js\nexpect(() => { x; let x; });\n/// FILE harness.js FROM harness.js\n";
  const { search } = two("", find, {
    "harness.js": "const expect = (f) => { try { f(); } catch { console.log(1 + 1); } };\n",
    "tests/a.js": "expect(() => { y; let y; });\n",
    "load.mjs": 'export const load = ({ file }) => ({ files: [file, "../harness.js"] });',
    "plain.mjs": withHarness(""),
    "mine.mjs": withHarness('text = text.replace("let ", "var ");'),
  });
  const corpora = [
    { files: "tests/*.js", loader: "./load.mjs", directives: ["/// COMPILER plain, mine", "/// AGREE OUTPUT"] },
  ];
  expect(await search({ corpora, runs: 1 })).toMatchObject({ finds: [], known: { length: 1 } });
});

test("reducing takes turns with the search", SWEEP, async () => {
  const long = Array.from({ length: 300 }, (_, n) => `console.log(${n});\n`).join("");
  // Only the whole of the long seed shows the difference, so reducing it is slow and leads nowhere.
  const fault = 'if (text.split("console.log").length > 300) text += "console.log(0);";';
  const stop = new AbortController();
  const onProgress = ({ mutants }) => mutants > 0 && stop.abort();
  const { finds, mutants } = await two(fault, `/// PASS\n${long}${SUMS}`).search({ signal: stop.signal, onProgress });
  expect([mutants, finds.map(({ text }) => text.includes("not reduced"))]).toEqual([8, [true]]);
});
