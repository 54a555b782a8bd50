import { expect, test } from "vitest";
import { parseSuite } from "../../dist/index.js";
import { kinds, onEach, outcomes, project, SWEEP, TS59, TS60 } from "../helpers.js";

/** A compiler of JavaScript. `edits` are what it gets wrong, and `!word` is an error to it. */
const compiler = (word, edits) => `export function compile({ files: [{ name, text }] }) {
  if (text.includes("crash ${word}")) throw new Error("It broke.");
  const offset = text.indexOf("!${word}");
  const diagnostics = offset < 0 ? [] : [{ file: name, offset, severity: "error", code: "E1", message: "Not ${word}." }];
  return { diagnostics, entry: "m.mjs", outputs: [{ name: "m.mjs", text: text${edits} }] };
}`;
const two = (suite) =>
  project({
    "failhere.json": {
      compilers: {
        plain: { extension: ".js", module: "./plain.mjs" },
        tight: { extension: ".js", module: "./tight.mjs" },
      },
    },
    "plain.mjs": compiler("plain", ""),
    "tight.mjs": compiler("tight", '.replaceAll("- -", "--")'),
    "a.testsuite": `/// COMPILER plain, tight\n${suite}`,
  });
const DIFFERS = "let n = 3;\nconsole.log(- -n);";
const ENDS_OTHERWISE = "let n = 3;\nif (- -n === 3) throw 1;";

test("each way is compared with the first", async () => {
  const cases = [
    ["PASS\n/// AGREE OUTPUT\nconsole.log(1);", "passed passed"],
    [`PASS\n/// AGREE OUTPUT\n${DIFFERS}`, "passed failed"],
    [`PASS\n/// AGREE DIAGNOSTICS\n${DIFFERS}`, "passed passed"],
    [`PASS\n/// agree diagnostics, output\n${DIFFERS}`, "passed failed"],
    [`PASS\n/// AGREE OUTPUT\n${ENDS_OTHERWISE}`, "failed failed"],
    ["PASS\n/// AGREE OUTPUT\nlet n = 0;\nif (- -n) console.log();", "passed failed"],
    ["PASS\n/// AGREE OUTPUT\nlet n = 0;\nconsole.log(- -n ? 'a ' : 'a');", "passed failed"],
    ["PASS\n/// AGREE OUTPUT\nconsole.log(1);\n/// OUTPUT\n2", "failed failed"],
    ["PASS\n/// AGREE OUTPUT\n// crash plain", "failed failed"],
    ["PASS\n/// AGREE OUTPUT\n// !plain", "failed failed"],
    ["PASS\n/// AGREE OUTPUT\n// !tight", "passed failed"],
    [`PASS\n/// AGREE OUTPUT\n/// NORUN\n${DIFFERS}`, "passed passed"],
    ["FAIL\n/// AGREE OUTPUT\n!plain !tight", "passed passed"],
    ["FAIL\n/// AGREE DIAGNOSTICS\n!plain !tight", "passed failed"],
    ["PASS\n/// AGREE DIAGNOSTICS\n// crash plain", "failed failed"],
    ["PASS\n/// AGREE EMIT\n1;", "passed passed"],
    ["PASS\n/// AGREE EMIT\n/// NORUN\n// - -", "passed failed"],
    [`PASS bug\n/// AGREE OUTPUT\n${DIFFERS}`, "known-bug known-bug"],
    ["PASS bug\n/// AGREE OUTPUT\n// crash tight", "known-bug known-bug"],
    ["PASS bug\n/// AGREE OUTPUT\nconsole.log(1);", "fixed fixed"],
    [`PASS skip\n/// AGREE OUTPUT\n${DIFFERS}`, "skipped skipped"],
  ];
  const report = await two(cases.map(([text]) => `/// ${text}\n`).join("")).report();
  expect(
    cases.map(([text], index) => [
      text,
      outcomes(report)
        .slice(2 * index, 2 * index + 2)
        .join(" "),
    ]),
  ).toEqual(cases);
  expect(report.cases[3].problems).toMatchObject([
    { kind: "disagreement", message: "The ways disagree on OUTPUT (- plain, + tight).", diff: "-3\n+2" },
  ]);
  expect(report.cases[17].problems[0].message).toBe("The reference, plain, gave no OUTPUT to compare with.");
});

test("a block with IF is for its own ways, and --update fills each, but writes no agreement away", async () => {
  const agreeing = `/// PASS\n/// AGREE OUTPUT\n${DIFFERS}\n/// OUTPUT IF plain\n/// OUTPUT IF tight\n`;
  const suite = (first, second) =>
    `/// PASS\n${DIFFERS}\n/// OUTPUT\n${first}/// OUTPUT IF tight\n${second}${agreeing}`;
  const { report, read } = two(suite("", "old\n"));
  expect(outcomes(await report("--update"))).toEqual(["passed", "passed", "failed", "failed"]);
  expect(read("a.testsuite")).toBe(`/// COMPILER plain, tight\n${suite("3\n", "2\n")}`);
});

