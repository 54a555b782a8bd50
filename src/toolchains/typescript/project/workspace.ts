import { remember } from "../../../support/collections.js";
import { isDeclarationFile } from "../../../support/paths.js";
import type { Store } from "../../../support/store.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { Relocation } from "../../seam/relocation.js";
import type { Compiler } from "../compiler/compiler.js";
import { type OptionError, type Options, readOptions } from "../config/compiler-options.js";
import { readConfigPlugins } from "../config/config-plugins.js";
import { ConfigReader, type Tsconfig } from "../config/config-reader.js";
import { outputsOf } from "../follow-imports/build-outputs.js";
import { Project } from "./project.js";

export interface ProjectRequest {
  tsconfig: string | undefined;
  /** The words of each OPTIONS line. */
  lines: string[][];
  folder: string;
  /** Whether the project is built for another project's sake, and so yields declarations. */
  isReferenced?: boolean;
  ownPackage?: string;
  relocation?: Relocation;
}

/** The projects that one compiler sees, for as long as the disk does not change. */
export class Workspace {
  readonly configs: ConfigReader;
  readonly #requests = new Map<string, Promise<Project | OptionError[]>>();
  readonly #references = new Map<string, Promise<Project>>();
  readonly #projects = new Map<string, Promise<Project>>();

  /** `cases` is a guess at how many will come. */
  constructor(
    private readonly compiler: Compiler,
    private readonly cases: number,
    private readonly store: Store | undefined,
    corpusFiles: () => Promise<Set<string>>,
  ) {
    this.configs = new ConfigReader(compiler, corpusFiles);
  }

  /** The project that the request comes to, or why the compiler rejects its options. */
  project(request: ProjectRequest): Promise<Project | OptionError[]> {
    const { tsconfig, lines, folder, ownPackage, relocation } = request;
    return remember(
      this.#requests,
      JSON.stringify([tsconfig, lines, lines.length > 0 && folder, ownPackage, relocation?.key]),
      async () => {
        const project = await this.#create(request);
        if (Array.isArray(project)) return project;
        const errors = await project.validate(this.cases);
        if (errors.length === 0) return project;
        // The first line after which the options are rejected is to blame.
        const earlier = lines.length > 0 ? await this.project({ ...request, lines: lines.slice(0, -1) }) : undefined;
        if (Array.isArray(earlier)) return earlier;
        return errors.map((diagnostic) => ({ diagnostic, line: earlier ? lines.length - 1 : undefined }));
      },
    );
  }

  async #create({
    tsconfig,
    lines,
    folder,
    isReferenced = false,
    ownPackage,
    relocation,
  }: ProjectRequest): Promise<Project | OptionError[]> {
    const { compiler, configs } = this;
    const config = tsconfig === undefined ? undefined : await configs.read(tsconfig);
    const standsInFor = compiler.location.standsInFor?.hasApi ? compiler.location.standsInFor.version : undefined;
    const options = await compiler.prepare((engine) =>
      readOptions(engine, {
        config,
        lines,
        folder,
        isReferenced,
        ownPackage,
        relocation,
        standsInFor,
        isModern: compiler.abilities.hasModernDefaults,
      }),
    );
    if (Array.isArray(options)) return options;
    return remember(this.#projects, `${tsconfig} ${options.key}`, async () => {
      if (relocation) return this.#withoutSources(options);
      const references = config ? await configs.references(config.file) : [];
      const circular = (await Promise.all(references.map(({ file }) => configs.references(file))))
        .flat()
        .some(({ file }) => file === config?.file);
      const owners = new Map<string, Tsconfig>();
      // tsc refuses references that lead back. Here they are left to be compiled as the project's own sources.
      for (const reference of circular ? [] : references)
        for (const file of reference.fileNames)
          if (!owners.has(file) && !isDeclarationFile(file) && !file.endsWith(".json")) owners.set(file, reference);
      const outputs = outputsOf(config ? [config, ...references, ...(await configs.siblings(config.file))] : []);
      const isMapped =
        config &&
        compiler.setup.runExternalCode &&
        compiler.abilities.hasContentMappers &&
        readConfigPlugins(config.file).mappedExtensions.length > 0;
      // What a content mapper makes of a file is not known from the file.
      const store = isMapped ? undefined : this.store;
      return new Project({
        compiler,
        options,
        config,
        mappedBy: isMapped ? config.file : undefined,
        store,
        nearby: { outputs, hasReferences: owners.size > 0, ownerOf: (file) => owners.get(file)?.file },
        referenced: (file) => this.#referenced(file),
      });
    });
  }

  /** A relocated suite has none of the project's files. Its folder may be new in each run, so nothing of it is stored. */
  #withoutSources(options: Options): Project {
    return new Project({
      compiler: this.compiler,
      options,
      config: undefined,
      mappedBy: undefined,
      store: undefined,
      nearby: {
        outputs: new Map(),
        hasReferences: false,
        ownerOf: () => undefined,
        checkedPackage: options.checkedPackage,
      },
      referenced: (file) => this.#referenced(file),
    });
  }

  #referenced(tsconfig: string): Promise<Project> {
    return remember(this.#references, tsconfig, async () => {
      const project = await this.#create({ tsconfig, lines: [], folder: "", isReferenced: true });
      const errors = Array.isArray(project) ? project.map(({ diagnostic }) => diagnostic) : await project.validate(0);
      if (Array.isArray(project) || errors.length > 0)
        throw new CompilerFailure(
          "compiler-crash",
          `The referenced project ${tsconfig} cannot be built: ${errors[0]?.message}`,
        );
      return project;
    });
  }
}
