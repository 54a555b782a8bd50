// Which of a project's files declare something global.
import { isInNodeModules } from "../../../support/paths.js";
import type { Engine, OpenProgram } from "../engine/engine.js";
import type { Footprint } from "../engine/footprint.js";
import { mayAugment } from "../syntax/specifier-candidates.js";
import { type ImportGraph, readSource, type Surroundings } from "./import-graph.js";
import type { KeptScope } from "./kept-scope.js";

export interface Scope {
  /** The files that every program needs for their globals and augmentations. */
  roots: string[];
  /** All that the project's own program has. */
  files: Set<string>;
}

/** Gives undefined if the program has to be opened again, after the `unbuilt` sources have been built. */
export type Look<Result> = (engine: Engine, program: OpenProgram, unbuilt: Set<string>) => Promise<Result | undefined>;

export interface ScopeParts {
  graph: ImportGraph;
  surroundings: Surroundings;
  kept: KeptScope | undefined;
  /** Undefined if nothing can be stored. */
  footprint: Footprint | undefined;
  /** Shows `look` the project's own program until it has a result. */
  settle(look: Look<Scope>, footprint: Footprint | undefined): Promise<Scope>;
}

export class ScopeFinder {
  readonly #isGlobal = new Map<string, boolean>();

  constructor(private readonly parts: ScopeParts) {}

  /** `base` is what a program has without any file of the project. `isForKeeping`: a kept scope will rest on this one. */
  async find(base: Set<string>, isForKeeping: boolean): Promise<Scope> {
    const { graph, kept, footprint, settle } = this.parts;
    const recalled = await kept?.recall(footprint);
    if (recalled) {
      graph.restore(recalled.graph);
      return { roots: recalled.roots, files: new Set(recalled.files) };
    }
    const recorded = footprint && (isForKeeping || kept?.isWorthRecording()) ? footprint : undefined;
    if (!recorded) footprint?.include(undefined);
    const { roots, files } = await settle((...seen) => this.#look(base, ...seen), recorded);
    if (recorded) kept?.keep({ roots, files: [...files], graph: graph.state }, recorded);
    return { roots, files };
  }

  /** One too many does no harm: it is in the program anyway. */
  async globalsAmong(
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

  async #look(
    base: Set<string>,
    engine: Engine,
    { files, libraries }: OpenProgram,
    unbuilt: Set<string>,
  ): Promise<Scope | undefined> {
    const { graph, surroundings } = this.parts;
    const texts = files
      .filter((file) => !isInNodeModules(file) && !surroundings.isReferenced(file))
      .map((file): [string, string] => [file, graph.declarations[file] ?? readSource(file)]);
    if (!(await graph.survey(engine, texts, unbuilt))) return undefined;
    const others = files.filter((file) => !base.has(file));
    return {
      roots: await this.globalsAmong(engine, graph, others, new Map(texts)),
      files: new Set([...base, ...files, ...libraries]),
    };
  }
}
