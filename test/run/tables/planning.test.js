// From suites to tasks and their errors, and from tasks to the parts of an agenda.
import { expect, test } from "vitest";
import { agendaParts, likelyCases } from "../../../src/run/agenda.ts";
import { resolveOptions } from "../../../src/run/check-options.ts";
import { FailureList, readLastFailed, recognise } from "../../../src/run/last-failed.ts";
import { headingOf, joinedHeadings, uncheckedNotes } from "../../../src/run/run-report.ts";
import { project } from "../../helpers.js";
import { inputOf, plannerOf } from "./scripted-run.js";

function plan(text, compilers, options, more) {
  const planner = plannerOf(compilers, options);
  return planner.plan(planner.load(inputOf(text, more)));
}

const errorAt = (line, column = 1) => ({ line, column, message: "Refused." });

test.each([
  ["/// PASS\n/// OUTPT", [{}], ["2:5"]],
  ["/// PASS\n/// AGREE OUTPUT", [{}], ["2:1"]],
  ["/// PASS\n/// AGREE OUTPUT", [{}, {}], []],
  ["/// PASS skip\n/// AGREE OUTPUT", [{}], []],
  ["/// FAIL\n/// NOFIX", [{}], ["2:1"]],
  ["/// FAIL\n/// NOFIX", [{ offersFixes: true }], []],
  ["/// FAIL\n/// NOFIX", [{ skip: "too old" }], []],
  ["/// FAIL\n/// NOFIX\n/// OUTPT", [{}], ["3:5"]],
  ["\n/// PASS", "There is no such compiler.", ["2:1"]],
  [
    "/// PASS",
    [{ refusals: () => [errorAt(2), errorAt(1, 9), errorAt(1, 2), errorAt(3)] }],
    ["1:2", "1:9", "2:1", "3:1"],
  ],
])("%j on %j has errors at %j, and then no tasks", async (text, compilers, places) => {
  const { errors, cases } = await plan(text, compilers);
  expect([errors.map(({ line, column }) => `${line}:${column}`), cases.length]).toEqual([places, places[0] ? 0 : 1]);
});

test.each([
  ["", {}, { runs: true, strict: false, isolated: null }],
  ["/// NORUN", {}, { runs: false }],
  ["", { noRun: true }, { runs: false }],
  ["/// STRICT", {}, { strict: true }],
  ["/// ISOLATE", {}, { isolated: "has ISOLATE" }],
  ["", { isolate: true }, { isolated: "--isolate is given" }],
  ["", { inspect: true }, { isolated: "--inspect is given" }],
])("a case with %j under %j is the task %j", async (line, options, task) => {
  expect((await plan(`/// PASS\n${line}`, [{}], options)).cases).toMatchObject([[task]]);
});

test("a skipped case does not hand its set-up to the next, nor the next to it", async () => {
  const { cases } = await plan("/// PASS skip\n/// PASS\n/// PASS skip");
  expect(cases.map(([{ setup }]) => setup.skip)).toEqual(["skip", null, "skip"]);
});

test("each way has the variant, the bug and the blocks that hold in it", async () => {
  const text = "/// VARIANT a\n/// VARIANT b --x\n/// PASS bug IF b\n/// PASS\n/// OUTPUT IF a\n/// PASS";
  const { cases } = await plan(text);
  const ways = cases.flat().map(({ testCase: { variant, bug, expectations, settings } }) => {
    return [variant, bug && "bug", expectations[0]?.keyword, settings.options[0]?.text].filter(Boolean).join(" ");
  });
  expect(ways).toEqual(["a", "b bug --x", "a OUTPUT", "b --x", "a", "b --x"]);
  const named = (await plan("/// COMPILER one, two\n/// PASS")).cases.flat();
  expect(named.map(({ testCase }) => testCase.settings.compiler.name)).toEqual(["one", "two"]);
});

