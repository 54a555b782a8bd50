// A bundler completes the name of a file in a package that has no `exports`. Node's `import` does not.
import path from "node:path";
import { findPackageFolder, isRelative, packageNameOf, readManifest } from "../../../support/packages.js";
import { realPath, slashed, statsOf } from "../../../support/paths.js";

const ENDINGS = ["", ".mjs", ".js", ".json"];

function completed(stems: string[]): string | undefined {
  return stems.flatMap((stem) => ENDINGS.map((ending) => stem + ending)).find((file) => statsOf(file)?.isFile());
}

function entryOf(folder: string, fields: string[]): string | undefined {
  const manifest = readManifest(path.join(folder, "package.json"));
  const named = fields.flatMap((field) =>
    typeof manifest[field] === "string" ? path.join(folder, manifest[field]) : [],
  );
  return completed([...named.flatMap((entry) => [entry, path.join(entry, "index")]), path.join(folder, "index")]);
}

/** The file that a bundler would load. Undefined where Node finds one itself, or nobody does. */
export function bundledFile(specifier: string, importer: string): string | undefined {
  const name = packageNameOf(specifier);
  const folder =
    specifier === "" || isRelative(specifier) ? undefined : findPackageFolder(name, path.dirname(importer));
  if (!folder || (readManifest(path.join(folder, "package.json")).exports ?? null) !== null) return undefined;
  const named = path.join(folder, specifier.slice(name.length));
  const isRoot = specifier === name;
  if (isRoot ? entryOf(folder, ["main"])?.endsWith(".js") : statsOf(named)?.isFile()) return undefined;
  const file = (!isRoot && completed([named])) || entryOf(named, ["main", "module"]);
  return file && slashed(realPath(file));
}
