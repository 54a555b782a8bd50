// Makes mutants. What it makes depends only on the seed number and on what it has been given.
import { COMMON } from "../../processes/tracer.js";
import type { Range } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import type { Tree } from "../../toolchains/seam/syntax-tree.js";
import { type Change, type Changeable, changed, overlaps, placesAfter } from "./changes/change.js";
import { Random } from "./changes/random.js";
import { bySyntax } from "./changes/syntax-changes.js";
import { byTokens } from "./changes/token-changes.js";
import { bodyText, isScriptExtension, type Part } from "./program.js";
import type { Seed } from "./seeds.js";
import type { Trial } from "./tester.js";
import { isAsValidAsSeed } from "./validity.js";

export interface Mutant {
  seed: Seed;
  parts: Part[];
  /** The mutant was made from these parts. A seed as it is has none. */
  parent?: Part[];
  /** The changes stand at these places of the part with this index. */
  changes?: { part: number; places: Range[] };
  /** Gives the parent with each of the changes alone, if there are several. */
  simpler(): Part[][];
}

export function trialOf({ seed, parts }: Mutant): Trial {
  return { seed, body: bodyText(parts) };
}

/** A seed or a mutant that is changed further. */
interface Parent extends Pick<Mutant, "seed" | "parts" | "changes"> {
  /** A parent is read when it is first drawn. */
  readings?: (Changeable | undefined)[];
}

/** A seed, or a pioneer, which is a mutant that has reached new code in the compiler. */
interface Kept extends Parent {
  /** Tells how many programs have reached the rarest code that this one reached first. */
  visits(): number;
  /** About how many of the visitors were not made from this program. The count is final once the code is common. */
  strangers: { count: number; isFinal: boolean };
  quality: number;
  draws: number;
}

const MOST_CHANGES = 3;
const DRAWS_PER_CHANGE = 20;
/** After so many draws in a row that give nothing new, there is taken to be nothing left. */
const MOST_MISSES = 200;
/** One in so many of the other mutants that were fine is changed further, so that changes pile up without guidance too. */
const DESCENDANT_EVERY = 8;
const MOST_DESCENDANTS = 200;
/** The mutants of a program that does not compile, or does not end cleanly, mostly do not either. */
const POOR_QUALITY = 0.2;
/** A program of more characters is drawn the less often the longer it is, since its mutants take longer. */
const USUAL_LENGTH = 4000;

function keptAs(parent: Parent, visits: () => number, isFine: boolean): Kept {
  const quality = (isFine ? 1 : POOR_QUALITY) / Math.max(1, bodyText(parent.parts).length / USUAL_LENGTH);
  return { ...parent, visits, quality, strangers: { count: 0, isFinal: false }, draws: 0 };
}

export class Mutator {
  readonly #random: Random;
  readonly #seedsByExtension = new Map<string, Parent[]>();
  readonly #kept: Kept[] = [];
  readonly #descendants: Parent[] = [];
  readonly #made = new Map<Seed, Set<string>>();
  #offers = 0;
  #hasPioneers = false;

  constructor(
    seedNumber: number,
    private readonly parse: (code: string) => Promise<Tree | undefined>,
    private readonly noRun: boolean,
  ) {
    this.#random = new Random(seedNumber);
  }

  get hasSeeds(): boolean {
    return this.#kept.length > 0;
  }