test("the editor gets a case on its first compiler, or nothing", async () => {
  const taskOn = (planner) => {
    const file = planner.load(inputOf("/// PASS\n/// ISOLATE"));
    return planner.firstTask(file, file.suite.cases[0]);
  };
  expect(await taskOn(plannerOf([{}, {}]))).toMatchObject({ runs: false, isolated: null, ways: { length: 1 } });
  expect(await taskOn(plannerOf("There is no such compiler."))).toBeUndefined();
});

test("files after FROM come from disk or from drafts, and count among a suite's inputs", async () => {
  const { at } = project({ "a.ts": "on disk", "out.txt": "printed" });
  const text = "/// PASS\n/// FILE a.ts FROM a.ts\n/// FILE b.ts\nwritten\n/// OUTPUT FROM out.txt\n";
  const more = { realFile: at("a.testsuite"), loadedFrom: { all: () => ["loader"] } };
  const read = (drafts, source = text) => {
    const { errors, suite } = plannerOf().load(inputOf(source, more), drafts && new Map([[at("a.ts"), drafts[0]]]));
    return errors[0]?.message ?? suite.cases[0].files.map(({ code }) => code[0]?.text.trim()).join();
  };
  expect([read(), read([Buffer.from("draft")]), read([null])]).toEqual([
    "on disk,written",
    "draft,written",
    "a.ts is missing. Paths after FROM start at the suite's folder.",
  ]);
  expect(read([null], text.replace("PASS", "PASS skip"))).toBe(",written");
  const { inputs } = await plan(`${text}/// PASS skip`, [{ inputs: ["config"] }], {}, more);
  expect(inputs()).toEqual(["config", "config", at("a.ts"), at("out.txt"), "loader"]);
});

test("a suite in another encoding is read with a note, or refused at its place", () => {
  const { at } = project({
    latin: Buffer.from("/// PASS \xe9\n", "latin1"),
    plain: "/// PASS\n",
    binary: Buffer.from("/// PASS\n\0\x80\0\0\0", "latin1"),
  });
  const notes = [];
  const planner = plannerOf([{}], {}, (text) => notes.push(text));
  const load = (name) => planner.load(inputOf(undefined, { name, realFile: at(name) }));
  expect([load("plain").errors, load("latin").stored.encoding.name, load("binary").errors.length, notes]).toEqual([
    [],
    "windows-1252",
    1,
    ["latin is not UTF-8, and is read as Windows-1252."],
  ]);
});

/** Gives each part as its tasks, the cases found so far and the tests still unread, and a ! for each review. */
async function partsOf(tests, options, isWhole) {
  const [planner, log] = [plannerOf(), []];
  planner.review = () => log.push("!");
  const inputs = [
    inputOf("/// PASS\n/// PASS"),
    ...Array(tests)
      .fill()
      .map(() => inputOf("", { corpora: [] })),
  ];
  const testOpener = async () => {
    log.push("opens");
    return { open: async () => ({ text: "/// PASS" }) };
  };
  const planning = {
    planner,
    config: resolveOptions(options),
    signal: new AbortController().signal,
    testOpener,
    isWhole,
  };
  for await (const { tasks, found, unread, isLast } of agendaParts(inputs, planning))
    log.push(`${tasks.length}/${found}/${unread}${isLast ? "." : ""}`);
  return log.join(" ");
}

test.each([
  [0, {}, false, "! 2/2/0."],
  [32, {}, false, "opens 34/34/0."],
  [200, {}, false, "opens 34/34/168 128/162/40 40/202/0."],
  [40, {}, true, "opens ! 42/42/0."],
  [40, { repeat: 2 }, false, "opens ! 42/42/0."],
  [40, { packed: true }, false, "opens ! 42/42/0."],
  [40, { shard: "1/2" }, false, "opens 21/62/0."],
])("a suite and %d tests under %j come in parts: %#", async (tests, options, isWhole, parts) => {
  expect(await partsOf(tests, options, isWhole)).toBe(parts);
});

test("the guess at the number of cases counts lines, tests and suites", () => {
  expect(likelyCases([{ lines: [1, 2] }, { corpora: [] }, {}, {}])).toBe(23);
});

