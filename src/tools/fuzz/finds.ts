// From a program with a fault to a find: confirmed alone, reduced, and grouped with those of the same cause.

import type { Toolchain } from "../../toolchains/seam/toolchain.js";
import { shrink } from "../trials/shrink.js";
import { suiteCuts } from "../trials/suite-cuts.js";
import { addedTo, type Cause, explains, isSameCause } from "./causes.js";
import { type Fault, faultIn, resultOf } from "./faults.js";
import type { Mutant } from "./mutator.js";
import { bodyText } from "./program.js";
import type { Seed } from "./seeds.js";
import type { Tester } from "./tester.js";

export interface Finding extends Cause {
  seed: Seed;
  isReduced: boolean;
  /** How many other programs were taken to have the same cause. */
  duplicates: number;
}

export interface Signals {
  /** The user's. */
  interrupt: AbortSignal;
  /** That, or the end of the time. */
  stop: AbortSignal;
}

/** A program that prints one of two things at random gives the same result this often once in 2,000 times. */
const REPEATS = 6;

export class Finds {
  readonly all: Finding[] = [];

  constructor(
    private readonly tester: Tester,
    /** For hangs: each try of a smaller program takes a whole time limit, so its limit is short. */
    private readonly impatientTester: () => Tester,
    private readonly cutterFor: (seed: Seed) => Promise<Pick<Toolchain, "cuts">>,
    private readonly signals: Signals,
  ) {}

  /** False if the fault does not show again, so that it is no find. */
  async add(mutant: Mutant, fault: Fault): Promise<boolean> {
    const { seed } = mutant;
    const seedBody = bodyText(seed.program.parts);
    const body = fault.tellsCause ? bodyText(mutant.parts) : await this.#simplest(mutant, fault);
    const added = addedTo(seedBody, body);
    const known = this.all.find((each) => explains(each, fault, added));
    if (known) {
      known.duplicates++;
      return true;
    }
    if (!(await this.#confirmed(seed, body, fault, this.signals.stop))) return false;

    const finding: Finding = { seed, fault, body, trigger: [], isReduced: false, duplicates: 0 };
    this.all.push(finding);
    await this.#reduce(finding);
    finding.trigger = addedTo(seedBody, finding.body).filter((each) => added.includes(each));
    const twin = this.all.find((other) => other !== finding && isSameCause(other, finding));
    if (!twin) return true;
    this.all.pop();
    twin.duplicates++;
    if (finding.body.length < twin.body.length)
      Object.assign(twin, { ...finding, duplicates: twin.duplicates, trigger: twin.trigger });
    return true;
  }

  /** The mutant with only one of its changes, if that is enough. */
  async #simplest({ seed, parts, simpler }: Mutant, { key }: Fault): Promise<string> {
    const bodies = simpler().map(bodyText);
    const results = await this.tester.test(
      bodies.map((body) => ({ seed, body })),
      this.signals.stop,
    );
    return bodies.find((_, index) => faultIn(results[index] ?? [])?.key === key) ?? bodyText(parts);
  }

  /** The fault as it shows when the program is alone, if its result is the same each time. */
  async #confirmed(seed: Seed, body: string, { key, kind }: Fault, signal: AbortSignal): Promise<Fault | undefined> {
    const [alone = []] = await this.tester.test([{ seed, body }], signal, true);
    const fault = faultIn(alone);
    if (fault?.key !== key) return undefined;
    for (let round = 0; round < (kind === "hang" ? 0 : REPEATS); round++) {
      const [again = []] = await this.tester.test([{ seed, body }], signal);
      if (faultIn(again)?.key !== key || resultOf(again) !== resultOf(alone)) return undefined;
    }
    return fault;
  }

  /** When the time is up, the find is the smallest program so far that can be confirmed. */
  async #reduce(finding: Finding): Promise<void> {
    const { seed, fault } = finding;
    const { stop, interrupt } = this.signals;
    const [cutter, steps] = [await this.cutterFor(seed), [] as string[]];
    const tester = fault.kind === "hang" ? this.impatientTester() : this.tester;
    const search = {
      cutsOf: ({ text }: { text: string }) => suiteCuts(text, cutter),
      onProgress: ({ text }: { text: string }) => void steps.push(text),
      test: async (_state: unknown, candidates: { text: string }[]) => {
        const results = await tester.test(
          candidates.map(({ text: body }) => ({ seed, body })),
          stop,
        );
        return candidates.map(({ text }, index) =>
          faultIn(results[index] ?? [])?.key === fault.key ? { text } : undefined,
        );
      },
    };
    await shrink({ text: finding.body }, search).catch((error) => {
      if (!stop.aborted) throw error;
    });
    finding.isReduced = !stop.aborted && steps.length === 0;
    for (let index = steps.length - 1, stride = 1; index >= 0; index -= stride, stride *= 2) {
      const body = steps[index] as string;
      const confirmed = await this.#confirmed(seed, body, fault, interrupt);
      if (confirmed) Object.assign(finding, { body, fault: confirmed, isReduced: !stop.aborted });
      if (confirmed || stop.aborted) return;
    }
  }
}