  addSeed({ seed, parts }: Mutant, isFine: boolean, visits = (): number => COMMON): void {
    const kept = keptAs({ seed, parts }, visits, isFine);
    this.#kept.push(kept);
    remember(this.#seedsByExtension, seed.extension, () => []).push(kept);
  }

  addPioneer({ seed, parts, changes }: Mutant, visits: () => number, isFine: boolean): void {
    this.#kept.push(keptAs({ seed, parts, changes }, visits, isFine));
    this.#hasPioneers = true;
  }

  offerDescendant({ seed, parts }: Mutant): void {
    if (this.#offers++ % DESCENDANT_EVERY === 0) this.#descendants.push({ seed, parts });
    if (this.#descendants.length > MOST_DESCENDANTS) this.#descendants.shift();
  }

  /** A mutant that has grown much is slow to check and to reduce. */
  canBuildOn({ seed, parts }: Mutant): boolean {
    return bodyText(parts).length < 2 * bodyText(seed.program.parts).length + 400;
  }

  /** Gives fewer than `count` if no more can be made. */
  async make(count: number): Promise<Mutant[]> {
    for (const kept of this.#kept.filter(({ strangers }) => !strangers.isFinal)) {
      const visits = kept.visits();
      kept.strangers = { count: Math.max(0, visits - kept.draws), isFinal: visits >= COMMON };
    }
    const mutants: Mutant[] = [];
    for (let misses = 0; mutants.length < count && misses < MOST_MISSES; misses++) {
      const parent = this.#drawParent();
      const mutant = parent && (await this.#change(parent));
      if (!mutant) continue;
      const [{ seed }, body] = [mutant, bodyText(mutant.parts)];
      const made = remember(this.#made, seed, () => new Set());
      if (made.has(body) || !isAsValidAsSeed({ seed, body })) continue;
      made.add(body);
      mutants.push(mutant);
      misses = -1;
    }
    return mutants;
  }

  /** The fewer strangers reach a parent's code, and the fewer mutants it has had, the likelier it is drawn. */
  #drawParent(): Parent | undefined {
    const random = this.#random;
    const descendant = random.below(this.#hasPioneers ? 5 : 2) === 0 ? random.pick(this.#descendants) : undefined;
    if (descendant) return descendant;
    const weights = this.#kept.map(({ quality, draws, strangers }) => quality / (16 + draws) / (1 + strangers.count));
    const kept = this.#kept[random.weighted(weights)];
    if (kept) kept.draws++;
    return kept;
  }

  async #read(parent: Parent): Promise<(Changeable | undefined)[]> {
    parent.readings ??= await Promise.all(
      parent.parts.map(async ({ code, extension = parent.seed.extension }) => {
        if (code.trim() === "" || extension === ".json") return undefined;
        const tree = isScriptExtension(extension) ? await this.parse(code) : undefined;
        const runs = !this.noRun && !parent.seed.program.settings.noRun;
        return tree ? bySyntax(code, tree, { hasTypes: extension.includes("t"), runs }) : byTokens(code);
      }),
    );
    return parent.readings;
  }

  async #change(parent: Parent): Promise<Mutant | undefined> {
    const random = this.#random;
    const readings = await this.#read(parent);
    // What has brought a pioneer to new code is the likeliest to lead further.
    const focus = parent.changes && random.below(4) > 0 ? parent.changes : undefined;
    const part = focus?.part ?? random.pick(readings.flatMap((reading, place) => (reading ? place : []))) ?? -1;
    const reading = readings[part];
    if (!reading) return undefined;
    const kin = random.pick(this.#seedsByExtension.get(parent.seed.extension) ?? []) ?? parent;
    const donor = random.pick((await this.#read(kin)).filter(Boolean)) ?? reading;
    const changes: Change[] = [];
    const wanted = 1 + random.below(MOST_CHANGES);
    for (let draws = 0; changes.length < wanted && draws < wanted * DRAWS_PER_CHANGE; draws++) {
      const change = reading.draw(random, donor.donations);
      if (!change || changes.some((other) => overlaps(other, change))) continue;
      if (changes.length > 0 || !focus || focus.places.some((place) => overlaps(place, change))) changes.push(change);
    }
    if (changes.length === 0) return undefined;
    const partsWith = (some: Change[]): Part[] =>
      parent.parts.map((own, place) => (place === part ? { ...own, code: changed(own.code, some) } : own));
    return {
      seed: parent.seed,
      parts: partsWith(changes),
      parent: parent.parts,
      changes: { part, places: placesAfter(changes) },
      simpler: () => (changes.length > 1 ? changes.map((change) => partsWith([change])) : []),
    };
  }
}
