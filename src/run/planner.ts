import { errorAt, type SuiteError } from "../suite/describe.js";
import type { Case, Settings } from "../suite/model.js";
import { groupBy } from "../support/collections.js";
import type { Job, Setup } from "../toolchains/seam/toolchain.js";
import type { OpenToolchains } from "../toolchains/toolchains.js";
import type { Input } from "./discover.js";
import { loadSuite, type SuiteFile } from "./load-suite.js";

/** One case on one compiler. */
export interface Task extends Job {
  file: SuiteFile;
}

export interface PlannedFile {
  file: SuiteFile;
  errors: SuiteError[];
  /** The files that its settings were worked out from. */
  inputs: string[];
  /** For each case, a task for each compiler. Empty if there are errors. */
  cases: Task[][];
}

export function wouldRun({ expect, settings }: Case): boolean {
  return expect !== "fail" && !settings.noRun;
}

/** Turns suites into tasks. It lives for as long as the disk does not change. */
export class Planner {
  constructor(
    private readonly toolchains: OpenToolchains,
    private readonly flags: { noRun: boolean; isolate: boolean; inspect: boolean },
    private readonly note: (text: string) => void,
  ) {}

  load(input: Input): SuiteFile {
    return loadSuite(input, this.note, this.toolchains.servesFile);
  }

  async plan(file: SuiteFile): Promise<PlannedFile> {
    const planned = await this.planDespiteErrors(file);
    return planned.errors.length > 0 ? { ...planned, cases: [] } : planned;
  }

  /** With the tasks of a suite that has errors too. They must not be examined. */
  async planDespiteErrors(file: SuiteFile): Promise<PlannedFile> {
    const errors = [...file.errors];
    const known = { skipped: new Map<Settings, Setup[]>(), checked: new Map<Settings, Setup[]>() };
    const cases: Task[][] = [];
    for (const testCase of file.suite.cases) {
      const { settings, skip } = testCase;
      const bySettings = skip ? known.skipped : known.checked;
      const setups = bySettings.get(settings) ?? (await this.#setUp(file, testCase, errors));
      bySettings.set(settings, setups);
      const runs = wouldRun(testCase) && !this.flags.noRun;
      const isolated = this.flags.isolate
        ? "--isolate is given"
        : this.flags.inspect
          ? "--inspect is given"
          : settings.isolate
            ? "has ISOLATE"
            : null;
      cases.push(setups.map((setup) => ({ file, testCase, setup, runs, isolated })));
    }
    const checked = errors.length > 0 ? [] : cases.flat().filter(({ setup }) => setup.skip === null);
    for (const [toolchain, own] of groupBy(checked, ({ setup }) => setup.toolchain))
      errors.push(...(await toolchain.refusals(own)));
    errors.sort((a, b) => a.line - b.line || a.column - b.column);
    const inputs = [...known.skipped.values(), ...known.checked.values()].flat().flatMap((setup) => setup.inputs);
    return { file, errors, inputs, cases };
  }

  /** The case on its first compiler, whatever else is wrong with the suite. It must not be examined. */
  async firstTask(file: SuiteFile, testCase: Case): Promise<Task | undefined> {
    const [setup] = await this.#setUp(file, testCase, []);
    return setup && { file, testCase, setup, runs: false, isolated: null };
  }

  async #setUp(file: SuiteFile, testCase: Case, errors: SuiteError[]): Promise<Setup[]> {
    const toolchains = await this.toolchains.forCase(testCase);
    if (typeof toolchains !== "string")
      return Promise.all(toolchains.map((toolchain) => toolchain.setUp(file, testCase, errors)));
    errors.push(errorAt(file.name, file.suite.source, testCase.settings.compiler?.at ?? testCase.at, toolchains));
    return [];
  }
}