test("silence gets a note, and the list at the end has cases whose diagnostics differ", async () => {
  const { stdout, stderr, status } = await two("/// PASS\n/// AGREE OUTPUT\n1;\n/// FAIL\n!plain !tight\n").check();
  expect([status, stderr]).toEqual([0, expect.stringContaining("a.testsuite:2: no way prints anything")]);
  expect(stdout).toMatch(/passed +passed +a.testsuite:5 +\(their diagnostics differ\)/);
});

test("a case with one way is a suite error that says how to get a second", async () => {
  const { errors, status } = await project({ "a.testsuite": "/// AGREE EMIT\n/// PASS\n1;\n" }).report();
  expect([status, errors]).toMatchObject([3, [{ line: 2, message: expect.stringContaining("VARIANT") }]]);
});

test.each([
  ["/// AGREE\n/// PASS", "AGREE needs"],
  ["/// PASS\n/// AGREE OUTPT", "Did you mean OUTPUT?"],
  ["/// PASS\n/// OUTPUT IF nobody", '"nobody" is not'],
  ["/// VARIANT a\n/// PASS\n/// OUTPUT IF a\n/// OUTPUT IF a", "already"],
])("%j is a suite error", (text, message) => {
  expect(parseSuite(text).errors).toMatchObject([{ message: expect.stringContaining(message) }]);
});

test("a module's outputs are run by its command, and one with nothing to run says so", async () => {
  const module = "./m.mjs";
  const { report, read } = project({
    "failhere.json": {
      compilers: {
        sh: { extension: ".x", module, run: ["sh", "out.sh"], env: { WORD: "hello" } },
        idle: { extension: ".x", module },
      },
    },
    "m.mjs":
      'export const compile = ({ files }) => ({ diagnostics: [], outputs: [{ name: "out.sh", text: files[0].text }] });',
    "out.sh": "echo the project has a file of this name too",
    "a.testsuite":
      "/// COMPILER sh, idle\n/// PASS\necho $WORD\n/// OUTPUT IF sh\nhello\n/// OUTPUT\n/// PASS\nexit 4\n",
  });
  const { cases } = await report();
  expect(cases.map(kinds)).toEqual([[], ["compiler-crash"], ["exit"], []]);
  expect(cases[1].problems[0].message).toMatch(/"entry".*"run"/);
  expect(read(`${cases[2].savedTo}/commands.sh`)).toBe("env WORD=hello sh out.sh\n");
});

test("the tools keep a case's ways together", SWEEP, async () => {
  const { report, run } = two(
    `/// AGREE OUTPUT\n/// PASS\nconsole.log(1);\n/// PASS\nconsole.log("spare");\n${DIFFERS}\n`,
  );
  const { savedTo } = (await report()).cases[3];
  for (const args of [[`${savedTo}/case.testsuite`], ["--last-failed"], ["a.testsuite:5"], ["--shard", "2/2"]])
    expect(outcomes(await report(...args))).toEqual(["passed", "failed"]);
  const { stdout } = await run("reduce", "a.testsuite:5");
  expect(stdout).toBe(`/// COMPILER plain, tight\n/// AGREE OUTPUT\n/// PASS\n${DIFFERS}\n`);
});

test("a variant without transformers has the same compiler, and a matrix is repeated whole", SWEEP, async () => {
  const { report } = project(
    {
      "t.cjs": `exports.default = (_, __, { ts }) => (context) => function visit(node) {
        return ts.isNumericLiteral(node) && node.text === "7" ? ts.factory.createNumericLiteral(8) : ts.visitEachChild(node, visit, context);
      };`,
      "a.testsuite": `/// VARIANT off --no-transformers\n/// VARIANT on\n/// AGREE OUTPUT EMIT DIAGNOSTICS
/// PASS\nconsole.log(1);\n/// PASS\nconsole.log(7);\n`,
    },
    { packages: ["@typescript/typescript6"] },
  );
  const alone = await report("--transformer", "t.cjs");
  expect([outcomes(alone), alone.compilers.length]).toEqual([["passed", "passed", "passed", "failed"], 1]);
  expect(alone.cases[3].problems.map(({ message }) => /on (\w+)/.exec(message)[1])).toEqual(["OUTPUT", "EMIT"]);
  const { cases } = await report("a.testsuite:6", "--transformer", "t.cjs", ...onEach([TS59, TS60]));
  expect(cases[3].rerun).toContain(`--typescript ${TS59} --typescript ${TS60}`);
});

test("a carriage return, and a byte that is not UTF-8, are differences", SWEEP, async () => {
  const cases = [
    ['console.log(- -n ? "a\\r" : "a");', process.platform === "win32" ? "passed" : "failed"],
    ["process.stdout.write(Buffer.from([200 + - -n]));", "failed"],
    ["process.stdout.write(Buffer.from([200, 13, 10]));", "passed"],
  ];
  const report = await two(
    cases.map(([code]) => `/// PASS\n/// AGREE OUTPUT\nlet n = 0;\n${code}\n`).join(""),
  ).report();
  expect(outcomes(report)).toEqual(cases.flatMap(([, outcome]) => ["passed", outcome]));
});
