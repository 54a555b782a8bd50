import { slashed } from "../../../support/paths.js";
import type { Engine, OptionValues, ParsedOptions, RawDiagnostic } from "../engine/engine.js";

export interface OptionsRequest {
  tsconfig: string | undefined;
  /** The words of each OPTIONS line. */
  lines: string[][];
  folder: string;
}

export interface Options {
  /** Equal for equal `values`. */
  key: string;
  values: OptionValues;
  /** What is laid over the tsconfig.json, as one would write it there. */
  json: Record<string, unknown>;
  /** The options of the tsconfig.json that were dropped. */
  ignored: string[];
}

/** `line` is an index into the request's `lines`; without one the fault is the tsconfig's. */
export interface OptionError {
  diagnostic: Pick<RawDiagnostic, "message" | "place">;
  line: number | undefined;
}

const DEFAULTS = {
  strict: true,
  target: "es2022",
  module: "esnext",
  moduleResolution: "bundler",
  lib: ["es2023", "esnext.disposable"],
  types: [],
};

/** Where and whether to write: cases are compiled in memory. */
const OUTPUT_OPTIONS =
  "outDir outFile out rootDir declarationDir noEmit noEmitOnError emitDeclarationOnly composite incremental tsBuildInfoFile inlineSourceMap inlineSources sourceRoot mapRoot emitBOM generateTrace generateCpuProfile traceResolution".split(
    " ",
  );

/** Honoured in OPTIONS, where they are what a case tests, but not taken from a project's build settings. */
const BUILD_OPTIONS = ["noCheck", "sourceMap", "declarationMap", "newLine"];

/** "No inputs were found" and "the files list is empty": a tsconfig's file lists are not used. */
const FILE_LIST_ERRORS = ["TS18002", "TS18003"];

function without(values: OptionValues, names: string[]): OptionValues {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !names.includes(name)));
}

function realErrors({ errors }: ParsedOptions): RawDiagnostic[] {
  return errors.filter(({ code, severity }) => severity === "error" && !FILE_LIST_ERRORS.includes(code));
}

/** The options of one OPTIONS line as a tsconfig.json spells them, or what is wrong with it. */
async function jsonOfLine(engine: Engine, words: string[]): Promise<Record<string, unknown> | string> {
  const flags: string[][] = [];
  for (const word of words) {
    const last = flags.at(-1);
    if (/^-[a-z-]/i.test(word)) flags.push([word]);
    else if (last?.length === 1 && !word.startsWith("@")) last.push(word);
    else return `Stray "${word}" in OPTIONS. Separate the items of a list with commas alone.`;
  }
  const json: Record<string, unknown> = {};
  for (const [flag = "", word] of flags) {
    const parsed = await engine.parseArguments(word === undefined ? [flag] : [flag, word]);
    const [error] = parsed.errors;
    if (error) return error.message;
    const [name = flag.replace(/^-+/, ""), value] = Object.entries(parsed.values)[0] ?? [];
    if (word === "null") json[name] = null;
    else if (word === undefined) json[name] = value ?? true;
    else if (Array.isArray(value)) json[name] = word.split(",").filter(Boolean);
    else if (typeof value !== "boolean") json[name] = /^\d+$/.test(word) && typeof value === "number" ? value : word;
    else if (word === "true" || word === "false") json[name] = value;
    else return `${flag} takes true or false, not "${word}".`;
  }
  return json;
}

/** The defaults, less a module setting that would clash with the other one as OPTIONS has it. */
function defaultsFor({ module, moduleResolution }: Record<string, unknown>): Record<string, unknown> {
  if (/^node(16|next)$/i.test(String(moduleResolution))) return { ...DEFAULTS, module: moduleResolution };
  return module === undefined || /^(es|preserve)/i.test(String(module))
    ? DEFAULTS
    : without(DEFAULTS, ["moduleResolution"]);
}

/** Works out the options of cases for one run. */
export class OptionsReader {
  readonly #configs = new Map<string, ParsedOptions>();

  async read(engine: Engine, { tsconfig, lines, folder }: OptionsRequest): Promise<Options | OptionError[]> {
    const errors: OptionError[] = [];
    let base: OptionValues = {};
    let ignored: string[] = [];
    if (tsconfig !== undefined) {
      const parsed = this.#configs.get(tsconfig) ?? (await engine.readConfig(slashed(tsconfig)));
      this.#configs.set(tsconfig, parsed);
      errors.push(...realErrors(parsed).map((diagnostic) => ({ diagnostic, line: undefined })));
      ignored = [...OUTPUT_OPTIONS, ...BUILD_OPTIONS].filter((name) => name in parsed.values);
      base = without(parsed.values, ignored);
      // `composite` is dropped, but this option cannot stand without the declarations that it implies.
      if (base.isolatedDeclarations) base.declaration = true;
    }

    let json: Record<string, unknown> = {};
    for (const [line, words] of lines.entries()) {
      const result = await jsonOfLine(engine, words);
      // Some flags, such as --watch, are no compiler options. Reading them as JSON finds those.
      const message =
        typeof result === "string" ? result : realErrors(await engine.parseJson(result, folder))[0]?.message;
      if (message !== undefined) errors.push({ diagnostic: { message, place: null }, line });
      else Object.assign(json, result);
    }
    if (errors.length > 0) return errors;

    json = without(tsconfig === undefined ? { ...defaultsFor(json), ...json } : json, OUTPUT_OPTIONS);
    const overlay = Object.keys(json).length === 0 ? {} : (await engine.parseJson(json, folder)).values;
    const values = { ...without(base, Object.keys(json)), ...overlay };
    // Packages import each other by their plain names.
    if (Array.isArray(values.moduleSuffixes)) values.moduleSuffixes = [...values.moduleSuffixes, ""];
    return { key: JSON.stringify(values), values, json, ignored };
  }
}
