// Takes one program of cases through its stages: open, check, confirm the wording, emit.
import { groupBy } from "../../../support/collections.js";
import { compiles } from "../../../verdict/evidence.js";
import { filesOf } from "../assemble/assembly.js";
import { placeDiagnostics } from "../assemble/place-diagnostics.js";
import { yieldsCode } from "../check-sources/source-checks.js";
import { type Emitted, type Engine, emitForRuns, type RawDiagnostic } from "../engine/engine.js";
import { confirmWording } from "../union-order/confirm-wording.js";
import { CaseProgram, pathsOf } from "./case-program.js";
import type { CompilableCase, Group, ProgramResult } from "./compilable-case.js";
import { type Findings, FindingsReader } from "./findings.js";
import { READING_MS, StepFailure } from "./steps.js";

/** Whether the results are what each case would get alone is for the caller to judge. */
export async function compileProgram(engine: Engine, cases: Group): Promise<ProgramResult[]> {
  const started = performance.now();
  const [[first], shared] = [cases, cases.length > 1];
  const program = new CaseProgram(engine, cases);
  const ambient = await program.open();
  const reader = new FindingsReader(program);
  await program.check((files) => reader.inspect(files));
  const findings = new Map(cases.map((subject) => [subject, reader.of(subject)]));
  for (const [subject, own] of shared ? findings : [])
    if (own.raw.some(({ dependsOnOrder }) => dependsOnOrder)) own.raw = await confirmed(program, subject, own.raw);

  const emitted = await emit(program, findings);
  if (emitted.diagnostics) findings.set(first, reader.of(first, emitted.diagnostics));
  const outputsOf = groupBy(emitted.outputs, ({ source }) => source);
  const common = {
    shared,
    loaded: emitted.loaded ?? [],
    counts: emitted.counts,
    ambient,
    log: engine.takeLog(),
  };
  const inSteps = [...program.times.values()].reduce((sum, { shareMs }) => sum + shareMs, 0);
  const commonMs = (performance.now() - started - inSteps) / cases.length;
  return [...findings].map(([subject, own]) => {
    const files = isEmitted(subject, own) ? filesOf(subject.assembly) : [];
    const { shareMs = 0, mostMs = 0 } = program.times.get(subject) ?? {};
    return {
      ...own,
      ...common,
      durationMs: commonMs + shareMs,
      mostMs: commonMs + mostMs,
      isSpoiled: shared && program.spoiled.has(subject),
      outputs: shared ? files.flatMap(({ path }) => outputsOf.get(path) ?? []) : emitted.outputs,
    };
  });
}

function confirmed(program: CaseProgram, subject: CompilableCase, raw: RawDiagnostic[]): Promise<RawDiagnostic[]> {
  const { task, assembly, project } = subject;
  const paths = assembly.files.map(({ path }) => path);
  const placing = { cwd: project.compiler.setup.cwd, isUnusedByConfig: () => false };
  return confirmWording(raw, {
    task,
    paths,
    reported: paths.flatMap((file) => program.found.get(file) ?? []),
    locate: (found) => placeDiagnostics(assembly, [found], placing)[0],
    recheck: () => program.step([subject], () => program.engine.recheck(program.inOrder(pathsOf(subject))), READING_MS),
  });
}

/** A case is emitted if it needs its output, and also wherever `tsc` would emit it, since the compiler may crash there. */
function isEmitted({ needsOutput, project, transformers }: CompilableCase, { diagnostics }: Findings): boolean {
  const reasons = [needsOutput, project.options.tscEmits];
  if (transformers.length > 0 || reasons.includes("always")) return true;
  return reasons.includes("if-clean") && compiles({ failure: null, diagnostics });
}

async function emit(program: CaseProgram, findings: Map<CompilableCase, Findings>): Promise<Emitted> {
  const { engine, cases } = program;
  const [first] = cases;
  const { transformers, reach, project, assembly } = first;
  const emitting = [...findings].flatMap(([subject, own]) => (isEmitted(subject, own) ? subject : []));
  if (emitting.length === 0) return { outputs: [] };
  const own = emitting
    .flatMap((subject) => filesOf(subject.assembly).map(({ path }) => path))
    .filter((file) => yieldsCode(file, { allowJs: true }) || /\.[cm]?jsx?$/.test(file));
  // A transformer can change what the sources come to, so what the project has made of them does not hold.
  const sources =
    transformers.length > 0 ? reach.sources.filter((file) => yieldsCode(file, project.options.values)) : [];
  const reported = transformers.length > 0 ? program.diagnosticsOf(first) : [];
  const jsx = emitting.some(({ needsOutput }) => needsOutput !== "never") ? project.options.jsxForRuns : undefined;
  try {
    return await program.step(cases, () => emitForRuns(engine, program.inOrder([...sources, ...own]), reported, jsx));
  } catch (error) {
    if (!(error instanceof StepFailure)) throw error;
    // What is thrown at GLOBAL or at an imported file is not the case's error. Any other leaves the checker's errors standing.
    const file = error.failure.thrown?.file;
    if (file !== undefined && !assembly.files.some(({ path }) => path === file)) error.failure.thrown = undefined;
    else error.failure.earlier = findings.get(first);
    throw error;
  }
}
