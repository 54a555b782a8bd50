// From a case and its diagnostics to the outcome and the kinds of its problems: one row for each way to be wrong.
import { expect, test } from "vitest";
import { parseText } from "../../../src/reader/parse.ts";
import { asFailure, CompilerFailure, compiles, compileTimeout } from "../../../src/verdict/evidence.ts";
import { judge } from "../../../src/verdict/judge.ts";
import { completeReport, failsRun } from "../../../src/verdict/outcomes.ts";

/** A diagnostic is the word that it blames, or an object with that word as `on`. */
function verdictOf(text, found = [], { mistakes = [], doubt, unmet, ...rules } = {}) {
  const { cases, source, errors } = parseText(`${text}\n${text.includes("ELSEWHERE") ? "/// COMPILER c\n" : ""}`);
  expect(errors).toEqual([]);
  const located = (given) => {
    const { on, notes, ...rest } = typeof given === "string" ? { on: given } : given;
    const place = on ? { at: text.lastIndexOf(on), owner: "case" } : { at: null, owner: "nowhere" };
    return { severity: "error", code: "TS2322", message: "Not  so.", ...place, notes: notes?.map(located), ...rest };
  };
  return judge(cases[0], source, { diagnostics: found.map(located), mistakes, doubt }, rules, unmet);
}

const at = (marker, code = "one") => `/* /// ${marker} */ ${code}`;
const fail = (...lines) => ["/// FAIL", ...lines].join("\n");
const warning = (on, more) => ({ on, severity: "warning", ...more });
const note = (on) => ({ on, severity: "note" });
const unused = (on) => ({ on, code: "TS6133", onlyIfMarked: true });
const outside = (more, printed) => ({ outside: { printed }, ...more });
const [PASS, WARN, FAIL] = ["PASS", "WARN", "FAIL"].map((word) => `/// ${word}\none two`);
const MISPLACED = "misplaced unmatched-marker unmarked-diagnostic";
const MISSING = "failed missing-diagnostic";
const NEAR = [{ kind: "near-directive", at: 9 }];

