import { groupBy } from "../support/collections.js";
import { commandLine } from "../support/shell.js";
import { adviceOnFixed, isFailure, OUTCOMES } from "../verdict/outcomes.js";
import type { CaseResult, CheckEvent, Outcome, ProblemKind, Report, Reporter } from "../verdict/results.js";
import { renderCoverage } from "./coverage-table.js";
import { type Palette, paintDiff, renderPrinted, renderProblems, renderSuiteError } from "./frame.js";
import { importedErrors, ownProblems, reachOf } from "./imported-errors.js";
import { byCase, differInOutcome, disagree, wayName, waySuffix } from "./matrix.js";
import { compilerNames, indented, oneLine, plural, printable } from "./text.js";

export interface PrettyOptions {
  palette: Palette;
  /** Whether a line can be redrawn to show progress. */
  terminal: boolean;
  comments: boolean;
  verbose: boolean;
}

const PROGRESS_MS = 80;
const BAR_WIDTH = 24;
const MOST_TSCONFIGS = 3;
const MOST_IMPORTED = 20;
const MOST_IMPORTERS = 5;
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

function paintOutcome(outcome: Outcome, { red, yellow, green, dim }: Palette, text: string = outcome): string {
  return { passed: green, fixed: green, failed: red, misplaced: yellow, "known-bug": dim, skipped: dim }[outcome](text);
}

function heading({ file, line, title }: CaseResult, { bold }: Palette): string {
  return `${bold(oneLine(`${file}:${line}`))}${title ? `  ${oneLine(title)}` : ""}`;
}

function header(start: Extract<CheckEvent, { type: "start" }>, { dim }: Palette): string {
  const { tsconfigs, total } = start;
  if (total === 0) return "";
  const names = tsconfigs.slice(0, MOST_TSCONFIGS).map((file) => file ?? "no tsconfig (default options)");
  if (tsconfigs.length > names.length) names.push(`${tsconfigs.length - names.length} more`);
  const { typescript, others } = compilerNames(start);
  const parts = [typescript && `${typescript} with ${names.join(", ")}`, others && `compiled with ${others}`];
  return `${dim(oneLine(parts.filter(Boolean).join("; ")))}\n\n`;
}

function renderCase(result: CaseResult, namesCompiler: boolean, { palette, verbose }: PrettyOptions): string {
  const { outcome, bug, savedTo, rerun, durationMs, skipReason } = result;
  const isNews = outcome === "fixed" || isFailure(outcome);
  if (!isNews && !verbose) return "";
  const remarks = [waySuffix(result, namesCompiler).trim(), verbose && (skipReason ?? `${Math.round(durationMs)} ms`)];
  const tail = remarks.flatMap((remark) => (remark ? `  ${palette.dim(oneLine(remark))}` : [])).join("");
  const head = `${palette.bold(paintOutcome(outcome, palette))}  ${heading(result, palette)}${tail}`;
  if (!isNews) return `${head}\n${renderPrinted(result, palette)}`;
  if (outcome === "fixed") {
    return `${head}\n\n  Victory! The known bug${bug ? ` ${oneLine(bug)}` : ""} is fixed. ${adviceOnFixed(bug)}, or run with --update.\n\n`;
  }
  const problems = ownProblems(result);
  // It is told with the error that it imports.
  if (problems.length === 0) return verbose ? `${head}\n` : "";
  return `${head}\n\n${renderProblems({ ...result, problems }, palette)}\n\n  ${footerOf(savedTo, rerun, palette)}\n\n`;
}

function renderImported({ cases }: Report, palette: Palette): string {
  const errors = importedErrors(cases);
  const blocks = errors.slice(0, MOST_IMPORTED).map((error) => {
    const places = error.cases.slice(0, MOST_IMPORTERS).map(({ file, line }) => `${file}:${line}`);
    if (error.cases.length > places.length) places.push("…");
    const [{ savedTo, rerun } = { savedTo: null, rerun: null }] = error.cases;
    const lines = [printable(error.message), oneLine(`${reachOf(error)}: ${places.join(", ")}`)];
    return `${palette.bold(palette.red("failed"))}  ${indented(lines.join("\n\n"), "  ").trimStart()}\n\n  ${footerOf(savedTo, rerun, palette)}\n\n`;
  });
  return (
    blocks.join("") +
    (errors.length > blocks.length ? `… and ${errors.length - blocks.length} more in imported files.\n\n` : "")
  );
}

function footerOf(savedTo: string | null, rerun: string | null, { dim }: Palette): string {
  return dim(oneLine([savedTo && `saved to ${savedTo}`, rerun && `rerun: ${rerun}`].filter(Boolean).join("    ")));
}

