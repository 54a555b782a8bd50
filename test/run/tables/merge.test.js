// `merge` is the gate of a sharded job, and a report's file is the only proof that a shard has run.
import fs from "node:fs";
import path from "node:path";
import { expect, test, vi } from "vitest";
import { inputGuards, refuseInputs, removeOldReports } from "../../../src/cli/report-files.ts";
import { coverageOf } from "../../../src/report/coverage-sums.ts";
import { mergeReports } from "../../../src/report/merge.ts";
import { completeReport } from "../../../src/verdict/outcomes.ts";
import { project, ROOT } from "../../helpers.js";

const STORED = JSON.parse(fs.readFileSync(path.join(ROOT, "test/fixtures/report-v1.json"), "utf8"));
const result = (file, line, outcome = "passed") => ({ ...STORED.cases[0], file, line, outcome });

function shard(index, count, { fingerprint = "same", ...parts } = {}) {
  const { schemaVersion, exitCode, summary, ...stored } = STORED;
  const own = { errors: [], faults: [], durationMs: 10, cases: [result("a", index)] };
  return completeReport({ ...stored, ...own, shard: { index, count, fingerprint }, ...parts });
}

function merged(reports, options = {}) {
  const { at } = project(Object.fromEntries(reports.map((report, index) => [`${index}.json`, report])));
  return mergeReports(
    reports.map((_, index) => at(`${index}.json`)),
    options,
  );
}

test.each([
  [/merge needs the JSON reports/, []],
  [/not valid JSON/, [JSON.stringify(shard(1, 1)).slice(0, 200)]],
  [/not a JSON report of failhere: it must have/, [{ schemaVersion: 1 }]],
  [/not a JSON report of failhere: \/cases must be array/, [{ ...shard(1, 1), cases: 1 }]],
  [/does not hold the cases/, [{ ...shard(1, 1), cases: [] }]],
  [/was interrupted/, [shard(1, 1, { stopped: "interrupted" })]],
  [/comes from --list/, [shard(1, 1, { cases: [result("a", 1), { ...result("a", 2), skipReason: "--list" }] })]],
  [/is one of 3 shards, but/, [shard(1, 2), shard(2, 3)]],
  [/are not shards of one run/, [shard(1, 2), shard(2, 2, { fingerprint: "other" })]],
  [/claims to be shard 3\/2/, [shard(1, 2), shard(3, 2)]],
  [/Shard 1\/2 is repeated/, [shard(1, 2), shard(1, 2)]],
  [/Shard 1\/1 is repeated/, [shard(1, 1, { shard: null }), shard(1, 1, { shard: null })]],
  [/Shard 1\/2 is missing\.$/, [shard(2, 2)]],
  [/Shard 2\/2 is missing\.$/, [shard(1, 2)]],
  [/Shard 2\/5 is missing, and 2 more\.$/, [shard(4, 5), shard(1, 5)]],
])("merge refuses with %s", (message, reports) => expect(merged(reports)).rejects.toThrow(message));

test("merge refuses a file that is gone", () =>
  expect(mergeReports(["gone.json"], {})).rejects.toThrow("cannot be read"));

const ERROR = { file: "a", line: 1, column: 1, message: "wrong", sourceLine: "" };
const NONE = { cases: [] };

test.each([
  [{}, {}, { exitCode: 0, durationMs: 20, stopped: null, shard: null, faults: [] }],
  [{}, { cases: [result("a", 2, "failed")], stopped: "bail" }, { exitCode: 1, stopped: "bail" }],
  [{}, { faults: ["no room"] }, { exitCode: 3, faults: ["no room"] }],
  [NONE, { ...NONE, errors: [ERROR] }, { exitCode: 3, errors: [ERROR], faults: [] }],
  [NONE, { ...NONE, faults: ["no room"] }, { faults: ["no room"] }],
  [NONE, { errors: [ERROR] }, { faults: [] }],
  [NONE, { faults: ["no room"] }, { faults: ["no room"] }],
  [NONE, {}, { exitCode: 0 }],
  [NONE, NONE, { exitCode: 3, faults: [expect.stringContaining("No case found")] }],
  [{ unusedFiles: ["a.out"], folder: "lib" }, {}, { exitCode: 1, unusedFiles: ["a.out"], folder: "lib" }],
  [{ strictBugs: true }, { cases: [result("a", 2, "fixed")] }, { exitCode: 1 }],
  [
    { cases: [result("a", 9), result("b", 1)] },
    { cases: [result("a", 2)] },
    { cases: [result("a", 2), result("a", 9), result("b", 1)] },
  ],
])("two shards are merged: %#", async (first, second, report) =>
  expect(await merged([shard(2, 2, second), shard(1, 2, first)])).toMatchObject(report),
);

