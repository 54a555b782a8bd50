import fs from "node:fs";
import path from "node:path";
import { remember } from "../../../support/collections.js";
import { ancestors, isInside, slashed, statsOf } from "../../../support/paths.js";
import { FOLDERS } from "../../../support/temp-names.js";
import type { Compiler } from "../compiler/compiler.js";
import type { ParsedConfig } from "../engine/engine.js";
import { CONFIG_NAMES } from "./find-config.js";

export interface Tsconfig extends ParsedConfig {
  file: string;
}

function isSavedCase(file: string): boolean {
  return Object.values(FOLDERS).some((name) => file.includes(`/${name}/`));
}

/** Reads tsconfig.json files with the compiler's parser, each once, and follows their references. */
export class ConfigReader {
  readonly #configs = new Map<string, Promise<Tsconfig>>();

  constructor(
    private readonly compiler: Compiler,
    private readonly corpusFiles: () => Promise<Set<string>>,
  ) {}

  read(given: string): Promise<Tsconfig> {
    const file = slashed(given);
    return remember(this.#configs, file, async () => {
      const parsed = await this.compiler.prepare((engine) => engine.readConfig(file));
      const references = parsed.references.map((name) => (name.endsWith(".json") ? name : `${name}/tsconfig.json`));
      // A test that is a script would lend its names to all the others.
      const tests = await this.corpusFiles();
      // A saved case's own tsconfig.json does name its files.
      const fileNames = isSavedCase(file)
        ? parsed.fileNames
        : parsed.fileNames.filter((name) => !isSavedCase(name) && !tests.has(name));
      return { ...parsed, file, references, fileNames };
    });
  }

  /** All that `file` references, however indirectly, each before those that reference it. */
  async references(file: string, seen = new Set([slashed(file)])): Promise<Tsconfig[]> {
    const found: Tsconfig[] = [];
    for (const reference of (await this.read(file)).references) {
      if (seen.has(reference) || !statsOf(reference)) continue;
      seen.add(reference);
      found.push(...(await this.references(reference, seen)), await this.read(reference));
    }
    return found;
  }

  /**
   * The project that a new file in `folder` would belong to: `start`, one that it references or, with `climb`, one that
   * a tsconfig.json further up references. Null if there are references and none covers the folder.
   */
  async covering(folder: string, start: string, climb: boolean): Promise<string | null> {
    const above = climb
      ? ancestors(path.dirname(start))
          .slice(1)
          .map((ancestor) => path.join(ancestor, "tsconfig.json"))
      : [];
    const solutions = [start, ...above].filter(
      (file) => statsOf(file) && fs.readFileSync(file, "utf8").includes("references"),
    );
    if (solutions.length === 0) return start;
    const candidates: string[] = [];
    for (const file of new Set([start, ...solutions])) {
      candidates.push(...(await this.references(file)).map((config) => config.file));
      if (file === start) candidates.push(slashed(start));
    }
    if (new Set(candidates).size === 1) return start;
    const probe = slashed(path.join(folder, "failhere-probe.ts"));
    const configs = await Promise.all([...new Set(candidates)].map((file) => this.read(file)));
    const found = await this.compiler.prepare((engine) => engine.configCovering(probe, configs));
    return found ? path.normalize(found) : (await this.read(start)).references.length > 0 ? null : start;
  }

  /** Whether a config of the package around `temp` would take in a source that is saved there. */
  async includesSavedCases(temp: string): Promise<boolean> {
    const probe = slashed(path.join(temp, FOLDERS.fail, "1", "failhere-probe.ts"));
    const above = ancestors(temp).flatMap((folder) => CONFIG_NAMES.map((name) => path.join(folder, name)));
    const configs = (await Promise.all(above.filter(statsOf).map((file) => this.siblings(file)))).flat();
    return (
      configs.length > 0 && (await this.compiler.prepare((engine) => engine.configCovering(probe, configs))) !== null
    );
  }

  /** For a config with no files of its own: the project that it references whose files lie nearest to `folder`. */
  async nearestReference(folder: string, solution: string): Promise<string | undefined> {
    if ((await this.read(solution)).fileNames.length > 0) return undefined;
    const projects = await this.references(solution);
    for (const ancestor of ancestors(folder)) {
      const near = projects.filter(({ fileNames }) => fileNames.some((file) => isInside(ancestor, file)));
      const [largest] = near.sort((a, b) => b.fileNames.length - a.fileNames.length);
      if (largest) return path.normalize(largest.file);
    }
    return undefined;
  }

  /** The other configs of the same package, one of which may say where its build goes. */
  siblings(file: string): Promise<Tsconfig[]> {
    const folders = ancestors(path.dirname(file));
    const root = folders.find((folder) => statsOf(path.join(folder, "package.json"))) ?? path.dirname(file);
    const files = folders
      .filter((folder) => isInside(root, folder))
      .flatMap((folder) =>
        fs
          .readdirSync(folder)
          .filter((name) => /^[jt]sconfig.*\.json$/.test(name))
          .map((name) => path.join(folder, name)),
      );
    return Promise.all(files.map((name) => this.read(name)));
  }
}
