import type { Executed, Executor, RunManner } from "../runtime/executor.js";
import { forVersion } from "../suite/conditions.js";
import { inputText } from "../suite/expected-text.js";
import type { Case } from "../suite/model.js";
import type { Compiled } from "../toolchains/seam/toolchain.js";
import { compiles, type Evidence, type Run } from "../verdict/evidence.js";
import { judge, type Rules, type Verdict } from "../verdict/judge.js";
import { type Task, wouldRun } from "./planner.js";

/** All that became known about one task. */
export interface Observation {
  compiled: Compiled;
  evidence: Evidence;
  verdict: Verdict;
  ran: Executed | null;
  /** Why it had a process to itself. */
  ranAlone: string | null;
}

const NOTHING_TO_RUN: Executed = {
  ending: { kind: "clean" },
  status: 0,
  stdout: "",
  stderr: "",
  real: true,
  loaded: [],
  durationMs: 0,
};

/**
 * Takes a task from its first compilation to its verdict. A case that fails in a shared program or in a context is
 * tried again alone, so the fast path can never be why it fails.
 */
export async function observe(
  task: Task,
  first: Compiled,
  run: Executor["run"],
  { confirms, inProcess, ...rules }: Omit<Rules, "runWithheld"> & { confirms: boolean; inProcess?: boolean },
): Promise<Observation> {
  const { file, setup, runs, isolated } = task;
  const testCase = forVersion(task.testCase, setup.toolchain.version);
  const slowly = isolated ? "plain" : "process";
  let compiled = first;
  let isCommand = false;
  let ran: Executed | null = null;

  const input = inputText(testCase);
  // Only a process has an exit status, and Node's own warnings.
  const needsProcess = isolated ?? (testCase.exit || testCase.errorOutput ? "has EXIT or STDERR" : null);
  let ranAlone = needsProcess;
  for (let how: RunManner["how"] = needsProcess || inProcess ? slowly : "context"; ; how = slowly) {
    const isRunnable = compiles(compiled) && wouldRun(task.testCase);
    if (!isRunnable || !runs) ran = null;
    // A real run is never repeated: a second chance could only hide a fault.
    else if (!ran?.real) {
      const runnable = compiled.runnable();
      isCommand = runnable !== null && !("modules" in runnable);
      ran = runnable ? await run(runnable, { how, input }) : NOTHING_TO_RUN;
      if (runnable && "modules" in runnable && ran.real) ranAlone ??= ran.because ?? "did not pass in a context";
    }
    const { failure, diagnostics, mistakes, emitted, doubt, cost } = compiled;
    const evidence = {
      cost,
      doubt,
      failure,
      diagnostics,
      mistakes,
      emitted,
      run: ran && { ...(await interpret(testCase, compiled, ran, run, how)), isCommand },
    };
    const runWithheld = isRunnable && !runs && testCase.bug !== null && compiled.runnable() !== null;
    const verdict = judge(testCase, file.suite.source, evidence, { ...rules, runWithheld });
    if (verdict.findings.length === 0 || !confirms || (!compiled.alone && ran?.real !== false)) {
      return { compiled, evidence, verdict, ran, ranAlone: ran && ranAlone };
    }
    if (compiled.alone) compiled = await compiled.alone();
  }
}

async function interpret(
  testCase: Case,
  compiled: Compiled,
  ran: Executed,
  run: Executor["run"],
  how: RunManner["how"],
): Promise<Omit<Run, "isCommand">> {
  const stdout = compiled.mapStack(ran.stdout).text;
  const stderr = compiled.mapStack(ran.stderr).text;
  const { ending, status } = ran;
  if (ending.kind === "clean") return { stdout, stderr, status, ending, at: undefined, globalFails: false };

  const { text: stack, frames } = compiled.mapStack(ending.stack);
  const own = frames.find(({ inGlobal }) => !inGlobal);
  // An exception that GLOBAL throws by itself must not pass for the one that THROWS asks of the case.
  const globalAlone = (testCase.throws || testCase.exit) && !own ? compiled.runnable(true) : null;
  const globalFails = globalAlone !== null && (await run(globalAlone, { how })).ending.kind !== "clean";
  const hint = ending.kind === "exception" ? compiled.adviceOn?.(ending.summary) : undefined;
  return {
    stdout,
    stderr,
    status,
    ending: { ...ending, stack },
    at: (own ?? frames[0])?.at,
    globalFails,
    hint,
  };
}