test.each([
  [fail(at("FAIL HERE TS2322")), ["one"], "passed"],
  [fail(at("FAIL HERE 2322")), ["one"], "passed"],
  [fail(at("FAIL HERE TS23")), ["one"], MISPLACED],
  [fail(at("FAIL HERE TS322")), ["one"], MISPLACED],
  [fail(at("FAIL HERE TS23221")), ["one"], MISPLACED],
  [fail(at('FAIL HERE "Not so"')), ["one"], "passed"],
  [fail(at('FAIL HERE "not so"')), ["one"], MISPLACED],
  [fail(at('FAIL HERE TS2322 "other"')), ["one"], MISPLACED],
  [fail(at("FAIL HERE /^Not/")), ["one"], "passed"],
  [fail(at("FAIL HERE /^so/")), ["one"], MISPLACED],
  [fail(at("FAIL HERE", "one two")), ["two"], MISPLACED],
  [fail(at("FAIL HERE", "one two")), [{ on: "two", lineOnly: true }], "passed"],
  [fail(at("FAIL HERE"), "two"), [{ on: "two", lineOnly: true }], MISPLACED],
  [fail(at("FAIL HERE")), [{ lineOnly: true }], MISPLACED],
  [fail(at("FAIL HERE")), ["one", "one"], "misplaced unmarked-diagnostic"],
  [fail(at("FAIL HERE", at("FAIL HERE"))), ["one"], "misplaced unmatched-marker"],
  [fail(at("FAIL HERE", at("FAIL HERE TS2322"))), ["one", { on: "one", code: "TS1" }], "passed"],
  [fail(at("FAIL HERE", at("FAIL HERE TS9"))), ["one", { on: "one", code: "TS1" }], MISPLACED],
  [fail(at("FAIL HERE", at("FAIL HERE TS2322"))), ["one"], "misplaced unmatched-marker"],
  [fail(at("FAIL HERE")), [warning("one")], `${MISSING} unmatched-marker unmarked-diagnostic`],
  [fail("/// FAIL HERE", "one two", "three"), ["two"], "passed"],
  [fail("/// FAIL HERE", "one two", "three"), ["three"], MISPLACED],
  [fail("one", "/// FAIL HERE", "two"), ["one"], MISPLACED],
  [fail("/// FAIL HERE", "// one", "two"), ["one"], "passed"],
  [fail("/// FAIL HERE", "one"), [{}], MISPLACED],

  [fail(at("FAIL HERE")), [unused("one")], `${MISSING} unmatched-marker`],
  [fail(at("FAIL HERE TS6133")), [unused("one")], "passed"],
  [fail(at('FAIL HERE "Not"')), [unused("one")], "passed"],
  [fail(at("FAIL HERE /Not/")), [unused("one")], "passed"],
  [fail(at("FAIL HERE TS1")), [unused("one")], `${MISSING} unmatched-marker`],
  [fail(at("FAIL HERE", at("FAIL HERE"))), ["one", unused("one")], "passed"],
  [fail(at("FAIL HERE TS2322", at("FAIL HERE TS2322"))), ["one", unused("one")], "misplaced unmatched-marker"],
  [FAIL, [unused("one")], MISSING],
  [PASS, [unused("one")], "passed"],

  [PASS, [note("one")], "passed"],
  [PASS, ["one"], "failed unexpected-diagnostic"],
  [PASS, [warning("one")], "failed unexpected-diagnostic"],
  [PASS, [warning("one")], "passed", { allowWarnings: true, strict: true }],
  [PASS, ["one"], "failed unexpected-diagnostic", { allowWarnings: true }],
  [WARN, [], MISSING],
  [WARN, [warning("one")], "passed"],
  [WARN, ["one"], `${MISSING} unexpected-diagnostic`],
  [WARN, [warning("one"), "two"], "failed unexpected-diagnostic"],
  [WARN, [warning("one")], "misplaced unmarked-diagnostic", { allowWarnings: true, strict: true }],
  [FAIL, [warning("one")], MISSING],
  [FAIL, ["one", warning("two")], "misplaced unmarked-diagnostic", { strict: true }],
  [fail(at("FAIL HERE", "one two")), ["one", warning("two")], "misplaced unmarked-diagnostic"],
  [fail(at("FAIL HERE", "one two")), ["one", warning("two")], "passed", { allowWarnings: true }],
  [FAIL, [{}], "passed"],
  [FAIL, [{ on: "one", mainOnly: true }], "failed main-only-error"],
  [FAIL, [{ on: "one", piece: "generated" }], "failed foreign-error missing-diagnostic"],
  [FAIL, ["one", { on: "two", owner: "global" }], "failed foreign-error"],
  [fail(at("FAIL HERE")), [{ on: "one", owner: "global" }], "failed foreign-error missing-diagnostic unmatched-marker"],

  [FAIL, [outside()], MISSING],
  [FAIL, [outside(), "one"], "passed"],
  [FAIL, [outside({ owner: "import" }), "one"], "failed foreign-error"],
  ["/// FAIL no-location\none", [outside({ owner: "import" })], "passed"],
  ["/// FAIL no-location\none", ["one"], "passed", { strict: true }],
  ["/// FAIL no-location\none", [{ owner: "import" }], "failed foreign-error missing-diagnostic"],
  [`/// FAIL no-location\n${at("FAIL HERE")}`, ["one", outside()], "passed"],
  [`/// FAIL no-location\n${at("FAIL HERE")} two`, ["one", "two"], "misplaced unmarked-diagnostic"],
  [`/// FAIL no-location\n${at("FAIL HERE")}`, ["one", outside(warning())], "misplaced unmarked-diagnostic"],
  [fail(at("FAIL HERE")), ["one", outside()], "misplaced unmarked-diagnostic"],
  [fail('/// FAIL ELSEWHERE "Not"'), [outside(), outside({ owner: "import" })], "passed"],
  [fail('/// FAIL ELSEWHERE "Not"', "one"), ["one"], MISPLACED],
  [fail('/// FAIL ELSEWHERE "other"'), [outside()], MISPLACED],
  [fail('/// FAIL ELSEWHERE "linker"'), [outside({}, "the linker says")], "passed"],
  [fail("/// FAIL ELSEWHERE E12"), [outside({}, "error[E12]: no")], "passed"],
  [fail("/// FAIL ELSEWHERE E1"), [outside({}, "error[E12]: no")], MISPLACED],
  [fail('/// FAIL ELSEWHERE "Not"', at("FAIL HERE", "one two")), [outside(), "two"], MISPLACED],
  [fail('/// FAIL ELSEWHERE "Not"', at("FAIL HERE")), [outside(), "one"], "passed"],

  [fail("one", at("NOTE HERE", "two")), [{ on: "one", notes: [note("two")] }], "passed"],
  [fail("one", at("NOTE HERE", "two")), ["one", note("two")], "passed"],
  [fail("one", at("NOTE HERE", "two")), ["one"], "misplaced unmatched-marker"],
  [fail("one", at("NOTE HERE", "two")), ["one", note("one")], "misplaced unmatched-marker"],
  [
    fail("one", at("NOTE HERE", "two")),
    ["one", { ...unused("one"), notes: [note("two")] }],
    "misplaced unmatched-marker",
  ],

  [PASS, [], "passed", { mistakes: NEAR }],
  [PASS, [], "failed near-directive", { mistakes: NEAR, strict: true }],
  [PASS, [], "failed late-directive", { mistakes: [{ kind: "late-directive" }] }],
  [FAIL, ["one"], "failed type-mismatch", { mistakes: [{ kind: "type-mismatch" }] }],
  [PASS, [], "failed exit", { unmet: [{ kind: "exit" }] }],
  ["/// PASS bug\none", ["one"], "known-bug unexpected-diagnostic"],
])("%j with %j: %s", (text, found, wanted, rules) => {
  const { outcome, findings } = verdictOf(text, found, rules);
  expect([outcome, ...findings.map(({ kind }) => kind)].join(" ")).toBe(wanted);
});

