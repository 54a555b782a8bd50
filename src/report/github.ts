import path from "node:path";
import { isInside, relativePath } from "../support/paths.js";
import { failsRun, isFailure, OUTCOMES } from "../verdict/outcomes.js";
import type { CaseResult, Report } from "../verdict/results.js";
import { oneLine, printable } from "./text.js";

const LONGEST_MESSAGE = 4000;
const MOST_SUMMARY_ROWS = 200;

function escapeData(text: string): string {
  return text.replaceAll("%", "%25").replaceAll("\r", "%0D").replaceAll("\n", "%0A");
}

function command(
  level: "error" | "notice",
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

function titleOf({ outcome, title, compiler }: CaseResult, { compilers }: Report): string {
  return `${outcome}${title ? `: ${title}` : ""}${compilers.length > 1 ? ` [${compiler}]` : ""}`;
}

/** Workflow commands. GitHub wants paths from the root of the repository, which is `workspace`. */
export function renderAnnotations(report: Report, cwd: string, workspace: string | undefined): string {
  const inRepository = (file: string): string =>
    workspace && isInside(workspace, cwd) ? relativePath(workspace, path.resolve(cwd, file)) : file;
  const lines = [
    ...report.faults.map((fault) => command("error", { title: "failhere" }, fault)),
    ...report.errors.map(({ file, line, column, message }) =>
      command("error", { file: inRepository(file), line, col: column, title: "suite error" }, message),
    ),
    ...report.cases.flatMap((result) => {
      const file = inRepository(result.file);
      const title = titleOf(result, report);
      if (result.outcome === "fixed") {
        const message = `The known bug${result.bug ? ` ${result.bug}` : ""} is fixed. Remove "bug" from the case.`;
        return command(report.strictBugs ? "error" : "notice", { file, line: result.line, title }, message);
      }
      return (isFailure(result.outcome) ? result.problems : []).map(({ line, column, message, diff, detail }) =>
        command("error", { file, line, col: column, title }, [message, diff ?? detail].filter(Boolean).join("\n")),
      );
    }),
  ];
  return lines.join("");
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
    ...report.cases
      .filter(({ outcome }) => failsRun(outcome, true))
      .map((result) => [
        titleOf({ ...result, title: null }, report),
        `${result.file}:${result.line}`,
        result.title ?? "",
        result.problems[0]?.message ?? "",
      ]),
  ];
  const parts = [
    `### failhere${report.compilers.length > 0 ? ` on TypeScript ${cell(report.compilers.join(", "))}` : ""}\n`,
    table([OUTCOMES.map(({ label }) => label), OUTCOMES.map(({ key }) => String(report.summary[key]))]),
    rows.length > 0 &&
      table([["Outcome", "Case", "Title", "Why"], ...rows.slice(0, MOST_SUMMARY_ROWS).map((row) => row.map(cell))]),
    rows.length > MOST_SUMMARY_ROWS && `… and ${rows.length - MOST_SUMMARY_ROWS} more.\n`,
  ];
  return `${parts.filter(Boolean).join("\n")}\n`;
}
