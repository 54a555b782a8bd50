import { parse } from "acorn";
import { expect, test } from "vitest";
import { whySyntaxNeedsProcess } from "../../src/runtime/context/process-rule.ts";

test.each([
  ["globalThis.a", "uses `globalThis`"],
  ["const { stack } = error", "uses `stack`"],
  ['error["stack"]', "uses `stack`"],
  ["Array.prototype.first = 1", "uses `Array.prototype`"],
  ["console.table([])", "uses `console`"],
  ["\\u0065val('1')", "uses `eval`"],
  ["// globalThis\nconsole.log('eval and a stack')", undefined],
  ["Object.prototype.toString.call(1)", undefined],
])("%s: %s", (code, reason) => {
  expect(whySyntaxNeedsProcess(code, parse(code, { ecmaVersion: "latest" }))).toBe(reason);
});
