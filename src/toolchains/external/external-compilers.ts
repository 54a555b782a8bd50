import { remember } from "../../support/collections.js";
import type { Toolchain, ToolchainRules } from "../seam/toolchain.js";
import { CommandDriver } from "./command/command-driver.js";
import { ExternalToolchain } from "./external-toolchain.js";
import type { CompilerEntry } from "./language/compiler-entry.js";
import type { Driver, DriverSetup } from "./language/driver.js";
import { Preparations } from "./language/preparation.js";
import { ModuleDriver } from "./module/module-driver.js";

/** The entries of `compilers`, over many runs. */
export class ExternalCompilers {
  readonly #setup: DriverSetup;
  readonly #entries: Readonly<Record<string, CompilerEntry>>;
  readonly #modules = new Map<string, Driver>();

  constructor({ compilers, ...setup }: DriverSetup & { compilers: Readonly<Record<string, CompilerEntry>> }) {
    this.#setup = setup;
    this.#entries = compilers;
  }

  /** Gives the toolchain of a name that is known. TypeScript is started only to compile a `setup`. */
  open(rules: ToolchainRules, typescript: () => Promise<Toolchain[]>): (name: string) => Toolchain {
    const toolchains = new Map<string, Toolchain>();
    const preparations = new Preparations(rules, typescript);
    return (name) =>
      remember(toolchains, name, () => {
        const entry = this.#entries[name] as CompilerEntry;
        const driver =
          "module" in entry
            ? remember(this.#modules, name, () => new ModuleDriver(name, entry, this.#setup))
            : new CommandDriver(name, entry, this.#setup);
        return new ExternalToolchain(name, entry, driver, rules, preparations);
      });
  }
}
