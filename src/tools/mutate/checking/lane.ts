// A warm compiler with planned suites, which checks them against one mutant at a time.

import { type Agenda, drawUpAgenda, likelyCases } from "../../../run/agenda.js";
import type { Config } from "../../../run/check-options.js";
import type { Input } from "../../../run/discover.js";
import { InOrder } from "../../../run/in-order.js";
import type { Observation } from "../../../run/observe.js";
import { headingOf, whyNoCase } from "../../../run/run-report.js";
import { Workbench } from "../../../run/workbench.js";
import { withoutNeeds } from "../../../suite/needs.js";
import { untilAborted } from "../../../support/abort.js";
import type { EditedFiles } from "../../../toolchains/seam/edited-files.js";
import type { Task } from "../../../toolchains/seam/toolchain.js";
import { completeReport } from "../../../verdict/outcomes.js";
import type { Report } from "../../../verdict/results.js";
import { type Mutant, mutatedText } from "../reading/mutant.js";

/** A case that passes on the project as it is, and so can kill a mutant. */
export interface PassingCase {
  /** The case's place among the planned tasks, which is the same in every lane. */
  index: number;
  file: string;
  line: number;
  title: string | null;
  text: string;
  tsconfig: string | undefined;
  dependencies: string[];
  durationMs: number;
}

export interface Baseline {
  report: Report;
  passing: PassingCase[];
}

/** The case that kills the mutant, if there is one. */
export type Fate = PassingCase | "survived" | "timeout";

/** An error in the project's own sources is no test's doing. */
function fails({ verdict }: Observation): boolean {
  return verdict.findings.some(({ diagnostic }) => diagnostic?.owner !== "import");
}

/** The native compiler counts instantiations on disk, where there is no mutant; and each way kills by itself. */
function asKiller(task: Task): Task {
  return { ...task, testCase: withoutNeeds(task.testCase, "instantiations", "other ways") };
}

export class Lane {
  #timedOut = new AbortController();
  readonly #edited: EditedFiles = { texts: {}, onTimeout: () => this.#timedOut.abort() };
  readonly #workbench: Workbench;
  #tasks: Task[] = [];
  /** The cases that the lane has checked last. */
  lastBatch: PassingCase[] = [];

  constructor(
    readonly config: Config,
    private readonly inputs: Input[],
    private readonly note: (text: string) => void,
  ) {
    this.#workbench = new Workbench(config, { edited: this.#edited });
  }

  /** Checks the suites on the project as it is. What the compiler learns of the project here holds for all mutants. */
  async start(signal: AbortSignal): Promise<Baseline> {
    const { config } = this;
    const started = performance.now();
    const agenda = await this.#plan(signal);
    this.#tasks = agenda.tasks.map(asKiller);
    const indexes = new Map(agenda.tasks.map((task, index) => [task, index]));
    const passing: PassingCase[] = [];
    const cases = await new InOrder(this.#workbench.examine, config, {
      signal,
      emit: () => {},
      archive: { wants: () => false, save: () => null },
      onObserved: (task, { compiled: { dependencies, durationMs } }, { outcome, file, line, title }) => {
        const { toolchain, tsconfig } = task.setup;
        if (outcome !== "passed" || toolchain.version === undefined) return;
        const text = task.file.suite.source.text.slice(task.testCase.start, task.testCase.end);
        passing.push({
          index: indexes.get(task) as number,
          file,
          line,
          title,
          text,
          tsconfig,
          dependencies,
          durationMs,
        });
      },
    }).check(agenda.tasks);
    signal.throwIfAborted();
    const heading = headingOf(agenda, config.cwd);
    const faults = agenda.found === 0 && heading.errors.length === 0 ? [whyNoCase(config, agenda)] : [];
    const durationMs = Math.round(performance.now() - started);
    const report = completeReport({
      ...heading,
      faults,
      strictBugs: false,
      shard: null,
      stopped: null,
      durationMs,
      cases,
    });
    return { report, passing: passing.sort((a, b) => a.index - b.index) };
  }

  /**
   * Checks one batch after the other, up to the first kill. `rebuilds`: the cases see the mutant's file through
   * declarations, which have to be built anew. After a timeout or an abort, the lane is of no more use.
   */
  async try(mutant: Mutant, batches: PassingCase[][], rebuilds: boolean, signal: AbortSignal): Promise<Fate> {
    this.#timedOut = new AbortController();
    this.#edited.texts = { [mutant.file]: mutatedText(mutant) };
    const stop = AbortSignal.any([signal, this.#timedOut.signal]);
    try {
      const tasks = rebuilds ? (await this.#plan(stop)).tasks.map(asKiller) : this.#tasks;
      for (const batch of batches) {
        // As in any run, a case that fails beside others has to fail alone too.
        for (const suspect of await this.#failing(batch, tasks, stop))
          if (batch.length === 1 || (await this.#failing([suspect], tasks, stop)).length > 0) return suspect;
      }
      return "survived";
    } catch (error) {
      if (this.#timedOut.signal.aborted && !signal.aborted) return "timeout";
      throw error;
    }
  }

  close(): Promise<void> {
    return this.#workbench.close();
  }

  async #plan(signal: AbortSignal): Promise<Agenda> {
    const planner = this.#workbench.planner(this.note, likelyCases(this.inputs));
    const agenda = await untilAborted(drawUpAgenda(this.inputs, planner, this.config, signal), signal);
    signal.throwIfAborted();
    return agenda as Agenda;
  }

  async #failing(cases: PassingCase[], tasks: Task[], signal: AbortSignal): Promise<PassingCase[]> {
    this.lastBatch = cases;
    const failed = new Set<Task>();
    const consume = (task: Task, observed: Observation | string): void => {
      if (typeof observed !== "string" && fails(observed)) failed.add(task);
    };
    await this.#workbench.examine(
      cases.map(({ index }) => tasks[index] as Task),
      signal,
      consume,
      { isUnconfirmed: true },
    );
    signal.throwIfAborted();
    return cases.filter(({ index }) => failed.has(tasks[index] as Task));
  }
}
