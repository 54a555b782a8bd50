import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { parseSuite } from "../../dist/index.js";
import { NATIVE, onCompilers, outcomes, project, TS59 } from "../helpers.js";

const [FROM, TO] = ["/* /// FAIL HERE */", "/* /// TO HERE */"];

onCompilers(
  [NATIVE, TS59],
  "an error ends where TO HERE says, and --update moves an end but adds none",
  async (compiler) => {
    const cases = [
      [`Math.abs(${FROM} "a" + "b" ${TO});`, "passed"],
      [`Math.abs(${FROM} "a" +\n  /// COMMENT between\n  "b"\n  ${TO});`, "passed"],
      [`Math.abs(${FROM} String(${FROM} gone ${TO}) ${TO});`, "passed"],
      [`/// FAIL HERE\nMath.abs("a"${TO});`, "passed"],
      [`Math.abs(${FROM} "a" ${TO} + "b");`, "misplaced", `Math.abs(${FROM} "a" + "b" ${TO});`],
      [`Math.abs(${FROM} "a"); ${TO}`, "misplaced", `Math.abs(${FROM} "a" ${TO});`],
      [`${FROM} Math ${TO}.abs("a");`, "misplaced", `Math.abs(${FROM} "a" ${TO});`],
      [`${FROM} Math.abs("a");`, "misplaced", `Math.abs(${FROM} "a");`],
      [`${FROM} 1 ${TO}; Math.abs(${FROM} "a");`, "misplaced", `1; Math.abs(${FROM} "a");`],
    ];
    const suite = (texts) => texts.map((text) => `/// FAIL\n${text}\n`).join("");
    const { report, read } = project({ "a.testsuite": suite(cases.map(([text]) => text)) });
    const first = await report("--typescript", compiler);
    expect(outcomes(first)).toEqual(cases.map(([, outcome]) => outcome));
    expect(first.cases[4].problems.map(({ message }) => /\d+:\d+/.exec(message)[0])).toEqual(["14:33", "14:57"]);
    expect((await report("--typescript", compiler, "--update")).status).toBe(0);
    expect(read("a.testsuite")).toBe(suite(cases.map(([text, , updated = text]) => updated)));
  },
);

test("the span is the one that tsc underlines", () => {
  const { dir } = project({ "a.ts": 'Math.abs("a" + "b");' });
  const { stdout } = spawnSync(process.execPath, [path.join(NATIVE, "bin/tsc"), "a.ts", "--noEmit", "--pretty"], {
    cwd: dir,
    encoding: "utf8",
  });
  expect(/~+/.exec(stdout)[0]).toHaveLength('"a" + "b"'.length);
});

test.each([
  [`/// FAIL\na ${TO}`, "needs a marker"],
  [`/// FAIL\n${FROM} a ${TO} b ${TO}`, "needs a marker"],
  [`/// FAIL\n${FROM} a /* /// TO HEER */`, "TO HERE"],
  [`/// MACRO M\nb;\n/// FAIL\n${FROM} a;\n/// M\n${TO}`, "macro"],
  ["/// FAIL\n/// FAIL THROWN", "any crash"],
  ["/// FAIL\n/// FAIL THROWN /.*/", "any crash"],
  ['/// PASS\n/// FAIL THROWN "a"', "FAIL case"],
  ["/// FAIL\n/// SUGGESTION", "needs the suggestion's id"],
])("%j is a suite error", (text, message) => {
  expect(parseSuite(text).errors).toMatchObject([{ message: expect.stringContaining(message) }]);
});
