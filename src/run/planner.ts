import fs from "node:fs";
import path from "node:path";
import { errorAt } from "../suite/describe.js";
import type { Case, Settings, TransformerConfig } from "../suite/model.js";
import { remember } from "../support/collections.js";
import { UsageError } from "../support/errors.js";
import { FileError } from "../support/json-file.js";
import { findUp } from "../support/paths.js";
import { satisfies } from "../support/versions.js";
import type { Compiler } from "../toolchains/typescript/compiler/compiler.js";
import { CLASSIC_FALLBACK } from "../toolchains/typescript/compiler/find-compiler.js";
import { type OptionError, type Options, OptionsReader } from "../toolchains/typescript/project/compiler-options.js";
import { configError } from "../toolchains/typescript/project/config-errors.js";
import { readTsconfig, type Tsconfig } from "../toolchains/typescript/project/config-plugins.js";
import { type Wanted, wantedTransformers } from "../toolchains/typescript/wanted-transformers.js";
import type { SuiteError } from "../verdict/results.js";
import type { SuiteFile } from "./load-suite.js";
import type { NamedCompiler, Session } from "./session.js";

export interface Setup {
  options: Options;
  transformers: TransformerConfig[];
  /** The paths of those among them that `--transformer` gave. */
  fromFlags: string[];
}

/** What a case's settings come to on one compiler. A string says why it is skipped. */
interface Target extends NamedCompiler {
  setup: Setup | string;
}

/** One case on one compiler. */
export interface Task extends Target {
  file: SuiteFile;
  testCase: Case;
  tsconfig: string | undefined;
}

export interface PlannedFile {
  file: SuiteFile;
  tsconfig: Tsconfig | undefined;
  errors: SuiteError[];
  /** For each case, a task for each compiler. Empty if there are errors. */
  cases: Task[][];
}

/** Decides on which compiler, and with which options and transformers, each case is checked. Lives for one run. */
export class Planner {
  readonly #nearest = new Map<string, string>();
  readonly #tsconfigs = new Map<string, Tsconfig>();
  readonly #readers = new Map<Compiler, OptionsReader>();
  readonly #options = new Map<string, Promise<Options | OptionError[]>>();
  readonly #transformers = new Map<string, Promise<string | null>>();
  #rerouted = false;
  #casesSeen = 0;

  constructor(
    private readonly session: Session,
    private readonly compilers: NamedCompiler[],
    private readonly note: (text: string) => void,
  ) {}

