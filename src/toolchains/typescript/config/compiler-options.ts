import path from "node:path";
import { findUp, slashed } from "../../../support/paths.js";
import { satisfies } from "../../../support/versions.js";
import type { JsonOptions, Relocation } from "../../seam/relocation.js";
import { NO_INPUTS, OUTDATED_OPTION } from "../engine/diagnostic-codes.js";
import { type Engine, MODULE, type OptionValues, type ParsedOptions, type RawDiagnostic } from "../engine/engine.js";
import { absolutePaths, ownNamePaths } from "./own-name.js";

export interface OptionsRequest {
  config: (ParsedOptions & { file: string }) | undefined;
  /** The words of each OPTIONS line. */
  lines: string[][];
  folder: string;
  isReferenced: boolean;
  /** The package.json of a package that cases may import by its name. */
  ownPackage: string | undefined;
  relocation: Relocation | undefined;
  /** The version of the project's own compiler, if a later one stands in for it. */
  standsInFor: string | undefined;
  /** Whether the compiler is 6.0 or later. */
  isModern: boolean;
}

/** When a case is emitted. */
export type EmitRule = "never" | "if-clean" | "always";

export interface Options {
  /** The key is equal for options that mean the same. */
  key: string;
  values: OptionValues;
  /** What is laid over the tsconfig.json, as one would write it there. */
  json: Record<string, unknown>;
  /** The options of the tsconfig.json that were dropped. */
  output: OptionValues;
  /** Who has asked for unused names to be reported. */
  unused: Record<"locals" | "parameters", "config" | "case" | undefined>;
  /** The codes of errors about options that do not count. */
  tolerated: string[];
  /** Whether a relative import may be spelled in any way that TypeScript accepts, and not only as Node wants it. */
  isLenient: boolean;
  /** Whether the resolution is `bundler`. */
  completesNames: boolean;
  /** The folder of the tsconfig.json, if there is one and its code is written for a bundler. */
  bundledIn: string | undefined;
  /** The options with which preserved JSX is emitted once more for a run. */
  jsxForRuns: OptionValues | undefined;
  /** The folder of an installed package whose declarations are checked like sources, and whose code is left to Node. */
  checkedPackage: string | undefined;
  /** When `tsc` would emit JavaScript under the output settings that were dropped. */
  tscEmits: EmitRule;
  /** The words of OPTIONS. */
  words: string[];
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

/** Options that are on by now, or under `strict`, with the release that turned each on. */
const LATER_DEFAULTS = {
  strictBindCallApply: "3.2",
  useUnknownInCatchVariables: "4.4",
  forceConsistentCasingInFileNames: "5.0",
  strictBuiltinIteratorReturn: "5.6",
};

function without(values: OptionValues, names: string[]): OptionValues {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !names.includes(name)));
}

