import { expect, test } from "vitest";
import { parseText } from "../../../src/reader/parse.ts";
import { resolveOptions } from "../../../src/run/check-options.ts";
import { select, selectTests, testCasesAt } from "../../../src/run/select.ts";
import { project } from "../../helpers.js";

const SUITE = `/// GLOBAL\nlet a;\n${["a", "b", "c"].map((title) => `/// PASS "${title}"\n1;\n`).join("")}`;

function planned({
  text = SUITE,
  name = "a.testsuite",
  lines = null,
  toolchain = { version: "7.1.0" },
  variant,
  corpora,
}) {
  const file = { name, lines, corpora, errors: [], suite: parseText(text) };
  const cases = file.suite.cases.map((testCase) => [
    { file, testCase: { ...testCase, variant }, setup: { toolchain } },
  ]);
  return { file, cases };
}

const titlesOf = ({ tasks }) => tasks.map(({ testCase }) => testCase.title).join("");
const failed = (index) => ({ file: "a.testsuite", case: { index, count: 3, title: "abc"[index], source: "" } });

test.each([
  [{}, {}, undefined, "abc", 3],
  [{ filter: "a|c" }, {}, undefined, "ac", 2],
  [{}, { lines: [8, 3] }, undefined, "ac", 2],
  [{}, { lines: [5] }, undefined, "b", 1],
  [{}, { lines: [1, 6], corpora: [] }, undefined, "ab", 2],
  [{ shard: "1/2" }, {}, undefined, "ac", 3],
  [{ shard: "2/2" }, {}, undefined, "b", 3],
  [{}, {}, [failed(1), failed(2)], "bc", 2],
  [{ shard: "1/2" }, {}, [failed(1), failed(2)], "c", 3],
  [{}, { name: "b.testsuite" }, [failed(1)], "", 0],
])("%j on %j after %j picks %j", (options, file, failures, titles, found) => {
  const selection = select(resolveOptions(options), [planned(file)], failures);
  expect([titlesOf(selection), selection.found]).toEqual([titles, found]);
});

test("a line that no case holds is refused, unless the suite's own errors come first", () => {
  const pick = (entry) => titlesOf(select(resolveOptions({}), [entry], undefined));
  const inGlobal = planned({ lines: [2] });
  expect(() => pick(inGlobal)).toThrow("a.testsuite:2: no case holds this line.");
  expect(() => pick(planned({ text: "", lines: [1] }))).toThrow("no case holds this line");
  expect(pick({ ...inGlobal, cases: [] })).toBe("");
  expect(pick({ ...planned({ text: "" }), file: { ...planned({ text: "", lines: [1] }).file, errors: [{}] } })).toBe(
    "",
  );
});

test.each([
  [1, "a"],
  [4, "a"],
  [5, "bc"],
  [99, "d"],
])("line %d of a test means its cases %s", (line, titles) => {
  const cases = [3, 5, 5, 9].map((start, index) => ({ line: start, title: "abcd"[index] }));
  expect(
    testCasesAt(cases, line)
      .map(({ title }) => title)
      .join(""),
  ).toBe(titles);
});

test("tests are dealt out to shards before the list of failures has its say", () => {
  const tests = [..."abcd"].map((name) => ({ name }));
  const pick = (options, failures) =>
    selectTests(resolveOptions(options), tests, failures)
      .map(({ name }) => name)
      .join("");
  expect([pick({}), pick({ shard: "2/2" }), pick({ shard: "1/2" }, [{ file: "c" }, { file: "d" }])]).toEqual([
    "abcd",
    "bd",
    "c",
  ]);
});

test("the fingerprint of a shard changes with all that decides a verdict, and with nothing else", () => {
  const { dir: cwd } = project({ "a.tgz": "a", "b.tgz": "b" });
  const fingerprint = ([options, file = {}, tests]) =>
    select(resolveOptions({ cwd, shard: "1/2", ...options }), [planned(file)], undefined, tests).shard.fingerprint;
  const flags = ["noRun", "allowWarnings", "strictBugs", "list", "strict", "lastFailed", "packed"];
  const different = [
    [{}],
    ...flags.map((flag) => [{ [flag]: true }]),
    ...[2, 3].map((repeat) => [{ repeat }]),
    ...[1, 2].map((value) => [{ define: { value } }]),
    ...["a.tgz", "b.tgz"].map((tarball) => [{ tarball }]),
    ...["a", "b"].flatMap((glob) => [[{ coverageInclude: [glob] }], [{ coverageExclude: [glob] }]]),
    [{ tsconfig: "none" }],
    [{ transformer: ["a"] }],
    [{ setup: ["a"] }],
    [{ filter: "a" }],
    [{}, { text: SUITE.replace("let a", "let b") }],
    [{}, { name: "b.testsuite" }],
    [{}, { variant: "loose" }],
    ...[{ version: "6.0.0" }, { label: "gcc" }, { label: "clang" }].map((toolchain) => [{}, { toolchain }]),
    ...["a", "b"].map((name) => [{}, {}, [{ name }]]),
    [{ corpora: [{ files: "*" }] }, {}, [{ name: "a" }]],
  ];
  expect(new Set(different.map(fingerprint)).size).toBe(different.length);
  const same = [[{}], [{ shard: "2/2" }], [{ jobs: 5 }], [{ tsconfig: "other.json" }], [{ typescript: ["elsewhere"] }]];
  expect(new Set(same.map(fingerprint)).size).toBe(1);
});

test("a shard's fingerprint is the one that earlier releases give, so that their reports merge", () => {
  expect(select(resolveOptions({ shard: "1/2" }), [planned({})], undefined).shard.fingerprint).toBe("2ffe6958fede67f9");
});
