// Makes mutants. What it makes depends only on the seed number and on what it has been given.
import type { Tree } from "../../toolchains/seam/syntax-tree.js";
import { type Change, type Changeable, changed, overlaps } from "./changes/change.js";
import { Random } from "./changes/random.js";
import { bySyntax } from "./changes/syntax-changes.js";
import { byTokens } from "./changes/token-changes.js";
import { bodyText, type Part } from "./program.js";
import type { Seed } from "./seeds.js";

/** A seed's code, or that of a mutant that has compiled, ready to be changed. */
interface Parent {
  seed: Seed;
  parts: Part[];
  readings: (Changeable | undefined)[];
}

export interface Mutant {
  seed: Seed;
  parts: Part[];
  /** The same parent with each of the changes alone, if there are several. */
  simpler(): Part[][];
}

const MOST_CHANGES = 3;
const DRAWS_PER_CHANGE = 20;
/** Draws in a row that give nothing new, after which there is taken to be nothing left. */
const MOST_MISSES = 200;
const MOST_DESCENDANTS = 400;

export class Mutator {
  readonly #random: Random;
  readonly #seeds: Parent[] = [];
  readonly #descendants: Parent[] = [];
  readonly #made = new Set<string>();

  constructor(
    seedNumber: number,
    private readonly parse: (code: string) => Promise<Tree | undefined>,
  ) {
    this.#random = new Random(seedNumber);
  }

  async addSeeds(seeds: Pick<Mutant, "seed" | "parts">[]): Promise<void> {
    this.#seeds.push(...(await Promise.all(seeds.map((each) => this.#read(each)))));
  }

  /** Lets changes pile up. A mutant that has grown much is left out, since it is slow to check and to reduce. */
  async addDescendants(mutants: Mutant[]): Promise<void> {
    const small = mutants.filter(
      ({ seed, parts }) => bodyText(parts).length < 2 * bodyText(seed.program.parts).length + 400,
    );
    this.#descendants.push(...(await Promise.all(small.map((each) => this.#read(each)))));
    this.#descendants.splice(0, this.#descendants.length - MOST_DESCENDANTS);
  }

  /** Fewer than `count` if no more can be made. */
  make(count: number): Mutant[] {
    const mutants: Mutant[] = [];
    for (let misses = 0; mutants.length < count && misses < MOST_MISSES; ) {
      const mutant = this.#draw();
      const key = mutant && `${mutant.seed.name}\n${bodyText(mutant.parts)}`;
      if (!mutant || !key || this.#made.has(key)) misses++;
      else {
        this.#made.add(key);
        mutants.push(mutant);
        misses = 0;
      }
    }
    return mutants;
  }

  async #read({ seed, parts }: Pick<Mutant, "seed" | "parts">): Promise<Parent> {
    const readings = parts.map(async ({ code, extension = seed.extension }) => {
      if (code.trim() === "" || extension === ".json") return undefined;
      const tree = /^\.[cm]?[jt]sx?$/.test(extension) ? await this.parse(code) : undefined;
      return tree ? bySyntax(code, tree, extension.includes("t")) : byTokens(code);
    });
    return { seed, parts, readings: await Promise.all(readings) };
  }

  #draw(): Mutant | undefined {
    const random = this.#random;
    const parent = (random.below(2) === 0 ? random.pick(this.#descendants) : undefined) ?? random.pick(this.#seeds);
    const index = random.pick(parent?.readings.flatMap((reading, place) => (reading ? place : [])) ?? []);
    const reading = parent?.readings[index ?? -1];
    if (!parent || !reading) return undefined;
    const kin = this.#seeds.filter(({ seed }) => seed.extension === parent.seed.extension);
    const donor = random.pick(random.pick(kin)?.readings ?? []) ?? reading;
    const changes: Change[] = [];
    const wanted = 1 + random.below(MOST_CHANGES);
    for (let draws = 0; changes.length < wanted && draws < wanted * DRAWS_PER_CHANGE; draws++) {
      const change = reading.draw(random, donor.donations);
      if (change && !changes.some((other) => overlaps(other, change))) changes.push(change);
    }
    const partsWith = (some: Change[]): Part[] =>
      parent.parts.map((part, place) => (place === index ? { ...part, code: changed(part.code, some) } : part));
    const simpler = (): Part[][] => (changes.length > 1 ? changes.map((change) => partsWith([change])) : []);
    return changes.length > 0 ? { seed: parent.seed, parts: partsWith(changes), simpler } : undefined;
  }
}
