import fs from "node:fs";
import path from "node:path";
import { textOf } from "../../suite/code.js";
import { isMet } from "../../suite/conditions.js";
import { errorAt, type SuiteError } from "../../suite/describe.js";
import type { Case } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import { UsageError } from "../../support/errors.js";
import { FileError } from "../../support/json-file.js";
import { packageNameOf } from "../../support/packages.js";
import { findUp, relativePath } from "../../support/paths.js";
import { satisfies } from "../../support/versions.js";
import { CompilerFailure, compiles } from "../../verdict/evidence.js";
import type { Assistance, Topic } from "../seam/assistance.js";
import type { Compiled, Cut, Job, PlacedSuite, Toolchain, ToolchainRules } from "../seam/toolchain.js";
import { CASES_PER_ENGINE, type Compiler } from "./compiler/compiler.js";
import { CLASSIC_FALLBACK } from "./compiler/find-compiler.js";
import { CaseCompiler, type TypeScriptSetup } from "./programs/case-compiler.js";
import { configError } from "./project/config-errors.js";
import { type ConfigPlugins, readConfigPlugins } from "./project/config-plugins.js";
import { needsTtsc, ttscDependencies, ttscMessage } from "./project/ttsc-plugins.js";
import { Workspace } from "./project/workspace.js";
import { cutsOf } from "./syntax/cuts.js";
import { specifierCandidates } from "./syntax/specifier-candidates.js";
import { type Wanted, wantedTransformers } from "./wanted-transformers.js";

export interface NamedCompiler {
  compiler: Compiler;
  label: string;
  /** What `--typescript` was given; undefined for the default compiler and its fallback. */
  spec: string | undefined;
}

/** Cases that are compiled together, at most. It bounds a program's memory, and what a crash makes us do again. */
const BATCH_CASES = 500;

