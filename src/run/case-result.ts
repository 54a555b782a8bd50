import { caseInfo, excerpt } from "../suite/describe.js";
import { relativePath } from "../support/paths.js";
import type { Finding } from "../verdict/judge.js";
import { isFailure } from "../verdict/outcomes.js";
import type { CaseResult, Diagnostic, Problem } from "../verdict/results.js";
import { type Config, DEFAULT_TIMEOUT } from "./check-options.js";
import type { Observation } from "./observe.js";
import type { Task } from "./planner.js";

function shellWord(word: string): string {
  if (/^[\p{L}\p{N}_@+=:,./-]+$/u.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
}

function rerunCommand({ file, testCase, spec }: Task, config: Config): string {
  const temp = relativePath(config.cwd, config.temp);
  const words = [
    `${file.name.startsWith("-") ? "./" : ""}${file.name}:${testCase.line}`,
    spec === undefined ? [] : ["--typescript", spec],
    config.tsconfig === undefined ? [] : ["--tsconfig", config.tsconfig],
    config.transformer.flatMap((name) => ["--transformer", name]),
    config.allowWarnings ? "--allow-warnings" : [],
    config.noRun ? "--no-run" : [],
    config.timeout === DEFAULT_TIMEOUT ? [] : ["--timeout", String(config.timeout)],
    temp === "temp" ? [] : ["--temp", temp],
  ];
  return `failhere check ${words.flat().map(shellWord).join(" ")}`;
}

function problemOf(
  { file, testCase }: Task,
  { kind, message, at, length = 0, lineOnly, detail, diff }: Finding,
): Problem {
  const { line, column } = file.suite.source.position(at);
  return {
    kind,
    message,
    line,
    column: lineOnly ? null : column,
    length,
    ...(detail && { detail }),
    ...(diff && { diff }),
    ...(at < testCase.start && { sourceLine: excerpt(file.suite.source, line) }),
  };
}

/** For a task that was not checked, `observed` says why. */
export function caseResult(task: Task, observed: Observation | string, config: Config): CaseResult {
  const { file, testCase } = task;
  const { line, title, expect, bug, markers, source } = caseInfo(file.suite.source, testCase);
  const seen = typeof observed === "string" ? undefined : observed;
  const outcome = seen?.verdict.outcome ?? "skipped";
  const diagnostics = seen?.evidence.diagnostics.map(
    ({ severity, code, message, owner, place, at, length }): Diagnostic => {
      const imported = owner === "import" ? place : null;
      const { line, column } = imported ?? file.suite.source.position(at ?? testCase.at);
      const name = imported ? relativePath(config.cwd, imported.file) : file.name;
      return { severity, code, message, file: name, line, column, length: imported?.length ?? length };
    },
  );
  return {
    file: file.name,
    line,
    title,
    expect,
    outcome,
    compiler: task.compiler.label,
    diagnostics: diagnostics ?? [],
    problems: seen?.verdict.findings.map((finding) => problemOf(task, finding)) ?? [],
    output: seen?.evidence.run?.stdout ?? "",
    errorOutput: seen?.evidence.run?.stderr ?? "",
    savedTo: null,
    durationMs: Math.round(((seen?.compilation.durationMs ?? 0) + (seen?.ran?.durationMs ?? 0)) * 100) / 100,
    skipReason: typeof observed === "string" ? observed : null,
    rerun: isFailure(outcome) ? rerunCommand(task, config) : null,
    bug,
    markers,
    source,
  };
}
