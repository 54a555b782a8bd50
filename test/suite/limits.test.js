import { expect, test } from "vitest";
import { CLI, PASSES, project, SWEEP, start } from "../helpers.js";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n)).join("");

const LARGE = [
  ["the file's size", () => `/// PASS\n${"1;".repeat(17 * 2 ** 20)}`, "larger than the limit of 32 MiB"],
  ["cases in a file", () => "/// PASS\n".repeat(100_001), "more than the limit of 100000 cases"],
];

const EXPANDING = [
  [
    "macro depth",
    () => `/// MACRO M0\n1;\n${times(40, (n) => `/// MACRO M${n + 1}\n/// M${n}\n`)}/// PASS\n/// M40`,
    "nested more than 32 deep",
  ],
  [
    "calls that double",
    () =>
      `/// MACRO M0\n1;\n${times(30, (n) => `/// MACRO M${n + 1}\n/// M${n}\n/// M${n}\n`)}/// PASS\n${"/// M30\n".repeat(1000)}`,
    "limit of 1 MiB",
  ],
  [
    "arguments that double",
    () => `/// MACRO M0 $a\n$a;\n${times(30, (n) => `/// MACRO M${n + 1} $a\n/// M${n} $a+$a\n`)}/// PASS\n/// M30 1`,
    "limit of 1 MiB",
  ],
  [
    "a file's expansions",
    () => `/// MACRO BIG\n${"1;".repeat(200_000)}\n/// PASS\n${"/// BIG\n".repeat(10_000)}`,
    "limit of 32 MiB",
  ],
  ["versions of GLOBAL", () => times(20_000, (n) => `/// GLOBAL\nconst g${n} = 1;\n/// PASS\n`), "versions of GLOBAL"],
];

async function expectRefused(limits) {
  const files = limits.map(([name, make], index) => [`${index} ${name}.testsuite`, make()]);
  const { dir } = project({ ...Object.fromEntries(files), "b.testsuite": PASSES });
  const command = [process.execPath, "--max-old-space-size=400", CLI];
  const { status, stdout } = await start(dir, ["check", "--reporter", "json"], { command }).done;
  expect({ status, ...JSON.parse(stdout) }).toMatchObject({
    status: 3,
    summary: { passed: 1 },
    errors: limits.map(([, , message], index) => ({
      file: files[index][0],
      message: expect.stringContaining(message),
    })),
  });
}

test("a file that expands past a limit is refused, within a small heap", () => expectRefused(EXPANDING));

test("so is one that is too large", SWEEP, () => expectRefused(LARGE));

test("below the limits, large inputs are checked", SWEEP, async () => {
  const { report } = project({
    "line.testsuite": `/// FAIL\nconst s = "${"/ * \\\\ ".repeat(200_000)}"; /* /// FAIL HERE */ nope;`,
    "markers.testsuite": `/// FAIL\n${times(2000, (n) => `let /* /// FAIL HERE */ a${n}: 1 = 2; `)}`,
    "line-markers.testsuite": `/// FAIL\n${"/// FAIL HERE\n".repeat(2000)}${times(2000, (n) => `let a${n}: 1 = 2; `)}`,
    "globals.testsuite": `${times(2000, (n) => `/// GLOBAL\nconst g${n} = ${n};\n`)}/// PASS\nassert(g0 + g1999 === 1999);`,
  });
  expect((await report("--timeout", "120")).summary).toMatchObject({ total: 4, passed: 4 });
});