test("a gate of coverage holds for the merged report", async () => {
  const tally = { covered: 1, total: 2 };
  const coverage = {
    lines: tally,
    branches: tally,
    functions: tally,
    minimum: 0,
    files: [{ file: "a.ts", lines: tally, branches: tally, functions: tally }],
  };
  const statusAt = async (minCoverage) => (await merged([shard(1, 1, { coverage })], { minCoverage })).exitCode;
  expect([await statusAt(50), await statusAt(51)]).toEqual([0, 1]);
  await expect(merged([shard(1, 1)], { minCoverage: 1 })).rejects.toThrow("has no counts");
});

const REPORT = '{ "schemaVersion": 1, "exitCode": 0, "compilerOptions": {} }';
const compilers = { mine: { extension: ".out" } };

test.each([
  ["json", "a.json", "", (file) => ({ paths: [`${file}:3`] }), "an input"],
  ...["paths", "transformer", "setup"].map((key) => ["json", "a.json", "", (file) => ({ [key]: [file] }), "an input"]),
  ...["baseline", "tsconfig", "tarball", "out"].map((key) => [
    "json",
    "a.json",
    "",
    (file) => ({ [key]: file }),
    "an input",
  ]),
  ["json", "a.testsuite", "", undefined, "the name of a suite"],
  ["json", "a.ts", "", undefined, "the name of a source"],
  ["json", "tsconfig.base.json", "", undefined, "the name of a source"],
  ["json", "a.json", '{ "version": 1, "cases": [] }', undefined, "a baseline"],
  ["json", "a.json", '{ "compilerOptions": {} }', undefined, "a tsconfig"],
  ["json", "a.c", "int a;", undefined, "may be a source"],
  ["pretty", "a.out", "code", () => ({ compilers: { ...compilers, other: { extension: ".c" } } }), "may be a source"],
  ["json", "a.json", REPORT, undefined, undefined],
  ["json", "a.report", REPORT, undefined, undefined],
  ["json", "a.report", "", undefined, undefined],
  ["json", "a.txt", '"compilerOptions": 1', undefined, undefined],
  ["json", "a.out.txt", "old", () => ({ compilers }), undefined],
  ["pretty", "a.report", "old", undefined, undefined],
  ["github", "a.report", "old", undefined, undefined],
])("%s into %s: %#", (name, base, text, optionsFor, refusal) => {
  const file = project({ [base]: text }).at(base);
  const write = () => refuseInputs([{ name: "pretty" }, { name, file }], optionsFor?.(file) ?? {});
  if (refusal) expect(write).toThrow(refusal);
  else expect(write).not.toThrow();
});

test("an old report is removed, unless it is an input or not ours", () => {
  const { at, list, read } = project({
    "old.json": REPORT,
    "input.json": REPORT,
    "other.json": "{}",
    "target.json": REPORT,
  });
  fs.symlinkSync(at("target.json"), at("link.json"));
  const reporter = ["old", "input", "other", "link"].map((name) => `json=${at(`${name}.json`)}`);
  removeOldReports({ reporter: ["pretty", ...reporter], paths: [at("input.json")] });
  expect([list("."), read("link.json")]).toEqual([["input.json", "link.json", "other.json", "target.json"], ""]);
});

test("a merged report has only the parts that its shards have, and tells of coverage that cannot be written", async () => {
  const { dir } = project({ coverage: "a file in the folder's place" });
  vi.spyOn(process, "cwd").mockReturnValue(dir);
  const place = { line: 1, column: 0 };
  const counts = { source: "a;", statements: [{ start: place, end: place, count: 1 }], functions: [], branches: [] };
  const covered = await merged([shard(1, 1, { coverage: coverageOf(new Map([["a.ts", counts]]), 0) })]);
  expect(covered.faults).toEqual([expect.stringContaining("Cannot write to coverage/")]);
  const plain = await merged([shard(1, 1, { folder: undefined })]);
  expect(["coverage", "folder", "unusedFiles"].filter((key) => key in plain)).toEqual([]);
});

test("a run is refused once it turns out to read a report's file", () => {
  const { at } = project({ "data.json": "1" });
  const [guard] = inputGuards([at("data.json"), at("new.json")]);
  const planWith = (realFile, ...inputs) => guard.plan({ planned: [{ file: { realFile }, inputs: () => inputs }] });
  expect(planWith(at("a.testsuite"), at("new.json")).planned).toHaveLength(1);
  expect(() => planWith(at("a.testsuite"), at("data.json"))).toThrow("an input of this run");
  expect(() => planWith(at("data.json"))).toThrow("an input of this run");
  expect(inputGuards([at("new.json")])).toEqual([]);
});
