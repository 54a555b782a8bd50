// The rules of a second try, with a compiler and a runtime whose results the test decides.

import { expect, test } from "vitest";
import { parseText } from "../../src/reader/parse.ts";
import { remembering } from "../../src/run/repeats.ts";
import { examineAll } from "../../src/run/schedule.ts";
import { StateSearch } from "../../src/run/second-try.ts";
import { CompilerFailure } from "../../src/verdict/evidence.ts";
import { SEED } from "../helpers.js";

const THROWN = { kind: "exception", summary: "Error: lost", stack: "", whileLoading: false };
const CLEAN = { kind: "clean" };

/** `fails(path, nth)` says how each run ends: a string is the message of its error. */
async function examine({ fails = () => false, count = 1, head = "/// PASS", compiled = () => ({}), edit, ...rules }) {
  const suite = parseText(`${head}\n`.repeat(count));
  const tries = { context: 0, process: 0, isolated: 0 };
  const compile = (extra) => ({
    failure: null,
    diagnostics: [],
    mistakes: [],
    emitted: [],
    runnable: () => ({ modules: {} }),
    mapStack: (text) => ({ text, frames: [] }),
    ...extra,
  });
  const toolchain = {
    batchSize: () => 100,
    compile: async (batch) => batch.map(async () => compile(compiled(compile))),
  };
  const setup = { toolchain, skip: null };
  const tasks = suite.cases.map((testCase) => {
    const task = { file: { suite }, testCase, setup, ways: [setup], runs: true, isolated: rules.isolated ?? null };
    return edit?.(task) ?? task;
  });
  const run = async (_plan, { how }) => {
    const result = fails(how, tries[how]++);
    const ending = result ? { ...THROWN, summary: typeof result === "string" ? result : THROWN.summary } : CLEAN;
    const ran = { ending, status: result ? 1 : 0, stdout: "", stderr: "", inProcess: how !== "context" };
    return result === "seen" ? { ...ran, ending: CLEAN, status: 0, inProcess: true, sighting: THROWN } : ran;
  };
  const all = [];
  await examineAll(tasks, 1, new AbortController().signal, { run, ...rules }, (_, observed) => void all.push(observed));
  const [{ verdict, retried }] = all;
  const kinds = verdict.findings.map(({ kind }) => kind);
  return { all, tries, retried, told: [verdict.outcome, ...kinds].join(" "), message: verdict.findings[0]?.message };
}

const inContext = (result) => (how, nth) => how === "context" && result(nth);

test("a failure that only a context has, alike each time, is ours", async () => {
  const { told, retried, tries } = await examine({ fails: inContext(() => true) });
  expect([told, tries]).toEqual(["passed", { context: 6, process: 6, isolated: 0 }]);
  expect(retried).toBe("it failed alike in all 6 tries in a context, and never alone: thrown: Error: lost");
});

test.each([
  ["fails once", inContext((nth) => nth === 0), "1 of 4"],
  ["passes in the last round", inContext((nth) => nth < 5), "5 of 12"],
  ["fails in other words", inContext((nth) => `Error: lost ${nth}`), "2 of 4"],
  ["fails in the last process", (how, nth) => how === "context" || nth === 5, "7 of 12"],
  ["had gone wrong before the context gave up", inContext((nth) => nth === 0 && "seen"), "1 of 4"],
])("a case that %s is flaky", async (_, fails, howOften) => {
  const { told, message } = await examine({ fails });
  expect([told, message]).toEqual(["failed flaky", expect.stringMatching(`${howOften} tries.\\nthrown: Error: lost`)]);
});

test("a case that passes is tried once, and one that fails on both paths twice", async () => {
  expect(await examine({})).toMatchObject({ told: "passed", retried: undefined, tries: { context: 1, process: 0 } });
  expect(await examine({ fails: () => true })).toMatchObject({
    told: "failed exception",
    tries: { context: 1, process: 1 },
  });
  const isolated = await examine({ fails: (_, nth) => nth === 0, isolated: "has ISOLATE" });
  expect(isolated).toMatchObject({ told: "failed exception", tries: { context: 0, isolated: 1 } });
});

test("a flaky known bug is never fixed", async () => {
  expect((await examine({ head: "/// PASS bug", fails: inContext((nth) => nth === 0) })).told).toBe("known-bug flaky");
});

const ERROR = { severity: "error", code: "TS1", message: "wrong", owner: "nowhere", at: null, length: 0 };
const shared = (again, extra) => (compile) => ({
  diagnostics: [ERROR],
  alone: async () => compile(),
  again: async (round) => compile({ diagnostics: again(round) ? [ERROR] : [] }),
  ...extra,
});

