import { rerunFlags } from "../options/values.js";
import { caseInfo, excerpt } from "../suite/describe.js";
import { quoted } from "../suite/line-pattern.js";
import { needs } from "../suite/needs.js";
import { remember } from "../support/collections.js";
import { relativePath } from "../support/paths.js";
import { commandLine } from "../support/shell.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import type { Located } from "../verdict/evidence.js";
import type { Finding } from "../verdict/finding.js";
import { isFlaky } from "../verdict/flaky.js";
import type { Verdict } from "../verdict/judge.js";
import { IN_BASELINE, isFailure } from "../verdict/outcomes.js";
import type { CaseResult, Diagnostic, Note, Problem } from "../verdict/results.js";
import type { Config } from "./check-options.js";
import type { Observation } from "./observe.js";

/** A flaky case is rerun so often, unless `--repeat` has said how often. */
const FLAKY_REPEAT = 20;

function rerunCommand({ file, testCase, setup }: Task, verdict: Verdict, config: Config): string {
  const needsAllWays = needs(testCase, "other ways") || testCase.bug?.symptoms[0];
  const specs = needsAllWays ? config.typescript : [setup.toolchain.spec ?? []].flat();
  const repeat = config.repeat === 1 && isFlaky(verdict) ? FLAKY_REPEAT : config.repeat;
  const sharesLine = testCase.corpus && file.suite.cases.filter(({ line }) => line === testCase.line).length > 1;
  const listed = testCase.bug?.reference.startsWith(IN_BASELINE);
  return commandLine([
    "failhere",
    "check",
    `${file.name.startsWith("-") ? "./" : ""}${file.name}:${testCase.line}`,
    ...(sharesLine ? ["--filter", `^${quoted(testCase.title ?? "")}$`] : []),
    ...specs.flatMap((spec) => ["--typescript", spec]),
    ...(listed && config.baseline ? ["--baseline", config.baseline] : []),
    ...rerunFlags({ ...config, repeat, temp: relativePath(config.cwd, config.temp) }),
  ]);
}

function notesOf({ file }: Task, diagnostic: Located | undefined): { notes?: Note[] } {
  const notes = diagnostic?.notes?.map(({ message, at, elsewhere }) => ({
    message,
    ...(elsewhere ?? (at === null ? {} : { file: file.name, ...file.suite.source.position(at) })),
  }));
  return notes?.length ? { notes } : {};
}

const configNames = new WeakMap<Task["setup"], string>();

/** Once for all the cases of a set-up, since `path.relative` is slow. */
function configNameOf(setup: Task["setup"], { cwd }: Config): string | null {
  const { tsconfig } = setup;
  return tsconfig ? remember(configNames, setup, () => relativePath(cwd, tsconfig)) : null;
}

const LONGEST_LOG = 8000;

function shortened(log: string): string {
  const cut = log.length - LONGEST_LOG;
  return cut <= 0
    ? log
    : `${log.slice(0, LONGEST_LOG / 2)}\n… ${cut} characters are left out …\n${log.slice(-LONGEST_LOG / 2)}`;
}

function problemOf(
  task: Task,
  { kind, message, at, length = 0, lineOnly, detail, diff, origin, diagnostic }: Finding,
): Problem {
  const { file, testCase } = task;
  const { source } = file.suite;
  const { file: other, line, column } = source.position(at);
  const isOutside = testCase.corpus ? at >= (testCase.files[0]?.code[0]?.origin ?? 0) : at < testCase.start;
  return {
    kind,
    message,
    ...(other !== undefined && { file: other }),
    line,
    column: lineOnly ? null : column,
    length,
    ...(detail && { detail }),
    ...(diff && { diff }),
    ...(origin && { origin }),
    ...notesOf(task, diagnostic),
    ...(isOutside && { sourceLine: excerpt(source, source.rowOf(at)) }),
  };
}

/** For a task that was not checked, `observed` says why. */
export function caseResult(task: Task, observed: Observation | string, config: Config): CaseResult {
  const result = resultOf(task, observed, config);
  const reword = task.presentation?.reword;
  if (!reword) return result;
  return JSON.parse(JSON.stringify(result), (_, value) => (typeof value === "string" ? reword(value) : value));
}

function resultOf(task: Task, observed: Observation | string, config: Config): CaseResult {
  const { file, testCase, setup } = task;
  const { line, title, expect, bug, markers, source } = caseInfo(file.suite.source, testCase);
  const seen = typeof observed === "string" ? undefined : observed;
  const outcome = seen?.verdict.outcome ?? "skipped";
  const diagnostics = seen?.verdict.diagnostics.map((found): Diagnostic => {
    const { severity, code, message, elsewhere, at, length } = found;
    const place = elsewhere ?? { file: file.name, ...file.suite.source.position(at ?? testCase.at) };
    return {
      severity: severity as Diagnostic["severity"],
      code,
      message,
      file: place.file,
      line: place.line,
      column: place.column,
      length,
      ...notesOf(task, found),
    };
  });
  return {
    file: file.name,
    line,
    title,
    expect,
    outcome,
    compiler: setup.toolchain.label,
    ...(testCase.variant !== undefined && { variant: testCase.variant }),
    ...(seen?.evidence.instantiations !== undefined && { instantiations: seen.evidence.instantiations }),
    ...(seen?.uncheckedClaims ? { uncheckedClaims: seen.uncheckedClaims } : {}),
    ...(seen?.retried && { retried: seen.retried }),
    ...(seen?.compiled.log.trim() && { log: shortened(seen.compiled.log) }),
    ...(setup.toolchain.version === undefined ? { external: true } : { tsconfig: configNameOf(setup, config) }),
    diagnostics: diagnostics ?? [],
    problems: seen?.verdict.findings.map((finding) => problemOf(task, finding)) ?? [],
    output: seen?.evidence.run?.stdout ?? "",
    errorOutput: seen?.evidence.run?.stderr ?? "",
    savedTo: null,
    durationMs: Math.round(((seen?.compiled.durationMs ?? 0) + (seen?.ran?.durationMs ?? 0)) * 100) / 100,
    skipReason: typeof observed !== "string" ? null : (observed === "skip" && testCase.corpus?.skipReason) || observed,
    rerun: seen && isFailure(outcome) ? rerunCommand(task, seen.verdict, config) : null,
    bug,
    markers,
    source,
  };
}
