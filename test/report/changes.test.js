// Which edits are one change.
import { expect, test } from "vitest";
import { changeText } from "../../src/report/changes/alike-failures.ts";
import { diffEdits } from "../../src/report/changes/diff-edits.ts";
import { commonForm, tokenEdits } from "../../src/report/changes/token-edits.ts";
import { paintDiff } from "../../src/report/frame.ts";
import { PLAIN } from "../../src/report/palette.ts";
import { Source } from "../../src/support/source.ts";
import { codeEdits } from "../../src/tools/review/code-edits.ts";

const keysOf = (edits) => [...new Set(edits.map(({ key }) => key))];
const inBlock = (edit) => tokenEdits(...edit.split(" ⇒ "));
const inCode = (edit) => {
  const [before, after] = edit.replaceAll(/<(.*?)>/g, "/* /// FAIL HERE $1 */").split(" ⇒ ");
  return codeEdits(new Source(`${before}\n`), new Map([[1, [after]]]));
};

test.each([
  [inBlock, "var _tmp1 = 1; ⇒ var _t1 = 1;", "f(_tmp22, _tmp) ⇒ f(_t22, _t)"],
  [inBlock, "oldName ⇒ newName", "oldValue.x ⇒ newValue.x"],
  [inBlock, "a + b ⇒ b + a", "f(left + right) ⇒ f(right + left)"],
  [inBlock, "let a; ⇒ let a = void 0;", "let other; ⇒ let other = void 0;"],
  [inBlock, "use(a); ⇒ use(a, a);", "use(b); ⇒ use(b, b);"],
  [inCode, "f(<TS2322> a) ⇒ f(<TS2540> a)", "<TS2322> b.c = 1; ⇒ <TS2540> b.c = 1;"],
  [inCode, "<TS1> f(a) ⇒ f(<TS1> a)", "x = <TS2> Math.abs(y); ⇒ x = Math.abs(<TS2> y);"],
])("%#: these are one change", (editsOf, one, other) => {
  expect(keysOf(editsOf(one))).toHaveLength(1);
  expect(keysOf(editsOf(other))).toEqual(keysOf(editsOf(one)));
});

test.each([
  [inBlock, "a >= b ⇒ a > b", "a <= b ⇒ a < b"],
  [inBlock, "x = 1 ⇒ x = 2", "x = 3 ⇒ x = 4"],
  [inBlock, "x = t1 ⇒ x = t2", "x = 1 ⇒ x = 2"],
  [inBlock, "x = 1.5 ⇒ x = 1.6", "x = 2.5 ⇒ x = 2.6"],
  [inBlock, "x = 15 ⇒ x = 16", "x = 25 ⇒ x = 26"],
  [inBlock, "a + b ⇒ b + a", "a - b ⇒ b - a"],
  [inBlock, "a + b ⇒ a + a", "a + b ⇒ a + c"],
  [inBlock, "name ⇒ _name", "name ⇒ name_"],
  [inBlock, "- -a ⇒ --a", "f( a) ⇒ f(a)"],
  [inCode, "f(<TS1> a) ⇒ f(<TS2> a)", "f(<TS1> a) ⇒ f(<TS3> a)"],
  [inCode, "<TS1> f(a, b) ⇒ f(<TS1> a, b)", "<TS1> f(a, b) ⇒ f(a, <TS1> b)"],
  [inCode, "<TS1> f(a) ⇒ f(a)", "f(a) ⇒ <TS1> f(a)"],
])("%#: these are different changes", (editsOf, one, other) => {
  expect(keysOf(editsOf(one)).filter((key) => keysOf(editsOf(other)).includes(key))).toEqual([]);
});

test("a bug beside a renaming is a change of its own", () => {
  const [renaming] = keysOf(inBlock("_tmp ⇒ _t"));
  for (const edit of ["_tmp>=1 ⇒ _t>1", "_tmp = f(a) ⇒ _t = f()", "_tmp1 = _tmp2 ⇒ _t1 = _t1", "_tmp ⇒ _t;"])
    expect(
      keysOf(inBlock(edit)).filter((key) => key !== renaming),
      edit,
    ).not.toEqual([]);
  expect(keysOf(inCode("<TS1> f(a) ⇒ f(<TS2> a)"))).toHaveLength(2);
});

test("a change is named by what its edits have in common", () => {
  expect(commonForm([...inBlock("_tmp1 ⇒ _t1"), ...inBlock("_tmp2 ⇒ _t2")])).toEqual({ before: "_tmp", after: "_t" });
  expect(commonForm(inCode("<TS2322> a ⇒ <TS2540> a"))).toEqual({ before: "TS2322", after: "TS2540" });
});

test("each line that a diff adds or takes away has an edit, even an empty one", () => {
  for (const diff of [" a\n+\n b", "-\n a", "-a\n+a ", "-a\n+a\n+a", "-a\n-b\n+b\n+a"])
    expect(diffEdits(diff), diff).not.toEqual([]);
  expect(diffEdits(" far\n one\n two\n-a\n+b\n three")[0].example()).toBe(" one\n two\n-a\n+b\n three");
});

test("an edit is shown, however far it lies in a long line or a long hunk", () => {
  const long = "f(1);".repeat(200);
  const inLines = `-${long}_tmp;${long}a >= b;${long}\n+${long}_t;${long}a > b;${long}`;
  expect(paintDiff(inLines, PLAIN)).toMatch(/^- ….*_tmp;.*\n\+ ….*_t;/);
  const rows = (sign, name) => `${sign}use(${name}, 1, 2, 3);\n`.repeat(40);
  const inHunk = `${rows("-", "_tmp")}-a >= b;\n${rows("-", "_tmp")}${rows("+", "_t")}+a > b;\n${rows("+", "_t")}+end`;
  for (const diff of [inLines, inHunk]) {
    const { example } = diffEdits(diff).find(({ before }) => before === ">=");
    expect(paintDiff(example(), PLAIN)).toMatch(/^- .{0,30}a >= b;.{0,30}\n\+ .{0,30}a > b;.{0,30}$/m);
  }
});

test("a change spells out the characters that cannot be seen", () => {
  expect(changeText({ before: " ", after: "\u00a0" })).toBe('" "  →  \\u00a0');
  expect(changeText({ before: "ab", after: "a\u200bb" })).toBe("ab  →  a\\u200bb");
});
