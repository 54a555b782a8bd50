// From what a package.json publishes to the files that this is made from.
import { createRequire } from "node:module";
import path from "node:path";
import type glob from "fast-glob";
import type * as PackageMaps from "resolve-pkg-maps";
import { readJsonLeniently } from "./json-file.js";
import { readManifest, targetsIn } from "./packages.js";
import { isDeclarationFile, isInside, isScriptFile, relativePath, slashed, statsOf } from "./paths.js";

export interface EntryPoint {
  /** The entry's subpath, such as `.` or `./part`. */
  subpath: string;
  /** The files that package.json names for the entry under any condition. They need not exist. */
  targets: string[];
  /** The source of each target that has one, or else the target itself if it exists. The likeliest comes first. */
  files: string[];
}

/** The source of each declaration file that a tsconfig.json builds, where a compiler has listed them. */
export type Outputs = ReadonlyMap<string, string>;

const load = createRequire(import.meta.url);

/** Bundlers write to these folders, of which no tsconfig.json need know. */
const BUILD_FOLDER = /^(dist|distribution|build|lib|out|esm|cjs|types)\//;
const EXTENSION = /(?:\.d)?\.([cm]?)[jt]sx?$/;

/** The file that the compiler would take for a path, with or without its extension. */
export function sourceAt(target: string): string | undefined {
  const letter = EXTENSION.exec(target)?.[1] ?? "";
  const stem = slashed(target).replace(EXTENSION, "");
  const endings = [`.${letter}ts`, ".tsx", `.d.${letter}ts`, `.${letter}js`, ".jsx"];
  return [stem, `${stem}/index`]
    .flatMap((start) => endings.map((ending) => start + ending))
    .find((file) => statsOf(file)?.isFile());
}

function firstTarget(resolve: (maps: typeof PackageMaps) => string[]): string | undefined {
  const maps: typeof PackageMaps = load("resolve-pkg-maps");
  try {
    return resolve(maps)[0];
  } catch {
    return undefined;
  }
}

/** Where the `exports` of a manifest lead under the conditions. Undefined if they offer nothing there. */
export function exportedTarget(
  { exports }: Record<string, unknown>,
  subpath: string,
  conditions: string[],
): string | undefined {
  return firstTarget((maps) =>
    maps.resolveExports(exports as PackageMaps.PathConditions, subpath.slice("./".length), conditions),
  );
}

/** As `exportedTarget`, for a specifier such as `#part` and the manifest's `imports`. */
export function importedTarget(
  { imports }: Record<string, unknown>,
  specifier: string,
  conditions: string[],
): string | undefined {
  return firstTarget((maps) => maps.resolveImports(imports as PackageMaps.PathConditionsMap, specifier, conditions));
}

/** The subpaths that a manifest offers, each with what it says of that subpath. They may have a `*`. */
export function subpathsOf({ exports, types, typings, main }: Record<string, unknown>): [string, unknown][] {
  const subpaths = Object.entries(Object(exports)).filter(([key]) => key.startsWith("."));
  return subpaths.length > 0
    ? subpaths
    : [[".", exports ?? [types, typings, main ?? (types || typings ? [] : "index.js")]]];
}

/** What the `*` of a pattern stands for in a text, if the text fits. */
function starIn(text: string, pattern: string): string[] {
  const [before = "", after] = pattern.split("*");
  const fits =
    after !== undefined &&
    text.length > before.length + after.length &&
    text.startsWith(before) &&
    text.endsWith(after);
  return fits ? [text.slice(before.length, text.length - after.length)] : [];
}

class Layout {
  readonly #roots: string[];
  readonly #outDir: string | undefined;

  constructor(
    private readonly folder: string,
    private readonly outputs: Outputs,
  ) {
    const { rootDir, outDir } = Object(readJsonLeniently(path.join(folder, "tsconfig.json")).compilerOptions);
    this.#roots = [...(typeof rootDir === "string" ? [rootDir] : []), "src", "source"];
    this.#outDir = typeof outDir === "string" ? path.resolve(folder, outDir) : undefined;
  }

  /** The source of a target, or else the target itself if it is written by hand. */
  fileBehind(target: string): { file: string; isSource: boolean } | undefined {
    const isWritten = (file: string | undefined): boolean =>
      /\.[cm]?tsx?$/.test(file ?? "") && !isDeclarationFile(file ?? "");
    const own = sourceAt(target);
    const isOutput = this.#isOutput(target);
    const guessed = (isOutput || !own ? this.#stemsBehind(target) : []).flatMap((stem) =>
      [".ts", ".mts", ".cts"].flatMap((ending) => sourceAt(stem + ending) ?? []),
    );
    const source = [this.outputs.get(target.replace(EXTENSION, ".d.$1ts")), own, ...guessed].find(isWritten);
    const file = source ?? (isOutput ? (guessed[0] ?? own) : (own ?? guessed[0]));
    return file === undefined ? undefined : { file, isSource: file !== own || file === source };
  }

