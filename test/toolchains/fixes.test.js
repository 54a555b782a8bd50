import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { outcomes, project, ROOT, SWEEP, TS59 } from "../helpers.js";

const LINTER = fs.readFileSync(path.join(ROOT, "test/fixtures/external/lint.mjs"));
const linted = (suite) =>
  project({
    "failhere.json": { compilers: { lint: { extension: ".txt", module: "./lint.mjs" } } },
    "lint.mjs": LINTER,
    "a.testsuite": `/// COMPILER lint\n/// GLOBAL\nfor all\n${suite}`,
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

test("TypeScript offers no fixes, so NOFIX is a suite error there", async () => {
  const { errors } = await project({ "a.testsuite": "/// FAIL\ngone;\n/// NOFIX\n" }).report();
  expect(errors).toMatchObject([{ line: 3 }]);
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
