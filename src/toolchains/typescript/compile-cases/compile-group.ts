// Compiles cases together or alone, so that each gets the result that it would get alone.
import { halves } from "../../../support/collections.js";
import { asFailure, CompilerFailure } from "../../../verdict/evidence.js";
import { type Engine, within } from "../engine/engine.js";
import type { CompilableCase, ProgramResult } from "./compilable-case.js";
import { ProgramRun, StepFailure } from "./compile-program.js";
import { decide } from "./second-compile.js";

export interface LastCompile {
  /** As it was compiled. */
  subject: CompilableCase;
  result: ProgramResult | CompilerFailure;
  /** Why it had a program to itself. */
  because?: string;
}

type Group = [CompilableCase, ...CompilableCase[]];

async function compileOn(engine: Engine, cases: Group): Promise<ProgramResult[]> {
  const compile = (): Promise<ProgramResult[]> => new ProgramRun(engine, cases).compile();
  if (cases.length > 1) return compile();
  const [{ project, reach, noShortCuts, transformers }] = cases;
  await project.warm(engine, reach);
  return within(engine, project.compiler.setup.timeoutMs, compile).finally(() => {
    // A transformer can leave state behind in its dependencies, or in the compiler itself.
    if (noShortCuts && transformers.length > 0) engine.kill(new CompilerFailure("compiler-crash", "It was retired."));
  });
}

async function compileOnce(cases: Group, because?: string): Promise<Map<CompilableCase, Promise<LastCompile>>> {
  const results = await cases[0].project.compiler
    .use((engine) => compileOn(engine, cases))
    .catch((error) => (error instanceof StepFailure ? error : new StepFailure(asFailure(error), cases)));
  const settled = new Map<CompilableCase, Promise<LastCompile>>();
  const suspects = new Set<CompilableCase>();
  for (const [index, decision] of decide(cases, results).entries()) {
    const subject = cases[index] as CompilableCase;
    if (decision.next === "keep") settled.set(subject, Promise.resolve({ subject, result: decision.result, because }));
    if (decision.next === "alone") settled.set(subject, compileAlone(decision.subject, decision.because));
    if (decision.next === "in halves" && decision.isSuspect) suspects.add(subject);
  }
  for (const half of halves(cases.filter((subject) => !settled.has(subject)))) {
    const marked = half.map((subject) => (suspects.has(subject) ? { ...subject, isSuspect: true } : subject));
    for (const [index, last] of compileGroup(marked).entries()) settled.set(half[index] as CompilableCase, last);
  }
  return settled;
}

/** A result for each case, which settles as soon as it is known. */
export function compileGroup(cases: CompilableCase[], because?: string): Promise<LastCompile>[] {
  if (cases.length === 0) return [];
  const all = compileOnce(cases as Group, because);
  return cases.map(async (subject) => (await all).get(subject) as Promise<LastCompile>);
}

export function compileAlone(subject: CompilableCase, because?: string): Promise<LastCompile> {
  return compileGroup([subject], because)[0] as Promise<LastCompile>;
}
