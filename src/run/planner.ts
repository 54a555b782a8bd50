import { expectationsIn } from "../expectations/judge-expectations.js";
import type { RunOptions } from "../options/values.js";
import { isMet, settingsOfWays, type Way, wayOf } from "../suite/conditions.js";
import { errorAt } from "../suite/describe.js";
import type { SuiteError } from "../suite/descriptions.js";
import type { Case, Settings } from "../suite/model.js";
import { diskFilesOf, needing, wouldRun } from "../suite/needs.js";
import { groupBy } from "../support/collections.js";
import type { Setup, Task } from "../toolchains/seam/toolchain.js";
import type { OpenToolchains } from "../toolchains/toolchains.js";
import type { Input } from "./discover.js";
import { loadSuite, type SuiteFile } from "./load-suite.js";

export interface PlannedFile {
  file: SuiteFile;
  errors: SuiteError[];
  /** The files that its settings were worked out from, and those that it names with FROM. */
  inputs(): string[];
  /** Each case's tasks, one for each way. The list is empty if the suite has errors. */
  cases: Task[][];
}

interface SetWay {
  way: Pick<Case, "settings" | "variant">;
  setup: Setup;
}

const NO_FIXES = "would never be checked: only a compiler that is a module offers fixes.";
const SECOND_WAY =
  "needs a second way to compare with, and this case has only one. Add two VARIANT lines, name two compilers as in COMPILER typescript, mine, or give --typescript twice.";

function whatHoldsIn(way: Way, testCase: Case): Case {
  const { bug, expectations } = testCase;
  const isHealthy = bug?.condition && !isMet(bug.condition, way);
  return { ...testCase, bug: isHealthy ? null : bug, expectations: expectationsIn(way, expectations) };
}

/** Turns suites into tasks. It lives for as long as the disk does not change. */
export class Planner {
  constructor(
    private readonly toolchains: OpenToolchains,
    private readonly flags: Pick<RunOptions, "noRun" | "strict" | "isolate" | "inspect">,
    protected readonly note: (text: string) => void,
  ) {}

  /** `drafts` count in place of the files that the suite names with FROM. */
  load(input: Input, drafts?: ReadonlyMap<string, Buffer | null>): SuiteFile {
    return loadSuite(input, this.note, this.toolchains.servesFile, drafts);
  }

  async plan(file: SuiteFile): Promise<PlannedFile> {
    const planned = await this.planDespiteErrors(file);
    return planned.errors.length > 0 ? { ...planned, cases: [] } : planned;
  }

  /** Is shown all the suites of a run, once they are planned. It may refuse the run. */
  review(_planned: PlannedFile[]): void {}

  /** With the tasks of a suite that has errors too. They must not be examined. */
  async planDespiteErrors(file: SuiteFile): Promise<PlannedFile> {
    const errors = [...file.errors];
    const known = { skipped: new Map<Settings, SetWay[]>(), checked: new Map<Settings, SetWay[]>() };
    const cases: Task[][] = [];
    for (const testCase of file.suite.cases) {
      const { settings, skip } = testCase;
      const bySettings = skip ? known.skipped : known.checked;
      const ways = bySettings.get(settings) ?? (await this.#setUpWays(file, testCase, errors));
      bySettings.set(settings, ways);
      const setups = ways.map(({ setup }) => setup);
      cases.push(ways.map((way) => this.#task(file, testCase, way, setups)));
      for (const { at, keyword } of ways.length === 1 && !skip ? needing(testCase, "other ways") : [])
        errors.push(errorAt(file.name, file.suite.source, Math.max(at, testCase.at), `${keyword} ${SECOND_WAY}`));
    }
    const checked = errors.length > 0 ? [] : cases.flat().filter(({ setup }) => setup.skip === null);
    for (const { testCase, setup } of checked)
      for (const { at, keyword } of setup.offersFixes ? [] : needing(testCase, "fixes"))
        errors.push(errorAt(file.name, file.suite.source, at, `${keyword} ${NO_FIXES}`));
    for (const [toolchain, own] of groupBy(checked, ({ setup }) => setup.toolchain))
      errors.push(...(await toolchain.refusals(own)));
    errors.sort((a, b) => a.line - b.line || a.column - b.column);
    const inputs = (): string[] => [
      ...[...known.skipped.values(), ...known.checked.values()].flat().flatMap(({ setup }) => setup.inputs),
      ...file.suite.cases.flatMap(diskFilesOf).map((from) => from.file),
      ...(file.loadedFrom?.all() ?? []),
    ];
    return { file, errors, inputs, cases };
  }

  /** The case on its first compiler, whatever else is wrong with the suite. It must not be examined. */
  async firstTask(file: SuiteFile, testCase: Case): Promise<Task | undefined> {
    const [first] = await this.#setUpWays(file, testCase, []);
    return first && { ...this.#task(file, testCase, first, [first.setup]), runs: false, isolated: null };
  }

  #task(file: SuiteFile, written: Case, { way, setup }: SetWay, ways: Setup[]): Task {
    const { noRun, strict } = this.flags;
    const { settings, expectations, bug } = written;
    const inWay = way.settings === settings && !way.variant ? written : { ...written, ...way };
    const isPlain = expectations.length === 0 && !bug?.condition;
    const testCase = isPlain ? inWay : whatHoldsIn(wayOf(inWay, setup.toolchain.version), inWay);
    const runs = wouldRun(written) && !noRun;
    return {
      file,
      testCase,
      setup,
      ways,
      runs,
      strict: strict || settings.strict,
      isolated: this.#whyIsolated(settings),
    };
  }

  #whyIsolated({ isolate }: Settings): string | null {
    if (this.flags.isolate) return "--isolate is given";
    if (this.flags.inspect) return "--inspect is given";
    return isolate ? "has ISOLATE" : null;
  }

  async #setUpWays(file: SuiteFile, testCase: Case, errors: SuiteError[]): Promise<SetWay[]> {
    const all: SetWay[] = [];
    for (const way of settingsOfWays(testCase.settings))
      for (const setup of await this.#setUp(file, { ...testCase, ...way }, errors)) all.push({ way, setup });
    return all;
  }

  async #setUp(file: SuiteFile, testCase: Case, errors: SuiteError[]): Promise<Setup[]> {
    const toolchains = await this.toolchains.forCase(testCase);
    if (typeof toolchains === "string") {
      errors.push(errorAt(file.name, file.suite.source, testCase.settings.compiler?.at ?? testCase.at, toolchains));
      return [];
    }
    const setups = await Promise.all(toolchains.map((toolchain) => toolchain.setUp(file, testCase)));
    errors.push(...setups.flatMap((setup) => setup.errors));
    return setups;
  }
}
