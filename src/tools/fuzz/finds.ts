// From programs with a fault to finds: grouped by their cause, reduced, and confirmed alone. Those with one key are
// examined in the order in which they came, so the finds do not depend on when there is time for that.

import { chunks, remember } from "../../support/collections.js";
import { messageOf } from "../../support/errors.js";
import type { Toolchain } from "../../toolchains/seam/toolchain.js";
import { shrink } from "../trials/shrink.js";
import { suiteCuts } from "../trials/suite-cuts.js";
import type { TriedWay } from "../trials/text-tester.js";
import { addedTo, type Cause, explainerOf, hasCause, needsOf } from "./causes.js";
import { type Fault, faultIn, resultOf } from "./faults.js";
import type { Mutant } from "./mutator.js";
import { bodyText } from "./program.js";
import type { Seed } from "./seeds.js";
import type { Tester, Trial } from "./tester.js";
import { Turns } from "./turns.js";
import { isAsValidAsSeed, undeclaredIn } from "./validity.js";

export interface Finding extends Cause {
  seed: Seed;
  /** Whether the seed has the fault as it is. */
  isInSeed: boolean;
  isConfirmed: boolean;
  /** Whether the compiler has crashed or hung on the program once, and not when it was tried again. */
  isFlaky?: boolean;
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
  /** The signal is aborted when the time is up, or the user interrupts. */
  stop: AbortSignal;
  /** The signal is aborted a little after the time is up, and at once when the user interrupts. */
  end: AbortSignal;
  note(text: string): void;
}

interface Suspect {
  mutant: Mutant;
  finding: Finding;
}

/** The mutants, or the seeds, whose faults have one key. */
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
/** Counting its code slows a compiler down. One that takes this long without that has not hung, but is slow. */
const SLOW_MS = 500;

/** The compiler's process is lost with each such fault, so a try is dear. */
const isBreakdown = ({ kind }: Fault): boolean => kind === "crash" || kind === "hang";

export class Finds {
  readonly turns = new Turns();
  /** For so many programs with a fault there was no time, and a find with the same key stands for them. */
  unexamined = 0;
  /** The programs whose fault has not shown again, and is no crash or hang. */
  readonly unsteady: Finding[] = [];
  /** The first crash or hang of each key that has not shown again. */
  readonly #flaky = new Map<string, Finding>();
  readonly #groups = new Map<string, Group>();
  readonly #known: Finding[] = [];
  #count = 0;

  constructor(private readonly parts: FindsParts) {}

