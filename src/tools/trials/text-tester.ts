import { readSuite } from "../../reader/reader.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Observation } from "../../run/observe.js";
import type { Planner } from "../../run/planner.js";
import type { Examine, Manner } from "../../run/schedule.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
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

/** A suite of one case, which is checked as if it stood in the place of `file`. */
export interface PlacedText extends Pick<Task, "mostSteps"> {
  file: SuiteFile;
  text: string;
}

/**
 * Gives for each text its ways that are not skipped. It has none if it is no suite of one case, or if `signal` was
 * aborted before all of them were checked. A compiler is handed the texts in their order.
 */
export async function observeTexts(
  { planner, examine }: { planner: Planner; examine: Examine },
  texts: PlacedText[],
  { isolated, compileOnly, ...manner }: TrialManner,
  signal: AbortSignal,
): Promise<TriedWay[][]> {
  const lists = await Promise.all(
    texts.map(async ({ file, text, mostSteps }, index): Promise<Task[]> => {
      // With a path of its own, its generated files can share a program with those of the others.
      const { cases } = await planner.plan({
        ...planner.load({ ...file, text, read: readSuite }),
        realFile: index === 0 ? file.realFile : `${file.realFile}-${index}`,
      });
      const tasks = cases.length === 1 ? cases.flat().filter(({ setup }) => setup.skip === null) : [];
      return tasks.map((task) => ({
        ...task,
        mostSteps,
        runs: task.runs && !compileOnly,
        isolated: isolated ? "is confirmed" : manner.isUnconfirmed ? null : task.isolated,
      }));
    }),
  );
  const seen = new Map<Task, Observation | string>();
  await examine(lists.flat(), signal, (task, observed) => void seen.set(task, observed), manner);
  return lists.map((tasks) => {
    const ways = tasks.flatMap((task) => {
      const observed = seen.get(task);
      return typeof observed === "object" ? { task, observed } : [];
    });
    return ways.length === tasks.length ? ways : [];
  });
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
    const { file, planner, examine } = this;
    this.count += texts.length;
    const placed = texts.map((text) => ({ file, text }));
    const all = await observeTexts({ planner, examine }, placed, manner, signal);
    signal.throwIfAborted();
    return all.map((ways) => ways.map(({ task, observed }) => pictureOf(observed, task)));
  }
}
