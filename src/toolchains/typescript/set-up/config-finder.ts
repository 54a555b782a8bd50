import { remember } from "../../../support/collections.js";
import { relativePath } from "../../../support/paths.js";
import type { PlacedSuite, ToolchainRules } from "../../seam/toolchain.js";
import { refusePlugAndPlay } from "../compiler/plug-n-play.js";
import { type ConfigPlugins, readConfigPlugins } from "../config/config-plugins.js";
import type { ConfigReader } from "../config/config-reader.js";
import { startingConfig } from "../config/find-config.js";

/** Makes a function that gives the tsconfig.json of a suite, with its plugins. That function throws a FileError. */
export function configFinder(
  configs: ConfigReader,
  rules: ToolchainRules,
): (file: PlacedSuite) => Promise<ConfigPlugins | undefined> {
  const byFolder = new Map<string, Promise<string | undefined>>();
  const plugins = new Map<string, ConfigPlugins>();
  const read = (file: string): ConfigPlugins => remember(plugins, file, () => readConfigPlugins(file));
  const find = async (folder: string): Promise<string | undefined> => {
    refusePlugAndPlay(folder);
    const start = startingConfig(folder, rules);
    const covering = start && (await configs.covering(folder, read(start).file, rules.tsconfig === undefined));
    if (!start || covering) return covering || start;
    const nearest = await configs.nearestReference(folder, start);
    const [config, place, other] = [start, folder, nearest ?? start].map((name) => relativePath(rules.cwd, name));
    const outcome = nearest ? `the options of the nearest, ${other},` : "its own options";
    rules.note(
      `None of the projects that ${config} references includes ${place}, so ${outcome} hold there. --tsconfig names another.`,
    );
    return nearest ?? start;
  };
  return async ({ folder, origin }) => {
    const file =
      origin && rules.tsconfig === undefined ? origin.tsconfig : await remember(byFolder, folder, () => find(folder));
    return file ? read(file) : undefined;
  };
}
