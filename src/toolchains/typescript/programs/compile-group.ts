// Compiles units together or alone, so that each gets the result that it would get alone.
import { halves } from "../../../support/collections.js";
import { asFailure, CompilerFailure } from "../../../verdict/evidence.js";
import { within } from "../engine/engine.js";
import { whyUnshared } from "../sharing/sharing-rule.js";
import { ProgramRun, StepFailure } from "./compile-program.js";
import type { Compilation, Unit } from "./unit.js";

export interface Outcome {
  result: Compilation | CompilerFailure;
  /** Why it was taken out of a shared program. */
  because?: string;
}

function failureOf(error: unknown): CompilerFailure {
  return asFailure(error instanceof StepFailure ? error.failure : error);
}

export async function compileAlone(unit: Unit, because?: string): Promise<Outcome> {
  const { project, reach, plain, transformers } = unit;
  try {
    return await project.compiler.use(async (engine) => {
      await project.warm(engine, reach);
      const retire = (): void => {
        // A transformer can leave state behind in its dependencies, or in the compiler itself.
        if (plain && transformers.length > 0) engine.kill(new CompilerFailure("compiler-crash", "It was retired."));
      };
      const [result] = await within(engine, project.compiler.setup.timeoutMs, () =>
        new ProgramRun(engine, [unit]).compile(),
      ).finally(retire);
      return { result: result ?? new CompilerFailure("compiler-crash", "The compiler gave no result."), because };
    });
  } catch (error) {
    return { result: failureOf(error), because };
  }
}

/** The outcomes that one shared program settles, and the units that have to be tried again. */
async function tryTogether(units: [Unit, ...Unit[]]): Promise<Map<Unit, Promise<Outcome>>> {
  const outcomes = new Map<Unit, Promise<Outcome>>();
  try {
    const results = await units[0].project.compiler.use((engine) => new ProgramRun(engine, units).compile());
    const objections = results.map(({ raw }) => whyUnshared(raw));
    const spoilers = objections.filter((objection) => objection?.spoils).length;
    // When all have the error, as with one that has no place, halving is how the culprit is found.
    for (const [index, unit] of spoilers < units.length ? units.entries() : []) {
      const [objection, result] = [objections[index], results[index]];
      if (objection && (objection.spoils || spoilers === 0)) outcomes.set(unit, compileAlone(unit, objection.because));
      else if (result && spoilers === 0) outcomes.set(unit, Promise.resolve({ result }));
    }
  } catch (error) {
    const { kind } = failureOf(error);
    const suspects = error instanceof StepFailure ? error.suspects : units;
    // Halving would wait out the time limit at every level.
    const because = `shared a program that ${kind === "timeout" ? "took too long" : "crashed"}`;
    if (suspects.length < units.length || kind === "timeout")
      for (const unit of suspects) outcomes.set(unit, compileAlone(unit, because));
  }
  return outcomes;
}

/** An outcome for each unit, which settles as soon as it is known. */
export function compileGroup(units: Unit[]): Promise<Outcome>[] {
  const [first, ...others] = units;
  if (!first || others.length === 0) return units.map((unit) => compileAlone(unit));
  const all = tryTogether([first, ...others]).then((outcomes) => {
    // The others may have been affected, and may hide more suspects, so they are tried again in halves.
    for (const half of halves(units.filter((unit) => !outcomes.has(unit))))
      for (const [index, outcome] of compileGroup(half).entries()) outcomes.set(half[index] as Unit, outcome);
    return outcomes;
  });
  return units.map(async (unit) => (await all).get(unit) as Promise<Outcome>);
}
