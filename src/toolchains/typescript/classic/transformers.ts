import { fileURLToPath } from "node:url";
import type ts from "typescript-6.0";
import type { TransformerConfig } from "../../../suite/model.js";
import { relativePath } from "../../../support/paths.js";
import { CompilerFailure, type ThrownError, thrownError } from "../../../verdict/evidence.js";
import type { TypeScript } from "../engine/location.js";
import type { ModuleLoader } from "./transformer-loader.js";

type Entry = (...args: unknown[]) => unknown;
type Phase = keyof ts.CustomTransformers;

const THIS_FILE = fileURLToPath(import.meta.url);

/** The transformers of one case, called in ts-patch's convention. */
export class Transformers {
  readonly #entries: { config: TransformerConfig; entry: Entry }[] = [];
  /** The transformers that a crash would be put down to. */
  #suspects: TransformerConfig[] = [];
  #thrown: ThrownError | undefined;
  /** The file that is being emitted. */
  file: string | undefined;

  private constructor(
    private readonly ts: TypeScript,
    private readonly loader: ModuleLoader,
    private readonly shownOptions: ts.CompilerOptions,
  ) {}

  static async load(
    ts: TypeScript,
    loader: ModuleLoader,
    configs: TransformerConfig[],
    shownOptions: ts.CompilerOptions,
  ): Promise<Transformers> {
    const transformers = new Transformers(ts, loader, shownOptions);
    loader.reset();
    for (const config of configs) {
      transformers.#suspects = [config];
      try {
        const exports = await loader.load(config.transform);
        const name = String(config.import ?? "default");
        const entry = typeof exports === "function" && name === "default" ? exports : Object(exports)[name];
        if (typeof entry !== "function") throw new TypeError(`its export "${name}" is not a function`);
        transformers.#entries.push({ config, entry });
      } catch (error) {
        throw transformers.#failure(error);
      }
    }
    transformers.#suspects = configs;
    return transformers;
  }

  get isEmpty(): boolean {
    return this.#entries.length === 0;
  }

  transformProgram(original: ts.Program, host: ts.CompilerHost): ts.Program {
    let program = original;
    for (const { config, entry } of this.#entries.filter(({ config }) => config.transformProgram)) {
      program = this.blame(() => {
        const result = this.#theirs(() => entry(program, host, config, { ts: this.ts })) as ts.Program | undefined;
        return typeof result?.emit === "function" ? result : program;
      }, config);
    }
    return program;
  }

  /** Calls `emit` with the source transformers, and returns the diagnostics as they left them. */
  run(
    program: ts.Program,
    diagnostics: ts.Diagnostic[],
    emit: (custom: ts.CustomTransformers) => ts.Diagnostic[],
  ): ts.Diagnostic[] {
    const custom: Record<Phase, unknown[]> = { before: [], after: [], afterDeclarations: [] };
    for (const { config, entry } of this.#entries.filter(({ config }) => !config.transformProgram)) {
      this.blame(() => {
        const result = this.#theirs(() => this.#call(entry, config, this.#withShownOptions(program), diagnostics));
        const phase = config.after ? "after" : config.afterDeclarations ? "afterDeclarations" : "before";
        // An object offers factories by phase, of which only the entry's own counts.
        const factories: unknown[] = [typeof result === "function" ? result : Object(result)[phase]].flat();
        for (const factory of factories) {
          if (typeof factory !== "function")
            throw new TypeError(`it returned neither a function nor an object with "${phase}"`);
          custom[phase].push((context: ts.TransformationContext) => factory(this.#withShownOptions(context)));
        }
      }, config);
    }
    const added = this.blame(() => this.#theirs(() => emit(custom as ts.CustomTransformers)));
    return [...diagnostics, ...added];
  }

  /** The program is made with options of our own, such as source maps and no output folder. */
  #withShownOptions<Holder extends { getCompilerOptions(): ts.CompilerOptions }>(holder: Holder): Holder {
    const getCompilerOptions = (): ts.CompilerOptions => this.shownOptions;
    return new Proxy(holder, {
      get: (target, key) => (key === "getCompilerOptions" ? getCompilerOptions : Reflect.get(target, key)),
    });
  }

  /** Runs `work`, and puts an exception down to one transformer, or to all. */
  blame<Result>(work: () => Result, config?: TransformerConfig): Result {
    try {
      return work();
    } catch (error) {
      if (config) this.#suspects = [config];
      throw this.#failure(error);
    }
  }

  /** For work in which an exception is the transformer's own, and may be meant. */
  #theirs<Result>(work: () => Result): Result {
    this.file = undefined;
    try {
      return work();
    } catch (error) {
      this.#thrown = { ...thrownError(error), file: this.file };
      throw error;
    }
  }

  #call(entry: Entry, config: TransformerConfig, program: ts.Program, diagnostics: ts.Diagnostic[]): unknown {
    const conventional = ["transform", "name", "type", "after", "afterDeclarations", "transformProgram"];
    const own = Object.fromEntries(Object.entries(config).filter(([key]) => !conventional.includes(key)));
    switch (config.type) {
      case "config":
        return entry(own);
      case "checker":
        return entry(program.getTypeChecker(), own);
      case "compilerOptions":
        return entry(program.getCompilerOptions(), own);
      case "raw":
        return (context: ts.TransformationContext) => entry(context, program, own);
      default:
        return entry(program, own, {
          ts: this.ts,
          library: "tsc",
          diagnostics,
          addDiagnostic: (diagnostic: ts.Diagnostic) => diagnostics.push(diagnostic),
          removeDiagnostic: (index: number) => void diagnostics.splice(index, 1),
        });
    }
  }

  #failure(error: unknown): CompilerFailure {
    const stack = this.loader.mapStack(error instanceof Error ? (error.stack ?? "") : "");
    const named = this.#suspects.filter(({ transform }) => stack.includes(transform));
    const names = (named.length > 0 ? named : this.#suspects).map(({ transform }) => relativePath(".", transform));
    const own = stack.split("\n").filter((line) => !line.includes(THIS_FILE) && !line.includes(import.meta.url));
    const message = `The transformer ${[...new Set(names)].join(" or ")} crashed: ${String(error)}`;
    return Object.assign(new CompilerFailure("transformer-crash", message, own.join("\n")), { thrown: this.#thrown });
  }
}
