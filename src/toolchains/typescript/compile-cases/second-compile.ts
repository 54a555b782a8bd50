// The one place that decides whether a case is compiled again, and says why. `--profile` prints the reasons.
import type { CompilerFailure } from "../../../verdict/evidence.js";
import { needsAllNames } from "../assemble/place-diagnostics.js";
import { whyUnshared } from "../sharing/sharing-rule.js";
import type { CompilableCase, ProgramResult } from "./compilable-case.js";
import { StepFailure } from "./steps.js";

export type Decision =
  | { next: "keep"; result: ProgramResult | CompilerFailure }
  | { next: "alone"; subject: CompilableCase; because: string }
  /** A neighbour may have affected the case, and its own half may hide more suspects. */
  | { next: "in halves"; isSuspect?: boolean };

/** The reason of a second compile that the verdict asks for. */
export const DID_NOT_PASS = "did not pass in a shared program";

/** For each case of one program, given what the program has come to. */
export function decide(cases: CompilableCase[], results: ProgramResult[] | StepFailure): Decision[] {
  if (results instanceof StepFailure) return cases.map((subject) => afterFailure(subject, cases, results));
  const objections = results.map(({ raw, shared }) => (shared ? whyUnshared(raw) : undefined));
  // When all have the error, as with one that has no place, halving is how the culprit is found.
  if (objections.every((objection) => objection?.spoils)) return cases.map(() => ({ next: "in halves" }));
  return cases.map((subject, index): Decision => {
    const [objection, result] = [objections[index], results[index] as ProgramResult];
    if (result.isSpoiled && !objection?.spoils) return { next: "in halves" };
    if (objection) return { next: "alone", subject, because: objection.because };
    if (!needsAllNames(subject.assembly, result.raw)) return { next: "keep", result };
    const because = "has an unknown name that is close to a known one";
    return { next: "alone", subject: { ...subject, assembly: subject.withAllNames() }, because };
  });
}

function afterFailure(subject: CompilableCase, cases: CompilableCase[], { failure, suspects }: StepFailure): Decision {
  if (cases.length === 1) return { next: "keep", result: failure };
  const isTimeout = failure.kind === "timeout";
  // In a program of its own, each would read its libraries anew.
  const isOneOfStep = suspects.length > 1 && suspects !== cases && suspects.includes(subject);
  if (isOneOfStep && subject.reach.own.length > 0) return { next: "in halves", isSuspect: true };
  // Halving would wait out the time limit at every level.
  if (suspects.includes(subject) && (isTimeout || suspects.length < cases.length))
    return { next: "alone", subject, because: `shared a program that ${isTimeout ? "took too long" : "crashed"}` };
  return { next: "in halves" };
}
