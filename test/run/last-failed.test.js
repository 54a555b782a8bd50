import fs from "node:fs";
import { expect, test } from "vitest";
import { check } from "../../dist/index.js";
import { project } from "../helpers.js";

// A shell is the quickest compiler.
const compilers = { sh: { extension: ".sh", compile: ["sh", "-n", "$file"], run: ["sh", "$file"] } };
const suite = (...statuses) =>
  `/// COMPILER sh\n${statuses.map((status, index) => `/// PASS "${"ab"[index]}"\nexit ${status}\n`).join("")}`;

test.each([
  [{ bail: true }, [1, 1], "a b"],
  [{ filter: "a" }, [0, 0], "b"],
  [{ shard: "1/2" }, [0, 0], "b"],
  [{ noRun: true }, [0, 0], "a b"],
  [{ paths: ["a.testsuite:2"] }, [0, 0], "b"],
  [{ paths: ["other.testsuite"] }, [0, 0], "a b"],
  [{}, [0, 1], "b"],
  [{}, [0], ""],
])("after a run with %j on %j, the list of failures is %j", async (options, statuses, left) => {
  const {
    dir: cwd,
    write,
    at,
  } = project({ "a.testsuite": suite(1, 1), "gone.testsuite": suite(1), "other.testsuite": suite(0) });
  await check({ cwd, compilers });
  write("a.testsuite", suite(...statuses));
  fs.rmSync(at("gone.testsuite"));
  await check({ cwd, compilers, ...options });
  const { cases } = await check({ cwd, compilers, lastFailed: true, list: true });
  expect(cases.map(({ title }) => title).join(" ")).toBe(left);
});

const BROKEN = '/// COMPILER sh\n/// PASS "a"\n(\n';

test.each(
  [
    [[BROKEN, { noRun: true }], [suite(1), { noRun: true }], ""],
    [[BROKEN, { noRun: true }], [suite(1), {}], [suite(1), { noRun: true }], "a"],
    [[BROKEN, { noRun: true }], [suite(1), { filter: "other" }], [suite(1), { noRun: true }], ""],
    [[suite(1), {}], [`/// OUTPT\n${suite(0, 0)}`, {}], [suite(0, 0), { filter: "other" }], "a b"],
    [[suite(0, 1), {}], [suite(0, 2).replace('"b"', '"renamed"'), { filter: "other" }], "renamed"],
    [
      [suite(0, 1), {}],
      [`${suite(2, 3).replace('"b"', '"renamed"')}/// PASS "c"\n`, { filter: "other" }],
      "a renamed c",
    ],
    [[suite(0, 1), {}], [`${suite(2, 3)}/// PASS "c"\n`, { filter: "other" }], "b"],
    [[suite(1), {}], [suite(1).replace('"a"', '"a" skip'), {}], "a"],
  ].map((row) => [row.slice(0, -1), row.at(-1)]),
)("the list after several runs: %#", async (runs, left) => {
  const { dir: cwd, write } = project();
  for (const [text, options] of runs) {
    write("a.testsuite", text);
    await check({ cwd, compilers, ...options });
  }
  const { cases } = await check({ cwd, compilers, lastFailed: true, list: true });
  expect(cases.map(({ title }) => title).join(" ")).toBe(left);
});
