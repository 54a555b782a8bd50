import vm from "node:vm";
import { expect, test, vi } from "vitest";
import { expectationsIn, judgeExpectations } from "../../../src/expectations/judge-expectations.ts";
import { withRewrittenTexts } from "../../../src/expectations/rewrite-evidence.ts";
import { parseText } from "../../../src/reader/parse.ts";

test.each([
  ["EXACTLY", "a\nb", "a\r\nb\r\n", true],
  ["EXACTLY", "a\nb", "a\rb", false],
  ["EXACTLY", "a", "a\r", false],
  ["LIKE", "{{(a)\\1}} {{(b)\\1}}", "aa bb", true],
  ["LIKE", "{{(a)\\1}} {{(b)\\1}}", "aa ba", false],
  ["LIKE", "{{(a)}} {{\\1}}", "a a", false],
  ["LIKE", "{{[(](a)\\(}} {{(b)\\10}}", "(a( b\b", true],
  ["LIKE", "{{(?<n>.)}} {{(b)\\k<n>}}", "a ba", true],
  ["LIKE", "{{(?<n>.)}} {{(b)\\k<n>}}", "a bb", false],
  ["LIKE", "{{(?<n>.)}} {{(?<n>.)\\k<n>}}", "a bb", true],
  ["LIKE", "{{(?<n>.)}} {{(?<n>.)\\k<n>}}", "a ba", false],
  ["LIKE", "{{(?<=^)(a)}}{{(?<!b)(b)\\1}}", "abb", true],
])("OUTPUT %s %j against %j holds: %s", (manner, block, stdout, holds) => {
  const { cases, errors } = parseText(`/// PASS\n/// OUTPUT ${manner}\n${block}\n`);
  const findings = judgeExpectations(cases[0], { run: { ending: { kind: "clean" }, stdout } });
  expect([errors, findings.map(({ diff }) => diff !== undefined)]).toEqual([[], holds ? [] : [true]]);
});

test.each(["{{a)|(b}}", "{{\\k<nowhere>}}"])("the LIKE line %s is a suite error", (line) => {
  expect(parseText(`/// PASS\n/// OUTPUT LIKE\n${line}\n`).errors).toHaveLength(1);
});

const CLEAN = { ending: { kind: "clean" }, status: 0, stdout: "", stderr: "" };

function findingsOf(lines, run) {
  const { cases, errors } = parseText(`/// PASS\n${lines}\n`);
  expect(errors).toEqual([]);
  const testCase = { ...cases[0], expectations: expectationsIn({ version: "6.0.0" }, cases[0].expectations) };
  return judgeExpectations(testCase, withRewrittenTexts(testCase, { emitted: [], run: { ...CLEAN, ...run } }));
}

const LOAD = "load {{(?<r>r\\d|r.)}}";
const USE = "use {{\\k<r>}}";

test.each([
  [[LOAD, USE], "load r1\nuse r1", true],
  [[LOAD, USE], "load r1\nuse r2", false],
  [[LOAD, USE], "load r.\nuse r2", false],
  [[LOAD, USE], "load r1\nuse r1\nmore", false],
  [[LOAD, USE, USE], "load r1\nuse r1", false],
  [[LOAD, "...", USE, "..."], "load r1\nuse r1", true],
  [["...", LOAD, "...", USE], "load r1\nload r2\nnop\nuse r2", true],
  [["...", LOAD, "...", USE, "..."], "use r1\nload r1\nload r2\nuse r3", false],
  [["...", "...", LOAD, "...", "nop", "...", USE], "load r1\nload r2\nnop\nuse r2", true],
  [[LOAD, LOAD, USE], "load r1\nload r2\nuse r1", false],
  [[LOAD, `${USE} ${LOAD}`, USE], "load r1\nuse r1 load r2\nuse r2", true],
  [[LOAD, "{{\\k<r>{2}}}"], "load r1\nr1r1", true],
  [[LOAD, USE, "{{.*}}", "..."], "load r1\nuse r1", false],
  [[LOAD, USE, "[..]"], "load r1\nuse r1", false],
  [[LOAD, USE], "nop\nuse r1", false],
])("the LIKE lines %j against %j hold: %s, and so does what --update writes", (lines, stdout, holds) => {
  const findings = findingsOf(`/// OUTPUT LIKE\n${lines.join("\n")}`, { stdout });
  expect(findings.length).toBe(holds ? 0 : 1);
  if (!holds) expect(findingsOf(`/// OUTPUT LIKE\n${findings[0].refill.text}`, { stdout })).toEqual([]);
});

