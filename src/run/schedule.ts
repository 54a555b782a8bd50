import { untilAborted } from "../support/abort.js";
import { groupBy } from "../support/collections.js";
import type { Task, Toolchain } from "../toolchains/seam/toolchain.js";
import { wayGatherer } from "./compare-ways.js";
import { type Confinement, type Observation, type ObserveRules, observe } from "./observe.js";

/** Gets each task as it finishes, in any order; with a string if it was skipped. */
export type Consumer = (task: Task, observed: Observation | string) => void | Promise<void>;

/** For trying many variants of a case: a failure is not confirmed alone, and a run gets less time. */
export interface TrialRules {
  runMs: number;
  /** Whether what is looked for shows only in a process. */
  inProcess: boolean;
  confinement?: Confinement;
}

/** Checks the tasks. Once `signal` is aborted it returns at once, and `consume` hears of no more. */
export type Examine = (tasks: Task[], signal: AbortSignal, consume: Consumer, trialRules?: TrialRules) => Promise<void>;

/** The text of the cases that are compiled together, at most. Each version of GLOBAL counts once. */
const BATCH_CHARACTERS = 400_000;

function batchesOf(tasks: Task[], mostCases: number): Task[][] {
  const batches: Task[][] = [];
  let characters = 0;
  for (const task of tasks) {
    const { start, end, global } = task.testCase;
    const batch = batches.at(-1) ?? [];
    const size = end - start + (global === batch.at(-1)?.testCase.global ? 0 : (global?.size ?? 0));
    if (batch.length === 0 || batch.length === mostCases || characters + size > BATCH_CHARACTERS) {
      batches.push([task]);
      characters = end - start;
    } else {
      batch.push(task);
      characters += size;
    }
  }
  return batches;
}

export async function examineAll(
  tasks: Task[],
  jobs: number,
  signal: AbortSignal,
  rules: ObserveRules,
  consume: Consumer,
): Promise<void> {
  const batches = [...groupBy(tasks, ({ setup }) => setup.toolchain)]
    .flatMap(([toolchain, own]) => {
      let done = 0;
      const characters = own.reduce((sum, { testCase }) => sum + testCase.end - testCase.start, 0);
      return batchesOf(own, toolchain.batchSize(own.length, characters)).map((batch) => {
        done += batch.length;
        return { toolchain, batch, progress: done / own.length };
      });
    })
    // The compilers of a matrix advance together, so that results can be reported as they come.
    .sort((a, b) => a.progress - b.progress);

  const gather = wayGatherer(tasks, rules);
  const examineBatch = async (toolchain: Toolchain, batch: Task[]): Promise<void> => {
    const checked = batch.filter(({ setup }) => setup.skip === null);
    for (const task of batch) if (task.setup.skip !== null && !signal.aborted) await consume(task, task.setup.skip);
    const results = checked.length > 0 ? await toolchain.compile(checked) : [];
    await Promise.all(
      results.map(async (result, index) => {
        const [task, compiled] = [checked[index] as Task, await result];
        const final = signal.aborted ? [] : await gather(task, await observe(task, compiled, rules));
        for (const [own, observed] of final) {
          if (!signal.aborted) await consume(own, observed);
          observed.compiled.release?.();
        }
      }),
    );
  };
  const queue = batches.values();
  // More batches than jobs are under way, so that one is assembled and one runs while the others compile.
  const lanes = Array.from({ length: jobs + 2 }, async () => {
    for (const { toolchain, batch } of queue) if (!signal.aborted) await examineBatch(toolchain, batch);
  });
  await untilAborted(Promise.all(lanes), signal);
}
