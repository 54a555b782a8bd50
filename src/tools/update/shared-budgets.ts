import type { Task } from "../../run/planner.js";
import { groupBy } from "../../support/collections.js";
import type { Judged } from "./propose.js";

/**
 * A BUDGET above several cases is filled in for the dearest, which is known only if `isWholeFile`. It is never raised,
 * since that would loosen it for the others. Changes the findings' fixes to say so.
 */
export function settleSharedBudgets(tasks: Task[], judged: Map<Task, Judged>, isWholeFile: boolean): void {
  const shared = tasks.flatMap((task) =>
    (judged.get(task)?.verdict.findings ?? []).flatMap((finding) => {
      const { kind, fix } = finding;
      return kind === "over-budget" && typeof fix === "object" && fix.start < task.testCase.start
        ? { finding, fix }
        : [];
    }),
  );
  for (const own of groupBy(shared, ({ fix }) => fix.start).values()) {
    const dearest = own.reduce((a, b) => (Number(b.fix.text) > Number(a.fix.text) ? b : a)).fix;
    for (const { finding } of own) {
      if (finding.needsForce) finding.fix = "its BUDGET holds for other cases too. Give it one of its own";
      else finding.fix = isWholeFile ? dearest : "its BUDGET holds for other cases too. Update the whole file";
    }
  }
}
