// How tasks are cut into batches and gathered again, with a compiler that only notes what it is given.
import { expect, test } from "vitest";
import { parseText } from "../../../src/reader/parse.ts";
import { wayNames } from "../../../src/run/compare-ways.ts";
import { examineAll } from "../../../src/run/schedule.ts";

const COMPILED = {
  ...{ failure: null, diagnostics: [], mistakes: [], emitted: [], runnable: () => null },
  mapStack: (text) => ({ text, frames: [] }),
};

/** `sizes` has the size of a batch for each compiler, and `skips` why each skips its cases. */
function stage(text, sizes, { skips = [], compiled } = {}) {
  const [suite, log] = [parseText(text), []];
  const setups = sizes.map((size, index) => {
    const label = "AB"[index];
    const compile = async (batch) => {
      log.push(label + batch.map(({ testCase }) => testCase.index).join(""));
      return batch.map(async () => ({ ...COMPILED, ...compiled }));
    };
    return {
      toolchain: { label, batchSize: () => size, compile, renew: () => log.push("renew") },
      skip: skips[index] ?? null,
    };
  });
  const tasks = suite.cases.flatMap((testCase) => {
    const ways = [...setups];
    return setups.map((setup) => ({ file: { suite }, testCase, setup, ways, runs: true, isolated: null }));
  });
  const examine = async (rules = {}, { stopping = new AbortController(), only = tasks } = {}) => {
    const all = [];
    await examineAll(only, 1, stopping.signal, rules, (_, observed) => {
      all.push(observed);
      if (rules.stopsAtOnce) stopping.abort();
    });
    return all;
  };
  return { examine, log, tasks };
}

const cases = (count, size = 0) => `/// PASS\n//${"a".repeat(size)}\n`.repeat(count);
const global = (size) => `/// GLOBAL\n//${"a".repeat(size)}\n`;

test.each([
  ["by their number", cases(5), [2], "A01 A23 A4"],
  ["by their text", cases(5, 150_000), [9], "A01 A23 A4"],
  ["and a long case stands alone", cases(1) + cases(1, 500_000) + cases(1), [9], "A0 A1 A2"],
  ["where one GLOBAL counts once", cases(1) + global(300_000) + cases(3), [9], "A0123"],
  ["and each further GLOBAL again", cases(1) + global(250_000) + cases(1) + global(1) + cases(2), [9], "A01 A23"],
  ["and two compilers advance together", cases(4), [1, 3], "A0 A1 A2 B012 A3 B3"],
])("cases are cut into batches %s", async (_, text, sizes, batches) => {
  const { examine, log, tasks } = stage(text, sizes);
  expect([(await examine()).length, log.join(" ")]).toEqual([tasks.length, batches]);
});

test("each round of --repeat gets a renewed compiler, and a skipped case is told once", async () => {
  const { examine, log } = stage(cases(1), [1, 1], { skips: [null, "too old"] });
  const all = await examine({ repeat: 2 });
  expect([all.map((observed) => observed.verdict?.outcome ?? observed), log]).toEqual([
    ["too old", "passed"],
    ["A0", "renew", "renew", "A0"],
  ]);
});

test.each([[[]], [["too old"]]])("nothing is told or compiled once the run has stopped: %j", async (skips) => {
  const { examine, log } = stage(cases(40), [2], { skips });
  const all = await examine({ stopsAtOnce: true, repeat: 1 });
  await new Promise(setImmediate);
  expect([all.length, log.length <= 3]).toEqual([1, true]);
});

const AGREEING = "/// PASS\n/// AGREE OUTPUT\n";

test("a case whose other way is skipped has a doubt, and one whose other way is left out ends the run", async () => {
  const [, alone] = await stage(AGREEING, [1, 1], { skips: ["too old"] }).examine();
  expect(alone.verdict.doubt).toContain("nothing is compared");
  const { examine, tasks } = stage(AGREEING, [1, 1]);
  await expect(examine({}, { only: tasks.slice(1) })).rejects.toThrow("were not checked together");
});

test("a way is named by what tells it apart", () => {
  const [a, b] = ["A", "B"].map((label) => ({ toolchain: { label } }));
  const way = (setup, variant) => ({ setup, testCase: { variant } });
  const all = [[way(a), way(b)], [way(a, "on"), way(a, "off")], [way(a, "on"), way(b, "on")], [way(a)]];
  expect(all.map(wayNames)).toEqual([["A", "B"], ["on", "off"], ["A on", "B on"], ["A"]]);
});

test.each([
  [undefined, 1],
  [{ startsCommands: true }, 1],
  [{ startsCommands: false }, 0],
])("under the confinement %j, a command is started %d times", async (confinement, times) => {
  let started = 0;
  const run = async () => ({
    ending: { kind: "clean" },
    status: 0,
    stdout: "",
    stderr: "",
    inProcess: true,
    nth: started++,
  });
  const { examine } = stage(cases(1), [1], { compiled: { runnable: () => ({ argv: ["a"] }) } });
  const [{ ran }] = await examine({ run, confinement, isUnconfirmed: true });
  expect([started, ran.isCommand, ran.aloneBecause]).toEqual([times, true, null]);
});
