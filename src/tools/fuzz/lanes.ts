// What a program reaches in a compiler depends on what that process has compiled before. So programs that are traced
// are dealt out to lanes, each with one process for a compiler, by a rule that knows nothing of `--jobs` or of time.
import { Pool } from "../../processes/pool.js";
import { groupBy, remember } from "../../support/collections.js";
import type { TriedWay } from "../trials/text-tester.js";
import { type Mutant, trialOf } from "./mutator.js";
import type { Tester } from "./tester.js";

const MOST_LANES = 4;
/** A lane has to load the compiler, which pays only in a long search. */
const TRIALS_PER_LANE = 1000;

export class Lanes {
  readonly #testers = new Map<number, Tester>();
  /** The last programs of each lane, and those that were the last when a program was dealt. */
  readonly #recent = new Map<number | undefined, Mutant[]>();
  readonly #upTo = new WeakMap<Mutant, Mutant[]>();
  readonly #slots: Pool<{ alive: true }>;
  #dealt = 0;

  /** `untraced` checks the programs of seeds that are not traced. */
  constructor(
    private readonly untraced: Tester,
    private readonly openLane: () => Tester,
    jobs: number,
    private readonly programsPerTrace: number,
  ) {
    this.#slots = new Pool(jobs, () => ({ alive: true }));
  }

  /** Gives the programs that a trace stands for, if it came with this one. */
  tracedWith(mutant: Mutant): Mutant[] {
    return this.#upTo.get(mutant) ?? [];
  }

  async test(mutants: Mutant[], signal: AbortSignal): Promise<TriedWay[][]> {
    const count = Math.min(MOST_LANES, 1 + Math.floor(this.#dealt / TRIALS_PER_LANE));
    const shares = groupBy(mutants, ({ seed }) => (seed.isTraced ? this.#dealt++ % count : undefined));
    for (const [lane, own] of shares)
      for (const mutant of own) {
        const recent = [...(this.#recent.get(lane) ?? []), mutant].slice(-this.programsPerTrace);
        this.#recent.set(lane, recent);
        this.#upTo.set(mutant, recent);
      }
    const results = new Map<Mutant, TriedWay[]>();
    const checking = [...shares].map(([lane, own]) =>
      this.#slots.use(async () => {
        const tester = lane === undefined ? this.untraced : remember(this.#testers, lane, this.openLane);
        const tried = await tester.test(own.map(trialOf), signal);
        for (const [index, ways] of tried.entries()) results.set(own[index] as Mutant, ways);
      }),
    );
    await Promise.all(checking);
    return mutants.map((mutant) => results.get(mutant) ?? []);
  }
}
