// The commands that can help with a run's failures.
import { groupBy } from "../../support/collections.js";
import { commandLine } from "../../support/shell.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { CaseResult, Problem, ProblemKind, Report } from "../../verdict/results.js";
import { byCase, differInOutcome } from "../matrix.js";
import { launched, type Style, sideBySide } from "./style.js";

const REVIEWABLE: ProblemKind[] = [
  "output-mismatch",
  "stderr-mismatch",
  "emit-mismatch",
  "fix-mismatch",
  "snapshot-mismatch",
  "type-mismatch",
  "unmatched-marker",
];
const REDUCIBLE: ProblemKind[] = [
  "unexpected-diagnostic",
  "compiler-crash",
  "transformer-crash",
  "exception",
  "disagreement",
];
const BISECTABLE: ProblemKind[] = [
  "unexpected-diagnostic",
  "missing-diagnostic",
  "compiler-crash",
  "emit-mismatch",
  "type-mismatch",
];

/** A TYPE line that does not hold says all that there is to say. */
function isOnTypeLine({ line }: Problem, result: CaseResult): boolean {
  return /^\s*\/\/\/\s*TYPE\b/i.test(result.source.split("\n")[line - result.line] ?? "");
}

/** `byUsersCompiler` are the results in which a transformer of the user's has had a hand. */
export function hints({ cases }: Report, byUsersCompiler: Set<CaseResult>, style: Style): string {
  // Those commands would check the sources.
  if (cases.some(({ rerun }) => / --(packed|tarball)\b/.test(rerun ?? ""))) return "";
  const failed = cases.filter(({ outcome, problems }) => isFailure(outcome) && problems[0]?.kind !== "changed-bug");
  const having = (kinds: ProblemKind[], counts = (_problem: Problem, _result: CaseResult): boolean => true) =>
    failed.find((result) => result.problems.some((problem) => kinds.includes(problem.kind) && counts(problem, result)));
  const isTypeScript = (result: CaseResult): boolean => !result.external && !byUsersCompiler.has(result);
  const splits = byCase(cases).filter(differInOutcome);
  const byVersion = splits.find((ways) =>
    [
      ...groupBy(
        ways.filter((way) => !way.external),
        ({ variant }) => variant,
      ).values(),
    ].some(differInOutcome),
  );
  const reducible = having(REDUCIBLE, (problem, result) => !isOnTypeLine(problem, result));
  const changed = byVersion?.[0] ?? having(BISECTABLE, (_, result) => isTypeScript(result));
  const shrinkable = reducible ?? splits.find((ways) => ways.some(({ outcome }) => isFailure(outcome)))?.[0];
  const command = (name: string, { file, line }: CaseResult): string =>
    launched(commandLine(["failhere", name, `${file}:${line}`]), style);
  const parts = [
    having(REVIEWABLE) && `to accept what has changed: ${launched("failhere review", style)}`,
    shrinkable && `to shrink a case: ${command("reduce", shrinkable)}`,
    changed && `to find the release that changed it: ${command("bisect", changed)} --from 5.4`,
  ].flatMap((part) => part ?? []);
  return parts.length === 0 ? "" : `${sideBySide(parts, "", { ...style, width: style.width ?? 140 })}\n\n`;
}
