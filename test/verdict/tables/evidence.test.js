// The expectations that look at files on disk, at fixes, at thrown errors and at other ways: one row for each rule.
import { expect, test } from "vitest";
import {
  expectationsIn,
  judgeExpectations,
  unstatedIn,
  withExpectedFailure,
} from "../../../src/expectations/judge-expectations.ts";
import { withRewrittenTexts } from "../../../src/expectations/rewrite-evidence.ts";
import { bytesFor } from "../../../src/expectations/shared/expected-file.ts";
import { kindOf } from "../../../src/expectations/table.ts";
import { parseText } from "../../../src/reader/parse.ts";
import { Source } from "../../../src/support/source.ts";

function caseOf(text) {
  const { cases, errors } = parseText(`${text}\n`);
  expect(errors).toEqual([]);
  return { ...cases[0], expectations: expectationsIn({ version: "6.0.0" }, cases[0].expectations) };
}
const runOf = (more) => ({ ending: { kind: "clean" }, status: 0, stdout: "", stderr: "", ...more });

/** `file` is the contents of the file, or its other fields. */
function onDisk(line, file, run) {
  const testCase = caseOf(`/// PASS\n/// ${line} FROM f`);
  const { block } = testCase.expectations[0];
  Object.assign(block.from, typeof file === "string" ? { bytes: Buffer.from(file) } : file);
  const findings = judgeExpectations(testCase, { run: run && runOf(run) });
  const written = findings[0]?.refill && bytesFor(block, findings[0].refill.text).toString();
  return {
    said: findings.map(({ message, diff }) => [message, diff ?? []].flat().join("\n")).join("|"),
    written,
    findings,
  };
}
const DIFFERS = "The output differs from f (- expected, + actual).\n";
const MISSING = "f is missing. --update writes the output to it.\n";

test.each([
  ["OUTPUT", "a\r\n", "a\n", ""],
  ["OUTPUT", "a\n", "a\r\n", ""],
  ["OUTPUT", "", "", ""],
  ["OUTPUT", "a\n", "a", `${DIFFERS} a\n+\\ no line end`, "a"],
  ["OUTPUT", "a\nb\n", "a\nb", `${DIFFERS} a\n b\n+\\ no line end`, "a\nb"],
  ["OUTPUT", "", "\n", `${DIFFERS}+ `, "\n"],
  ["OUTPUT", "\ufeffa\n", "a\n", `${DIFFERS}-<byte-order mark>a\n+a`, "a\n"],
  ["OUTPUT", "a\r\n", "b\n", `${DIFFERS}-a\n+b`, "b\r\n"],
  ["OUTPUT", "a\r\na\n", "b\n", `${DIFFERS}-a\n-a\n+b`, "b\n"],
  ["OUTPUT", "a\nb\n", "a\r\r\nb\n", `${DIFFERS}-a\n+a␍\n b`, "a\r\r\nb\n"],
  ["OUTPUT EXACTLY", "a\r\n", "a\n", `${DIFFERS}-a␍\n+a`, "a\n"],
  ["OUTPUT EXACTLY", "a\r\n", "b\r\n", `${DIFFERS}-a␍\n+b␍`, "b\r\n"],
  ["OUTPUT EXACTLY", "a\n", "a\r\n", `${DIFFERS}-a\n+a␍`, "a\r\n"],
  ["OUTPUT", "{{(}}", "{{(}}", ""],
  ["OUTPUT LIKE", "[..]", "", ""],
  ["OUTPUT LIKE", "a[..]\n", "ab", `${DIFFERS} a[..]\n+\\ no line end`, "a[..]"],
  ["OUTPUT LIKE", "a\nb{{\\k<n>}}", "", "f:2:2: This pattern is not valid. No group is named n."],
  ["OUTPUT", {}, "a\n", `${MISSING}+a`, "a\n"],
  ["OUTPUT", {}, "", MISSING, ""],
  ["OUTPUT", { fault: "A fault." }, "", "A fault."],
  ["OUTPUT", { bytes: Buffer.from([0xe9]) }, "\ufffd", "f is not UTF-8, so it cannot be compared."],
  ["OUTPUT WITHOUT", {}, "", "f is missing."],
  ["OUTPUT WITHOUT", " \n", "a", "WITHOUT needs at least one pattern, or it would check nothing."],
  ["OUTPUT WITHOUT", "{{(}}", "a", expect.stringContaining("f:1:1: This pattern is not valid.")],
  ["OUTPUT WITHOUT", "\ufeffa\r\nb", "a", "The output must not contain: a (from f)\n+1: a"],
])("%s from %j against %j says %j, and --update writes %j", (...[line, file, stdout, said, written]) => {
  expect(onDisk(line, file, { stdout })).toMatchObject({ said, written });
});

