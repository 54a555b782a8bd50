import fs from "node:fs";
import path from "node:path";
import { remember } from "../collections.js";
import type { Compiler } from "../compiler/compiler.js";
import { CLASSIC_FALLBACK } from "../compiler/locate.js";
import { type OptionError, type Options, OptionsReader } from "../compiler/options.js";
import { readTsconfig, type Tsconfig } from "../compiler/tsconfig.js";
import { UsageError } from "../errors.js";
import { FILE_START, FileError } from "../json-file.js";
import { findUp, relativePath } from "../paths.js";
import type { SuiteError } from "../results.js";
import { errorAt, excerpt } from "../suite/describe.js";
import { decode } from "../suite/encoding.js";
import type { Case, Settings, TransformerConfig } from "../suite/model.js";
import { type Position, Source } from "../suite/source.js";
import { satisfies } from "../versions.js";
import type { SuiteFile } from "./load.js";
import type { NamedCompiler, Session } from "./session.js";

export interface Setup {
  options: Options;
  transformers: TransformerConfig[];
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

/** A transformer as the user named it, with the folders to look in and the way to report a fault. */
interface Wanted {
  config: TransformerConfig;
  folders: string[];
  error(message: string): SuiteError;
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
      errors.push(this.#fileError(error.file, error.position, error.message));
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
    const wanted = this.#wantedTransformers(file, tsconfig, testCase);
    const reroute = wanted.length > 0 && given.spec === undefined && given.compiler.location.kind === "native";
    const named = (reroute && (await this.session.fallback())) || given;
    const { compiler } = named;
    const unmet = testCase.settings.requires.find(
      ({ subject, range }) => !satisfies(subject === "node" ? process.versions.node : compiler.version, range),
    );
    // Skipping for want of a classic compiler would ignore the transformer.
    const stranded = reroute && named === given && unmet?.subject === "typescript" && satisfies("6.0.0", unmet.range);
    if (unmet && !stranded) return { ...named, setup: `requires ${unmet.subject} ${unmet.range}` };

    const transformers: TransformerConfig[] = [];
    for (const { config, folders, error } of wanted) {
      if (compiler.location.kind === "native") {
        const advice = reroute
          ? `Install a compiler that can: npm install --save-dev ${CLASSIC_FALLBACK}`
          : `Name a compiler from 5.4 to 6.x, such as ${CLASSIC_FALLBACK}, or add /// REQUIRES typescript <7.`;
        errors.push(
          error(`TypeScript ${compiler.label} is native and cannot run the transformer ${config.transform}. ${advice}`),
        );
        continue;
      }
      const found = await Promise.all(
        folders.map((folder) =>
          remember(this.#transformers, `${folder}\n${config.transform}`, () =>
            compiler.resolveTransformer(config.transform, folder),
          ),
        ),
      );
      const transform = found.find(Boolean);
      if (transform) transformers.push({ ...config, transform });
      else errors.push(error(`The transformer ${config.transform} cannot be found.`));
    }
    if (named !== given && !this.#rerouted) {
      this.#rerouted = true;
      this.note(
        `TypeScript ${given.compiler.label} cannot run transformers, so cases with one go to ${CLASSIC_FALLBACK} (${compiler.label}).`,
      );
    }

    const options = await this.#optionsOf(compiler, file, tsconfig, testCase.settings);
    if (!Array.isArray(options)) return { ...named, setup: { options, transformers } };
    for (const { diagnostic, line } of options) {
      const message = `TypeScript ${compiler.label}: ${diagnostic.message}`;
      const at = testCase.settings.options[line ?? -1]?.at;
      const culprit = diagnostic.place?.file ?? tsconfig?.file;
      if (at !== undefined || culprit === undefined)
        errors.push(errorAt(file.name, file.suite.source, at ?? testCase.at, message));
      else errors.push(this.#fileError(culprit, diagnostic.place ?? optionPosition(culprit, message), message));
    }
    return { ...named, setup: "error" };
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

  #wantedTransformers(file: SuiteFile, tsconfig: Tsconfig | undefined, { settings }: Case): Wanted[] {
    const { transformer, cwd } = this.session.config;
    const fromTsconfig = (tsconfig?.transformers ?? []).map(
      (entry): Wanted => ({
        config: entry.config,
        folders: [path.dirname(entry.file), path.dirname(tsconfig?.file ?? entry.file)],
        error: (message) => this.#fileError(entry.file, entry.position, message),
      }),
    );
    // A saved case has the ones of its run, which a failhere.json would otherwise add a second time.
    const fromFlags = (file.origin?.transformers ?? transformer).map(
      (name): Wanted => ({
        config: {
          transform:
            /\.[cm]?[jt]s$/.test(name) && fs.existsSync(path.resolve(cwd, name)) ? path.resolve(cwd, name) : name,
        },
        folders: [cwd],
        error: (message) => {
          throw new UsageError(`--transformer: ${message}`);
        },
      }),
    );
    const fromSuite = settings.transformers.map(
      ({ at, config }): Wanted => ({
        config,
        folders: [file.folder],
        error: (message) => errorAt(file.name, file.suite.source, at, message),
      }),
    );
    return [...fromTsconfig, ...fromFlags, ...fromSuite];
  }

  #fileError(file: string, { line, column }: Position, message: string): SuiteError {
    return {
      file: relativePath(this.session.config.cwd, file),
      line,
      column,
      message,
      sourceLine: excerpt(sourceOf(file), line),
    };
  }
}

function sourceOf(file: string): Source {
  try {
    const decoded = decode(fs.readFileSync(file));
    return Source.ofCode("text" in decoded ? decoded.text : "");
  } catch {
    return new Source("");
  }
}

/** Errors about a mix of options come without a place, but name an option. */
function optionPosition(tsconfig: string, message: string): Position {
  const source = sourceOf(tsconfig);
  const names = [...message.matchAll(/'(?:--)?([\w@/.-]+)/g)].map(([, name]) => `"${name}"`);
  if (/file/i.test(message)) names.push('"extends"');
  const at = names.map((name) => source.text.indexOf(name)).find((index) => index >= 0);
  return at === undefined ? FILE_START : source.position(at);
}
