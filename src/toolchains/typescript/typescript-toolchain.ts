import { isMet } from "../../suite/conditions.js";
import { errorAt } from "../../suite/describe.js";
import type { SuiteError } from "../../suite/descriptions.js";
import type { Case, TransformerConfig } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import { FileError } from "../../support/json-file.js";
import { findUp, relativePath } from "../../support/paths.js";
import { satisfies } from "../../support/versions.js";
import { CompilerFailure } from "../../verdict/evidence.js";
import type { Assistance, CompilerFlag, Question, Topic } from "../seam/assistance.js";
import type { Tree } from "../seam/syntax-tree.js";
import type { Compiled, Cut, PlacedSuite, Task, Toolchain, ToolchainRules } from "../seam/toolchain.js";
import { aliased } from "./assemble/assets.js";
import { CaseCompiler } from "./compile-cases/case-compiler.js";
import type { TypeScriptSetup, TypeScriptTask } from "./compile-cases/compilable-case.js";
import { prepareCases } from "./compile-cases/prepare-cases.js";
import { CASES_PER_ENGINE, type Compiler } from "./compiler/compiler.js";
import { CLASSIC_FALLBACK } from "./compiler/find-compiler.js";
import { refusePlugAndPlay } from "./compiler/plug-n-play.js";
import { configError } from "./config/config-errors.js";
import { type ConfigPlugins, readConfigPlugins } from "./config/config-plugins.js";
import { startingConfig } from "./config/find-config.js";
import { needsTtsc, ttscDependencies, ttscMessage } from "./config/ttsc-plugins.js";
import { Workspace } from "./project/workspace.js";
import { lackingStandardTypes, needingContentMapper, runningTtscPackages } from "./set-up/refusals.js";
import { type Wanted, wantedTransformers } from "./set-up/wanted-transformers.js";
import { cutsOf } from "./syntax/cuts.js";

export interface NamedCompiler {
  compiler: Compiler;
  label: string;
  /** What `--typescript` was given; undefined for the default compiler and its fallback. */
  spec: string | undefined;
}

/** Cases that are compiled together, at most. It bounds a program's memory, and what a crash makes us do again. */
const BATCH_CASES = 500;
/** Long cases keep an engine busy with fewer than `CASES_PER_ENGINE`. */
const CHARACTERS_PER_ENGINE = 50_000;

function ownPackageOf({ suite, folder, origin }: PlacedSuite): string | undefined {
  return suite.page ? findUp(folder, "package.json") : origin?.ownPackage;
}

let generations = 0;

/** One TypeScript compiler, for as long as the disk does not change. */
export class TypeScriptToolchain implements Toolchain<TypeScriptSetup> {
  readonly compiler: Compiler;
  readonly label: string;
  readonly version: string;
  readonly spec: string | undefined;
  readonly #cases: CaseCompiler;
  readonly #generation = ++generations;
  readonly #workspace: Workspace;
  readonly #configOf = new Map<string, Promise<string | undefined>>();
  readonly #plugins = new Map<string, ConfigPlugins>();
  readonly #transformers = new Map<string, Promise<string | null>>();
  readonly #ttsc = new Map<string, string[]>();
  #includesSavedCases: Promise<boolean> | undefined;

  constructor(
    { compiler, label, spec }: NamedCompiler,
    private readonly rules: ToolchainRules,
    /** The toolchain for cases with transformers when this one is the default and native, if it is installed. */
    private readonly fallback: () => Promise<TypeScriptToolchain | undefined>,
  ) {
    this.compiler = compiler;
    this.label = label;
    this.version = compiler.version;
    this.spec = spec;
    this.#workspace = new Workspace(compiler, rules.cases, rules.store);
    this.#cases = new CaseCompiler(compiler, rules.stopwatch);
  }

  batchSize(cases: number, characters: number): number {
    const fewest = Math.min(CASES_PER_ENGINE, (cases * CHARACTERS_PER_ENGINE) / characters);
    return Math.min(BATCH_CASES, Math.ceil(Math.max(fewest, cases / this.compiler.setup.jobs)));
  }

