import path from "node:path";
import type * as Native from "typescript/async";
import { isDeclarationFile, isInNodeModules, isScriptFile, javaScriptName } from "../../../support/paths.js";
import {
  type AsyncOperations,
  type Emitted,
  type Import,
  MODULE,
  type OpenProgram,
  type OptionValues,
  type Output,
  type ParsedConfig,
  type ParsedOptions,
  type ProgramSpec,
  type RawDiagnostic,
  severityOf,
} from "../engine/engine.js";
import { type Outline, outlineOf } from "../syntax/outline.js";
import type { Snippet, SyntaxNode } from "../syntax/syntax-node.js";
import { type Tree, treeOf } from "../syntax/tree.js";
import type { TypeAnswer, TypeQuestion } from "../types/type-assertions.js";
import { FileLayers } from "./file-layers.js";
import { type Kept, KeptSnapshots } from "./kept-snapshots.js";
import type { Client } from "./native-client.js";
import { answerTypeQuestions } from "./native-types.js";
import type { PipeTransport } from "./transport.js";

/** What the checker looks up only when code needs it, and the part of the standard library that has it. */
const LATE_GLOBALS = [
  { library: "lib.esnext.disposable.d.ts", neededBy: /\busing\b/ },
  { library: "lib.es2018.asyncgenerator.d.ts", neededBy: /\b(async|await)\b/ },
  ...["generator", "promise", "symbol", "iterable"].map((part) => ({
    library: `lib.es2015.${part}.d.ts`,
    neededBy: /^/,
  })),
];

interface Created {
  program: Native.Program;
  kept: Kept;
}

interface Current extends OpenProgram, Created {
  spec: ProgramSpec;
}

async function timed<Result>({ kept }: Created, work: Promise<Result>): Promise<Result> {
  const started = performance.now();
  const result = await work;
  kept.workedMs += performance.now() - started;
  return result;
}

function outputsOf({ outputFiles }: Native.EmitOutput): Output[] {
  return [...outputFiles].map(([name, { text, sourceFileName }]) => ({ source: sourceFileName ?? name, name, text }));
}

export class NativeOperations implements AsyncOperations {
  private readonly api: Native.API;
  #initialised: Promise<unknown> | undefined;
  readonly #snapshots = new KeptSnapshots();
  readonly #isLibrary = new Map<string, boolean>();
  #resolver: { key: string; resolver: Native.ModuleResolver } | undefined;
  readonly #layers: FileLayers;
  #current: Current | undefined;

  constructor(
    private readonly client: Client,
    private readonly transport: PipeTransport,
    private readonly packageVersion: string,
  ) {
    this.api = new client.API({ transport });
    this.#layers = new FileLayers(this.api);
  }

  /** It asks the process too, so that a compiler which does not answer is found out at once. */
  async version(): Promise<string> {
    this.#initialised ??= this.api.parseCommandLine([]);
    await this.#initialised;
    return this.packageVersion;
  }

  outline(snippets: Snippet[]): Promise<Outline[]> {
    return this.#parse(snippets, outlineOf);
  }

  async tree(snippet: Snippet): Promise<Tree> {
    const [tree] = await this.#parse([snippet], (file, { text }, kinds) => treeOf(file, text, kinds));
    return tree as Tree;
  }

