// Runs a `tsc` itself, for what no API gives.

import fs from "node:fs";
import path from "node:path";
import { workDeadline } from "../../../processes/work-clock.js";
import { LIMITS } from "../../../support/limits.js";
import { ancestors, slashed, statsOf } from "../../../support/paths.js";
import { writeFiles } from "../../../support/scratch.js";
import type { RawDiagnostic, TsconfigJson } from "../engine/engine.js";
import { type CompilerSetup, PROJECT_MS } from "./compiler.js";

const ERROR_LINE = /^(?:(.+)\((\d+),(\d+)\): )?error (TS\d+): (.*(?:\r?\n[ \t].*)*)/gm;

/**
 * Runs the command on the tsconfig.json among the files that `filesFor` gives for a temporary folder. Packages are found
 * from there as they are from `folder`.
 */
export async function runTsc(
  [program = "", ...args]: string[],
  folder: string,
  filesFor: (place: string) => Map<string, string>,
  { children, scratch }: CompilerSetup,
): Promise<{ status: number | null; printed: string; errors: RawDiagnostic[] }> {
  const root = scratch.write([]);
  let cwd = root;
  for (const packages of ancestors(folder)
    .map((ancestor) => path.join(ancestor, "node_modules"))
    .reverse()) {
    if (!statsOf(packages)) continue;
    fs.symlinkSync(packages, path.join(cwd, "node_modules"), "junction");
    cwd = path.join(cwd, "_");
    fs.mkdirSync(cwd);
  }
  writeFiles(
    cwd,
    [...filesFor(cwd)].map(([name, text]) => ({ name, text })),
  );
  const child = children.spawn(program, [...args, "-p", ".", "--pretty", "false"], {
    cwd,
    stdio: ["ignore", "pipe", "ignore"],
    memoryLimit: LIMITS.compilerMemory,
  });
  let printed = "";
  child.process.stdout?.setEncoding("utf8").on("data", (chunk: string) => (printed += chunk));
  const { code: status } = await child.exited.finally(workDeadline(child.process.pid, PROJECT_MS, child.kill));
  const errors = [...printed.matchAll(ERROR_LINE)].map(
    ([, file, line, column, code = "", message = ""]): RawDiagnostic => ({
      severity: "error",
      code,
      message: message.replaceAll("\r", ""),
      place: file
        ? { file: slashed(path.resolve(cwd, file)), start: 0, length: 0, line: Number(line), column: Number(column) }
        : null,
    }),
  );
  scratch.remove(root);
  return { status, printed, errors };
}

/** What the package `own` finds with a config that stands for one in `folder`. Undefined if it gives no clear answer. */
export async function errorsByOwnTsc(
  own: string,
  config: TsconfigJson,
  folder: string,
  setup: CompilerSetup,
): Promise<RawDiagnostic[] | undefined> {
  const compilerOptions = { ...config.compilerOptions, noEmit: true, rootDir: path.parse(folder).root };
  const files = new Map([["tsconfig.json", JSON.stringify({ ...config, compilerOptions })]]);
  const { status, errors } = await runTsc([process.execPath, path.join(own, "bin", "tsc")], folder, () => files, setup);
  // After an error about the options, it checks nothing.
  const hasChecked = errors.every(({ place }) => place && !place.file.endsWith(".json"));
  return hasChecked && (errors.length === 0 ? status === 0 : status === 1 || status === 2) ? errors : undefined;
}
