import { ahead } from "../../../support/abort.js";
import { groupBy, remember } from "../../../support/collections.js";
import { isDeclarationFile } from "../../../support/paths.js";
import type { Store } from "../../../support/store.js";
import { type Compiler, PROJECT_MS } from "../compiler/compiler.js";
import {
  type Engine,
  type Import,
  type OpenProgram,
  type Output,
  type RawDiagnostic,
  recording,
  within,
} from "../engine/engine.js";
import { Footprint } from "../engine/footprint.js";
import type { Options } from "./compiler-options.js";
import type { Config } from "./config-reader.js";
import { ImportGraph, type Surroundings } from "./import-graph.js";
import type { KeptScope } from "./kept-scope.js";
import type { SourceResult } from "./kept-sources.js";
import { KeptSources } from "./kept-sources.js";
import { NO_OVERLAY, type Overlay, ProgramOpener, type ProgramRequest } from "./program-opener.js";
import { type Look, type Scope, ScopeFinder } from "./scope.js";
import type { SourceRequest } from "./source-checks.js";
import { SourceChecks } from "./source-checks.js";
import { StandInChecks } from "./stand-in-checks.js";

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
  keptScope: KeptScope | undefined;
  /** The referenced project that has the file among its sources. */
  ownerOf(file: string): Promise<Project>;
}

/** Does the chore while the runner would only wait for the compiler's answer. */
function meanwhile<Answer>(answer: Promise<Answer>, chore: () => unknown): Promise<Answer> {
  ahead(new Promise(setImmediate).then(chore));
  return answer;
}

/** A tsconfig.json, or the lack of one, with one set of options on one compiler. It does the project's work once. */
export class Project {
  readonly compiler: Compiler;
  readonly options: Options;
  readonly #ownFiles: string[];
  readonly #opener: ProgramOpener;
  readonly #graph: ImportGraph;
  readonly #checks: SourceChecks;
  readonly #standIn: StandInChecks | undefined;
  readonly #finder: ScopeFinder;
  readonly #kept: KeptSources | undefined;
  readonly #reached = new Map<string, Promise<Reach>>();
  /** The files that each engine has parsed, as far as programs were started from them. */
  readonly #parsed = new WeakMap<Engine, Set<string>>();
  /** What a program has without any file of the project. */
  #base: string[] | undefined;
  #globals: string[] = [];
  #scope: Promise<Scope> | undefined;
  /** What finding the scope has asked of the disk. Undefined if nothing can be stored. */
  readonly #footprint: Footprint | undefined;
  #exploring: Promise<unknown> = Promise.resolve();
  readonly nothing: Reach;

  constructor(private readonly parts: ProjectParts) {
    const { compiler, options, mappedBy, surroundings } = parts;
    this.compiler = compiler;
    this.options = options;
    this.#opener = new ProgramOpener(options, compiler.ambientPath, mappedBy);
    this.#graph = new ImportGraph(options.values, surroundings);
    const { store, config } = parts;
    this.#ownFiles =
      config?.fileNames.filter((file) => !file.endsWith(".json") && !surroundings.isReferenced(file)) ?? [];
    const kept = store && { store, sources: new KeptSources(store, compiler, `${config?.file} ${options.key}`) };
    this.#kept = kept?.sources;
    this.#footprint = store?.place.writes && compiler.canRecord ? new Footprint() : undefined;
    this.#checks = new SourceChecks(compiler, options, kept);
    const folder = compiler.location.standsInFor?.folder;
    this.#standIn =
      config && folder
        ? new StandInChecks(compiler, this.#checks, { folder, tsconfig: config.file, words: options.words })
        : undefined;
    this.#finder = new ScopeFinder({
      graph: this.#graph,
      surroundings,
      kept: parts.keptScope,
      footprint: this.#footprint,
      settle: (look, footprint) => this.#settleScope(look, footprint),
    });
    this.nothing = { sources: [], referenced: [], own: [], imports: [], globals: [], program: [], graph: this.#graph };
  }

