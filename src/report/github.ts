import path from "node:path";
import { isInside, relativePath } from "../support/paths.js";
import { adviceOnFixed, isFailure, OUTCOMES } from "../verdict/outcomes.js";
import type { CaseResult, Report } from "../verdict/results.js";
import { importedErrors, ownProblems, reachOf } from "./imported-errors.js";
import { waySuffix } from "./matrix.js";
import { compilerNames, oneLine, plural, printable } from "./text.js";

const LONGEST_MESSAGE = 4000;
const SHOWN_ERRORS = 10;
const MOST_SUMMARY_ROWS = 200;

function escapeData(text: string): string {
  return text.replaceAll("%", "%25").replaceAll("\r", "%0D").replaceAll("\n", "%0A");
}

function command(
  level: "error" | "warning" | "notice",
  properties: Record<string, string | number | null>,
  message: string,
): string {
  const pairs = Object.entries(properties)
    .filter(([, value]) => value !== null)
    .map(
      ([key, value]) =>
        `${key}=${escapeData(printable(String(value)))
          .replaceAll(":", "%3A")
          .replaceAll(",", "%2C")}`,
    );
  return `::${level} ${pairs.join(",")}::${escapeData(printable(message.slice(0, LONGEST_MESSAGE)))}\n`;
}

function titleOf(result: CaseResult, { compilers }: Report): string {
  const { outcome, title } = result;
  return `${outcome}${title ? `: ${title}` : ""}${waySuffix(result, compilers.length > 1)}`;
}

interface Annotation {
  level: "error" | "notice";
  properties: Record<string, string | number | null>;
  message: string;
}

function annotationsOf(report: Report, inRepository: (file: string) => string): Annotation[] {
  const error = (properties: Annotation["properties"], message: string): Annotation => ({
    level: "error",
    properties,
    message,
  });
  const at = (
    { file, line, column }: { file: string; line: number; column: number | null },
    title: string,
  ): Annotation["properties"] => ({ file: inRepository(file), line, col: column, title });
  return [
    ...report.faults.map((fault) => error({ title: "failhere" }, fault)),
    ...report.errors.map((found) => error(at(found, "suite error"), found.message)),
    ...importedErrors(report.cases).map((found) =>
      error(at(found.origin, `failed: ${plural(found.cases.length, "case")}`), `${found.message}\n${reachOf(found)}.`),
    ),
    ...report.cases.flatMap((result): Annotation[] => {
      const { file, line, bug, outcome } = result;
      const title = titleOf(result, report);
      if (outcome === "fixed") {
        const message = `The known bug${bug ? ` ${bug}` : ""} is fixed. ${adviceOnFixed(bug)}.`;
        return [
          {
            level: report.strictBugs ? "error" : "notice",
            properties: at({ file, line, column: null }, title),
            message,
          },
        ];
      }
      return (isFailure(outcome) ? ownProblems(result) : []).map((problem) =>
        error(
          at({ file, ...problem }, title),
          [problem.message, problem.diff ?? problem.detail].filter(Boolean).join("\n"),
        ),
      );
    }),
  ];
}

/** Workflow commands. GitHub wants paths from the root of the repository, which is `workspace`. */
export function renderAnnotations(report: Report, cwd: string, workspace: string | undefined): string {
  // A report of the first release does not say where it was made.
  const folder = report.folder ?? (workspace && isInside(workspace, cwd) ? relativePath(workspace, cwd) : "");
  const annotations = annotationsOf(report, (file) => (path.isAbsolute(file) ? file : path.posix.join(folder, file)));
  const hidden = annotations.filter(({ level }) => level === "error").length - SHOWN_ERRORS;
  // As a warning, for which there is still room.
  const more =
    hidden > 0
      ? command(
          "warning",
          { title: "failhere" },
          `GitHub shows ${SHOWN_ERRORS} errors for a step. ${hidden} more ${hidden === 1 ? "is" : "are"} in the log and the job summary.`,
        )
      : "";
  return annotations.map(({ level, properties, message }) => command(level, properties, message)).join("") + more;
}

/** Markdown in which the text stays text. */
function cell(text: string): string {
  return oneLine(text.slice(0, 300)).replace(
    /[&<>\\`*_[\]|~$@!#]|:(?=[a-z/+])|(?<=www)\./g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

export function renderJobSummary(report: Report): string {
  const table = (rows: string[][]): string => {
    const [head = [], ...body] = rows;
    return [head, head.map(() => "---"), ...body].map((row) => `| ${row.join(" | ")} |\n`).join("");
  };
  const rows = [
    ...report.faults.map((fault) => ["fault", "", "", fault]),
    ...report.errors.map(({ file, line, message }) => ["suite error", `${file}:${line}`, "", message]),
    ...importedErrors(report.cases).map((found) => ["failed", plural(found.cases.length, "case"), "", found.message]),
    ...report.cases
      .filter((result) => result.outcome === "fixed" || (isFailure(result.outcome) && ownProblems(result).length > 0))
      .map((result) => [
        titleOf({ ...result, title: null }, report),
        `${result.file}:${result.line}`,
        result.title ?? "",
        ownProblems(result)[0]?.message ?? "",
      ]),
  ];
  const parts = [
    `### failhere${report.compilers.length > 0 ? ` on ${cell(Object.values(compilerNames(report)).filter(Boolean).join(", "))}` : ""}\n`,
    table([OUTCOMES.map(({ label }) => label), OUTCOMES.map(({ key }) => String(report.summary[key]))]),
    rows.length > 0 &&
      table([["Outcome", "Case", "Title", "Why"], ...rows.slice(0, MOST_SUMMARY_ROWS).map((row) => row.map(cell))]),
    rows.length > MOST_SUMMARY_ROWS && `… and ${rows.length - MOST_SUMMARY_ROWS} more.\n`,
  ];
  return `${parts.filter(Boolean).join("\n")}\n`;
}
