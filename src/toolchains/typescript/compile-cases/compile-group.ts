// Compiles cases together or alone, so that each gets the result that it would get alone.

import { ahead } from "../../../support/abort.js";
import { halves, remember } from "../../../support/collections.js";
import { asFailure, CompilerFailure } from "../../../verdict/evidence.js";
import { type Engine, within } from "../engine/engine.js";
import { isBreakdown, OutsideFailure } from "../engine/failures.js";
import type { CompilableCase, Group, ProgramResult } from "./compilable-case.js";
import { compileProgram } from "./compile-program.js";
import { decide } from "./second-compile.js";
import { StepFailure } from "./steps.js";

export interface LastCompile {
  /** The case as it was compiled. */
  subject: CompilableCase;
  result: ProgramResult | CompilerFailure;
  /** Why the case had a program to itself. */
  because?: string;
  /** The compiler's breakdown in an earlier step with this case, which no case of that step has repeated alone. */
  breakdown?: CompilerFailure;
  /** Compiles the case's last program anew, once for each round. */
  again(round: number): Promise<LastCompile>;
}

async function compileOn(engine: Engine, cases: Group): Promise<ProgramResult[]> {
  const compile = (): Promise<ProgramResult[]> => compileProgram(engine, cases);
  if (cases.length > 1) return compile();
  const [{ project, reach, noShortCuts, transformers, timeoutMs }] = cases;
  await project.warm(engine, reach);
  return within(engine, timeoutMs, compile).finally(() => {
    // A transformer can leave state behind in its dependencies, or in the compiler itself.
    if (transformers.length === 0) return;
    if (noShortCuts) engine.kill(new OutsideFailure("It was retired."));
    else project.compiler.tainted.add(engine);
  });
}

async function compileOnce(cases: Group, because?: string): Promise<Map<CompilableCase, Promise<LastCompile>>> {
  // Each verdict waits for its sources, and each batch for its imports, so hundreds of programs must not hold those up.
  const results = await cases[0].project.compiler
    .use((engine) => compileOn(engine, cases), { turn: "last" })
    .catch((error) => (error instanceof StepFailure ? error : new StepFailure(asFailure(error), cases)));
  const settled = new Map<CompilableCase, Promise<LastCompile>>();
  const suspects = new Set<CompilableCase>();
  const rounds = new Map<number, Promise<LastCompile>[]>();
  for (const [index, decision] of decide(cases, results).entries()) {
    const subject = cases[index] as CompilableCase;
    const again: LastCompile["again"] = (round) =>
      remember(rounds, round, () => compileGroup(cases, because))[index] as Promise<LastCompile>;
    if (decision.next === "keep")
      settled.set(subject, Promise.resolve({ subject, result: decision.result, because, again }));
    if (decision.next === "alone") settled.set(subject, compileAlone(decision.subject, decision.because));
    if (decision.next === "in halves" && decision.isSuspect) suspects.add(subject);
  }
  for (const half of halves(cases.filter((subject) => !settled.has(subject)))) {
    const marked = half.map((subject) => (suspects.has(subject) ? { ...subject, isSuspect: true } : subject));
    for (const [index, last] of compileGroup(marked).entries()) settled.set(half[index] as CompilableCase, last);
  }
  if (results instanceof StepFailure && cases.length > 1) keepUnrepeated(results, settled);
  return settled;
}

/** The failure of a shared step is explained if one of its cases fails alike alone. Otherwise it must not be forgotten. */
function keepUnrepeated({ failure, suspects }: StepFailure, settled: Map<CompilableCase, Promise<LastCompile>>): void {
  const lasts = suspects.map((subject) => settled.get(subject) as Promise<LastCompile>);
  const isRepeated = ahead(
    Promise.all(lasts).then((all) =>
      all.some(({ result }) => result instanceof CompilerFailure && result.kind === failure.kind),
    ),
  );
  if (!isBreakdown(failure))
    ahead(isRepeated.then((is) => is || suspects[0]?.project.compiler.incidents.record(failure)));
  else
    for (const [index, last] of lasts.entries())
      settled.set(
        suspects[index] as CompilableCase,
        last.then(async (own) => ((await isRepeated) ? own : { breakdown: failure, ...own })),
      );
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
