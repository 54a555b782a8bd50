// Counts the type instantiations that a case causes, as `tsc --extendedDiagnostics` does. The checker remembers each,
// so every count takes a new one, which checks the same files in the same order.

import path from "node:path";
import { Pool } from "../../../processes/pool.js";
import { generated, MappedText } from "../../../suite/code.js";
import { remember } from "../../../support/collections.js";
import { isInNodeModules, javaScriptName, slashed } from "../../../support/paths.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import { filesOf, type VirtualFile } from "../assemble/assembly.js";
import { type Compiler, PROJECT_MS } from "../compiler/compiler.js";
import { runTsc } from "../compiler/own-tsc.js";
import { UNRESOLVED } from "../engine/diagnostic-codes.js";
import { type RawDiagnostic, within } from "../engine/engine.js";
import type { Project } from "../project/project.js";
import { type CompilableCase, overlayOf } from "./compilable-case.js";
import { savedSources } from "./saved-files.js";

/** The case's GLOBAL and imports, and nothing else. */
function emptied(subject: CompilableCase): CompilableCase {
  const { assembly, reach, placed } = subject;
  const folder = slashed(placed.folder);
  const specifiers = reach.own
    .filter(
      ({ importer, target }) =>
        importer !== assembly.global?.path && (reach.program.includes(target) || !isInNodeModules(target)),
    )
    .map(({ importer, specifier, target }) =>
      specifier !== "" && path.posix.dirname(importer) === folder
        ? specifier
        : javaScriptName(target.replace(/\.d(\.[cm]?ts)$/, "$1")),
    );
  const text = `${[...new Set(specifiers)].map((name) => `// @ts-ignore\nimport ${JSON.stringify(name)};\n`).join("")}export {};\n`;
  const file: VirtualFile = {
    path: `${folder}/failhere-empty.ts`,
    role: "package",
    name: "main",
    mapped: new MappedText([generated(text, 0)]),
    end: 0,
    sections: [],
    probes: [],
    usesAssert: false,
    ownExports: null,
  };
  return { ...subject, assembly: { ...assembly, files: [file], hidden: [] }, globalsKey: undefined };
}

export class InstantiationCounter {
  readonly #baselines = new WeakMap<Project, Map<string, Promise<number>>>();
  readonly #slots: Pool<{ alive: true }>;

  constructor(private readonly compiler: Compiler) {
    this.#slots = new Pool(compiler.setup.jobs, () => ({ alive: true }));
  }

  /** What the case's own code adds. `known` are the diagnostics that it has. Rejects with a CompilerFailure. */
  async count(subject: CompilableCase, ambient: string, known: RawDiagnostic[]): Promise<number> {
    const empty = emptied(subject);
    const key = JSON.stringify([
      filesOf(empty.assembly).map(({ mapped }) => mapped.text),
      subject.placed.folder,
      ambient,
      overlayOf([empty]).options,
    ]);
    const total = (own: CompilableCase): Promise<number> =>
      this.compiler.abilities.countsInstantiations ? this.#byEngine(own) : this.#byExecutable(own, ambient, known);
    const baseline = remember(
      remember(this.#baselines, subject.project, () => new Map()),
      key,
      () => total(empty),
    );
    const [before, after] = await Promise.all([baseline, total(subject)]);
    return Math.max(0, after - before);
  }

  #byEngine(subject: CompilableCase): Promise<number> {
    const { project, reach, globalsKey } = subject;
    return this.compiler.use((engine) =>
      within(engine, PROJECT_MS, async () => {
        await project.open(engine, reach, { overlay: overlayOf([subject]), globalsKey, noShortCuts: true });
        return engine.countInstantiations();
      }),
    );
  }

  /** The native API keeps no count, so its `tsc` gets the case as a saved folder has it. */
  async #byExecutable(subject: CompilableCase, ambient: string, known: RawDiagnostic[]): Promise<number> {
    const { tscCommand, setup } = this.compiler;
    const sourcesFor = await savedSources(subject, { ambient, diagnostics: [] });
    const { printed, errors } = await this.#slots.use(() =>
      runTsc(
        [...tscCommand, "--extendedDiagnostics", "--singleThreaded", "--skipLibCheck"],
        subject.placed.folder,
        sourcesFor,
        setup,
      ),
    );
    const count = /^Instantiations:\s*(\d+)/m.exec(printed)?.[1];
    // An import that leads nowhere would cost nothing.
    const stranger = errors.find(({ code }) => UNRESOLVED.has(code) && !known.some((other) => other.code === code));
    if (
      count !== undefined &&
      !stranger &&
      (Number(count) > 0 || errors.every(({ code }) => known.some((other) => other.code === code)))
    )
      return Number(count);
    throw new CompilerFailure("compiler-crash", "The case's type instantiations could not be counted.", printed);
  }
}
