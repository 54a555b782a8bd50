// Which files are imported, and what their suites are called.

import path from "node:path";
import { findFiles } from "../../run/discover.js";
import { compareText } from "../../support/collections.js";
import { UsageError } from "../../support/errors.js";
import { isDeclarationFile, relativePath, slashed, statsOf } from "../../support/paths.js";

export interface TestFile {
  file: string;
  suite: string;
  /** Whether the file's name says that it is only compiled, and never run. */
  isTypeTest: boolean;
}

const ENDING = /(?:\.(test-d|spec-d|tst|test|spec))?\.[cm]?tsx?$/;

function isTypeTest(file: string): boolean {
  const kind = ENDING.exec(file)?.[1];
  const isInTypeFolder = /\/test-d\//.test(slashed(file));
  return kind === "test" || kind === "spec" ? false : kind !== undefined || isInTypeFolder;
}

/** tsd takes every file in a folder of that name. */
function isTest(file: string): boolean {
  const ending = ENDING.exec(file);
  return (
    ending !== null &&
    !isDeclarationFile(file) &&
    (ending[1] !== undefined || /\/test-d\/(?!(.*\/)?fixtures\/)/.test(slashed(file)))
  );
}

export async function findTestFiles(paths: readonly string[], cwd: string): Promise<TestFile[]> {
  if (paths.length === 0) throw new UsageError("import needs the tests to read, as in: failhere import test-d");
  const files = new Set<string>();
  for (const spec of paths) {
    const found = await findFiles(spec, cwd, isTest);
    if (found.length === 0) throw new UsageError(`${spec}: there is no .test-d.ts, .tst.ts or .test.ts file.`);
    const other = found.find((file) => !ENDING.test(file) || isDeclarationFile(file));
    if (other) throw new UsageError(`${relativePath(cwd, other)} is no TypeScript test file.`);
    for (const file of found) files.add(file);
  }
  const taken = new Set<string>();
  const inOrder = [...files].sort().sort((a, b) => Number(isTypeTest(a)) - Number(isTypeTest(b)));
  const tests = inOrder.map((file) => {
    const stem = file.replace(ENDING, "");
    // The test beside it may have been imported before.
    const yields = isTypeTest(file) && statsOf(`${stem}.testsuite`) && statsOf(`${stem}.test.ts`);
    const names = [...(yields ? [] : [stem]), ...(isTypeTest(file) ? [`${stem}.types`] : []), file].map(
      (name) => `${name}.testsuite`,
    );
    const suite = names.find((name) => !taken.has(name)) ?? `${file}.testsuite`;
    taken.add(suite);
    if (statsOf(suite))
      throw new UsageError(
        `${relativePath(cwd, suite)} exists already, so nothing was written. To import ${path.basename(file)} again, remove it.`,
      );
    return { file, suite, isTypeTest: isTypeTest(file) };
  });
  return tests.sort((a, b) => compareText(a.file, b.file));
}
