// Tests that stay in their own files.
import fs from "node:fs";
import { expect, test } from "vitest";
import { casesData } from "../../src/reader/corpus/case-data.ts";
import { testReader } from "../../src/reader/corpus/read-corpus.ts";
import { checkFixtures, reportOfFixtures } from "../fixture-folders.js";
import { kinds, NATIVE, outcomes, project, SWEEP, start, TS59 } from "../helpers.js";

test("each case of the loader gets the outcome that its title names, at its real place", async () => {
  for (const { titled } of await checkFixtures("corpora", { on: [NATIVE, TS59] })) {
    expect(titled("a part and a prelude")).toMatchObject({
      file: "tests/goto.js",
      line: 40,
      problems: [
        { line: 41, column: 1, sourceLine: "goto" },
        { file: "harness.js", line: 7, column: 2, sourceLine: " goto" },
      ],
    });
    expect(titled("another column").rerun).toMatch(/^failhere check tests\/goto.js:1 --filter '\^misplaced.*column\$'/);
    expect(titled("with a reason").skipReason).toBe("not yet");
    expect(titled("the test is run").problems).toMatchObject([
      { line: 3, detail: expect.stringContaining("tests/throws.ts:3:") },
    ]);
  }
});

test("under --no-run, only a snapshot that looks at the run is left out", async () => {
  const { cases } = await reportOfFixtures("corpora", "tests/*.js", "--no-run", "--filter", "of the run|another text");
  expect(cases.map(kinds)).toEqual([["snapshot-mismatch"], []]);
});

test.each([
  [[null], /must be an object, not null/],
  [[{ diagnostic: [] }], /unknown field "diagnostic". Did you mean diagnostics\?/],
  [[{ expect: "error" }], /"expect" that is 'error'/],
  [[{ diagnostics: [{ col: 1 }] }], /unknown field "col"/],
  [[{ diagnostics: [{ column: 1 }] }], /needs the field "line"/],
  [[{ diagnostics: [{ line: 0 }] }], /from 1 up/],
  [[{ files: [] }], /at least one source/],
  [[{ files: [{ name: "a" }] }], /needs the field "text"/],
  [[{ snapshots: { a: "text" } }], /a function for each path/],
  [[{}, {}], /different titles/],
  [[Object.create({ expect: "fail" })], /inherits the field "expect"/],
  [[{ skip: "" }], /a string that is not empty/],
  [[{ bug: "" }], /a string that is not empty/],
])("a loader cannot return %j", (cases, message) => expect(() => casesData(cases)).toThrow(message));

