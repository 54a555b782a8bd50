import path from "node:path";
import type { TransformerConfig } from "../../../suite/model.js";
import { isRelative } from "../../../support/packages.js";
import { isDeclarationFile, slashed } from "../../../support/paths.js";
import { PROJECT_MS } from "../compiler/compiler.js";
import { configJson, type Options } from "../config/compiler-options.js";
import { absolutePaths } from "../config/own-name.js";
import { AMBIENT_NAMES, ambientText, mayDeclareAmbient, wrongNames } from "../engine/ambient.js";
import { ABOUT_OUTPUT } from "../engine/diagnostic-codes.js";
import type { Engine, Import, OpenProgram, OptionValues, ProgramSpec, ServiceQuestion } from "../engine/engine.js";
import { within } from "../engine/engine.js";

/** What some cases lay over the project. */
export interface Overlay {
  files: Record<string, string>;
  /** Files on disk that the cases' FILEs stand in for. */
  hidden: string[];
  /** What the cases' FILEs and EMITs change of the options. */
  options: OptionValues;
  /** Whether the project's own imports may resolve differently with the overlay. */
  shadows: boolean;
  /** Whether the overlay has files under names that the user chose, which another case may use for others. */
  hasFiles?: boolean;
}

export const NO_OVERLAY: Overlay = { files: {}, hidden: [], options: {}, shadows: false };

export interface ProgramRequest {
  overlay: Overlay;
  /** Files on disk, which come before the overlay's. */
  roots: string[];
  /** The declarations of referenced projects, and the imports that must lead elsewhere than the compiler would find. */
  graph: { declarations: Record<string, string>; redirects: Import[] };
  /** The key is equal for programs that have the same globals. */
  globalsKey?: string;
  transformers?: TransformerConfig[];
  noShortCuts?: boolean;
  checksDeclarations?: boolean;
}

let lastEpoch = 0;

/** Opens the programs of one project. */
export class ProgramOpener {
  readonly #epoch = ++lastEpoch;
  /** The ambient names that each kind of program turned out to need. */
  readonly #declared = new Map<string, readonly string[]>();
  /** The files that each engine has parsed, as far as programs were started from them. */
  readonly #parsed = new WeakMap<Engine, Set<string>>();
  #latest = AMBIENT_NAMES;

  constructor(
    private readonly options: Options,
    private readonly ambientPath: string,
    /** The tsconfig.json, if its content mappers are to be used. */
    private readonly mappedBy: string | undefined,
  ) {}

  noteParsed(engine: Engine, files: string[]): void {
    this.#parsed.set(engine, new Set([...(this.#parsed.get(engine) ?? []), ...files]));
  }

  /** Has the engine parse the roots and all that they import, unless it has. */
  async warm(engine: Engine, roots: string[], graph: ProgramRequest["graph"]): Promise<void> {
    const parsed = this.#parsed.get(engine);
    if (parsed && roots.every((file) => parsed.has(file))) return;
    await within(engine, PROJECT_MS, () => this.open(engine, { overlay: NO_OVERLAY, roots, graph }));
    this.noteParsed(engine, roots);
  }

  /** For looking at imports, where it does not matter which ambient names are declared. */
  openUnchecked(engine: Engine, request: ProgramRequest): Promise<OpenProgram> {
    return this.#open(engine, request, this.#latest);
  }

  /** With the ambient names that the program turns out to need. */
  async open(engine: Engine, request: ProgramRequest): Promise<OpenProgram & { ambient: string }> {
    const { globalsKey, overlay } = request;
    const known = globalsKey === undefined ? undefined : this.#declared.get(globalsKey);
    const ownGlobals = globalsKey === undefined && Object.values(overlay.files).some(mayDeclareAmbient);
    let declared = known ?? (ownGlobals ? [] : this.#latest);
    // If a name of ours clashes, try with none, then with just those that are missing.
    for (let attempt = 1; ; attempt++) {
      const opened = await this.#open(engine, request, declared);
      const wrong = known ? [] : wrongNames(await engine.check([this.ambientPath]));
      if (wrong.length === 0 || attempt === 3) {
        if (globalsKey !== undefined) {
          this.#declared.set(globalsKey, declared);
          this.#latest = declared;
        }
        return { ...opened, ambient: ambientText(declared, true) };
      }
      const previous: readonly string[] = declared;
      declared = wrong.some((name) => previous.includes(name)) ? [] : [...previous, ...wrong];
    }
  }

  /** The program for a language service, which may not take anything but a tsconfig.json. */
  describe(request: ProgramRequest, tsconfig: string | undefined): Pick<ServiceQuestion, "program" | "config"> {
    const program = this.#specOf(request, this.#declared.get(request.globalsKey ?? "") ?? this.#latest);
    const { values } = this.options;
    const paths = absolutePaths(values, path.dirname(tsconfig ?? "."));
    const redirects = program.redirects
      .filter(({ specifier }) => !isRelative(specifier))
      .map(({ specifier, target }) => [specifier, [target]]);
    const more = {
      ...request.overlay.options,
      ...(paths.length + redirects.length > 0 && { paths: Object.fromEntries([...paths, ...redirects]) }),
      ...(values.typeRoots !== undefined && { typeRoots: values.typeRoots }),
      ...(values.types !== undefined && { types: values.types }),
    };
    return {
      program,
      config: { extends: tsconfig, compilerOptions: configJson(this.options, more), files: program.roots, include: [] },
    };
  }

  async #open(engine: Engine, request: ProgramRequest, declared: readonly string[]): Promise<OpenProgram> {
    const opened = await engine.open(this.#specOf(request, declared));
    const optionErrors = opened.optionErrors.filter(
      ({ code }) => !ABOUT_OUTPUT.has(code) && !this.options.tolerated.includes(code),
    );
    return { ...opened, files: opened.files.filter((file) => file !== this.ambientPath), optionErrors };
  }

  #specOf(request: ProgramRequest, declared: readonly string[]): ProgramSpec {
    const { overlay, graph, transformers = [], noShortCuts = false, checksDeclarations } = request;
    const { ambientPath, options, mappedBy } = this;
    const roots = [
      ...request.roots,
      ...Object.keys(overlay.files).filter((file) => !file.endsWith(".json")),
      ambientPath,
    ];
    const ours = { ...overlay.options, sourceMap: true };
    const spec: ProgramSpec = {
      files: {
        ...graph.declarations,
        ...overlay.files,
        [ambientPath]: ambientText(declared, isDeclarationFile(ambientPath)),
      },
      lasting: Object.keys(graph.declarations).filter((file) => !(file in overlay.files)),
      hidden: overlay.hidden,
      roots,
      options: { ...options.values, ...ours, suppressOutputPathCheck: true },
      redirects: graph.redirects,
      transformers,
      shownOptions: transformers.length > 0 ? { ...options.output, ...options.values, ...overlay.options } : undefined,
      noShortCuts,
      epoch: overlay.hasFiles ? null : this.#epoch,
      checksDeclarations,
    };
    if (mappedBy) {
      const json = { extends: mappedBy, compilerOptions: configJson(options, ours), files: roots, include: [] };
      spec.config = {
        file: slashed(path.join(path.dirname(mappedBy), "failhere-tsconfig.json")),
        text: JSON.stringify(json),
      };
    }
    return spec;
  }
}
