// The order of a run's results, and the parts of its report that are no case's.
import path from "node:path";
import { expect, test, vi } from "vitest";
import { parseText } from "../../../src/reader/parse.ts";
import { resolveOptions } from "../../../src/run/check-options.ts";
import { InOrder } from "../../../src/run/in-order.ts";
import { folderInRepository, joinedHeadings, uncheckedNotes, whyNoCase } from "../../../src/run/run-report.ts";
import { originText, readOrigin } from "../../../src/run/saved-origin.ts";
import { ORIGIN_FILE } from "../../../src/support/temp-names.ts";
import { project } from "../../helpers.js";

function tasksOf(text) {
  const [file, setup] = [
    { name: "a.testsuite", suite: parseText(text) },
    { toolchain: { label: "sh" }, skip: null },
  ];
  return file.suite.cases.map((testCase) => ({ file, testCase, setup, ways: [setup] }));
}

function inOrder(examine) {
  const events = [];
  const audience = { signal: new AbortController().signal, emit: (event) => events.push(event), archive: {} };
  return { events, order: new InOrder(examine, resolveOptions({}), audience) };
}

test("results come in the order of the tasks, though a later part ends first", async () => {
  const [a, b, c] = tasksOf('/// PASS "a"\n/// COMMENT between\n/// PASS "b"\n/// PASS "c"\n/// COMMENT last\n');
  const consumers = [];
  const { order, events } = inOrder(
    (_tasks, _signal, consume) => new Promise((end) => consumers.push({ consume, end })),
  );
  const parts = [order.check([a, b], 1), order.check([c])];
  const [first, second] = consumers;
  await second.consume(c, "skip");
  second.end();
  await first.consume(b, "skip");
  expect(order.cases).toEqual([]);
  await first.consume(a, "skip");
  first.end();
  expect((await Promise.all(parts)).map(({ length }) => length)).toEqual([2, 1]);
  const told = events.flatMap(({ type, result, text }) => (type === "progress" ? [] : (result?.title ?? text)));
  expect(told).toEqual(["between", "a", "b", "last", "c"]);
  expect(events.filter(({ type }) => type === "progress")).toEqual(
    [1, 2, 3].map((done) => ({ type: "progress", done, total: 3, failed: 0 })),
  );
});

test("a case that gets no verdict ends the run", () =>
  expect(inOrder(async () => {}).order.check(tasksOf("/// PASS\n"))).rejects.toThrow("a case got no verdict"));

const [WITHOUT, WITH] = [
  { file: {}, cases: [] },
  { file: {}, cases: [[]] },
];

test.each([
  [{ examples: true }, [WITHOUT], "no block of JavaScript"],
  [{ examples: true, filter: "x" }, [WITHOUT, WITH], "matches /x/"],
  [{}, [], "no .testsuite file here"],
  [{}, [WITHOUT], "a case starts with"],
  [{}, [{ ...WITHOUT, file: { corpora: [] } }], "the loader has taken no file"],
  [{ lastFailed: true }, [], "none failed in the last run"],
  [{ lastFailed: true, filter: "x" }, [WITH], "matches /x/"],
])("under %j, %j has no case since %s", (options, planned, reason) =>
  expect(whyNoCase(resolveOptions(options), { planned })).toContain(reason),
);

test.each([
  [{ blocks: 1 }, "1 block of JavaScript or TypeScript was passed over"],
  [{ blocks: 2 }, "2 blocks of JavaScript or TypeScript were passed over"],
  [{ unread: 1 }, "1 block was passed over"],
  [{ unread: 2 }, "2 blocks were passed over"],
  [{ directives: [0] }, "a.md:1: this directive is passed over"],
])("a page with %j gets a note", (passedOver, note) => {
  const page = { file: { name: "a.md", suite: { ...parseText("\n"), page: { passedOver } } } };
  const planned = [page, { file: { suite: {} } }];
  expect(uncheckedNotes({ planned, tasks: [] }, resolveOptions({}))).toEqual([expect.stringContaining(note)]);
});

test.each([
  [11, "a.testsuite:22: no way"],
  [12, "No way of this run uses 2 more blocks."],
])("%d blocks that no way uses get 11 notes", (count, last) => {
  const tasks = tasksOf("/// PASS\n/// OUTPUT IF node <1\n".repeat(count)).map((task) => ({
    ...task,
    testCase: { ...task.testCase, expectations: [] },
  }));
  const notes = uncheckedNotes({ planned: [], tasks }, resolveOptions({}));
  expect([notes.length, notes.at(-1)]).toEqual([11, expect.stringContaining(last)]);
});

test("the headings of two parts add up", () => {
  const heading = (name) => ({
    errors: [{ file: name, line: 1, column: 1, message: "" }],
    compilers: [name, "both"],
    externalCompilers: [name],
    tsconfigs: [name],
  });
  expect(joinedHeadings(heading("a"), heading("b"))).toMatchObject({
    errors: [{ file: "a" }, { file: "b" }],
    compilers: ["a", "both", "b"],
    externalCompilers: ["a", "b"],
    tsconfigs: ["a", "b"],
  });
});

test("the working folder is named from the root of GitHub's workspace, or else of the repository", () => {
  const { dir, at } = project({ "repo/.git": "", "repo/lib/a": "", "other/a": "" });
  const seenFrom = (workspace) => {
    vi.stubEnv("GITHUB_WORKSPACE", workspace);
    return [folderInRepository(at("repo")), folderInRepository(at("repo/lib"))];
  };
  expect([dir, at("repo/lib"), at("other"), ""].map(seenFrom)).toEqual([
    ["repo", "repo/lib"],
    [".", "."],
    [".", "lib"],
    [".", "lib"],
  ]);
  vi.unstubAllEnvs();
});

test.each([
  (at) => ({ folder: at("a"), tsconfig: null, transformers: [] }),
  (at) => ({ folder: at("a"), tsconfig: null, transformers: [], packed: {} }),
  (at) => ({
    folder: at("a"),
    tsconfig: at("tsconfig.json"),
    transformers: [at("t.ts")],
    ownPackage: at("package.json"),
    packed: { tarball: at("a.tgz") },
    define: { DEV: true },
    setup: [at("setup.ts").replaceAll(path.sep, "/"), "reflect-metadata"],
  }),
])("a saved case finds its origin in another checkout: %#", (originIn) => {
  const [first, second] = [project(), project()];
  second.write(`temp/1/${ORIGIN_FILE}`, originText(first.at("temp/1"), originIn(first.at)));
  expect(readOrigin(second.at("temp/1/case.testsuite"))).toEqual(originIn(second.at));
  expect(readOrigin(second.at("temp/1/other.testsuite"))).toBeUndefined();
});
