import type { CheckOptions } from "../../run/check-options.js";
import { Workbench } from "../../run/workbench.js";
import { standalone } from "../../suite/describe.js";
import { UsageError } from "../../support/errors.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { notesTo } from "../hooks/open-run.js";
import { describeError, findCase, findInput } from "../one-case.js";
import type { OneCaseOptions } from "../one-case-options.js";
import { chiefSymptom, findAgain, hasWrongOutput, type Picture, type Symptom } from "../trials/pictures.js";
import { type Candidate, shrink } from "../trials/shrink.js";
import { suiteCuts } from "../trials/suite-cuts.js";
import { TextTester, type TrialManner } from "../trials/text-tester.js";
import { withFilesInlined } from "./inline-files.js";

export interface ReduceOptions extends OneCaseOptions, Pick<CheckOptions, "typescript"> {
  /** The time limit in seconds. After it, or when `signal` is aborted, the result is the best so far. */
  maxTime?: number;
}

export type Reduction =
  | { suite: string; problem: string /** Whether the search went on to its end. */; complete: boolean }
  | { suite: null /** Why there is nothing to reduce. */; reason: string };

interface State {
  text: string;
  pictures: Picture[];
  chief: Symptom;
}

/** How often a problem has to show before it counts as repeatable. */
const REPEATS = 3;

/** A cut may make a loop endless, so a candidate's run gets only a multiple of the original's time. */
const RUN_LIMIT = { leastMs: 1000, factor: 4 };

const NEVER = new AbortController().signal;
const FLAKY = "The problem does not repeat: the case gives different results from one time to the next.";

/** Finds the smallest suite with the same problem as one case. Rejects with a UsageError for bad options or a suite error. */
export async function reduce(options: ReduceOptions): Promise<Reduction> {
  const { maxTime, signal = NEVER, log = () => {} } = options;
  const { config, input } = await findInput(options);
  const stop = new AbortController();
  const timer = maxTime === undefined ? undefined : setTimeout(() => stop.abort(), maxTime * 1000).unref();
  const workbench = new Workbench(config);
  try {
    const planner = workbench.planner(
      notesTo((event) => event.type === "note" && log(`note: ${event.text}`)),
      Number.MAX_SAFE_INTEGER,
    );
    const file = planner.load(input);
    const testCase = findCase(file);
    const { errors, cases } = await planner.plan({ ...file, suite: { ...file.suite, cases: [testCase] } });
    if (errors[0]) throw new UsageError(describeError(errors[0]));
    const task = cases.flat().find(({ setup }) => setup.skip === null);
    if (!task) return { suite: null, reason: `The case is skipped (${cases[0]?.[0]?.setup.skip}).` };
    const trial = new TextTester(file, planner, workbench.examine);
    const text = standalone(file.suite, testCase);
    const given = await diagnose(text, trial, signal);
    if (typeof given === "string") return { suite: null, reason: given };
    const inlined = withFilesInlined(text, testCase);
    const asText = inlined === text ? given : await diagnose(inlined, trial, signal);
    const first = typeof asText !== "string" && asText.state.chief.key === given.state.chief.key ? asText : given;
    log(`Keeping: ${first.state.chief.message.split("\n", 1)[0]}`);
    return await search(first, task, trial, AbortSignal.any([signal, stop.signal]), log);
  } finally {
    clearTimeout(timer);
    await workbench.close();
  }
}

async function test(
  state: State,
  candidates: Candidate[],
  trial: TextTester,
  manner: TrialManner,
  signal: AbortSignal,
): Promise<(State | undefined)[]> {
  const all = await trial.pictures(
    candidates.map(({ text }) => text),
    manner,
    signal,
  );
  return candidates.map(({ text, moved }, index) => {
    const pictures = all[index] ?? [];
    const chief = findAgain(state.chief, moved(state.chief.at), state.pictures, pictures);
    return chief && { text, pictures, chief };
  });
}

/** Whether the text has its problem each time, with nothing shared. `like` is what it must not have gained on. */
async function holds(
  state: State,
  like: State,
  times: number,
  trial: TextTester,
  signal: AbortSignal,
): Promise<boolean> {
  for (let round = 0; round < times; round++) {
    const [pictures = []] = await trial.pictures([state.text], { isolated: true }, signal);
    if (!findAgain(like.chief, state.chief.at, like.pictures, pictures)) return false;
  }
  return true;
}

/** The problem to keep, or why there is none. */
async function diagnose(
  text: string,
  trial: TextTester,
  signal: AbortSignal,
): Promise<{ state: State; tookMs: number } | string> {
  const [pictures = []] = await trial.pictures([text], { isolated: true }, signal);
  const chief = chiefSymptom(pictures);
  const started = performance.now();
  if (!chief) {
    if (hasWrongOutput(pictures))
      return "What is wrong is what the run prints, and nothing says what a smaller case should print. That can be reduced only where two compilers or variants disagree on it.";
    if (pictures.some(({ kinds }) => kinds.size > 0))
      return "What is wrong is that something expected does not happen, as when a FAIL compiles. That is as true of an empty case, so there is nothing to keep.";
    const [again = []] = await trial.pictures([text], { isolated: true }, signal);
    return chiefSymptom(again) ? FLAKY : "The case passes, so there is nothing to reduce.";
  }
  const state = { text, pictures, chief };
  if (!(await holds(state, state, REPEATS - 1, trial, signal))) return FLAKY;
  return { state, tookMs: (performance.now() - started) / (REPEATS - 1) };
}

async function search(
  { state: first, tookMs }: { state: State; tookMs: number },
  { setup }: Task,
  trial: TextTester,
  stop: AbortSignal,
  log: (line: string) => void,
): Promise<Reduction> {
  const hurried = {
    isUnconfirmed: true,
    runMs: Math.max(RUN_LIMIT.leastMs, RUN_LIMIT.factor * tookMs),
    avoidsContexts: first.chief.message.includes(" does not hold."),
  };
  const quick = {
    ...(!first.chief.key.startsWith("timeout") && hurried),
    compileOnly: !first.chief.needsRun,
  };
  const times = first.chief.needsRun ? REPEATS : 1;
  let confirmed = first;
  // If the quick way has led astray, the search goes on from the last sound step with nothing shared.
  for (const manner of [quick, { isolated: true }]) {
    const steps: State[] = [];
    const onProgress = (state: State): void => {
      steps.push(state);
      log(`${state.text.length} of ${first.text.length} characters, after ${trial.count} tries`);
    };
    await shrink(confirmed, {
      cutsOf: ({ text }) => suiteCuts(text, setup.toolchain),
      test: (state, candidates) => test(state, candidates, trial, manner, stop),
      onProgress,
    }).catch((error) => {
      if (!stop.aborted) throw error;
    });
    let index = steps.length - 1;
    for (let stride = 1; index >= 0 && !(await holds(steps[index] as State, first, times, trial, NEVER)); stride *= 2)
      index -= stride;
    confirmed = steps[index] ?? confirmed;
    if (index === steps.length - 1 || stop.aborted) break;
    if (manner !== quick) return { suite: null, reason: FLAKY };
  }
  log(`${stop.aborted ? "Stopped at" : "Reduced to"} ${confirmed.text.length} of ${first.text.length} characters.`);
  return { suite: confirmed.text, problem: confirmed.chief.message, complete: !stop.aborted };
}
