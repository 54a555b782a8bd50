// The project's typescript-eslint parser, with a program for each case. Files on disk are parsed only once.
import Module, { createRequire } from "node:module";
import path from "node:path";
import type { Linter } from "eslint";
import type ts from "typescript-6.0";
import { remember } from "../support/collections.js";
import { findUp, isDeclarationFile, slashed, stampOf } from "../support/paths.js";
import { findPackage, missingPackage } from "./packages.js";

type TypeScript = typeof ts;

const CLASSIC = "@typescript/typescript6";

/** TypeScript 7 has no API that the parser could use, so the classic compiler takes its name in this process. */
function classicCompiler(parserFile: string, folder: string): TypeScript {
  const require = createRequire(parserFile);
  const manifest = findPackage(["typescript/package.json"], path.dirname(parserFile));
  if (manifest && Number.parseInt(require(manifest).version, 10) < 7) return require(path.dirname(manifest));
  const classic = findPackage([CLASSIC], folder);
  if (!classic) throw missingPackage(CLASSIC, "typescript-eslint");
  const compiler: TypeScript = require(classic);
  const loader = Module as unknown as { _resolveFilename(request: string, ...rest: unknown[]): string };
  const resolve = loader._resolveFilename;
  loader._resolveFilename = (request, ...rest) =>
    /^typescript(\/lib\/(typescript|tsserverlibrary)(\.js)?)?$/.test(request)
      ? classic
      : resolve.call(Module, request, ...rest);
  return compiler;
}

export class TypedParser {
  readonly #parser: { meta?: object; parseForESLint(text: string, options: object): Linter.ESLintParseResult };
  readonly #ts: TypeScript;
  /** The files on disk, by the options that they were parsed with. */
  readonly #parsed = new Map<string, Map<string, { stamp: string; file: ts.SourceFile | undefined }>>();

  constructor(folder: string) {
    const file = findPackage(["@typescript-eslint/parser", "typescript-eslint"], folder);
    if (!file) throw missingPackage("@typescript-eslint/parser", "a TypeScript file");
    this.#ts = classicCompiler(file, folder);
    const loaded = createRequire(file)(file);
    this.#parser = loaded.parser ?? loaded;
  }

  /** `files` are the case's, by their absolute paths. A FILE tsconfig.json takes the place of the project's. */
  parserFor(files: Map<string, string>, folder: string): Linter.Parser {
    const programs = new Map<string, ts.Program>();
    const parseForESLint = (text: string, options: { filePath: string }): Linter.ESLintParseResult => {
      // The parser takes the text from the program, so fixed code needs a program of its own.
      const file = slashed(options.filePath);
      const key = files.get(file) === text ? "" : `${file}\n${text}`;
      for (const other of programs.keys()) if (other !== "" && other !== key) programs.delete(other);
      const program = remember(programs, key, () => this.#programOf(new Map(files).set(file, text), folder));
      return this.#parser.parseForESLint(text, { ...options, programs: [program] });
    };
    return { meta: this.#parser.meta, parseForESLint };
  }

  #programOf(files: Map<string, string>, folder: string): ts.Program {
    const compiler = this.#ts;
    const readFile = (name: string): string | undefined => files.get(slashed(name)) ?? compiler.sys.readFile(name);
    const fileExists = (name: string): boolean => files.has(slashed(name)) || compiler.sys.fileExists(name);
    const own = slashed(path.join(folder, "tsconfig.json"));
    const { options, fileNames } = this.#configOf(files.has(own) ? own : findUp(folder, "tsconfig.json"), readFile);
    const host = compiler.createCompilerHost(options, true);
    const { getSourceFile } = host;
    const parsed = remember(this.#parsed, JSON.stringify(options), () => new Map());
    Object.assign(host, {
      readFile,
      fileExists,
      directoryExists: (name: string) =>
        compiler.sys.directoryExists(name) || [...files.keys()].some((file) => file.startsWith(`${name}/`)),
      getSourceFile: (name: string, language: ts.CreateSourceFileOptions) => {
        if (files.has(name)) return getSourceFile(name, language);
        const stamp = stampOf(name);
        if (parsed.get(name)?.stamp !== stamp) parsed.set(name, { stamp, file: getSourceFile(name, language) });
        return parsed.get(name)?.file;
      },
    });
    const roots = [
      ...fileNames.filter(isDeclarationFile),
      ...[...files.keys()].filter((name) => /\.[cm]?tsx?$/.test(name)),
    ];
    return compiler.createProgram(roots, options, host);
  }

  #configOf(
    file: string | undefined,
    readFile: (name: string) => string | undefined,
  ): Pick<ts.ParsedCommandLine, "options" | "fileNames"> {
    const compiler = this.#ts;
    const { ScriptTarget, ModuleKind, JsxEmit } = compiler;
    if (!file)
      return {
        options: { strict: true, target: ScriptTarget.ESNext, module: ModuleKind.Preserve, jsx: JsxEmit.Preserve },
        fileNames: [],
      };
    const refuse = (diagnostic: ts.Diagnostic): never => {
      throw new Error(`${file}: ${compiler.flattenDiagnosticMessageText(diagnostic.messageText, "\n")}`);
    };
    const host = { ...compiler.sys, readFile, onUnRecoverableConfigFileDiagnostic: refuse };
    const config = compiler.getParsedCommandLineOfConfigFile(file, undefined, host) as ts.ParsedCommandLine;
    // That it has no input files is no fault here.
    for (const error of compiler.getConfigFileParsingDiagnostics(config))
      if (error.code !== 18002 && error.code !== 18003) refuse(error);
    return config;
  }
}
