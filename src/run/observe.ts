// One try: takes a compiled case through its run to its verdict. second-try.ts alone decides on any other.
import { judgeExpectations, withExpectedFailure } from "../expectations/judge-expectations.js";
import { withRewrittenTexts } from "../expectations/rewrite-evidence.js";
import { KINDS } from "../expectations/table.js";
import { type Executed, type Executor, type RunManner, unfinished } from "../runtime/executor.js";
import { forVersion } from "../suite/conditions.js";
import type { Case } from "../suite/model.js";
import { inputOf, needs, wouldRun } from "../suite/needs.js";
import type { Compiled, Task } from "../toolchains/seam/toolchain.js";
import { compiles, type Evidence, type Mistake, type Run } from "../verdict/evidence.js";
import { flaky } from "../verdict/flaky.js";
import { failureFinding, judge, type Verdict } from "../verdict/judge.js";

/** All that became known about one task. */
export interface Observation {
  compiled: Compiled;
  evidence: Evidence;
  verdict: Verdict;
  ran: Ran | null;
  uncheckedClaims?: number;
  /** Why the case was tried again, if its failure has turned out to be the fault of a fast path. */
  retried?: string;
}

export type Observed = [Task, Observation];

interface Ran extends Executed {
  isCommand: boolean;
  /** Why the run had a process to itself. */
  aloneBecause: string | null;
}

/** For code that nobody has read: it runs in a context or not at all, and under a command only if that is allowed. */
export interface Confinement {
  startsCommands: boolean;
}

export interface ObserveRules {
  run: Executor["run"];
  allowWarnings: boolean;
  /** Whether contexts are passed over. */
  avoidsContexts?: boolean;
  confinement?: Confinement;
}

const NEEDS_PROCESS = `has ${KINDS.flatMap((kind) => (kind.needs.includes("process") ? kind.keyword : [])).join(" or ")}`;

const BROKE_DOWN = "the compiler broke down once in a step with this case, and no case repeats that alone";

const NOTHING_TO_RUN: Executed = {
  ending: { kind: "clean" },
  status: 0,
  stdout: "",
  stderr: "",
  inProcess: true,
  loaded: [],
  durationMs: 0,
};

/** The case runs in a context if it can. */
export async function observe(task: Task, compiled: Compiled, rules: ObserveRules): Promise<Observation> {
  const needsProcess = task.isolated ?? (needs(task.testCase, "process") ? NEEDS_PROCESS : null);
  const how = needsProcess || rules.avoidsContexts ? processFor(task) : "context";
  const ran = await runOnce(task, compiled, how, needsProcess, rules);
  const observed = await judged(task, compiled, ran, rules);
  if (!ran?.sighting || observed.verdict.findings.length > 0) return observed;
  // The run had gone wrong in a context before a process took it over, and that was a try too.
  const glimpsed = await judged(task, compiled, { ...ran, ending: ran.sighting, status: 1, inProcess: false }, rules);
  return glimpsed.verdict.findings.length > 0 ? glimpsed : observed;
}

/** The case runs in a process, unless a run that it has had in one is to be `kept`. */
export async function observeInProcess(
  task: Task,
  compiled: Compiled,
  rules: ObserveRules,
  kept?: Ran,
): Promise<Observation> {
  const ran =
    kept && compiles(compiled)
      ? kept
      : await runOnce(task, compiled, processFor(task), "did not pass in a context", rules);
  return judged(task, compiled, ran, rules);
}

function processFor({ isolated }: Task): RunManner["how"] {
  return isolated ? "isolated" : "process";
}

