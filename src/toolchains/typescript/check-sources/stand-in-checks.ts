// Where a later compiler stands in for the project's own, that one has the last word on the sources as they are.
import path from "node:path";
import { remember } from "../../../support/collections.js";
import type { Compiler } from "../compiler/compiler.js";
import { confirmedByOlderCompiler } from "../compiler/older-compiler.js";
import { errorsByOwnTsc } from "../compiler/own-tsc.js";
import { identityOf, type RawDiagnostic, type TsconfigJson } from "../engine/engine.js";
import type { ImportGraph } from "../follow-imports/import-graph.js";
import type { SourceChecks, SourceRequest, SourceResult } from "./source-checks.js";

export interface StandInRequest {
  /** The request to check the sources with the project's own globals. */
  asItIs: SourceRequest;
  /** The request to check them with the globals that the case adds, if there are any. */
  withView: SourceRequest | undefined;
  graph: ImportGraph;
  /** Gives a tsconfig.json for a program of these sources. */
  configFor(files: string[]): Promise<TsconfigJson>;
}

/** With sources in place of the declarations that exist only in memory. */
function onDisk(config: TsconfigJson, graph: ImportGraph): TsconfigJson {
  const sourcesOf = (files: string[]): string[] => files.map((file) => graph.sourceOf(file) ?? file);
  const paths = Object.entries((config.compilerOptions.paths ?? {}) as Record<string, string[]>);
  const compilerOptions = {
    ...config.compilerOptions,
    paths: Object.fromEntries(paths.map(([name, targets]) => [name, sourcesOf(targets)])),
  };
  return { ...config, compilerOptions, files: sourcesOf(config.files) };
}

export class StandInChecks {
  readonly #confirmed = new Map<string, Promise<RawDiagnostic[]>>();

  /** `own.folder` is the package of the project's compiler, and `own.words` are those of OPTIONS. */
  constructor(
    private readonly compiler: Compiler,
    private readonly checks: SourceChecks,
    private readonly own: { folder: string; tsconfig: string; words: string[] },
  ) {}

  results(request: StandInRequest): Promise<SourceResult> {
    return this.compiler.location.standsInFor?.hasApi
      ? this.#confirmedByOlderCompiler(request)
      : this.#byOwnTsc(request);
  }

  async #confirmedByOlderCompiler({ asItIs, withView }: StandInRequest): Promise<SourceResult> {
    const { errors, outputs } = await this.checks.results(withView ?? asItIs);
    if (errors.length === 0 || withView) return { errors, outputs };
    const confirm = (): Promise<RawDiagnostic[]> => confirmedByOlderCompiler(errors, this.own, this.compiler.setup);
    return { errors: await remember(this.#confirmed, errors.map(identityOf).join(), confirm), outputs };
  }

  async #byOwnTsc({ asItIs, withView, graph, configFor }: StandInRequest): Promise<SourceResult> {
    const { folder, tsconfig } = this.own;
    const askOwnCompiler = async (files: string[]): Promise<RawDiagnostic[] | undefined> =>
      errorsByOwnTsc(folder, onDisk(await configFor(files), graph), path.dirname(tsconfig), this.compiler.setup);
    const byOwn = this.checks.results({ ...asItIs, askOwnCompiler });
    if (!withView) return byOwn;
    // Only the stand-in can tell what the case's globals add.
    const [{ errors }, before, after] = await Promise.all([
      byOwn,
      this.checks.results(asItIs),
      this.checks.results(withView),
    ]);
    const known = new Set(before.errors.map(identityOf));
    return {
      errors: [...errors, ...after.errors.filter((error) => !known.has(identityOf(error)))],
      outputs: after.outputs,
    };
  }
}
