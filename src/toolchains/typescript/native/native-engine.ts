import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type * as Native from "typescript/async";
import type { Children } from "../../../support/children.js";
import { LIMITS } from "../../../support/limits.js";
import { isDeclarationFile, isInNodeModules, javaScriptName } from "../../../support/paths.js";
import type { NativeLocation } from "../compiler/find-compiler.js";
import {
  type AsyncOperations,
  CompilerFailure,
  type Emitted,
  type Engine,
  type OpenProgram,
  type Output,
  type ParsedOptions,
  type ProgramSpec,
  type RawDiagnostic,
  severityOf,
} from "../engine/engine.js";
import { Lifeline } from "../engine/lifeline.js";
import { type Kinds, type Outline, outlineOf, type SyntaxNode } from "../syntax/outline.js";
import { PipeTransport } from "./transport.js";

type Client = Pick<typeof Native, "API" | "ModuleKind" | "flattenDiagnosticMessage"> & { SyntaxKind: Kinds };

/** A live snapshot keeps its parsed files for the next. The first holds the standard library and is never released. */
const SNAPSHOTS_KEPT = 3;

export async function startNativeEngine(location: NativeLocation, children: Children, cwd: string): Promise<Engine> {
  const caseSensitive = process.platform !== "win32" && process.platform !== "darwin";
  const args = ["--api", "--async", "--cwd", cwd, `--useCaseSensitiveFileNames=${caseSensitive}`];
  // Go's default collects garbage too eagerly for programs that are dropped whole a moment later.
  const env = { GOGC: "250", ...process.env };
  const child = children.spawn(location.executable, args, {
    cwd,
    env,
    stdio: "pipe",
    memoryLimit: LIMITS.compilerMemory,
  });
  const lifeline = new Lifeline(child, child.process.stderr);
  const transport = new PipeTransport(child.process.stdin, child.process.stdout, ({ message }) =>
    lifeline.kill(new CompilerFailure("compiler-crash", `The compiler crashed: ${message}.`)),
  );

  const client = await loadClient(location);
  const native = new NativeOperations(client, new client.API({ transport }), location.version);
  return lifeline.engine((name, args) => (native[name] as (...args: unknown[]) => Promise<unknown>)(...args));
}

/**
 * The protocol has no versions, so the client must be that of the compiler's own release. The build bundles the
 * client of the release that we depend on, because one file loads ten times quicker than the package's fifty.
 */
async function loadClient({ folder, name, version }: NativeLocation): Promise<Client> {
  const bundled: Client & { build: string } = await import(new URL("./native-client.js", import.meta.url).href);
  const require = createRequire(path.join(folder, "package.json"));
  if (bundled.build === `${version} ${require("./package.json").gitHead}`) return bundled;
  const load = (entry: string): Promise<Client> => import(pathToFileURL(require.resolve(`${name}/${entry}`)).href);
  const [client, { SyntaxKind }] = await Promise.all([load("async"), load("ast")]);
  return { ...client, SyntaxKind };
}

class NativeOperations implements AsyncOperations {
  #initialised: Promise<unknown> | undefined;
  readonly #snapshots: Native.Snapshot[] = [];
  #current: { spec: ProgramSpec; program: Native.Program; optionErrors: RawDiagnostic[] } | undefined;

  constructor(
    private readonly client: Client,
    private readonly api: Native.API,
    private readonly packageVersion: string,
  ) {}

  async version(): Promise<string> {
    return this.packageVersion;
  }

  async outline(texts: string[]): Promise<Outline[]> {
    const outlines: Promise<Outline>[] = [];
    // Until the API is initialised, all requests would wait and then leave in one microtask.
    this.#initialised ??= this.api.parseCommandLine([]);
    await this.#initialised;
    for (const [index, text] of texts.entries()) {
      const outline = this.api.createSourceFile(`/outline/${index}.ts`, text).then((lease) => {
        void lease.dispose().catch(() => {});
        return outlineOf(lease.sourceFile as unknown as SyntaxNode, text, this.client.SyntaxKind);
      });
      outline.catch(() => {});
      outlines.push(outline);
      // The client sends the syntax requests of one microtask one by one, each after the last one's answer.
      for (let turn = 0; turn < 3; turn++) await undefined;
    }
    return Promise.all(outlines);
  }

  async readConfig(file: string): Promise<ParsedOptions> {
    return this.#parsed(await this.api.parseConfigFile(file));
  }

  async parseArguments(words: string[]): Promise<ParsedOptions> {
    return this.#parsed(await this.api.parseCommandLine(words));
  }

  async parseJson(compilerOptions: object, configDirectory: string): Promise<ParsedOptions> {
    return this.#parsed(await this.api.parseJsonConfigFileContent({ compilerOptions, files: [] }, { configDirectory }));
  }

  async resolveTransformer(): Promise<null> {
    return null;
  }

