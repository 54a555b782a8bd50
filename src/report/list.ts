import type { Report } from "../verdict/results.js";
import { renderSuiteError } from "./frame.js";
import { byCase } from "./matrix.js";
import { PLAIN } from "./palette.js";
import { oneLine } from "./text.js";

/** What `--list` prints: a line for each case, starting with the path that selects it. */
export function renderList({ cases, errors }: Report): string {
  const problems = errors.map(
    (error) => `error  ${oneLine(`${error.file}:${error.line}:${error.column}`)}\n${renderSuiteError(error, PLAIN)}\n`,
  );
  const lines = byCase(cases).flatMap(([result]) =>
    result
      ? `${oneLine(`${result.file}:${result.line}  ${result.expect.toUpperCase()}  ${result.title ?? ""}`).trimEnd()}\n`
      : [],
  );
  return [...problems, ...lines].join("");
}
