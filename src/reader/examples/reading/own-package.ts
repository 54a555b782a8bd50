// The package that the examples are about, and what its name leads to.
import path from "node:path";
import { entryPointsOf, exportedTarget, sourceAt } from "../../../support/entry-points.js";
import { findPackageFolder, packageNameOf, readManifest } from "../../../support/packages.js";
import { findUp, realPath, statsOf } from "../../../support/paths.js";

export interface OwnEntry {
  /** What a reader imports the entry by. Undefined in a package without a name. */
  specifier: string | undefined;
  file: string;
  /** Whether the specifier leads to the package's own files. If not, `file` must be imported by its path. */
  isBuilt: boolean;
}

export class OwnPackage {
  /** The main entry comes first. */
  readonly entries: OwnEntry[];
  readonly #folder: string;
  readonly #manifest: Record<string, unknown>;
  /** Whether node_modules holds a release of the package, on which the compiler would fall back. */
  readonly #hasCopy: boolean;

  /** With `isPacked`, the package's name leads to its tarball. */
  constructor(
    start: string,
    private readonly isPacked: boolean,
  ) {
    const manifest = findUp(start, "package.json");
    this.#folder = path.dirname(manifest ?? start);
    this.#manifest = readManifest(manifest);
    const { name } = this.#manifest;
    const installed = typeof name === "string" ? findPackageFolder(name, start) : undefined;
    this.#hasCopy = !isPacked && installed !== undefined && realPath(installed) !== realPath(this.#folder);
    this.entries = this.#entriesWith(".");
  }

  /** The entries that have no pattern, and the one that a pattern gives for the subpath. */
  #entriesWith(only: string): OwnEntry[] {
    const { name } = this.#manifest;
    const found = entryPointsOf(path.join(this.#folder, "package.json"), { only });
    return (Object.keys(this.#manifest).length > 0 ? found : []).flatMap(({ subpath, targets, files: [file] }) => {
      const specifier = typeof name === "string" ? name + subpath.slice(1) : undefined;
      return file ? { specifier, file, isBuilt: this.isPacked || this.#isBuilt(subpath, targets) } : [];
    });
  }

  isOwn(specifier: string): boolean {
    return packageNameOf(specifier) === this.#manifest.name;
  }

  /** What has to stand for a specifier: a file, or a name that leads nowhere. Undefined if it is right as it is. */
  redirect(specifier: string): { file: string } | { missing: string } | undefined {
    if (!this.isOwn(specifier)) return undefined;
    const subpath = `.${specifier.slice(packageNameOf(specifier).length)}`;
    const isIt = (each: OwnEntry): boolean => each.specifier === specifier;
    const entry = this.entries.find(isIt) ?? this.#entriesWith(subpath).find(isIt);
    if (entry) return entry.isBuilt ? undefined : { file: entry.file };
    if (!this.#hasCopy) return undefined;
    const target = this.#manifest.exports ? exportedTarget(this.#manifest, subpath, ["node", "import"]) : subpath;
    const file = target && path.resolve(this.#folder, target);
    const script = file && sourceAt(file);
    if (script) return { file: script };
    return file && statsOf(file)?.isFile() ? undefined : { missing: `${specifier} (of this checkout)` };
  }

  #isBuilt(subpath: string, targets: string[]): boolean {
    const inManner = (how: string): string[] =>
      [["types"], []].flatMap((more) => {
        const target = exportedTarget(this.#manifest, subpath, ["node", how, ...more]);
        return target ? path.resolve(this.#folder, target) : [];
      });
    const manners = [inManner("import"), inManner("require")].filter(({ length }) => length > 0);
    return (manners.length > 0 ? manners : [targets]).every((own) => {
      const found = own.map(sourceAt);
      // The compiler prefers the copy's declarations to the package's own JavaScript.
      return this.#hasCopy ? found.every(Boolean) && /tsx?$/.test(found[0] ?? "") : found.some(Boolean);
    });
  }
}
