import { expect, test } from "vitest";
import { kinds, outcomes, project, SWEEP, TS59 } from "../helpers.js";

/** Each word that it knows is an error, with the fix or the suggestions that the table gives. */
const LINTER = `import { createRequire } from "node:module";
const to = (text, more = 0) => (offset, length) => [{ offset, length: length + more, text }];
const FIXES = {
  colour: to("color"), wide: to("W", 3), typo: to("unknown"), bomb: to("explode"), same: to("same"), far: to("", 999),
  twice: (offset, length) => [{ offset, length, text: "a" }, { offset: offset + 1, length: 1, text: "b" }],
  top: () => [{ offset: 0, length: 0, text: "first\\n" }],
  shared: () => [{ offset: 0, length: 2, text: "" }],
};
export function compile({ files }) {
  const diagnostics = files.flatMap(({ name: file, text }) => {
    if (text.includes("explode")) throw new Error("It is too much.");
    if (text.includes("slip")) null.slip;
    if (text.includes("load")) createRequire(import.meta.url)("./gone.cjs");
    if (text.includes("assertion")) throw new Error("Debug Failure. Expected an identifier.");
    return [...text.matchAll(/colour|wide|typo|bomb|same|far|twice|top|shared|grey|unknown/g)].map(({ 0: word, index: offset }) => ({
      file, offset, length: word.length, severity: "error", code: word === "unknown" ? "name" : "word", message: word,
      fix: FIXES[word]?.(offset, word.length),
      suggestions: word === "grey" ? ["gray", "ash"].map((id) => ({ id, fix: to(id)(offset, 4) })) : undefined,
    }));
  });
  return { diagnostics };
}`;
const linted = (suite) =>
  project({
    "failhere.json": { compilers: { lint: { extension: ".txt", module: "./lint.mjs" } } },
    "lint.mjs": LINTER,
    "a.testsuite": `/// COMPILER lint\n/// GLOBAL\nfor all\n${suite}`,
  });
const suiteOf = (cases) => cases.map(([text]) => `/// FAIL\n${text}\n`).join("");

test("FIXED, SUGGESTION, NOFIX and FAIL THROWN hold only for what they say", async () => {
  const cases = [
    ["  a /* /// FAIL HERE */ colour /* /// TO HERE */ b\n/// FIXED\na color b"],
    ["colourcolour\n/// FIXED\ncolorcolor"],
    ["wide colour colour\n/// FIXED\nWlour color"],
    ["top\n/// FIXED\nfirst\ntop"],
    ["colour\n/// FIXED\nhue", "fix-mismatch"],
    ["grey\n/// FIXED\ngrey", "missing-fix"],
    ["typo\n/// FIXED\nunknown", "broken-fix"],
    ["bomb\n/// FIXED\nexplode", "broken-fix"],
    ["same\n/// FIXED\nsame", "broken-fix"],
    ["shared\n/// FIXED\nshared", "broken-fix"],
    ["far", "compiler-crash"],
    ["twice", "compiler-crash"],
    ["/// FILE b.txt\ncolour\n/// FIXED\ncolor"],
    ["colour\n/// FILE b.txt\na colour\n/// FIXED b.txt\na color"],
    ["colour\n/// FILE b.txt\na\n/// FIXED b.txt\na", "missing-fix"],
    ["colour\n/// NOFIX", "unexpected-fix"],
    ["grey\n/// NOFIX\n/// SUGGESTION gray\ngray\n/// SUGGESTION ash\nash"],
    ["grey grey\n/// SUGGESTION ash\nash grey\n/// SUGGESTION ash\ngrey ash"],
    ["grey\n/// SUGGESTION ash\nash\n/// SUGGESTION gray\ngray", "missing-fix"],
    ["grey\n/// SUGGESTION gray\nash", "fix-mismatch"],
    ['explode\n/// FAIL THROWN "too much"'],
    ["explode\n/// FAIL THROWN /^It is/"],
    ['explode\n/// FAIL THROWN "Error"', "compiler-crash"],
    ['/* /// FAIL HERE */ explode\n/// FAIL THROWN "too much"', "unmatched-marker"],
    ['colour\n/// FAIL THROWN "colour"', "unmatched-marker", "unmarked-diagnostic"],
    ['fine\n/// FAIL THROWN "too much"', "missing-diagnostic", "unmatched-marker"],
    ['slip\n/// FAIL THROWN "slip"', "compiler-crash"],
    ['slip\n/// FAIL THROWN "TypeError: Cannot read"'],
    ['load\n/// FAIL THROWN "lint"', "compiler-crash"],
    ['load\n/// FAIL THROWN "Cannot find module"'],
    ['assertion\n/// FAIL THROWN "an identifier"', "compiler-crash"],
    ["assertion\n/// FAIL THROWN /^Debug Failure/"],
  ];
  const report = await linted(suiteOf(cases)).report();
  expect(report.cases.map((result, index) => [cases[index][0], ...kinds(result)])).toEqual(cases);
});

