// From a case and what was observed of it to the kinds of its problems: one row for each way to be wrong.
import { expect, test } from "vitest";
import { expectationsIn, judgeExpectations } from "../../../src/expectations/judge-expectations.ts";
import { parseText } from "../../../src/reader/parse.ts";

function findingsOf(lines, { instantiations, emitted = [], failure, run: isRun = true, ...observed }) {
  const { cases, errors } = parseText(`/// PASS\n${lines}\n`);
  expect(errors).toEqual([]);
  const expectations = expectationsIn({ version: "6.0.0" }, cases[0].expectations);
  const run = isRun ? { ending: { kind: "clean" }, status: 0, stdout: "", stderr: "", ...observed } : null;
  return judgeExpectations({ ...cases[0], expectations }, { failure, instantiations, emitted, run });
}

const threw = (more, status = 1) => ({ status, ending: { kind: "exception", summary: "RangeError: far", ...more } });
const exited = (status, more) => ({ status, ending: { kind: "exit", message: "It exited." }, ...more });
const command = (status, stderr) => exited(status, { isCommand: true, stderr });
const TIMEOUT = { status: undefined, ending: { kind: "timeout" } };
const like = (...lines) => ["/// OUTPUT LIKE", ...lines].join("\n");
const FILES = "/// FILE a.ts\n/// FILE b.tsx\n";

test.each([
  ["", {}, ""],
  ["", threw(), "exception"],
  ["", exited(0), "exit"],
  ["", TIMEOUT, "timeout"],
  ["", { ...threw(), failure: {} }, ""],

  ["/// THROWS", threw(), ""],
  ["/// THROWS Error: far", threw(), ""],
  ["/// THROWS near", threw(), "exception"],
  ["/// THROWS near", threw({ stack: "RangeError: far\n    at near (a.ts:1:1)" }), "exception"],
  ["/// THROWS near", { ...threw(), stderr: "near" }, "exception"],
  ["/// THROWS", {}, "missing-throw"],
  ["/// THROWS", { run: false }, ""],
  ["/// THROWS", exited(1), "exit"],
  ["/// THROWS", { status: 1 }, "missing-throw"],
  ["/// THROWS", TIMEOUT, "timeout"],
  ["/// THROWS", { ...TIMEOUT, isCommand: true }, "timeout"],
  ["/// THROWS", { ...threw(), globalFails: true }, "exception"],
  ["/// THROWS", threw({ inSetup: true }), "exception"],
  ["/// THROWS far", threw({ whileLoading: true }), "exception"],
  ["/// THROWS", threw({ whileLoading: true, byOwnImport: true }), "exception"],
  ["/// THROWS far", threw({ whileLoading: true, byOwnImport: true }), ""],
  ["/// THROWS far", command(1, "too far"), ""],
  ["/// THROWS far", command(1, "near"), "missing-throw"],
  ["/// THROWS far", { isCommand: true, stderr: "far" }, "missing-throw"],
  ["/// THROWS", command(126, ""), "missing-throw"],
  ["/// THROWS", command(127, ""), "missing-throw"],
  ["/// THROWS far\n/// EXIT 3", exited(3, { stderr: "far" }), "missing-throw"],

  ["/// EXIT 3", exited(3), ""],
  ["/// EXIT 3", exited(4), "exit"],
  ["/// EXIT 3", {}, "exit"],
  ["/// EXIT 3", { run: false }, ""],
  ["/// EXIT 3", TIMEOUT, "timeout"],
  ["/// EXIT 3", exited(3, { globalFails: true }), "exit"],
  ["/// EXIT sigabrt", exited("SIGABRT"), ""],
  ["/// EXIT 1", threw(), ""],
  ["/// EXIT 2", threw(), "exception"],
  ["/// EXIT 0", threw({}, 0), "exception"],
  ["/// EXIT 1", threw({ whileLoading: true }), "exception"],

  ["/// OUTPUT\na", { stdout: "a\n", stderr: "b" }, ""],
  ["/// OUTPUT\na", { stdout: "ab\n" }, "output-mismatch"],
  ["/// OUTPUT\na", { stderr: "a\n" }, "output-mismatch"],
  ["/// OUTPUT\na", { run: false }, ""],
  ["/// OUTPUT\n[..]", { stdout: "a" }, "output-mismatch"],
  ["/// OUTPUT\na", threw(), "exception"],
  ["/// THROWS\n/// OUTPUT\na", threw(), "output-mismatch"],
  ["/// THROWS\n/// OUTPUT\na", {}, "missing-throw"],
  ["/// STDERR\na", { stderr: "a\n" }, ""],
  ["/// STDERR\na", { stdout: "a\n" }, "stderr-mismatch"],
  ["/// STDERR\na", { run: false }, ""],
  ["/// INPUT\na", {}, ""],

  [like("a[..]c"), { stdout: "abbc" }, ""],
  [like("a[..]"), { stdout: "a" }, ""],
  [like("a[..]c"), { stdout: "abcd" }, "output-mismatch"],
  [like("a[..]c"), { stdout: "zabc" }, "output-mismatch"],
  [like("a[..]c"), { stdout: "a\nc" }, "output-mismatch"],
  [like("[..]{{\\d}}"), { stdout: "ab" }, "output-mismatch"],
  [like("[..]{{\\d}}"), { stdout: "a1" }, ""],
  [like("a", "...", "d"), { stdout: "a\nd\nc\nd" }, ""],
  [like("a", "...", "d"), { stdout: "a\nb" }, "output-mismatch"],
  [like("a", "b"), { stdout: "a" }, "output-mismatch"],
  [like("[..]"), { stdout: "" }, "output-mismatch"],
  [like("a"), { stdout: "b\na" }, "output-mismatch"],
  [like("a"), { stdout: "a\nb" }, "output-mismatch"],

  ["/// BUDGET 1_0", { instantiations: 10 }, ""],
  ["/// BUDGET 10", { instantiations: 11 }, "over-budget"],
  ["/// BUDGET 10", {}, ""],
  ["/// BUDGET", { instantiations: 0 }, "over-budget"],
  ["/// BUDGET 99\n/// BUDGET 10", { instantiations: 11 }, "over-budget"],
  ["/// BUDGET 10\n/// BUDGET 99 IF typescript >=6", { instantiations: 11 }, ""],
  ["/// BUDGET 10\n/// BUDGET 99 IF typescript <6", { instantiations: 11 }, "over-budget"],
  ["/// BUDGET 10", { instantiations: 11, ...threw() }, "over-budget exception"],

  [`${FILES}/// EMIT a.js\na\n/// EMIT b.jsx\nb`, { emitted: ["a", "b"] }, ""],
  [`${FILES}/// EMIT a.js\na\n/// EMIT b.jsx\nb`, { emitted: ["a", "a"] }, "emit-mismatch"],
  ["/// FILE a.json.ts\n/// EMIT", {}, "emit-mismatch"],
  ["/// FILE a.ts\n/// FILE b.d.ts\n/// FILE c.json\n/// EMIT", {}, "emit-mismatch"],
])("%j with %j has the problems %j", (lines, observed, wanted) => {
  const findings = findingsOf(lines, observed);
  expect(findings.map(({ kind }) => kind).join(" ")).toBe(wanted);
});