function realErrors({ errors }: ParsedOptions): RawDiagnostic[] {
  return errors.filter(({ code, severity }) => severity === "error" && !NO_INPUTS.has(code));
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

/** The defaults, less those that would clash with what OPTIONS has. */
function defaultsFor({ module, moduleResolution, noLib }: Record<string, unknown>): Record<string, unknown> {
  const defaults = noLib ? without(DEFAULTS, ["lib"]) : DEFAULTS;
  if (/^node(16|next)$/i.test(String(moduleResolution))) return { ...defaults, module: moduleResolution };
  return module === undefined || /^(es|preserve)/i.test(String(module))
    ? defaults
    : without(defaults, ["moduleResolution"]);
}

async function readLines(
  engine: Engine,
  lines: string[][],
  folder: string,
  errors: OptionError[],
): Promise<Record<string, unknown>> {
  const json: Record<string, unknown> = {};
  for (const [line, words] of lines.entries()) {
    const result = await jsonOfLine(engine, words);
    // Some flags, such as --watch, are no compiler options. Reading them as JSON finds those.
    const message =
      typeof result === "string" ? result : realErrors(await engine.parseJson(result, folder))[0]?.message;
    if (message !== undefined) errors.push({ diagnostic: { message, place: null }, line });
    else Object.assign(json, result);
  }
  return json;
}

/** The numbers of ModuleResolutionKind and JsxEmit, which both APIs share. */
const RESOLUTION = { node16: 3, nodeNext: 99, bundler: 100 };
const JSX = { preserve: 1, react: 2, automatic: 4 };

function resolutionOf({ moduleResolution, module }: OptionValues, isModern: boolean): "node" | "bundler" | "older" {
  if (moduleResolution === RESOLUTION.node16 || moduleResolution === RESOLUTION.nodeNext) return "node";
  if (moduleResolution) return moduleResolution === RESOLUTION.bundler ? "bundler" : "older";
  if (Number(module) >= MODULE.node16 && module !== MODULE.preserve) return "node";
  return isModern || module === MODULE.preserve ? "bundler" : "older";
}

/** Where the config names neither a factory nor an import source, it is React's runtime, if that is installed. */
function jsxForRuns(
  { jsx, jsxImportSource, jsxFactory, reactNamespace }: OptionValues,
  folder: string,
): OptionValues | undefined {
  if (jsx !== JSX.preserve) return undefined;
  const isAutomatic =
    jsxImportSource || (!jsxFactory && !reactNamespace && findUp(folder, "node_modules/react/jsx-runtime.js"));
  return { jsx: isAutomatic ? JSX.automatic : JSX.react };
}

/** The options that cases are compiled with: the tsconfig.json's, less its output settings, and then those of OPTIONS. */
export async function readOptions(engine: Engine, request: OptionsRequest): Promise<Options | OptionError[]> {
  const { config, lines, folder, isReferenced, standsInFor, relocation, isModern } = request;
  const errors = (config ? realErrors(config) : []).map((diagnostic): OptionError => ({ diagnostic, line: undefined }));
  const written = await readLines(engine, lines, folder, errors);
  if (errors.length > 0) return errors;

  const given = config?.values ?? {};
  const base = without(given, [...OUTPUT_OPTIONS, ...BUILD_OPTIONS, ...(relocation?.droppedOptions ?? [])]);
  const implied: Record<string, unknown> = config ? {} : defaultsFor(written);
  // `composite` is dropped, but not the declarations that it implies.
  if (given.composite || base.isolatedDeclarations || isReferenced) implied.declaration = true;
  if (written.noLib && base.lib) implied.lib = null;
  for (const [name, since] of Object.entries(config && standsInFor ? LATER_DEFAULTS : {}))
    if (!(name in base) && satisfies(standsInFor ?? "", `<${since}`)) implied[name] = false;

  const readsExports = !config || resolutionOf(base, isModern) !== "older";
  const ownName = request.ownPackage && !relocation ? ownNamePaths(request.ownPackage, readsExports) : [];
  if (ownName.length > 0)
    implied.paths = Object.fromEntries([...ownName, ...absolutePaths(base, path.dirname(config?.file ?? "."))]);

  if (relocation && base.configFilePath) base.configFilePath = slashed(path.join(relocation.folder, "tsconfig.json"));

  const combinedWith = async (more: JsonOptions | undefined): Promise<Pick<Options, "json" | "values">> => {
    const json = without({ ...implied, ...written, ...more }, OUTPUT_OPTIONS);
    const overlay = Object.keys(json).length === 0 ? {} : (await engine.parseJson(json, folder || "/")).values;
    return { json, values: { ...without(base, Object.keys(json)), ...overlay } };
  };
  const relocated = await relocation?.options({
    given: { ...base, ...implied, ...written },
    isModern,
    resolve: async (specifiers, how, more) => {
      const importer = slashed(path.join(relocation.folder, "case.ts"));
      const mode = how === "require" ? MODULE.commonJs : MODULE.esNext;
      const imports = specifiers.map((specifier) => ({ importer, specifier, mode, target: "" }));
      return engine.resolve(imports, (await combinedWith(more)).values, []);
    },
  });
  const { json, values } = await combinedWith(relocated);
  // Packages import each other by their plain names.
  if (Array.isArray(values.moduleSuffixes)) values.moduleSuffixes = [...values.moduleSuffixes, ""];
  const askedBy = (name: string): Options["unused"]["locals"] =>
    !values[name] ? undefined : name in written ? "case" : "config";
  const unused = { locals: askedBy("noUnusedLocals"), parameters: askedBy("noUnusedParameters") };
  const output = without(given, Object.keys(base));
  const { noEmit, emitDeclarationOnly, noEmitOnError } = { ...given, ...written };
  const tscEmits = noEmit || emitDeclarationOnly ? "never" : noEmitOnError ? "if-clean" : "always";
  const resolution = resolutionOf(values, isModern);
  return {
    key: JSON.stringify([values, unused, tscEmits, relocation?.folder]),
    values,
    json,
    output,
    unused,
    tolerated: standsInFor ? [...OUTDATED_OPTION] : [],
    isLenient: resolution !== "node",
    completesNames: resolution === "bundler",
    bundledIn: resolution === "bundler" ? (relocation?.folder ?? (config && path.dirname(config.file))) : undefined,
    checkedPackage: relocation?.checkedPackage.folder,
    jsxForRuns: jsxForRuns(values, config ? path.dirname(config.file) : folder),
    tscEmits,
    words: lines.flat(),
  };
}

export function isInCheckedPackage(file: string, { checkedPackage }: Pick<Options, "checkedPackage">): boolean {
  return checkedPackage !== undefined && file.startsWith(`${checkedPackage}/`);
}

/** The `compilerOptions` of a tsconfig.json that extends the project's and comes to these options, and then to `more`. */
export function configJson({ output, json, values }: Options, more: Record<string, unknown>): Record<string, unknown> {
  const isPath = (name: string): boolean => ["baseUrl", "rootDirs", "typeRoots"].includes(name);
  return {
    // Null takes back what the project's file says.
    ...Object.fromEntries(Object.keys(output).flatMap((name) => (name === "pathsBasePath" ? [] : [[name, null]]))),
    ...Object.fromEntries(Object.entries(json).map(([name, value]) => [name, isPath(name) ? values[name] : value])),
    ...more,
  };
}
