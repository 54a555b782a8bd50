// Asks a compiler that has no API, which is 7.0, for the errors of some sources.

import path from "node:path";
import { LIMITS } from "../../../support/limits.js";
import { ancestors, slashed, statsOf } from "../../../support/paths.js";
import { workDeadline } from "../../../support/work-clock.js";
import type { RawDiagnostic, TsconfigJson } from "../engine/engine.js";
import type { CompilerSetup } from "./compiler.js";
import { PROJECT_MS } from "./compiler.js";

const ERROR_LINE = /^(?:(.+)\((\d+),(\d+)\): )?error (TS\d+): (.*(?:\r?\n[ \t].*)*)/gm;

/** `config` is the contents of a tsconfig.json in `folder`. Undefined if the compiler gives no clear answer. */
export async function errorsByOwnTsc(
  own: string,
  config: TsconfigJson,
  folder: string,
  setup: CompilerSetup,
): Promise<RawDiagnostic[] | undefined> {
  const { status, printed, cwd } = await runTsc(
    [process.execPath, path.join(own, "bin", "tsc")],
    config,
    folder,
    setup,
  );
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
  // After an error about the options, it checks nothing.
  const hasChecked = errors.every(({ place }) => place && !place.file.endsWith("/tsconfig.json"));
  return hasChecked && (errors.length === 0 ? status === 0 : status === 1 || status === 2) ? errors : undefined;
}

/** Runs a `tsc` on a config that stands for one in `folder`, but is written elsewhere. */
async function runTsc(
  [program = "", ...args]: string[],
  config: TsconfigJson,
  folder: string,
  { children, scratch }: CompilerSetup,
): Promise<{ status: number | null; printed: string; cwd: string }> {
  const cwd = scratch.write([{ name: "tsconfig.json", text: JSON.stringify(relocated(config, folder)) }]);
  const child = children.spawn(program, [...args, "-p", ".", "--pretty", "false"], {
    cwd,
    stdio: ["ignore", "pipe", "ignore"],
    memoryLimit: LIMITS.compilerMemory,
  });
  let printed = "";
  child.process.stdout?.setEncoding("utf8").on("data", (chunk: string) => (printed += chunk));
  const { code } = await child.exited.finally(workDeadline(child.process.pid, PROJECT_MS, child.kill));
  scratch.remove(cwd);
  return { status: code, printed, cwd };
}

/** The config for `folder`, with all that would depend on its place spelled out. */
export function relocated({ compilerOptions, ...config }: TsconfigJson, folder: string): TsconfigJson {
  const packages = ancestors(folder)
    .map((ancestor) => path.join(ancestor, "node_modules"))
    .filter((name) => statsOf(name));
  const hasWildcard = Array.isArray(compilerOptions.types) && compilerOptions.types.includes("*");
  const typeRoots = compilerOptions.typeRoots ?? packages.map((name) => path.join(name, "@types"));
  return {
    ...config,
    compilerOptions: {
      ...compilerOptions,
      noEmit: true,
      rootDir: path.parse(folder).root,
      typeRoots: [typeRoots, hasWildcard ? [] : packages].flat(),
    },
  };
}
