import { readSuite } from "../../reader/reader.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Observation } from "../../run/observe.js";
import type { Planner } from "../../run/planner.js";
import type { Examine, Manner } from "../../run/schedule.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { observeAll } from "../one-case.js";
import { type Picture, pictureOf } from "./pictures.js";

export interface TrialManner extends Manner {
  isolated?: boolean;
  /** Whether a case that compiles is left unrun. */
  compileOnly?: boolean;
}

export interface TriedWay {
  task: Task;
  observed: Observation;
}

/** Checks texts as if each stood in the place of a suite. */
export class TextTester {
  count = 0;

  constructor(
    private readonly file: SuiteFile,
    private readonly planner: Planner,
    private readonly examine: Examine,
  ) {}

  /** For each text, what each compiler makes of it. Nothing for one that is no suite of one case. */
  async pictures(texts: string[], manner: TrialManner, signal: AbortSignal): Promise<Picture[][]> {
    const all = await this.observe(texts, manner, signal);
    return all.map((ways) => ways.map(({ task, observed }) => pictureOf(observed, task)));
  }

  /** For each text, its ways that are not skipped. */
  async observe(
    texts: string[],
    { isolated, compileOnly, ...manner }: TrialManner,
    signal: AbortSignal,
  ): Promise<TriedWay[][]> {
    const { file, planner } = this;
    this.count += texts.length;
    const lists = await Promise.all(
      texts.map(async (text, index): Promise<Task[]> => {
        // With a path of its own, its generated files can share a program with those of the others.
        const { cases } = await planner.plan({
          ...planner.load({ ...file, text, read: readSuite }),
          realFile: index === 0 ? file.realFile : `${file.realFile}-${index}`,
        });
        const tasks = cases.length === 1 ? cases.flat().filter(({ setup }) => setup.skip === null) : [];
        return tasks.map((task) => ({
          ...task,
          runs: task.runs && !compileOnly,
          isolated: isolated ? "is confirmed" : manner.isUnconfirmed ? null : task.isolated,
        }));
      }),
    );
    const observed = await observeAll(this.examine, lists.flat(), signal, manner);
    return lists.map((tasks) =>
      observed
        .splice(0, tasks.length)
        .flatMap((seen, index) => (typeof seen === "string" ? [] : { task: tasks[index] as Task, observed: seen })),
    );
  }
}
