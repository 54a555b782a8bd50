// A test file that vitest runs is red or green as its imported suite is.
import path from "node:path";
import { expect, test } from "vitest";
import { project, ROOT, SWEEP, start } from "../../helpers.js";

const HEAD = `import { afterAll, afterEach, aroundEach, beforeAll, beforeEach, describe, test } from "vitest";
function same(a: unknown, b: unknown) { if (String(a) !== String(b)) throw new Error(\`\${a} is not \${b}\`); }
`;

/** `ANSWER` is replaced by each of the two values. The first makes the file green. */
const FILES = {
  teardown: ["1", "2", 'beforeEach(() => () => same(1, ANSWER));\ntest("a", () => {});'],
  order: [
    '"test,inner 2,inner 1,outer"',
    '"test,outer,inner 1,inner 2"',
    `const log: string[] = [];
beforeEach(() => { return () => same(log, ANSWER); });
afterEach(() => { log.push("outer"); });
describe("group", () => {
  afterEach(() => { log.push("inner 1"); });
  afterEach(() => { log.push("inner 2"); });
  test("a", () => { log.push("test"); });
});`,
  ],
  afterAll: [
    "2",
    "1",
    'const state = { n: 0 };\nafterAll(() => same(state.n, ANSWER));\ntest("a", () => { Object.assign(state, { n: state.n + 1 }); });\ntest("b", () => { Object.assign(state, { n: state.n + 1 }); });',
  ],
  carried: ["1", "0", 'let n = 0;\ntest("a", () => { n++; });\ntest("b", () => same(n, ANSWER));'],
  handedOver: [
    "1",
    "0",
    'const state = { n: 0 };\nconst bump = (o: { n: number }) => { o.n++; };\ntest("a", () => { bump(state); });\ntest("b", () => same(state.n, ANSWER));',
  ],
  method: [
    "1",
    "0",
    'const date = new Date(0);\ntest("a", () => date.setTime(1));\ntest("b", () => same(date.getTime(), ANSWER));',
  ],
  thenable: ["1", "2", 'const lazy = { then(done: () => void) { same(1, ANSWER); done(); } };\ntest("a", () => lazy);'],
  reset: [
    "1",
    "2",
    'let n: number;\nconst read = () => n;\nbeforeEach(() => { n = 1; });\ntest("a", () => { n++; });\ntest("b", () => same(read(), ANSWER));',
  ],
  hidden: [
    "1",
    "2",
    'const n = 1;\nbeforeAll(() => same(n, ANSWER));\ndescribe("group", () => {\n  const n = 2;\n  test("a", () => same(n, 2));\n});',
  ],
  table: ["4", "5", 'test.each([[1, 2], [2, ANSWER]])("twice %i", (a, b) => same(a * 2, b));'],
  mixed: ["2", "3", 'test.each([{ a: 1 }, { a: 2, b: ANSWER }])("$a", ({ a, b }) => same(a, b ?? 1));'],
  tuples: [
    "null",
    '"b"',
    'test.each([["a", "a"], [null, ANSWER]])("%s", (a, b) => same(a?.length, b?.length && (b === a ? 1 : 0)));',
  ],
  expectsError: ["1", "2", 'test("a", () => {\n  // @ts-expect-error\n  const n: string = 1;\n  same(n, ANSWER);\n});'],
};

test("hooks, tables and shared variables mean what they do under vitest", SWEEP, async () => {
  const files = Object.entries(FILES).flatMap(([name, [right, wrong, code]]) => [
    [`${name}-green.test.ts`, HEAD + code.replace("ANSWER", right)],
    [`${name}-red.test.ts`, HEAD + code.replace("ANSWER", wrong)],
  ]);
  files.push([
    "around-red.test.ts",
    `${HEAD}aroundEach(async (run) => { await run(); same(1, 2); });\ntest("a", () => {});`,
  ]);
  const { dir, run, report, read } = project(
    { "package.json": { type: "module" }, ...Object.fromEntries(files) },
    { packages: ["vitest"] },
  );
  const vitest = [path.join(ROOT, "node_modules/vitest/vitest.mjs"), "run", "--reporter=json", "--no-isolate"];
  const { testResults } = JSON.parse((await start(dir, vitest, { command: [process.execPath] }).done).stdout);
  const stems = (names) => [...new Set(names.map((name) => path.basename(name).split(".")[0]))].sort();
  const red = stems(testResults.filter(({ status }) => status === "failed").map(({ name }) => name));
  expect(red).toEqual(stems(files.map(([name]) => name).filter((name) => name.includes("-red"))));

  await run("import", ".");
  const { cases, errors } = await report();
  expect(errors).toEqual([]);
  const failed = cases.filter(({ outcome }) => outcome !== "passed");
  const surprises = failed.filter(({ file }) => file.includes("-green"));
  expect(surprises.map(({ file, problems }) => `${problems[0].message}\n${read(file)}`)).toEqual([]);
  expect(stems(failed.map(({ file }) => file))).toEqual(red);
  const titles = (name) => cases.filter(({ file }) => file === `${name}-green.testsuite`).map(({ title }) => title);
  expect([titles("reset"), titles("table"), titles("carried")]).toEqual([
    ["a", "b"],
    ["twice 1", "twice 2"],
    ["carried-green.test.ts"],
  ]);
});