/** Null if the case is not to run. `because` says why it gets no context. */
async function runOnce(
  { testCase, runs, mostSteps }: Task,
  compiled: Compiled,
  how: RunManner["how"],
  because: string | null,
  { run, confinement }: ObserveRules,
): Promise<Ran | null> {
  if (!runs || !compiles(compiled)) return null;
  const runnable = compiled.runnable();
  const execute = async (): Promise<Executed> => {
    if (!runnable) return NOTHING_TO_RUN;
    if ("argv" in runnable && confinement && !confinement.startsCommands) return unfinished("needs a command");
    return run(runnable, {
      how: confinement ? "confined" : how,
      mostSteps,
      input: inputOf(testCase),
      ownMs: testCase.settings.timeoutMs,
    });
  };
  const executed = await execute();
  const isCommand = runnable !== null && !("modules" in runnable);
  return {
    ...executed,
    isCommand,
    aloneBecause: runnable && !isCommand ? (because ?? executed.because ?? null) : null,
  };
}

async function judged(task: Task, compiled: Compiled, ran: Ran | null, rules: ObserveRules): Promise<Observation> {
  const testCase = forVersion(task.testCase, task.setup.toolchain.version);
  const mistakes = [...nearMissesAbove(task), ...compiled.mistakes];
  const { failure, diagnostics, emitted, allEmitted, doubt, instantiations, repairs } = compiled;
  const run = ran && (await inSuiteTerms(task, compiled, ran, rules));
  const found = withRewrittenTexts(testCase, {
    failure,
    diagnostics,
    mistakes,
    emitted,
    allEmitted,
    doubt,
    instantiations,
    repairs,
    run,
  });
  const review = task.file.review?.(testCase, found);
  const evidence = withExpectedFailure(testCase, review?.evidence ?? found);
  if (!evidence.failure && testCase.expectations.some(({ block }) => block?.isSnapshot)) {
    const lacksRun = !task.runs && wouldRun(testCase) && compiles(evidence);
    evidence.snapshots = await task.file.takeSnapshots?.(testCase, evidence, lacksRun);
  }
  const runWithheld = testCase.bug !== null && !task.runs && hasRun(task.testCase, compiled);
  const judging = { allowWarnings: rules.allowWarnings, strict: task.strict, runWithheld };
  const verdict = judge(testCase, task.file.suite.source, evidence, judging, [
    ...judgeExpectations(testCase, evidence, task.strict),
    ...(review?.findings ?? []),
  ]);
  const observed = { compiled, evidence, verdict, ran, uncheckedClaims: review?.uncheckedClaims };
  if (!compiled.breakdown || failure) return observed;
  const seen = [failureFinding(testCase, compiled.breakdown), ...verdict.findings];
  return { ...observed, verdict: flaky(verdict, testCase, seen, BROKE_DOWN) };
}

/** Under `--strict` they fail every case that they were meant for. Otherwise one note is enough. */
function nearMissesAbove({ testCase: { settings, index }, strict }: Task): Mistake[] {
  return strict || index === 0 ? (settings.nearMisses ?? []).map((own) => ({ ...own, kind: "near-directive" })) : [];
}

function hasRun(testCase: Case, compiled: Compiled): boolean {
  return wouldRun(testCase) && compiles(compiled) && compiled.runnable() !== null;
}

async function inSuiteTerms(task: Task, compiled: Compiled, ran: Ran, { run }: ObserveRules): Promise<Run> {
  const { ending, status, isCommand, undecodable } = ran;
  const [stdout, stderr] = [compiled.mapStack(ran.stdout).text, compiled.mapStack(ran.stderr).text];
  const ended = { stdout, stderr, status, isCommand, undecodable };
  if (ending.kind === "clean") return { ...ended, ending, at: undefined, globalFails: false };

  const { text: stack, frames } = compiled.mapStack(ending.stack);
  const own = frames.find(({ inGlobal }) => !inGlobal);
  // What GLOBAL does by itself must not pass for the end that is asked of the case.
  const globalAlone = needs(task.testCase, "unclean end") && !own ? compiled.runnable(true) : null;
  const how = ran.inProcess ? processFor(task) : "context";
  const globalFails = globalAlone !== null && (await run(globalAlone, { how })).ending.kind !== "clean";
  const hint = ending.kind === "exception" ? compiled.adviceOn?.(ending.summary) : undefined;
  return { ...ended, ending: { ...ending, stack }, at: (own ?? frames[0])?.at, globalFails, hint };
}
