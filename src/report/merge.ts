import path from "node:path";
import { type OptionsOf, withDefaults } from "../options/values.js";
import { joinedHeadings } from "../run/run-report.js";
import { compareText } from "../support/collections.js";
import { UsageError } from "../support/errors.js";
import { readJsonFile } from "../support/json-file.js";
import { completeReport } from "../verdict/outcomes.js";
import type { Report, Reporter, Shard } from "../verdict/results.js";
import { mergedCoverage } from "./coverage-sums.js";
import { validate as isReport } from "./is-report.generated.js";

const NO_CASE = "No case found: no shard has checked one.";

function readReport(name: string): Report & { shard: Shard } {
  const report: unknown = readJsonFile(path.resolve(name)).value;
  if (!isReport(report)) {
    const [error] = isReport.errors ?? [];
    throw new UsageError(`${name} is not a JSON report of failhere: ${error?.instancePath || "it"} ${error?.message}.`);
  }
  if (report.summary.total !== report.cases.length)
    throw new UsageError(`${name} does not hold the cases that its summary counts.`);
  if (report.stopped === "interrupted") throw new UsageError(`${name} comes from a run that was interrupted.`);
  if (report.cases.some(({ skipReason }) => skipReason === "--list"))
    throw new UsageError(`${name} comes from --list, which checks nothing.`);
  // A whole run is its own only shard.
  return { ...report, shard: report.shard ?? { index: 1, count: 1, fingerprint: "" } };
}

/** The report of the run that the files are the shards of. Anything less, more or else is refused. It writes their coverage. */
export async function mergeReports(
  names: readonly string[],
  { strictBugs, minCoverage }: OptionsOf<"merge">,
  storedMinimum = 0,
): Promise<Report> {
  // For the error that a minimum out of its bounds gives.
  withDefaults({ minCoverage });
  const parts = names.map((name) => ({ name, ...readReport(name) })).sort((a, b) => a.shard.index - b.shard.index);
  const [first] = parts;
  if (!first) throw new UsageError("merge needs the JSON reports of the shards, as in: failhere merge shard-*.json");
  const { count, fingerprint } = first.shard;
  for (const [position, { name, shard }] of parts.entries()) {
    if (shard.count !== count)
      throw new UsageError(`${name} is one of ${shard.count} shards, but ${first.name} is one of ${count}.`);
    if (shard.fingerprint !== fingerprint) {
      throw new UsageError(
        `${first.name} and ${name} are not shards of one run: their suites, compilers, baselines or flags differ.`,
      );
    }
    const previous = parts[position - 1];
    if (shard.index > count) throw new UsageError(`${name} claims to be shard ${shard.index}/${count}.`);
    if (previous?.shard.index === shard.index)
      throw new UsageError(`Shard ${shard.index}/${count} is repeated: ${previous.name} and ${name}.`);
  }
  if (parts.length < count) {
    const gap = parts.findIndex(({ shard }, position) => shard.index !== position + 1);
    const others = count - parts.length > 1 ? `, and ${count - parts.length - 1} more` : "";
    throw new UsageError(`Shard ${(gap < 0 ? parts.length : gap) + 1}/${count} is missing${others}.`);
  }
  const coverage = mergedCoverage(parts, minCoverage, storedMinimum);
  const unwritten = coverage ? (await import("./coverage-files.js")).writeCoverage(coverage, process.cwd()) : [];
  const isEmpty = parts.every(({ cases, errors, faults }) => cases.length + errors.length + faults.length === 0);
  return completeReport({
    ...parts.reduce(joinedHeadings, { errors: [], compilers: [], tsconfigs: [] }),
    faults: [...new Set([...parts.flatMap(({ faults }) => faults), ...unwritten, ...(isEmpty ? [NO_CASE] : [])])],
    ...(first.unusedFiles && { unusedFiles: first.unusedFiles }),
    ...(coverage && { coverage }),
    ...(first.folder !== undefined && { folder: first.folder }),
    strictBugs: strictBugs ?? first.strictBugs,
    shard: null,
    stopped: parts.find(({ stopped }) => stopped)?.stopped ?? null,
    durationMs: parts.reduce((sum, { durationMs }) => sum + durationMs, 0),
    // The sort is stable, and the results of one case lie in one shard, in the order of the compilers.
    cases: parts.flatMap(({ cases }) => cases).sort((a, b) => compareText(a.file, b.file) || a.line - b.line),
  });
}

/** Gives a reporter the events of a run that has already happened. */
export function replay(report: Report, emit: Reporter): void {
  const { compilers, externalCompilers, tsconfigs } = report;
  emit({ type: "start", compilers, externalCompilers, tsconfigs, total: report.cases.length });
  for (const error of report.errors) emit({ type: "suite-error", error });
  for (const result of report.cases) emit({ type: "case", result });
  emit({ type: "end", report });
}