  async compile(tasks: Task<TypeScriptSetup>[]): Promise<Promise<Compiled>[]> {
    const placed = tasks.map((task) => (task.setup.placed ? { ...task, file: task.setup.placed } : task));
    return this.#cases.compile(await prepareCases(placed, this.compiler, this.rules));
  }

  async assist<About extends Topic>(
    task: Task<TypeScriptSetup>,
    question: Question<About>,
  ): Promise<Assistance[About] | undefined> {
    const [[prepared], { assist }] = await Promise.all([
      prepareCases([task], this.compiler, this.rules, true),
      import("./assist/case-assistant.js"),
    ]);
    return prepared && assist(prepared, this.#generation, question);
  }

  async flags(): Promise<CompilerFlag[]> {
    return (await import("./assist/compiler-flags.js")).flagsOf(this.compiler);
  }

  async cuts(text: string): Promise<Cut[]> {
    const tree = await this.syntaxTree(text);
    return tree ? cutsOf(text, tree) : [];
  }

  async syntaxTree(text: string): Promise<Tree | undefined> {
    const [tree] = await this.compiler.parse([text], async (engine) => {
      const [asTs = [], asTsx = []] = await engine.parseErrors([false, true].map((tsx) => ({ text, tsx })));
      return [await engine.tree({ text, tsx: asTsx.length < asTs.length })];
    });
    return tree instanceof CompilerFailure ? undefined : tree;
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
    const setup = await (classic || this).#setUpWith(file, testCase, plugins, wanted, classic ? this.label : undefined);
    return { ...setup, errors: [...errors, ...setup.errors] };
  }

  /** The default compiler gives way to one that can run transformers. */
  #wantsClassic(wanted: Wanted[]): boolean {
    return wanted.length > 0 && this.spec === undefined && !this.compiler.abilities.runsTransformers;
  }

