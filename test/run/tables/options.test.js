import { expect, test, vi } from "vitest";
import { resolveOptions, wantsPacked } from "../../../src/run/check-options.ts";
import { Workbench } from "../../../src/run/workbench.ts";
import { Executor } from "../../../src/runtime/executor.ts";
import { Toolchains } from "../../../src/toolchains/toolchains.ts";
import { project } from "../../helpers.js";

test.each([
  [{ shard: "0/2" }, "--shard needs I/N"],
  [{ shard: "3/2" }, "--shard needs I/N"],
  [{ shard: "half" }, "--shard needs I/N"],
  [{ filter: "(" }, "--filter: "],
  [{ define: "DEV" }, '"define" must be an object'],
  [{ define: [] }, '"define" must be an object'],
  [{ define: { "a.b-c": 1 } }, "is no name"],
  [{ define: { a: 1n } }, "is not JSON"],
  [{ define: { a: () => 1 } }, "is not JSON"],
  [{ inspect: true, inspectCompiler: true }, "cannot go with --inspect-compiler"],
  [{ packed: true, update: true }, "cannot go with --packed"],
  [{ tarball: "a.tgz", pin: true }, "cannot go with --packed"],
  [{ packed: true, minCoverage: 0 }, "cannot go with --packed"],
  [{ list: true, update: true }, "--list checks nothing"],
  [{ update: true, texts: { "a.testsuite": "" } }, "Only suites on disk"],
  [{ corpora: { files: "a" } }, "must be a list"],
  ...[[], "", [1], ["a", ""]].map((files) => [{ corpora: [{ files }] }, "a glob or a list of globs"]),
])("%o is refused", (options, message) => expect(() => resolveOptions(options)).toThrow(message));

test.each([
  [{}, { addsCorpora: true, addsExamples: false, coverage: false, update: false, texts: {}, shard: undefined }],
  [
    { shard: "1/1", jobs: 40 },
    { shard: { index: 1, count: 1 }, jobs: 40 },
  ],
  [{ paths: ["a"] }, { addsCorpora: false }],
  [{ texts: { a: "" } }, { addsCorpora: false }],
  [{ paths: ["a"], texts: { a: "" } }, { addsCorpora: false }],
  [{ paths: ["a"], addsCorpora: true }, { addsCorpora: true }],
  [{ examples: true }, { addsCorpora: false }],
  [{ examples: true, addsExamples: true }, { addsCorpora: true }],
  [{ typescript: ["a", "b", "a"] }, { typescript: ["a", "b"] }],
  [{ minCoverage: 50 }, { coverage: true }],
  [{ minCoverage: 50, coverage: false }, { coverage: false }],
  [{ pin: true }, { update: true }],
  [{ packed: true, update: true, baseline: "known.json" }, { update: true }],
  [{ inspectCompiler: true, list: true, define: { "import.meta.a": null } }, { list: true }],
])("%o comes to %o", (options, config) => expect(resolveOptions(options)).toMatchObject(config));

test("a tarball implies --packed", () => {
  expect([{ packed: true }, { packed: false, tarball: "a" }, { packed: false }].map(wantsPacked)).toEqual([
    true,
    true,
    false,
  ]);
});

test.each([
  ["./a.js", true],
  ["./b", true],
  ["node:assert", true],
  ["#own", true],
  ["installed/part", true],
  ["./missing.js", false],
  ["./installed", false],
  ["./folder", false],
  ["missing#part", false],
])("the set-up %s is taken: %s", async (name, isTaken) => {
  const { dir: cwd } = project({ "a.ts": "", "b.tsx": "", "folder/c": "", "node_modules/installed/package.json": {} });
  const workbench = new Workbench(
    resolveOptions({ cwd, setup: [name], compilers: { sh: { extension: ".sh", compile: ["sh", "-n", "$file"] } } }),
  );
  const plan = () => workbench.planner(() => {}, 0);
  if (isTaken) expect(plan()).toBeDefined();
  else expect(plan).toThrow(`there is no file or package ${name}`);
  await workbench.close();
});

test.each([
  [{}, true],
  [{ cache: false }, false],
  [{ isolate: true }, false],
])("under %j, a run uses the cache: %s, but never in a workspace that is not trusted", async (options, usesCache) => {
  const workbench = new Workbench(resolveOptions({ cwd: project().dir, ...options }));
  const opened = vi.spyOn(Toolchains.prototype, "open");
  for (const distrusted of [false, true]) workbench.planner(() => {}, 1, distrusted);
  await workbench.close();
  expect(opened.mock.calls.map(([{ store }]) => store !== undefined)).toEqual([usesCache, false]);
});

test.each([
  [{}, ["context"]],
  [{ isolate: true }, ["process"]],
  [{ inspect: true }, []],
  [{ compilers: { sh: { extension: ".sh", compile: ["sh"] } } }, []],
])("under %j, the runtime that is started ahead is %j", async (options, kinds) => {
  const prepared = vi.spyOn(Executor.prototype, "prepare").mockReturnValue();
  new Workbench(resolveOptions({ cache: false, ...options })).expectRuns();
  expect(prepared.mock.calls.flat()).toEqual(kinds);
});
