// Where an import names what a project builds, it means the source that this is built from.
import path from "node:path";
import { findPackageFolder, packageNameOf } from "../../../support/packages.js";
import { ancestors, isDeclarationFile, isInside, isScriptFile, realPath, slashed } from "../../../support/paths.js";
import { type Engine, type Import, MODULE, type OptionValues } from "../engine/engine.js";
import type { Config } from "./config-reader.js";

/** The folders that the compiler, or a bundler that is given the same outDir, may take for the root of the sources. */
function rootsOf({ file, values }: Config, sources: string[]): string[] {
  const [first] = sources;
  if (first === undefined) return [];
  const common = ancestors(path.dirname(first)).find((folder) => sources.every((source) => isInside(folder, source)));
  const given = typeof values.rootDir === "string" ? [values.rootDir] : [path.dirname(file), common ?? []].flat();
  return [...given, path.join(path.dirname(file), "src")];
}

/** The source of each declaration file that the projects build. The first project to claim a name keeps it. */
export function outputsOf(configs: Config[]): Map<string, string> {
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

/** Those of the imports that would lead to a build output if the build were there, redirected to its source. */
export async function redirectsToSources(
  engine: Engine,
  imports: Pick<Import, "importer" | "specifier">[],
  options: OptionValues,
  outputs: Map<string, string>,
): Promise<Import[]> {
  if (imports.length === 0 || outputs.size === 0) return [];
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
  const asked = imports.flatMap((entry) =>
    [MODULE.esNext, MODULE.commonJs].map((mode): Import => ({ ...entry, mode, target: "" })),
  );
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
