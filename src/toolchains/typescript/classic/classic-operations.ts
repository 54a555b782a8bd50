import path from "node:path";
import type ts from "typescript-6.0";
import { isDeclarationFile, isInNodeModules, javaScriptName } from "../../../support/paths.js";
import {
  type Emitted,
  identityOf,
  type OpenProgram,
  type Output,
  type ParsedOptions,
  type ProgramSpec,
  type RawDiagnostic,
  severityOf,
} from "../engine/engine.js";
import { type Kinds, type Outline, outlineOf, type SyntaxNode } from "../syntax/outline.js";
import { HostFactory, type TypeScript } from "./compiler-host.js";
import { ProgramFactory } from "./create-program.js";
import { resolveModule } from "./resolve-transformer.js";
import { ModuleLoader } from "./transformer-loader.js";
import { Transformers } from "./transformers.js";
import { checkAfresh, dependsOnOrder } from "./wording-order.js";

type Program = ts.Program & { getSuggestionDiagnostics(file: ts.SourceFile): readonly ts.Diagnostic[] };

interface Current {
  program: Program;
  transformers: Transformers;
  /** The compiler's own object for each diagnostic that was reported, by `identity`. */
  reported: Map<string, ts.Diagnostic>;
}

/** The engine's operations on the classic API. They run in the process of host.ts. */
export class ClassicOperations {
  readonly #hosts: HostFactory;
  readonly #programs: ProgramFactory;
  readonly #loader: ModuleLoader;
  #current: Current | undefined;

  constructor(
    private readonly ts: TypeScript,
    main: string,
  ) {
    this.#hosts = new HostFactory(ts);
    this.#programs = new ProgramFactory(ts);
    this.#loader = new ModuleLoader(ts, main);
  }

  version(): string {
    return this.ts.version;
  }

  outline(texts: string[]): Outline[] {
    const { ts } = this;
    return texts.map((text) => {
      const file = ts.createSourceFile("outline.ts", text, ts.ScriptTarget.Latest);
      return outlineOf(file as unknown as SyntaxNode, text, ts.SyntaxKind as unknown as Kinds);
    });
  }

  readConfig(file: string): ParsedOptions {
    const { ts } = this;
    this.#hosts.clear();
    const source = ts.readJsonConfigFile(file, ts.sys.readFile);
    const host = { ...ts.sys, readDirectory: () => [] };
    const parsed = ts.parseJsonSourceFileConfigFileContent(source, host, path.posix.dirname(file), undefined, file);
    return this.#parsed(parsed.options, ts.getConfigFileParsingDiagnostics(parsed));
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
    const transformers = await Transformers.load(this.ts, this.#loader, spec.transformers);
    // A program transformer builds on the program's insides.
    const mayReuse = !spec.plain && !spec.transformers.some(({ transformProgram }) => transformProgram);
    const program = transformers.transformProgram(
      this.#programs.create(spec.roots, options, host, mayReuse),
      host,
    ) as Program;
    this.#current = { program, transformers, reported: new Map() };
    const files = program
      .getSourceFiles()
      .filter((file) => !program.isSourceFileDefaultLibrary(file))
      .map((file) => file.fileName)
      .filter((name) => name in spec.files || !(isDeclarationFile(name) && isInNodeModules(name)));
    return { files, optionErrors: this.#convert(program.getOptionsDiagnostics()) };
  }

  syntax(files: string[]): RawDiagnostic[] {
    return this.#report(this.#sources(files).flatMap((file) => this.#open.program.getSyntacticDiagnostics(file)));
  }

  check(files: string[]): RawDiagnostic[] {
    const { program } = this.#open;
    const declarations = program.getCompilerOptions().declaration === true;
    return this.#report(
      this.#sources(files).flatMap((file) => [
        ...program.getSemanticDiagnostics(file),
        ...program.getSuggestionDiagnostics(file),
        ...(declarations ? program.getDeclarationDiagnostics(file) : []),
      ]),
    );
  }

  recheck(lists: string[][]): RawDiagnostic[][] {
    return lists.map((files) => this.#convert(checkAfresh(this.ts, this.#open.program, this.#sources(files))));
  }

  globalErrors(): RawDiagnostic[] {
    return this.#report(this.#open.program.getGlobalDiagnostics());
  }

  emit(files: string[], diagnostics: RawDiagnostic[]): Emitted {
    const { program, transformers, reported } = this.#open;
    const outputs: Output[] = [];
    const emit = (custom?: ts.CustomTransformers): void => {
      for (const file of this.#sources(files)) {
        const source = file.fileName;
        const before = outputs.length;
        program.emit(file, (name, text) => outputs.push({ source, name, text }), undefined, false, custom);
        if (outputs.length === before) outputs.push(...this.#transpile(file));
      }
    };
    if (transformers.isEmpty) {
      emit();
      return { outputs };
    }
    const originals = diagnostics.flatMap((diagnostic) => reported.get(identityOf(diagnostic)) ?? []);
    const left = transformers.run(program, originals, emit);
    return { outputs, diagnostics: transformers.blame(() => this.#convert(left)), loaded: this.#loader.files() };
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
        return { ...diagnostic, dependsOnOrder: dependsOnOrder(this.ts, program, original, diagnostic.message) };
      }),
    );
  }

  #convert(diagnostics: readonly ts.Diagnostic[]): RawDiagnostic[] {
    return diagnostics.flatMap(({ file, start = -1, length = 0, category, reportsDeprecated, code, messageText }) => {
      const severity = severityOf(category, Boolean(reportsDeprecated));
      if (!severity) return [];
      const at = file && start >= 0 ? this.ts.getLineAndCharacterOfPosition(file, start) : undefined;
      return {
        severity,
        // Transformers put words here too.
        code: typeof code === "number" ? `TS${code}` : String(code),
        message: this.ts.flattenDiagnosticMessageText(messageText, "\n"),
        place: file && at ? { file: file.fileName, start, length, line: at.line + 1, column: at.character + 1 } : null,
      };
    });
  }
}
