import { Executor } from "../runtime/executor.js";
import { Children } from "../support/children.js";
import { Stopwatch } from "../support/stopwatch.js";
import { Toolchains } from "../toolchains/toolchains.js";
import type { Config } from "./check-options.js";
import { observe } from "./observe.js";
import { Planner } from "./planner.js";
import { type Examine, examineAll } from "./schedule.js";

/** Owns the processes behind a run. Watching, reducing and the editor keep one for many runs. */
export class Workbench {
  readonly stopwatch = new Stopwatch();
  readonly #children = new Children();
  readonly #executor: Executor;
  readonly #toolchains: Toolchains;

  constructor(private readonly config: Config) {
    const setup = { ...config, children: this.#children, timeoutMs: config.timeout * 1000 };
    this.#executor = new Executor(setup);
    this.#toolchains = new Toolchains(setup);
  }

  /** A planner that knows nothing of the disk yet. `cases` is a guess at how many there will be. */
  planner(note: (text: string) => void, cases: number, distrusted: string | null = null): Planner {
    const { cwd, tsconfig, transformer, strict, noRun, isolate } = this.config;
    const rules = { cwd, tsconfig, transformer, strict, distrusted, cases, note, stopwatch: this.stopwatch };
    this.#executor.forgetDisk();
    return new Planner(this.#toolchains.open(rules), { noRun, isolate }, note);
  }

  /** Starts a runtime while the compiler is still at work. */
  expectRuns(): void {
    // Other compilers may have no use for Node.
    if (Object.keys(this.config.compilers).length === 0)
      this.#executor.prepare(this.config.isolate ? "process" : "context");
  }

  readonly examine: Examine = (tasks, signal, consume, haste) => {
    const { jobs, allowWarnings, strict } = this.config;
    const run: Executor["run"] = (runnable, how) =>
      this.stopwatch.time("running cases", () => this.#executor.run(runnable, how, haste?.runMs));
    return examineAll(
      tasks,
      jobs,
      signal,
      (task, compiled) => observe(task, compiled, run, { allowWarnings, strict, confirms: !haste }),
      consume,
    );
  };

  async close(): Promise<void> {
    await this.#children.close();
    await this.#toolchains.close();
  }
}