/** The tsconfig.json that `--tsconfig` names, or else the nearest. */
export function startingConfig(
  folder: string,
  { tsconfig: given, cwd }: Pick<ToolchainRules, "tsconfig" | "cwd">,
): string | undefined {
  if (given === undefined) return findUp(folder, "tsconfig.json");
  if (given === "none") return undefined;
  const file = path.resolve(cwd, given);
  if (!fs.existsSync(file)) throw new UsageError(`--tsconfig ${given}: there is no such file.`);
  return fs.statSync(file).isDirectory() ? path.join(file, "tsconfig.json") : file;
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
    this.#workspace = new Workspace(compiler, rules.cases);
    this.#cases = new CaseCompiler(compiler, rules.strict, rules.stopwatch);
  }

  batchSize(cases: number): number {
    return Math.min(BATCH_CASES, Math.max(CASES_PER_ENGINE, Math.ceil(cases / this.compiler.setup.jobs)));
  }

  compile(jobs: Job<TypeScriptSetup>[]): Promise<Promise<Compiled>[]> {
    return this.#cases.compile(jobs);
  }

  async assist<About extends Topic>(
    job: Job<TypeScriptSetup>,
    topic: About,
    at: number,
  ): Promise<Assistance[About] | undefined> {
    const [[prepared], { assist }] = await Promise.all([
      this.#cases.prepare([job], true),
      import("./assist/case-assistant.js"),
    ]);
    return prepared && assist(prepared.unit, this.#generation, topic, at);
  }

  async cuts(text: string): Promise<Cut[]> {
    const [tree] = await this.compiler.parse([text], async (engine) => {
      const [asTs = [], asTsx = []] = await engine.parseErrors([false, true].map((tsx) => ({ text, tsx })));
      return [await engine.tree({ text, tsx: asTsx.length < asTs.length })];
    });
    return !tree || tree instanceof CompilerFailure ? [] : cutsOf(text, tree);
  }

  async setUp(file: PlacedSuite, testCase: Case, errors: SuiteError[]): Promise<TypeScriptSetup> {
    let plugins: ConfigPlugins | undefined;
    try {
      plugins = await this.#pluginsOf(file);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      errors.push(configError(this.rules.cwd, error.file, error.position, error.message));
      return { ...this.#skipped(undefined, "error"), inputs: [error.file] };
    }
    if (testCase.skip) return this.#skipped(plugins, "skip");
    const wanted = wantedTransformers(this.rules, file, plugins, testCase.settings).filter(
      ({ config, folders, error }) => {
        if (!folders.some((folder) => needsTtsc(config.transform, folder))) return true;
        if (config.enabled !== false) errors.push(error(ttscMessage(`${config.transform} is`)));
        return false;
      },
    );
    const reroute = wanted.length > 0 && this.spec === undefined && this.compiler.location.kind === "native";
    const chosen = (reroute && this.rules.distrusted === null && (await this.fallback())) || this;
    const unmet = testCase.settings.requires.find((requirement) => !isMet(requirement, chosen.version));
    // Skipping for want of a classic compiler would ignore the transformer.
    const stranded = reroute && chosen === this && unmet?.subject === "typescript" && satisfies("6.0.0", unmet.range);
    if (unmet && !stranded) return chosen.#skipped(plugins, `requires ${unmet.subject} ${unmet.range}`);
    if (chosen !== this)
      this.rules.note(
        `TypeScript ${this.label} cannot run transformers, so cases with one go to ${CLASSIC_FALLBACK} (${chosen.label}).`,
      );

    const needsTrust =
      wanted.length > 0 ? "a transformer" : plugins?.mappedExtensions.length ? "a content mapper" : undefined;
    const skip =
      needsTrust && this.rules.distrusted !== null ? `it needs ${needsTrust}, and the workspace is not trusted` : null;
    const transformers = await chosen.#resolveTransformers(skip ? [] : wanted, reroute, errors);
    const project = await chosen.#projectOf(file, plugins, testCase, errors);
    const references = plugins ? await chosen.#workspace.configs.references(plugins.file) : [];
    const inputs = [...(plugins?.files ?? []), ...references.map((config) => config.file)];
    return {
      toolchain: chosen,
      skip: project ? skip : "error",
      isDistrusted: skip !== null,
      tsconfig: plugins?.file,
      inputs,
      project,
      ...transformers,
    };
  }

  async refusals(jobs: Job<TypeScriptSetup>[]): Promise<SuiteError[]> {
    const [first] = jobs;
    if (!first) return [];
    const { file } = first;
    const refuse = ({ testCase }: Job, message: string): SuiteError =>
      errorAt(file.name, file.suite.source, testCase.at, message);
    const errors: SuiteError[] = [];

    const extensions = this.#plugins.get(first.setup.tsconfig ?? "")?.mappedExtensions ?? [];
    const isNative = this.compiler.location.kind === "native";
    if (extensions.length > 0 && !(isNative && this.compiler.setup.runExternalCode)) {
      const advice = isNative ? "Pass --run-external-code to let it run." : "Only TypeScript 7 has content mappers.";
      this.rules.note(`The project has a content mapper for ${extensions.join(", ")}, which is not used. ${advice}`);
      for (const job of jobs) {
        const mapped = namesIn(job.testCase).find((name) => extensions.some((extension) => name.endsWith(extension)));
        if (mapped) errors.push(refuse(job, `${mapped} needs the project's content mapper. ${advice}`));
      }
    }

    // Without the standard types, a case has errors whatever it says. It may bring them in a FILE.
    const bare = jobs.filter(
      ({ setup, testCase }) => setup.project?.options.values.noLib && testCase.files.length === 0,
    );
    for (const [index, { failure }] of (await Promise.all(bare.length > 0 ? await this.compile(bare) : [])).entries()) {
      const { settings, at } = (bare[index] as Job).testCase;
      const option = settings.options.findLast(({ words }) => words.some((word) => /^--?nolib$/i.test(word)));
      if (failure?.kind === "compiler-crash")
        errors.push(errorAt(file.name, file.suite.source, option?.at ?? at, failure.message));
    }
    // Only the emitted code tells an import that runs from one of types.
    const dependencies = remember(this.#ttsc, file.folder, () => ttscDependencies(file.folder));
    const running = dependencies.length > 0 ? jobs.filter(({ runs }) => runs) : [];
    for (const [index, compiled] of (
      await Promise.all(running.length > 0 ? await this.compile(running) : [])
    ).entries()) {
      const plan = compiles(compiled) ? compiled.runnable() : null;
      const modules = plan && "modules" in plan ? Object.values({ ...plan.library?.modules, ...plan.modules }) : [];
      const used = modules
        .flatMap(({ text }) => specifierCandidates(text).map(packageNameOf))
        .find((name) => dependencies.includes(name));
      const job = running[index];
      const isTransformed = job?.setup.transformers.some(({ transform }) =>
        transform.includes(`${path.sep}${used}${path.sep}`),
      );
      if (job && used && !isTransformed)
        errors.push(
          refuse(
            job,
            `${ttscMessage(`This case would run ${used}, which needs`)} To check only its types, add /// NORUN.`,
          ),
        );
    }
    return errors;
  }

  #skipped(plugins: ConfigPlugins | undefined, skip: string): TypeScriptSetup {
    return {
      toolchain: this,
      skip,
      tsconfig: plugins?.file,
      inputs: plugins?.files ?? [],
      project: undefined,
      transformers: [],
      fromFlags: [],
    };
  }

  /** Throws a FileError. */
  async #pluginsOf({ folder, origin }: PlacedSuite): Promise<ConfigPlugins | undefined> {
    const { rules } = this;
    const read = (file: string): ConfigPlugins => remember(this.#plugins, file, () => readConfigPlugins(file));
    const find = async (): Promise<string | undefined> => {
      const start = startingConfig(folder, rules);
      const covering =
        start && (await this.#workspace.configs.covering(folder, read(start).file, rules.tsconfig === undefined));
      if (start && covering === null) {
        const [config, place] = [start, folder].map((name) => relativePath(rules.cwd, name));
        rules.note(
          `None of the projects that ${config} references includes ${place}, so its own options hold there. --tsconfig names another.`,
        );
      }
      return covering ?? start;
    };
    const file =
      origin && rules.tsconfig === undefined ? origin.tsconfig : await remember(this.#configOf, folder, find);
    return file ? read(file) : undefined;
  }

  async #projectOf(
    file: PlacedSuite,
    plugins: ConfigPlugins | undefined,
    { settings, at }: Case,
    errors: SuiteError[],
  ): Promise<TypeScriptSetup["project"]> {
    const project = await this.#workspace.project({
      tsconfig: plugins?.file,
      lines: settings.options.map(({ words }) => words),
      folder: file.folder,
    });
    if (!Array.isArray(project)) return project;
    for (const { diagnostic, line } of project) {
      const message = `TypeScript ${this.label}: ${diagnostic.message}`;
      const place = settings.options[line ?? -1]?.at;
      const culprit = diagnostic.place?.file ?? plugins?.file;
      if (place !== undefined || culprit === undefined)
        errors.push(errorAt(file.name, file.suite.source, place ?? at, message));
      else errors.push(configError(this.rules.cwd, culprit, diagnostic.place, message));
    }
    return undefined;
  }

  async #resolveTransformers(
    wanted: Wanted[],
    isDefault: boolean,
    errors: SuiteError[],
  ): Promise<Pick<TypeScriptSetup, "transformers" | "fromFlags">> {
    const { compiler } = this;
    const transformers: TypeScriptSetup["transformers"] = [];
    const fromFlags: string[] = [];
    for (const { config, folders, fromFlag, error } of wanted) {
      const name = config.transform;
      if (compiler.location.kind === "native") {
        const advice = isDefault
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
    return { transformers, fromFlags };
  }
}

/** The names of a case's FILEs, and of what it may import. */
function namesIn({ global, packages, files }: Case): string[] {
  const codes = [
    ...(global?.blocks() ?? []),
    ...packages.flatMap(({ main, topLevel }) => [main, topLevel]),
    ...files.map(({ code }) => code),
  ];
  return [...files.map(({ name }) => name), ...codes.flatMap((code) => specifierCandidates(textOf(code)))];
}
