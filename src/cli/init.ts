import fs from "node:fs";
import path from "node:path";
import { messageOf, UsageError } from "../support/errors.js";
import { writeNewFile } from "../support/write-file.js";

const FILE = path.join("suites", "first.testsuite");

// It has to pass under any project's tsconfig.json: nothing is unused, and nothing needs strictness or a library.
const FIRST_SUITE = `/// COMMENT A first suite. Run it with: npx failhere check

/// GLOBAL
  function double(n: number): number {
    return n * 2;
  }

/// PASS "a case that compiles is also run"
  assert(double(21) === 42);

/// FAIL "a marker stands right before the place of the error"
  double(/* /// FAIL HERE TS2345 */ "21");

/// PASS "types can be compared"
  /// TYPE ReturnType<typeof double> EQUALS number

/// PASS "output can be expected"
  console.log(double(4));
  /// OUTPUT
  8
`;

/** Writes a first suite into the working folder, and returns what to tell the user. */
export function init(): string {
  if (fs.lstatSync(FILE, { throwIfNoEntry: false })) return `${FILE} exists already, and is left as it is.\n`;
  try {
    writeNewFile(FILE, FIRST_SUITE);
  } catch (error) {
    throw new UsageError(`Cannot write ${FILE}: ${messageOf(error)}`);
  }
  return `Wrote ${FILE}. Check it with: npx failhere check\nFailing cases are saved under temp/, which you may want in .gitignore.\nFor a new suite we recommend --strict, or { "strict": true } in failhere.json: then no FAIL passes on a typo.\n`;
}