  async open(spec: ProgramSpec): Promise<OpenProgram> {
    if (spec.transformers.length > 0) throw new Error("it cannot run transformers");
    // Asking for global errors checks every file, so this program must leave declaration files out.
    const program = await this.#createProgram(spec, true);
    const [names, errors] = await Promise.all([program.getSourceFileNames(), program.getProgramDiagnostics()]);
    const candidates = names.filter(
      (name) => name in spec.files || !(isDeclarationFile(name) && isInNodeModules(name)),
    );
    const declarations = candidates.filter(isDeclarationFile);
    const metadata = await Promise.all(declarations.map((name) => program.getSourceFileMetadata(name)));
    const libraries = new Set(declarations.filter((_, index) => metadata[index]?.isDefaultLibrary));
    const optionErrors = this.#convert(errors);
    this.#current = { spec, program, optionErrors };
    return { files: candidates.filter((name) => !libraries.has(name)), optionErrors };
  }

  async syntax(files: string[]): Promise<RawDiagnostic[]> {
    return files.length === 0 ? [] : this.#convert(await this.#open.program.getSyntacticDiagnostics(files));
  }

  async check(files: string[]): Promise<RawDiagnostic[]> {
    const { spec, program } = this.#open;
    const sources = files.filter((file) => !isDeclarationFile(file));
    const declarations = files.filter(isDeclarationFile);
    const found = await this.#diagnose(program, sources, spec.options.declaration === true);
    if (declarations.length === 0) return found;
    return [...(await this.#diagnose(await this.#createProgram(spec, false, false), declarations, false)), ...found];
  }

  /** Never needed: the native checker orders types by what they are. */
  async recheck(): Promise<RawDiagnostic[][]> {
    return [];
  }

  async globalErrors(): Promise<RawDiagnostic[]> {
    const { program, optionErrors } = this.#open;
    const errors = this.#convert(await program.getGlobalDiagnostics());
    return errors.filter((error) => !optionErrors.some(({ message }) => message === error.message));
  }

  async emit(files: string[]): Promise<Emitted> {
    if (files.length === 0) return { outputs: [] };
    const { spec, program } = this.#open;
    const results = [await program.getJavaScriptEmit(files)];
    if (spec.options.declaration === true) results.push(await program.getDeclarationEmit(files));
    const outputs = results.flatMap(({ outputFiles }) =>
      [...outputFiles].map(
        ([name, { text, sourceFileName }]): Output => ({ source: sourceFileName ?? name, name, text }),
      ),
    );
    // The compiler emits nothing for sources that it reached through node_modules.
    const emitted = new Set(outputs.map(({ source }) => source));
    for (const source of files.filter((file) => !emitted.has(file))) {
      const compilerOptions = { ...spec.options, module: this.client.ModuleKind.Preserve, declaration: false };
      const options = { compilerOptions, fileName: source };
      const own = spec.files[source];
      const { outputText, sourceMapText = "" } = await (own === undefined
        ? this.api.transpileModuleFromFile(source, options)
        : this.api.transpileModule(own, options));
      const name = javaScriptName(source);
      outputs.push({ source, name, text: outputText }, { source, name: `${name}.map`, text: sourceMapText });
    }
    return { outputs };
  }

  get #open(): { spec: ProgramSpec; program: Native.Program; optionErrors: RawDiagnostic[] } {
    if (!this.#current) throw new Error("no program is open");
    return this.#current;
  }

  async #createProgram(spec: ProgramSpec, skipLibCheck: boolean, release = true): Promise<Native.Program> {
    const snapshot = await this.api.createSnapshot({
      fileSystem: { kind: "layer", files: spec.files, removedPaths: spec.hidden },
      createPrograms: [{ rootFiles: spec.roots, compilerOptions: { ...spec.options, skipLibCheck } }],
    });
    this.#snapshots.push(snapshot);
    const surplus = release ? this.#snapshots.length - SNAPSHOTS_KEPT : 0;
    for (const old of this.#snapshots.splice(1, surplus)) void old.dispose().catch(() => {});
    return snapshot.operation.createdPrograms[0];
  }

  async #diagnose(program: Native.Program, files: string[], declarations: boolean): Promise<RawDiagnostic[]> {
    if (files.length === 0) return [];
    // One batch, which the compiler works through in order.
    const lists = await Promise.all([
      program.getSemanticDiagnostics(files),
      program.getSuggestionDiagnostics(files),
      declarations ? program.getDeclarationDiagnostics(files) : [],
    ]);
    return this.#convert(lists.flat());
  }

  #parsed({ options, errors }: Native.ParsedCommandLine): ParsedOptions {
    return { values: { ...options }, errors: this.#convert(errors) };
  }

  #convert(diagnostics: readonly Native.Diagnostic[]): RawDiagnostic[] {
    return diagnostics.flatMap((diagnostic) => {
      const { fileName: file, pos, end, startPosition: at, category, reportsDeprecated, code, source } = diagnostic;
      const severity = severityOf(category, reportsDeprecated === true);
      if (!severity) return [];
      const place =
        file && at ? { file, start: pos, length: end - pos, line: at.line + 1, column: at.character + 1 } : null;
      const message = this.client.flattenDiagnosticMessage(diagnostic, "\n");
      return { severity, code: `${source || "TS"}${code}`, message, place };
    });
  }
}
