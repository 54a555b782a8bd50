import { ahead } from "../../support/abort.js";
import { remember } from "../../support/collections.js";
import { FileError } from "../../support/json-file.js";
import type { ToolchainRules } from "../seam/toolchain.js";
import { Compiler, type CompilerSetup, type NamedCompiler } from "./compiler/compiler.js";
import { locateCompiler, locateDefault, locateFallback } from "./compiler/find-compiler.js";
import { refusePlugAndPlay } from "./compiler/plug-n-play.js";
import { readConfigPlugins } from "./config/config-plugins.js";
import { startingConfig } from "./config/find-config.js";
import { NEWEST_TESTED } from "./engine/location.js";
import { TypeScriptToolchain } from "./typescript-toolchain.js";

/** Whether a content mapper of the project around `folder` serves a file of this name. */
export function isMappedFile(name: string, folder: string, rules: Pick<ToolchainRules, "tsconfig" | "cwd">): boolean {
  const config = startingConfig(folder, rules);
  try {
    return (
      config !== undefined && readConfigPlugins(config).mappedExtensions.some((extension) => name.endsWith(extension))
    );
  } catch (error) {
    if (error instanceof FileError) return false;
    throw error;
  }
}

function isUntested({ location, version }: Compiler): boolean {
  // Loading the library for versions would slow every run.
  const newest = NEWEST_TESTED[location.kind];
  return [version, location.version].some(
    (own) => own !== newest && own.localeCompare(newest, "en", { numeric: true }) > 0,
  );
}

/** The compilers that `--typescript` names, or the default one. They are started once, and serve many runs. */
export class TypeScriptCompilers {
  #compilers: Promise<NamedCompiler[]> | undefined;
  readonly #trials = new Map<Compiler, Promise<void>>();
  #fallback: Promise<NamedCompiler | undefined> | undefined;

  constructor(
    private readonly specs: readonly string[],
    private readonly setup: CompilerSetup,
  ) {}

  /** Toolchains that know nothing of the disk yet. */
  async toolchains(rules: ToolchainRules): Promise<TypeScriptToolchain[]> {
    this.#compilers ??= ahead(this.#start(rules));
    let fallback: Promise<TypeScriptToolchain | undefined> | undefined;
    const findFallback = (): Promise<TypeScriptToolchain | undefined> => {
      this.#fallback ??= locateFallback(this.setup.cwd).then(async (location) => {
        const compiler = location && (await Compiler.start(location, this.setup, rules.note));
        return compiler && { compiler, label: compiler.version, spec: undefined };
      });
      fallback ??= this.#fallback.then((named) => named && open(named));
      return fallback;
    };
    const open = async (named: NamedCompiler): Promise<TypeScriptToolchain> => {
      const { compiler } = named;
      compiler.incidents.reportTo(rules.note);
      if (isUntested(compiler))
        await remember(this.#trials, compiler, async () =>
          (await import("./known-cases.js")).tryKnownCases(named, rules),
        );
      return new TypeScriptToolchain(named, rules, findFallback);
    };
    return Promise.all((await this.#compilers).map(open));
  }

  async #start({ note, cases, distrusted }: ToolchainRules): Promise<NamedCompiler[]> {
    const { cwd, children } = this.setup;
    refusePlugAndPlay(cwd);
    const installer = { note, children, distrusted };
    const all = await Promise.all(
      (this.specs.length > 0 ? this.specs : [undefined]).map(async (spec) => {
        const location = await (spec === undefined
          ? locateDefault(cwd, installer)
          : locateCompiler(spec, cwd, installer));
        return { compiler: await Compiler.start(location, this.setup, note, cases), spec };
      }),
    );
    return all.map(({ compiler, spec }) => {
      // A build of one's own usually has the version of the release that it is compared with.
      const hasNamesake = all.some(
        (other) => other.compiler !== compiler && other.compiler.version === compiler.version,
      );
      return { compiler, spec, label: hasNamesake ? `${compiler.version} (${spec})` : compiler.version };
    });
  }
}
