// The contents of a numbered folder.
import path from "node:path";
import type { Observation } from "../../run/observe.js";
import type { Task } from "../../run/planner.js";
import { ORIGIN_FILE, originText } from "../../run/saved-origin.js";
import { readJsonFile } from "../../support/json-file.js";
import { findUp, isDeclarationFile, isInside, realPath, relativePath, slashed } from "../../support/paths.js";
import { SAVED_CASE } from "../../support/temp-names.js";
import type { CaseResult } from "../../verdict/results.js";
import type { VirtualFile } from "./assemble/assembly.js";
import { linkModules } from "./assemble/link.js";
import { isRelative } from "./assemble/sharing.js";
import { AMBIENT_FILE } from "./engine/ambient.js";
import { CompilerFailure } from "./engine/engine.js";
import { programOptions } from "./programs/compile-program.js";
import type { Outline } from "./syntax/outline.js";

/** The files and links of a folder, once it is known where that lies. */
export type Artifacts = (savedIn: string) => { files: Map<string, string>; links: Map<string, string> };

const RESERVED = ["tsconfig.json", AMBIENT_FILE, ORIGIN_FILE, SAVED_CASE, "compile.log", "run.log"];

function stemOf(file: string): string {
  return slashed(file).replace(/(\.d)?\.[cm]?[jt]sx?$/, "");
}

/** A source's text with the paths that lead out of the case made to start from the folder where it is saved. */
function relocate(file: VirtualFile, outline: Outline | undefined, own: string[], savedAs: string): string {
  const { text } = file.mapped;
  const references = [...text.matchAll(/^\s*?\/\/\/\s*<reference\s+path\s*=\s*["']([^"'\n]+)["']/gm)];
  const places = [
    ...(outline?.specifiers ?? []).filter((specifier) => isRelative(specifier.text)),
    ...references.map(({ 0: match, 1: name = "", index }) => ({ text: name, end: index + match.length })),
  ];
  let result = text;
  for (const { text: name, end } of places.sort((a, b) => b.end - a.end)) {
    const target = path.resolve(path.dirname(file.path), name);
    const start = end - 1 - name.length;
    if (own.includes(stemOf(target)) || own.includes(`${stemOf(target)}/index`) || !text.startsWith(name, start))
      continue;
    const moved = relativePath(path.dirname(savedAs), target);
    result = `${result.slice(0, start)}${isRelative(moved) || path.isAbsolute(moved) ? "" : "./"}${moved}${result.slice(end - 1)}`;
  }
  return result;
}

function savedTsconfig(task: Task, { unit }: Observation, savedIn: string, files: string[]): string {
  const { options, assembly } = unit;
  const values = programOptions(unit);
  const isPath = (name: string): boolean => ["baseUrl", "rootDirs", "typeRoots"].includes(name);
  const compilerOptions = {
    // Null takes back what the project's file says.
    ...Object.fromEntries(options.ignored.map((name) => [name, null])),
    ...Object.fromEntries(
      Object.keys({ ...assembly.impliedOptions, ...assembly.requiredOptions }).map((name) => [name, values[name]]),
    ),
    ...Object.fromEntries(
      Object.entries(options.json).map(([name, value]) => [name, isPath(name) ? values[name] : value]),
    ),
    ...(values.declaration === true && { declaration: true }),
    noEmit: true,
    skipLibCheck: !assembly.files.some((file) => isDeclarationFile(file.path)),
    skipDefaultLibCheck: true,
  };
  const base = task.tsconfig && relativePath(savedIn, task.tsconfig);
  return `${JSON.stringify({ extends: base, compilerOptions, files, include: [] }, null, 2)}\n`;
}

function compileLog({ compilation, evidence }: Observation, { diagnostics, compiler }: CaseResult): string {
  const lines = diagnostics.map(
    ({ file, line, column, severity, code, message }) => `${file}:${line}:${column} ${severity} ${code}: ${message}`,
  );
  const { failure } = evidence;
  const parts = [`TypeScript ${compiler}`, ...lines, failure?.message, failure?.detail, compilation.log];
  return `${[...parts, lines.length === 0 && !failure && "No diagnostics."].filter(Boolean).join("\n")}\n`;
}

function runLog({ ending, stdout, stderr }: NonNullable<Observation["evidence"]["run"]>): string {
  if (ending.kind === "clean") return stdout + stderr;
  const end =
    ending.kind === "exception" ? ending.stack || `Thrown: ${ending.summary}` : `${ending.message}\n${ending.stack}`;
  return `${stdout}${stderr}${end.trimEnd()}\n`;
}

function moduleType(folder: string): unknown {
  try {
    return readJsonFile(findUp(folder, "package.json") ?? "").value.type;
  } catch {
    return undefined;
  }
}

export async function collectArtifacts(task: Task, observed: Observation, result: CaseResult): Promise<Artifacts> {
  const { unit, compilation } = observed;
  const { file, testCase, compiler } = task;
  const sources = [unit.assembly.global ?? [], unit.assembly.files].flat();
  const needsEmit = compilation.outputs.length === 0 && !compilation.failure;
  const { outputs } = needsEmit ? await compiler.compileAlone({ ...unit, emit: "always" }) : compilation;
  const outlines = compilation.failure ? [] : await compiler.outline(sources.map(({ mapped }) => mapped.text));
  const { text } = file.suite.source;
  const parts = [...file.suite.shared.filter(({ end }) => end <= testCase.start), testCase];
  const transformers = typeof task.setup === "string" ? [] : task.setup.fromFlags;

  return (savedIn) => {
    const inCase = (source: string): string => relativePath(file.folder, source);
    const under = sources.some((source) => RESERVED.includes(inCase(source.path).split("/")[0]?.toLowerCase() ?? ""))
      ? "files/"
      : "";
    const own = sources.map((source) => stemOf(source.path));
    const files = new Map<string, string>();
    for (const [index, source] of sources.entries()) {
      const outline = outlines[index];
      const name = under + inCase(source.path);
      files.set(
        name,
        relocate(source, outline instanceof CompilerFailure ? undefined : outline, own, path.join(savedIn, name)),
      );
    }
    const roots = [...files.keys(), AMBIENT_FILE].filter((name) => !name.endsWith(".json"));
    for (const [module, code] of Object.entries(linkModules(unit.assembly, outputs))) {
      if (!own.includes(stemOf(module)) || module.endsWith(".json")) continue;
      const name = under + inCase(module);
      files.set(files.has(name) ? `emitted/${name}` : name, code);
    }
    files.set(AMBIENT_FILE, compilation.ambient);
    files.set("tsconfig.json", savedTsconfig(task, observed, savedIn, roots));
    // It decides the module format under node16 and nodenext.
    if (!files.has("package.json")) files.set("package.json", `${JSON.stringify({ type: moduleType(file.folder) })}\n`);
    files.set(SAVED_CASE, parts.map(({ start, end }) => text.slice(start, end)).join(""));
    files.set(ORIGIN_FILE, originText(savedIn, { folder: file.folder, tsconfig: task.tsconfig ?? null, transformers }));
    files.set("compile.log", compileLog(observed, result));
    if (observed.evidence.run) files.set("run.log", runLog(observed.evidence.run));

    // For `tsc -p`, when the suite's packages cannot be found from here.
    const packages = findUp(file.folder, "node_modules");
    const needsLink =
      packages &&
      !isInside(path.dirname(packages), savedIn) &&
      ![...files.keys()].some((name) => name.startsWith("node_modules/"));
    return { files, links: new Map(needsLink ? [["node_modules", realPath(packages)]] : []) };
  };
}
