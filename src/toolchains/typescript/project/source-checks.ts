import { ahead } from "../../../support/abort.js";
import { groupBy, remember } from "../../../support/collections.js";
import { isDeclarationFile, isInNodeModules } from "../../../support/paths.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import { type Compiler, PROJECT_MS } from "../compiler/compiler.js";
import { type Engine, type OptionValues, type Output, type RawDiagnostic, within } from "../engine/engine.js";

export interface SourceResult {
  errors: RawDiagnostic[];
  outputs: Output[];
}

interface Entry {
  emits: boolean;
  result: Promise<SourceResult>;
}

/** Whether the compiler makes JavaScript of a file of the project. Without `allowJs`, Node loads its JavaScript as it is. */
export function yieldsCode(file: string, { allowJs, checkJs }: OptionValues): boolean {
  if (isDeclarationFile(file) || file.endsWith(".json")) return false;
  return !/\.[cm]?jsx?$/.test(file) || (Boolean(allowJs ?? checkJs) && !isInNodeModules(file));
}

/** Checks and emits each of a project's sources once for each set of globals that it is seen with. */
export class SourceChecks {
  readonly #entries = new Map<string, Map<string, Entry>>();

  constructor(
    private readonly compiler: Compiler,
    private readonly options: OptionValues,
  ) {}

  /** `open` opens a program that has the files, and the globals that `key` stands for. Rejects with a CompilerFailure. */
  async results(
    key: string,
    files: string[],
    emits: boolean,
    open: (engine: Engine, files: string[]) => Promise<{ files: string[] }>,
  ): Promise<SourceResult> {
    const entries = remember(this.#entries, key, () => new Map<string, Entry>());
    const wanted = files.filter((file) => !(this.options.skipLibCheck && isDeclarationFile(file)));
    const isMissing = (file: string): boolean => {
      const entry = entries.get(file);
      return !entry || (emits && !entry.emits && yieldsCode(file, this.options));
    };
    const missing = wanted.filter(isMissing);
    if (missing.length > 0) {
      const all = this.compiler.use((engine) =>
        within(engine, PROJECT_MS, async () =>
          this.#check(engine, missing, (await open(engine, missing)).files, emits),
        ),
      );
      for (const file of missing) entries.set(file, { emits, result: ahead(all.then((resultOf) => resultOf(file))) });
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

  async #check(
    engine: Engine,
    missing: string[],
    program: string[],
    emits: boolean,
  ): Promise<(file: string) => SourceResult> {
    const wanted = new Set(missing);
    const files = program.filter((file) => wanted.has(file));
    const syntax = (await engine.syntax(files)).map((found) => ({ ...found, isSyntactic: true }));
    const broken = new Set(syntax.map(({ place }) => place?.file));
    const semantic = await engine.check(
      files.filter((file) => !broken.has(file)),
      true,
    );
    const errors = groupBy(
      [...syntax, ...semantic].filter(({ severity }) => severity === "error"),
      ({ place }) => place?.file,
    );
    const { outputs } = await engine.emit(emits ? files.filter((file) => yieldsCode(file, this.options)) : [], []);
    const bySource = groupBy(outputs, ({ source }) => source);
    return (file) => ({ errors: errors.get(file) ?? [], outputs: bySource.get(file) ?? [] });
  }
}