const slip = (on, kind = "a syntax error") => ({ on, slip: kind });

test.each([
  [FAIL, [slip("one"), warning("two")], /only on a syntax error \(TS2322 Not {2}so\.\)/],
  [fail("one", at("NOTE HERE", "two")), [slip("one"), note("two")], /only on a syntax error/],
  [fail(at("FAIL HERE"), at("NOTE HERE", "two")), [slip("one"), note("two")], /^$/],
  [FAIL, [slip("one"), "two"], /^$/],
  [FAIL, [slip("one", "an unused name")], /^$/],
  [FAIL, [slip("one")], /^$/, { strict: true }],
  [PASS, [], /^Cut\. Also, the comment in line 2 looks/, { doubt: "Cut.", mistakes: NEAR }],
  [PASS, [], /^$/],
])("the doubt about %j with %j is %s", (text, found, wanted, rules) => {
  expect(verdictOf(text, found, rules).doubt ?? "").toMatch(wanted);
});

const ADVICE = "Expect it with WARN HERE, or ignore warnings with --allow-warnings.";

/** Each problem is its line, a `!` if it has a column too, and its message. */
test.each([
  [PASS, [{ on: "two", hint: "Hint." }], ["2! error reported here: TS2322 Not  so.\nHint."]],
  [PASS, [{ on: "two", lineOnly: true }], ["2 error reported here: TS2322 Not  so."]],
  [PASS, [warning()], [`1 warning reported: TS2322 Not  so.\n${ADVICE}`]],
  [PASS, [{ on: "two", owner: "global" }], ["2! error in GLOBAL: TS2322 Not  so."]],
  [PASS, [{ on: "two", piece: "generated" }], ["2! error in the code generated around the case: TS2322 Not  so."]],
  [
    PASS,
    [{ owner: "import", elsewhere: { file: "a.ts", line: 3, column: 4 } }],
    ["1 error in a.ts:3:4: TS2322 Not  so."],
  ],
  [WARN, [], ["1 Expected a warning, but the case has none."]],
  [FAIL, [outside()], [/^1 Expected an error, but the case has none in its files, only: Not.*\n.* FAIL ELSEWHERE/]],
  [FAIL, ["one"], [/\nUnder --strict it needs a marker/], { strict: true }],
  [
    fail(at('FAIL HERE TS1 "a"')),
    ["one"],
    ['2! error expected here: TS1 "a"', "2! error reported here: TS2322 Not  so."],
  ],
  [fail("/// FAIL HERE /a/", "one"), ["one"], ["3 error expected on this line: /a/", /reported/]],
  [fail('/// FAIL ELSEWHERE "a"', "one"), ["one"], [/error expected elsewhere: "a"$/, /reported/]],
  [`/// WARN\n${at("WARN HERE", "one two")}`, [warning("two")], ["2! warning expected here", /so\.$/]],
  [PASS, [], [/three slashes/], { mistakes: NEAR, strict: true }],
  [PASS, [], [/behind code/], { mistakes: [{ kind: "late-directive", at: 9 }] }],
  [PASS, [], ["2! Own words."], { mistakes: [{ kind: "type-mismatch", at: 9, message: "Own words." }] }],
])("the problems of %j with %j are %s", (text, found, wanted, rules) => {
  const shown = verdictOf(text, found, rules).findings.map(
    ({ at, lineOnly, message }) => `${text.slice(0, at).split("\n").length}${lineOnly ? "" : "!"} ${message}`,
  );
  expect(shown).toEqual(wanted.map((each) => (each instanceof RegExp ? expect.stringMatching(each) : each)));
});

