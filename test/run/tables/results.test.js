// What a report and a numbered folder say of an observation.
import { expect, test } from "vitest";
import { parseText } from "../../../src/reader/parse.ts";
import { caseResult } from "../../../src/run/case-result.ts";
import { resolveOptions } from "../../../src/run/check-options.ts";
import { collectArtifacts } from "../../../src/run/saved-case.ts";

const SUITE = '/// GLOBAL\nlet g;\n/// PASS "a"\nlet a;\n';
const [IN_GLOBAL, IN_CASE] = ["g;", "a;"].map((text) => SUITE.indexOf(text));
const finding = (more) => ({ kind: "exception", message: "wrong", at: IN_CASE, ...more });
const diagnostic = (more) => ({ severity: "error", code: "TS1", message: "no", at: IN_CASE, length: 1, ...more });

function made({ text = SUITE, name = "a.testsuite", testCase, toolchain, options, compiled, verdict, ...observed }) {
  const suite = parseText(text);
  const setup = { toolchain: { label: "7.1.0", version: "7.1.0", ...toolchain }, tsconfig: observed.tsconfig };
  const task = { file: { name, suite }, testCase: { ...suite.cases[0], ...testCase }, setup };
  const savedFiles = async () => () => ({ files: new Map(), origin: { folder: "/", transformers: [] } });
  const observation = {
    evidence: {},
    compiled: { log: "", durationMs: 1.004, savedFiles, ...compiled },
    verdict: { outcome: "failed", diagnostics: [], findings: [finding()], ...verdict },
    ...observed,
  };
  return { task, observation, result: caseResult(task, observation, resolveOptions({ ...options })) };
}

const FLAKY = { findings: [finding({ kind: "flaky" })] };
const BOTH = { toolchain: { spec: "6" }, options: { typescript: ["6", "7"] } };
const bug = (reference, ...symptoms) => ({ bug: { reference, symptoms } });

test.each([
  [{}, "a.testsuite:3"],
  [{ name: "-a.testsuite" }, "./-a.testsuite:3"],
  [{ name: "a-b.testsuite" }, "a-b.testsuite:3"],
  [BOTH, "a.testsuite:3 --typescript 6"],
  [{ ...BOTH, text: SUITE.replace("let a;", "/// AGREE OUTPUT") }, "a.testsuite:3 --typescript 6 --typescript 7"],
  [{ ...BOTH, testCase: bug("7", {}) }, "a.testsuite:3 --typescript 6 --typescript 7"],
  [{ verdict: FLAKY }, "a.testsuite:3 --repeat 20"],
  [{ verdict: FLAKY, options: { repeat: 3 } }, "a.testsuite:3 --repeat 3"],
  [{ testCase: bug("in the baseline b"), options: { baseline: "b" } }, "a.testsuite:3 --baseline b"],
  [{ testCase: bug("not in the baseline b"), options: { baseline: "b" } }, "a.testsuite:3"],
  [{ testCase: bug("in the baseline b") }, "a.testsuite:3"],
  [{ testCase: { corpus: { text: "" } } }, "a.testsuite:3"],
])("the command that reruns a case: %#", (given, words) =>
  expect(made(given).result.rerun).toBe(`failhere check ${words}`),
);

test("a result has only the fields that have something to say", () => {
  const { result } = made({ verdict: { outcome: "passed", findings: [] }, compiled: { log: " \n" } });
  expect(result).toStrictEqual({
    ...{
      file: "a.testsuite",
      line: 3,
      title: "a",
      expect: "pass",
      outcome: "passed",
      compiler: "7.1.0",
      tsconfig: null,
    },
    ...{ diagnostics: [], problems: [], output: "", errorOutput: "", savedTo: null, durationMs: 1, skipReason: null },
    ...{ rerun: null, bug: null, markers: [], source: '/// PASS "a"\nlet a;' },
  });
  const evidence = { instantiations: 0, run: { stdout: "out", stderr: "error" } };
  const full = { testCase: { variant: "v" }, toolchain: { version: undefined }, compiled: { log: "said" } };
  expect(made({ ...full, evidence, ran: { durationMs: 2 }, uncheckedClaims: 2, retried: "why" }).result).toMatchObject({
    ...{ variant: "v", external: true, log: "said", instantiations: 0, output: "out", errorOutput: "error" },
    ...{ durationMs: 3, uncheckedClaims: 2, retried: "why" },
  });
});

