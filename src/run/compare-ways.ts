// The ways of a case are compiled and run apart. Those that must be compared wait here for each other.
import type { Comparison, WayResult } from "../expectations/shared/kind.js";
import { kindOf } from "../expectations/table.js";
import { needing, needs } from "../suite/needs.js";
import { groupBy, remember } from "../support/collections.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import { withComparison } from "../verdict/judge.js";
import type { Observation, Observed } from "./observe.js";

/** Names only what tells the ways apart. */
export function wayNames(ways: Task[]): string[] {
  const hasCompilers = new Set(ways.map(({ setup }) => setup.toolchain)).size > 1;
  return ways.map(({ setup: { toolchain }, testCase: { variant } }) =>
    [(hasCompilers || !variant) && toolchain.label, variant].filter(Boolean).join(" "),
  );
}

function compare(ways: Observed[]): Comparison[] {
  const names = wayNames(ways.map(([task]) => task));
  const results = ways.map(([{ runs }, { evidence, verdict }], index): WayResult => {
    return { name: names[index] ?? "", evidence, diagnostics: verdict.diagnostics, runs };
  });
  const [[{ testCase, file }]] = ways as [Observed];
  if (ways.length === 1)
    return [{ findings: [], isSettled: true, doubt: "its other ways are skipped, so nothing is compared." }];
  return needing(testCase, "other ways").flatMap((expectation) =>
    (kindOf(expectation).compare?.(expectation, results, file.suite.source) ?? []).map((comparison) => ({
      ...comparison,
      findings: comparison.findings.map((own) =>
        own.map((finding) => ({ ...finding, at: Math.max(finding.at, testCase.at), expectation })),
      ),
    })),
  );
}

const differs = ({ findings }: Comparison): boolean => findings.some(({ length }) => length > 0);

/** The ways of one case, with what comparing them has found, if the case asks for that. */
export function compared(ways: Observed[]): Observed[] {
  if (!ways.some(([{ testCase }]) => needs(testCase, "other ways"))) return ways;
  const comparisons = compare(ways);
  const allFinished = ways.every(([, { evidence }]) => !evidence.failure);
  const allAgree = allFinished && comparisons.every((comparison) => comparison.isSettled && !differs(comparison));
  const doubt = comparisons.find((comparison) => comparison.doubt)?.doubt;
  return ways.map(([task, observed], index) => {
    const findings = comparisons.flatMap((comparison) => comparison.findings[index] ?? []);
    return [task, { ...observed, verdict: withComparison(observed.verdict, findings, allAgree, doubt) }];
  });
}

/** Returns a function that is given each observation, and answers once all the ways that are judged together are there. */
export function wayGatherer(tasks: Task[]): (...observed: Observed) => Observed[] | undefined {
  const isCompared = ({ testCase }: Task): boolean => needs(testCase, "other ways");
  const together = tasks.filter(
    (task) => task.setup.skip === null && (isCompared(task) || task.testCase.bug?.symptoms[0]),
  );
  const groups = groupBy(together, ({ ways }) => ways);
  for (const [ways, own] of groups)
    if (own.some(isCompared) && own.length !== ways.filter(({ skip }) => skip === null).length)
      throw new Error("the ways of a case that must be compared were not checked together");
  const waiting = new Map<Task["ways"], Map<Task, Observation>>();
  return (task, observed) => {
    const group = groups.get(task.ways);
    if (!group?.includes(task)) return [[task, observed]];
    const seen = remember(waiting, task.ways, () => new Map()).set(task, observed);
    if (seen.size < group.length) return undefined;
    waiting.delete(task.ways);
    return group.map((own) => [own, seen.get(own)]);
  };
}
