// The package that the examples are about: its entry points, and the files that they are made from.
import path from "node:path";
import { readJsonFile } from "../../../support/json-file.js";
import { readManifest, targetsIn } from "../../../support/packages.js";
import { findUp, isInside, statsOf } from "../../../support/paths.js";
import { sourceAt } from "./exports.js";

export interface EntryPoint {
  /** As a reader imports it. Undefined in a package without a name. */
  specifier: string | undefined;
  file: string;
  /** If not, the specifier leads nowhere, and `file` is the source. */
  isBuilt: boolean;
}

/** Empty for a file that cannot be read: the compiler says what is wrong with it. */
export function readConfig(file: string): Record<string, unknown> {
  try {
    return readJsonFile(file).value;
  } catch {
    return {};
  }
}

function declarationsFirst(value: unknown): string[] {
  const all = targetsIn(value);
  return [...all.filter((target) => /ts$/.test(target)), ...all.filter((target) => !/ts$/.test(target))];
}

/** `dist/esm/a.mjs` may be made from `src/esm/a.ts` or from `src/a.ts`. */
function sourceBehind(target: string, folder: string): string | undefined {
  const { rootDir, outDir } = Object(readConfig(path.join(folder, "tsconfig.json")).compilerOptions);
  const names = path.posix
    .normalize(target)
    .replace(/(\.(d|cjs|esm?|min))*\.[cm]?[jt]s$/, "")
    .split("/");
  const isOutput =
    /^(dist|distribution|build|lib|out|esm|cjs|types)$/.test(names[0] ?? "") ||
    (typeof outDir === "string" && isInside(path.resolve(folder, outDir), path.resolve(folder, target)));
  if (!isOutput) return undefined;
  const roots = [...(typeof rootDir === "string" ? [rootDir] : []), "src", "source"];
  const stems = [...names.keys()].slice(1).map((from) => names.slice(from).join("/"));
  const candidates = stems.flatMap((stem) => roots.map((root) => sourceAt(path.resolve(folder, root, stem))));
  return candidates.find(Boolean);
}

/** The main one first. */
export function entryPointsAbove(start: string): EntryPoint[] {
  const manifest = findUp(start, "package.json");
  if (!manifest) return [];
  const folder = path.dirname(manifest);
  const { name, exports, types, typings, main } = readManifest(manifest);
  const subpaths = Object.entries(typeof exports === "object" && exports ? exports : {}).filter(([key]) =>
    key.startsWith("."),
  );
  const entries = subpaths.length > 0 ? subpaths : [[".", exports ?? [types, typings, main ?? "index.js"]] as const];
  return entries
    .filter(([key]) => !key.includes("*"))
    .sort(([a], [b]) => Number(b === ".") - Number(a === "."))
    .flatMap(([key, value]) => {
      const targets = declarationsFirst(value).filter((target) => !/\.(json|css)$/.test(target));
      const published = targets.map((target) => sourceAt(path.resolve(folder, target))).find(Boolean);
      const source = targets.map((target) => sourceBehind(target, folder)).find(Boolean);
      const file = source ?? published ?? (key === "." ? sourceAt(path.join(folder, "src")) : undefined);
      const specifier = typeof name === "string" ? name + key.slice(1) : undefined;
      return file && statsOf(file) ? { specifier, file, isBuilt: published !== undefined } : [];
    });
}
