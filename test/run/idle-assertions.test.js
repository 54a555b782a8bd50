import { expect, test } from "vitest";
import { kinds, outcomes, project } from "../helpers.js";

const IDLE = [
  "// TYPE 1 EQUALS 2",
  "//// TYPE 1 SUBTYPE OF 2",
  "1; // TYPE 1 MATCHES 2",
  "const /* TYPE HERE string */ n = 1;",
  "const /* // TYPE HERE string */ n = 1;",
  "/** TYPE 1 EQUALS 2 */",
  "//// OUTPUT",
  "// THROWS RangeError",
  "// EXIT 3",
  "//// FAIL HERE",
  "// SAME 1 AS 2",
];
const PROSE = [
  "// /// TYPE 1 EQUALS 2",
  "// TYPE of thing is not checked here",
  "// TYPE one equals another",
  "// type 1 EQUALS 2",
  "// OUTPUT of the above",
  "// EXIT early",
  "// INPUT",
  "// SAME as before",
  "`\n// TYPE 1 EQUALS 2\n`;",
];

test("an assertion with the wrong number of slashes gets a note, and fails under --strict", async () => {
  const cases = [...IDLE, ...PROSE].map((line) => `/// PASS\n${line}\n`).join("");
  const { report } = project({ "a.testsuite": `/// NORUN\n/// MACRO SAME $a AS $b\nassert($a === $b);\n${cases}` });
  const [loose, strict] = [await report(), await report("--strict")];
  expect([loose.status, loose.stderr.match(/checks nothing/g).length]).toEqual([0, IDLE.length]);
  expect(strict.cases.map(kinds)).toEqual([...IDLE.map(() => ["near-directive"]), ...PROSE.map(() => [])]);
});

test("so does one in another language", async () => {
  const { report } = project({
    "failhere.json": { compilers: { sh: { extension: ".x", run: ["true"], errorStatus: [2] } } },
    "a.testsuite": '/// COMPILER sh\n/// PASS\n  //// OUTPUT\n/// PASS\n  // /// OUTPUT\n  "// OUTPUT"\n',
  });
  expect(outcomes(await report("--strict"))).toEqual(["failed", "passed"]);
});
