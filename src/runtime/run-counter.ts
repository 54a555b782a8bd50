// Adds up the counts of the runs that decided a verdict. Taking V8's counters costs more than a run in a context, so a
// process of contexts takes them for a batch of runs at once. If a batch has a run that must not count, the others are
// run again, which has no effect on the outside.
import { groupBy, remember } from "../support/collections.js";
import type { Counted } from "../support/counts.js";
import type { CountedBatch, GivenUp, Plan, RunResult } from "./plans/run-plan.js";

export interface Rerunner {
  inContext(plan: Plan): Promise<RunResult | GivenUp>;
  inProcess(plan: Plan): Promise<RunResult>;
  /** Ends the batches that are under way. */
  endBatches(): Promise<unknown>;
}

export class RunCounter {
  readonly #waiting = new Map<CountedBatch, Plan[]>();

  constructor(
    private readonly rerunner: Rerunner,
    private readonly add: (counts: Counted[]) => void,
  ) {}

  count({ counts = [], countedIn }: RunResult): void {
    this.add(counts);
    if (countedIn) remember(this.#waiting, countedIn.batch, () => []).push(countedIn.plan);
    this.#addWholeBatches();
  }

  async finish(): Promise<void> {
    // Plans with different libraries may have different texts for one file, which a batch cannot tell apart.
    const doubtful: Plan[] = [];
    for (const plans of groupBy(await this.#uncounted(), ({ library }) => library).values())
      doubtful.push(...(await this.#rerun(plans)));
    for (const plan of doubtful)
      if ((await this.#rerun([plan])).length > 0) this.count(await this.rerunner.inProcess(plan));
  }

  /** Returns those that have still not been counted. */
  async #rerun(plans: Plan[]): Promise<Plan[]> {
    const results = await Promise.all(plans.map((plan) => this.rerunner.inContext(plan)));
    for (const result of results) if ("ending" in result) this.count(result);
    return [...plans.filter((_, index) => "because" in (results[index] ?? {})), ...(await this.#uncounted())];
  }

  async #uncounted(): Promise<Plan[]> {
    await this.rerunner.endBatches();
    this.#addWholeBatches();
    const plans = [...this.#waiting.values()].flat();
    this.#waiting.clear();
    return plans;
  }

  #addWholeBatches(): void {
    for (const [batch, plans] of this.#waiting) {
      if (!batch.counts || plans.length < batch.plans.length) continue;
      this.add(batch.counts.splice(0));
      this.#waiting.delete(batch);
    }
  }
}
