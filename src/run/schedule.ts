import { untilAborted } from "../support/abort.js";
import { groupBy } from "../support/collections.js";
import type { Compiled, Task, Toolchain } from "../toolchains/seam/toolchain.js";
import { withSymptoms } from "../verdict/symptoms.js";
import { compared, wayGatherer } from "./compare-ways.js";
import { type Observation, type Observed, type ObserveRules, observe } from "./observe.js";
import { Repeats } from "./repeats.js";
import { SecondTry, type StateSearch } from "./second-try.js";

/** Gets each task as it finishes, in any order; with a string if it was skipped. */
export type Consumer = (task: Task, observed: Observation | string) => void | Promise<void>;

/** How a tool wants its tasks checked, where that is not as usual. */
export interface Manner extends Pick<ObserveRules, "avoidsContexts" | "confinement"> {
  /** Whether the first try stands, even if a fast path may be why it has failed. */
  isUnconfirmed?: boolean;
  /** The run's search for state. With one, a failure in a compiler that may keep state is tried in a fresh process too. */
  stateSearch?: StateSearch;
  /** How many times each task is checked. */
  repeat?: number;
  /** The most time that a run gets, if that is less than `--timeout`. */
  runMs?: number;
}

/** Checks the tasks. Once `signal` is aborted it returns at once, and `consume` hears of no more. */
export type Examine = (tasks: Task[], signal: AbortSignal, consume: Consumer, manner?: Manner) => Promise<void>;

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

/** Compiles each task, and hands it to `examine` as soon as that is done. */
async function compileAll(
  tasks: Task[],
  jobs: number,
  signal: AbortSignal,
  examine: (task: Task, compiled: Compiled | string) => Promise<void>,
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

  const examineBatch = async (toolchain: Toolchain, batch: Task[]): Promise<void> => {
    const checked = batch.filter(({ setup }) => setup.skip === null);
    for (const task of batch) if (task.setup.skip !== null && !signal.aborted) await examine(task, task.setup.skip);
    const results = checked.length > 0 ? await toolchain.compile(checked) : [];
    await Promise.all(
      results.map(async (result, index) => {
        const compiled = await result;
        if (!signal.aborted) await examine(checked[index] as Task, compiled);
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

export async function examineAll(
  tasks: Task[],
  jobs: number,
  signal: AbortSignal,
  rules: ObserveRules & Manner,
  consume: Consumer,
): Promise<void> {
  const { repeat = 1, isUnconfirmed, stateSearch } = rules;
  const [secondTry, repeats] = [new SecondTry(rules, stateSearch), new Repeats(repeat)];
  for (let round = 1; round <= repeat && !signal.aborted; round++) {
    if (round > 1) for (const toolchain of new Set(tasks.map(({ setup }) => setup.toolchain))) toolchain.renew?.();
    const gather = wayGatherer(tasks);
    await compileAll(tasks, jobs, signal, async (task, compiled) => {
      if (typeof compiled === "string") return round === repeat ? consume(task, compiled) : undefined;
      const first = gather(task, await observe(task, compiled, rules));
      if (!first) return;
      const ways = isUnconfirmed ? compared(first) : await secondTry.settle(first);
      for (const way of ways) repeats.add(way);
      for (const [own, observed] of round === repeat ? concluded(ways, repeats) : [])
        if (!signal.aborted) await consume(own, observed);
      for (const [, observed] of first) observed.compiled.release?.();
    });
  }
}

function concluded(last: Observed[], repeats: Repeats): Observed[] {
  const ways = last.map((way) => repeats.conclude(way));
  if (!ways.some(([{ testCase }]) => testCase.bug)) return ways;
  const verdicts = withSymptoms(ways.map(([{ testCase }, { verdict }]) => ({ testCase, verdict })));
  return ways.map(([task, observed], index) => [task, { ...observed, verdict: verdicts[index] ?? observed.verdict }]);
}
