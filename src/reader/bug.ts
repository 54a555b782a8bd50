import { namesIn } from "../suite/conditions.js";
import type { Bug, Expectation } from "../suite/model.js";
import type { CaseLine, Complain } from "../suite/syntax.js";
import { readRequirement } from "./requirement.js";

/** What a case's first line and its SYMPTOM lines say of a known bug. `ways` are the names that an IF may have. */
export function readBug(
  { bug, end }: CaseLine,
  expectations: readonly Expectation[],
  ways: string[],
  complain: Complain,
): Bug | null {
  if (!bug) {
    for (const { symptom, at } of expectations)
      if (symptom) complain(at, "SYMPTOM belongs in a case that has bug on its first line, as in /// PASS bug 12.");
    return null;
  }
  const [, before = "", after] = /^(?:(.*)\s)?IF\s+(.+)$/.exec(bug.reference) ?? [];
  // The reference is free text, so what is no condition is a part of it, and no error.
  const read = after === undefined ? null : readRequirement("IF", after, bug.start, () => {});
  const condition = read && namesIn(read).every((name) => ways.includes(name)) ? read : null;
  const symptoms = expectations.flatMap(({ symptom }) => symptom ?? []);
  return { reference: condition ? before.trim() : bug.reference, start: bug.start, end, condition, symptoms };
}
