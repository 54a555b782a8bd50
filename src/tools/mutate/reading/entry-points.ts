// From what package.json publishes to the TypeScript files that it is made of.
import path from "node:path";
import glob from "fast-glob";
import { readManifest, targetsIn } from "../../../support/packages.js";
import { isDeclarationFile, relativePath } from "../../../support/paths.js";

/** Where bundlers write, of which no tsconfig.json need know. */
const BUILD_FOLDERS = /^(dist|distribution|build|lib|out|esm|cjs)\/((esm?|cjs|mjs|commonjs|types|dts|src)\/)*/;

export function typeScriptFiles(patterns: readonly string[], cwd: string): string[] {
  const options = { cwd, absolute: true, suppressErrors: true, followSymbolicLinks: false };
  return glob
    .sync([...patterns], { ...options, ignore: ["**/node_modules/**"] })
    .filter((file) => /\.([cm]?ts|tsx)$/.test(file))
    .sort();
}

function stemOf(file: string): string {
  return path.posix.normalize(file).replace(/(\.d)?\.[cm]?[jt]sx?$/, "");
}

function matcherOf(stem: string): RegExp {
  const literals = stem.split("*").map((part) => part.replace(/[^\w/]/g, "\\$&"));
  return new RegExp(`^${literals.join(".+")}(/index)?$`);
}

/** The files behind `exports`, `types` and `main`. `outputs` has the source of each file that a tsconfig.json builds. */
export function entryPoints(manifestFile: string, outputs: ReadonlyMap<string, string>): string[] {
  const folder = path.dirname(manifestFile);
  const { exports, types, typings, main } = readManifest(manifestFile);
  const targets = targetsIn([exports, types, typings, main]);
  const files = typeScriptFiles(["**/*"], folder);
  const named = (file: string, source = file): [string, string] => [stemOf(relativePath(folder, file)), source];
  const sources = files.filter((file) => !isDeclarationFile(file)).map((file) => named(file));
  const built = [...outputs].map(([output, source]) => named(output, source));
  const declarations = files.filter(isDeclarationFile).map((file) => named(file));
  const find = (among: [string, string][], stem: string): string[] => {
    const matcher = matcherOf(stem);
    return among.filter(([name]) => matcher.test(name)).map(([, file]) => file);
  };

  const entries = (targets.length > 0 ? targets : ["index"]).flatMap((target) => {
    const stem = stemOf(target);
    const isBuilt = BUILD_FOLDERS.test(stem) || find(declarations, stem).length === 0;
    const bundled = isBuilt ? stem.replace(BUILD_FOLDERS, "").replace(/\.(cjs|esm?|min)$/, "") : null;
    const madeFrom = [
      find(built, stem),
      find(sources, stem),
      bundled === null ? [] : ["src", "source"].flatMap((root) => find(sources, `${root}/${bundled}`)),
    ].find((found) => found.length > 0);
    if (madeFrom && !stem.includes("*")) return madeFrom;
    // A declaration file is hand-written unless there is a source that it is made from.
    const generated = new Set([...built, ...sources].map(([name]) => name));
    const handWritten = declarations.filter(([name]) => !generated.has(name) && !(madeFrom && bundled !== null));
    return [...(madeFrom ?? []), ...find(handWritten, stem)];
  });
  return [...new Set(entries)];
}
