// What was printed and emitted, as the case's REPLACE lines leave it.
import type { Case } from "../suite/model.js";
import { bounded } from "../support/bounded-regexp.js";
import { CompilerFailure, type Evidence } from "../verdict/evidence.js";
import { kindOf } from "./table.js";

/** The lines apply in the order in which they are written. */
export function rewritten({ expectations }: Case, text: string): string {
  return expectations.reduce((rest, each) => kindOf(each).rewrite?.(each, rest) ?? rest, text);
}

export function withRewrittenTexts(testCase: Case, evidence: Evidence): Evidence {
  if (evidence.failure || !testCase.expectations.some((each) => kindOf(each).rewrite)) return evidence;
  const { run, emitted, allEmitted } = evidence;
  const rewrite = (text: string): string => rewritten(testCase, text);
  const result = bounded(() => ({
    ...evidence,
    emitted: emitted.map((text) => (text === undefined ? text : rewrite(text))),
    allEmitted: allEmitted?.map(({ name, text }) => ({ name, text: rewrite(text) })),
    run: run && { ...run, stdout: rewrite(run.stdout), stderr: rewrite(run.stderr), originalStderr: run.stderr },
  }));
  const message = "The pattern of a REPLACE took too long, and was given up. Simplify it.";
  return result ?? { ...evidence, failure: new CompilerFailure("timeout", message) };
}
