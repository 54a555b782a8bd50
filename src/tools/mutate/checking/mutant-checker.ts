// Checks suites against many mutants, in as many lanes as there are jobs.
import type { Config } from "../../../run/check-options.js";
import type { Input } from "../../../run/discover.js";
import { UsageError } from "../../../support/errors.js";
import type { Mutant } from "../reading/mutant.js";
import { type Baseline, type Fate, Lane, type PassingCase } from "./lane.js";
import { LikelyKillers } from "./likely-killers.js";

export interface Campaign {
  mutants: Mutant[];
  /** The cases that could notice the mutant. */
  casesFor(mutant: Mutant): PassingCase[];
  /** The files that cases see through the declarations that are built of them. */
  built: ReadonlySet<string>;
  onFate(mutant: Mutant, fate: Fate | "unreached"): void;
}

/** Each lane begins by checking all cases, which fewer mutants would not repay. */
const MUTANTS_PER_LANE = 30;

/** A time-out kills only if the unchanged code is this many times faster than the limit. */
const HEADROOM = 4;

export class MutantChecker {
  readonly #open = new Set<Lane>();
  #first: Lane | undefined;
  #passing: PassingCase[] = [];
  /** The time limit of new lanes, in seconds. */
  #timeout: number;

  constructor(
    private readonly config: Config,
    private readonly inputs: Input[],
    private readonly note: (text: string) => void,
  ) {
    this.#timeout = config.timeout;
  }

  async baseline(signal: AbortSignal): Promise<Baseline> {
    this.#first = this.#newLane();
    const baseline = await this.#first.start(signal);
    this.#passing = baseline.passing;
    return baseline;
  }

  /** Returns at once when `signal` is aborted. */
  async check({ mutants, casesFor, built, onFate }: Campaign, signal: AbortSignal): Promise<void> {
    const killers = new LikelyKillers(this.config.timeout * 1000);
    const queue = mutants.values();
    const done = new AbortController();
    const stop = AbortSignal.any([signal, done.signal]);
    let left = mutants.length;
    const work = async (given: Lane | undefined): Promise<void> => {
      let lane: Lane | undefined = given ?? (await this.#startedLane(stop));
      const fateOf = async (mutant: Mutant, batches: PassingCase[][]): Promise<Fate> => {
        const rebuilds = built.has(mutant.file);
        lane ??= await this.#startedLane(stop);
        const fate = await lane.try(mutant, batches, rebuilds, stop);
        if (fate !== "timeout") return fate;
        // The lane's cases would now be tried one by one, and each would hang again.
        const { lastBatch, config } = lane;
        await lane.close();
        lane = await this.#startedLane(stop);
        const end = mutant.source.length;
        const started = performance.now();
        const idle = await lane.try({ ...mutant, start: end, end, replacement: "\n" }, [lastBatch], rebuilds, stop);
        const seconds = (performance.now() - started) / 1000;
        if (idle !== "timeout" && seconds * HEADROOM <= config.timeout) return "timeout";
        this.#timeout = Math.max(this.#timeout, Math.ceil(2 * HEADROOM * seconds));
        this.note(`The unchanged code comes near the time limit, so that is raised to ${this.#timeout} s.`);
        await lane.close();
        lane = undefined;
        return fateOf(mutant, batches);
      };
      for (const mutant of queue) {
        stop.throwIfAborted();
        const cases = casesFor(mutant);
        const fate = cases.length > 0 ? await fateOf(mutant, killers.batches(mutant, cases)) : "unreached";
        if (typeof fate === "object") killers.noteKill(mutant, fate);
        onFate(mutant, fate);
        if (--left === 0) done.abort();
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
    const config = { ...this.config, jobs: 1, noRun: true, cache: false, shard: undefined, timeout: this.#timeout };
    const lane = new Lane(config, this.inputs, this.note);
    this.#open.add(lane);
    return lane;
  }

  async #startedLane(signal: AbortSignal): Promise<Lane> {
    signal.throwIfAborted();
    const lane = this.#newLane();
    const { passing, report } = await lane.start(signal);
    const indexes = new Set(passing.map(({ index }) => index));
    const lost = this.#passing.find(({ index }) => !indexes.has(index));
    if (!lost) return lane;
    // Such a case would kill every mutant.
    if (
      !report.cases.some(({ problems }) => problems.some(({ kind }) => kind === "timeout")) ||
      this.#timeout > HEADROOM * this.config.timeout
    )
      throw new UsageError(
        `${lost.file}:${lost.line} no longer passes without a mutant, so a score would mean nothing.`,
      );
    this.#timeout = Math.max(this.#timeout, 2 * HEADROOM * this.config.timeout);
    await lane.close();
    return this.#startedLane(signal);
  }
}