  /** `inPlaceOf` is the compiler that has given way to this one. */
  async #setUpWith(
    file: PlacedSuite,
    testCase: Case,
    plugins: ConfigPlugins | undefined,
    wanted: Wanted[],
    inPlaceOf: string | undefined,
  ): Promise<TypeScriptSetup> {
    const unmet = testCase.settings.requires.find((requirement) => !isMet(requirement, { version: this.version }));
    // Skipping for want of a classic compiler would ignore the transformer.
    const asksForClassic =
      this.#wantsClassic(wanted) && unmet?.subject === "typescript" && satisfies("6.0.0", unmet.range);
    if (unmet && !asksForClassic) return this.#unchecked(file, plugins, `requires ${unmet.subject} ${unmet.range}`);
    if (inPlaceOf)
      this.rules.note(
        `TypeScript ${inPlaceOf} cannot run transformers, so cases with one go to ${CLASSIC_FALLBACK} (${this.label}).`,
      );
    const needsTrust =
      wanted.length > 0 ? "a transformer" : plugins?.mappedExtensions.length ? "a content mapper" : undefined;
    const skip =
      needsTrust && this.rules.distrusted ? `it needs ${needsTrust}, and the workspace is not trusted` : null;
    const { noTransformers } = testCase.settings;
    const isMoot = skip || (noTransformers && !this.compiler.abilities.runsTransformers);
    const { transformers: found, fromFlags, errors } = await this.#resolveTransformers(isMoot ? [] : wanted);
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

  async refusals(tasks: TypeScriptTask[]): Promise<SuiteError[]> {
    const [first] = tasks;
    if (!first) return [];
    const { file, setup } = first;
    const compile = async (some: TypeScriptTask[]): Promise<Compiled[]> =>
      Promise.all(some.length > 0 ? await this.compile(some) : []);
    const dependencies = remember(this.#ttsc, file.folder, () => ttscDependencies(file.folder));
    return [
      ...this.#withoutContentMapper(tasks, setup.mappedExtensions),
      ...(await lackingStandardTypes(tasks, compile)),
      ...(await runningTtscPackages(tasks, dependencies, compile)),
    ].map(({ at, message }) => errorAt(file.name, file.suite.source, at, message));
  }

  #withoutContentMapper(tasks: TypeScriptTask[], extensions: string[]): ReturnType<typeof needingContentMapper> {
    const { hasContentMappers } = this.compiler.abilities;
    if (extensions.length === 0 || (hasContentMappers && this.compiler.setup.runExternalCode)) return [];
    const advice = hasContentMappers
      ? "Pass --run-external-code to let it run."
      : "Only TypeScript 7 has content mappers.";
    this.rules.note(`The project has a content mapper for ${extensions.join(", ")}, which is not used. ${advice}`);
    return needingContentMapper(tasks, extensions, advice);
  }

  #unchecked(file: PlacedSuite, plugins: ConfigPlugins | undefined, skip: string): TypeScriptSetup {
    const { folder, origin } = file;
    const { define, setup } = this.rules;
    return {
      toolchain: this,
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

  /** Throws a FileError. */
  async #pluginsOf({ folder, origin }: PlacedSuite): Promise<ConfigPlugins | undefined> {
    const { rules } = this;
    const read = (file: string): ConfigPlugins => remember(this.#plugins, file, () => readConfigPlugins(file));
    const find = async (): Promise<string | undefined> => {
      refusePlugAndPlay(folder);
      const start = startingConfig(folder, rules);
      const covering =
        start && (await this.#workspace.configs.covering(folder, read(start).file, rules.tsconfig === undefined));
      if (!start || covering) return covering || start;
      const nearest = await this.#workspace.configs.nearestReference(folder, start);
      const [config, place, other] = [start, folder, nearest ?? start].map((name) => relativePath(rules.cwd, name));
      const outcome = nearest ? `the options of the nearest, ${other},` : "its own options";
      rules.note(
        `None of the projects that ${config} references includes ${place}, so ${outcome} hold there. --tsconfig names another.`,
      );
      return nearest ?? start;
    };
    const file =
      origin && rules.tsconfig === undefined ? origin.tsconfig : await remember(this.#configOf, folder, find);
    return file ? read(file) : undefined;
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
      const message = `TypeScript ${this.label}: ${diagnostic.message}`;
      const place = settings.options[line ?? -1]?.at;
      const culprit = diagnostic.place?.file ?? plugins?.file;
      return place !== undefined || culprit === undefined
        ? errorAt(file.name, file.suite.source, place ?? at, message)
        : configError(this.rules.cwd, culprit, diagnostic.place, message);
    });
  }

  async #resolveTransformers(
    wanted: Wanted[],
  ): Promise<{ transformers: TransformerConfig[]; fromFlags: string[]; errors: SuiteError[] }> {
    const { compiler } = this;
    const transformers: TypeScriptSetup["transformers"] = [];
    const fromFlags: string[] = [];
    const errors: SuiteError[] = [];
    for (const { config, folders, fromFlag, error } of wanted) {
      const name = config.transform;
      if (!compiler.abilities.runsTransformers) {
        const advice =
          this.spec === undefined
            ? `Install a compiler that can: npm install --save-dev ${CLASSIC_FALLBACK}`
            : `Name a compiler from 5.4 to 6.x, such as ${CLASSIC_FALLBACK}, or add /// REQUIRES typescript <7.`;
        errors.push(error(`TypeScript ${this.label} is native and cannot run the transformer ${name}. ${advice}`));
        continue;
      }
      const resolve = (folder: string): Promise<string | null> =>
        remember(this.#transformers, `${folder}\n${name}`, () =>
          compiler.prepare((engine) => engine.resolveTransformer(name, folder)),
        );
      const transform = (await Promise.all(folders.map(resolve))).find(Boolean);
      if (!transform) errors.push(error(`The transformer ${name} cannot be found.`));
      else if (!fromFlag || !fromFlags.includes(transform)) transformers.push({ ...config, transform });
      if (transform && fromFlag) fromFlags.push(transform);
    }
    return { transformers, fromFlags, errors };
  }
}
