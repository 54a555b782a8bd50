// From programs with a fault to finds: grouped by their cause, reduced, and confirmed alone. Those with one key are
// examined in the order in which they came, so the finds do not depend on when there is time for that.

import { chunks, remember } from "../../support/collections.js";
import { messageOf } from "../../support/errors.js";
import type { Toolchain } from "../../toolchains/seam/toolchain.js";
import { shrink } from "../trials/shrink.js";
import { suiteCuts } from "../trials/suite-cuts.js";
import type { TriedWay } from "../trials/text-tester.js";
import { addedTo, type Cause, explainerOf, isSameCause } from "./causes.js";
import { type Fault, faultIn, resultOf } from "./faults.js";
import type { Mutant } from "./mutator.js";
import { bodyText } from "./program.js";
import type { Seed } from "./seeds.js";
import type { Tester, Trial } from "./tester.js";
import { Turns } from "./turns.js";
import { isAsValidAsSeed } from "./validity.js";

export interface Finding extends Cause {
  seed: Seed;
  /** Whether this is a `bug` case among the seeds. */
  isKnown: boolean;
  isReduced: boolean;
  isConfirmed: boolean;
  /** How many other programs were taken to have the same cause. */
  duplicates: number;
  /** The programs with a fault are numbered as they come. */
  number: number;
}

export interface FindsParts {
  tester: Tester;
  /** Each try of a smaller program that hangs takes a whole time limit, so this tester's limit is short. */
  impatientTester(): Tester;
  cutterFor(seed: Seed): Promise<Pick<Toolchain, "cuts">>;
  jobs: number;
  /** This is aborted when the time is up, or the user interrupts. */
  stop: AbortSignal;
  /** This is aborted a little after the time is up, and at once when the user interrupts. */
  end: AbortSignal;
  note(text: string): void;
}

interface Suspect {
  mutant: Mutant;
  finding: Finding;
}

/** The programs whose faults have one key. */
interface Group {
  waiting: Suspect[];
  findings: Finding[];
  isBusy: boolean;
}

interface Step {
  text: string;
  fault: Fault;
}

/** A program that prints one of two things at random gives the same result this often once in 1,000 times. */
const REPEATS = 6;
/** When the time is up, so many programs of a group are still tried. */
const MOST_LATE_TRIES = 3;
const TRIALS_PER_TURN = 32;

/** The compiler's process is lost with each such fault, so a try is dear. */
const isBreakdown = ({ kind }: Fault): boolean => kind === "crash" || kind === "hang";

export class Finds {
  readonly turns = new Turns();
  /** For so many programs with a fault there was no time, and a find with the same key stands for them. */
  unexamined = 0;
  readonly #groups = new Map<string, Group>();
  #count = 0;

  constructor(private readonly parts: FindsParts) {}