  /** The known bugs and then the finds. Of those with one cause, the simplest stands for all, even if their keys differ. */
  get all(): Finding[] {
    const kept = this.#known.map((bug) => ({ ...bug }));
    const simplestFirst = [...this.#groups.values()]
      .flatMap(({ findings }) => findings)
      .sort(
        (a, b) =>
          Number(b.isReduced) - Number(a.isReduced) || needsOf(a).length - needsOf(b).length || a.number - b.number,
      );
    for (const finding of simplestFirst) {
      const twin = kept.find((other) => hasCause(finding, other));
      if (twin) twin.duplicates += 1 + finding.duplicates;
      else kept.push({ ...finding });
    }
    for (const finding of this.#flaky.values())
      if (!kept.some((other) => hasCause(finding, other))) kept.push({ ...finding });
    return kept.sort((a, b) => Number(b.isKnown) - Number(a.isKnown) || a.number - b.number);
  }

  /** The program is examined when `turns` are given. A seed waits for the mutants, since `check` shows its fault too. */
  add(mutant: Mutant, fault: Fault, isKnown = false): void {
    const [body, isInSeed] = [bodyText(mutant.parts), !mutant.parent];
    const state = { isKnown, isInSeed, isReduced: false, isConfirmed: false, duplicates: 0, number: this.#count++ };
    const finding = { seed: mutant.seed, fault, body, trigger: isKnown ? addedTo("", body) : [], ...state };
    if (isKnown) {
      this.#known.push(finding);
      return;
    }
    const canWait = isInSeed && !fault.tellsCause;
    const group = remember(this.#groups, `${canWait} ${fault.key}`, () => ({
      waiting: [],
      findings: [],
      isBusy: false,
    }));
    group.waiting.push({ mutant, finding });
    if (!group.isBusy) this.turns.start(() => this.#workOff(group), !canWait);
    group.isBusy = true;
  }

  async #workOff(group: Group): Promise<void> {
    const { waiting, findings } = group;
    while (waiting.length > 0 && !this.parts.stop.aborted) await this.#examine(waiting.shift() as Suspect, group);

    // The time is up. One find that is not confirmed stands for all that no other explains.
    let tries = 0;
    for (const suspect of waiting.splice(0).sort((a, b) => a.finding.body.length - b.finding.body.length)) {
      if (this.#isExplained(suspect, findings)) continue;
      const isCovered = findings.some(({ isConfirmed }) => !isConfirmed);
      if (!isCovered && tries++ < MOST_LATE_TRIES) await this.#examine(suspect, group);
      else this.unexamined++;
    }
    group.isBusy = false;
  }

  async #examine(suspect: Suspect, { findings }: Group): Promise<void> {
    const { finding, mutant } = suspect;
    const { tellsCause } = finding.fault;
    for (const bug of tellsCause ? [] : this.#knownBefore(finding)) {
      if (bug.isReduced) continue;
      bug.body = (await this.#reduce(bug)).at(-1)?.text ?? bug.body;
      bug.trigger = addedTo("", bug.body);
    }
    if (!tellsCause) finding.body = await this.#simplest(suspect);
    if (this.#isExplained(suspect, findings)) return;
    if (!tellsCause && !(await this.#isSteady(finding, finding.fault, 2))) return this.#keepUnrepeated(finding);
    // The cuts of what is only slow, or breaks down by chance, would take all the time for reducing.
    if (isBreakdown(finding.fault) && !(await this.#breaksDownAgain(finding))) return;

    const asFound = { ...finding };
    const parentBody = bodyText(mutant.parent ?? []);
    const added = addedTo(parentBody, finding.body);
    const steps = [{ text: finding.body, fault: finding.fault }, ...(await this.#reduce(finding))];
    finding.body = (steps.at(-1) as Step).text;
    finding.trigger = addedTo(parentBody, finding.body).filter((each) => added.includes(each));
    const isNoSimpler = (other: Finding): boolean => other.isKnown || needsOf(other).length <= needsOf(finding).length;
    const twin = [...this.#knownBefore(finding), ...findings].find(
      (other) => isNoSimpler(other) && hasCause(finding, other),
    );
    if (twin) twin.duplicates++;
    else if (await this.#confirm(finding, steps)) findings.push(finding);
    else this.#keepUnrepeated(asFound);
  }

  /** A program may well give another result each time. A compiler has no such excuse for breaking down. */
  #keepUnrepeated(finding: Finding, isSlow = false): void {
    const first = this.#flaky.get(finding.fault.key);
    if (isSlow || !isBreakdown(finding.fault)) this.unsteady.push(finding);
    else if (first) first.duplicates++;
    else this.#flaky.set(finding.fault.key, { ...finding, isFlaky: true });
  }

  /** When the time is up, the answer is yes. */
  async #breaksDownAgain(finding: Finding): Promise<boolean> {
    const { stop } = this.parts;
    const ways = await this.#test(finding, stop);
    if (stop.aborted || faultIn(ways, finding)?.key === finding.fault.key) return true;
    const isSlow = finding.fault.kind === "hang" && ways.some(({ observed }) => observed.compiled.durationMs > SLOW_MS);
    this.#keepUnrepeated(finding, isSlow);
    return false;
  }

  #knownBefore({ fault, number }: Finding): Finding[] {
    return this.#known.filter((bug) => bug.fault.family === fault.family && bug.number < number);
  }

  #isExplained({ finding, mutant: { parent } }: Suspect, findings: Finding[]): boolean {
    const { lostError, tellsCause } = finding.fault;
    const causes = [...this.#knownBefore(finding), ...findings];
    // All of a seed is new, so until it is reduced its code would pass for any cause.
    const cause =
      causes.find(({ fault }) => lostError && fault.lostError === lostError) ??
      (parent || tellsCause ? explainerOf(finding.body, bodyText(parent ?? []), causes) : undefined);
    if (cause) cause.duplicates++;
    return cause !== undefined;
  }

  async #test(trial: Trial, signal: AbortSignal, alone = false): Promise<TriedWay[]> {
    await this.turns.next();
    return (await this.parts.tester.test([trial], signal, alone))[0] ?? [];
  }

  /** Gives those of the bodies that have a fault with the same key, in their order. */
  async #faultsIn(bodies: string[], { seed, fault }: Finding): Promise<Map<string, Step>> {
    const { tester, impatientTester, jobs, stop } = this.parts;
    const trials = [...new Set(bodies)].map((body) => ({ seed, body })).filter(isAsValidAsSeed);
    const faults = new Map<string, Step>();
    for (const some of chunks(trials, isBreakdown(fault) ? jobs : TRIALS_PER_TURN)) {
      await this.turns.next();
      if (stop.aborted) break;
      const results = await (fault.kind === "hang" ? impatientTester() : tester).test(some, stop);
      for (const [index, trial] of some.entries()) {
        const found = faultIn(results[index] ?? [], trial);
        if (found?.key === fault.key) faults.set(trial.body, { text: trial.body, fault: found });
      }
    }
    return faults;
  }

  /** Gives the mutant with only one of its changes, if that is enough. */
  async #simplest({ mutant, finding }: Suspect): Promise<string> {
    const [step] = (await this.#faultsIn(mutant.simpler().map(bodyText), finding)).values();
    finding.fault = step?.fault ?? finding.fault;
    return step?.text ?? finding.body;
  }

  /** Gives ever smaller programs with the fault. Whatever goes wrong here costs only the rest of the reducing. */
  async #reduce(finding: Finding): Promise<Step[]> {
    const { cutterFor, stop, note } = this.parts;
    const steps: Step[] = [];
    try {
      stop.throwIfAborted();
      const { seed, fault } = finding;
      const cutter = await cutterFor(seed);
      // A run that has lost a declaration hardly ever shows the same fault, and may well show another.
      const undeclared = fault.showsInRun ? new Set(undeclaredIn(finding)) : undefined;
      const isWhole = (body: string): boolean =>
        !undeclared || undeclaredIn({ seed, body }).every((name) => undeclared.has(name));
      await shrink<Step>(
        { text: finding.body, fault: finding.fault },
        {
          cutsOf: ({ text }) => suiteCuts(text, cutter),
          onProgress: (step) => void steps.push(step),
          test: async (_step, candidates) => {
            const texts = candidates.map(({ text }) => text);
            const faults = await this.#faultsIn(texts.filter(isWhole), finding);
            if (faults.size === 0 && texts.length > 0) stop.throwIfAborted();
            return texts.map((text) => faults.get(text));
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
      const signal = fault.kind === "hang" ? stop : end;
      const ways = await this.#test({ seed, body }, signal);
      if (signal.aborted) break;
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
