import { groupBy } from "../../support/collections.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { highestRanked, type Judged } from "./propose.js";

/**
 * An expectation above several cases gets the edit that suits all, which is known only if `isWholeFile`. One that needs
 * force is never made, since that would loosen it for the others. Changes the findings' fixes to say so.
 */
export function settleSharedSettings(tasks: Task[], judged: Map<Task, Judged>, isWholeFile: boolean): void {
  const shared = tasks.flatMap((task) =>
    (judged.get(task)?.verdict.findings ?? []).flatMap((finding) => {
      const { expectation, fix } = finding;
      return expectation && typeof fix === "object" && fix.start < task.testCase.start ? { finding, fix } : [];
    }),
  );
  for (const own of groupBy(shared, ({ fix }) => fix.start).values()) {
    const forAll = highestRanked(own.map(({ fix }) => fix));
    for (const { finding } of own) {
      const holdsForOthers = `its ${finding.expectation?.keyword} holds for other cases too`;
      if (finding.needsForce) finding.fix = `${holdsForOthers}. Give it one of its own`;
      else finding.fix = isWholeFile ? forAll : `${holdsForOthers}. Update the whole file`;
    }
  }
}
