import { isTooLow } from "../verdict/outcomes.js";
import type { FileCoverage, Report, Tally } from "../verdict/results.js";
import type { Palette } from "./palette.js";
import { oneLine } from "./text.js";

export const MEASURES = ["lines", "branches", "functions", "statements"] as const;

export function percent({ covered, total }: Tally = { covered: 0, total: 0 }): string {
  return total === 0 ? "-" : `${(Math.floor((covered * 1000) / total) / 10).toFixed(1)}%`;
}

export function renderCoverage({ coverage }: Report, { bold, red }: Palette): string {
  if (!coverage) return "";
  const width = Math.max("coverage".length, ...coverage.files.map(({ file }) => oneLine(file).length));
  const row = (name: string, cells: string[]): string =>
    oneLine(name).padEnd(width) + cells.map((cell) => cell.padStart(12)).join("");
  const figures = (tallies: FileCoverage): string[] => MEASURES.map((name) => percent(tallies[name]));
  const rows = [
    bold(row("coverage", [...MEASURES])),
    ...coverage.files.map((entry) => row(entry.file, figures(entry))),
    bold(row("all", figures(coverage))),
    ...(isTooLow(coverage) ? [red(`The coverage of lines is below the minimum of ${coverage.minimum}%.`)] : []),
  ];
  return `\n${rows.join("\n")}\n`;
}
