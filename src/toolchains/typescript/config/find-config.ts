import path from "node:path";
import { UsageError } from "../../../support/errors.js";
import { ancestors, statsOf } from "../../../support/paths.js";
import type { ToolchainRules } from "../../seam/toolchain.js";

/** In one folder, the first wins. The compiler gives the second its defaults by that name. */
export const CONFIG_NAMES = ["tsconfig.json", "jsconfig.json"];

function configIn(folders: string[]): string | undefined {
  for (const folder of folders)
    for (const name of CONFIG_NAMES) if (statsOf(path.join(folder, name))) return path.join(folder, name);
  return undefined;
}

/** The config that `--tsconfig` names, or else the nearest. */
export function startingConfig(
  folder: string,
  { tsconfig: given, cwd }: Pick<ToolchainRules, "tsconfig" | "cwd">,
): string | undefined {
  if (given === undefined) return configIn(ancestors(folder));
  if (given === "none") return undefined;
  const file = path.resolve(cwd, given);
  const stats = statsOf(file);
  if (!stats) throw new UsageError(`--tsconfig ${given}: there is no such file.`);
  return stats.isDirectory() ? (configIn([file]) ?? path.join(file, "tsconfig.json")) : file;
}