test.each([
  ["OUTPUT", {}, null, "f is missing."],
  ["STDERR", {}, null, "f is missing."],
  ["OUTPUT", "a", null, ""],
  ["INPUT", "a", {}, ""],
  ["INPUT", {}, { ending: { kind: "exit", message: "It exited." } }, "f is missing.|It exited."],
  ["OUTPUT", "\ufffd", { stdout: "\ufffd", undecodable: "e9" }, "The output is not UTF-8, so it is not what f holds."],
  ["OUTPUT LIKE", "[..]", { stdout: "\ufffd", undecodable: "e9" }, ""],
  ["OUTPUT WITHOUT", "a", { stdout: "\ufffd", undecodable: "e9" }, ""],
])("%s from %j with the run %j says %j", (line, file, run, said) => {
  expect(onDisk(line, file, run)).toMatchObject({ said, written: undefined });
});

test.each([
  [{ bytes: Buffer.from("a") }, { text: "a" }, undefined],
  [{ bytes: Buffer.from("a") }, { text: "b" }, "The snapshot differs from f (- expected, + actual)."],
  [
    { bytes: Buffer.from("a") },
    { text: null },
    "The case has nothing to put in f any more. --update removes the file.",
  ],
  [{ bytes: Buffer.from("a") }, { needsRun: true }, undefined],
  [{ bytes: Buffer.from("a") }, { fault: "it threw" }, "The snapshot for f has no text: it threw"],
  [{ bytes: Buffer.from("a") }, undefined, "The snapshot for f has no text: it was not taken"],
  [{}, { text: null }, undefined],
  [{ fault: "f is a folder." }, { text: null }, "f is a folder."],
])("a snapshot's file %j, of which a loader says %j, has the problem %j", (file, taken, said) => {
  const own = { at: 0, block: { lines: [], from: { path: "/f", name: "f", ...file } } };
  const findings = kindOf({ keyword: "SNAPSHOT" }).judge(own, { snapshots: { "/f": taken } });
  expect(findings.map(({ message }) => message)).toEqual(said ? [said] : []);
});

test("only a missing file is as true of an empty case, and a block says what differs", () => {
  expect([{}, "b"].map((file) => onDisk("OUTPUT", file, { stdout: "a" }).findings[0].isAbsence)).toEqual([
    true,
    undefined,
  ]);
  const said = (lines) =>
    judgeExpectations(caseOf(`/// PASS\n${lines}`), { run: runOf({ stdout: "a", undecodable: "e9" }) })[0];
  expect(said("/// OUTPUT\nb").message).toBe("The output differs (- expected, + actual).");
  expect(said("/// OUTPUT WITHOUT\nb\na")).toMatchObject({ message: "The output must not contain: a", at: 30 });
});

test("REPLACE reaches all that was emitted, and leaves a failure as it is", () => {
  const testCase = caseOf('/// PASS\n/// REPLACE /a/g "b"\n/// NORUN\n/// BUDGET 1');
  const evidence = { failure: null, emitted: ["aa", undefined], allEmitted: [{ name: "out", text: "a" }], run: null };
  expect(withRewrittenTexts(testCase, evidence)).toEqual({
    ...evidence,
    emitted: ["bb", undefined],
    allEmitted: [{ name: "out", text: "b" }],
  });
  const failed = { ...evidence, failure: {} };
  expect(withRewrittenTexts(testCase, failed)).toBe(failed);
  expect(withRewrittenTexts(caseOf("/// PASS\n/// OUTPUT"), evidence)).toBe(evidence);
});