  /** Why the compiler rejects the options. `cases` is a guess at how many will come. */
  validate(cases = 1): Promise<RawDiagnostic[]> {
    const open = (engine: Engine): Promise<OpenProgram> => {
      this.#parsed.set(engine, this.#parsed.get(engine) ?? new Set());
      const request = { overlay: NO_OVERLAY, roots: [], graph: this.#graph, globalsKey: "none", plain: true };
      // Where no case will come, the ambient names need not be known yet.
      return cases === 0 ? this.#opener.openUnchecked(engine, request) : this.#opener.open(engine, request);
    };
    const errors = this.compiler.prepare(async (engine) => {
      // The classic compiler will not ask again what it has resolved here.
      const footprint = this.compiler.location.kind === "classic" ? this.#footprint : undefined;
      const { files, libraries, optionErrors } = await recording(engine, footprint, () =>
        meanwhile(open(engine), () => this.parts.keptScope?.foresee()),
      );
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

  /** `isForKeeping`: another project's scope will rest on it, and be stored. */
  scope(isForKeeping = false): Promise<Scope> {
    this.#scope ??= this.#findScope(isForKeeping).then((scope) => {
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

  #checkOwn(reach: Reach, view: View, emits: boolean): Promise<SourceResult> {
    const request = this.#requestFor(reach, view, emits);
    if (!this.#standIn) return this.#checks.results(request);
    const { graph } = reach;
    return this.#standIn.results({
      asItIs: this.#requestFor(reach, PROJECT_VIEW, emits),
      withView: view.key === "" ? undefined : request,
      graph,
      configFor: async (files) => {
        const roots = [...(await this.scope()).roots, ...files];
        const { config } = this.#opener.describe({ overlay: NO_OVERLAY, roots, graph }, this.parts.config?.file);
        return { ...config, files: roots };
      },
    });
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

  /** The reach of a project that imports these sources of this one. */
  async #reachSources(files: string[]): Promise<Reach> {
    const own = files.map((target): Import => ({ importer: "", specifier: "", mode: 0, target }));
    const { program } = await this.#explore(this.#graph, NO_OVERLAY, files);
    // Only the finding of the scope is recorded, which normally comes across all of these.
    const scope = await this.scope();
    if (!program.every((file) => scope.files.has(file))) this.#footprint?.include(undefined);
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
  async #build(graph: ImportGraph, sources: Set<string>, footprint: Footprint | undefined): Promise<void> {
    if (footprint) await Promise.all([...sources].map(async (file) => (await this.parts.ownerOf(file)).scope(true)));
    for (const { project, reach } of await this.#reachReferenced([...sources].sort())) {
      const outputs = await project.#outputsOf(reach);
      footprint?.include(project.#footprint);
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
    const declarationsOnly = this.compiler.location.kind === "native";
    const [{ outputs }, ...others] = await Promise.all([
      this.#checks.results({ ...this.#requestFor(reach, PROJECT_VIEW, true), declarationsOnly }),
      ...reach.referenced.map((entry) => entry.project.#outputsOf(entry.reach)),
    ]);
    return [...outputs, ...others.flat()];
  }

  /** Opens the program again until `look` has nothing more to redirect. One at a time, since they change the graph. */
  #settle<Result>(request: ProgramRequest, look: Look<Result>, footprint?: Footprint): Promise<Result> {
    const { compiler } = this;
    const open = (engine: Engine): Promise<OpenProgram> =>
      meanwhile(this.#opener.openUnchecked(engine, request), () => {
        if (this.#ownFiles.length > 0) this.#kept?.foresee(this.#base ?? []);
      });
    const work = async (): Promise<Result> => {
      for (;;) {
        const unbuilt = new Set<string>();
        const attempt = (engine: Engine): Promise<Result | undefined> =>
          within(engine, PROJECT_MS, () =>
            recording(engine, footprint, async () => look(engine, await open(engine), unbuilt)),
          );
        const result = await (footprint ? compiler.useRecorder(attempt) : compiler.use(attempt));
        if (result !== undefined) return result;
        await this.#build(request.graph, unbuilt, footprint);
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
          globals: [
            ...libraries.filter(isNew),
            ...(await this.#finder.globalsAmong(engine, graph, files.filter(isNew))),
          ],
        };
      },
    );
  }

  async #findScope(isForKeeping: boolean): Promise<Scope> {
    if (!this.#base) await this.validate();
    const base = new Set(this.#base);
    return this.#ownFiles.length === 0 ? { roots: [], files: base } : this.#finder.find(base, isForKeeping);
  }

  #settleScope(look: Look<Scope>, footprint: Footprint | undefined): Promise<Scope> {
    const noting: Look<Scope> = async (engine, program, unbuilt) => {
      const scope = await look(engine, program, unbuilt);
      // Asked which files are scripts, the native compiler binds them all, which is the rest of what `warm` is for.
      if (scope && this.compiler.location.kind === "native") this.#parsed.set(engine, new Set(program.files));
      return scope;
    };
    return this.#settle({ overlay: NO_OVERLAY, roots: this.#ownFiles, graph: this.#graph }, noting, footprint);
  }
}