  async #parse<Result>(
    snippets: Snippet[],
    read: (file: SyntaxNode, snippet: Snippet, kinds: Client["SyntaxKind"]) => Result,
  ): Promise<Result[]> {
    const requests = snippets.map(({ text, tsx }, index) => ({
      fileName: `/outline/${index}.ts${tsx ? "x" : ""}`,
      sourceText: text,
      options: {},
    }));
    if (requests.length > 1) await this.transport.fetchAhead("createSourceFile", requests);
    const leases = await Promise.all(
      requests.map(({ fileName, sourceText, options }) => this.api.createSourceFile(fileName, sourceText, options)),
    );
    return leases.map((lease, index) => {
      void lease.dispose().catch(() => {});
      return read(lease.sourceFile as unknown as SyntaxNode, snippets[index] as Snippet, this.client.SyntaxKind);
    });
  }

  async parseErrors(snippets: Snippet[]): Promise<number[][]> {
    const files = Object.fromEntries(
      snippets.map(({ text, tsx }, index) => [`/outline/${index}.ts${tsx ? "x" : ""}`, text]),
    );
    const rootFiles = Object.keys(files);
    const snapshot = await this.api.createSnapshot({
      fileSystem: { kind: "layer", files },
      createPrograms: [{ rootFiles, compilerOptions: { noLib: true, noResolve: true, types: [] } }],
    });
    const [program] = snapshot.operation.createdPrograms;
    const lists = await Promise.all(rootFiles.map((file) => program.getSyntacticDiagnostics(file)));
    await snapshot.dispose();
    return lists.map((list) => list.map(({ pos }) => pos));
  }

  async readConfig(file: string): Promise<ParsedConfig> {
    const parsed = await this.api.parseConfigFile(file);
    const references = parsed.projectReferences?.map((reference) => reference.path) ?? [];
    return { ...this.#parsed(parsed), fileNames: [...(parsed.fileNames ?? [])], references };
  }

  /** Only a project can tell whether a file that does not exist would be its own. This one has no other to read. */
  async configCovering(probe: string, configs: { file: string; fileNames: string[] }[]): Promise<string | null> {
    for (const { file, fileNames } of configs) {
      const config = path.posix.join(path.posix.dirname(file), "failhere-probe.json");
      const text = JSON.stringify({ extends: file, compilerOptions: { noLib: true, lib: null, types: [] } });
      const snapshot = await this.api.createSnapshot({
        fileSystem: { kind: "layer", files: { [probe]: "", [config]: text }, removedPaths: fileNames },
        openProjects: [config],
      });
      const roots: readonly string[] = snapshot.getConfiguredProject(config)?.program.getRootFileNames() ?? [];
      await snapshot.dispose();
      if (roots.includes(probe)) return file;
    }
    return null;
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

  async resolve(imports: Import[], options: OptionValues, imagined: string[]): Promise<string[]> {
    const files = Object.fromEntries(imagined.map((file) => [file, ""]));
    const [snapshot, resolver] = await Promise.all([
      this.api.createSnapshot({ fileSystem: { kind: "layer", files } }),
      this.api.createModuleResolver(options),
    ]);
    const results = await Promise.all(
      imports.map(({ importer, specifier, mode }) =>
        resolver.resolveModuleName(specifier, path.posix.dirname(importer), mode || undefined, { snapshot }),
      ),
    );
    await Promise.all([snapshot.dispose(), resolver.dispose()]);
    return results.map(({ resolvedModule }) => resolvedModule?.resolvedFileName ?? "");
  }

  async open(spec: ProgramSpec): Promise<OpenProgram> {
    if (spec.transformers.length > 0) throw new Error("it cannot run transformers");
    // Asking for global errors checks every file, so a case's program must leave declaration files out.
    const { program, kept } = await this.#createProgram(spec, !spec.checksDeclarations);
    this.#snapshots.releaseBefore(kept);
    const [names, errors] = await Promise.all([program.getSourceFileNames(), program.getProgramDiagnostics()]);
    const unknown = names.filter((name) => !this.#isLibrary.has(name) && /\/lib(\.[\w.]+)?\.d\.ts$/.test(name));
    const metadata = await Promise.all(unknown.map((name) => program.getSourceFileMetadata(name)));
    for (const [index, name] of unknown.entries())
      this.#isLibrary.set(name, metadata[index]?.isDefaultLibrary === true);
    const opened = {
      files: names.filter((name) => !this.#isLibrary.get(name)),
      libraries: names.filter((name) => this.#isLibrary.get(name)),
      optionErrors: this.#convert(errors),
    };
    kept.size = names.filter((name) => !(name in spec.files)).length;
    this.#current = { ...opened, spec, program, kept };
    return opened;
  }

  async imports(candidates: Pick<Import, "importer" | "specifier">[]): Promise<Import[]> {
    const { program } = this.#open;
    const ask = async (
      { importer, specifier }: Pick<Import, "importer" | "specifier">,
      mode: number,
    ): Promise<Import[]> => {
      const target = (await program.getResolvedModule(importer, specifier, mode))?.resolvedFileName;
      return target ? [{ importer, specifier, mode, target }] : [];
    };
    const modes = [MODULE.esNext, MODULE.commonJs, MODULE.none];
    return (await Promise.all(candidates.flatMap((candidate) => modes.map((mode) => ask(candidate, mode))))).flat();
  }

  async scripts(files: string[]): Promise<string[]> {
    const symbols =
      files.length === 0 ? [] : await this.#open.program.getProject().checker.getSymbolOfSourceFile(files);
    return files.filter((_, index) => !symbols[index]);
  }

  async syntax(files: string[]): Promise<RawDiagnostic[]> {
    return files.length === 0 ? [] : this.#convert(await this.#open.program.getSyntacticDiagnostics(files));
  }

  async check(files: string[], errorsOnly = false): Promise<RawDiagnostic[]> {
    const { spec } = this.#open;
    const declarations = files.filter(isDeclarationFile);
    const sources = files.filter((file) => !isDeclarationFile(file));
    const found = await this.#diagnose(this.#open, sources, errorsOnly);
    if (declarations.length === 0) return found;
    const checking = spec.checksDeclarations ? this.#open : await this.#createProgram(spec, false);
    return [...(await this.#diagnose(checking, declarations, errorsOnly)), ...found];
  }

  async checkDeclarations(files: string[]): Promise<RawDiagnostic[]> {
    const { spec, program } = this.#open;
    const sources = files.filter((file) => !isDeclarationFile(file));
    if (spec.options.declaration !== true || sources.length === 0) return [];
    return this.#convert(await timed(this.#open, program.getDeclarationDiagnostics(sources)));
  }

  async countInstantiations(): Promise<never> {
    throw new Error("its API does not count instantiations");
  }

  async assist(): Promise<never> {
    throw new Error("its API has no language service");
  }

  /** Never needed: the native checker orders types by what they are. */
  async recheck(): Promise<RawDiagnostic[]> {
    return [];
  }

  /** Asking checks all the project's sources in the program, so it is left out where nothing points to such an error. */
  async globalErrors(areLikely = false): Promise<RawDiagnostic[]> {
    const { program, optionErrors, spec, files, libraries } = this.#open;
    const hasSources = files.some((file) => !(file in spec.files) && !isDeclarationFile(file));
    const mayLack = ({ library, neededBy }: (typeof LATE_GLOBALS)[number]): boolean =>
      !libraries.some((file) => file.endsWith(library)) &&
      Object.values(spec.files).some((text) => neededBy.test(text));
    if (hasSources && !areLikely && !LATE_GLOBALS.some(mayLack)) return [];
    const errors = this.#convert(await program.getGlobalDiagnostics());
    return errors.filter((error) => !optionErrors.some(({ message }) => message === error.message));
  }

  askTypes(questions: TypeQuestion[]): Promise<TypeAnswer[]> {
    const { program, spec } = this.#open;
    return timed(this.#open, answerTypeQuestions(this.client, program, spec.roots.at(-1) ?? "", questions));
  }

  async emit(files: string[]): Promise<Emitted> {
    if (files.length === 0) return { outputs: [] };
    const { spec, program } = this.#open;
    const outputs = outputsOf(await program.getJavaScriptEmit(files));
    if (spec.options.declaration === true) outputs.push(...(await this.emitDeclarations(files)));
    // The compiler emits nothing for sources that it reached through node_modules or through a content mapper.
    const emitted = new Set(outputs.map(({ source }) => source));
    for (const source of files.filter((file) => !emitted.has(file))) {
      const name = javaScriptName(source);
      const isMapped = !isScriptFile(source);
      const module = isInNodeModules(source) ? MODULE.preserve : spec.options.module;
      const compilerOptions: OptionValues = {
        ...spec.options,
        module,
        declaration: false,
        isolatedDeclarations: false,
      };
      const text = (await program.getSourceFile(source))?.text ?? "";
      const { outputText, sourceMapText = "" } = await this.api.transpileModule(text, {
        compilerOptions,
        fileName: isMapped ? `${source}.ts` : source,
      });
      outputs.push({ source, name: isMapped ? `${source}.js` : name, text: outputText });
      if (!isMapped) outputs.push({ source, name: `${name}.map`, text: sourceMapText });
    }
    return { outputs };
  }

  async emitDeclarations(files: string[], flawlessOnly = false): Promise<Output[]> {
    if (files.length === 0) return [];
    const emitted = await this.#open.program.getDeclarationEmit(files);
    return flawlessOnly && emitted.diagnostics.length > 0 ? [] : outputsOf(emitted);
  }

  async emitWith(files: string[], options: OptionValues): Promise<Output[]> {
    const { spec } = this.#open;
    await this.open({ ...spec, config: undefined, options: { ...spec.options, ...options } });
    return (await this.emit(files)).outputs;
  }

  async lacksTypes(names: string[]): Promise<boolean> {
    const { checker } = this.#open.program.getProject();
    return (await Promise.all(names.map((name) => checker.resolveName(name, this.client.SymbolFlags.Type)))).includes(
      undefined,
    );
  }

  get #open(): Current {
    if (!this.#current) throw new Error("no program is open");
    return this.#current;
  }

  async #createProgram(spec: ProgramSpec, skipLibCheck: boolean): Promise<Created> {
    const { files, hidden: removedPaths, roots: rootFiles, config } = spec;
    if (config) {
      const json = JSON.parse(config.text);
      const text = JSON.stringify({ ...json, compilerOptions: { ...json.compilerOptions, skipLibCheck } });
      const fileSystem = { kind: "layer" as const, files: { ...files, [config.file]: text }, removedPaths };
      const snapshot = await this.api.createSnapshot({ fileSystem, openProjects: [config.file] });
      const kept = this.#snapshots.add(snapshot);
      const project = snapshot.getConfiguredProject(config.file);
      if (!project) throw new Error(`it did not load ${config.file}`);
      return { program: project.program, kept };
    }
    const options = spec.redirects.length > 0 ? { moduleResolver: await this.#resolverFor(spec) } : undefined;
    const snapshot = await this.api.createSnapshot({
      fileSystem: await this.#layers.of(spec),
      createPrograms: [{ rootFiles, compilerOptions: { ...spec.options, skipLibCheck }, options }],
    });
    return { program: snapshot.operation.createdPrograms[0], kept: this.#snapshots.add(snapshot) };
  }

  async #resolverFor({ redirects, options, epoch }: ProgramSpec): Promise<Native.ModuleResolver> {
    const key = JSON.stringify([redirects, options, epoch]);
    if (this.#resolver?.key === key && epoch !== null) return this.#resolver.resolver;
    void this.#resolver?.resolver.dispose().catch(() => {});
    const entries = redirects.map(({ importer, specifier, mode, target }) => ({
      moduleName: specifier,
      containingDirectory: path.posix.dirname(importer),
      resolutionMode: mode || undefined,
      result: { resolvedFileName: target },
    }));
    const resolver = await this.api.createModuleResolver(options, {
      moduleResolutions: { fallback: "resolve", entries },
    });
    this.#resolver = { key, resolver };
    return resolver;
  }

  async #diagnose(created: Created, files: string[], errorsOnly: boolean): Promise<RawDiagnostic[]> {
    if (files.length === 0) return [];
    // One batch, which the compiler works through in order.
    const { program } = created;
    const lists = Promise.all([
      program.getSemanticDiagnostics(files),
      errorsOnly ? [] : program.getSuggestionDiagnostics(files),
    ]);
    return this.#convert((await timed(created, lists)).flat());
  }

  #parsed({ options, errors }: Native.ParsedCommandLine): ParsedOptions {
    return { values: { ...options }, errors: this.#convert(errors) };
  }

  #convert(diagnostics: readonly Native.Diagnostic[], areNotes = false): RawDiagnostic[] {
    return diagnostics.flatMap((diagnostic) => {
      const { fileName: file, pos, end, startPosition: at, category, reportsDeprecated, code, source } = diagnostic;
      const severity = areNotes ? "note" : severityOf(category, reportsDeprecated === true);
      if (!severity) return [];
      const place =
        file && at ? { file, start: pos, length: end - pos, line: at.line + 1, column: at.character + 1 } : null;
      const message = this.client.flattenDiagnosticMessage(diagnostic, "\n");
      const notes = diagnostic.relatedInformation && this.#convert(diagnostic.relatedInformation, true);
      return { severity, code: `${source || "TS"}${code}`, message, place, notes };
    });
  }
}
