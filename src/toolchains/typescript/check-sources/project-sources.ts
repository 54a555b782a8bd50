// The errors and the output of the sources that a case reaches, in its project and in those that this references.
import type { Compiler } from "../compiler/compiler.js";
import type { Options } from "../config/compiler-options.js";
import type { Output, RawDiagnostic } from "../engine/engine.js";
import type { ImportExplorer, Reach } from "../follow-imports/import-explorer.js";
import { NO_OVERLAY, type Overlay, type ProgramOpener } from "../open-program/program-opener.js";
import { type SourceChecker, SourceChecks, type SourceRequest, type SourceResult } from "./source-checks.js";
import { StandInChecks } from "./stand-in-checks.js";

/** The globals that sources are checked with. */
export interface View {
  /** The key is empty for the project's own globals. */
  key: string;
  overlay: Overlay;
}

export const PROJECT_VIEW: View = { key: "", overlay: NO_OVERLAY };

/** The errors of the sources that a case reaches, and what each project has made of its own. */
export interface Checked {
  errors: RawDiagnostic[];
  emitted: { options: Options; outputs: Output[] }[];
}

export interface SourcesParts {
  compiler: Compiler;
  options: Options;
  tsconfig: string | undefined;
  opener: ProgramOpener;
  imports: ImportExplorer;
  check: SourceChecker;
  referenced(tsconfig: string): Promise<{ sources: ProjectSources }>;
}

export class ProjectSources {
  readonly #checks: SourceChecks;
  readonly #standIn: StandInChecks | undefined;

  constructor(private readonly parts: SourcesParts) {
    const { compiler, options, tsconfig, check } = parts;
    this.#checks = new SourceChecks(check, options);
    const folder = compiler.location.standsInFor?.folder;
    if (tsconfig && folder)
      this.#standIn = new StandInChecks(compiler, this.#checks, { folder, tsconfig, words: options.words });
  }

  /** The sources of a reach, checked and with `emits` emitted. Rejects with a CompilerFailure. */
  async check(reach: Reach, view: View, emits: boolean): Promise<Checked> {
    const [own, others] = await Promise.all([
      this.#checkOwn(reach, view, emits),
      this.#inReferenced(reach, (sources, part) => sources.check(part, PROJECT_VIEW, true)),
    ]);
    return {
      errors: [...others.flatMap(({ errors }) => errors), ...own.errors],
      emitted: [{ options: this.parts.options, outputs: own.outputs }, ...others.flatMap(({ emitted }) => emitted)],
    };
  }

  /** Errors count only in the sources that a case reaches, and most that are built for the project's globals are not. */
  async outputsOf(reach: Reach): Promise<Output[]> {
    const declarationsOnly = this.parts.compiler.abilities.buildsWithoutChecking;
    const [{ outputs }, others] = await Promise.all([
      this.#checks.results({ ...this.#requestFor(reach, PROJECT_VIEW, true), declarationsOnly }),
      this.#inReferenced(reach, (sources, part) => sources.outputsOf(part)),
    ]);
    return [...outputs, ...others.flat()];
  }

  #inReferenced<Result>(
    { referenced }: Reach,
    work: (sources: ProjectSources, reach: Reach) => Promise<Result>,
  ): Promise<Result[]> {
    return Promise.all(
      referenced.map(async ({ tsconfig, reach }) => work((await this.parts.referenced(tsconfig)).sources, reach)),
    );
  }

  #checkOwn(reach: Reach, view: View, emits: boolean): Promise<SourceResult> {
    const request = this.#requestFor(reach, view, emits);
    if (!this.#standIn) return this.#checks.results(request);
    const { opener, imports, tsconfig } = this.parts;
    const { graph } = reach;
    return this.#standIn.results({
      asItIs: this.#requestFor(reach, PROJECT_VIEW, emits),
      withView: view.key === "" ? undefined : request,
      graph,
      configFor: async (files) => {
        const roots = [...(await imports.scope()).roots, ...files];
        return { ...opener.describe({ overlay: NO_OVERLAY, roots, graph }, tsconfig).config, files: roots };
      },
    });
  }

  #requestFor({ sources, program, imports, graph }: Reach, { key, overlay }: View, emits: boolean): SourceRequest {
    // Otherwise a declaration file that is missing from a checked package would make its types `any` in silence.
    const forPackage = this.parts.options.checkedPackage ? { noImplicitAny: true } : {};
    return {
      files: sources,
      emits,
      program: { view: key, files: program, imports: [...imports, ...graph.redirects], virtual: graph.declarations },
      open: async (engine, files, changes) =>
        this.parts.opener.open(engine, {
          overlay: {
            ...overlay,
            files: { ...overlay.files, ...changes?.files },
            options: { ...overlay.options, ...forPackage, ...changes?.options },
          },
          roots: [...(await this.parts.imports.scope()).roots, ...files],
          graph,
          globalsKey: key === "" ? "" : undefined,
          checksDeclarations: true,
        }),
    };
  }
}
