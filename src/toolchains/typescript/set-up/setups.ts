import { isMet } from "../../../suite/conditions.js";
import { errorAt } from "../../../suite/describe.js";
import type { SuiteError } from "../../../suite/descriptions.js";
import type { Case } from "../../../suite/model.js";
import { FileError } from "../../../support/json-file.js";
import { findUp } from "../../../support/paths.js";
import { satisfies } from "../../../support/versions.js";
import type { PlacedSuite, Toolchain, ToolchainRules } from "../../seam/toolchain.js";
import { aliased } from "../assemble/assets.js";
import type { NamedCompiler } from "../compiler/compiler.js";
import { CLASSIC_FALLBACK } from "../compiler/find-compiler.js";
import { configError } from "../config/config-errors.js";
import type { ConfigPlugins } from "../config/config-plugins.js";
import { needsTtsc, ttscMessage } from "../config/ttsc-plugins.js";
import { Workspace } from "../project/workspace.js";
import { configFinder } from "./config-finder.js";
import type { TypeScriptSetup } from "./typescript-setup.js";
import { resolveTransformers, type Wanted, wantedTransformers } from "./wanted-transformers.js";

function ownPackageOf({ suite, folder, origin }: PlacedSuite): string | undefined {
  return suite.page ? findUp(folder, "package.json") : origin?.ownPackage;
}

/** Works out what the settings of cases come to on one compiler. */
export class Setups {
  readonly #workspace: Workspace;
  readonly #pluginsOf: ReturnType<typeof configFinder>;
  readonly #transformers = new Map<string, Promise<string | null>>();
  #includesSavedCases: Promise<boolean> | undefined;

  constructor(
    private readonly toolchain: Toolchain,
    private readonly named: NamedCompiler,
    private readonly rules: ToolchainRules,
    /** Gives the compiler for cases with transformers when this one is the default and native, if it is installed. */
    private readonly fallback: () => Promise<Setups | undefined>,
  ) {
    this.#workspace = new Workspace(named.compiler, rules.cases, rules.store, rules.corpusFiles);
    this.#pluginsOf = configFinder(this.#workspace.configs, rules);
  }

  async setUp(file: PlacedSuite, testCase: Case): Promise<TypeScriptSetup> {
    let plugins: ConfigPlugins | undefined;
    try {
      plugins = await this.#pluginsOf(file);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      const errors = [configError(this.rules.cwd, error.file, error.position, error.message)];
      return { ...this.#unchecked(file, undefined, error.message), isRefused: true, errors, inputs: [error.file] };
    }
    if (testCase.skip) return this.#unchecked(file, plugins, "skip");
    const all = wantedTransformers(this.rules, file, plugins, testCase.settings);
    const forTtsc = all.filter(({ config, folders }) => folders.some((folder) => needsTtsc(config.transform, folder)));
    const wanted = all.filter((each) => !forTtsc.includes(each));
    const errors = forTtsc
      .filter(({ config }) => config.enabled !== false)
      .map(({ config, error }) => error(ttscMessage(`${config.transform} is`)));
    const classic = this.#wantsClassic(wanted) && !this.rules.distrusted && (await this.fallback());
    const setup = await (classic || this).#setUpWith(
      file,
      testCase,
      plugins,
      wanted,
      classic ? this.named.label : undefined,
    );
    return { ...setup, errors: [...errors, ...setup.errors] };
  }

