import { expect, test } from "vitest";
import { finished } from "../../../src/tools/import/markers.ts";
import { Observation } from "../../../src/tools/import/observation.ts";

test("a case that takes more than half of the limit gets a TIMEOUT", () => {
  const text = '/// PASS "quick"\n1;\n/// PASS "slow"\n2;\n/// PASS "slower"\n3;\n';
  const draft = {
    text,
    heads: [...text.matchAll(/^\/\/\/ PASS/gm)].map(({ index }) => index),
    occurrences: [],
    repeats: [],
  };
  const results = [4000, 8000, 13_000].map((durationMs, index) => ({
    line: index * 2 + 1,
    durationMs,
    diagnostics: [],
    problems: [],
  }));
  expect(finished(draft, new Observation(draft, results, "a.testsuite"), undefined, 10)).toBe(
    '/// PASS "quick"\n1;\n/// PASS "slow"\n/// TIMEOUT 60\n2;\n/// PASS "slower"\n/// TIMEOUT 120\n3;\n',
  );
});
