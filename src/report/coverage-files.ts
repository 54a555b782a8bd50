// Writes lcov and istanbul's pages.
import path from "node:path";
import libCoverage, { type FileCoverageData, type Range } from "istanbul-lib-coverage";
import libReport, { type ReportNode } from "istanbul-lib-report";
import reports, { type LinkMapper } from "istanbul-reports";
import { messageOf } from "../support/errors.js";
import { COVERAGE_FOLDER } from "../support/temp-names.js";
import type { Coverage, CoverageCounts } from "../verdict/results.js";
import { oneLine } from "./text.js";

/** The parts of istanbul's HTML report that write a file's name as it is. */
interface Pages extends ReturnType<typeof reports.create> {
  linkMapper: LinkMapper;
  getBreadcrumbHtml(node: ReportNode): string;
}

function numbered<Item, Value>(items: Item[], valueFor: (item: Item) => Value): Record<string, Value> {
  return { ...items.map(valueFor) } as Record<number, Value>;
}

function istanbulData(file: string, { statements, functions, branches }: CoverageCounts): FileCoverageData {
  // An `else` that is not written has a range without positions.
  const rangeOf = ({ start, end }: Partial<Range>): Range => ({ start: { ...start }, end: { ...end } }) as Range;
  return {
    path: file,
    statementMap: numbered(statements, rangeOf),
    s: numbered(statements, ({ count }) => count),
    fnMap: numbered(functions, ({ name, head, body }) => ({
      name: oneLine(name),
      decl: head,
      loc: body,
      line: body.start.line,
    })),
    f: numbered(functions, ({ count }) => count),
    branchMap: numbered(branches, (branch) => ({
      type: branch.type,
      loc: rangeOf(branch),
      locations: branch.ways.map(rangeOf),
      line: branch.start.line,
    })),
    b: numbered(branches, ({ ways }) => ways.map(({ count }) => count)),
  };
}

/** Names stay text in headings, and paths in links. */
function safePages(): Pages {
  const pages = reports.create("html") as Pages;
  const plain = pages.linkMapper;
  const linkMapper: LinkMapper = {
    ...plain,
    relativePath: (from, to) => plain.relativePath(from, to).split("/").map(encodeURIComponent).join("/"),
  };
  const nameOf = (node: ReportNode): string =>
    (node.getRelativeName() || "All files").replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  const getBreadcrumbHtml = (node: ReportNode): string => {
    const links: string[] = [];
    for (let above = node.getParent() as ReportNode | null; above; above = above.getParent() as ReportNode | null)
      links.unshift(`<a href="${linkMapper.relativePath(node, above)}">${nameOf(above)}</a>`);
    return links.length > 0 ? `${links.join(" / ")} ${nameOf(node)}` : "All files";
  };
  return Object.assign(pages, { linkMapper, getBreadcrumbHtml });
}

/** Returns the faults: what could not be written. */
export function writeCoverage({ files }: Coverage, cwd: string, shard?: { index: number; count: number }): string[] {
  // A line break in a name would start a record of its own in lcov.
  const counted = new Map(
    files.flatMap(({ file, counts }) => (counts ? [[path.resolve(cwd, oneLine(file)), counts] as const] : [])),
  );
  // A report of an earlier release has only totals.
  if (counted.size < files.length) return [];
  try {
    const coverageMap = libCoverage.createCoverageMap();
    for (const [file, counts] of counted) coverageMap.addFileCoverage(istanbulData(file, counts));
    // The pages turn these two characters into the brackets of tags.
    const sourceFinder = (file: string): string =>
      (counted.get(file)?.source ?? "").replaceAll("\x01", " ").replaceAll("\x02", " ");
    const context = libReport.createContext({ dir: path.join(cwd, COVERAGE_FOLDER), coverageMap, sourceFinder });
    const names = ["lcov.info", ...(shard ? [`lcov-${shard.index}-of-${shard.count}.info`] : [])];
    for (const file of names) reports.create("lcovonly", { file, projectRoot: cwd }).execute(context);
    safePages().execute(context);
    return [];
  } catch (error) {
    return [`Cannot write to ${COVERAGE_FOLDER}/: ${messageOf(error)}`];
  }
}