  async plan(file: SuiteFile): Promise<PlannedFile> {
    const errors = [...file.errors];
    let tsconfig: Tsconfig | undefined;
    try {
      tsconfig = this.#tsconfigOf(file);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      errors.push(configError(this.session.config.cwd, error.file, error.position, error.message));
      return { file, tsconfig, errors, cases: [] };
    }
    const targets = new Map<Settings, Target[]>();
    const cases: Task[][] = [];
    for (const testCase of file.suite.cases) {
      const { settings, skip } = testCase;
      let known = skip ? this.compilers.map((named): Target => ({ ...named, setup: "skip" })) : targets.get(settings);
      if (!known) {
        known = await Promise.all(this.compilers.map((named) => this.#target(named, file, tsconfig, testCase, errors)));
        targets.set(settings, known);
      }
      cases.push(
        known.map(({ compiler, spec, setup }) => ({ compiler, spec, setup, file, testCase, tsconfig: tsconfig?.file })),
      );
    }
    this.#casesSeen += file.lines?.length ?? cases.length;
    for (const { compiler, setup } of cases[0] ?? []) {
      if (typeof setup !== "string") compiler.expect(this.#casesSeen, setup.options);
    }
    errors.sort((a, b) => a.line - b.line || a.column - b.column);
    return { file, tsconfig, errors, cases: errors.length > 0 ? [] : cases };
  }

  #tsconfigOf({ folder, origin }: SuiteFile): Tsconfig | undefined {
    const { tsconfig: given, cwd } = this.session.config;
    let file: string;
    if (given === undefined) {
      file = origin
        ? (origin.tsconfig ?? "")
        : remember(this.#nearest, folder, () => findUp(folder, "tsconfig.json") ?? "");
    } else {
      file = given === "none" ? "" : path.resolve(cwd, given);
      if (file && !fs.existsSync(file)) throw new UsageError(`--tsconfig ${given}: there is no such file.`);
      if (file && fs.statSync(file).isDirectory()) file = path.join(file, "tsconfig.json");
    }
    return file ? remember(this.#tsconfigs, file, () => readTsconfig(file)) : undefined;
  }

  async #target(
    given: NamedCompiler,
    file: SuiteFile,
    tsconfig: Tsconfig | undefined,
    testCase: Case,
    errors: SuiteError[],
  ): Promise<Target> {
    const wanted = wantedTransformers(this.session.config, file, tsconfig, testCase.settings);
    const reroute = wanted.length > 0 && given.spec === undefined && given.compiler.location.kind === "native";
    const named = (reroute && (await this.session.fallback())) || given;
    const { compiler } = named;
    const unmet = testCase.settings.requires.find(
      ({ subject, range }) => !satisfies(subject === "node" ? process.versions.node : compiler.version, range),
    );
    // Skipping for want of a classic compiler would ignore the transformer.
    const stranded = reroute && named === given && unmet?.subject === "typescript" && satisfies("6.0.0", unmet.range);
    if (unmet && !stranded) return { ...named, setup: `requires ${unmet.subject} ${unmet.range}` };

    const transformers = await this.#resolveTransformers(compiler, wanted, reroute, errors);
    if (named !== given && !this.#rerouted) {
      this.#rerouted = true;
      this.note(
        `TypeScript ${given.compiler.label} cannot run transformers, so cases with one go to ${CLASSIC_FALLBACK} (${compiler.label}).`,
      );
    }

    const options = await this.#optionsOf(compiler, file, tsconfig, testCase.settings);
    if (!Array.isArray(options)) return { ...named, setup: { options, ...transformers } };
    for (const { diagnostic, line } of options) {
      const message = `TypeScript ${compiler.label}: ${diagnostic.message}`;
      const at = testCase.settings.options[line ?? -1]?.at;
      const culprit = diagnostic.place?.file ?? tsconfig?.file;
      if (at !== undefined || culprit === undefined)
        errors.push(errorAt(file.name, file.suite.source, at ?? testCase.at, message));
      else errors.push(configError(this.session.config.cwd, culprit, diagnostic.place, message));
    }
    return { ...named, setup: "error" };
  }

  async #resolveTransformers(
    compiler: Compiler,
    wanted: Wanted[],
    isDefault: boolean,
    errors: SuiteError[],
  ): Promise<Omit<Setup, "options">> {
    const transformers: TransformerConfig[] = [];
    const fromFlags: string[] = [];
    for (const { config, folders, fromFlag, error } of wanted) {
      const name = config.transform;
      if (compiler.location.kind === "native") {
        const advice = isDefault
          ? `Install a compiler that can: npm install --save-dev ${CLASSIC_FALLBACK}`
          : `Name a compiler from 5.4 to 6.x, such as ${CLASSIC_FALLBACK}, or add /// REQUIRES typescript <7.`;
        errors.push(error(`TypeScript ${compiler.label} is native and cannot run the transformer ${name}. ${advice}`));
        continue;
      }
      const resolve = (folder: string): Promise<string | null> =>
        remember(this.#transformers, `${folder}\n${name}`, () => compiler.resolveTransformer(name, folder));
      const transform = (await Promise.all(folders.map(resolve))).find(Boolean);
      if (!transform) errors.push(error(`The transformer ${name} cannot be found.`));
      else if (!fromFlag || !fromFlags.includes(transform)) transformers.push({ ...config, transform });
      if (transform && fromFlag) fromFlags.push(transform);
    }
    return { transformers, fromFlags };
  }

  #optionsOf(
    compiler: Compiler,
    { folder }: SuiteFile,
    tsconfig: Tsconfig | undefined,
    settings: Settings,
  ): Promise<Options | OptionError[]> {
    const lines = settings.options.map(({ words }) => words);
    const key = JSON.stringify([compiler.label, tsconfig?.file, lines, lines.length > 0 && folder]);
    const reader = remember(this.#readers, compiler, () => {
      compiler.reset();
      return new OptionsReader();
    });
    return remember(this.#options, key, () => compiler.options(reader, { tsconfig: tsconfig?.file, lines, folder }));
  }
}
