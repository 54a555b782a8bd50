// `reduce`, `bisect` and `fuzz` work on the text of a suite, so they get each case of a corpus as one.
import { ONLY_IN_PLACE } from "../reader/corpus/as-suite.js";
import { readSuite } from "../reader/reader.js";
import type { Config } from "../run/check-options.js";
import type { TestOpener } from "../run/corpora/test-opener.js";
import type { Input } from "../run/discover.js";
import { loadSuite } from "../run/load-suite.js";
import { testCasesAt } from "../run/select.js";
import { Workbench } from "../run/workbench.js";
import { UsageError } from "../support/errors.js";

/** Gives a suite in the test's own place for each case that `test` names. Throws a UsageError for a suite error. */
export async function suitesOfTest(test: Input, opener: TestOpener, log: (line: string) => void): Promise<Input[]> {
  const { name, realFile, suite, errors } = loadSuite({ ...test, ...(await opener.open(test)) }, log, () => true);
  const [error] = errors;
  if (error) throw new UsageError(`${error.file}:${error.line}:${error.column}: ${error.message}`);
  const cases = new Set(test.lines?.flatMap((line) => testCasesAt(suite.cases, line)) ?? suite.cases);
  return [...cases].map(({ corpus }) => ({
    name,
    realFile,
    lines: null,
    read: readSuite,
    text: corpus?.asSuite() ?? "",
  }));
}

/** The inputs, with suites in place of each test. */
export async function withTestsAsSuites(
  inputs: Input[],
  config: Config,
  log: (line: string) => void,
): Promise<Input[]> {
  if (!inputs.some(({ corpora }) => corpora)) return inputs;
  const workbench = new Workbench(config);
  try {
    const opener = await workbench.testOpener(log);
    const suites: Input[] = [];
    for (const input of inputs) suites.push(...(input.corpora ? await suitesOfTest(input, opener, log) : [input]));
    if (suites.some(({ text }) => text?.includes(ONLY_IN_PLACE))) log(`note: ${ONLY_IN_PLACE}`);
    return suites;
  } finally {
    await workbench.close();
  }
}
