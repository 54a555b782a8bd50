// Takes a compiled case through its run to its verdict. `secondTry` alone decides whether that is done again.
import { judgeExpectations, withExpectedFailure } from "../expectations/judge-expectations.js";
import { KINDS } from "../expectations/table.js";
import { type Executed, type Executor, type RunManner, unfinished } from "../runtime/executor.js";
import { forVersion } from "../suite/conditions.js";
import type { Case } from "../suite/model.js";
import { inputText, needs, wouldRun } from "../suite/needs.js";
import type { Compiled, Task } from "../toolchains/seam/toolchain.js";
import { compiles, type Evidence, type Run } from "../verdict/evidence.js";
import { judge, type Verdict } from "../verdict/judge.js";

/** All that became known about one task. */
export interface Observation {
  compiled: Compiled;
  evidence: Evidence;
  verdict: Verdict;
  ran: Ran | null;
  uncheckedClaims?: number;
}

interface Ran extends Executed {
  isCommand: boolean;
  /** Why it had a process to itself. */
  aloneBecause: string | null;
}

/** For code that nobody has read: it runs in a context or not at all, and under a command only if that is allowed. */
export interface Confinement {
  startsCommands: boolean;
}

export interface ObserveRules {
  run: Executor["run"];
  allowWarnings: boolean;
  /** Whether a failure gets a second try. */
  confirms: boolean;
  /** Whether contexts are passed over. */
  avoidsContexts?: boolean;
  confinement?: Confinement;
}

const NEEDS_PROCESS = `has ${KINDS.flatMap((kind) => (kind.needs.includes("process") ? kind.keyword : [])).join(" or ")}`;

const NOTHING_TO_RUN: Executed = {
  ending: { kind: "clean" },
  status: 0,
  stdout: "",
  stderr: "",
  inProcess: true,
  loaded: [],
  durationMs: 0,
};

export async function observe(task: Task, compiled: Compiled, rules: ObserveRules): Promise<Observation> {
  const needsProcess = task.isolated ?? (needs(task.testCase, "process") ? NEEDS_PROCESS : null);
  const how = needsProcess || rules.avoidsContexts ? processFor(task) : "context";
  const first = await judged(task, compiled, await runOnce(task, compiled, how, needsProcess, rules), rules);
  return first.verdict.findings.length > 0 ? secondTry(task, first, rules) : first;
}

/**
 * A case that has not passed in a shared program is compiled alone, and one that has not passed in a context runs in a
 * process, so that a fast path is never why it fails. Its run in a process is kept: a second chance could hide a fault.
 */
export async function secondTry(task: Task, first: Observation, rules: ObserveRules): Promise<Observation> {
  const ranInContext = first.ran?.inProcess === false;
  if (!rules.confirms || !(first.compiled.alone || ranInContext)) return first;
  const compiled = (await first.compiled.alone?.()) ?? first.compiled;
  const kept = ranInContext || !compiles(compiled) ? null : first.ran;
  const ran = kept ?? (await runOnce(task, compiled, processFor(task), "did not pass in a context", rules));
  return judged(task, compiled, ran, rules);
}

function processFor({ isolated }: Task): RunManner["how"] {
  return isolated ? "isolated" : "process";
}

/** Null if the case is not to run. `because` says why it gets no context. */
async function runOnce(
  { testCase, runs }: Task,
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
    return run(runnable, { how: confinement ? "context only" : how, input: inputText(testCase) });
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
  const { failure, diagnostics, mistakes, emitted, allEmitted, doubt, instantiations, repairs } = compiled;
  const run = ran && (await inSuiteTerms(task, compiled, ran, rules));
  const found = { failure, diagnostics, mistakes, emitted, allEmitted, doubt, instantiations, repairs, run };
  const review = task.file.review?.(testCase, found);
  const evidence = withExpectedFailure(testCase, review?.evidence ?? found);
  const runWithheld = testCase.bug !== null && !task.runs && hasRun(task.testCase, compiled);
  const judging = { allowWarnings: rules.allowWarnings, strict: task.strict, runWithheld };
  const verdict = judge(testCase, task.file.suite.source, evidence, judging, [
    ...judgeExpectations(testCase, evidence, task.strict),
    ...(review?.findings ?? []),
  ]);
  return { compiled, evidence, verdict, ran, uncheckedClaims: review?.uncheckedClaims };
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
