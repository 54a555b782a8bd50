import type { Plan, RunResult } from "../runtime/modules/run-plan.js";
import type { ExpectedEmit } from "../suite/model.js";
import { relativePath } from "../support/paths.js";
import type { Assembly } from "../toolchains/typescript/assemble/assembly.js";
import { isJavaScript, planRun, withoutMapComment } from "../toolchains/typescript/assemble/link.js";
import { mapStack } from "../toolchains/typescript/assemble/map-stack.js";
import { locateDiagnostics, needsAllNames } from "../toolchains/typescript/assemble/place-diagnostics.js";
import type { Compilation, Unit } from "../toolchains/typescript/programs/compile-program.js";
import { type Evidence, judge, type Run, type Verdict } from "../verdict/judge.js";
import type { Task } from "./planner.js";
import type { Session } from "./session.js";

/** All that became known about one task. */
export interface Observation {
  unit: Unit;
  compilation: Compilation;
  evidence: Evidence;
  verdict: Verdict;
  ran: RunResult | null;
}

const NOTHING_TO_RUN: RunResult = {
  ending: { kind: "clean" },
  stdout: "",
  stderr: "",
  real: true,
  loaded: [],
  durationMs: 0,
};

export function wantsRun({ testCase }: Task, { config }: Session): boolean {
  return testCase.expect !== "fail" && !testCase.settings.noRun && !config.noRun;
}

/**
 * Takes a task from its first compilation to its verdict. A case that fails in a shared program or in a context is
 * tried again alone, so the fast path can never be why it fails.
 */
export async function observe(
  session: Session,
  task: Task,
  first: { unit: Unit; compilation: Compilation },
  withAllNames: () => Assembly,
): Promise<Observation> {
  let { unit, compilation } = first;
  let ran: RunResult | null = null;
  for (let fast = !session.config.isolate; ; fast = false) {
    if (needsAllNames(unit.assembly, compilation.diagnostics)) {
      unit = { ...unit, assembly: withAllNames() };
      compilation = await task.compiler.compileAlone(unit);
    }
    const { assembly } = unit;
    const diagnostics = locateDiagnostics(assembly, compilation.diagnostics);
    const compiles = !compilation.failure && !diagnostics.some(({ severity }) => severity === "error");
    if (!compiles || !wantsRun(task, session)) ran = null;
    // A real run is never repeated: a second chance could only hide a fault.
    else if (!ran?.real) ran = await run(session, planRun(assembly, compilation.outputs), fast);

    const evidence: Evidence = {
      failure: compilation.failure,
      diagnostics,
      emitted: task.testCase.emits.map((emit) => emittedText(unit, compilation, emit)),
      run: ran && (await interpret(session, task, assembly, compilation, ran)),
    };
    const nameFile = (file: string): string => relativePath(session.config.cwd, file);
    const rules = { allowWarnings: session.config.allowWarnings, nameFile };
    const verdict = judge(task.testCase, task.file.suite.source, evidence, rules);
    if (verdict.findings.length === 0 || (!compilation.shared && ran?.real !== false)) {
      return { unit, compilation, evidence, verdict, ran };
    }
    if (compilation.shared) compilation = await task.compiler.compileAlone(unit);
  }
}

async function run({ executor }: Session, plan: Plan, fast: boolean): Promise<RunResult> {
  if (plan.roots.length === 0) return NOTHING_TO_RUN;
  return (fast && (await executor.runInContext(plan))) || executor.runInProcess(plan);
}

async function interpret(
  session: Session,
  task: Task,
  assembly: Assembly,
  { outputs }: Compilation,
  ran: RunResult,
): Promise<Run> {
  const { name, suite } = task.file;
  const context = {
    assembly,
    outputs,
    nameFile: (file: string) => relativePath(session.config.cwd, file),
    nameOffset: (at: number) => `${name}:${Object.values(suite.source.position(at)).join(":")}`,
  };
  const stdout = mapStack(ran.stdout, context).text;
  const stderr = mapStack(ran.stderr, context).text;
  if (ran.ending.kind === "clean") return { stdout, stderr, ending: ran.ending, at: undefined, globalFails: false };

  const { text: stack, frames } = mapStack(ran.ending.stack, context);
  const own = frames.find(({ inGlobal }) => !inGlobal);
  // An exception that GLOBAL throws by itself must not pass for the one that THROWS asks of the case.
  const suspectsGlobal = task.testCase.throws && assembly.global && assembly.hasMain && !own;
  const control = suspectsGlobal
    ? await run(session, planRun(assembly, outputs, true), !session.config.isolate)
    : undefined;
  const globalFails = control !== undefined && control.ending.kind !== "clean";
  return { stdout, stderr, ending: { ...ran.ending, stack }, at: (own ?? frames[0])?.at, globalFails };
}

function emittedText(
  { assembly, options }: Unit,
  { outputs }: Compilation,
  { file, output }: ExpectedEmit,
): string | undefined {
  const source = assembly.files.find(({ role, name }) => role === "file" && name === file)?.path;
  const own = outputs.filter((candidate) => candidate.source === source);
  const code = own.find((candidate) =>
    output.startsWith("js") ? isJavaScript(candidate) : /\.[cm]?ts$/.test(candidate.name),
  );
  if (output.endsWith(".map")) return own.find(({ name }) => name === `${code?.name}.map`)?.text;
  return code && output === "js" && !options.values.sourceMap ? withoutMapComment(code.text) : code?.text;
}
