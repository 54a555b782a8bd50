// For any source and any diagnostics, a compiler sees the same text before and after --pin, and the case passes.
import fc from "fast-check";
import { expect, test } from "vitest";
import { outcomes, project, SEED } from "../helpers.js";

/** It says what it has seen, and reports where the first word of OPTIONS, or under MOVED the second, says. */
const COMPILER = `import fs from "node:fs";
export function compile({ files, options }) {
  const { name, text } = files.at(-1);
  const places = JSON.parse(options[fs.existsSync("MOVED") ? 1 : 0]);
  const at = (place) => ({ file: name, offset: place % (text.length + 1), length: 0 });
  return { diagnostics: places.map((place, index) => ({ ...at(place), severity: "error", code: "E" + index, message: JSON.stringify(files) })) };
}`;

const PIECES = [
  ..."ab1_$é😀𝒳+-*/\\\"'`(){};,#<  \t\n\n\u00a0\u2028",
  "return",
  "/*",
  "*/",
  "//",
  "\n  ",
  "  \n",
  "\n\\/// x",
  "\n//// y",
  '"\\/// FAIL HERE"',
];
/** Three slashes that are not escaped would be a directive. */
const source = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 16 })
  .map((pieces) => pieces.join(""))
  .filter((text) => !/\/\/\//.test(text.replace(/(^|[\n"])\\\/\/\/ |\n\/\/\/\/ y/g, "")));
const places = fc.array(fc.nat(200), { minLength: 1, maxLength: 5 });
const opener = fc.constantFrom("", "", "/// FILE a.x\n", "/// TOPLEVEL\n");

test("--pin and --update leave the source as it is, and make every case pass", async () => {
  const samples = fc.sample(fc.tuple(source, places, places, opener), {
    seed: SEED,
    numRuns: Number(process.env.PINS ?? 400),
  });
  const cases = samples.map(
    ([text, ...rest]) => `/// FAIL\n/// OPTIONS [${rest[0]}] [${rest[1]}]\n${rest[2]}${text}\n\n`,
  );
  const { report, write, read } = project({
    "failhere.json": { compilers: { mine: { extension: ".x", module: "./mine.mjs" } }, timeout: 60 },
    "mine.mjs": COMPILER,
    "a.testsuite": `/// COMPILER mine\n${cases.join("")}`,
  });
  const seen = (result) => result.cases.map(({ diagnostics }) => diagnostics[0].message);
  const wrong = (result) =>
    result.cases
      .filter(({ outcome, markers, diagnostics }) => outcome !== "passed" || markers.length !== diagnostics.length)
      .map(({ source }) => source);
  const before = await report();
  expect([before.errors, outcomes(before).length]).toEqual([[], samples.length]);

  const pinned = await report("--pin");
  expect(wrong(pinned)).toEqual([]);
  expect(seen(pinned)).toEqual(seen(before));
  // Line markers are the exception, not a way round the problem.
  expect(read("a.testsuite").split("/* /// FAIL HERE").length).toBeGreaterThan(samples.length / 3);

  write("MOVED", "");
  const moved = await report("--update");
  expect(wrong(moved)).toEqual([]);
  expect(seen(moved)).toEqual(seen(before));
});