const fix = (text, file = "", more = {}) => ({ file, text, at: 1, ...more });
const offer = (suggestion, text = suggestion) => fix(text, "", { suggestion });

test.each([
  ["a\n/// FIXED\nb", [fix("b")], ""],
  ["a\n/// FIXED\nb", [fix("c")], "fix-mismatch"],
  ["a\n/// FIXED\nb", [fix("b", "", { fault: { message: "No." } })], "broken-fix"],
  ["a\n/// FIXED\nb", [offer("b")], "missing-fix unexpected-fix"],
  ["a\n/// FILE x.ts\n/// FIXED\nb", [fix("b", "x.ts")], "missing-fix unexpected-fix"],
  ["/// FILE x.ts\n/// FIXED\nb", [fix("b", "x.ts")], ""],
  ["/// FILE x.ts\n/// FIXED y.ts\nb", [fix("b", "x.ts")], "missing-fix unexpected-fix"],
  ["/// FILE x.ts\n/// FILE y.ts\n/// FIXED\nb", [fix("b", "x.ts")], "missing-fix unexpected-fix"],
  ["a\n/// FILE x.ts\n/// FIXED\nb\n/// FIXED ./x.ts\nc", [fix("b"), fix("c", "x.ts")], ""],
  ["a\n/// FIXED\nc\n/// SUGGESTION b\nb", [offer("b"), fix("c")], ""],
  ["a\n/// NOFIX", [fix("b")], "unexpected-fix unexpected-fix"],
  ["a\n/// NOFIX\n/// SUGGESTION b\nb", [offer("b")], ""],
  ["a\n/// SUGGESTION b\nb\n/// SUGGESTION c\nc", [offer("b"), offer("c")], ""],
  ["a\n/// SUGGESTION c\nc\n/// SUGGESTION b\nb", [offer("b"), offer("c")], "missing-fix unexpected-fix"],
  ["a\n/// SUGGESTION b\n1\n/// SUGGESTION b\n2", [offer("b", "1"), offer("b", "2")], ""],
  ["a\n/// SUGGESTION b\nb\n/// SUGGESTION x\n/// SUGGESTION b\nb", [offer("b")], "missing-fix missing-fix"],
  ["a\n/// SUGGESTION b\nc", [offer("b")], "fix-mismatch"],
])("under --strict, %j with the repairs %j has: %s", (lines, repairs, wanted) => {
  const findings = judgeExpectations(caseOf(`/// FAIL\n${lines}`), { repairs }, true);
  expect(findings.map(({ kind }) => kind).join(" ")).toBe(wanted);
});

test("what a case does not state fails it only under --strict, and --pin knows where each block goes", () => {
  const testCase = caseOf("/// FAIL\na\n/// SUGGESTION c\nc");
  const repairs = [fix("1"), fix("2", "a b.ts"), offer("b"), offer("c"), offer("d e")];
  expect(judgeExpectations(testCase, { repairs })).toEqual([]);
  expect(unstatedIn(testCase, { repairs }).map(({ directive, before }) => [directive, before])).toEqual([
    ["FIXED", undefined],
    ['FIXED "a b.ts"', undefined],
    ["SUGGESTION b", 11],
    ['SUGGESTION "d e"', undefined],
  ]);
  const said = (lines, repairs) => judgeExpectations(caseOf(`/// FAIL\na\n/// ${lines}`), { repairs })[0].message;
  expect([
    said("FIXED", []),
    said("FIXED x.ts", []),
    said("SUGGESTION x", [fix("1")]),
    said("SUGGESTION x", [fix("1"), offer("b")]),
  ]).toEqual([
    "No diagnostic in the case's code offers a fix.",
    "No diagnostic in x.ts offers a fix.",
    expect.stringMatching(/in order: none\.$/),
    expect.stringMatching(/in order: b\.$/),
  ]);
});

