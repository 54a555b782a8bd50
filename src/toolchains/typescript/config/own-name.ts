// A reader imports a package by its name. For the package's own files, the compiler allows that only with `exports`.

import path from "node:path";
import { sourceAt } from "../../../support/entry-points.js";
import { readManifest } from "../../../support/packages.js";
import { slashed } from "../../../support/paths.js";
import type { OptionValues } from "../engine/engine.js";

/** The options' `paths`, made absolute. */
export function absolutePaths(
  { paths = {}, baseUrl, pathsBasePath }: OptionValues,
  folder: string,
): [string, string[]][] {
  const base = String(baseUrl ?? pathsBasePath ?? folder);
  return Object.entries(paths as Record<string, string[]>).map(([name, targets]) => [
    name,
    targets.map((target) => slashed(path.resolve(base, target))),
  ]);
}

/** Entries of `paths` that lead the package's name to what its package.json offers. */
export function ownNamePaths(manifest: string, readsExports: boolean): [string, string[]][] {
  const { name, exports, types, typings, main } = readManifest(manifest);
  if (typeof name !== "string" || (exports !== undefined && readsExports)) return [];
  const folder = slashed(path.dirname(manifest));
  const entry = path.posix.join(folder, slashed(String(types ?? typings ?? main ?? "index.js")));
  const stem = entry.replace(/(?:\.d)?\.[cm]?[jt]s$/, "");
  return [
    // The classic compiler crashes on a `.ts` name that it has to change into another.
    [name, [sourceAt(entry) ?? `${stem}.${/\.([cm]?)[jt]s$/.exec(entry)?.[1] ?? ""}js`, `${stem}/index.js`]],
    [`${name}/*`, [`${folder}/*`]],
  ];
}
