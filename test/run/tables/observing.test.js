// From what compilers and runs give to the results of a run: one row for each rule.
import { expect, test, vi } from "vitest";
import { readSuite } from "../../../src/reader/reader.ts";
import { remembering } from "../../../src/run/repeats.ts";
import { StateSearch } from "../../../src/run/second-try.ts";
import { CompilerFailure } from "../../../src/verdict/evidence.ts";
import { compiledWith, ERROR, inputOf, scriptedRun, THROWS } from "./scripted-run.js";

const gives = (compiled) => ({ gives: compiled });
const ran = (result) => gives({ ran: result });
const prints = (stdout) => ran({ stdout });
const REJECTS = gives({ diagnostics: [ERROR] });
const CRASH = new CompilerFailure("compiler-crash", "It ended.");
const inContext = (result) => ran((how) => (how === "context" ? result : {}));
const [AGREE, BUG] = ["/// PASS\n/// AGREE OUTPUT", "/// PASS bug\n/// AGREE OUTPUT"];
const SYMPTOMS = "/// PASS bug\n/// SYMPTOM exception\n/// SYMPTOM unexpected-diagnostic";

test.each([
  [AGREE, [prints("a"), prints("a")], "passed, passed"],
  [AGREE, [prints("a"), prints("b")], "passed, failed disagreement"],
  [AGREE, [prints("a"), inContext({ stdout: "a" })], "passed, passed"],
  [AGREE, [prints(""), inContext({ stdout: "a" })], "passed, passed"],
  [BUG, [prints("a"), prints("a")], "fixed, fixed"],
  [BUG, [prints("a"), prints("b")], "known-bug, known-bug disagreement"],
  [`${BUG} DIAGNOSTICS`, [prints("a"), prints("b")], "known-bug, known-bug disagreement"],
  [BUG, [prints("a"), REJECTS], "known-bug, known-bug unexpected-diagnostic"],
  ["/// PASS bug", [{}, REJECTS], "fixed, known-bug unexpected-diagnostic"],
  [SYMPTOMS, [ran(THROWS), REJECTS], "known-bug exception, known-bug unexpected-diagnostic"],
  [SYMPTOMS, [ran(THROWS), {}], "failed changed-bug exception, fixed"],
  [
    "/// VARIANT a\n/// VARIANT b\n/// PASS bug IF b\n/// SYMPTOM timeout",
    [REJECTS],
    "failed unexpected-diagnostic, failed changed-bug unexpected-diagnostic",
  ],
  ["/// PASS\n/// THROWS", [gives({ ran: THROWS, ranGlobal: {} })], "passed"],
  ["/// PASS\n/// THROWS", [gives({ ran: THROWS, ranGlobal: THROWS })], "failed exception"],
  ["/// PASS\n/// THROWS", [ran({ ...THROWS, inProcess: true, sighting: THROWS.ending })], "passed"],
  ["/// PASS", [gives({ failure: CRASH, breakdown: CRASH })], "failed compiler-crash"],
])("%j on %j gives: %s", async (text, compilers, told) => {
  expect((await scriptedRun(text, compilers)).told).toBe(told);
});

test.each([
  ["/// PASS bug", {}, "known-bug"],
  ["/// PASS bug\n/// NORUN", {}, "fixed"],
  ["/// PASS bug", gives({ runnable: () => null }), "fixed"],
  ["/// FAIL bug", REJECTS, "fixed"],
  ["/// PASS", ran(THROWS), "passed"],
])("under --no-run, %j on %j is %s", async (text, compiler, told) => {
  expect(await scriptedRun(text, [compiler], { options: { noRun: true } })).toMatchObject({ told, hows: [] });
});

