import path from "node:path";
import type ts from "typescript-6.0";
import type { Watchers } from "../../../processes/watchers.js";
import { parseJavaScript, parseLoosely } from "../../../runtime/plans/javascript.js";
import { isDeclarationFile, javaScriptName } from "../../../support/paths.js";
import type { Topic } from "../../seam/assistance.js";
import type { ServiceAnswers, ServiceQuestion } from "../engine/engine.js";
import {
  type Emitted,
  type Import,
  identityOf,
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
import type { TypeScript } from "../engine/location.js";
import { type Outline, outlineOf } from "../syntax/outline.js";
import type { Kinds, Snippet, SyntaxNode } from "../syntax/syntax-node.js";
import { type Tree, treeOf } from "../syntax/tree.js";
import type { TypeAnswer, TypeQuestion } from "../types/type-assertions.js";
import { keptInAnyOrder } from "../union-order/kept-in-any-order.js";
import { checkAfresh, dependsOnOrder } from "../union-order/wording-order.js";
import { demandSoundDeclarations } from "./check-declarations.js";
import { ClassicService } from "./classic-service.js";
import { answerTypeQuestions } from "./classic-types.js";
import { HostFactory } from "./compiler-host.js";
import { ProgramFactory } from "./create-program.js";
import { resolveModule } from "./resolve-transformer.js";
import { ModuleLoader } from "./transformer-loader.js";
import { Transformers } from "./transformers.js";

/** With methods and parameters that the compiler does not declare. */
type Program = ts.Program & {
  emit(
    file: ts.SourceFile,
    write: ts.WriteFileCallback,
    token: undefined,
    declarationsOnly: true,
    custom: undefined,
    unchecked: true,
  ): ts.EmitResult;
  getSuggestionDiagnostics(file: ts.SourceFile): readonly ts.Diagnostic[];
  getResolvedModule(
    file: ts.SourceFile,
    name: string,
    mode: number | undefined,
  ): ts.ResolvedModuleWithFailedLookupLocations | undefined;
};

interface Current {
  spec: ProgramSpec;
  program: Program;
  transformers: Transformers;
  /** The compiler's own object for each diagnostic that was reported, by `identity`. */
  reported: Map<string, ts.Diagnostic>;
}

/** The engine's operations on the classic API. They run in the process of classic-main.ts. */
export class ClassicOperations {
  readonly #hosts: HostFactory;
  readonly #programs: ProgramFactory;
  readonly #loader: ModuleLoader;
  #current: Current | undefined;
  #service: ClassicService | undefined;

  constructor(
    private readonly ts: TypeScript,
    main: string,
    private readonly watchers: Watchers,
  ) {
    this.#hosts = new HostFactory(ts);
    this.#programs = new ProgramFactory(ts);
    this.#loader = new ModuleLoader(ts, main);
  }

  version(): string {
    return this.ts.version;
  }

  outline(snippets: Snippet[]): Outline[] {
    return snippets.map((snippet) => outlineOf(this.#parse(snippet), snippet, this.ts.SyntaxKind as unknown as Kinds));
  }

  tree(snippet: Snippet): Tree {
    return treeOf(this.#parse(snippet), snippet.text, this.ts.SyntaxKind as unknown as Kinds);
  }

  parseErrors(snippets: Snippet[]): number[][] {
    return snippets.map((snippet) => this.#parse(snippet).parseDiagnostics.map(({ start }) => start ?? 0));
  }

  #parse({ text, tsx }: Snippet): SyntaxNode & { parseDiagnostics: ts.Diagnostic[] } {
    return this.ts.createSourceFile(`outline.ts${tsx ? "x" : ""}`, text, this.ts.ScriptTarget.Latest) as never;
  }

  readConfig(file: string): ParsedConfig {
    const parsed = this.#readConfig(file, this.ts.sys.readDirectory);
    const references = parsed.projectReferences?.map((reference) => reference.path) ?? [];
    return {
      ...this.#parsed(parsed.options, this.ts.getConfigFileParsingDiagnostics(parsed)),
      fileNames: parsed.fileNames,
      references,
    };
  }

  configCovering(probe: string, configs: { file: string }[]): string | null {
    const { sys } = this.ts;
    const { matchFiles } = this.ts as unknown as { matchFiles(...args: unknown[]): string[] };
    // A disk that holds nothing but the probe.
    const entriesOf = (folder: string): { files: string[]; directories: string[] } => {
      const [next = "..", ...below] = path.posix.relative(folder, probe).split("/");
      const entries = next === ".." ? [] : [next];
      return below.length === 0 ? { files: entries, directories: [] } : { files: [], directories: entries };
    };
    const readDirectory: ts.System["readDirectory"] = (root, extensions, excludes, includes, depth) =>
      matchFiles(root, extensions, excludes, includes, sys.useCaseSensitiveFileNames, root, depth, entriesOf, String);
    return configs.find(({ file }) => this.#readConfig(file, readDirectory).fileNames.includes(probe))?.file ?? null;
  }

  #readConfig(file: string, readDirectory: ts.System["readDirectory"]): ts.ParsedCommandLine {
    const { ts } = this;
    this.#hosts.clear();
    const source = ts.readJsonConfigFile(file, ts.sys.readFile);
    return ts.parseJsonSourceFileConfigFileContent(
      source,
      { ...ts.sys, readDirectory },
      path.posix.dirname(file),
      undefined,
      file,
    );
  }

  parseArguments(words: string[]): ParsedOptions {
    const { options, errors } = this.ts.parseCommandLine(words);
    return this.#parsed(options, errors);
  }

  parseJson(compilerOptions: object, folder: string): ParsedOptions {
    const { options, errors } = this.ts.convertCompilerOptionsFromJson(compilerOptions, folder);
    return this.#parsed(options, errors);
  }

  resolveTransformer(name: string, folder: string): string | null {
    return resolveModule(name, path.join(folder, "index.js"), "require") ?? null;
  }

  async open(spec: ProgramSpec): Promise<OpenProgram> {
    // Only the files that `check` is asked for are checked, so nothing needs skipping.
    const options: ts.CompilerOptions = { ...spec.options, skipLibCheck: false };
    const host = this.#hosts.create(spec, options);
    if (spec.transformers.length > 0) this.watchers.startCounting();
    const transformers = await Transformers.load(
      this.ts,
      this.#loader,
      spec.transformers,
      spec.shownOptions as ts.CompilerOptions,
    );
    if (!transformers.isEmpty) this.watchers.waitForDebugger();
    // A program transformer builds on the program's insides.
    const mayReuse = !spec.noShortCuts && !spec.transformers.some(({ transformProgram }) => transformProgram);
    const program = transformers.transformProgram(
      this.#programs.create(spec.roots, options, host, mayReuse),
      host,
    ) as Program;
    this.#current = { program, transformers, reported: new Map(), spec };
    const opened: OpenProgram = {
      files: [],
      libraries: [],
      optionErrors: this.#convert(program.getOptionsDiagnostics()),
    };
    for (const file of program.getSourceFiles())
      opened[program.isSourceFileDefaultLibrary(file) ? "libraries" : "files"].push(file.fileName);
    return opened;
  }

  resolve(imports: Import[], options: OptionValues, imagined: string[]): string[] {
    const { ts } = this;
    this.#hosts.imagine(imagined);
    const results = imports.map(({ specifier, importer, mode }) =>
      ts.resolveModuleName(
        specifier,
        importer,
        options as ts.CompilerOptions,
        ts.sys,
        undefined,
        undefined,
        mode || undefined,
      ),
    );
    if (this.#current) this.#hosts.restore(this.#current.spec);
    return results.map(({ resolvedModule }) => resolvedModule?.resolvedFileName ?? "");
  }

  imports(candidates: Pick<Import, "importer" | "specifier">[]): Import[] {
    const { program } = this.#open;
    return candidates.flatMap(({ importer, specifier }) => {
      const file = program.getSourceFile(importer);
      return [MODULE.esNext, MODULE.commonJs, MODULE.none].flatMap((mode) => {
        const target =
          file && program.getResolvedModule(file, specifier, mode || undefined)?.resolvedModule?.resolvedFileName;
        return target ? { importer, specifier, mode, target } : [];
      });
    });
  }

  scripts(files: string[]): string[] {
    return this.#sources(files).flatMap((file) => (this.ts.isExternalModule(file) ? [] : file.fileName));
  }

  askTypes(questions: TypeQuestion[]): Promise<TypeAnswer[]> {
    return answerTypeQuestions(this.ts, this.#open.program, questions);
  }

  syntax(files: string[]): RawDiagnostic[] {
    return this.#report(this.#sources(files).flatMap((file) => this.#open.program.getSyntacticDiagnostics(file)));
  }

  check(files: string[], errorsOnly = false): RawDiagnostic[] {
    const { program } = this.#open;
    return this.#report(
      this.#sources(files).flatMap((file) => [
        ...program.getSemanticDiagnostics(file),
        ...(errorsOnly ? [] : program.getSuggestionDiagnostics(file)),
      ]),
    );
  }

  checkDeclarations(files: string[]): RawDiagnostic[] {
    const { program } = this.#open;
    if (program.getCompilerOptions().declaration !== true) return [];
    return this.#report(this.#sources(files).flatMap((file) => program.getDeclarationDiagnostics(file)));
  }

  recheck(files: string[]): RawDiagnostic[] {
    return this.#convert(checkAfresh(this.ts, this.#open.program, this.#sources(files)));
  }

  globalErrors(): RawDiagnostic[] {
    return this.#report(this.#open.program.getGlobalDiagnostics());
  }

  emit(files: string[], diagnostics: RawDiagnostic[]): Emitted {
    const { program, transformers, reported } = this.#open;
    const outputs: Output[] = [];
    const emit = (custom?: ts.CustomTransformers): ts.Diagnostic[] => {
      const added: ts.Diagnostic[] = [];
      for (const file of this.#sources(files)) {
        const source = file.fileName;
        const before = outputs.length;
        transformers.file = source;
        const result = program.emit(
          file,
          (name, text) => outputs.push({ source, name, text }),
          undefined,
          false,
          custom,
        );
        added.push(...result.diagnostics);
        if (outputs.length === before) outputs.push(...this.#transpile(file));
      }
      return added;
    };
    if (transformers.isEmpty) {
      emit();
      return { outputs };
    }
    // As under tsc, a transformer is not shown suggestions, such as the use of something deprecated.
    const originals = diagnostics.flatMap((diagnostic) => reported.get(identityOf(diagnostic)) ?? []);
    const isHidden = ({ category }: ts.Diagnostic): boolean => category === this.ts.DiagnosticCategory.Suggestion;
    const left = transformers.run(
      program,
      originals.filter((original) => !isHidden(original)),
      emit,
    );
    transformers.blame(() => this.#demandParsable(outputs));
    const declarations = outputs.filter(({ name }) => isDeclarationFile(name));
    const plain = this.emitDeclarations(declarations.map(({ source }) => source)).filter(({ name }) =>
      isDeclarationFile(name),
    );
    transformers.blame(() => demandSoundDeclarations(this.ts, this.#hosts, this.#open.spec, declarations, plain));
    const all = [...left, ...originals.filter(isHidden)];
    const known = new Map(diagnostics.map((diagnostic) => [identityOf(diagnostic), diagnostic]));
    const converted = transformers
      .blame(() => this.#convert(all))
      .map((found) => known.get(identityOf(found)) ?? found);
    return {
      outputs,
      diagnostics: converted,
      loaded: this.#loader.files(),
      counts: this.watchers.takeCounts?.(this.#loader.codeOf),
    };
  }

  /** A parser may lack the newest syntax, so each counts only if it takes what is emitted without transformers. */
  #demandParsable(outputs: Output[]): void {
    const parsers = [
      (text: string): boolean => parseJavaScript({ text, format: "detect" }) !== undefined,
      (text: string): boolean => parseLoosely(text) !== undefined,
      (text: string): boolean => this.#parse({ text, tsx: true }).parseDiagnostics.length === 0,
    ];
    for (const { source, name, text } of outputs.filter((output) => /\.[cm]?jsx?$/.test(output.name))) {
      if (parsers[0]?.(text)) continue;
      let untransformed = "";
      this.#open.program.emit(this.#sources([source])[0], (other, written) => {
        if (other === name) untransformed = written;
      });
      if (parsers.some((parses) => parses(untransformed) && !parses(text)))
        throw Object.assign(new SyntaxError("the JavaScript that it has made cannot be parsed."), { stack: text });
    }
  }

  emitDeclarations(files: string[], flawlessOnly = false): Output[] {
    const outputs: Output[] = [];
    const errors = this.#sources(files).flatMap((file) => {
      const write: ts.WriteFileCallback = (name, text) => outputs.push({ source: file.fileName, name, text });
      return this.#open.program.emit(file, write, undefined, true, undefined, true).diagnostics;
    });
    return flawlessOnly && errors.length > 0 ? [] : outputs;
  }

  async emitWith(files: string[], options: OptionValues): Promise<Output[]> {
    const { spec } = this.#open;
    await this.open({ ...spec, options: { ...spec.options, ...options } });
    return this.emit(files, []).outputs;
  }

  async countInstantiations(): Promise<number> {
    await this.open(this.#open.spec);
    const { program } = this.#open;
    for (const file of program.getSourceFiles()) if (!file.isDeclarationFile) program.getSemanticDiagnostics(file);
    return program.getInstantiationCount();
  }

  lacksTypes(names: string[]): boolean {
    const checker = this.#open.program.getTypeChecker();
    return names.some((name) => !checker.resolveName(name, undefined, this.ts.SymbolFlags.Type, false));
  }

  assist(question: ServiceQuestion): ServiceAnswers[Topic] {
    this.#service ??= new ClassicService(this.ts, this.#hosts);
    return this.#service.assist(question);
  }

  get #open(): Current {
    if (!this.#current) throw new Error("no program is open");
    return this.#current;
  }

  /** The compiler emits nothing for sources that it reached through node_modules. */
  #transpile({ fileName: source, text }: ts.SourceFile): Output[] {
    const compilerOptions = { ...this.#open.program.getCompilerOptions(), module: this.ts.ModuleKind.Preserve };
    const { outputText, sourceMapText = "" } = this.ts.transpileModule(text, { compilerOptions, fileName: source });
    const name = javaScriptName(source);
    return [
      { source, name, text: outputText },
      { source, name: `${name}.map`, text: sourceMapText },
    ];
  }

  #sources(files: string[]): ts.SourceFile[] {
    return files.map((name) => {
      const file = this.#open.program.getSourceFile(name);
      if (!file) throw new Error(`the program lacks ${name}`);
      return file;
    });
  }

  #parsed(options: ts.CompilerOptions, errors: readonly ts.Diagnostic[]): ParsedOptions {
    return { values: { ...options }, errors: this.#convert(errors) };
  }

  #report(diagnostics: readonly ts.Diagnostic[]): RawDiagnostic[] {
    const { program, reported } = this.#open;
    return diagnostics.flatMap((original) =>
      this.#convert([original]).map((diagnostic) => {
        reported.set(identityOf(diagnostic), original);
        return dependsOnOrder(this.ts, program, original, diagnostic.message)
          ? {
              ...diagnostic,
              dependsOnOrder: true,
              keeps: keptInAnyOrder(this.ts, program, original, diagnostic.message),
            }
          : diagnostic;
      }),
    );
  }

  #convert(diagnostics: readonly ts.Diagnostic[], areNotes = false): RawDiagnostic[] {
    return diagnostics.flatMap(
      ({ file, start = -1, length = 0, category, reportsDeprecated, code, messageText, relatedInformation }) => {
        const severity = areNotes ? "note" : severityOf(category, Boolean(reportsDeprecated));
        if (!severity) return [];
        const at = file && start >= 0 ? this.ts.getLineAndCharacterOfPosition(file, start) : undefined;
        return {
          severity,
          // Transformers put words here too.
          code: typeof code === "number" ? `TS${code}` : String(code),
          message: this.ts.flattenDiagnosticMessageText(messageText, "\n"),
          place:
            file && at ? { file: file.fileName, start, length, line: at.line + 1, column: at.character + 1 } : null,
          notes: relatedInformation && this.#convert(relatedInformation, true),
        };
      },
    );
  }
}