test.each([
  ["always", shared(() => true), "passed"],
  ["not always", shared((round) => round !== 5), "failed flaky"],
  ["always, in a module that keeps state", shared(() => true, { keepsState: true }), "failed unexpected-diagnostic"],
  ["not always, in such a module", shared(() => false, { keepsState: true }), "failed flaky"],
])("an error that comes %s with the same neighbours", async (_, compiled, told) => {
  expect((await examine({ compiled, stateSearch: new StateSearch() })).told).toBe(told);
});

test("a run in a process gets no second chance when the case is compiled alone", async () => {
  const compiled = (compile) => ({ alone: async () => compile() });
  const { told, tries } = await examine({ compiled, avoidsContexts: true, fails: (_, nth) => nth === 0 });
  expect([told, tries.process]).toEqual(["failed exception", 1]);
});

test("a breakdown that no case repeats alone is not forgotten", async () => {
  const breakdown = new CompilerFailure("compiler-crash", "It ended.", "fatal error: concurrent map writes");
  const { told, all } = await examine({ compiled: (compile) => ({ breakdown, alone: async () => compile() }) });
  expect([told, all[0].verdict.findings[0].detail]).toEqual(["failed flaky", breakdown.detail]);
});

test("the search for state ends after a few failures that stand in a fresh process", async () => {
  let fresh = 0;
  const compiled = (compile) => ({
    diagnostics: [ERROR],
    keepsState: true,
    alone: async () => compile({ diagnostics: [ERROR], nth: fresh++ }),
  });
  await examine({ compiled, count: 30, stateSearch: new StateSearch() });
  expect(fresh).toBe(8);
});

test.each([
  [(nth) => nth % 7 === 1, "failed flaky", "it failed 7 of 50 times"],
  [(nth) => `Error: ${nth % 2}`, "failed flaky", "it failed 50 of 50 times"],
  [() => true, "failed exception", "thrown"],
])("--repeat compares the rounds: %#", async (result, told, message) => {
  const repeated = await examine({ repeat: 50, isolated: "has ISOLATE", fails: (_, nth) => result(nth) });
  expect(repeated).toMatchObject({ told, message: expect.stringContaining(message), tries: { isolated: 50 } });
  expect(repeated.all).toHaveLength(1);
});

test("a pass does not erase what the first pass of --update has seen", async () => {
  const [{ verdict }] = (await examine({ fails: () => true })).all;
  expect((await examine({ edit: (task) => remembering(task, verdict) })).told).toBe("failed flaky");
});

test.each([0.05, 0.2, 0.5, 0.8])("cases that fail with a chance of %f are reported at that rate", async (chance) => {
  let state = SEED % 2147483647;
  const fails = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647 < chance;
  };
  const count = 2000;
  const spread = 4 * Math.sqrt((chance * (1 - chance)) / count);
  for (const isolated of [null, "--isolate is given"]) {
    const { all } = await examine({ fails, count, isolated });
    const rate = all.filter(({ verdict }) => verdict.outcome === "failed").length / count;
    expect(Math.abs(rate - chance)).toBeLessThan(spread);
    expect(all.filter(({ retried }) => retried).length).toBeLessThan(5);
  }
});

test("a failure that has met no fast path is not tried again", async () => {
  expect((await examine({ avoidsContexts: true, fails: () => true })).tries).toEqual({
    context: 0,
    process: 1,
    isolated: 0,
  });
});

test("a case that compiles only in a shared program fails, though it has run there", async () => {
  const compiled = (compile) => ({ alone: async () => compile({ diagnostics: [ERROR] }) });
  const { told, all } = await examine({ compiled, avoidsContexts: true, fails: () => true });
  expect([told, all[0].ran]).toEqual(["failed unexpected-diagnostic", null]);
});

test("a case that fails now and then in a fresh process does not owe that to state", async () => {
  const compiled = (compile) => ({
    ...shared(() => true, { keepsState: true })(compile),
    alone: async (round) => compile({ diagnostics: round === 1 ? [ERROR] : [] }),
  });
  expect((await examine({ compiled, stateSearch: new StateSearch() })).told).toBe("failed flaky");
});

test.each([
  ["a known bug", { head: "/// PASS bug" }, { diagnostics: [ERROR] }],
  ["a time-out", {}, { failure: new CompilerFailure("timeout", "It took long.") }],
  ["a breakdown", {}, { breakdown: new CompilerFailure("compiler-crash", "It ended.") }],
])("%s is not worth a fresh process", async (_, rules, failing) => {
  let fresh = 0;
  const compiled = (compile) => ({ ...failing, keepsState: true, alone: async () => compile({ nth: fresh++ }) });
  await examine({ ...rules, compiled, stateSearch: new StateSearch() });
  expect(fresh).toBe(0);
});
