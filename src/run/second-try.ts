// The one place where a case that has failed is tried again. A second try may explain a failure, but never erase it.

import { areAlike, flaky, isFlaky } from "../verdict/flaky.js";
import { isFailure } from "../verdict/outcomes.js";
import { compared } from "./compare-ways.js";
import { type Observation, type Observed, type ObserveRules, observe, observeInProcess } from "./observe.js";

/**
 * A case that fails by chance passes only if it fails on the fast path and passes on the slow one in each round. Even
 * at even odds, and once it has failed, that is one chance in 2,000.
 */
const ROUNDS = 5;
/** In a compiler that keeps state, the rounds decide only what the failure is called. */
const ROUNDS_FOR_STATE = 2;
/** Each fresh process loads the user's compiler anew, so the search ends once so many failures have stood in one. */
const MOST_FUTILE_TRIES = 8;

type Try = (way: Observed, round: number) => Promise<Observation>;

/** Two ways to try a case. The first try has taken the fast one. */
interface Paths {
  fast: Try;
  slow: Try;
  rounds: number;
}

/** What the two paths have made of one way, in the order of the tries. */
interface Tries {
  fast: [Observation, ...Observation[]];
  slow: [Observation, ...Observation[]];
}

const fails = ({ verdict }: Observation): boolean => verdict.findings.length > 0;
const anyFails = (ways: Observed[]): boolean => ways.some(([, observed]) => fails(observed));
const isDoubtful = ({ fast, slow }: Tries): boolean => fails(fast[0]) && !fails(slow[0]);
const isSteady = ({ fast, slow }: Tries): boolean =>
  !slow.some(fails) && areAlike(fast.map(({ verdict }) => verdict)) && !isFlaky(fast[0].verdict);
const sharesProgram = ({ compiled }: Observation): boolean => compiled.alone !== undefined && !compiled.keepsState;

/** Tries the slow path, and then both in turn for as long as they differ in the same way. */
async function tryBoth(first: Observed[], { fast, slow, rounds }: Paths): Promise<Tries[]> {
  const tryAll = async (path: Try, round: number): Promise<Observation[]> => {
    const ways = await Promise.all(first.map(async (way): Promise<Observed> => [way[0], await path(way, round)]));
    return compared(ways).map(([, observed]) => observed);
  };
  const [before, after] = [compared(first), await tryAll(slow, 0)];
  const all = before.map(([, observed], way): Tries => ({ fast: [observed], slow: [after[way] as Observation] }));
  for (let round = 1; round <= rounds && all.some((tries) => isDoubtful(tries) && isSteady(tries)); round++) {
    for (const [way, observed] of (await tryAll(fast, round)).entries()) all[way]?.fast.push(observed);
    for (const [way, observed] of (await tryAll(slow, round)).entries()) all[way]?.slow.push(observed);
  }
  return all;
}

function asFlaky([task]: Observed, { fast, slow }: Tries): Observed {
  const all = [...fast, ...slow];
  const failed = all.filter(fails) as Tries["fast"];
  const [{ verdict }, findings] = [failed[0], failed.flatMap((observed) => observed.verdict.findings)];
  const howOften = `it failed ${failed.length} of ${all.length} tries`;
  return [task, { ...failed[0], verdict: flaky(verdict, task.testCase, findings, howOften) }];
}

function whyRetried({ fast, fast: [first] }: Tries): string {
  const places = [sharesProgram(first) && "a shared program", first.ran?.inProcess === false && "a context"];
  const where = places.filter(Boolean).join(" and ") || "a comparison with a fast path";
  const problem = first.verdict.findings[0]?.message.split("\n", 1)[0];
  return `it failed alike in all ${fast.length} tries in ${where}, and never alone: ${problem}`;
}

/** A run has one, however many times it checks something. */
export class StateSearch {
  futileTries = 0;
  /** The searches take turns, so that the limit on futile ones holds. */
  queue: Promise<unknown> = Promise.resolve();
}