test("--strict wants each stated, --update fills a block, and --pin adds those that are missing", async () => {
  const marked = (word) => `/// FAIL\n  /* /// FAIL HERE */ ${word}\n`;
  const { report, read } = linted(
    `${marked("colour")}\n${marked("grey")}  /// SUGGESTION ash\n${marked("colour")}  /// FIXED\n`,
  );
  expect(outcomes(await report("--strict", "--update"))).toEqual(["failed", "failed", "passed"]);
  expect((await report("--strict", "--pin")).status).toBe(0);
  const fixed = `${marked("colour")}  /// FIXED\n  color\n`;
  expect(read("a.testsuite").split("for all\n")[1]).toBe(
    `${fixed}\n${marked("grey")}  /// SUGGESTION gray\n  gray\n  /// SUGGESTION ash\n  ash\n${fixed}`,
  );
});

test("TypeScript offers no fixes, so NOFIX is a suite error there, and FIXED behind code is prose", async () => {
  const { errors, cases } = await project({
    "a.testsuite": "/// FAIL\ngone;\n/// NOFIX\n",
    "b.testsuite": "/// PASS\n1; /// FIXED\n// FIXED later\n",
  }).report("--strict");
  expect([errors, cases]).toMatchObject([[{ line: 3 }], [{ outcome: "passed" }]]);
});

test.for(["inline", "beside"])("a module's source map, %s, takes a stack trace back to the suite", async (place) => {
  const module = `export function compile({ files: [{ name, text }] }) {
    const map = JSON.stringify({ version: 3, sources: [name], names: [], mappings: ";AAAA;AACA" });
    const comment = ${place === "inline"} ? "//# sourceMappingURL=data:application/json;base64," + btoa(map) : "";
    const outputs = [{ name: "m.mjs", text: "// made\\n" + text + comment }, { name: "m.mjs.map", text: map }];
    return { diagnostics: [], entry: "m.mjs", outputs: outputs.slice(0, comment ? 1 : 2) };
  }`;
  const { cases } = await project({
    "failhere.json": { compilers: { js: { extension: ".x", module: "./m.mjs" } } },
    "m.mjs": module,
    "a.testsuite": '/// COMPILER js\n/// PASS\n  1;\n  throw new Error("here");\n',
  }).report();
  expect(cases[0].problems).toMatchObject([{ line: 4, column: 3, detail: "Error: here\n    at a.testsuite:4:3" }]);
});

test(
  "a transformer's own error is expected only from the case's code, beside the checker's errors",
  SWEEP,
  async () => {
    const transformer = `exports.default = (_, __, { ts, addDiagnostic }) => (context) => function visit(node) {
    const name = ts.isCallExpression(node) && node.expression.getText();
    if (name === "refuse") throw new Error("It is refused.");
    if (name === "leave") process.exit(1);
    const { pos, end } = name === "blame" ? node.arguments[0] : {};
    if (pos) addDiagnostic({ file: node.getSourceFile(), start: pos, length: end - pos, category: 1, code: 9, messageText: "No." });
    return ts.visitEachChild(node, visit, context);
  };`;
    const thrown = '/// FAIL THROWN "refused"\n';
    const { report, read } = project({
      "t.cjs": transformer,
      "a.testsuite": `/// TRANSFORMER ./t.cjs\n/// GLOBAL\ndeclare const refuse: any, leave: any, blame: any;
/// FAIL\nrefuse();\n${thrown}/// FAIL\nrefuse(typo);\n${thrown}/// FAIL\nrefuse(/* /// FAIL HERE */ typo);\n${thrown}/// FAIL\nleave();\n${thrown}
/// FAIL\n/* /// FAIL HERE */ blame(1);\n/// GLOBAL\nrefuse();\n/// FAIL\n${thrown}`,
    });
    expect(outcomes(await report("--typescript", TS59, "--update"))).toEqual([
      "passed",
      "misplaced",
      "passed",
      "failed",
      "passed",
      "failed",
    ]);
    expect(read("a.testsuite")).toContain("/// FAIL HERE\nblame(1);");
  },
);
