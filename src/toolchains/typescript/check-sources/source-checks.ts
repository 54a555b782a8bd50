import { ahead } from "../../../support/abort.js";
import { groupBy, remember } from "../../../support/collections.js";
import { isDeclarationFile, isInNodeModules } from "../../../support/paths.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import { type Compiler, PROJECT_MS } from "../compiler/compiler.js";
import { isInCheckedPackage, type Options } from "../config/compiler-options.js";
import type { Engine, Import, OptionValues, Output, RawDiagnostic } from "../engine/engine.js";
import { emitForRuns, within } from "../engine/engine.js";
import type { Overlay } from "../open-program/program-opener.js";

/** The program that sources are checked in: all that their results depend on, besides the compiler and the options. */
export interface ProgramContents {
  /** The key of the globals that the case adds. */
  view: string;
  /** The program's files in its order, with the standard library. */
  files: string[];
  imports: Import[];
  /** The texts of the program's files that are not on disk. */
  virtual: Record<string, string>;
}

export interface SourceResult {
  errors: RawDiagnostic[];
  outputs: Output[];
}

/** The results by file. `emits` says whether the output was asked for. */
export type SourceResults = Record<string, SourceResult & { emits: boolean }>;

export type SourceChecker = (request: SourceRequest) => Promise<SourceResults>;

/** Sources to be checked, and the program that they are part of. */
export interface SourceRequest {
  files: string[];
  emits: boolean;
  /** Whether only declarations are wanted, so that no JavaScript is emitted and errors of type are not looked for. */
  declarationsOnly?: boolean;
  program: ProgramContents;
  /** Opens a program that has the files, and the globals of the view. `changes` are laid over it. */
  open(engine: Engine, files: string[], changes?: Pick<Overlay, "files" | "options">): Promise<{ files: string[] }>;
  /** Gives the errors that the project's own compiler finds, if it is to be asked and can tell. */
  askOwnCompiler?(files: string[]): Promise<RawDiagnostic[] | undefined>;
}

interface Entry {
  emits: boolean;
  result: Promise<SourceResult | undefined>;
}

/** Whether the compiler makes JavaScript of a file of the project. Without `allowJs`, Node loads its JavaScript as it is. */
export function yieldsCode(file: string, { allowJs, checkJs }: OptionValues): boolean {
  if (isDeclarationFile(file) || file.endsWith(".json")) return false;
  return !/\.[cm]?jsx?$/.test(file) || (Boolean(allowJs ?? checkJs) && !isInNodeModules(file));
}

/** Equal for requests whose results can stand for each other. */
export function mannerOf({ program, askOwnCompiler, declarationsOnly }: SourceRequest): string {
  return `${program.view} ${declarationsOnly ? "declarations" : askOwnCompiler !== undefined}`;
}

/** Checks and emits each of a project's sources once for each set of globals that it is seen with. */
export class SourceChecks {
  readonly #entries = new Map<string, Map<string, Entry>>();

  constructor(
    private readonly check: SourceChecker,
    private readonly options: Options,
  ) {}

  /** Rejects with a CompilerFailure. */
  async results(request: SourceRequest): Promise<SourceResult> {
    const { files, emits } = request;
    const { values } = this.options;
    const entries = remember(this.#entries, mannerOf(request), () => new Map<string, Entry>());
    const wanted = files.filter(
      (file) => !(values.skipLibCheck && isDeclarationFile(file)) || isInCheckedPackage(file, this.options),
    );
    const missing = wanted.filter((file) => !serves(entries.get(file), file, emits, values));
    if (missing.length > 0) {
      const all = this.check({ ...request, files: missing });
      for (const file of missing) entries.set(file, { emits, result: ahead(all.then((found) => found[file])) });
    }
    const results = await Promise.all(wanted.map((file) => entries.get(file)?.result)).catch((error) => {
      if (!(error instanceof CompilerFailure)) throw error;
      throw new CompilerFailure(
        error.kind,
        `The sources that the case imports could not be checked. ${error.message}`,
        error.detail,
      );
    });
    return {
      errors: results.flatMap((result) => result?.errors ?? []),
      outputs: results.flatMap((result) => result?.outputs ?? []),
    };
  }
}

/** Whether what is known of a file is enough for a request. */
export function serves(
  known: { emits: boolean } | undefined,
  file: string,
  emits: boolean,
  options: OptionValues,
): boolean {
  return known !== undefined && (known.emits || !emits || !yieldsCode(file, options));
}

export function sourceChecker(compiler: Compiler, options: Options): SourceChecker {
  return (request) => {
    const byOwn = request.askOwnCompiler?.(request.files);
    return compiler.use((engine) => within(engine, PROJECT_MS, () => checkOn(engine, options, request, byOwn)));
  };
}

async function checkOn(
  engine: Engine,
  { values, jsxForRuns }: Options,
  { files: missing, emits, declarationsOnly, open }: SourceRequest,
  byOwn: Promise<RawDiagnostic[] | undefined> | undefined,
): Promise<SourceResults> {
  const wanted = new Set(missing);
  const files = (await open(engine, missing)).files.filter((file) => wanted.has(file));
  const syntax = (await engine.syntax(files)).map((found) => ({ ...found, isSyntactic: true }));
  const broken = new Set(syntax.map(({ place }) => place?.file));
  // After a syntax error, `tsc` says nothing of the other files.
  const own = declarationsOnly ? [] : syntax.length === 0 ? await byOwn : undefined;
  const parsed = files.filter((file) => !broken.has(file));
  const semantic = own ?? [...(await engine.check(parsed, true)), ...(await engine.checkDeclarations(parsed))];
  const errors = groupBy(
    [...syntax, ...semantic].filter(({ severity }) => severity === "error"),
    ({ place }) => place?.file,
  );
  const emitted = emits ? files.filter((file) => yieldsCode(file, values)) : [];
  const outputs = declarationsOnly
    ? await engine.emitDeclarations(emitted)
    : (await emitForRuns(engine, emitted, [], jsxForRuns)).outputs;
  const bySource = groupBy(outputs, ({ source }) => source);
  return Object.fromEntries(
    missing.map((file) => [file, { emits, errors: errors.get(file) ?? [], outputs: bySource.get(file) ?? [] }]),
  );
}
