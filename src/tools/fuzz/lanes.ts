// What a program reaches in a compiler depends on what that process has compiled before. So programs that are traced
// are dealt out to lanes, each with one process for a compiler, by a rule that knows nothing of `--jobs` or of time.
import { Pool } from "../../processes/pool.js";
import { groupBy, remember } from "../../support/collections.js";
import type { TriedWay } from "../trials/text-tester.js";
import type { Tester, Trial } from "./tester.js";

const MOST_LANES = 4;
/** A lane has to load the compiler, which pays only in a long search. */
const TRIALS_PER_LANE = 1000;

export class Lanes {
  readonly #testers = new Map<number, Tester>();
  readonly #slots: Pool<{ alive: true }>;
  #dealt = 0;

  /** `untraced` checks the programs of seeds that are not traced. */
  constructor(
    private readonly untraced: Tester,
    private readonly openLane: () => Tester,
    jobs: number,
  ) {
    this.#slots = new Pool(jobs, () => ({ alive: true }));
  }

  async test(trials: Trial[], signal: AbortSignal): Promise<TriedWay[][]> {
    const count = Math.min(MOST_LANES, 1 + Math.floor(this.#dealt / TRIALS_PER_LANE));
    const shares = groupBy(trials, ({ seed }) => (seed.isTraced ? this.#dealt++ % count : undefined));
    const results = new Map<Trial, TriedWay[]>();
    const checking = [...shares].map(([lane, own]) =>
      this.#slots.use(async () => {
        const tester = lane === undefined ? this.untraced : remember(this.#testers, lane, this.openLane);
        for (const [index, ways] of (await tester.test(own, signal)).entries()) results.set(own[index] as Trial, ways);
      }),
    );
    await Promise.all(checking);
    return trials.map((trial) => results.get(trial) ?? []);
  }
}