  /** The default compiler gives way to one that can run transformers. */
  #wantsClassic(wanted: Wanted[]): boolean {
    return wanted.length > 0 && this.named.spec === undefined && !this.named.compiler.abilities.runsTransformers;
  }

  /** `inPlaceOf` is the compiler that has given way to this one. */
  async #setUpWith(
    file: PlacedSuite,
    testCase: Case,
    plugins: ConfigPlugins | undefined,
    wanted: Wanted[],
    inPlaceOf: string | undefined,
  ): Promise<TypeScriptSetup> {
    const unmet = testCase.settings.requires.find(
      (requirement) => !isMet(requirement, { version: this.named.compiler.version }),
    );
    // Skipping for want of a classic compiler would ignore the transformer.
    const asksForClassic =
      this.#wantsClassic(wanted) && unmet?.subject === "typescript" && satisfies("6.0.0", unmet.range);
    if (unmet && !asksForClassic) return this.#unchecked(file, plugins, `requires ${unmet.subject} ${unmet.range}`);
    if (inPlaceOf)
      this.rules.note(
        `TypeScript ${inPlaceOf} cannot run transformers, so cases with one go to ${CLASSIC_FALLBACK} (${this.named.label}).`,
      );
    const needsTrust =
      wanted.length > 0 ? "a transformer" : plugins?.mappedExtensions.length ? "a content mapper" : undefined;
    const skip =
      needsTrust && this.rules.distrusted ? `it needs ${needsTrust}, and the workspace is not trusted` : null;
    const { noTransformers } = testCase.settings;
    const isMoot = skip || (noTransformers && !this.named.compiler.abilities.runsTransformers);
    const {
      transformers: found,
      fromFlags,
      errors,
    } = await resolveTransformers(isMoot ? [] : wanted, this.named, this.#transformers);
    const transformers = noTransformers ? [] : found;
    const opened = await this.#projectOf(file, plugins, testCase);
    const project = Array.isArray(opened) ? undefined : opened;
    const references = plugins ? await this.#workspace.configs.references(plugins.file) : [];
    const setup = this.#unchecked(file, plugins, "its options are refused");
    const config = plugins && (await this.#workspace.configs.read(plugins.file));
    return {
      ...setup,
      placed: file.relocation && { ...file, folder: file.relocation.folder },
      aliasTargets: (specifier) => aliased(specifier, config?.values ?? {}),
      skip: project ? skip : setup.skip,
      isRefused: !project,
      errors: Array.isArray(opened) ? [...errors, ...opened] : errors,
      omitsTransformers: found.length > transformers.length,
      hasUserCompiler: transformers.length > 0,
      isDistrusted: skip !== null,
      inputs: [...setup.inputs, ...references.map((config) => config.file)],
      project,
      transformers,
      sources: [...(config ? [config] : []), ...references].flatMap(({ fileNames }) => fileNames),
      origin: { ...setup.origin, transformers: fromFlags, ownPackage: ownPackageOf(file) },
    };
  }

  #unchecked(file: PlacedSuite, plugins: ConfigPlugins | undefined, skip: string): TypeScriptSetup {
    const { folder, origin } = file;
    const { define, setup } = this.rules;
    return {
      toolchain: this.toolchain,
      skip,
      errors: [],
      tsconfig: plugins?.file,
      inputs: plugins?.files ?? [],
      hidesSavedSources: () => {
        // A config that cannot be read might take them in.
        this.#includesSavedCases ??= this.#workspace.configs.includesSavedCases(this.rules.temp).catch(() => true);
        return this.#includesSavedCases;
      },
      project: undefined,
      mappedExtensions: plugins?.mappedExtensions ?? [],
      transformers: [],
      origin: {
        folder,
        tsconfig: plugins?.file ?? null,
        transformers: [],
        define: { ...origin?.define, ...define },
        setup: setup.length > 0 ? setup : origin?.setup,
      },
    };
  }

  async #projectOf(
    file: PlacedSuite,
    plugins: ConfigPlugins | undefined,
    { settings, at }: Case,
  ): Promise<TypeScriptSetup["project"] | SuiteError[]> {
    const { folder, relocation } = file;
    const lines = settings.options.map(({ words }) => words);
    const project = await this.#workspace.project({
      ownPackage: ownPackageOf(file),
      tsconfig: plugins?.file,
      lines,
      folder,
      relocation,
    });
    if (!Array.isArray(project)) return project;
    return project.map(({ diagnostic, line }) => {
      const message = `TypeScript ${this.named.label}: ${diagnostic.message}`;
      const place = settings.options[line ?? -1]?.at;
      const culprit = diagnostic.place?.file ?? plugins?.file;
      return place !== undefined || culprit === undefined
        ? errorAt(file.name, file.suite.source, place ?? at, message)
        : configError(this.rules.cwd, culprit, diagnostic.place, message);
    });
  }
}
