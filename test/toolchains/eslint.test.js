// ESLint's RuleTester is the oracle: each test is given to it as it is, and to failhere as a case.
import { createRequire } from "node:module";
import { RuleTester } from "eslint";
import { expect, test } from "vitest";
import { checkFixtures } from "../fixture-folders.js";
import { outcomes, project, SWEEP } from "../helpers.js";

const CONFIG = {
  compilers: {
    js: { extension: ".js", module: "failhere/eslint" },
    ts: { extension: ".ts", module: "failhere/eslint" },
  },
};

/** It forbids `var`, with a fix, and `==`, with two suggestions. */
const RULE = `module.exports = {
  meta: {
    fixable: "code", hasSuggestions: true,
    schema: [{ type: "object", properties: { keyword: { enum: ["let", "const"] } }, additionalProperties: false }],
    messages: { noVar: "Use {{keyword}}.", loose: "It is loose.", same: "Use ===.", other: "Use !==." },
  },
  create: ({ report, sourceCode, options: [{ keyword = "let" } = {}] }) => ({
    "VariableDeclaration[kind=var]"(node) {
      report({ node, messageId: "noVar", data: { keyword }, fix: (fixer) => fixer.replaceText(node, keyword + sourceCode.getText(node).slice(3)) });
    },
    "BinaryExpression[operator='==']"(node) {
      const to = (text) => (fixer) => fixer.replaceText(sourceCode.getTokenAfter(node.left), text);
      report({ node, messageId: "loose", suggest: [{ messageId: "same", fix: to("===") }, { messageId: "other", fix: to("!==") }] });
    },
  }),
};`;

const FAULTS = [
  ["none", "", ""],
  ["it underlines all of the file", 'node, messageId: "noVar"', 'node: sourceCode.ast, messageId: "noVar"'],
  ["it ends too early", 'node, messageId: "loose"', 'node: node.left, messageId: "loose"'],
  ["it has another id", 'messageId: "loose"', 'messageId: "same"'],
  ["it leaves a placeholder", "data: { keyword }, ", ""],
  ["it ignores its option", "node, keyword + ", 'node, "let" + '],
  ["its fix does not parse", ".slice(3)", ".slice(4)"],
  ["it has lost its fix", "fix: (fixer) => fixer.replaceText(node,", "fix: (fixer) => null && fixer.replaceText(node,"],
  ["it has gained a fix", "suggest: [", 'fix: to("==="), suggest: ['],
  ["it has lost a suggestion", ', { messageId: "other", fix: to("!==") }', ""],
  ["it has gained a suggestion", '"!==") }]', '"!==") }, { messageId: "loose", fix: to("<") }]'],
  ["a suggestion is wrong", 'to("!==")', 'to("!=")'],
  [
    "it reports too much",
    '[kind=var]"(node) {',
    '"(node) { if (node.kind !== "var") return report({ node, messageId: "noVar", data: { keyword } });',
  ],
  ["it changes the tree", "const to =", "node.isSeen = true; const to ="],
  ["it crashes", "const to =", "node.missing.name; const to ="],
];

const noVar = (column, endColumn, line = 1) => ({ messageId: "noVar", line, column, endLine: line, endColumn });
const TESTS = [
  { code: "let a = 1 === 2;\n", errors: [] },
  { code: 'f("é😀");\nvar a = 1;\n', output: 'f("é😀");\nlet a = 1;\n', errors: [noVar(1, 11, 2)] },
  { code: "var a = 1;\n", options: [{ keyword: "const" }], output: "const a = 1;\n", errors: [noVar(1, 11)] },
  { code: "var a;var b;\n", output: "let a;var b;\n", errors: [noVar(1, 7), noVar(7, 13)] },
  {
    code: "f(a == b);\n",
    output: null,
    errors: [
      {
        messageId: "loose",
        line: 1,
        column: 3,
        endLine: 1,
        endColumn: 9,
        suggestions: [
          { messageId: "same", output: "f(a === b);\n" },
          { messageId: "other", output: "f(a !== b);\n" },
        ],
      },
    ],
  },
];

function caseOf({ code, options, output, errors }) {
  const lines = code.split("\n");
  const insert = (line, column, text) => {
    lines[line - 1] = lines[line - 1].slice(0, column - 1) + text + lines[line - 1].slice(column - 1);
  };
  for (const { messageId, line, column, endLine, endColumn } of errors.toReversed()) {
    insert(endLine, endColumn, "/* /// TO HERE */");
    insert(line, column, `/* /// FAIL HERE ${messageId} */`);
  }
  return [
    errors.length > 0 ? "/// FAIL\n" : "/// PASS\n",
    options ? `/// OPTIONS ${JSON.stringify(options, null, 1).replaceAll("\n", "")}\n` : "",
    lines.join("\n"),
    output ? `/// FIXED\n${output}` : "/// NOFIX\n",
    ...errors.flatMap(({ suggestions = [] }) =>
      suggestions.map((each) => `/// SUGGESTION ${each.messageId}\n${each.output}`),
    ),
  ].join("");
}

function passesRuleTester(rule, { errors, ...given }) {
  RuleTester.describe = RuleTester.it = (_title, body) => body();
  try {
    new RuleTester().run(
      "rule",
      rule,
      errors.length > 0 ? { valid: [], invalid: [{ ...given, errors }] } : { valid: [given], invalid: [] },
    );
    return true;
  } catch {
    return false;
  }
}