/** One line on the commands that would help with these failures. */
function advice({ cases }: Report, { dim }: Palette): string {
  // Those commands would check the sources.
  if (cases.some(({ rerun }) => / --(packed|tarball)\b/.test(rerun ?? ""))) return "";
  const failed = cases.filter(({ outcome }) => isFailure(outcome));
  const split = byCase(cases).find(differInOutcome)?.[0];
  const reducible = failed.find(({ problems }) => problems.some(({ kind }) => REDUCIBLE.includes(kind))) ?? split;
  const changed =
    split ??
    failed.find(({ external, problems }) => !external && problems.some(({ kind }) => BISECTABLE.includes(kind)));
  const command = (name: string, { file, line }: CaseResult): string =>
    commandLine(["failhere", name, `${file}:${line}`]);
  const parts = [
    reducible && `to shrink a case: ${command("reduce", reducible)}`,
    changed && `to find the release that changed it: ${command("bisect", changed)} --from 5.4`,
  ];
  const line = parts.filter(Boolean).join("    ");
  return line && `${dim(oneLine(line))}\n\n`;
}

function disagreements({ cases, compilers }: Report, palette: Palette): string {
  const rows = byCase(cases).filter(disagree);
  if (rows.length === 0) return "";
  const namesOf = (results: CaseResult[]): string[] =>
    results.map((result) => oneLine(wayName(result, compilers.length > 1)));
  const tables = [...groupBy(rows, (results) => namesOf(results).join("\n")).values()].map((own) => {
    const names = namesOf(own[0] ?? []);
    const width = Math.max("misplaced".length, ...names.map(({ length }) => length)) + 2;
    const lines = own.map((results) => {
      const cells = results.map(({ outcome }) => paintOutcome(outcome, palette, outcome.padEnd(width)));
      const remark = differInOutcome(results) ? "" : palette.dim("  (their diagnostics differ)");
      return `  ${cells.join("")}${results[0] ? heading(results[0], palette) : ""}${remark}`;
    });
    return `${palette.bold(`  ${names.map((name) => name.padEnd(width)).join("")}`.trimEnd())}\n${lines.join("\n")}\n\n`;
  });
  const who = rows.flat().some(({ variant }) => variant) ? "compilers or variants" : "compilers";
  return `The ${who} disagree on ${plural(rows.length, "case")}:\n\n${tables.join("")}`;
}

function summary(report: Report, palette: Palette): string {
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

/** What `--update` did to a case. */
export function renderUpdate(
  { file, line, changed, text }: Extract<CheckEvent, { type: "update" }>,
  palette: Palette,
): string {
  const place = palette.bold(oneLine(`${file}:${line}`));
  if (!changed) return `${palette.yellow("left")}  ${place}  ${oneLine(text)}\n\n`;
  return `${palette.green("updated")}  ${place}\n${indented(paintDiff(text, palette), "  ")}\n\n`;
}

export function prettyReporter(write: (text: string) => void, options: PrettyOptions): Reporter {
  const { palette, terminal, comments, verbose } = options;
  let namesCompiler = false;
  let progressShown = false;
  let nextProgress = 0;
  let afterComment = false;
  const print = (text: string, isComment = false): void => {
    if (text === "") return;
    write(`${progressShown ? "\r\x1b[K" : ""}${afterComment && !isComment ? "\n" : ""}${text}`);
    progressShown = false;
    afterComment = isComment;
    nextProgress = 0;
  };
  return (event) => {
    switch (event.type) {
      case "start":
        namesCompiler = event.compilers.length > 1;
        return print(header(event, palette));
      case "suite-error": {
        const { file, line, column } = event.error;
        const head = `${palette.bold(palette.red("error"))}  ${palette.bold(oneLine(`${file}:${line}:${column}`))}`;
        return print(`${head}\n\n${renderSuiteError(event.error, palette)}\n\n`);
      }
      case "comment":
        return print(
          comments ? `${palette.dim(oneLine(`${event.file}:${event.line}`))}  ${oneLine(event.text)}\n` : "",
          true,
        );
      case "update":
        return print(renderUpdate(event, palette));
      case "case":
        return print(renderCase(event.result, namesCompiler, options));
      case "end":
        return print(
          (verbose ? "\n" : "") +
            [renderImported, disagreements, advice, summary, renderCoverage]
              .map((render) => render(event.report, palette))
              .join(""),
        );
      case "progress": {
        if (!terminal || performance.now() < nextProgress) return;
        const filled = Math.round((event.done / event.total) * BAR_WIDTH);
        write(
          `\r\x1b[K${"━".repeat(filled)}${palette.dim("─".repeat(BAR_WIDTH - filled))} ${event.done}/${event.total}`,
        );
        progressShown = true;
        nextProgress = performance.now() + PROGRESS_MS;
      }
    }
  };
}
