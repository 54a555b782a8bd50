// `reduce`, `bisect` and `fuzz` work on the text of a suite, so they get each case of a corpus as one.
import { ONLY_IN_PLACE } from "../reader/corpus/as-suite.js";
import { readSuite } from "../reader/reader.js";
import type { Config } from "../run/check-options.js";
import type { Input } from "../run/discover.js";
import { loadSuite } from "../run/load-suite.js";
import { testCasesAt } from "../run/select.js";
import { Workbench } from "../run/workbench.js";
import { UsageError } from "../support/errors.js";

/** The inputs, with a suite in the test's own place for each case of a test that they name. */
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
    for (const input of inputs) {
      if (!input.corpora) {
        suites.push(input);
        continue;
      }
      const {
        name,
        realFile,
        suite,
        errors: [error],
      } = loadSuite({ ...input, ...(await opener.open(input)) }, log, () => true);
      if (error) throw new UsageError(`${error.file}:${error.line}:${error.column}: ${error.message}`);
      for (const { corpus } of new Set(input.lines?.flatMap((line) => testCasesAt(suite.cases, line)) ?? suite.cases))
        suites.push({ name, realFile, lines: null, read: readSuite, text: corpus?.asSuite() ?? "" });
    }
    if (suites.some(({ text }) => text?.includes(ONLY_IN_PLACE))) log(`note: ${ONLY_IN_PLACE}`);
    return suites;
  } finally {
    await workbench.close();
  }
}
