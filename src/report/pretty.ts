import { isFailure, OUTCOMES } from "../verdict/outcomes.js";
import type { CaseResult, CheckEvent, Outcome, Report, Reporter } from "../verdict/results.js";
import { type Palette, paintDiff, renderProblems, renderSuiteError } from "./frame.js";
import { byCase, disagree } from "./matrix.js";
import { indented, oneLine, plural } from "./text.js";

export interface PrettyOptions {
  palette: Palette;
  /** Whether a line can be redrawn to show progress. */
  terminal: boolean;
  comments: boolean;
}

const PROGRESS_MS = 80;
const BAR_WIDTH = 24;
const MOST_TSCONFIGS = 3;

function paintOutcome(outcome: Outcome, { red, yellow, green, dim }: Palette, text: string = outcome): string {
  return { passed: green, fixed: green, failed: red, misplaced: yellow, "known-bug": dim, skipped: dim }[outcome](text);
}

function heading({ file, line, title }: CaseResult, { bold }: Palette): string {
  return `${bold(oneLine(`${file}:${line}`))}${title ? `  ${oneLine(title)}` : ""}`;
}

function header({ compilers, tsconfigs, total }: Extract<CheckEvent, { type: "start" }>, { dim }: Palette): string {
  if (total === 0) return "";
  const names = tsconfigs.slice(0, MOST_TSCONFIGS).map((file) => file ?? "no tsconfig (default options)");
  if (tsconfigs.length > names.length) names.push(`${tsconfigs.length - names.length} more`);
  return `${dim(oneLine(`TypeScript ${compilers.join(", ")} with ${names.join(", ")}`))}\n\n`;
}

function renderCase(result: CaseResult, namesCompiler: boolean, palette: Palette): string {
  const { outcome, bug, savedTo, rerun } = result;
  if (outcome !== "fixed" && !isFailure(outcome)) return "";
  const compiler = namesCompiler ? `  ${palette.dim(`[${oneLine(result.compiler)}]`)}` : "";
  const head = `${palette.bold(paintOutcome(outcome, palette))}  ${heading(result, palette)}${compiler}`;
  if (outcome === "fixed") {
    return `${head}\n\n  Victory! The known bug${bug ? ` ${oneLine(bug)}` : ""} is fixed. Remove "bug" from the case, or run with --update.\n\n`;
  }
  const footer = [savedTo && `saved to ${savedTo}`, rerun && `rerun: ${rerun}`].filter(Boolean).join("    ");
  return `${head}\n\n${renderProblems(result, palette)}\n\n  ${palette.dim(oneLine(footer))}\n\n`;
}

function disagreements({ cases, compilers }: Report, palette: Palette): string {
  const rows = byCase(cases).filter(disagree);
  if (rows.length === 0) return "";
  const width = Math.max("misplaced".length, ...compilers.map(({ length }) => length)) + 2;
  const lines = rows.map((results) => {
    const cells = results.map(({ outcome }) => paintOutcome(outcome, palette, outcome.padEnd(width)));
    return `  ${cells.join("")}${results[0] ? heading(results[0], palette) : ""}`;
  });
  const head = `  ${compilers.map((name) => oneLine(name).padEnd(width)).join("")}`.trimEnd();
  return `The compilers disagree on ${plural(rows.length, "case")}:\n\n${palette.bold(head)}\n${lines.join("\n")}\n\n`;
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

export function prettyReporter(
  write: (text: string) => void,
  { palette, terminal, comments }: PrettyOptions,
): Reporter {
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
        return print(renderCase(event.result, namesCompiler, palette));
      case "end":
        return print(disagreements(event.report, palette) + summary(event.report, palette));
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