  /** What the `*` of a target can stand for, by the files that are there and by those that it may be built from. */
  starsOf(target: string): string[] {
    const { sync, convertPathToPattern }: typeof glob = load("fast-glob");
    const stems = [target.replace(EXTENSION, ""), ...(this.#isOutput(target) ? this.#stemsBehind(target) : [])];
    return stems.flatMap((stem) => {
      const [before = ""] = stem.split("*");
      const options = { suppressErrors: true, followSymbolicLinks: false, ignore: ["**/node_modules/**"] };
      const inFolder = relativePath(this.folder, path.dirname(`${before}x`));
      const found = sync(inFolder === "." ? "**" : `${convertPathToPattern(inFolder)}/**`, {
        ...options,
        cwd: this.folder,
        absolute: true,
      });
      return [...found, ...this.outputs.keys()]
        .filter(isScriptFile)
        .flatMap((file) =>
          starIn(file.replace(EXTENSION, ""), stem).map((star) =>
            target.endsWith("*") ? `${star}.${EXTENSION.exec(file)?.[1]}js` : star,
          ),
        );
    });
  }

  #isOutput(target: string): boolean {
    return (
      BUILD_FOLDER.test(relativePath(this.folder, target)) ||
      (this.#outDir !== undefined && this.#outDir !== path.resolve(this.folder) && isInside(this.#outDir, target))
    );
  }

  /** `dist/esm/a.min.mjs` may be made from `src/esm/a` or from `src/a`. */
  #stemsBehind(target: string): string[] {
    const names = relativePath(this.folder, target)
      .replace(EXTENSION, "")
      .replace(/(\.(cjs|esm?|min))+$/, "")
      .split("/");
    // Only the folders that a build adds are left out, so that `dist/a/index` is not taken for `src/index`.
    const isAdded = (name: string, index: number): boolean =>
      index === 0 ||
      /^(esm?|es\d+|cjs|mjs|commonjs|umd|types|dts|src|source|lib|node|browser)$/.test(name) ||
      isInside(path.join(this.folder, ...names.slice(0, index + 1)), this.#outDir ?? this.folder);
    const most = this.#isOutput(target)
      ? names
          .slice(0, -1)
          .concat("")
          .findIndex((name, index) => !name || !isAdded(name, index))
      : 0;
    const stems = [...names.keys()].slice(Math.min(1, most), most + 1).map((from) => names.slice(from).join("/"));
    return stems.flatMap((stem) => this.#roots.map((root) => slashed(path.resolve(this.folder, root, stem))));
  }
}

/** The main entry comes first. A subpath with a `*` gives an entry for each file that it can stand for; with `only`, for that subpath alone. */
export function entryPointsOf(
  manifestFile: string,
  { outputs = new Map(), only }: { outputs?: Outputs; only?: string } = {},
): EntryPoint[] {
  const folder = path.dirname(manifestFile);
  const manifest = readManifest(manifestFile);
  const layout = new Layout(folder, outputs);
  const subpaths = subpathsOf(manifest).sort(([a], [b]) => Number(b === ".") - Number(a === "."));
  const entries = subpaths.flatMap(([key, value]) => {
    const named = targetsIn(value)
      .filter((target) => !/\.(json|css)$/.test(target))
      .sort((a, b) => Number(b.endsWith("ts")) - Number(a.endsWith("ts")))
      .map((target) => slashed(path.resolve(folder, target)));
    if (!key.includes("*")) return named.length > 0 ? { subpath: key, targets: named } : [];
    const filled = (text: string, star: string): string => text.replaceAll("*", () => star);
    // A more specific subpath may hide what the pattern would offer.
    const conditions = JSON.stringify(value).match(/[^"]+(?=":)/g) ?? [];
    const stars = only === undefined ? named.flatMap((target) => layout.starsOf(target)) : starIn(only, key);
    return [...new Set(stars)]
      .sort()
      .map((star) => ({ subpath: filled(key, star), targets: named.map((target) => filled(target, star)) }))
      .filter(({ subpath, targets }) =>
        targets.includes(slashed(path.resolve(folder, exportedTarget(manifest, subpath, conditions) ?? ""))),
      );
  });
  return entries.map(({ subpath, targets }) => {
    const found = targets.flatMap((target) => layout.fileBehind(target) ?? []);
    const files = found.sort((a, b) => Number(b.isSource) - Number(a.isSource)).map(({ file }) => file);
    const main = subpath === "." && files.length === 0 ? sourceAt(path.join(folder, "src")) : undefined;
    return { subpath, targets, files: main ? [main] : [...new Set(files)] };
  });
}