test.each([
  [
    "/// THROWS near",
    { ...threw({ compared: "1 > 2" }), hint: "Hint." },
    "thrown: RangeError: far\n1 > 2\nTHROWS expects: near\nHint.",
  ],
  ["", threw({ inSetup: true }), "the set-up failed: RangeError: far"],
  ["", { ...threw(), globalFails: true }, "GLOBAL threw: RangeError: far"],
  ["", threw({ whileLoading: true }), "could not be loaded: RangeError: far"],
  ["", exited(1), "It exited."],
  ["/// THROWS", {}, "Expected the run to throw, but it ended cleanly."],
  ["/// THROWS\n/// EXIT 127", exited(127), "Expected the run to throw, but it exited."],
  ["/// THROWS far", command(1, ""), "Expected the run to throw, but its standard error lacks: far"],
  ["/// EXIT 3", exited("SIGKILL"), "Expected the run to end with status 3, but it ended with SIGKILL."],
  [
    "/// BUDGET",
    { instantiations: 5 },
    "The case causes 5 type instantiations, and has no budget yet. --update fills it in.",
  ],
  [
    "/// BUDGET 1",
    { instantiations: 5 },
    "The case causes 5 type instantiations, and its budget is 1. --update --force raises it.",
  ],
])("%j with %j says %j", (lines, observed, message) => {
  expect(findingsOf(lines, observed)[0].message).toBe(message);
});

test("a problem lies where the stack says, and only raising a budget needs force", () => {
  expect([{ at: 5 }, {}].map((place) => findingsOf("", { ...threw(), ...place })[0])).toMatchObject([
    { at: 5, lineOnly: false, gist: "RangeError: far" },
    { at: 0, lineOnly: true },
  ]);
  expect(["/// BUDGET", "/// BUDGET 12"].map((line) => findingsOf(line, { instantiations: 20 })[0])).toMatchObject([
    { fix: { start: 19, end: 19, text: " 22" }, needsForce: undefined },
    { fix: { start: 19, end: 22, text: " 22" }, needsForce: expect.any(String) },
  ]);
});

/** Lines are written with `|` between them. */
test.each([
  ["a[..]|b|c[..]", "a1|x|c1", "a[..]|x|c[..]"],
  ["a", "...|[..]|{{", "{{\\.\\.\\.}}|{{\\[\\.\\.\\]}}|{{\\{\\{}}"],
  ["a|...|b", "x|1|2|y", "x|...|y"],
  ["a|...|m|...|b", "x|1|2|y", "x|...|1|2|...|y"],
  ["a|b|...|c", "x", "x|..."],
  ["k[..]|...|b|z[..]", "k1|1|2|y|z1", "k[..]|...|y|z[..]"],
])("--update makes the LIKE block %j, after the output %j, into %j", (block, printed, wanted) => {
  const [{ refill }] = findingsOf(like(...block.split("|")), { stdout: printed.replaceAll("|", "\n") });
  expect(refill.text.replaceAll("\n", "|")).toBe(wanted);
});

test.each([
  ["/// BUDGET 5x", /whole number/],
  ["/// EXIT", /status or a signal/],
  ["/// EXIT SIGNONE", /status or a signal/],
  ["/// FILE a.d.ts\n/// EMIT", /needs a FILE/],
  ["/// AGREE", /AGREE needs/],
  ["/// AGREE OUTPUT, EMITT", /AGREE needs.*mean EMIT/],
  ["/// FAIL THROWN /(/", /not valid/],
  ['/// FAIL THROWN " "', /any crash/],
  ["/// FAIL THROWN /a*/", /any crash/],
  ["/// SUGGESTION", /needs the suggestion's id/],
  ["/// FILE x.ts\n/// EMIT x.jsx", /No FILE of this case yields x.jsx/],
  [`${FILES}/// EMIT`, /several FILEs/],
  [`${FILES}/// EMIT a.jsx`, /No FILE of this case yields a.jsx/],
])("%j is a suite error", (lines, message) => {
  expect(parseText(`/// PASS\n${lines}\n`).errors).toMatchObject([{ message: expect.stringMatching(message) }]);
});
