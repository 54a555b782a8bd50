// Help, short flags, and advice on words that are none of ours.
import { expect, test } from "vitest";
import { parseArguments } from "../../src/cli/arguments.ts";
import { helpText } from "../../src/cli/help.ts";
import { flagName, ROWS } from "../../src/options/values.ts";
import { parseText } from "../../src/reader/parse.ts";
import { project } from "../helpers.js";

const COMMANDS = [...new Set(ROWS.flatMap(([, { commands }]) => commands))];

test.each(COMMANDS)("%s has a help of its own, with all its flags and no other, within 80 columns", (command) => {
  const text = helpText(parseArguments([command, "-h"]).topic);
  const own = ROWS.filter(([, { only, commands }]) => only !== "key" && commands.includes(command));
  expect(text.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm).sort()).toEqual(own.map(([key]) => flagName(key)).sort());
  expect(`${text}${helpText()}`.split("\n").filter(({ length }) => length > 80)).toEqual([]);
  expect(helpText()).toContain(`\n  ${command} `);
});

test("short flags stand for the long ones", () => {
  const { options } = parseArguments(["check", "-uw", "-t", "one", "--no-color"]);
  expect(options).toEqual({ update: true, watch: true, filter: "one", noColor: true });
});

test.each([
  ["", /failhere --help/],
  ["watch", /failhere check --watch\?/],
  ["run", /failhere check\?/],
  ["test", /failhere check\?/],
  ["check --grep a", /Did you mean --filter\?/],
  ["check --only", /Did you mean --filter\?/],
  ["check --dry-run", /: failhere review$/],
  ["check --strcit", /Did you mean --strict\?/],
  ["check -update", /Unknown flag -update. Did you mean --update\?/],
  ["check --sed 1", /failhere check --help/],
  ["check --parallel", /failhere check --help/],
  ["reduce --grep a", /failhere reduce --help/],
  ["reduce -u", /--update is not a flag of reduce/],
])("failhere %s gets advice", (words, advice) => {
  expect(() => parseArguments(words.split(" ").filter(Boolean))).toThrow(advice);
});

test.each([
  ["/// PASS only", /file:line/],
  ['/// PASS "a" todo', /Write bug/],
  ["/// PASS\n/// ONLY", /--filter/],
])("%j gets advice", (text, advice) => expect(parseText(text).errors[0].message).toMatch(advice));

test("a hint comes only where it helps, and reduce keeps the types of a TYPE line", async () => {
  const typeLine = "/// PASS\nconst unused = 1;\n/// TYPE string[] EQUALS number[]\n";
  const { check, run } = project(
    { "a.testsuite": typeLine, "b.testsuite": "/// PASS\nprocess.exit;\n" },
    { packages: ["@types/node"] },
  );
  expect((await check("a.testsuite")).stdout).not.toContain("reduce");
  expect((await check("b.testsuite")).stdout).toContain("add this line above the cases: /// OPTIONS --types node");
  expect((await run("reduce", "a.testsuite")).stdout).toBe(typeLine.replace("const unused = 1;\n", ""));
});