test("each test of a right or a broken rule has the verdict that RuleTester gives", SWEEP, async () => {
  const rules = FAULTS.map(([, old, text]) => RULE.replace(old, text));
  const files = rules.flatMap((rule, index) => [
    [`${index + 10}.cjs`, rule],
    [`${index + 10}.testsuite`, `/// COMPILER js\n/// OPTIONS ./${index + 10}.cjs\n${TESTS.map(caseOf).join("")}`],
  ]);
  const { report, at } = project({ "failhere.json": CONFIG, ...Object.fromEntries(files) }, { packages: ["eslint"] });
  const ours = outcomes(await report("--strict")).map((outcome) => outcome === "passed");
  for (const [index, [fault]] of FAULTS.entries()) {
    const theirs = TESTS.map((each) => passesRuleTester(createRequire(import.meta.url)(at(`${index + 10}.cjs`)), each));
    expect([fault, ours.splice(0, TESTS.length)]).toEqual([fault, theirs]);
    expect([fault, theirs.includes(false)]).toEqual([fault, fault !== "none"]);
  }
});

test("a typed rule in TypeScript has a program of its own for each case, and is measured", SWEEP, async () => {
  const rule = `export default {
  meta: { messages: { floating: "It floats." } },
  create: ({ report, sourceCode: { parserServices } }: any) => ({
    ExpressionStatement(node: any) {
      if (parserServices.getTypeAtLocation(node.expression).getProperty("then")) report({ node, messageId: "floating" });
    },
  }),
};`;
  const { report } = project(
    {
      "failhere.json": CONFIG,
      "tsconfig.json": { compilerOptions: { strict: true, lib: ["es2020"], types: [] } },
      "rules/floating.ts": rule,
      "rules/breaks.ts": `export default { meta: { fixable: "code" }, create: ({ report }: any) => ({
  Literal: (node: any) => report({ node, message: "No.", fix: (fixer: any) => fixer.replaceText(node, "(((") }) }) };`,
      "b.testsuite": "/// COMPILER ts\n/// OPTIONS ./rules/breaks.ts\n/// FAIL\n1;\n",
      "later.ts": "export async function later() {}",
      "a.testsuite": `/// COMPILER ts\n/// OPTIONS ./rules/floating.ts
/// FAIL\ndeclare const a: Promise<1>;\n/* /// FAIL HERE floating */ a; /* /// TO HERE */\n/// PASS\ndeclare const a: 1;\na;\n/// PASS\na;
/// FAIL\nimport { later } from "./later.js";\n/* /// FAIL HERE */ later();\n/// FAIL\nlet a = ; /// FAIL HERE syntax\n`,
    },
    { packages: ["eslint", "@typescript-eslint/parser", "@typescript/typescript6"] },
  );
  const { cases, coverage, errors } = await report("--coverage", "--timeout", "120");
  expect(cases.pop().problems[0].message).toContain("parsing error occurred in autofix");
  expect([errors, cases.flatMap(({ problems }) => problems), cases.length]).toEqual([[], [], 5]);
  expect(coverage.files.find(({ file }) => file === "rules/floating.ts").functions).toEqual({ covered: 2, total: 2 });
});

test("what is missing or wrong is a suite error that names it", SWEEP, async () => {
  const settings = [
    ["js", "./gone.js", "no file ./gone.js"],
    ["js", "eslint-plugin-gone some-rule", "package eslint-plugin-gone"],
    ["js", "no-vra", "Did you mean no-var?"],
    ["js", './rule.cjs [{"keyword": "var"}]', "allowed values"],
    ["js", "./rule.cjs [{keyword}]", "not valid JSON"],
    ["ts", "./rule.cjs", "package @typescript-eslint/parser"],
  ];
  const suite = settings
    .map(([compiler, options]) => `/// FAIL\n/// COMPILER ${compiler}\n/// OPTIONS ${options}\nvar a;\n`)
    .join("");
  const files = { "failhere.json": CONFIG, "rule.cjs": RULE, "a.testsuite": suite };
  const { errors, status } = await project(files, { packages: ["eslint"] }).report();
  expect([status, ...errors.map(({ message }) => message)]).toEqual([
    3,
    ...settings.map(([, , text]) => expect.stringContaining(text)),
  ]);
  expect(await project(files).check()).toMatchObject({ status: 3, stdout: expect.stringContaining("package eslint,") });
});

test("RuleTester judges the rule, the fixes go on to the end, and a parse error must be named", async () => {
  const [{ titled }] = await checkFixtures("eslint");
  const causes = {
    "no-data": "unsubstituted placeholder",
    "broken-fix": "parsing error occurred in autofix",
    "broken-suggestion": "parsing error occurred in suggestion",
    "idle-suggestion": "should differ",
    "twin-suggestions": "should be unique",
    "reads-start": "instead of node.start",
    "changes-options": "not extensible",
    "changes-tree": "should not modify AST",
    "empty-schema": "is a no-op",
    "never-settles": "after 100 passes",
    circles: "After pass 3 of the fixes, the code is as it was before",
    "breaks-later": "After pass 2 of the fixes, the code does not parse",
    "crashes-later": "After pass 2 of the fixes, the rule crashes",
  };
  for (const [title, cause] of Object.entries(causes)) expect(titled(title).problems[0].message).toContain(cause);
});
