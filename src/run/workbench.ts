import { isBuiltin } from "node:module";
import path from "node:path";
import { Children } from "../processes/children.js";
import { Executor } from "../runtime/executor.js";
import { UsageError } from "../support/errors.js";
import { findPackageFolder, isRelative, packageNameOf } from "../support/packages.js";
import { realPath, slashed, statsOf } from "../support/paths.js";
import { Scratch } from "../support/scratch.js";
import { Stopwatch } from "../support/stopwatch.js";
import { Store, storeFolder } from "../support/store.js";
import type { EditedFiles } from "../toolchains/seam/edited-files.js";
import { type OpenToolchains, Toolchains } from "../toolchains/toolchains.js";
import type { Config } from "./check-options.js";
import { filesOfCorpora } from "./corpora/corpus-files.js";
import type { TestOpener } from "./corpora/test-opener.js";
import { Planner } from "./planner.js";
import { type Examine, examineAll } from "./schedule.js";

/** A file as its absolute path, and a package as it is. */
function setupSpecifier(name: string, cwd: string): string {
  const base = path.resolve(cwd, name);
  const file = [base, base.replace(/\.([cm]?)js$/, ".$1ts"), `${base}.ts`, `${base}.tsx`, `${base}.js`].find((each) =>
    statsOf(each)?.isFile(),
  );
  if (file) return slashed(realPath(file));
  if (!isRelative(name) && (isBuiltin(name) || name.startsWith("#") || findPackageFolder(packageNameOf(name), cwd)))
    return name;
  throw new UsageError(`"setup": there is no file or package ${name}.`);
}

/** Owns the processes behind a run. Watching, reducing and the editor keep one for many runs. */
export class Workbench {
  readonly stopwatch = new Stopwatch();
  readonly #children = new Children();
  readonly #executor: Executor;
  readonly #toolchains: Toolchains;

  readonly #scratch = new Scratch();
  #opener: TestOpener | undefined;
  readonly store: Store | undefined;

  /**
   * `announce` gets what Node says of a debugger. With `isInEditor`, nothing is kept for a later run. With
   * `programsPerTrace`, the counts of every so many compiled cases say which code of the user's compiler they have reached.
   */
  constructor(
    private readonly config: Config,
    {
      announce = (_line: string): void => {},
      isInEditor = false,
      programsPerTrace = 0,
      edited = undefined as EditedFiles | undefined,
    } = {},
  ) {
    const { inspect, inspectCompiler, inspectPort: port, timeout } = config;
    const timeoutMs = inspect || inspectCompiler ? Infinity : timeout * 1000;
    const inspection = { port, announce };
    this.store =
      config.cache && !config.isolate
        ? new Store({ folder: storeFolder(config.cwd, config.temp), writes: !isInEditor })
        : undefined;
    const setup = { ...config, children: this.#children, scratch: this.#scratch, store: this.store, timeoutMs };
    this.#executor = new Executor({ ...setup, inspection: inspect ? inspection : undefined });
    this.#toolchains = new Toolchains({
      ...setup,
      edited,
      isInEditor,
      programsPerTrace,
      inspection: inspectCompiler ? inspection : undefined,
    });
  }

  /** A planner that knows nothing of the disk yet. `cases` is a guess at how many there will be. */
  planner(note: (text: string) => void, cases: number, distrusted = false): Planner {
    const { cwd, temp, tsconfig, transformer, define, corpora } = this.config;
    let corpusFiles: Promise<Set<string>> | undefined;
    const setup = this.config.setup.map((name) => setupSpecifier(name, cwd));
    const store = distrusted ? undefined : this.store;
    const rules = {
      cwd,
      temp,
      tsconfig,
      transformer,
      define,
      setup,
      distrusted,
      store,
      cases,
      note,
      stopwatch: this.stopwatch,
      corpusFiles: () => (corpusFiles ??= filesOfCorpora(corpora, cwd)),
    };
    this.#executor.forgetDisk();
    return this.createPlanner(this.#toolchains.open(rules), this.config, note);
  }

  /** An opener that knows nothing of the disk yet. It takes the place of the last one, whose loaders end. */
  async testOpener(note: (text: string) => void): Promise<TestOpener> {
    const { cwd, timeout } = this.config;
    const { TestOpener } = await import("./corpora/test-opener.js");
    this.#opener?.stop();
    this.#opener = new TestOpener({ children: this.#children, cwd, timeoutMs: timeout * 1000, note });
    return this.#opener;
  }

  protected createPlanner(toolchains: OpenToolchains, config: Config, note: (text: string) => void): Planner {
    return new Planner(toolchains, config, note);
  }

  /** Starts a runtime while the compiler is still at work. */
  expectRuns(): void {
    // Other compilers may have no use for Node.
    if (Object.keys(this.config.compilers).length === 0 && !this.config.inspect)
      this.#executor.prepare(this.config.isolate ? "process" : "context");
  }

  readonly counter: Executor["counter"] = (add) => this.#executor.counter(add);

  readonly examine: Examine = (tasks, signal, consume, manner = {}) => {
    const { jobs, allowWarnings } = this.config;
    const run: Executor["run"] = (runnable, how) =>
      this.stopwatch.time("running cases", () => this.#executor.run(runnable, { ...how, mostMs: manner.runMs }));
    return examineAll(tasks, jobs, signal, { ...manner, run, allowWarnings }, consume);
  };

  async close(): Promise<void> {
    this.#opener?.stop();
    await this.#children.close();
    await this.#scratch.close();
  }
}