test("a report's heading tells TypeScript's versions and configs from other compilers", async () => {
  const compilers = [{ version: "7.1.0", tsconfig: "/a/tsconfig.json" }, {}, { version: "6.0.0" }];
  const headingWith = async (some) => headingOf({ planned: [], tasks: (await plan("/// PASS", some)).cases[0] }, "/a");
  expect(await headingWith(compilers)).toEqual({
    ...{ errors: [], compilers: ["A", "B", "C"] },
    ...{ externalCompilers: ["B"], tsconfigs: ["tsconfig.json", null] },
  });
  const plain = await headingWith(compilers.slice(0, 1));
  expect([plain, joinedHeadings(plain, plain)].map((heading) => "externalCompilers" in heading)).toEqual([
    false,
    false,
  ]);
});

test.each([
  ["/// OUTPUT IF node <1\n/// STDERR", [{}], {}, ["a.testsuite:2: no way of this run uses this OUTPUT"]],
  ["/// OUTPUT IF node <1", [{ skip: "too old" }], {}, []],
  ['/// REPLACE /a/ "" IF node <1', [{}], {}, []],
  ["", [{}], { minCoverage: 50, coverage: false }, ["The minimum of coverage is not checked"]],
  ["", [{}], { minCoverage: 50 }, []],
])("a case with %j on %j under %j gets the notes %j", async (lines, compilers, options, notes) => {
  const planned = await plan(`/// PASS\n${lines}`, compilers);
  expect(uncheckedNotes({ planned: [planned], tasks: planned.cases[0] }, resolveOptions(options))).toEqual(
    notes.map((note) => expect.stringContaining(note)),
  );
});

/** A case is written as its title, if it has one, and its code. */
const suiteOf = (cases) =>
  cases
    .split(" ")
    .map(([title, code]) => `/// PASS${title === "_" ? "" : ` "${title}"`}\n${code}\n`)
    .join("");

async function failuresAfter(text, outcomes, options, compilers) {
  const { dir: cwd } = project();
  const [list, planned] = [new FailureList(resolveOptions({ cwd, ...options })), await plan(text, compilers)];
  const results = planned.cases.flat().map(({ testCase: { line, title } }, index) => {
    return { file: "a.testsuite", line, title, outcome: outcomes[index] };
  });
  list.add([planned], results);
  return { list, planned, results };
}

test.each([
  ["_1 _2", "_2 _2", [1]],
  ["_1 _2", "_3 _1 _2", [2]],
  ["a1 b2", "a1 c3 b4", [2]],
  ["a1 b2", "b5 c3 b2", [2]],
  ["_1 _2", "_1 _3", [1]],
  ["_1 _2", "_1 _3 _4", [0, 1, 2]],
  ["_1 _2", "_1", [0]],
])("the second of the cases %s has failed, and is looked for in %s at %j", async (before, after, indexes) => {
  const failures = (await failuresAfter(suiteOf(before), ["passed", "failed"])).list.all();
  const { file } = await plan(suiteOf(after));
  const elsewhere = { file: "b.testsuite", case: null };
  expect([...recognise(file, [...failures, elsewhere]).keys()]).toEqual(indexes);
  expect(recognise(file, [{ file: file.name, case: null }]).size).toBe(after.split(" ").length);
});

test.each([
  [["passed", "passed"], 0],
  [["passed", "skipped"], 0],
  [["skipped", "skipped"], 1],
  [["passed"], 1],
])("a failure in two ways, which now are %j, stays %d times", async (outcomes, count) => {
  const { list, planned, results } = await failuresAfter("/// PASS", ["failed", "failed"], {}, [{}, {}]);
  list.add(
    [planned],
    outcomes.map((outcome) => ({ ...results[0], outcome })),
  );
  expect(list.all()).toHaveLength(count);
});

test("a suite with an error is on the list whole, and a run without a list is refused", async () => {
  expect((await failuresAfter("/// OUTPT", [])).list.all()).toEqual([{ file: "a.testsuite", case: null }]);
  expect((await failuresAfter("/// PASS", ["failed"], { noRun: true })).list.all()).toMatchObject([
    { withoutRun: true },
  ]);
  expect(() => readLastFailed(project().dir)).toThrow("no earlier run");
});