const covering = (covered, total, minimum) => ({ coverage: { lines: { covered, total }, minimum } });

test.each([
  [["passed", "known-bug", "fixed", "skipped"], {}, 0],
  [["passed", "failed", "misplaced"], {}, 1],
  [["misplaced"], {}, 2],
  [["fixed"], { strictBugs: true }, 1],
  [["known-bug"], { strictBugs: true }, 0],
  [["failed"], { errors: [{}] }, 3],
  [["passed"], { faults: [{}] }, 3],
  [["passed"], covering(79, 100, 80), 1],
  [["passed"], covering(80, 100, 80), 0],
  [["passed"], covering(0, 0, 1), 1],
  [["passed"], covering(0, 0, 0), 0],
])("%j with %j exit with %d", (outcomes, parts, status) => {
  const report = completeReport({ errors: [], faults: [], cases: outcomes.map((outcome) => ({ outcome })), ...parts });
  expect(report.exitCode).toBe(status);
  if (!parts.errors && !parts.faults && !parts.coverage)
    expect(outcomes.some((outcome) => failsRun(outcome, parts.strictBugs === true))).toBe(status > 0);
});

test("a case compiles unless it has an error that counts, and only a compiler's failure is taken for one", () => {
  const lists = [[], [warning()], [{ severity: "error", onlyIfMarked: true }], [warning(), { severity: "error" }]];
  expect(lists.map((diagnostics) => compiles({ diagnostics }))).toEqual([true, true, true, false]);
  const failure = compileTimeout(1000);
  expect([compiles({ failure, diagnostics: [] }), asFailure(failure)]).toEqual([false, expect.any(CompilerFailure)]);
  expect(() => asFailure(new Error("ours"))).toThrow("ours");
  expect(["failed", "misplaced", "passed"].map((outcome) => failsRun(outcome, true))).toEqual([true, true, false]);
});
