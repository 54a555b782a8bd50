// The built-in `assert`, in each of its three forms, against what the language says of the condition.
import vm from "node:vm";
import { expect, test } from "vitest";
import { furnish } from "../../src/runtime/context/realm-kit.ts";
import { withAssert, withExplainedAssert } from "../../src/runtime/plans/assert.ts";
import { COMPARED } from "../../src/runtime/plans/compared.ts";

const moduleOf = (text, usesAssert = true) => ({ text, usesAssert, format: "commonjs" });
const FORMS = {
  saved: (text) => withAssert(moduleOf(text)),
  process: (text) => withExplainedAssert(moduleOf(text)),
  context: (text) => `const assert = (${furnish})((_trap, _target, text) => text, []).newAssert(); ${text}`,
};

function thrownBy(code) {
  try {
    vm.runInNewContext(code);
  } catch (error) {
    return error;
  }
}

const OPERANDS = ['"1", 1', "1, 1", "1, 2", "2, 1", "NaN, NaN"].map((pair) => pair.split(", "));
const CONDITIONS = [
  ...["===", "!==", "==", "!=", "<", "<=", ">", ">=", "-", "&&"].flatMap((sign) =>
    OPERANDS.map((pair) => pair.join(` ${sign} `)),
  ),
  ...["0", '""', "null", "[]", "(1) < (0)", "(1 < 0)", "(0, 1 < 2)", "1 /* < */ < 0", "0 /* < */ < 1", "2 > 1 > 1"],
];

test.each(Object.keys(FORMS))("in its %s form, it throws just when the condition is false", (form) => {
  const messages = CONDITIONS.map((condition) => [condition, thrownBy(FORMS[form](`assert(${condition});`))?.message]);
  const wanted = CONDITIONS.map((text) => [text, vm.runInThisContext(text) ? undefined : "Assertion failed"]);
  expect(messages).toEqual(wanted);
  for (const condition of ["false", "1 > 2"])
    expect(thrownBy(FORMS[form](`assert(${condition}, "why");`)).message).toBe("why");
});

test.each([
  ["let n = 0; assert(++n === ++n);", [1, "===", 2]],
  ["assert(true); assert(); ", undefined],
  ["const other = 1; assert (other\n>= 2);", [1, ">=", 2]],
  ["const check = (a) => a; check(1 === 2); assert(3 < 3);", [3, "<", 3]],
  ["((assert) => assert(1 === 2))(() => {}); assert(1 === 2);", undefined],
  ["function $sert0() {} assert(1 === 2);", undefined],
])("the error of %j has the values %j", (code, values) => {
  const error = thrownBy(FORMS.process(code));
  expect([error.message, error[Symbol.for(COMPARED)]]).toEqual(["Assertion failed", values]);
});

test("no character moves, and code that has no use for it or cannot be parsed is left as it is", () => {
  const code = "assert(1 !== 2); marker;";
  expect(FORMS.process(code).indexOf("marker")).toBe(code.indexOf("marker"));
  expect([withAssert(moduleOf(code, false)), withExplainedAssert(moduleOf(code, false))]).toEqual([code, code]);
  expect(FORMS.process("assert(1 === (")).toBe(FORMS.saved("assert(1 === ("));
});
