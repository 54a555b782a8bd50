import type { Config } from "../../run/check-options.js";
import type { Planner } from "../../run/planner.js";
import { Workbench } from "../../run/workbench.js";
import type { OpenToolchains } from "../../toolchains/toolchains.js";
import { Consumers } from "./consumers.js";
import { PackedPlanner } from "./packed-planner.js";

/** For one run under `--packed`. */
export class PackedWorkbench extends Workbench {
  #consumers: Consumers | undefined;
  readonly #nodePath = process.env.NODE_PATH;

  protected override createPlanner(toolchains: OpenToolchains, config: Config, note: (text: string) => void): Planner {
    // pnpm's launchers set it, and `require` would find undeclared dependencies there.
    delete process.env.NODE_PATH;
    this.#consumers = new Consumers(config, note);
    return new PackedPlanner(toolchains, config, note, this.#consumers);
  }

  override async close(): Promise<void> {
    if (this.#nodePath !== undefined) process.env.NODE_PATH = this.#nodePath;
    await super.close();
    await this.#consumers?.close();
  }
}
