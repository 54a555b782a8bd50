import fs from "node:fs";
import path from "node:path";
import {
  BranchCoverage,
  DeclarationCoverage,
  FileCoverage,
  type FileCoverageDetail,
  Position,
  StatementCoverage,
  Uri,
} from "vscode";

export const DETAILS = new WeakMap<FileCoverage, FileCoverageDetail[]>();

/** What `--coverage` has written in this working folder. */
export function readCoverage(cwd: string): FileCoverage[] {
  const records = fs.readFileSync(path.join(cwd, "coverage", "lcov.info"), "utf8").split(/^end_of_record/m);
  return records.flatMap((record) => {
    const file = /^SF:(.*)/m.exec(record)?.[1];
    if (!file) return [];
    const rows = (key: string): string[][] =>
      [...record.matchAll(new RegExp(`^${key}:(.*)`, "gm"))].map(([, row = ""]) => row.split(","));
    const startOf = (line: string | undefined): Position => new Position(Number(line) - 1, 0);
    const [branches, calls] = [rows("BRDA"), rows("FNDA")];
    const details = [
      ...rows("DA").map(([line, count]) => {
        const own = branches
          .filter(([at]) => at === line)
          .map(([, , , taken]) => new BranchCoverage(Number(taken) || 0));
        return new StatementCoverage(Number(count), startOf(line), own);
      }),
      ...rows("FN").map(
        ([line, ...name], index) => new DeclarationCoverage(name.join(), Number(calls[index]?.[0] ?? 0), startOf(line)),
      ),
    ];
    const coverage = FileCoverage.fromDetails(Uri.file(path.resolve(cwd, file)), details);
    DETAILS.set(coverage, details);
    return coverage;
  });
}
