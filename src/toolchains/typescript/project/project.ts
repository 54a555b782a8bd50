import type { Store } from "../../../support/store.js";
import { SourceCache } from "../cache/source-cache.js";
import { ProjectSources } from "../check-sources/project-sources.js";
import { sourceChecker } from "../check-sources/source-checks.js";
import type { Compiler } from "../compiler/compiler.js";
import type { Options } from "../config/compiler-options.js";
import type { Tsconfig } from "../config/config-reader.js";
import type { Engine, OpenProgram, RawDiagnostic } from "../engine/engine.js";
import { ImportExplorer, type Reach } from "../follow-imports/import-explorer.js";
import { ImportGraph, type NearbyProjects } from "../follow-imports/import-graph.js";
import { namedByUrl } from "../follow-imports/named-by-url.js";
import { NO_OVERLAY, type Overlay, ProgramOpener, type ProgramRequest } from "../open-program/program-opener.js";

export interface ProjectParts {
  compiler: Compiler;
  options: Options;
  config: Tsconfig | undefined;
  /** The tsconfig.json, if its content mappers are to be used. */
  mappedBy: string | undefined;
  nearby: NearbyProjects;
  store: Store | undefined;
  referenced(tsconfig: string): Promise<Project>;
}

/** A tsconfig.json, or the lack of one, with one set of options on one compiler. Programs are opened through it. */
export class Project {
  readonly compiler: Compiler;
  readonly options: Options;
  readonly imports: ImportExplorer;
  readonly sources: ProjectSources;
  readonly #ownFiles: string[];
  readonly #opener: ProgramOpener;
  /** Gives the files that a program has without any file of the project. */
  #baseFiles: string[] | undefined;

  constructor(private readonly parts: ProjectParts) {
    const { compiler, options, config, mappedBy, nearby, store, referenced } = parts;
    const opener = new ProgramOpener(options, compiler.ambientPath, mappedBy);
    const ownFiles = config?.fileNames.filter((file) => !file.endsWith(".json") && !nearby.ownerOf(file)) ?? [];
    const cache = store && new SourceCache(store, compiler, config?.file, options);
    const baseFiles = async (): Promise<string[]> => {
      if (!this.#baseFiles) await this.validate();
      if (ownFiles.length > 0) cache?.hashAhead(this.#baseFiles ?? []);
      return this.#baseFiles ?? [];
    };
    const graph = new ImportGraph(options.values, nearby);
    const imports = new ImportExplorer({ compiler, opener, graph, nearby, ownFiles, baseFiles, referenced });
    const uncached = sourceChecker(compiler, options);
    const check = cache?.wrap(uncached) ?? uncached;
    this.compiler = compiler;
    this.options = options;
    this.imports = imports;
    this.sources = new ProjectSources({
      compiler,
      options,
      tsconfig: config?.file,
      opener,
      imports,
      check,
      referenced,
    });
    this.#ownFiles = ownFiles;
    this.#opener = opener;
  }

  /** Whether the checker's order of a union's members is the same whatever it has met before. */
  get sortsUnions(): boolean {
    const { sortsUnions } = this.compiler.abilities;
    return sortsUnions === "always" || (sortsUnions !== "never" && this.options.values.stableTypeOrdering === true);
  }

  /** Why the compiler rejects the options. `cases` is a guess at how many will come. */
  validate(cases = 1): Promise<RawDiagnostic[]> {
    const open = (engine: Engine): Promise<OpenProgram> => {
      this.#opener.noteParsed(engine, []);
      const { graph } = this.imports.nothing;
      const request = { overlay: NO_OVERLAY, roots: [], graph, globalsKey: "none", noShortCuts: true };
      // Where no case will come, the ambient names need not be known yet.
      return cases === 0 ? this.#opener.openUnchecked(engine, request) : this.#opener.open(engine, request);
    };
    const errors = this.compiler.prepare(async (engine) => {
      const { files, libraries, optionErrors } = await open(engine);
      this.#baseFiles = [...libraries, ...files];
      // Without the standard types, every case would have errors and every FAIL would pass. With noLib, cases bring them.
      return optionErrors.length > 0 || this.options.values.noLib
        ? optionErrors
        : (await engine.globalErrors()).slice(0, 1);
    });
    this.compiler.warm(cases, open);
    return errors;
  }

  /** Opens a program with the project's globals and the overlay's files. */
  async open(
    engine: Engine,
    reach: Reach,
    request: Omit<ProgramRequest, "roots" | "graph">,
  ): ReturnType<ProgramOpener["open"]> {
    // With transformers, the sources are emitted from this program.
    const named = request.transformers?.length ? namedByUrl([...reach.own, ...reach.imports]) : [];
    const roots = [...(await this.imports.scope()).roots, ...named];
    return this.#opener.open(engine, { ...request, roots, graph: reach.graph });
  }

  async describe(
    reach: Reach,
    overlay: Overlay,
    globalsKey: string | undefined,
  ): Promise<ReturnType<ProgramOpener["describe"]>> {
    // With all sources, so that their exports can be offered and their uses found.
    const roots = [...new Set([...(await this.imports.scope()).roots, ...this.#ownFiles])].filter(
      (file) => !overlay.hidden.includes(file) && !(file in overlay.files),
    );
    return this.#opener.describe({ overlay, globalsKey, roots, graph: reach.graph }, this.parts.config?.file);
  }

  /** Has the engine read what the reach brings in, so that this does not count as a case's time. */
  async warm(engine: Engine, { own, graph }: Reach): Promise<void> {
    const imported = own.map(({ target }) => target).filter((file) => !this.parts.nearby.ownerOf(file));
    await this.#opener.warm(engine, [...(await this.imports.scope()).roots, ...imported], graph);
  }
}
