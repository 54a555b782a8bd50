import { ahead } from "../../../support/abort.js";
import { groupBy, remember } from "../../../support/collections.js";
import { isDeclarationFile, isInNodeModules } from "../../../support/paths.js";
import type { Store } from "../../../support/store.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import { type Compiler, PROJECT_MS } from "../compiler/compiler.js";
import { REPORTED_ONCE } from "../engine/diagnostic-codes.js";
import type { Engine, OptionValues, RawDiagnostic } from "../engine/engine.js";
import { emitForRuns, within } from "../engine/engine.js";
import type { Options } from "./compiler-options.js";
import type { KeptResult, KeptSources, SourceResult, World } from "./kept-sources.js";

/** Sources to be checked, and the program that they are part of. */
export interface SourceRequest {
  files: string[];
  emits: boolean;
  /** No JavaScript is emitted, and errors of type are not looked for. */
  declarationsOnly?: boolean;
  world: World;
  /** Opens a program that has the files, and the globals of the world's view. */
  open(engine: Engine, files: string[]): Promise<{ files: string[] }>;
  /** The errors that the project's own compiler finds, if it is to be asked and can tell. */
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
function mannerOf({ world, askOwnCompiler, declarationsOnly }: SourceRequest): string {
  return `${world.view} ${declarationsOnly ? "declarations" : askOwnCompiler !== undefined}`;
}

/** Checks and emits each of a project's sources once for each set of globals that it is seen with. */
export class SourceChecks {
  readonly #entries = new Map<string, Map<string, Entry>>();

  constructor(
    private readonly compiler: Compiler,
    private readonly options: Options,
    private readonly kept: { sources: KeptSources; store: Store } | undefined,
  ) {}

  /** Rejects with a CompilerFailure. */
  async results(request: SourceRequest): Promise<SourceResult> {
    const { files, emits } = request;
    const entries = remember(this.#entries, mannerOf(request), () => new Map<string, Entry>());
    const wanted = files.filter((file) => !(this.options.values.skipLibCheck && isDeclarationFile(file)));
    const missing = wanted.filter((file) => !this.#serves(entries.get(file), file, emits));
    if (missing.length > 0) {
      const all = this.#recallOrCheck({ ...request, files: missing });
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

  #serves(known: { emits: boolean } | undefined, file: string, emits: boolean): boolean {
    return known !== undefined && (known.emits || !emits || !yieldsCode(file, this.options.values));
  }

  async #recallOrCheck(request: SourceRequest): Promise<Record<string, KeptResult>> {
    if (!this.kept) return this.#check(request);
    const { files, emits, world } = request;
    const { results, keep } = await this.kept.sources.recall({ ...world, view: mannerOf(request) });
    const rest = files.filter((file) => !this.#serves(results[file], file, emits));
    let found = rest.length > 0 ? await this.#check({ ...request, files: rest }) : {};
    // Such an error might be another, or in another file, had all been checked together.
    const isInDoubt = Object.values(found).some(({ errors }) =>
      errors.some(({ code, dependsOnOrder, isSyntactic }) => dependsOnOrder || isSyntactic || REPORTED_ONCE.has(code)),
    );
    if (isInDoubt && rest.length < files.length) found = await this.#check(request);
    else this.kept.store.count("the diagnostics and emitted text of a source", files.length - rest.length);
    if (rest.length > 0) keep(found);
    return { ...results, ...found };
  }

  #check(request: SourceRequest): Promise<Record<string, KeptResult>> {
    const byOwn = request.askOwnCompiler?.(request.files);
    return this.compiler.use((engine) => within(engine, PROJECT_MS, () => this.#checkOn(engine, request, byOwn)));
  }

  async #checkOn(
    engine: Engine,
    { files: missing, emits, declarationsOnly, open }: SourceRequest,
    byOwn: Promise<RawDiagnostic[] | undefined> | undefined,
  ): Promise<Record<string, KeptResult>> {
    const { values, jsxForRuns } = this.options;
    const wanted = new Set(missing);
    const files = (await open(engine, missing)).files.filter((file) => wanted.has(file));
    const syntax = (await engine.syntax(files)).map((found) => ({ ...found, isSyntactic: true }));
    const broken = new Set(syntax.map(({ place }) => place?.file));
    // After a syntax error, `tsc` says nothing of the other files.
    const own = declarationsOnly ? [] : syntax.length === 0 ? await byOwn : undefined;
    const semantic =
      own ??
      (await engine.check(
        files.filter((file) => !broken.has(file)),
        true,
      ));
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
}
