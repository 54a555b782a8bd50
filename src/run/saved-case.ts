// The contents of a numbered folder: what the toolchain saves, and what every case has.
import { standalone } from "../suite/describe.js";
import { ORIGIN_FILE, SAVED_CASE } from "../support/temp-names.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import type { Run } from "../verdict/evidence.js";
import type { CaseResult, Outcome } from "../verdict/results.js";
import type { Observation } from "./observe.js";
import { originText } from "./saved-origin.js";

/** The files and links of a folder, once it is known where that lies. */
export type Artifacts = (savedIn: string) => { files: Map<string, string | Buffer>; links: Map<string, string> };

/** Where a run puts the cases that are kept. */
export interface Archive {
  wants(outcome: Outcome): boolean;
  /** Returns the folder's path, or null if it could not be written. */
  save(outcome: Outcome, artifacts: Artifacts): string | null;
}

function compileLog(
  { compiled }: Observation,
  { diagnostics, compiler, variant, external, problems, file: suite }: CaseResult,
): string {
  const lines = [
    ...diagnostics.map(
      ({ file, line, column, severity, code, message }) =>
        `${file}:${line}:${column} ${`${severity} ${code}`.trim()}: ${message}`,
    ),
    ...problems
      .filter(({ kind }) => ["type-mismatch", "disagreement", "flaky", "changed-bug"].includes(kind))
      .map(({ line, column, message, diff }) => `${suite}:${line}:${column ?? 1} ${message}${diff ? `\n${diff}` : ""}`),
  ];
  const { log, breakdown } = compiled;
  const failure = compiled.failure ?? breakdown;
  const parts = [
    external ? compiler : `TypeScript ${compiler}`,
    variant && `Variant ${variant}`,
    ...lines,
    failure?.message,
    failure?.detail,
    log,
  ];
  return `${[...parts, lines.length === 0 && !failure && "No diagnostics."].filter(Boolean).join("\n")}\n`;
}

function runLog({ ending, stdout, stderr }: Run): string {
  if (ending.kind === "clean") return stdout + stderr;
  const end =
    ending.kind === "exception" ? ending.stack || `Thrown: ${ending.summary}` : `${ending.message}\n${ending.stack}`;
  return `${stdout}${stderr}${end.trimEnd()}\n`;
}

export async function collectArtifacts(
  { file, testCase, presentation }: Task,
  observed: Observation,
  result: CaseResult,
): Promise<Artifacts> {
  const saved = await observed.compiled.savedFiles();
  return (savedIn) => {
    const { files, links, origin } = presentation?.amendSaved(saved(savedIn)) ?? saved(savedIn);
    files.set(SAVED_CASE, standalone(file.suite, testCase));
    files.set(ORIGIN_FILE, originText(savedIn, origin));
    files.set("compile.log", compileLog(observed, result));
    if (observed.evidence.run) files.set("run.log", runLog(observed.evidence.run));
    return { files, links };
  };
}
