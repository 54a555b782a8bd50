// The parts with which the report for people ends.
import { groupBy } from "../../support/collections.js";
import { isFailure, OUTCOMES } from "../../verdict/outcomes.js";
import type { CaseResult, Report } from "../../verdict/results.js";
import { byCase, differInOutcome, disagree, wayName } from "../matrix.js";
import { oneLine, plural } from "../text.js";
import { heading, listed, paintOutcome, type Style } from "./style.js";

export function disagreements({ cases, compilers }: Report, { palette }: Style): string {
  const rows = byCase(cases).filter(disagree);
  if (rows.length === 0) return "";
  const namesOf = (results: CaseResult[]): string[] =>
    results.map((result) => oneLine(wayName(result, compilers.length > 1)));
  const tables = [...groupBy(rows, (results) => namesOf(results).join("\n")).values()].map((own) => {
    const names = namesOf(own[0] ?? []);
    const width = Math.max("misplaced".length, ...names.map(({ length }) => length)) + 2;
    const lines = listed(own, (results) => {
      const cells = results.map(({ outcome }) => paintOutcome(outcome, palette, outcome.padEnd(width)));
      const remark = differInOutcome(results) ? "" : palette.dim("  (their diagnostics differ)");
      return `${cells.join("")}${results[0] ? heading(results[0], palette) : ""}${remark}`;
    });
    return `${palette.bold(`  ${names.map((name) => name.padEnd(width)).join("")}`.trimEnd())}\n${lines}\n`;
  });
  const who = rows.flat().some(({ variant }) => variant) ? "compilers or variants" : "compilers";
  return `The ${who} disagree on ${plural(rows.length, "case")}:\n\n${tables.join("")}`;
}

/** For a report whose first failures have scrolled out of sight. */
export function failedList({ cases }: Report, { palette }: Style): string {
  const failed = byCase(cases.filter(({ outcome }) => isFailure(outcome))).flatMap((results) => results.slice(0, 1));
  const lineOf = (result: CaseResult): string =>
    `${paintOutcome(result.outcome, palette, result.outcome.padEnd(9))}  ${heading(result, palette)}`;
  return failed.length === 0 ? "" : `${plural(failed.length, "case")} did not pass:\n\n${listed(failed, lineOf)}\n`;
}

export function summary(report: Report, { palette }: Style): string {
  const { summary, errors, shard, stopped, durationMs } = report;
  const lines = OUTCOMES.map(({ outcome, key, label }) => {
    const line = `${label}: ${summary[key]}`;
    return summary[key] === 0
      ? palette.dim(line)
      : outcome === "known-bug" || outcome === "skipped"
        ? line
        : paintOutcome(outcome, palette, line);
  });
  const unchecked = report.cases.reduce((sum, { uncheckedClaims = 0 }) => sum + uncheckedClaims, 0);
  if (unchecked > 0) lines.push(`claims not checked: ${unchecked}`);
  if (report.unusedFiles) lines.push(palette.red(`expected files that no case uses: ${report.unusedFiles.length}`));
  if (errors.length > 0) lines.push(palette.red(`suite errors: ${errors.length}`));
  const remarks = [
    shard && `shard ${shard.index} of ${shard.count}`,
    stopped === "bail" && "stopped at the first failure",
    stopped === "interrupted" && "interrupted",
  ].filter(Boolean);
  lines.push([`total: ${summary.total} in ${(durationMs / 1000).toFixed(1)} s`, ...remarks].join(", "));
  return `${lines.join("\n")}\n`;
}
