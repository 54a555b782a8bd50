// What cases need of their project: the errors of the sources that they import, and those sources ready to run.

import path from "node:path";
import type { Defines } from "../../../runtime/plans/defined-names.js";
import { remember } from "../../../support/collections.js";
import { slashed } from "../../../support/paths.js";
import type { Stopwatch } from "../../../support/stopwatch.js";
import { asFailure, type CompilerFailure } from "../../../verdict/evidence.js";
import { type Linker, moduleName, type ProjectModules } from "../assemble/link.js";
import { type Checked, PROJECT_VIEW, type View } from "../check-sources/project-sources.js";
import type { Reach } from "../follow-imports/import-explorer.js";
import { NO_OVERLAY } from "../open-program/program-opener.js";
import type { Project } from "../project/project.js";

/** The project's part in a case. Cases that import the same sources get the same object, in whatever way they do. */
export interface Sources extends Checked {
  /** Gives the sources ready to run. They are made on first use, and a runtime is sent them only once. */
  projectModules(): Omit<ProjectModules, "own">;
  /** The files that these results were made from. */
  files: string[];
}

export interface SourcesRequest {
  project: Project;
  reach: Reach;
  view: View;
  /** Whether the sources are to be run as the project emits them. */
  emits: boolean;
  defines: Defines;
  /** The set-up modules, as specifiers from the working folder. A case that does not run has none. */
  setup: readonly string[];
}

function sourcesIn({ sources, referenced }: Reach): string[] {
  return [...sources, ...referenced.flatMap(({ reach }) => sourcesIn(reach))];
}

export class CaseSources {
  readonly #known = new Map<Project, Map<string, Promise<Sources | CompilerFailure>>>();
  readonly #reachKeys = new WeakMap<Reach, number>();
  readonly #numbers = new Map<string, number>();

  constructor(
    private readonly linker: Linker,
    private readonly stopwatch: Stopwatch,
  ) {}

  of(request: SourcesRequest): Promise<Sources | CompilerFailure> {
    return remember(
      remember(this.#known, request.project, () => new Map()),
      this.#keyOf(request),
      () => this.#make(request).catch(asFailure),
    );
  }

  #keyOf({ reach, view, emits, defines, setup }: SourcesRequest): string {
    // The list is long, and most cases share their reach.
    const sources = remember(this.#reachKeys, reach, () =>
      remember(this.#numbers, sourcesIn(reach).join("\n"), () => this.#numbers.size),
    );
    return JSON.stringify([sources, view.key, emits, defines, setup]);
  }

  async #make({ project, reach, view, emits, defines, setup }: SourcesRequest): Promise<Sources> {
    const check = (own: Reach, seen: View, withCode: boolean): Promise<Checked> | Checked =>
      sourcesIn(own).length === 0
        ? { errors: [], emitted: [] }
        : this.stopwatch.time("checking the project's sources", () => project.sources.check(own, seen, withCode));
    // Each set-up is imported by a module of ours, so that it is found as any import of the project is.
    const starters = setup.map((name, index): [string, string] => [
      slashed(path.join(project.compiler.setup.cwd, `failhere-setup-${index}.mts`)),
      `import ${JSON.stringify(name)};\n`,
    ]);
    const [own, [ofSetup = project.imports.nothing]] = await Promise.all([
      check(reach, view, emits),
      starters.length > 0 ? project.imports.reach([{ ...NO_OVERLAY, files: Object.fromEntries(starters) }]) : [],
    ]);
    const forSetup = await check(ofSetup, PROJECT_VIEW, true);
    const emitted = [...forSetup.emitted, ...own.emitted];
    const link = (): Omit<ProjectModules, "own"> => {
      if (emitted.length + starters.length === 0) return { library: null, setup: [] };
      const library = this.linker.library(
        emitted,
        [...ofSetup.own, ...ofSetup.imports, ...reach.imports],
        project.options,
        defines,
      );
      for (const [file, text] of starters) library.modules[moduleName(file)] = { text, format: "module" };
      return { library, setup: starters.map(([file]) => moduleName(file)) };
    };
    let linked: ReturnType<typeof link> | undefined;
    return {
      errors: [...forSetup.errors, ...own.errors],
      emitted,
      files: [...sourcesIn(reach), ...sourcesIn(ofSetup)],
      projectModules: () => (linked ??= link()),
    };
  }
}
