// The search itself: rounds of seeds as they are, and rounds of mutants.
import { readSuite } from "../../reader/reader.js";
import { wayNames } from "../../run/compare-ways.js";
import type { Planner } from "../../run/planner.js";
import { compiles } from "../../verdict/evidence.js";
import { describeError } from "../one-case.js";
import type { TriedWay } from "../trials/text-tester.js";
import { comparesRuns, faultIn, hasRun, isExcused, resultOf, wasCompared, whyWithheld } from "./faults.js";
import type { Finds } from "./finds.js";
import type { Lanes } from "./lanes.js";
import { type Mutant, type Mutator, trialOf } from "./mutator.js";
import { bodyText, caseText, isScriptExtension, type Part } from "./program.js";
import { Reach, WORTH, type Worth } from "./reach.js";
import type { Seed, Seeds } from "./seeds.js";
import { stepsForMutants } from "./tester.js";
import { isInvalid } from "./validity.js";

export interface SearchParts {
  planner: Planner;
  openLanes(programsPerTrace: number): Lanes;
  mutator: Mutator;
  finds: Finds;
  startsCommands: boolean;
  isGuided: boolean;
  stop: AbortSignal;
  /** The signal ends the programs that are under way when `stop` is aborted. */
  cutOff: AbortSignal;
  /** Hears each note once. */
  note(text: string): void;
  /** The search waits for this pause after each round. */
  pause(): Promise<void>;
}

/**
 * The sizes do not follow from the number of cores, which would change the result. Guidance learns, and finds are
 * reduced, only between two rounds. Large rounds pay only for TypeScript, which shares one program among their mutants.
 */
const ROUND = { first: 8, small: 64, most: 512 };
/** So many seeds are tried before any mutant. Later, there is one for every two mutants. */
const FIRST_SEEDS = 16;
const MOST_REMARKS = 20;
/**
 * Taking a trace costs several times what compiling does, and few mutants reach new code. So one trace is taken of so
 * many, and they are traced singly only if it has something new.
 */
const MUTANTS_PER_TRACE = 8;

const compilesOnReference = ([reference]: TriedWay[]): boolean =>
  Boolean(reference && compiles(reference.observed.evidence));

