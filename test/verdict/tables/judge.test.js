import { expect, test } from "vitest";
import { parseText } from "../../../src/reader/parse.ts";
import { judge } from "../../../src/verdict/judge.ts";

/** `errors` are the words that the compiler blames. */
function outcomeOf(text, { errors = [], owner = "case", failure, ...rules } = {}) {
  const { cases, source } = parseText(text);
  const diagnostics = errors.map((word) => ({
    at: text.indexOf(word),
    length: word.length,
    severity: "error",
    code: "E1",
    message: "Wrong.",
    owner,
  }));
  return judge(cases[0], source, { failure, diagnostics, mistakes: [], emitted: [] }, rules).outcome;
}

const MARKED = "/// FAIL\none /* /// FAIL HERE */ two\n";
const CRASH = { kind: "compiler-crash", message: "It crashed.", detail: "" };

test.each([
  ["passed", "/// PASS\none\n", {}],
  ["failed", "/// PASS\none\n", { errors: ["one"] }],
  ["passed", "/// FAIL\none\n", { errors: ["one"] }],
  ["misplaced", "/// FAIL\none\n", { errors: ["one"], strict: true }],
  ["failed", "/// FAIL\none\n", { errors: ["one"], owner: "global" }],
  ["failed", "/// FAIL\none\n", { failure: CRASH }],
  ["failed", "/// PASS\none\n", { failure: CRASH }],
  ["failed", MARKED, { errors: ["two"], failure: CRASH }],
  ["passed", MARKED, { errors: ["two"] }],
  ["misplaced", MARKED, { errors: ["one"] }],
  ["misplaced", MARKED, { errors: ["two", "two"] }],
  ["failed", MARKED, {}],
  ["fixed", "/// PASS bug\none\n", {}],
  ["known-bug", "/// PASS bug\none\n", { runWithheld: true }],
  ["known-bug", "/// FAIL bug\none\n", { failure: CRASH }],
])("%s: %j with %j", (outcome, text, evidence) => {
  expect(outcomeOf(text, evidence)).toBe(outcome);
});
