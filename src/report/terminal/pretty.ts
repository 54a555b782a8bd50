// The report for people.
import type { CaseResult, CheckEvent, Reporter } from "../../verdict/results.js";
import { renderCoverage } from "../coverage-table.js";
import { paintDiff, renderSuiteError } from "../frame.js";
import type { Palette } from "../palette.js";
import { compilerNames, indented, oneLine } from "../text.js";
import { disagreements, failedList, summary } from "./ending.js";
import { Failures, renderCase, renderImported } from "./failures.js";
import { hints } from "./hints.js";
import type { Style } from "./style.js";

export interface PrettyOptions extends Style {
  comments: boolean;
  verbose: boolean;
}

const MOST_TSCONFIGS = 3;
/** A report of more lines does not fit a screen. */
const LONG_REPORT = 50;

function header(start: Extract<CheckEvent, { type: "start" }>, { dim }: Palette): string {
  const { tsconfigs, total } = start;
  if (total === 0) return "";
  const names = tsconfigs.slice(0, MOST_TSCONFIGS).map((file) => file ?? "no tsconfig (default options)");
  if (tsconfigs.length > names.length) names.push(`${tsconfigs.length - names.length} more`);
  const { typescript, others } = compilerNames(start);
  const parts = [typescript && `${typescript} with ${names.join(", ")}`, others && `compiled with ${others}`];
  return `${dim(oneLine(parts.filter(Boolean).join("; ")))}\n\n`;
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
  const { palette, comments, verbose } = options;
  const byUsersCompiler = new Set<CaseResult>();
  let failures = new Failures(0, false, options);
  let namesCompiler = false;
  let afterComment = false;
  let lines = 0;
  const print = (text: string, isComment = false): void => {
    if (text === "") return;
    write(`${afterComment && !isComment ? "\n" : ""}${text}`);
    lines += text.split("\n").length - 1;
    afterComment = isComment;
  };
  return (event) => {
    switch (event.type) {
      case "start":
        [namesCompiler, lines] = [event.compilers.length > 1, 0];
        failures = new Failures(event.total, namesCompiler, options);
        byUsersCompiler.clear();
        return print(header(event, palette));
      case "suite-error": {
        const { file, line, column } = event.error;
        const head = `${palette.bold(palette.red("error"))}  ${palette.bold(oneLine(`${file}:${line}:${column}`))}`;
        return print(`${head}\n\n${renderSuiteError(event.error, palette, options.width)}\n\n`);
      }
      case "comment":
        return print(
          comments ? `${palette.dim(oneLine(`${event.file}:${event.line}`))}  ${oneLine(event.text)}\n` : "",
          true,
        );
      case "update":
        return print(renderUpdate(event, palette));
      case "case": {
        const { result, hasUserCompiler, isLastWay } = event;
        if (hasUserCompiler) byUsersCompiler.add(result);
        // A comment belongs right above its case.
        if (verbose || comments) return print(renderCase([result], namesCompiler, verbose, options));
        return print(failures.add(result) + (isLastWay ? failures.endCase() : ""));
      }
      case "end": {
        const { report } = event;
        print(
          (verbose ? "\n" : "") + failures.end() + renderImported(report, options) + disagreements(report, options),
        );
        const list = lines > LONG_REPORT ? failedList(report, options) : "";
        return print(
          list + hints(report, byUsersCompiler, options) + summary(report, options) + renderCoverage(report, palette),
        );
      }
    }
  };
}
