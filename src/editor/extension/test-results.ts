// A report, as the results of a test run.
import fs from "node:fs";
import path from "node:path";
import { Location, Position, type TestItem, TestMessage, type TestRun, Uri } from "vscode";
import { groupBy } from "../../support/collections.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { CaseResult, Problem, Report } from "../../verdict/results.js";
import { leadingWithCause } from "../documents/wording.js";

export function lineOf({ range }: TestItem): number {
  return (range?.start.line ?? 0) + 1;
}

function messageOf(
  { message, detail, diff, line, column }: Problem,
  result: CaseResult,
  label: string,
  uri: Uri,
): TestMessage {
  const side = (sign: string): string =>
    (diff ?? "")
      .split("\n")
      .flatMap((text) => (text.startsWith(" ") || text.startsWith(sign) ? text.slice(1) : []))
      .join("\n");
  const code = result.source.split("\n")[line - result.line]?.slice((column ?? 1) - 1) ?? "";
  const cause = leadingWithCause(message.replace(" (- expected, + actual)", ""), code).replace(
    /^(TS\d+) (.*)/,
    "$2 ($1)",
  );
  const text = label + [cause, detail].filter(Boolean).join("\n");
  const shown = diff ? TestMessage.diff(text, side("-"), side("+")) : new TestMessage(text);
  return Object.assign(shown, { location: new Location(uri, new Position(line - 1, (column ?? 1) - 1)) });
}

/** A case has a result for each compiler and variant. */
function showCase(run: TestRun, item: TestItem, results: CaseResult[], strictBugs: boolean): void {
  const messages = results.flatMap((result) => {
    const { outcome, problems, compiler, variant } = result;
    const label = results.length > 1 ? `[${[compiler, variant].filter(Boolean).join(", ")}] ` : "";
    if (outcome === "fixed" && strictBugs)
      return new TestMessage(`${label}This known bug is fixed. Remove "bug" from the case.`);
    return isFailure(outcome) ? problems.map((problem) => messageOf(problem, result, label, item.uri as Uri)) : [];
  });
  const outcomes = results.map(({ outcome }) => outcome);
  const duration = results.reduce((sum, { durationMs }) => sum + durationMs, 0);
  for (const { output, errorOutput } of results)
    if (output + errorOutput) run.appendOutput((output + errorOutput).replace(/\r?\n/g, "\r\n"), undefined, item);
  if (messages.length > 0 || outcomes.some(isFailure)) run.failed(item, messages, duration);
  else if (outcomes.includes("known-bug") || outcomes.every((outcome) => outcome === "skipped")) run.skipped(item);
  else run.passed(item, duration);
}

/** Only a case that the report has can pass. */
export function showReport(
  run: TestRun,
  items: TestItem[],
  cwd: string,
  report: Report | undefined,
  errorOutput: string,
): void {
  // A report names files without the links that may lead to them.
  const real = (file: string): string => (fs.existsSync(file) ? fs.realpathSync.native(file) : file);
  const known = new Map(
    [...new Set(items.map(({ parent }) => parent?.uri as Uri))].map((uri) => [real(uri.fsPath), uri]),
  );
  const uriOf = (file: string): Uri => known.get(real(path.resolve(cwd, file))) ?? Uri.file(path.resolve(cwd, file));
  const results = groupBy(report?.cases ?? [], ({ file, line }) => `${uriOf(file).fsPath}:${line}`);
  const errors = (report?.errors ?? []).map(({ file, line, column, message }) =>
    Object.assign(new TestMessage(message), {
      location: new Location(uriOf(file), new Position(line - 1, column - 1)),
    }),
  );
  for (const item of items) {
    const own = results.get(`${item.uri?.fsPath}:${lineOf(item)}`);
    const inFile = errors.filter(({ location }) => location.uri.fsPath === item.uri?.fsPath);
    if (own && report) showCase(run, item, own, report.strictBugs);
    else if (errors.length > 0) run.errored(item, inFile.length > 0 ? inFile : errors);
    else if (!report || report.faults.length > 0)
      run.errored(item, new TestMessage(errorOutput || "failhere gave no report."));
    else run.skipped(item);
  }
}