const NO_MODULE = "Cannot find module './a'\nRequire stack:\n- t.js";

test.each([
  ['"far"', "Error", "too far", "too far"],
  ['"near"', "Error", "too far", null],
  ["/^too/", "Error", "too far", "too far"],
  ['"Error"', "Error", "too far", null],
  ['"Error: too"', "Error", "too far", "Error: too far"],
  ['": too"', "", "too far", null],
  ['"far"', "TypeError", "too far", null],
  ["/far|TypeError/", "TypeError", "too far", null],
  ["/^TypeError/", "TypeError", "too far", "TypeError: too far"],
  ['"t.js"', "Error", NO_MODULE, null],
  ['"Cannot find module"', "Error", NO_MODULE, NO_MODULE],
  ['"far"', "Error", "Debug Failure. Too far", null],
  ['"far"\n/// FAIL THROWN "Error: too"', "Error", "too far", "Error: too far"],
])("FAIL THROWN %s makes of a %s %j the diagnostic %j", (wording, name, message, wanted) => {
  const testCase = caseOf(`/// FAIL\n/// FAIL THROWN ${wording}`);
  const failure = { thrown: { name, message }, earlier: { diagnostics: [{ message: "earlier" }], mistakes: [1] } };
  const diagnostics = [{ message: "earlier" }, { message: wanted }];
  expect(withExpectedFailure(testCase, { failure })).toMatchObject(
    wanted ? { failure: null, diagnostics, mistakes: [1] } : { failure },
  );
  expect(withExpectedFailure(testCase, { failure: { thrown: failure.thrown } }).diagnostics).toEqual(
    wanted ? [expect.objectContaining({ message: wanted })] : undefined,
  );
  expect(withExpectedFailure(testCase, { failure: {} }).failure).toEqual({});
  expect(withExpectedFailure(testCase, { failure: null })).toEqual({ failure: null });
});

function compared(aspects, ...observed) {
  const [own] = caseOf(`/// PASS\n/// AGREE ${aspects}`).expectations;
  const ways = observed.map(({ diagnostics = [], failure, allEmitted, runs = true, ...run }, index) => ({
    name: `way${index}`,
    runs,
    diagnostics,
    evidence: { failure, diagnostics, allEmitted, run: runs && !failure ? runOf(run) : null },
  }));
  return kindOf(own).compare(own, ways, new Source("ab\ncd\n"));
}
const error = (at, more) => ({ at, severity: "error", code: "TS1", ...more });
const errors = (...diagnostics) => ({ diagnostics });
const threw = (summary, stack = "at") => ({ status: 1, ending: { kind: "exception", summary, stack } });
const ended = (status, more) => ({ status, ending: { kind: "exit" }, ...more });
const STOPPED = { status: undefined, ending: { kind: "timeout" } };