test("problems, diagnostics and notes have their places", () => {
  const elsewhere = { file: "lib.ts", line: 9, column: 8 };
  const notes = [{ at: IN_GLOBAL }, { at: null }, { at: null, elsewhere }].map((note) => ({
    message: "note",
    ...note,
  }));
  const more = { detail: "detail", diff: "diff", origin: elsewhere };
  const findings = [finding(), finding({ at: IN_GLOBAL, length: 2, lineOnly: true, diagnostic: { notes }, ...more })];
  const diagnostics = [diagnostic({ notes: [] }), diagnostic({ at: null }), diagnostic({ at: null, elsewhere })];
  const { result } = made({ verdict: { findings, diagnostics } });
  const placed = [{ file: "a.testsuite", line: 2, column: 5 }, {}, elsewhere].map((place) => ({
    message: "note",
    ...place,
  }));
  expect(result.problems).toStrictEqual([
    { kind: "exception", message: "wrong", line: 4, column: 5, length: 0 },
    {
      kind: "exception",
      message: "wrong",
      line: 2,
      column: null,
      length: 2,
      ...more,
      notes: placed,
      sourceLine: "let g;",
    },
  ]);
  expect(result.diagnostics).toStrictEqual(
    [{ file: "a.testsuite", line: 4, column: 5 }, { file: "a.testsuite", line: 3, column: 1 }, elsewhere].map(
      (place) => ({
        ...{ severity: "error", code: "TS1", message: "no", length: 1 },
        ...place,
      }),
    ),
  );
});

test("a config is named from the working folder, and a tool can reword every text of a result", () => {
  const { task, observation, result } = made({ tsconfig: `${process.cwd()}/a/tsconfig.json` });
  const presentation = { reword: (text) => text.toUpperCase() };
  expect([result, caseResult({ ...task, presentation }, observation, resolveOptions({}))]).toMatchObject([
    { tsconfig: "a/tsconfig.json" },
    { line: 3, problems: [{ message: "WRONG" }] },
  ]);
});

test("of a corpus, cases that share a line are rerun by their title, and a skipped one gives its reason", () => {
  const { task, observation } = made({ testCase: { corpus: { text: "", skipReason: "not yet" } } });
  const resultOf = (observed, ...lines) => {
    const suite = { ...task.file.suite, cases: lines.map((line) => ({ line })) };
    return caseResult({ ...task, file: { ...task.file, suite } }, observed, resolveOptions({}));
  };
  expect([resultOf(observation, 3, 3).rerun, resultOf(observation, 3, 4).rerun]).toEqual([
    "failhere check a.testsuite:3 --filter '^a$'",
    "failhere check a.testsuite:3",
  ]);
  expect(["skip", "too old"].map((why) => resultOf(why).skipReason)).toEqual(["not yet", "too old"]);
});

test("a long log keeps its start and its end", () => {
  const logOf = (log) => made({ compiled: { log } }).result.log;
  const [start, end] = ["a", "z"].map((letter) => letter.repeat(4000));
  expect([logOf(start + end), logOf(`${start}123${end}`)]).toEqual([
    start + end,
    `${start}\n… 3 characters are left out …\n${end}`,
  ]);
});

const FAILURE = { message: "It crashed.", detail: "at here" };
const run = (ending) => ({ evidence: { run: { ending, stdout: "out\n", stderr: "error\n" } } });

test.each([
  [{}, "compile.log", "TypeScript 7.1.0\nNo diagnostics.\n"],
  [
    { toolchain: { label: "gcc", version: undefined }, testCase: { variant: "v" } },
    "compile.log",
    "gcc\nVariant v\nNo diagnostics.\n",
  ],
  [{ compiled: { failure: FAILURE, log: "said" } }, "compile.log", "TypeScript 7.1.0\nIt crashed.\nat here\nsaid\n"],
  [{ compiled: { breakdown: FAILURE } }, "compile.log", "TypeScript 7.1.0\nIt crashed.\nat here\n"],
  [
    {
      verdict: {
        diagnostics: [diagnostic()],
        findings: [finding({ kind: "type-mismatch" }), finding({ kind: "disagreement", lineOnly: true, diff: "- 1" })],
      },
    },
    "compile.log",
    "TypeScript 7.1.0\na.testsuite:4:5 error TS1: no\na.testsuite:4:5 wrong\na.testsuite:4:1 wrong\n- 1\n",
  ],
  [{}, "run.log", undefined],
  [run({ kind: "clean" }), "run.log", "out\nerror\n"],
  [run({ kind: "exception", stack: "Error\n at a", summary: "Error" }), "run.log", "out\nerror\nError\n at a\n"],
  [run({ kind: "exception", stack: "", summary: "1" }), "run.log", "out\nerror\nThrown: 1\n"],
  [run({ kind: "exit", stack: "", message: "It exited." }), "run.log", "out\nerror\nIt exited.\n"],
])("a saved case's logs: %#", async (given, name, text) => {
  const { task, observation, result } = made(given);
  expect((await collectArtifacts(task, observation, result))("/saved").files.get(name)).toBe(text);
});
