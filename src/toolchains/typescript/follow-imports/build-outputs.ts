// Where an import names what a project builds, it means the source that this is built from.
import path from "node:path";
import { findPackageFolder, packageNameOf, readManifest } from "../../../support/packages.js";
import {
  ancestors,
  findUp,
  isDeclarationFile,
  isInNodeModules,
  isInside,
  isScriptFile,
  realPath,
  slashed,
} from "../../../support/paths.js";
import type { Tsconfig } from "../config/config-reader.js";
import { type Engine, type Import, MODULE, type OptionValues } from "../engine/engine.js";

type Unresolved = Pick<Import, "importer" | "specifier">;

/** The folders that the compiler, or a bundler that is given the same outDir, may take for the root of the sources. */
function rootsOf({ file, values }: Tsconfig, sources: string[]): string[] {
  const [first] = sources;
  if (first === undefined) return [];
  const common = ancestors(path.dirname(first)).find((folder) => sources.every((source) => isInside(folder, source)));
  const given = typeof values.rootDir === "string" ? [values.rootDir] : [path.dirname(file), common ?? []].flat();
  return [...given, path.join(path.dirname(file), "src")];
}

/** The source of each declaration file that the projects build. The first project to claim a name keeps it. */
export function outputsOf(configs: Tsconfig[]): Map<string, string> {
  const outputs = new Map<string, string>();
  for (const config of configs) {
    const folders = [config.values.declarationDir, config.values.outDir].filter((folder) => typeof folder === "string");
    const sources =
      folders.length === 0 ? [] : config.fileNames.filter((file) => isScriptFile(file) && !isDeclarationFile(file));
    for (const root of new Set(rootsOf(config, sources))) {
      for (const source of sources.filter(
        (file) =>
          isInside(root, file) &&
          !folders.some((folder) => folder !== root && isInside(root, folder) && isInside(folder, file)),
      )) {
        const stem = path.relative(root, source).replace(/\.[cm]?[jt]sx?$/, "");
        for (const output of folders.flatMap((folder) =>
          ["ts", "mts", "cts"].map((ending) => slashed(path.join(folder, `${stem}.d.${ending}`))),
        ))
          if (!outputs.has(output)) outputs.set(output, source);
      }
    }
  }
  return outputs;
}

/** No build output can stand before it. */
export function isSettled(target: string): boolean {
  return isInNodeModules(target) || (/\.[cm]?tsx?$/.test(target) && !isDeclarationFile(target));
}

function inBothModes(imports: Unresolved[]): Import[] {
  return imports.flatMap((entry) => [MODULE.esNext, MODULE.commonJs].map((mode) => ({ ...entry, mode, target: "" })));
}

/**
 * Of the strings that the program has not resolved, those that may name a missing build. Imagining thousands of outputs
 * is slow, and most of these strings are words of comments.
 */
export function thatMayBeBuilt(
  unresolved: Unresolved[],
  options: OptionValues,
  outputs: Map<string, string>,
): Unresolved[] {
  if (unresolved.length === 0 || outputs.size === 0) return [];
  const typeRoots = (options.typeRoots ?? []) as string[];
  const isAnyNameEnough =
    options.baseUrl !== undefined ||
    [...outputs.keys()].some((file) => isInNodeModules(file) || typeRoots.some((root) => isInside(root, file)));
  const prefixes = ["#", ...Object.keys(options.paths ?? {}).map((pattern) => pattern.split("*", 1)[0] ?? "")];
  const leadsToProject = ({ importer, specifier }: Unresolved): boolean => {
    if (path.isAbsolute(specifier) || prefixes.some((prefix) => specifier.startsWith(prefix))) return true;
    const [name, folder] = [packageNameOf(specifier), path.dirname(importer)];
    const link = findPackageFolder(name, folder);
    if (link !== undefined && !isInNodeModules(realPath(link))) return true;
    return readManifest(findUp(folder, "package.json")).name === name;
  };
  return isAnyNameEnough ? unresolved : unresolved.filter(leadsToProject);
}

/** Those of the imports that would lead to a build output if the build were there, redirected to its source. */
export async function redirectsToSources(
  engine: Engine,
  candidates: Unresolved[],
  options: OptionValues,
  outputs: Map<string, string>,
): Promise<Import[]> {
  if (candidates.length === 0 || outputs.size === 0) return [];
  // Most lead to a source anyway, which is far quicker to find out with nothing imagined.
  const targets = await engine.resolve(inBothModes(candidates), options, []);
  const imports = candidates.filter((_, index) => !targets.slice(2 * index, 2 * index + 2).every(isSettled));
  if (imports.length === 0) return [];
  // The resolver looks for a linked package's files through the link, which the imagined files know nothing of.
  const imagined = new Map(outputs);
  const links = imports.flatMap(
    ({ importer, specifier }) => findPackageFolder(packageNameOf(specifier), path.dirname(importer)) ?? [],
  );
  for (const link of new Set(links)) {
    const real = `${slashed(realPath(link))}/`;
    for (const [output, source] of outputs)
      if (output.startsWith(real)) imagined.set(`${slashed(link)}/${output.slice(real.length)}`, source);
  }
  const asked = inBothModes(imports);
  const sources = (await engine.resolve(asked, options, [...imagined.keys()])).map((file) => imagined.get(file));
  return imports.flatMap((entry, index): Import[] => {
    const [imported, required] = [sources[2 * index], sources[2 * index + 1]];
    if (imported === required) return imported ? [{ ...entry, mode: MODULE.none, target: imported }] : [];
    return [0, 1].flatMap((side) => {
      const [question, target] = [asked[2 * index + side], sources[2 * index + side]];
      return question && target ? { ...question, target } : [];
    });
  });
}