test("--update keeps the lines with a capture that still hold", () => {
  const [{ refill }] = findingsOf(`/// OUTPUT LIKE\n${LOAD}\n${USE}\n${USE}`, { stdout: "load r1\nuse r1\nuse r2" });
  expect(refill.text).toBe(`${LOAD}\n${USE}\nuse r2`);
});

test.each([
  ["/// OUTPUT WITHOUT\n  div\n\n  {{\\d}} / ", "shr\n1 >> 2\n", []],
  ["/// OUTPUT WITHOUT\n  div\n\n  {{\\d}} / ", "a\n idiv b\n8 /\ndiv\n", ["+2:  idiv b\n+4: div", "+3: 8 /"]],
  ["/// OUTPUT WITHOUT\n[..]a[..]c[..]", "abc\r\nca", ["+1: abc"]],
  ["/// OUTPUT WITHOUT\n{{^ret$}}", "  ret\nretq", ["+1:   ret"]],
  ["/// OUTPUT WITHOUT\n{{\\r}}", "a\nb\r\n", ["+2: b"]],
  ["/// OUTPUT WITHOUT\n{{^push.*\\n}}pop", "nop\npush a\npop a\npush b\n", ["+2: push a\n+3: pop a"]],
  ["/// OUTPUT WITHOUT\npush[..]{{\\n}}pop", "push a\r\npop a", ["+1: push a\n+2: pop a"]],
  ["/// OUTPUT WITHOUT\npush[..]{{\\n}}pop", "push a\nnop\npop a\n", []],
  ["/// OUTPUT WITHOUT\n{{a\\s[^\\n]|\\\\n}}", "a\nb\n", []],
  ["/// OUTPUT WITHOUT\na.c", "abc", []],
  ["/// OUTPUT WITHOUT\n[..]", "", []],
  ["/// OUTPUT WITHOUT EXACTLY\n{{^ret}}", "  ret\nret", ["+2: ret"]],
  ["/// OUTPUT WITHOUT\na{{\\n}}", "a\nb", ["+1: a"]],
  ["/// OUTPUT WITHOUT\na{{\\n}}b", "a\r\nb", ["+1: a\n+2: b"]],
  ["/// OUTPUT IF node >=1\na\n/// OUTPUT\nb", "c", ["-a\n+c"]],
  ["/// OUTPUT WITHOUT EXACTLY\n a", "a\nb a", ["+2: b a"]],
  ["/// OUTPUT WITHOUT\nb\n/// OUTPUT\na\n/// OUTPUT WITHOUT\nc", "c", ["-a\n+c", "+1: c"]],
  ["/// OUTPUT\na\n/// OUTPUT IF node >=1\nb", "b", []],
  ["/// OUTPUT\na\n/// OUTPUT WITHOUT IF node >=1\nb", "c", ["-a\n+c"]],
  ["/// OUTPUT IF node >=1\na\n/// OUTPUT WITHOUT\na", "a", ["+1: a"]],
  ['/// REPLACE /(a)b/i "$1"\n/// OUTPUT WITHOUT\nb', "ab Ab", []],
  ['/// REPLACE /a/ "b" IF node <1\n/// OUTPUT\na', "a", []],
])("%j against %j shows %j", (lines, stdout, diffs) => {
  expect(findingsOf(lines, { stdout }).map(({ diff }) => diff)).toEqual(diffs);
});

const UB = "a.c:1:2: runtime error: shift";

