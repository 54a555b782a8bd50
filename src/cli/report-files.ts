// The files that reporters write to. A report never replaces an input, and an old one never passes for a new one.
import fs from "node:fs";
import path from "node:path";
import { isSuiteName } from "../run/discover.js";
import { UsageError } from "../support/errors.js";
import { isScriptFile, realPath, relativePath, statsOf } from "../support/paths.js";
import { dependencyTool } from "../tools/hooks/dependency-tool.js";
import type { Tool } from "../tools/hooks/tool.js";
import type { CommandOptions } from "./arguments.js";

const OWN_REPORT =
  /^(\{\s*"schemaVersion": 1,\s*"exitCode"|<\?xml[^>]*>\s*<testsuites name="failhere"|<!doctype html>.*<title>failhere report<)/s;
const BASELINE = /^\s*\{\s*"version":\s*\d+,\s*"cases"/;
const TSCONFIG = /"compilerOptions"\s*:/;
const REPORT_EXTENSION = /^(\.(json|xml|html?|txt|log|out))?$/i;
const PROJECT_FILE = /^(package(-lock)?|failhere|[jt]sconfig(\..+)?)\.json$/i;

function textOf(file: string): string {
  try {
    return statsOf(file)?.isFile() ? fs.readFileSync(file, "utf8").slice(0, 2000) : "";
  } catch {
    return "";
  }
}

function refusal(file: string, what: string): UsageError {
  const name = relativePath(process.cwd(), file);
  return new UsageError(`A report cannot be written to ${name}, which is ${what}. Name another file for it.`);
}

function namedFiles({
  paths = [],
  transformer = [],
  setup = [],
  baseline,
  tsconfig,
  tarball,
  out,
}: CommandOptions): string[] {
  const names = [...paths, ...paths.map((name) => name.replace(/(:\d+)+$/, "")), ...transformer, ...setup];
  return [...names, baseline, tsconfig, tarball, out].flatMap((name) => (name ? realPath(path.resolve(name)) : []));
}

/** Refuses a file that is a source, or that the options name for another purpose. */
export function refuseInputs(reporters: { name: string; file: string | undefined }[], options: CommandOptions): void {
  const extensions = Object.values(options.compilers ?? {}).map(({ extension }) => extension);
  for (const { name, file: given } of reporters) {
    if (given === undefined) continue;
    const file = realPath(given);
    if (namedFiles(options).includes(file)) throw refusal(given, "an input of this run");
    if (isSuiteName(file)) throw refusal(given, "the name of a suite");
    if (isScriptFile(file) || PROJECT_FILE.test(path.basename(file))) throw refusal(given, "the name of a source file");
    const text = textOf(file);
    if (BASELINE.test(text)) throw refusal(given, "a baseline");
    if (TSCONFIG.test(text) && !OWN_REPORT.test(text) && file.endsWith(".json"))
      throw refusal(given, "a tsconfig file");
    // An earlier report in plain text cannot be told by its content.
    const isPlain = name === "pretty" || name === "github";
    const maySource =
      extensions.some((own) => file.endsWith(own)) || !(isPlain || REPORT_EXTENSION.test(path.extname(file)));
    if (maySource && text !== "" && !OWN_REPORT.test(text)) throw refusal(given, "no report, and may be a source file");
  }
}

/** Refuses the run once it turns out to read one of the files, such as a page or an imported JSON file. */
export function inputGuards(files: string[]): Tool[] {
  const existing = new Set(files.filter((file) => statsOf(file)?.isFile()).map(realPath));
  const guard = dependencyTool((suite, inputs) => {
    const input = [suite, ...inputs].find((file) => existing.has(path.resolve(file)));
    if (input) throw refusal(input, "an input of this run");
  });
  return existing.size > 0 ? [guard] : [];
}

/** Removes the reports of an earlier run, which would stand for this one if it ended without any. */
export function removeOldReports({ reporter = [], paths }: CommandOptions): void {
  const inputs = namedFiles({ paths });
  for (const name of reporter.flatMap((spec) => spec.split(/=(.*)/s)[1] || [])) {
    const file = realPath(path.resolve(name));
    if (inputs.includes(file) || !OWN_REPORT.test(textOf(file))) continue;
    try {
      // A link stays, and leads to nothing that could be taken for a report.
      if (fs.lstatSync(name).isSymbolicLink()) fs.truncateSync(file);
      else fs.rmSync(file);
    } catch {
      // Writing the new report fails too, and says why.
    }
  }
}