test.each([
  [{ directives: ["OUTPUT"] }, /hold no code/],
  [{ directives: ["/// OUTPUT FROM a.out", "// THROWS"] }, /hold no code/],
  [{ directives: ["/// PASS"] }, /start no case/],
  [{ directives: ["/// OUTPT"] }, /Did you mean OUTPUT/],
  [{ diagnostics: [{ line: 3 }] }, /which has fewer/],
  [{ diagnostics: [{ line: 1, column: 9 }] }, /that line is shorter/],
  [{ diagnostics: [{ file: "b.ts" }] }, /none of the case's sources/],
  [{ expect: "pass", diagnostics: [{}] }, /cannot have errors/],
])("%j is a suite error", (data, message) => {
  const cases = [{ corpus: {}, data, sources: [{ name: "a.ts", text: "a;\n", line: 1 }] }];
  const { suite } = testReader({ file: "/a.ts", text: "a;\n", cases, faults: [] })("", () => false);
  expect(suite.errors).toMatchObject([{ message: expect.stringMatching(message) }]);
});

test("each of the cases that a loader has cut from one file shows its own text, and not all of the file", () => {
  const cases = ["a;", "b;"].map((text) => ({
    corpus: {},
    data: { title: text },
    sources: [{ name: "a.ts", file: "a.ts", text, line: 1 }],
  }));
  const { suite } = testReader({ file: "/spec.json", text: '["a;", "b;"]', cases, faults: [] })("", () => false);
  expect(suite.cases.map(({ corpus }) => corpus.text)).toEqual(["a;", "b;"]);
});

const COMPILER = `export function compile({ files: [{ text }], data }) {
  if (text.includes(data?.crashesOn ?? "crash")) throw new Error("it has crashed");
  return { diagnostics: [], entry: "out.mjs", outputs: [{ name: "out.mjs", text }] };
}`;

function corpus(entry, files, config) {
  const corpora = [{ files: "tests/**/*.js", directives: ["/// COMPILER mine"], ...entry }];
  const compilers = { mine: { extension: ".js", module: "./mine.mjs" } };
  return project({ "failhere.json": { compilers, corpora, ...config }, "mine.mjs": COMPILER, ...files });
}

const WITH_OUTPUT = { directives: ["/// COMPILER mine", "/// OUTPUT FROM $name.out"], expected: "tests/*.out" };

test("--update writes expected files and no test, and an unused one fails --strict", async () => {
  const { report, read } = corpus(
    WITH_OUTPUT,
    { "tests/a b.js": "console.log(1);", "tests/old.out": "", "suites/a.testsuite": "/// COMPILER mine\n/// PASS\n" },
    { paths: "suites" },
  );
  const updated = await report("--pin");
  expect([updated.status, outcomes(updated)]).toEqual([0, ["passed", "passed"]]);
  expect([read("tests/a b.js"), read("tests/a b.out")]).toEqual(["console.log(1);", "1\n"]);
  expect(updated.stderr).toContain("tests/old.out is an expected file, but no case uses it");
  expect(await report("--strict")).toMatchObject({ status: 1, unusedFiles: ["tests/old.out"] });
  expect(await report("--strict", "tests")).toMatchObject({ status: 0, summary: { total: 1 } });
});

test("a test that is a link has the expected file beside the link", async () => {
  const files = { "tests/a.js": "console.log(1);", "tests/a.out": "1\n", "tests/b.out": "2\n" };
  const { dir, report } = corpus(WITH_OUTPUT, files);
  fs.symlinkSync("a.js", `${dir}/tests/b.js`);
  for (const paths of [[], ["tests"]]) expect(outcomes(await report(...paths))).toEqual(["passed", "failed"]);
});

test("--update writes and removes snapshots", async () => {
  const load =
    'export const load = () => ({ snapshots: { "new.txt": ({ stdout }) => stdout, "old.txt": () => null } });';
  const { report, list, read } = corpus(
    { loader: "./load.mjs" },
    { "load.mjs": load, "tests/a.js": "console.log(1);", "tests/old.txt": "" },
  );
  expect((await report("--update")).status).toBe(0);
  expect([list("tests"), read("tests/new.txt")]).toEqual([["a.js", "new.txt"], "1\n"]);
});

test("a loader that fails on a file costs only that file, and a shard loads only its own", async () => {
  const load = `export function load({ text }) {
    if (text === "exit") process.exit(0);
    if (text === "throw") throw new Error("cannot read this");
    if (text !== "nothing") return {};
  }`;
  const texts = ["exit", "1", "throw", "2", "nothing"];
  const files = Object.fromEntries(texts.map((text, index) => [`tests/${index}.js`, text]));
  const { report } = corpus({ loader: "./load.mjs" }, { "load.mjs": load, ...files });
  const whole = await report();
  expect([whole.status, outcomes(whole)]).toEqual([3, ["passed", "passed"]]);
  expect(whole.errors).toMatchObject([
    { file: "tests/0.js", message: expect.stringContaining("exited with status 0") },
    { file: "tests/2.js", message: expect.stringContaining("cannot read this (load.mjs:3:") },
    { file: "tests/4.js", message: expect.stringContaining("returned nothing") },
  ]);
  expect(await report("--shard", "2/2")).toMatchObject({ status: 0, summary: { total: 2 } });
});

test("a loader that hangs, and a snapshot that ends it or is no text, cost only their own tests", async () => {
  const load = `export default {
    load({ text }) {
      while (text === "hang");
      return { snapshots: { out: () => (text === "exit" ? process.exit(4) : text === "number" ? 1 : null) } };
    },
  };`;
  const files = Object.fromEntries(["exit", "fine", "hang", "number"].map((text) => [`tests/${text}.js`, text]));
  const compilers = { none: { extension: ".js", compile: ["true"] } };
  const entry = { loader: "./load.mjs", directives: ["/// COMPILER none", "/// NORUN", "/// TIMEOUT 60"] };
  const { errors, cases } = await corpus(entry, { "load.mjs": load, ...files }, { compilers }).report("--timeout", "1");
  expect([errors, ...cases.map(({ problems }) => problems)]).toMatchObject([
    [{ file: "tests/hang.js", message: expect.stringContaining("took more than 1 s") }],
    [{ message: expect.stringContaining("exited with status 4") }],
    [],
    [{ message: expect.stringContaining("has returned 1, and not a string") }],
  ]);
});

test.each([
  [{ files: ["tests/*.js", "test/*.js"] }, "no test matches test/*.js"],
  [{ loader: "./mine.mjs" }, 'it has no function "load"'],
  [{ loader: "./missing.mjs" }, "The loader ./missing.mjs cannot be loaded"],
  [{ expects: "fail" }, 'unknown field "expects". Did you mean expect?'],
])("%j is refused", async (entry, message) => {
  expect(await corpus(entry, { "tests/a.js": "" }).check()).toMatchObject({
    status: 3,
    stderr: expect.stringContaining(message),
  });
});

test("a corpus in several parts keeps its order, its baseline and its list of failures", async () => {
  const names = Array.from({ length: 50 }, (_, index) => `tests/${100 + index}.js`);
  const files = Object.fromEntries(names.map((name, index) => [name, index % 20 === 19 ? "(" : ""]));
  const compilers = { sh: { extension: ".js", compile: ["sh", "-n", "$file"] } };
  const { report, write } = corpus({ directives: ["/// COMPILER sh", "/// NORUN"] }, files, { compilers });
  const whole = await report();
  expect([whole.cases.map(({ file }) => file), whole.summary.failed]).toEqual([names, 2]);
  expect(whole.cases[39].savedTo).toBe("temp/testsuite-fail-folder/2");
  expect(outcomes(await report("temp/testsuite-fail-folder/2/case.testsuite"))).toEqual(["failed"]);
  expect(await report("--bail")).toMatchObject({ stopped: "bail", summary: { total: 20 } });
  expect((await report("--last-failed")).cases.map(({ file }) => file)).toEqual([names[19], names[39]]);
  const recorded = await report("--baseline", "known.json", "--update");
  expect([recorded.status, recorded.stderr.match(/\d+ added/g)]).toEqual([0, ["2 added"]]);
  write(names[19], "( # It is known by its path.");
  expect(await report("--baseline", "known.json")).toMatchObject({ status: 0, summary: { knownBugs: 2 } });
});

test("a loader's slips are told, and what it reads counts as used", async () => {
  const load = `import fs from "node:fs";
  import { pathToFileURL } from "node:url";
  export function load({ file, text }) {
    if (text === "null") return null;
    if (text === "throw") throw "no error";
    if (text === "missing") return [{ title: "a", files: ["gone.js"] }];
    if (text === "skip") return { files: ["gone.js"], skip: true };
    console.log("a word");
    return { title: fs.readFileSync(file + ".a", "utf8") + fs.readFileSync(pathToFileURL(file + ".b"), "utf8") };
  }`;
  const tests = Object.fromEntries(
    ["null", "throw", "missing", "skip", "read"].map((text) => [`tests/${text}.js`, text]),
  );
  const entry = {
    files: "tests/*.js",
    directives: ["/// COMPILER mine", "/// NORUN"],
    loader: "./load.mjs",
    expected: "tests/*.{a,b}",
  };
  const { report } = corpus(
    {},
    { "load.mjs": load, ...tests, "tests/read.js.a": "A", "tests/read.js.b": "B" },
    { corpora: [entry, { ...entry, files: "tests/read.js" }] },
  );
  const { errors, cases, stderr } = await report();
  expect(errors.map(({ message }) => message)).toEqual([
    expect.stringContaining("the source tests/gone.js, which is missing"),
    expect.stringContaining("returned nothing"),
    expect.stringContaining("It threw 'no error'"),
  ]);
  expect(cases.map(({ title, outcome }) => `${title} ${outcome}`)).toEqual([
    "AB passed",
    "AB (2) passed",
    "null skipped",
  ]);
  expect(stderr).toContain("has printed: a word");
  expect(stderr).not.toContain("no case uses it");
});

test("reduce prints a suite that has the problem, and fuzz takes a test for a seed", SWEEP, async () => {
  const load = 'export const load = () => ({ data: { crashesOn: "while" } });';
  const files = {
    "load.mjs": load,
    "tests/a.js": "const unused = 1;\nwhile (0);\n",
    "tests/b.js": "console.log(1);\n",
  };
  const { run, write, report } = corpus({ loader: "./load.mjs" }, files);
  const { stdout } = await run("reduce", "tests/a.js");
  expect(stdout).toMatch(
    /^\/\/\/ PASS\n\/\/\/ NOMAIN\n\/\/\/ DATA .*\n\/\/\/ COMPILER mine\n\/\/\/ FILE "?a.js"?\nwhile\W*$/,
  );
  write("small.testsuite", stdout);
  expect((await report("small.testsuite")).cases.map(kinds)).toEqual([["compiler-crash"]]);
  expect((await run("fuzz", "tests/b.js", "--runs", "3", "--seed", "1")).stderr).toContain("in 3 mutants");
});

test("--watch follows an expected file, the loader, and what the loader reads", SWEEP, async () => {
  const load = (title) => `import fs from "node:fs";
    export const load = ({ file }) => ({ title: "${title}" + fs.readFileSync(file + ".title", "utf8") });`;
  const { dir, write } = corpus(
    { ...WITH_OUTPUT, loader: "./load.mjs" },
    { "load.mjs": load("first"), "tests/a.js": "console.log(1);", "tests/a.out": "1\n", "tests/a.js.title": "A" },
  );
  const { until } = start(dir, ["check", "--watch", "--verbose"]);
  const after = async (name, text) => {
    write(name, text);
    return until("Watching");
  };
  expect(await until("Watching")).toMatch(/passed .*firstA/);
  expect(await after("tests/a.out", "2\n")).toMatch(/failed .*firstA/);
  expect(await after("load.mjs", load("second"))).toContain("secondA");
  expect(await after("tests/a.js.title", "B")).toContain("secondB");
});
