import path from "node:path";
import { ahead } from "../../../support/abort.js";
import { groupBy, remember } from "../../../support/collections.js";
import { isDeclarationFile, isInNodeModules } from "../../../support/paths.js";
import type { Store } from "../../../support/store.js";
import { type Compiler, PROJECT_MS } from "../compiler/compiler.js";
import { confirmedByElder } from "../compiler/elder-compiler.js";
import { errorsByOwnTsc } from "../compiler/own-tsc.js";
import type { TsconfigJson } from "../engine/engine.js";
import {
  type Engine,
  type Import,
  identityOf,
  type OpenProgram,
  type Output,
  type RawDiagnostic,
  within,
} from "../engine/engine.js";
import { mayAugment } from "../syntax/specifier-candidates.js";
import type { Options } from "./compiler-options.js";
import type { Config } from "./config-reader.js";
import { ImportGraph, readSource, type Surroundings } from "./import-graph.js";
import type { SourceResult } from "./kept-sources.js";
import { KeptSources } from "./kept-sources.js";
import { NO_OVERLAY, type Overlay, ProgramOpener, type ProgramRequest } from "./program-opener.js";
import type { SourceRequest } from "./source-checks.js";
import { SourceChecks } from "./source-checks.js";

/** What a case's imports bring into its program. */
export interface Reach {
  /** The project's own files among it. */
  sources: string[];
  /** What it has of each referenced project. */
  referenced: { project: Project; reach: Reach }[];
  /** The imports of the case's own files, and of the sources. */
  own: Import[];
  imports: Import[];
  /** The files among it that declare something global which the project does not have anyway. */
  globals: string[];
  /** All the files on disk, and of referenced projects, that a program with it has. */
  program: string[];
  graph: ImportGraph;
}

/** The globals that sources are checked with. */
export interface View {
  /** Empty for the project's own. */
  key: string;
  overlay: Overlay;
}

export const PROJECT_VIEW: View = { key: "", overlay: NO_OVERLAY };

/** The errors of the sources that a case reaches, and what each project has made of its own. */
export interface Checked {
  errors: RawDiagnostic[];
  emitted: { options: Options; outputs: Output[] }[];
}

export interface ProjectParts {
  compiler: Compiler;
  options: Options;
  config: Config | undefined;
  /** The tsconfig.json, if its content mappers are to be used. */
  mappedBy: string | undefined;
  surroundings: Surroundings;
  store: Store | undefined;
  /** The referenced project that has the file among its sources. */
  ownerOf(file: string): Promise<Project>;
}

interface Scope {
  /** The files that every program needs for their globals and augmentations. */
  roots: string[];
  /** All that the project's own program has. */
  files: Set<string>;
}

/** A tsconfig.json, or the lack of one, with one set of options on one compiler. It does the project's work once. */
export class Project {
  readonly compiler: Compiler;
  readonly options: Options;
  readonly #opener: ProgramOpener;
  readonly #graph: ImportGraph;
  readonly #checks: SourceChecks;
  readonly #kept: KeptSources | undefined;
  readonly #reached = new Map<string, Promise<Reach>>();
  readonly #confirmed = new Map<string, Promise<RawDiagnostic[]>>();
  readonly #isGlobal = new Map<string, boolean>();
  /** The files that each engine has parsed, as far as programs were started from them. */
  readonly #parsed = new WeakMap<Engine, Set<string>>();
  /** What a program has without any file of the project. */
  #base: string[] | undefined;
  #globals: string[] = [];
  #scope: Promise<Scope> | undefined;
  #exploring: Promise<unknown> = Promise.resolve();
  readonly nothing: Reach;