test.each([
  ["", {}, {}, "context", null],
  ["/// EXIT 0", {}, {}, "process", "has EXIT or STDERR"],
  ["/// ISOLATE", {}, {}, "isolated", "has ISOLATE"],
  ["", { because: "reads files" }, {}, "context", "reads files"],
  ["", {}, { confinement: {} }, "confined", null],
  ["", inContext(THROWS).gives.ran, { isUnconfirmed: true }, "context", null],
  ["/// THROWS", THROWS, {}, "context context", null],
  ["/// THROWS\n/// EXIT 1", THROWS, {}, "process process", "has EXIT or STDERR"],
])("a case with %j is run as it has to be: %#", async (line, result, manner, hows, aloneBecause) => {
  const run = await scriptedRun(`/// PASS\n${line}`, [gives({ ran: result, ranGlobal: {} })], { manner });
  expect([run.hows.join(" "), run.seen[0].ran]).toMatchObject([hows, { aloneBecause, isCommand: false }]);
});

test("an exception lies in the case's own code if it has a frame there, and then GLOBAL is not asked", async () => {
  const runWith = async (...frames) => {
    const compiled = {
      ran: THROWS,
      ranGlobal: THROWS,
      mapStack: (text) => ({ text, frames }),
      adviceOn: () => "Hint.",
    };
    return (await scriptedRun("/// PASS\n/// THROWS", [gives(compiled)])).seen[0].evidence.run;
  };
  const [inGlobal, own] = [{ inGlobal: true, at: 1 }, { at: 2 }];
  expect([await runWith(inGlobal, own), await runWith(inGlobal)]).toMatchObject([
    { at: 2, globalFails: false, hint: "Hint." },
    { at: 1, globalFails: true },
  ]);
});

test("what has gone wrong in the process counts before a sighting, and beside a breakdown", async () => {
  const sighting = { ...THROWS.ending, summary: "Error: seen" };
  const messageOn = async (compiled) => (await scriptedRun("/// PASS", [gives(compiled)])).cases[0].problems[0].message;
  expect(await messageOn({ ran: { ...THROWS, inProcess: true, sighting } })).toBe("thrown: Error: lost");
  expect(await messageOn({ ran: THROWS, breakdown: CRASH })).toMatch(/It ended\.\nthrown: Error: lost$/);
});

test.each([
  [{}, [1, 0]],
  [{ strict: true }, [1, 1]],
])("under %j, a near miss above the cases is told %j times", async (options, counts) => {
  const { seen } = await scriptedRun("// TYPE 1 EQUALS 1\n/// PASS\n/// PASS", [{}], { options });
  expect(seen.map(({ evidence }) => evidence.mistakes.length)).toEqual(counts);
});

/** A reader that adds to what `readSuite` gives, as those of pages and corpora do. */
const readerWith = (text, more, edit = () => {}) => {
  const read = (...given) => {
    const reading = readSuite(...given);
    edit(reading.suite.cases[0]);
    return { ...reading, ...more };
  };
  return inputOf(text, { read });
};

test("a reader's own findings fail the case", async () => {
  const review = (_, evidence) => ({ evidence, findings: [{ kind: "claim-mismatch", message: "No.", at: 0 }] });
  expect((await scriptedRun(readerWith("/// PASS", { review }))).told).toBe("failed claim-mismatch");
});

test.each([
  ["", {}, {}, [false]],
  ["", {}, { noRun: true }, [true]],
  ["/// NORUN", {}, { noRun: true }, [false]],
  ["", REJECTS, { noRun: true }, [false]],
  ["", gives({ failure: CRASH }), {}, []],
])("the snapshots of a case with %j on %j under %j are told that a run is lacking: %j", async (...row) => {
  const [line, compiler, options, told] = row;
  const asked = [];
  const takeSnapshots = async (_case, _evidence, lacksRun) => void asked.push(lacksRun);
  const block = { isSnapshot: true, lines: [], from: { path: "f" } };
  const add = ({ expectations }) => expectations.push({ keyword: "SNAPSHOT", needs: [], at: 0, block });
  const manner = { isUnconfirmed: true };
  await scriptedRun(readerWith(`/// PASS\n/// REPLACE /a/ ""\n${line}`, { takeSnapshots }, add), [compiler], {
    options,
    manner,
  });
  await scriptedRun(readerWith("/// PASS", { takeSnapshots }));
  expect(asked).toEqual(told);
});

