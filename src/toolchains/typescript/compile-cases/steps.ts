// A program is compiled in steps, each with a time limit, so that a crash or a hang can be put down to a few cases.
import { chunks } from "../../../support/collections.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import { type Engine, within } from "../engine/engine.js";
import type { CompilableCase, Group } from "./compilable-case.js";

/** This is thrown when a step that checked only `suspects` has failed. */
export class StepFailure extends Error {
  constructor(
    readonly failure: CompilerFailure,
    readonly suspects: CompilableCase[],
  ) {
    super(failure.message);
  }
}

/** A step has few enough cases to narrow a hang down, and enough to hide the cost of asking. */
const STEP_CASES = 50;
const QUICK_STEP_MS = 300;
/** How long a shared program waits for a few of its cases before they are tried one by one, each with its whole limit. */
const STEP_MS = 3000;
/** A step that concerns all cases gets this much more time for each. */
const MS_PER_CASE = 10;
/** A shared program gets this much more time for reading its imports, which is not done ahead. */
export const READING_MS = 20_000;

/** A step for all the cases may take as long as it would for one of them alone, as may one that reads a library's types. */
export function runStep<Result>(
  engine: Engine,
  cases: Group,
  suspects: CompilableCase[],
  work: () => Promise<Result>,
  extraMs = 0,
): Promise<Result> {
  const { timeoutMs } = cases[0];
  // A suspect has had the whole limit once, and will have it again alone.
  const readsLibrary = (subject: CompilableCase): boolean =>
    subject.reach.own.length > 0 && (!subject.isSuspect || subject === cases[0]);
  const isLong = suspects === cases || cases.length === 1 || suspects.some(readsLibrary);
  const ms = isLong ? timeoutMs + MS_PER_CASE * cases.length : Math.min(timeoutMs, STEP_MS);
  return within(engine, ms + extraMs, work, timeoutMs).catch((error) => {
    throw error instanceof CompilerFailure ? new StepFailure(error, suspects) : error;
  });
}

/**
 * Cases that are each within the limit must not exceed it together. So cases with imports start one to a step, and
 * steps grow only while they are quick.
 */
export function* stepsOf(cases: CompilableCase[]): Generator<CompilableCase[]> {
  if (cases.every(({ reach }) => reach.own.length === 0)) return yield* chunks(cases, STEP_CASES);
  // An answer of the classic compiler costs next to nothing, and a program of its own a second.
  const most = cases[0]?.project.compiler.abilities.answersCheaply ? 1 : STEP_CASES;
  for (let start = 0, size = 1; start < cases.length; ) {
    const started = performance.now();
    const next = cases.slice(start, start + size);
    const suspect = next.findIndex(({ isSuspect }) => isSuspect);
    const part = suspect < 0 ? next : next.slice(0, Math.max(1, suspect));
    yield part;
    start += part.length;
    size = performance.now() - started < QUICK_STEP_MS ? Math.min(most, size * 2) : Math.ceil(size / 4);
  }
}
