// Checks programs that nobody has read. Whatever is asked here, a run stays in a confined context.
import type { Confinement } from "../../run/observe.js";
import type { Planner } from "../../run/planner.js";
import type { Examine } from "../../run/schedule.js";
import { observeTexts, type PlacedText, type TriedWay } from "../trials/text-tester.js";
import { caseText } from "./program.js";
import type { Seed } from "./seeds.js";

/** Some code, which gets the settings of a seed. */
export interface Trial {
  seed: Seed;
  body: string;
}

/** A change may make a loop endless. A context counts steps instead. */
const COMMAND_MS = 2000;
const STEPS = {
  ofSeed: 50_000_000,
  /** A mutant may take this many, and a multiple of its seed's on top. */
  ofMutant: 10_000,
  timesSeed: 4,
  /** Lowered code takes more steps than the original, so a way that ends later than the reference gets this factor. */
  timesForSecondTry: 200,
};

const isStopped = ({ observed: { ran } }: TriedWay): boolean =>
  ran?.ending.kind === "timeout" && !ran.isCommand && ran.because === undefined;

/** Gives the steps that a seed's mutants may take, from the ways of the seed itself. */
export function stepsForMutants(ways: TriedWay[]): number {
  return STEPS.ofMutant + STEPS.timesSeed * Math.max(0, ...ways.map(({ observed }) => observed.ran?.steps ?? 0));
}

/** Gives the steps after which a program of this seed is taken never to end. */
export function lastStepOf({ mostSteps = Infinity }: Seed): number {
  return Math.min(mostSteps * STEPS.timesForSecondTry, STEPS.timesSeed * STEPS.ofSeed);
}

/** Once `signal` is aborted, what has not been checked by then has no ways. */
export class Tester {
  constructor(
    private readonly bench: { planner: Planner; examine: Examine },
    private readonly confinement: Confinement,
  ) {}

  /** With `alone`, a text shares no program and no compiler. */
  async testTexts(texts: PlacedText[], signal: AbortSignal, alone = false): Promise<TriedWay[][]> {
    const manner = { isUnconfirmed: true, runMs: COMMAND_MS, confinement: this.confinement, isolated: alone };
    return signal.aborted || texts.length === 0 ? texts.map(() => []) : observeTexts(this.bench, texts, manner, signal);
  }

  async test(trials: Trial[], signal: AbortSignal, alone = false): Promise<TriedWay[][]> {
    const textOf = ({ seed, body }: Trial, mostSteps = seed.mostSteps ?? STEPS.ofSeed): PlacedText => ({
      file: seed.file,
      text: caseText(seed.program, body, { runs: !seed.isCompiledOnly }),
      mostSteps,
    });
    const first = await this.testTexts(
      trials.map((trial) => textOf(trial)),
      signal,
      alone,
    );
    const slow = trials.filter(({ seed }, index) => {
      const [reference, ...others] = first[index] ?? [];
      return seed.mostSteps !== undefined && reference && !isStopped(reference) && others.some(isStopped);
    });
    const second = await this.testTexts(
      slow.map((trial) => textOf(trial, lastStepOf(trial.seed))),
      signal,
      alone,
    );
    return trials.map((trial, index) => second[slow.indexOf(trial)] ?? first[index] ?? []);
  }
}
