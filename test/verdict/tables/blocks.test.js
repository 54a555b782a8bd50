import { expect, test } from "vitest";
import { judgeExpectations } from "../../../src/expectations/judge-expectations.ts";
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