test.each([
  ["OUTPUT", { stdout: "a\n" }, { stdout: "a\n" }, ""],
  ["OUTPUT", { stdout: "a\n" }, { stdout: "b\n" }, "-a\n+b"],
  ["OUTPUT", { stdout: "a\n" }, { stdout: "a" }, " a\n+\\ no line end"],
  ["OUTPUT", { stdout: "a\nb\n" }, { stdout: "a\nb" }, " a\n b\n+\\ no line end"],
  [
    "OUTPUT",
    { stdout: "a\n" },
    { stdout: "a\r\n" },
    process.platform === "win32" ? "" : " a\n+\\ that line ends in a carriage return",
  ],
  ["OUTPUT", {}, { stdout: "\\\n" }, "+\\\\"],
  ["OUTPUT", {}, { undecodable: "e9" }, "+\\ not UTF-8; the bytes from 0x80 up are e9"],
  ["OUTPUT", {}, ended(1), "+\\ the run did not end cleanly"],
  ["OUTPUT", {}, { ...threw("A"), status: undefined }, "+\\ the run did not end cleanly"],
  ["OUTPUT", {}, ended("SIGSEGV"), "+\\ the run was ended by SIGSEGV"],
  ["OUTPUT", {}, STOPPED, ""],
  ["OUTPUT", STOPPED, {}, "The reference, way0, gave no OUTPUT to compare with."],
  ["ENDING", threw("A: 1"), threw("A: 2"), ""],
  ["ENDING", threw("A: 1"), threw("A: 1", ""), "-throws A\n+throws the value A: 1"],
  ["ENDING", threw("A: 1"), ended(1), "-throws A\n+ends with status 1"],
  ["ENDING", threw("A: 1"), ended(1, { isCommand: true }), ""],
  ["ENDING", {}, ended("SIGSEGV"), "-ends with status 0\n+is ended by SIGSEGV"],
  ["ENDING", {}, STOPPED, ""],
  ["DIAGNOSTICS", errors(error(0), error(3)), errors(error(3, { code: "1" }), error(0)), ""],
  ["DIAGNOSTICS", errors(error(0)), errors(error(0), error(0)), " 1:1 error 1\n+1:1 error 1"],
  ["DIAGNOSTICS", errors(error(0)), errors(error(1)), "-1:1 error 1\n+1:2 error 1"],
  ["DIAGNOSTICS", errors(error(0), error(3)), errors(error(1, { lineOnly: true }), error(4)), ""],
  [
    "DIAGNOSTICS",
    errors(error(null)),
    errors(error(0, { elsewhere: { file: "h", line: 2, column: 3 } })),
    "-no place error 1\n+h:2:3 error 1",
  ],
  ["DIAGNOSTICS", errors(error(0)), { failure: {} }, ""],
  ["EMIT", { allEmitted: [{ name: "out", text: "a\r\nb" }] }, { allEmitted: [{ name: "out", text: "a\nb" }] }, ""],
  ["EMIT", { allEmitted: [{ name: "out", text: "a" }] }, {}, "-a"],
  ["EMIT", { allEmitted: [{ name: "out", text: "a" }] }, { failure: {} }, ""],
  [
    "EMIT",
    {},
    errors(error(0, { severity: "warning" })),
    "No way has emitted anything, so there is no EMIT to compare.",
  ],
  ["EMIT", {}, errors(error(0), error(0, { severity: "warning" })), ""],
])("AGREE %s of %j and %j shows %j", (aspect, first, second, shown) => {
  const [{ findings }] = compared(aspect, first, second);
  expect(findings.map((own) => own.map(({ diff, message }) => diff || message).join())).toEqual(["", shown]);
});

test("AGREE compares each aspect once, runs only where there are any, and doubts silence", () => {
  const idle = { runs: false };
  expect(compared("OUTPUT, OUTPUT DIAGNOSTICS,", {}, {}).map(({ doubt }) => Boolean(doubt))).toEqual([true, false]);
  expect(compared("OUTPUT", ended(1), ended(2))[0].doubt).toBeDefined();
  expect(compared("OUTPUT", { stdout: "a" }, {})[0].doubt).toBeUndefined();
  expect(compared("OUTPUT DIAGNOSTICS", idle, idle)).toMatchObject([{ isSettled: true }]);
  expect(compared("OUTPUT", {}, idle)).toMatchObject([{ isSettled: false }]);
  expect(caseOf("/// PASS\n/// AGREE OUTPUT EMIT").expectations[0].needs).toEqual([
    "other ways",
    "run",
    "emitted files",
    "all emitted files",
  ]);
});

test("SYMPTOM reads its kind, code, text and pattern", () => {
  const read = (rest) => parseText(`/// PASS bug\n/// SYMPTOM ${rest}\n`);
  expect(['exit TS1 "a"', "TIMEOUT /b/i"].map((rest) => read(rest).cases[0].expectations[0].symptom)).toEqual([
    { kind: "exit", code: "TS1", text: "a" },
    { kind: "timeout", pattern: /b/i },
  ]);
  expect(["exti", "", "changed-bug", "exit /(/"].map((rest) => read(rest).errors[0].message)).toEqual([
    expect.stringContaining("mean exit"),
    expect.stringMatching(/compiler-crash\.$/),
    expect.stringContaining("needs a kind"),
    expect.stringContaining("not valid"),
  ]);
});
