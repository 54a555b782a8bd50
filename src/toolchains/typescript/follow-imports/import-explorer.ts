// Asks the compiler which files a project makes global, and which files the imports of a case bring in.
import { groupBy, remember } from "../../../support/collections.js";
import { isDeclarationFile, isInNodeModules } from "../../../support/paths.js";
import { type Compiler, PROJECT_MS } from "../compiler/compiler.js";
import { type Engine, type Import, type OpenProgram, type Output, within } from "../engine/engine.js";
import { NO_OVERLAY, type Overlay, type ProgramOpener, type ProgramRequest } from "../open-program/program-opener.js";
import { mayAugment } from "../syntax/specifier-candidates.js";
import { type ImportGraph, type NearbyProjects, readSource } from "./import-graph.js";
import { namedByUrl } from "./named-by-url.js";

/** What a case's imports bring into its program. */
export interface Reach {
  /** The project's own files that the imports reach. */
  sources: string[];
  /** What the imports reach of each referenced project. */
  referenced: { tsconfig: string; reach: Reach }[];
  /** The imports of the case's own files, and of the sources. */
  own: Import[];
  imports: Import[];
  /** The reached files that declare something global which the project does not have anyway. */
  globals: string[];
  /** All the files on disk, and of referenced projects, that a program with these imports has. */
  program: string[];
  graph: ImportGraph;
}

export interface Scope {
  /** The files that every program needs for their globals and augmentations. */
  roots: string[];
  /** All the files that the project's own program has. */
  files: Set<string>;
}

export interface ExplorerParts {
  compiler: Compiler;
  opener: ProgramOpener;
  graph: ImportGraph;
  nearby: NearbyProjects;
  ownFiles: string[];
  /** Gives the files that a program has without any file of the project. */
  baseFiles(): Promise<string[]>;
  referenced(tsconfig: string): Promise<{
    imports: ImportExplorer;
    sources: { outputsOf(reach: Reach): Promise<Output[]> };
  }>;
}

/** A look gives undefined if the program has to be opened again, after the `unbuilt` sources have been built. */
type Look<Result> = (engine: Engine, program: OpenProgram, unbuilt: Set<string>) => Promise<Result | undefined>;

export class ImportExplorer {
  readonly #reached = new Map<string, Promise<Reach>>();
  readonly #isGlobal = new Map<string, boolean>();
  #scope: Promise<Scope> | undefined;
  #exploring: Promise<unknown> = Promise.resolve();
  /** The reach of a case without imports. */
  readonly nothing: Reach;
  /** The files that every case depends on. Empty until the scope is known. */
  globalFiles: string[] = [];

  constructor(private readonly parts: ExplorerParts) {
    this.nothing = { sources: [], referenced: [], own: [], imports: [], globals: [], program: [], graph: parts.graph };
  }

  scope(): Promise<Scope> {
    this.#scope ??= this.#findScope();
    return this.#scope;
  }

  /** For each overlay, what its imports bring in. They must not differ in anything but their files. */
  async reach(overlays: Overlay[]): Promise<Reach[]> {
    const [first = NO_OVERLAY] = overlays;
    const merged = { ...first, files: Object.assign({}, ...overlays.map(({ files }) => files)) };
    const graph = first.shadows ? this.parts.graph.forOtherView(first.options) : this.parts.graph;
    const { imports, globals, program } = await this.#explore(graph, merged, []);
    // Which of them has brought the globals can be told only by trying each.
    if (globals.length > 0 && overlays.length > 1)
      return (await Promise.all(overlays.map((overlay) => this.reach([overlay])))).flat();
    const byImporter = groupBy(
      imports.filter(({ target }) => !(target in merged.files)),
      ({ importer }) => importer,
    );
    const importsOf = (files: Overlay["files"]): Import[] =>
      Object.keys(files).flatMap((file) => byImporter.get(file) ?? []);
    return Promise.all(
      overlays.map(({ files }) => this.#reachOf(graph, importsOf(files), { globals, program }, files)),
    );
  }

  async #findScope(): Promise<Scope> {
    const { compiler, opener, graph, nearby, ownFiles } = this.parts;
    const base = new Set(await this.parts.baseFiles());
    if (ownFiles.length === 0) return { roots: [], files: base };
    const look: Look<Scope> = async (engine, { files, libraries }, unbuilt) => {
      const texts = files
        .filter((file) => !isInNodeModules(file) && !nearby.ownerOf(file))
        .map((file): [string, string] => [file, graph.declarations[file] ?? readSource(file)]);
      if (!(await graph.survey(engine, texts, unbuilt))) return undefined;
      const others = files.filter((file) => !base.has(file));
      this.globalFiles = await this.#globalsAmong(engine, graph, others, new Map(texts));
      if (compiler.abilities.bindsToFindScripts) opener.noteParsed(engine, files);
      return { roots: this.globalFiles, files: new Set([...base, ...files, ...libraries]) };
    };
    return this.#settle({ overlay: NO_OVERLAY, roots: ownFiles, graph }, look);
  }