test("only the way that has failed on a fast path is said to have been tried again", async () => {
  const shared = { diagnostics: [ERROR], alone: async () => compiledWith(), again: async () => compiledWith(shared) };
  const compilers = [ran({ inProcess: true }), gives(shared)];
  const { cases } = await scriptedRun("/// PASS\n/// AGREE DIAGNOSTICS", compilers);
  expect(cases.map(({ outcome, retried }) => [outcome, retried?.split(":")[0]])).toEqual([
    ["passed", undefined],
    ["passed", "it failed alike in all 6 tries in a shared program, and never alone"],
  ]);
  const [, other] = (await scriptedRun(AGREE, [inContext({ stdout: "a" }), ran({ inProcess: true })])).cases;
  expect(other.retried).toContain("6 tries in a comparison with a fast path");
});

test("state is blamed only in the way that passes in a fresh process, whose problems all stay", async () => {
  const keeps = (alone) => {
    const compiled = { keepsState: true, diagnostics: [ERROR, { ...ERROR, code: "TS2" }] };
    return { ...compiled, again: async () => compiledWith(compiled), alone: async () => compiledWith(alone) };
  };
  const compilers = [gives(keeps()), gives(keeps({ diagnostics: [ERROR] })), {}];
  const stateSearch = new StateSearch();
  const { cases } = await scriptedRun(AGREE, compilers, { manner: { stateSearch }, options: { noRun: true } });
  const blames = cases.map(({ problems }) => problems.map(({ message }) => message.includes("keeps state")));
  expect([blames, stateSearch.futileTries]).toEqual([[[true, false], [false, false], []], 0]);
  expect((await scriptedRun("/// PASS", [compilers[0]])).cases[0].problems[0].message).not.toContain("keeps state");
});

test("a second pass remembers the failures of the first, but not that a bug has changed", () => {
  const task = { testCase: { at: 7 } };
  const findings = [{ kind: "changed-bug" }, { kind: "exit" }, { kind: "flaky", seen: [{ kind: "timeout" }] }];
  expect(remembering(task, { findings }).failedBefore).toMatchObject([{ kind: "exit", at: 7 }, { kind: "timeout" }]);
  expect([remembering(task, undefined), remembering(task, { findings: [] })]).toStrictEqual([task, task]);
});

const FAILS_SECOND = gives(({ testCase }) => (testCase.index === 1 ? { diagnostics: [ERROR] } : {}));
const THREE = "/// PASS\n".repeat(3);

test("--bail stops at the first failure, --list compiles nothing, and only what is wanted is saved", async () => {
  const run = (more) => scriptedRun(THREE, [FAILS_SECOND], more);
  expect((await run({ options: { bail: true } })).told).toBe("passed, failed unexpected-diagnostic");
  const listed = await run({ options: { list: true } });
  expect([listed.seen, listed.cases[0]]).toMatchObject([
    [],
    { outcome: "skipped", skipReason: "--list", diagnostics: [], problems: [], durationMs: 0, rerun: null },
  ]);
  expect((await run({ saves: "failed" })).cases.map(({ savedTo }) => savedTo)).toEqual([null, "saved", null]);
});

test("a doubt is noted once for the ways of a case, and the last way is told apart", async () => {
  const { events } = await scriptedRun(`${AGREE}\n/// COMMENT last`, [{}, {}]);
  const told = events.flatMap(({ type, isLastWay }) =>
    type === "progress" ? [] : `${type} ${isLastWay ?? ""}`.trim(),
  );
  expect(told).toEqual(["comment", "note", "case false", "case true"]);
});

test("a case that holds the others up is named, and an interruption keeps what has finished behind it", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval", "performance"] });
  const stopping = new AbortController();
  const hangs = gives(({ testCase }) => (testCase.index === 0 ? new Promise(() => {}) : {}));
  const slow = [];
  const onEvent = (event) => {
    if (event.type !== "progress") return;
    slow.push(event.slow);
    if (event.slow) stopping.abort();
    else setImmediate(() => vi.advanceTimersByTime(2000));
  };
  const { cases } = await scriptedRun('/// PASS\n/// PASS "b"', [hangs], { onEvent, signal: stopping.signal }).finally(
    vi.useRealTimers,
  );
  expect([slow, cases.map(({ title }) => title)]).toEqual([[undefined, "a.testsuite:1"], ["b"]]);
});