  constructor(private readonly parts: ProjectParts) {
    const { compiler, options, mappedBy, surroundings } = parts;
    this.compiler = compiler;
    this.options = options;
    this.#opener = new ProgramOpener(options, compiler.ambientPath, mappedBy);
    this.#graph = new ImportGraph(options.values, surroundings);
    const { store, config } = parts;
    const kept = store && { store, sources: new KeptSources(store, compiler, `${config?.file} ${options.key}`) };
    this.#kept = kept?.sources;
    this.#checks = new SourceChecks(compiler, options, kept);
    this.nothing = { sources: [], referenced: [], own: [], imports: [], globals: [], program: [], graph: this.#graph };
  }

  /** Why the compiler rejects the options. `cases` is a guess at how many will come. */
  validate(cases = 1): Promise<RawDiagnostic[]> {
    const open = (engine: Engine): Promise<OpenProgram> => {
      this.#parsed.set(engine, this.#parsed.get(engine) ?? new Set());
      return this.#opener.open(engine, {
        overlay: NO_OVERLAY,
        roots: [],
        graph: this.#graph,
        globalsKey: "none",
        plain: true,
      });
    };
    const errors = this.compiler.prepare(async (engine) => {
      const { files, libraries, optionErrors } = await open(engine);
      this.#base = [...libraries, ...files];
      // Without the standard types, every case would have errors and every FAIL would pass. With noLib, cases bring them.
      return optionErrors.length > 0 || this.options.values.noLib
        ? optionErrors
        : (await engine.globalErrors()).slice(0, 1);
    });
    this.compiler.warm(cases, open);
    return errors;
  }

  /** The files that every case depends on, once the scope is known. */
  get inputs(): string[] {
    return this.#globals;
  }

  scope(): Promise<Scope> {
    this.#scope ??= this.#findScope().then((scope) => {
      this.#globals = scope.roots;
      return scope;
    });
    return this.#scope;
  }

  /** Opens a program with the project's globals and the overlay's files. */
  async open(
    engine: Engine,
    reach: Reach,
    request: Omit<ProgramRequest, "roots" | "graph">,
  ): ReturnType<ProgramOpener["open"]> {
    return this.#opener.open(engine, { ...request, roots: (await this.scope()).roots, graph: reach.graph });
  }

  async describe(
    reach: Reach,
    overlay: Overlay,
    globalsKey: string | undefined,
  ): Promise<ReturnType<ProgramOpener["describe"]>> {
    // With all sources, so that their exports can be offered and their uses found.
    const roots = [...new Set([...(await this.scope()).roots, ...this.#ownFiles])].filter(
      (file) => !overlay.hidden.includes(file) && !(file in overlay.files),
    );
    return this.#opener.describe({ overlay, globalsKey, roots, graph: reach.graph }, this.parts.config?.file);
  }

  get #ownFiles(): string[] {
    const { config, surroundings } = this.parts;
    return config?.fileNames.filter((file) => !file.endsWith(".json") && !surroundings.isReferenced(file)) ?? [];
  }

  /** Has the engine read what the reach brings in, so that this does not count as a case's time. */
  async warm(engine: Engine, { own, graph }: Reach): Promise<void> {
    const roots = [
      ...(await this.scope()).roots,
      ...own.map(({ target }) => target).filter((file) => !this.parts.surroundings.isReferenced(file)),
    ];
    const parsed = this.#parsed.get(engine);
    if (parsed && roots.every((file) => parsed.has(file))) return;
    await within(engine, PROJECT_MS, () => this.#opener.open(engine, { overlay: NO_OVERLAY, roots, graph }));
    this.#parsed.set(engine, new Set([...(parsed ?? []), ...roots]));
  }

  /** For each overlay, what its imports bring in. They must not differ in anything but their files. */
  async reach(overlays: Overlay[]): Promise<Reach[]> {
    const [first = NO_OVERLAY] = overlays;
    const merged = { ...first, files: Object.assign({}, ...overlays.map(({ files }) => files)) };
    const graph = first.shadows ? this.#graph.forOtherView({ ...this.options.values, ...first.options }) : this.#graph;
    const { imports, globals, program } = await this.#explore(graph, merged, []);
    // Which of them has brought the globals can be told only by trying each.
    if (globals.length > 0 && overlays.length > 1)
      return (await Promise.all(overlays.map((overlay) => this.reach([overlay])))).flat();
    const byImporter = groupBy(
      imports.filter(({ target }) => !(target in merged.files)),
      ({ importer }) => importer,
    );
    return Promise.all(
      overlays.map(({ files }) =>
        this.#reachOf(
          graph,
          Object.keys(files).flatMap((file) => byImporter.get(file) ?? []),
          { globals, program },
          files,
        ),
      ),
    );
  }

  /** The sources of a reach, checked and with `emits` emitted. Rejects with a CompilerFailure. */
  async check(reach: Reach, view: View, emits: boolean): Promise<Checked> {
    const [own, ...others] = await Promise.all([
      this.#checkOwn(reach, view, emits),
      ...reach.referenced.map((entry) => entry.project.check(entry.reach, PROJECT_VIEW, true)),
    ]);
    return {
      errors: [...others.flatMap(({ errors }) => errors), ...own.errors],
      emitted: [{ options: this.options, outputs: own.outputs }, ...others.flatMap(({ emitted }) => emitted)],
    };
  }

  /** Where a later compiler stands in for the project's own, that one has the last word on the sources as they are. */
  async #checkOwn(reach: Reach, view: View, emits: boolean): Promise<SourceResult> {
    const { location, setup } = this.compiler;
    const { config } = this.parts;
    const own = config && location.standsInFor?.folder;
    if (!own) return this.#checks.results(this.#requestFor(reach, view, emits));
    if (location.kind === "classic") {
      const { errors, outputs } = await this.#checks.results(this.#requestFor(reach, view, emits));
      if (errors.length === 0 || view.key !== "") return { errors, outputs };
      const question = { folder: own, tsconfig: config.file, words: this.options.words };
      return {
        errors: await remember(this.#confirmed, errors.map(identityOf).join(), () =>
          confirmedByElder(errors, question, setup),
        ),
        outputs,
      };
    }
    const askOwnCompiler = async (files: string[]): Promise<RawDiagnostic[] | undefined> =>
      errorsByOwnTsc(own, await this.#configOnDisk(reach, files), path.dirname(config.file), setup);
    const asItIs = this.#checks.results({ ...this.#requestFor(reach, PROJECT_VIEW, emits), askOwnCompiler });
    if (view.key === "") return asItIs;
    // Only the stand-in can tell what the case's globals add.
    const [{ errors }, before, after] = await Promise.all([
      asItIs,
      ...[PROJECT_VIEW, view].map((each) => this.#checks.results(this.#requestFor(reach, each, emits))),
    ]);
    const known = new Set(before?.errors.map(identityOf));
    return {
      errors: [...errors, ...(after?.errors ?? []).filter((error) => !known.has(identityOf(error)))],
      outputs: after?.outputs ?? [],
    };
  }

  #requestFor({ sources, program, imports, graph }: Reach, { key, overlay }: View, emits: boolean): SourceRequest {
    return {
      files: sources,
      emits,
      world: { view: key, files: program, imports: [...imports, ...graph.redirects], virtual: graph.declarations },
      open: async (engine, files) =>
        this.#opener.open(engine, {
          overlay,
          roots: [...(await this.scope()).roots, ...files],
          graph,
          globalsKey: key === "" ? "" : undefined,
          checksDeclarations: true,
        }),
    };
  }

  /** A tsconfig.json for these sources, which names sources in place of the declarations that exist only in memory. */
  async #configOnDisk({ graph }: Reach, files: string[]): Promise<TsconfigJson> {
    const roots = [...(await this.scope()).roots, ...files];
    const { config } = this.#opener.describe({ overlay: NO_OVERLAY, roots, graph }, this.parts.config?.file);
    const onDisk = (file: string): string => graph.sourceOf(file) ?? file;
    const paths = Object.entries((config.compilerOptions.paths ?? {}) as Record<string, string[]>);
    const compilerOptions = {
      ...config.compilerOptions,
      paths: Object.fromEntries(paths.map(([name, targets]) => [name, targets.map(onDisk)])),
    };
    return { ...config, compilerOptions, files: roots.map(onDisk) };
  }

  /** The reach of a project that imports these sources of this one. */
  async #reachSources(files: string[]): Promise<Reach> {
    const own = files.map((target): Import => ({ importer: "", specifier: "", mode: 0, target }));
    const { program } = await this.#explore(this.#graph, NO_OVERLAY, files);
    return this.#reachOf(this.#graph, own, { globals: [], program }, {});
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

  async #reachReferenced(files: string[]): Promise<Reach["referenced"]> {
    const owners = await Promise.all(files.map((file) => this.parts.ownerOf(file)));
    const byOwner = groupBy(files, (file) => owners[files.indexOf(file)] ?? this);
    return Promise.all(
      [...byOwner].map(async ([project, own]) => ({
        project,
        reach: await remember(project.#reached, own.join("\n"), () => project.#reachSources(own)),
      })),
    );
  }

  /** Has the referenced projects make declarations of the sources, with their own options. */
  async #build(graph: ImportGraph, sources: Set<string>): Promise<void> {
    for (const { project, reach } of await this.#reachReferenced([...sources].sort())) {
      const outputs = await project.#outputsOf(reach);
      graph.adopt([...sources], {
        declarations: outputs.filter(({ name }) => isDeclarationFile(name)),
        imports: reach.imports,
      });
    }
    graph.resume();
  }

  /** Errors count only in the sources that a case reaches, and most that are built for the project's globals are not. */
  async #outputsOf(reach: Reach): Promise<Output[]> {
    // The classic compiler checks whatever it emits.
    const skipsCheck = this.compiler.location.kind === "native";
    const [{ outputs }, ...others] = await Promise.all([
      this.#checks.results({ ...this.#requestFor(reach, PROJECT_VIEW, true), skipsCheck }),
      ...reach.referenced.map((entry) => entry.project.#outputsOf(entry.reach)),
    ]);
    return [...outputs, ...others.flat()];
  }

  /** Opens the program again until `look` has nothing more to redirect. One at a time, since they change the graph. */
  #settle<Result>(
    request: ProgramRequest,
    look: (engine: Engine, program: OpenProgram, unbuilt: Set<string>) => Promise<Result | undefined>,
  ): Promise<Result> {
    const work = async (): Promise<Result> => {
      for (;;) {
        const unbuilt = new Set<string>();
        const result = await this.compiler.use((engine) =>
          within(engine, PROJECT_MS, async () =>
            look(engine, await this.#opener.openUnchecked(engine, request), unbuilt),
          ),
        );
        if (result !== undefined) return result;
        await this.#build(request.graph, unbuilt);
      }
    };
    const result = this.#exploring.then(work, work);
    this.#exploring = result;
    return result;
  }

  async #explore(
    graph: ImportGraph,
    overlay: Overlay,
    roots: string[],
  ): Promise<Pick<Reach, "imports" | "globals" | "program">> {
    const scope = await this.scope();
    return this.#settle(
      { overlay, roots: [...scope.roots, ...roots], graph },
      async (engine, { files, libraries }, unbuilt) => {
        const imports = await graph.explore(engine, overlay.files, roots, new Set(files), unbuilt);
        if (!imports) return undefined;
        const isNew = (file: string): boolean => !scope.files.has(file) && !(file in overlay.files);
        return {
          imports,
          program: [...libraries, ...files.filter((file) => !(file in overlay.files))],
          globals: [...libraries.filter(isNew), ...(await this.#globalsAmong(engine, graph, files.filter(isNew)))],
        };
      },
    );
  }

  async #findScope(): Promise<Scope> {
    if (!this.#base) await this.validate();
    const base = new Set(this.#base);
    const { surroundings } = this.parts;
    const roots = this.#ownFiles;
    if (roots.length === 0) return { roots: [], files: base };
    const graph = this.#graph;
    ahead(new Promise(setImmediate).then(() => this.#kept?.foresee([...base])));
    return this.#settle({ overlay: NO_OVERLAY, roots, graph }, async (engine, { files, libraries }, unbuilt) => {
      const isOwn = (file: string): boolean => !isInNodeModules(file) && !surroundings.isReferenced(file);
      const texts = files
        .filter(isOwn)
        .map((file): [string, string] => [file, graph.declarations[file] ?? readSource(file)]);
      if (!(await graph.survey(engine, texts, unbuilt))) return undefined;
      const others = files.filter((file) => !base.has(file));
      // Asked which files are scripts, the native compiler binds them all, which is the rest of what `warm` is for.
      if (this.compiler.location.kind === "native") this.#parsed.set(engine, new Set(files));
      return {
        roots: await this.#globalsAmong(engine, graph, others, new Map(texts)),
        files: new Set([...base, ...files, ...libraries]),
      };
    });
  }

  /** One too many does no harm: it is in the program anyway. */
  async #globalsAmong(
    engine: Engine,
    graph: ImportGraph,
    files: string[],
    texts = new Map<string, string>(),
  ): Promise<string[]> {
    const unknown = files.filter((file) => !this.#isGlobal.has(file) && !file.endsWith(".json"));
    const scripts = new Set(await engine.scripts(unknown));
    for (const file of unknown)
      this.#isGlobal.set(
        file,
        scripts.has(file) || mayAugment(texts.get(file) ?? graph.declarations[file] ?? readSource(file)),
      );
    return files.filter((file) => this.#isGlobal.get(file));
  }
}