test.each([
  ["", UB, {}, "runtime-crash"],
  ["", `text\x1b[1ma.c:1:2:\x1b[31m runtime error: shift`, {}, "runtime-crash"],
  ["", "==1==ERROR: AddressSanitizer: heap-use-after-free", {}, "runtime-crash"],
  ["", "WARNING: ThreadSanitizer: data race (pid=1)", {}, "runtime-crash"],
  ["", "runtime error: only words", {}, ""],
  ["", UB, { isCommand: false }, ""],
  ["/// EXIT 0", UB, {}, "runtime-crash"],
  ["/// EXIT 70", UB, { status: 70, ending: { kind: "exit" } }, ""],
  [`/// STDERR\n${UB}`, UB, {}, ""],
  ["/// STDERR\nother", UB, {}, "stderr-mismatch"],
  ["/// STDERR", UB, {}, "stderr-mismatch"],
  ["/// STDERR LIKE\nhello\n...", `hello\n${UB}`, {}, "runtime-crash"],
  ["/// STDERR LIKE\n[..]", UB, {}, "runtime-crash"],
  ["/// STDERR LIKE\n[..]shift\n...", `${UB}\nb.c:3:4: runtime error: null`, {}, "runtime-crash"],
  ["/// STDERR LIKE\n[..]shift\n...", `${UB}\n${UB}\nSUMMARY: UndefinedBehaviorSanitizer: a.c`, {}, ""],
  ["/// STDERR LIKE\n...\nSUMMARY: [..]", `${UB}\nSUMMARY: UndefinedBehaviorSanitizer: a.c`, {}, ""],
  ["/// STDERR LIKE\n[..]shift\n...", `${UB}\nplain words`, {}, ""],
  ["/// STDERR LIKE\nSUMMARY: [..]", "SUMMARY: AddressSanitizer: a.c", {}, ""],
  ["/// STDERR LIKE\n[..]shift\n...", `SUMMARY: AddressSanitizer: a.c\n${UB}`, {}, "stderr-mismatch"],
  ["/// STDERR LIKE\n...\n[..]shift", `SUMMARY: AddressSanitizer: a.c\n${UB}`, {}, "runtime-crash"],
  [`/// STDERR WITHOUT\nother\n/// STDERR\n${UB}`, UB, {}, ""],
  ["/// STDERR\nc.c:1:2: runtime error: {{(}}", "c.c:1:2: runtime error: {{(}}", {}, ""],
  ["/// STDERR WITHOUT\nother", UB, {}, "runtime-crash"],
  ["/// OUTPUT\nother", UB, {}, "output-mismatch runtime-crash"],
  ['/// REPLACE /.*/ ""\n/// STDERR', UB, {}, "runtime-crash"],
  ['/// REPLACE /\\d/ "N"\n/// STDERR\na.c:N:N: runtime error: shift', UB, {}, ""],
])("with %j, a command that prints %j and %j has: %s", (lines, stderr, more, expected) => {
  const findings = findingsOf(lines, { isCommand: true, stderr, ...more });
  expect(findings.map(({ kind }) => kind).join(" ")).toBe(expected);
});

test("a pattern that is given up fails its case", () => {
  vi.spyOn(vm.Script.prototype, "runInContext").mockImplementation(() => {
    throw new Error("Script execution timed out");
  });
  for (const manner of ["LIKE", "WITHOUT"])
    expect(findingsOf(`/// OUTPUT ${manner}\n{{a+}}`, { stdout: "b" })).toMatchObject([
      { kind: "output-mismatch", message: expect.stringContaining("took too long") },
    ]);
  const [testCase] = parseText('/// PASS\n/// REPLACE /a+/ ""\n').cases;
  expect(withRewrittenTexts(testCase, { emitted: [], run: CLEAN }).failure.kind).toBe("timeout");
});

test("texts with thousands of changed lines are shown whole", () => {
  const [{ diff }] = findingsOf("/// OUTPUT\na\nb", { stdout: `a\n${"c\n".repeat(2001)}` });
  expect(diff).toBe(`-a\n-b\n+a${"\n+c".repeat(2001)}`);
});

test.each([
  ["/// OUTPUT LIKE\n{{\\k<r>}}\n{{(?<r>.)}}", "No group is named r"],
  ["/// OUTPUT WITHOUT\n{{(?<r>.)}}\n{{\\k<r>}}", "No group is named r"],
  ["/// OUTPUT WITHOUT\n", "at least one pattern"],
  ["/// OUTPUT WITHOUT\n...", "three dots"],
  ["/// OUTPUT FROM", "FROM needs a path"],
  ["/// OUTPUT FROM a FROM b", "only one FROM"],
  ["/// OUTPUT FROM a\n1\n2", "in place of the lines"],
  ["/// FILE a.ts FROM a\nlet b;", "in place of the lines"],
  ["/// OUTPUT FROM a\n/// OUTPUT", "already has an OUTPUT"],
  ["/// INPUT WITHOUT", "Stray"],
  ["/// REPLACE /a/", "REPLACE needs"],
  ['/// REPLACE "a"', "REPLACE needs"],
  ['/// REPLACE /(/ ""', "not valid"],
  ["/// TIMEOUT 0", "TIMEOUT needs"],
  ["/// TIMEOUT 5s", "TIMEOUT needs"],
  ["/// REQUIRES platform linux, windows", '"windows" is no platform'],
  ["/// REQUIRES platform", "is no platform"],
])("%j is a suite error", (lines, message) => {
  expect(parseText(`/// PASS\n${lines}\n`).errors).toMatchObject([{ message: expect.stringContaining(message) }]);
});