  /** The known bugs and then the finds, with those of one cause taken together even if their keys differ. */
  get all(): Finding[] {
    const kept: Finding[] = [];
    const ordered = [...this.#groups.values()]
      .flatMap(({ findings }) => findings)
      .sort((a, b) => Number(b.isKnown) - Number(a.isKnown) || a.number - b.number);
    for (const finding of ordered) {
      const twin = finding.isKnown ? undefined : kept.find((other) => isSameCause(other, finding));
      if (twin) twin.duplicates += 1 + finding.duplicates;
      else kept.push({ ...finding });
    }
    return kept;
  }

  /** The program is examined when `turns` are given. */
  add(mutant: Mutant, fault: Fault): void {
    const { seed, parts, parent } = mutant;
    const group = remember(this.#groups, fault.key, () => ({ waiting: [], findings: [], isBusy: false }));
    const [body, isKnown] = [bodyText(parts), seed.isBug && !parent];
    const state = { isKnown, isReduced: false, isConfirmed: false, duplicates: 0, number: this.#count++ };
    group.waiting.push({ mutant, finding: { seed, fault, body, trigger: [], ...state } });
    if (!group.isBusy) this.turns.start(() => this.#workOff(group));
    group.isBusy = true;
  }

  async #workOff(group: Group): Promise<void> {
    const { waiting, findings } = group;
    while (waiting.length > 0 && !this.parts.stop.aborted) await this.#examine(waiting.shift() as Suspect, group);

    // The time is up. One find that is not confirmed stands for all that no other explains.
    const rankOf = ({ finding }: Suspect): number => (finding.isKnown ? 0 : finding.body.length);
    let tries = 0;
    for (const suspect of waiting.splice(0).sort((a, b) => rankOf(a) - rankOf(b))) {
      const { finding, mutant } = suspect;
      if (!finding.isKnown && this.#isExplained(suspect, findings)) continue;
      const isCovered = findings.some(({ isKnown, isConfirmed }) => !isKnown && !isConfirmed);
      if (finding.isKnown || (!isCovered && tries++ < MOST_LATE_TRIES)) await this.#examine({ mutant, finding }, group);
      else this.unexamined++;
    }
    group.isBusy = false;
  }

  async #examine(suspect: Suspect, { findings }: Group): Promise<void> {
    const { finding, mutant } = suspect;
    const { tellsCause } = finding.fault;
    if (finding.isKnown) {
      findings.push({ ...finding, trigger: addedTo("", finding.body) });
      return;
    }
    for (const bug of tellsCause ? [] : findings.filter(({ isKnown, isReduced }) => isKnown && !isReduced)) {
      bug.body = (await this.#reduce(bug)).at(-1)?.text ?? bug.body;
      Object.assign(bug, { trigger: addedTo("", bug.body), isReduced: true });
    }
    if (!tellsCause) finding.body = await this.#simplest(suspect);
    if (this.#isExplained(suspect, findings)) return;
    if (!tellsCause && !(await this.#isSteady(finding, finding.fault, 2))) return;

    const parentBody = bodyText(mutant.parent ?? []);
    const added = addedTo(parentBody, finding.body);
    const steps = [{ text: finding.body, fault: finding.fault }, ...(await this.#reduce(finding))];
    finding.body = (steps.at(-1) as Step).text;
    finding.trigger = addedTo(parentBody, finding.body).filter((each) => added.includes(each));
    const twin = findings.find((other) => isSameCause(other, finding));
    if (twin) twin.duplicates++;
    else if (await this.#confirm(finding, steps)) findings.push(finding);
  }

  #isExplained({ finding, mutant: { parent } }: Suspect, findings: Finding[]): boolean {
    // All of a seed is new, so it would too easily pass for a known bug.
    const causes = findings.filter(({ isKnown, fault }) => parent || !isKnown || fault.tellsCause);
    const cause = explainerOf(finding.body, bodyText(parent ?? []), causes);
    if (cause) cause.duplicates++;
    return cause !== undefined;
  }

  async #test(trial: Trial, signal: AbortSignal, alone = false): Promise<TriedWay[]> {
    await this.turns.next();
    return (await this.parts.tester.test([trial], signal, alone))[0] ?? [];
  }

  /** Gives for each body its fault, if it has one with the same key. */
  async #faultsIn(bodies: string[], { seed, fault }: Finding): Promise<(Fault | undefined)[]> {
    const { tester, impatientTester, jobs, stop } = this.parts;
    const trials = [...new Set(bodies)].map((body) => ({ seed, body })).filter(isAsValidAsSeed);
    const faults = new Map<string, Fault>();
    for (const some of chunks(trials, isBreakdown(fault) ? jobs : TRIALS_PER_TURN)) {
      await this.turns.next();
      if (stop.aborted) break;
      const results = await (fault.kind === "hang" ? impatientTester() : tester).test(some, stop);
      for (const [index, trial] of some.entries()) {
        const found = faultIn(results[index] ?? [], trial);
        if (found?.key === fault.key) faults.set(trial.body, found);
      }
    }
    return bodies.map((body) => faults.get(body));
  }

  /** Gives the mutant with only one of its changes, if that is enough. */
  async #simplest({ mutant, finding }: Suspect): Promise<string> {
    const bodies = mutant.simpler().map(bodyText);
    const faults = await this.#faultsIn(bodies, finding);
    const index = faults.findIndex(Boolean);
    finding.fault = faults[index] ?? finding.fault;
    return bodies[index] ?? finding.body;
  }

  /** Gives ever smaller programs with the fault. Whatever goes wrong here costs only the rest of the reducing. */
  async #reduce(finding: Finding): Promise<Step[]> {
    const { cutterFor, stop, note } = this.parts;
    const steps: Step[] = [];
    try {
      stop.throwIfAborted();
      const cutter = await cutterFor(finding.seed);
      await shrink<Step>(
        { text: finding.body, fault: finding.fault },
        {
          cutsOf: ({ text }) => suiteCuts(text, cutter),
          onProgress: (step) => void steps.push(step),
          test: async (_step, candidates) => {
            const texts = candidates.map(({ text }) => text);
            const faults = await this.#faultsIn(texts, finding);
            if (!faults.some(Boolean) && texts.length > 0) stop.throwIfAborted();
            return faults.map((fault, index) => fault && { text: texts[index] as string, fault });
          },
        },
      );
      finding.isReduced = !stop.aborted;
    } catch (error) {
      if (!stop.aborted) note(`A find from ${finding.seed.name} could not be reduced to the end: ${messageOf(error)}`);
    }
    return steps;
  }

  /** Whether the program has the fault and the same result each time, for all that there is time to find out. */
  async #isSteady({ seed, body }: Trial, fault: Fault, times: number): Promise<boolean> {
    const { stop, end } = this.parts;
    const results = new Set<string>();
    for (let round = 0; round < times && !(isBreakdown(fault) && stop.aborted); round++) {
      const ways = await this.#test({ seed, body }, end);
      if (end.aborted) break;
      if (faultIn(ways, { seed, body })?.key !== fault.key || results.add(resultOf(ways)).size > 1) return false;
    }
    return true;
  }

  /** Gives the finding the last step that can be confirmed, or when the time is up the one in hand. False if none has the fault. */
  async #confirm(finding: Finding, steps: Step[]): Promise<boolean> {
    const { stop } = this.parts;
    for (let index = steps.length - 1, stride = 1; ; index = Math.max(0, index - stride), stride *= 2) {
      const step = steps[index] as Step;
      const trial = { seed: finding.seed, body: step.text };
      const alone = await this.#test(trial, stop, true);
      const isConfirmed = alone.length > 0;
      const fault = isConfirmed ? faultIn(alone, trial) : step.fault;
      const times = { hang: 0, crash: 1 }[step.fault.kind as string] ?? REPEATS;
      if (fault?.key === step.fault.key && (await this.#isSteady(trial, fault, times))) {
        Object.assign(finding, { body: step.text, fault, isConfirmed, isReduced: finding.isReduced && stride === 1 });
        return true;
      }
      if (index === 0) return false;
    }
  }
}
