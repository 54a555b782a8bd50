// Checks programs that nobody has read. Whatever is asked here, a run stays in a fresh context.
import type { SuiteFile } from "../../run/load-suite.js";
import type { Confinement } from "../../run/observe.js";
import type { Planner } from "../../run/planner.js";
import type { Examine } from "../../run/schedule.js";
import { groupBy } from "../../support/collections.js";
import { TextTester, type TriedWay } from "../trials/text-tester.js";
import { caseText } from "./program.js";
import type { Seed } from "./seeds.js";

/** A change may make a loop endless. A context has a shorter limit of its own. */
const COMMAND_MS = 2000;

export class Tester {
  /** The seeds whose mutants are only compiled. */
  readonly compiledOnly = new Set<Seed>();

  constructor(
    private readonly planner: Planner,
    private readonly examine: Examine,
    private readonly confinement: Confinement,
  ) {}

  /** Each text is a suite of one case, in the place of its file. With `alone`, it shares no program and no compiler. */
  async testTexts(
    texts: { file: SuiteFile; text: string }[],
    signal: AbortSignal,
    alone = false,
  ): Promise<TriedWay[][]> {
    const manner = { isUnconfirmed: true, runMs: COMMAND_MS, confinement: this.confinement, isolated: alone };
    const results = new Map<object, TriedWay[]>();
    const inFiles = [...groupBy(texts, ({ file }) => file)].map(async ([file, own]) => {
      const trial = new TextTester(file, this.planner, this.examine);
      const all = await trial.observe(
        own.map(({ text }) => text),
        manner,
        signal,
      );
      for (const [index, entry] of own.entries()) results.set(entry, all[index] ?? []);
    });
    await Promise.all(inFiles);
    return texts.map((entry) => results.get(entry) ?? []);
  }

  test(bodies: { seed: Seed; body: string }[], signal: AbortSignal, alone = false): Promise<TriedWay[][]> {
    const texts = bodies.map(({ seed, body }) => ({
      file: seed.file,
      text: caseText(seed.program, body, { runs: !this.compiledOnly.has(seed) }),
    }));
    return this.testTexts(texts, signal, alone);
  }
}
