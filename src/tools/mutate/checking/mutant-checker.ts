// Checks suites against many mutants, in as many lanes as there are jobs.
import type { Config } from "../../../run/check-options.js";
import type { Input } from "../../../run/discover.js";
import type { Mutant } from "../reading/mutant.js";
import { type Baseline, Lane, type PassingCase, type Trial } from "./lane.js";
import { LikelyKillers } from "./likely-killers.js";

export interface Campaign {
  mutants: Mutant[];
  /** Those that could notice the mutant. */
  casesFor(mutant: Mutant): PassingCase[];
  /** The files that cases see through the declarations that are built of them. */
  built: ReadonlySet<string>;
  onTrial(mutant: Mutant, trial: Trial | "unreached"): void;
}

/** Each lane begins by checking all cases, which fewer mutants would not repay. */
const MUTANTS_PER_LANE = 30;

export class MutantChecker {
  readonly #open = new Set<Lane>();
  #first: Lane | undefined;

  constructor(
    private readonly config: Config,
    private readonly inputs: Input[],
    private readonly note: (text: string) => void,
  ) {}

  baseline(signal: AbortSignal): Promise<Baseline> {
    this.#first = this.#newLane();
    return this.#first.start(signal);
  }

  /** Returns at once when `signal` is aborted. */
  async check({ mutants, casesFor, built, onTrial }: Campaign, signal: AbortSignal): Promise<void> {
    const killers = new LikelyKillers(this.config.timeout * 1000);
    const queue = mutants.values();
    const done = new AbortController();
    const stop = AbortSignal.any([signal, done.signal]);
    let left = mutants.length;
    const work = async (given: Lane | undefined): Promise<void> => {
      let lane: Lane | undefined = given ?? (await this.#startedLane(stop));
      for (const mutant of queue) {
        stop.throwIfAborted();
        const cases = casesFor(mutant);
        let trial: Trial | undefined;
        if (cases.length > 0) {
          lane ??= await this.#startedLane(stop);
          trial = await lane.try(mutant, killers.batches(mutant, cases), built.has(mutant.file), stop);
        }
        if (typeof trial === "object") killers.noteKill(mutant, trial);
        onTrial(mutant, trial ?? "unreached");
        if (--left === 0) done.abort();
        // Its cases would now be tried one by one, and each would hang again.
        if (trial === "timeout") {
          await lane?.close();
          lane = undefined;
        }
      }
    };
    const count = Math.min(this.config.jobs, Math.ceil(mutants.length / MUTANTS_PER_LANE));
    try {
      await Promise.all(Array.from({ length: count }, (_, index) => work(index === 0 ? this.#first : undefined)));
    } catch (error) {
      if (!stop.aborted) throw error;
    } finally {
      done.abort();
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#open].map((lane) => lane.close()));
  }

  #newLane(): Lane {
    // What is stored between runs is that of the files on disk. A shard is one of the mutants, not of the cases.
    const config = { ...this.config, jobs: 1, noRun: true, cache: false, shard: undefined };
    const lane = new Lane(config, this.inputs, this.note);
    this.#open.add(lane);
    return lane;
  }

  async #startedLane(signal: AbortSignal): Promise<Lane> {
    signal.throwIfAborted();
    const lane = this.#newLane();
    await lane.start(signal);
    return lane;
  }
}