/** This matches `assert(`, and a comparison with a literal. How an object is printed is nothing that compilers keep. */
const ASSERTION =
  /(?<=^|[;{]|\)[ \t])([ \t]*)assert(?:\(|\.(?:sameValue|equal|strictEqual)\((?=(?:[^,()\n]|\([^()\n]*\))*, *(?:-?\d|["']|(?:true|false|null|undefined|NaN)\b)))/gm;

/** An assertion would make most changes throw. Printed, its value can be compared. */
function printing(parts: Part[]): Part[] {
  return parts.map((part) => ({ ...part, code: part.code.replace(ASSERTION, "$1console.log(") }));
}

/** Says how well a program without a fault can be built on. */
function worthOf(ways: TriedWay[]): Worth {
  const isFine = ({ observed: { evidence } }: TriedWay): boolean =>
    compiles(evidence) && (evidence.run?.ending.kind ?? "clean") === "clean";
  return ways.every(isFine) ? WORTH.good : WORTH.poor;
}

export class Search {
  readonly counts = { mutants: 0, compiled: 0, ran: 0, compared: 0 };
  readonly reach = new Reach();
  /** Whether the AGREE of any seed names a run, and whether the runs of any mutant have been compared. */
  readonly runs = { areWanted: false, wereCompared: false };
  /** For each way, how many mutants it has rejected though the reference compiled them, without that being a find. */
  readonly rejected = new Map<string, number>();
  /** Why the last seed that was left out cannot be used. */
  obstacle: string | undefined;
  readonly #remarks = new Set<string>();
  /** The known bugs are changed only if there is nothing else. */
  readonly #reserve: Mutant[] = [];
  readonly #lanes: Record<"singly" | "together", Lanes>;
  /** The worth of each mutant, until it has been traced singly. */
  readonly #worths = new WeakMap<Mutant, Worth>();
  #mostInRound = ROUND.most;

  constructor(private readonly parts: SearchParts) {
    this.#lanes = { singly: parts.openLanes(1), together: parts.openLanes(MUTANTS_PER_TRACE) };
  }

  /** So many remarks on single seeds have not been shown. */
  get unsaid(): number {
    return Math.max(0, this.#remarks.size - MOST_REMARKS);
  }

  async run(seeds: Seeds, runs: number): Promise<void> {
    const { mutator, stop, pause } = this.parts;
    const { counts } = this;
    const take = (count: number): Promise<Seed[]> => seeds.take(count, stop, (name, why) => this.#leavesOut(name, why));
    await this.#trySeeds(await take(seeds.bugs + FIRST_SEEDS));
    for (let size = ROUND.first; !stop.aborted; size = Math.min(2 * size, this.#mostInRound)) {
      if (!mutator.hasSeeds && seeds.left === 0) for (const bug of this.#reserve) mutator.addSeed(bug, true);
      const round = await mutator.make(Math.min(size, runs - counts.mutants));
      await this.#tryMutants(round);
      const wantsSeeds = seeds.left > 0 && (counts.mutants < runs || seeds.areFew);
      if (wantsSeeds) await this.#trySeeds(await take(size / 2));
      else if (round.length === 0) return;
      await pause();
    }
  }

  async #trySeeds(seeds: Seed[]): Promise<void> {
    const { mutator, finds } = this.parts;
    const obstacles = await Promise.all(seeds.map((seed) => this.#inspect(seed)));
    const usable = seeds.filter((seed, index) => !this.#leavesOut(seed.name, obstacles[index]));
    const sound: Mutant[] = [];
    for (const [mutant, ways] of await this.#test(
      usable.map((seed) => ({ seed, parts: seed.program.parts, simpler: () => [] })),
    )) {
      const { seed } = mutant;
      const misuse = ways.map(({ observed }) => observed.evidence.failure).find((failure) => failure?.isMisuse);
      if (this.#leavesOut(seed.name, misuse?.message)) continue;
      this.runs.areWanted ||= comparesRuns(ways);
      seed.mostSteps = stepsForMutants(ways);
      const fault = faultIn(ways, trialOf(mutant));
      const isFind = fault && !(fault.showsInRun && (await this.#varies(mutant, ways)));
      this.reach.visit(ways, true);
      const visits = this.reach.credit(ways, isFind ? WORTH.none : worthOf(ways));
      if (isFind) {
        finds.add(mutant, fault, isExcused(fault, ways, seed.bug));
        if (seed.bug) this.#reserve.push(mutant);
        this.obstacle = "every seed has a fault that does not show again.";
        continue;
      }
      if (fault)
        this.#remark(`${seed.name} has a result that changes from run to run, so its mutants can show little.`);
      mutator.addSeed(mutant, worthOf(ways) === WORTH.good, visits);
      sound.push(mutant);
      const withheld = ways.map(whyWithheld).find(Boolean);
      if (!withheld) continue;
      seed.isCompiledOnly = true;
      const advice = ways.some(({ task }) => task.setup.isCommand) ? " --run-commands lets it run." : "";
      this.#remark(`${seed.name} is only compiled, since it ${withheld}.${advice}`);
    }
    const versions = sound
      .filter(({ seed, parts }) => isScriptExtension(seed.extension) && bodyText(printing(parts)) !== bodyText(parts))
      .map((mutant) => ({ ...mutant, parts: printing(mutant.parts), parent: mutant.parts }));
    for (const [version, ways] of await this.#test(versions)) {
      const fault = faultIn(ways, trialOf(version));
      if (fault) finds.add(version, fault);
      else if (worthOf(ways) === WORTH.good) mutator.addSeed(version, true);
    }
  }

  async #tryMutants(round: Mutant[]): Promise<void> {
    const { mutator, finds } = this.parts;
    const { counts } = this;
    const { together } = this.#lanes;
    const promising = new Set<Mutant>();
    for (const [mutant, ways] of await this.#test(round, together)) {
      counts.mutants++;
      if (compilesOnReference(ways)) counts.compiled++;
      if (ways.some(hasRun)) counts.ran++;
      if (wasCompared(ways)) counts.compared++;
      this.runs.wereCompared ||= comparesRuns(ways) && wasCompared(ways);

      const fault = faultIn(ways, trialOf(mutant));
      const worth = fault || !mutator.canBuildOn(mutant) ? WORTH.none : worthOf(ways);
      this.#worths.set(mutant, worth);
      if (this.reach.visit(ways, false)) for (const each of together.tracedWith(mutant)) promising.add(each);
      if (fault) finds.add(mutant, fault);
      else if (compilesOnReference(ways)) this.#countRejections(mutant, ways);
      const withheld = fault ? undefined : ways.map(whyWithheld).find(Boolean);
      if (withheld) this.#remark(`A mutant of ${mutant.seed.name} is only compiled, since it ${withheld}.`);
      if (worth === WORTH.good) mutator.offerDescendant(mutant);
    }
    await this.#keepPioneers([...promising].filter((mutant) => this.#worths.get(mutant)));
  }

  async #keepPioneers(mutants: Mutant[]): Promise<void> {
    const { mutator, finds } = this.parts;
    for (const [mutant, ways] of await this.#test(mutants)) {
      const [worth = WORTH.none, fault] = [this.#worths.get(mutant), faultIn(ways, trialOf(mutant))];
      this.#worths.delete(mutant);
      const visits = fault ? undefined : this.reach.credit(ways, worth);
      if (fault) finds.add(mutant, fault);
      if (visits) mutator.addPioneer(mutant, visits, worth === WORTH.good);
    }
  }

  #countRejections(mutant: Mutant, ways: TriedWay[]): void {
    const names = wayNames(ways.map(({ task }) => task));
    const rejecting = names.filter((_, index) => !compiles((ways[index] as TriedWay).observed.evidence));
    if (rejecting.length === 0 || isInvalid(trialOf(mutant))) return;
    for (const name of rejecting) this.rejected.set(name, (this.rejected.get(name) ?? 0) + 1);
  }

  /** When the time is up, this gives those that have been checked by then. */
  async #test(mutants: Mutant[], lanes = this.#lanes.singly): Promise<[Mutant, TriedWay[]][]> {
    const { stop, cutOff } = this.parts;
    const results = stop.aborted ? [] : await lanes.test(mutants, cutOff);
    return results.flatMap((ways, index): [Mutant, TriedWay[]][] =>
      ways.length > 0 ? [[mutants[index] as Mutant, ways]] : [],
    );
  }

  async #varies(mutant: Mutant, ways: TriedWay[]): Promise<boolean> {
    return (await this.#test([mutant])).some(([, again]) => resultOf(again) !== resultOf(ways));
  }

  /** A corpus may have thousands of seeds of which the same can be said. */
  #remark(text: string): void {
    if (this.#remarks.add(text).size <= MOST_REMARKS) this.parts.note(text);
  }

  #leavesOut(name: string, why: string | undefined): boolean {
    if (why) this.#remark(`${name} is no seed: ${why}`);
    this.obstacle = why ?? this.obstacle;
    return why !== undefined;
  }

  /** Decides whether the seed is traced, and says why it cannot be used, if it cannot. */
  async #inspect(seed: Seed): Promise<string | undefined> {
    const { planner, startsCommands, isGuided } = this.parts;
    const text = caseText(seed.program, bodyText(seed.program.parts));
    const { errors, cases } = await planner.plan(planner.load({ ...seed.file, text, read: readSuite }));
    if (errors[0]) return `it cannot stand alone (${describeError(errors[0])})`;
    seed.isTraced = isGuided && cases.flat().some(({ setup }) => setup.hasUserCompiler);
    if (seed.isTraced || seed.program.settings.compiler) this.#mostInRound = ROUND.small;
    const interprets = cases.flat().some(({ setup }) => setup.isInterpreter);
    return interprets && !startsCommands
      ? "an interpreter cannot check a program without running it. --run-commands allows that."
      : undefined;
  }
}
