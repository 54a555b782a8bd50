// The search itself: each seed unchanged, and then rounds of mutants.
import { readSuite } from "../../reader/reader.js";
import { wayNames } from "../../run/compare-ways.js";
import type { Planner } from "../../run/planner.js";
import { chunks } from "../../support/collections.js";
import { compiles } from "../../verdict/evidence.js";
import { describeError } from "../one-case.js";
import type { TriedWay } from "../trials/text-tester.js";
import { faultIn, whyWithheld } from "./faults.js";
import type { Finds } from "./finds.js";
import type { Mutant, Mutator } from "./mutator.js";
import { bodyText, caseText, type Part } from "./program.js";
import type { Seed } from "./seeds.js";
import type { Tester } from "./tester.js";

export interface SearchParts {
  planner: Planner;
  tester: Tester;
  mutator: Mutator;
  finds: Finds;
  startsCommands: boolean;
  stop: AbortSignal;
  /** It is given each text once. */
  note(text: string): void;
  onProgress(): void;
}

/** The sizes do not follow from the number of cores, which would change the result. A slow compiler ends small rounds. */
const ROUND = { first: 8, most: 128 };
/** One in so many of the mutants that were fine is changed further. */
const DESCENDANT_EVERY = 4;

const compilesOnReference = ([reference]: TriedWay[]): boolean =>
  Boolean(reference && compiles(reference.observed.evidence));

/** An assertion would make most changes throw. Printed, its value can be compared. */
function printing(parts: Part[]): Part[] {
  return parts.map((part) => ({
    ...part,
    code: part.code.replace(/(?<=^|[;{]|\)[ \t])([ \t]*)assert\(/gm, "$1console.log("),
  }));
}

export class Search {
  mutants = 0;
  compiled = 0;
  /** For each way, how many mutants it has rejected though the reference compiled them, without that being a find. */
  readonly rejected = new Map<string, number>();
  /** Why the last seed that was left out cannot be used. */
  obstacle: string | undefined;

  constructor(private readonly parts: SearchParts) {}

  async trySeeds(seeds: Seed[]): Promise<void> {
    const { tester, mutator, finds, stop, note } = this.parts;
    for (const chunk of chunks(seeds, ROUND.most)) {
      const obstacles = await Promise.all(chunk.map((seed) => this.#obstacleTo(seed)));
      const usable = chunk.filter((seed, index) => !this.#leavesOut(seed, obstacles[index]));
      const unchanged = usable.map((seed): Mutant => ({ seed, parts: seed.program.parts, simpler: () => [] }));
      const results = await this.#test(unchanged);
      const sound: Mutant[] = [];
      for (const [index, mutant] of unchanged.entries()) {
        const [{ seed }, ways = []] = [mutant, results[index]];
        const misuse = ways.map(({ observed }) => observed.evidence.failure).find((failure) => failure?.isMisuse);
        const fault = misuse ? undefined : faultIn(ways);
        const withheld = ways.map(whyWithheld).find(Boolean);
        if (fault && (await finds.add(mutant, fault))) {
          this.obstacle = "every seed is a find already";
          continue;
        }
        if (fault) note(`${seed.name} has a result that changes from run to run, so its mutants can show little.`);
        if (!this.#leavesOut(seed, misuse?.message)) sound.push(mutant);
        if (!withheld) continue;
        tester.compiledOnly.add(seed);
        const advice = ways.some(({ task }) => task.setup.isCommand) ? " --run-commands lets it run." : "";
        note(`${seed.name} is only compiled, since it ${withheld}.${advice}`);
      }
      await mutator.addSeeds([...sound, ...(await this.#printingVersions(sound))]);
      stop.throwIfAborted();
    }
  }

  async tryMutants(runs: number): Promise<void> {
    const { mutator, finds, note, onProgress } = this.parts;
    for (let size = ROUND.first; this.mutants < runs; size = Math.min(2 * size, ROUND.most)) {
      const round = mutator.make(Math.min(size, runs - this.mutants));
      if (round.length === 0) return;
      const results = await this.#test(round);
      this.mutants += results.filter(({ length }) => length > 0).length;
      this.compiled += results.filter(compilesOnReference).length;
      onProgress();
      const fine: Mutant[] = [];
      for (const [index, mutant] of round.entries()) {
        const ways = results[index] ?? [];
        const fault = faultIn(ways);
        const withheld = ways.map(whyWithheld).find(Boolean);
        const endsCleanly = ways.every(({ observed }) => (observed.evidence.run?.ending.kind ?? "clean") === "clean");
        if (!fault && compilesOnReference(ways)) this.#countRejections(ways);
        if (fault) await finds.add(mutant, fault).then(onProgress);
        else if (withheld) note(`A mutant of ${mutant.seed.name} is only compiled, since it ${withheld}.`);
        else if (compilesOnReference(ways) && endsCleanly) fine.push(mutant);
      }
      await mutator.addDescendants(fine.filter((_, index) => index % DESCENDANT_EVERY === 0));
    }
  }

  #countRejections(ways: TriedWay[]): void {
    const names = wayNames(ways.map(({ task }) => task));
    for (const name of names.filter((_, index) => !compiles((ways[index] as TriedWay).observed.evidence)))
      this.rejected.set(name, (this.rejected.get(name) ?? 0) + 1);
  }

  #test(mutants: Pick<Mutant, "seed" | "parts">[]): Promise<TriedWay[][]> {
    const bodies = mutants.map(({ seed, parts }) => ({ seed, body: bodyText(parts) }));
    return this.parts.tester.test(bodies, this.parts.stop);
  }

  async #printingVersions(seeds: Mutant[]): Promise<Mutant[]> {
    const versions = seeds
      .filter(
        ({ seed, parts }) => /^\.[cm]?[jt]s/.test(seed.extension) && bodyText(printing(parts)) !== bodyText(parts),
      )
      .map((mutant) => ({ ...mutant, parts: printing(mutant.parts) }));
    const results = await this.#test(versions);
    return versions.filter((_, index) => compilesOnReference(results[index] ?? []));
  }

  #leavesOut(seed: Seed, why: string | undefined): boolean {
    if (why) this.parts.note(`${seed.name} is no seed: ${why}`);
    this.obstacle = why ?? this.obstacle;
    return why !== undefined;
  }

  async #obstacleTo({ file, program }: Seed): Promise<string | undefined> {
    const { planner, startsCommands } = this.parts;
    const text = caseText(program, bodyText(program.parts));
    const { errors, cases } = await planner.plan(planner.load({ ...file, text, read: readSuite }));
    if (errors[0]) return `it cannot stand alone (${describeError(errors[0])})`;
    const interprets = cases.flat().some(({ setup }) => setup.isInterpreter);
    return interprets && !startsCommands
      ? "an interpreter cannot check a program without running it. --run-commands allows that."
      : undefined;
  }
}