/** Gives the ways of a case, which have had their first try, their verdicts. */
export class SecondTry {
  /** With `search`, a failure in a compiler that may keep state is tried in a fresh process too. */
  constructor(
    private readonly rules: ObserveRules,
    private readonly search: StateSearch | undefined,
  ) {}

  async settle(first: Observed[]): Promise<Observed[]> {
    const ways = await this.#withoutFastPaths(first);
    const maySeek = ways.some(([, { compiled }]) => compiled.keepsState) && ways.some(([, own]) => isNews(own));
    const { search } = this;
    if (!search || !maySeek) return ways;
    const found = search.queue.then(() => this.#withState(first, ways, search));
    search.queue = found.catch(() => {});
    return found;
  }

  /** A shared program or a context must never be why a case fails. */
  async #withoutFastPaths(first: Observed[]): Promise<Observed[]> {
    const { rules } = this;
    const ways = compared(first);
    const wasFast = first.some(([, observed]) => sharesProgram(observed) || observed.ran?.inProcess === false);
    if (!wasFast || !anyFails(ways)) return ways;
    const all = await tryBoth(first, {
      rounds: ROUNDS,
      fast: async ([task, observed], round) => {
        const compiled = sharesProgram(observed) ? await observed.compiled.again?.(round) : undefined;
        return observe(task, compiled ?? observed.compiled, rules);
      },
      slow: async ([task, observed], round) => {
        const compiled = sharesProgram(observed) ? await observed.compiled.alone?.() : undefined;
        // A run in a process was on the slow path already. A second chance could hide its fault.
        const kept = round === 0 && observed.ran?.inProcess ? observed.ran : undefined;
        return observeInProcess(task, compiled ?? observed.compiled, rules, kept);
      },
    });
    return all.map((tries, index): Observed => {
      const way = ways[index] as Observed;
      const [task, [slow]] = [way[0], tries.slow];
      if (isFlaky(way[1].verdict)) return way;
      if (fails(slow)) return [task, slow];
      if (!isSteady(tries)) return asFlaky(way, tries);
      return [task, isDoubtful(tries) ? { ...slow, retried: whyRetried(tries) } : slow];
    });
  }

  /** The state that a user's compiler keeps is no fault of ours, so the case stays failed, and says what helps. */
  async #withState(first: Observed[], ways: Observed[], search: StateSearch): Promise<Observed[]> {
    if (search.futileTries >= MOST_FUTILE_TRIES) return ways;
    const along =
      (path: "alone" | "again"): Try =>
      async ([task, { compiled }], round) => {
        const anew = compiled.keepsState ? await compiled[path]?.(round) : undefined;
        const observed = await observe(task, anew ?? compiled, this.rules);
        anew?.release?.();
        return observed;
      };
    const all = await tryBoth(first, { rounds: ROUNDS_FOR_STATE, fast: along("again"), slow: along("alone") });
    if (!all.some(isDoubtful)) search.futileTries++;
    return all.map((tries, index): Observed => {
      const way = ways[index] as Observed;
      const [task, observed] = way;
      const [finding, ...others] = observed.verdict.findings;
      if (!finding || !isNews(observed) || !isDoubtful(tries)) return way;
      if (tries.slow.some(fails) || !tries.fast.every(fails)) return asFlaky(way, tries);
      const findings = [{ ...finding, message: `${finding.message}\n${KEEPS_STATE}` }, ...others];
      return [task, { ...observed, verdict: { ...observed.verdict, findings, passesAlone: true } }];
    });
  }
}

const KEEPS_STATE = "The case passes in a fresh process, so the compiler keeps state from the cases before it.";

/** Whether the case fails the run, for a reason that is worth a fresh process. */
function isNews({ verdict }: Observation): boolean {
  return isFailure(verdict.outcome) && verdict.findings.every(({ kind }) => kind !== "flaky" && kind !== "timeout");
}