  /** One too many does no harm: it is in the program anyway. */
  async #globalsAmong(
    engine: Engine,
    graph: ImportGraph,
    files: string[],
    texts?: Map<string, string>,
  ): Promise<string[]> {
    const unknown = files.filter((file) => !this.#isGlobal.has(file) && !file.endsWith(".json"));
    const scripts = new Set(await engine.scripts(unknown));
    const textOf = (file: string): string => texts?.get(file) ?? graph.declarations[file] ?? readSource(file);
    for (const file of unknown) this.#isGlobal.set(file, scripts.has(file) || mayAugment(textOf(file)));
    return files.filter((file) => this.#isGlobal.get(file));
  }

  async #explore(
    graph: ImportGraph,
    overlay: Overlay,
    roots: string[],
  ): Promise<Pick<Reach, "imports" | "globals" | "program">> {
    const scope = await this.scope();
    const opened = [...scope.roots, ...roots];
    return this.#settle({ overlay, roots: opened, graph }, async (engine, { files, libraries }, unbuilt) => {
      const imports = await graph.explore(engine, overlay.files, roots, new Set(files), unbuilt);
      if (!imports) return undefined;
      const fromRoots = roots.map((target): Import => ({ importer: "", specifier: "", mode: 0, target }));
      const unopened = namedByUrl(graph.closure([...imports, ...fromRoots]).imports).filter(
        (file) => !opened.includes(file) && !files.includes(file) && !overlay.hidden.includes(file),
      );
      opened.push(...unopened);
      if (unopened.length > 0) return undefined;
      const isNew = (file: string): boolean => !scope.files.has(file) && !(file in overlay.files);
      return {
        imports,
        program: [...libraries, ...files.filter((file) => !(file in overlay.files))],
        globals: [...libraries.filter(isNew), ...(await this.#globalsAmong(engine, graph, files.filter(isNew)))],
      };
    });
  }

  /** Opens the program again until `look` has nothing more to redirect. One at a time, since they change the graph. */
  #settle<Result>(request: ProgramRequest & { graph: ImportGraph }, look: Look<Result>): Promise<Result> {
    const { compiler, opener } = this.parts;
    const work = async (): Promise<Result> => {
      for (;;) {
        const unbuilt = new Set<string>();
        const result = await compiler.use((engine) =>
          within(engine, PROJECT_MS, async () => look(engine, await opener.openUnchecked(engine, request), unbuilt)),
        );
        if (result !== undefined) return result;
        await this.#build(request.graph, [...unbuilt]);
      }
    };
    const result = this.#exploring.then(work, work);
    this.#exploring = result;
    return result;
  }

  /** Has the referenced projects make declarations of the sources, with their own options. */
  async #build(graph: ImportGraph, sources: string[]): Promise<void> {
    for (const { tsconfig, reach } of await this.#reachReferenced(sources.toSorted())) {
      const outputs = await (await this.parts.referenced(tsconfig)).sources.outputsOf(reach);
      const declarations = outputs.filter(({ name }) => isDeclarationFile(name));
      graph.adopt(sources, { declarations, imports: reach.imports });
    }
    graph.resume();
  }

  async #reachOf(
    graph: ImportGraph,
    own: Import[],
    found: Pick<Reach, "globals" | "program">,
    virtual: Overlay["files"],
  ): Promise<Reach> {
    const closure = graph.closure(own);
    const referenced = await this.#reachReferenced(closure.referenced);
    const imports = [...closure.imports.slice(own.length), ...referenced.flatMap(({ reach }) => reach.imports)];
    return { sources: closure.sources.filter((file) => !(file in virtual)), referenced, own, imports, ...found, graph };
  }

  #reachReferenced(files: string[]): Promise<Reach["referenced"]> {
    return Promise.all(
      [...groupBy(files, (file) => this.parts.nearby.ownerOf(file) ?? "")].map(async ([tsconfig, own]) => {
        const { imports } = await this.parts.referenced(tsconfig);
        return { tsconfig, reach: await remember(imports.#reached, own.join("\n"), () => imports.#reachSources(own)) };
      }),
    );
  }

  /** The reach of a project that imports these sources of this one. */
  async #reachSources(files: string[]): Promise<Reach> {
    const own = files.map((target): Import => ({ importer: "", specifier: "", mode: 0, target }));
    const { program } = await this.#explore(this.parts.graph, NO_OVERLAY, files);
    return this.#reachOf(this.parts.graph, own, { globals: [], program }, {});
  }
}
