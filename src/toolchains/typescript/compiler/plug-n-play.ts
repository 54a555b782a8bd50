import fs from "node:fs";
import path from "node:path";
import { UsageError } from "../../../support/errors.js";
import { ancestors, statsOf } from "../../../support/paths.js";

/** Tools keep their caches in node_modules under Plug'n'Play too. */
function hasPackages(folder: string): boolean {
  const packages = path.join(folder, "node_modules");
  return statsOf(packages)?.isDirectory() === true && fs.readdirSync(packages).some((name) => !name.startsWith("."));
}

/** There, neither the project's compiler nor its dependencies are on disk to be found. */
export function refusePlugAndPlay(folder: string): void {
  const folders = ancestors(folder);
  for (const [index, ancestor] of folders.entries()) {
    const map = [".pnp.cjs", ".pnp.js"].map((name) => path.join(ancestor, name)).find(statsOf);
    if (!map) continue;
    // A project inside it may have an install of its own.
    if (folders.slice(0, index).some(hasPackages)) return;
    throw new UsageError(
      `The project is installed with Yarn's Plug'n'Play (${map}), where failhere can find neither its TypeScript nor its dependencies. Set "nodeLinker: node-modules" or "nodeLinker: pnpm" in .yarnrc.yml, and run yarn install.`,
    );
  }
}
