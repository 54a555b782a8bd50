import { Children } from "../processes/children.js";
import type { WatcherSetup } from "../processes/watchers.js";
import type { Case } from "../suite/model.js";
import { ahead, untilAborted } from "../support/abort.js";
import { didYouMean } from "../support/spelling.js";
import type { ExternalCompilers } from "./external/external-compilers.js";
import type { CompilerEntry } from "./external/language/compiler-entry.js";
import type { DriverSetup } from "./external/language/driver.js";
import type { EditedFiles } from "./seam/edited-files.js";
import type { Toolchain, ToolchainRules } from "./seam/toolchain.js";
import type { CompilerSetup } from "./typescript/compiler/compiler.js";
import { isMappedFile, TypeScriptCompilers } from "./typescript/typescript-compilers.js";

export interface ToolchainsSetup extends CompilerSetup, DriverSetup, WatcherSetup {
  edited?: EditedFiles;
  typescript: readonly string[];
  compilers: Readonly<Record<string, CompilerEntry>>;
}

/** The toolchains, for as long as the disk does not change. */
export interface OpenToolchains {
  /** Gives the toolchains that check the case, or why there is none. */
  forCase(testCase: Case): Promise<Toolchain[] | string>;
  /** Whether a FILE of this name can be served in `folder`, though the format does not know its extension. */
  servesFile(name: string, folder: string): boolean;
}

/** Every compiler that a suite can name. Their processes serve many runs. */
export class Toolchains {
  readonly #typescript: TypeScriptCompilers;
  #external: Promise<ExternalCompilers> | undefined;

  constructor(private readonly setup: ToolchainsSetup) {
    this.#typescript = new TypeScriptCompilers(setup.typescript, setup);
  }

  open(rules: ToolchainRules): OpenToolchains {
    const { compilers, typescript } = this.setup;
    const names = Object.keys(compilers);
    let started: Promise<Toolchain[]> | undefined;
    const start = (): Promise<Toolchain[]> => {
      started ??= ahead(this.#typescript.toolchains(rules));
      return started;
    };
    // A project with compilers of its own may never need TypeScript's.
    if (names.length === 0 || typescript.length > 0) start();
    let external: Promise<(name: string) => Toolchain> | undefined;
    return {
      servesFile: (name, folder) => isMappedFile(name, folder, rules),
      forCase: async ({ settings: { compiler } }) => {
        if (!compiler) return start();
        const { name } = compiler;
        if (!names.includes(name)) {
          const advice = didYouMean(name, names) || ' Describe it under "compilers" in failhere.json.';
          return `Unknown compiler "${name}".${advice}`;
        }
        this.#external ??= import("./external/external-compilers.js").then(
          (loaded) => new loaded.ExternalCompilers(this.setup),
        );
        external ??= this.#external.then((all) => all.open(rules, start));
        return [(await external)(name)];
      },
    };
  }
}

/** Every version of TypeScript that the user's registry has. */
export async function publishedVersions(cwd: string, signal: AbortSignal): Promise<string[]> {
  const installer = await import("./typescript/compiler/install-compiler.js");
  const children = new Children();
  const versions = await untilAborted(installer.publishedVersions(cwd, children), signal).finally(() =>
    children.close(),
  );
  signal.throwIfAborted();
  return versions ?? [];
}
