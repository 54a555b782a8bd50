import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import { groupBy } from "../../../support/collections.js";
import { isRelative } from "../../../support/packages.js";
import { isDeclarationFile, isInNodeModules, slashed } from "../../../support/paths.js";
import { isInCheckedPackage } from "../config/compiler-options.js";
import { type Engine, type Import, MODULE, type OptionValues } from "../engine/engine.js";
import { referencedPaths, specifierCandidates } from "../syntax/specifier-candidates.js";
import { isSettled, redirectsToSources, thatMayBeBuilt } from "./build-outputs.js";
import { sourcesNamedByUrl } from "./named-by-url.js";

/** What a graph needs to know of the projects around its own. */
export interface NearbyProjects {
  /** The tsconfig.json of the referenced project that has the file among its sources. */
  ownerOf(file: string): string | undefined;
  hasReferences: boolean;
  /** The sources of what the projects build, by the outputs' names. */
  outputs: Map<string, string>;
  /** The folder of a package whose declarations count as the project's own. */
  checkedPackage?: string;
}

/** What a referenced project has made of some of its sources. */
export interface Built {
  declarations: { source: string; name: string; text: string }[];
  imports: Import[];
}

/** A dependency's declarations are taken as they are. Its TypeScript sources are treated like the project's. */
function isOutside(file: string): boolean {
  return isInNodeModules(file) && (isDeclarationFile(file) || !/\.[cm]?tsx?$/.test(file));
}

export function readSource(file: string): string {
  try {
    const bytes = fs.readFileSync(file);
    const isUtf16 = bytes[0] === 0xff || bytes[0] === 0xfe;
    return isUtf16
      ? new TextDecoder(bytes[0] === 0xff ? "utf-16le" : "utf-16be").decode(bytes)
      : bytes.toString("utf8");
  } catch {
    return "";
  }
}

const placeOf = ({ importer, specifier }: Pick<Import, "importer" | "specifier">): string =>
  `${path.posix.dirname(importer)}\n${specifier}`;

/** Which file imports which, as the compiler resolved it, and the redirects that make it resolve as it should. */
export class ImportGraph {
  /** With sources as targets, never the declarations that were made of them. */
  readonly #edges = new Map<string, Import[]>();
  readonly #redirects = new Map<string, Import>();
  /** The places that have been tried against the build outputs. */
  readonly #tried = new Set<string>();
  /** Empty for a source that has yielded none. */
  readonly #declarationOf = new Map<string, string>();
  readonly #sourceOf = new Map<string, string>();
  /** The places that have been redirected to a declaration once more, which is not tried again. */
  readonly #insisted = new Set<string>();
  /** Imports of sources that a referenced project has yet to build. */
  readonly #waiting: Import[] = [];
  /** The declarations of referenced projects, to be laid over the disk. */
  readonly declarations: Record<string, string> = {};

  constructor(
    private readonly options: OptionValues,
    private readonly nearby: NearbyProjects,
  ) {}

  get redirects(): Import[] {
    return [...this.#redirects.values()];
  }

  /** The source that one of `declarations` was made from. */
  sourceOf(declaration: string): string | undefined {
    return this.#sourceOf.get(declaration);
  }

  /** The redirects and declarations hold for any view of the project. The edges do not. */
  forOtherView(moreOptions: OptionValues): ImportGraph {
    const other = new ImportGraph({ ...this.options, ...moreOptions }, this.nearby);
    for (const [key, redirect] of this.#redirects) other.#redirects.set(key, redirect);
    for (const [source, name] of this.#declarationOf) other.#declarationOf.set(source, name);
    for (const [name, source] of this.#sourceOf) other.#sourceOf.set(name, source);
    Object.assign(other.declarations, this.declarations);
    return other;
  }

  /** The files that the imports lead to at any depth, with their own imports. It stops at referenced projects. */
  closure(imports: Import[]): { sources: string[]; referenced: string[]; imports: Import[] } {
    const all = [...imports];
    const reached = new Set<string>();
    for (const { target } of all) {
      if (reached.has(target) || this.#isOutside(target)) continue;
      reached.add(target);
      if (!this.nearby.ownerOf(target)) all.push(...(this.#edges.get(target) ?? []));
    }
    const parts = groupBy([...reached].sort(), (file) => this.nearby.ownerOf(file) !== undefined);
    return { sources: parts.get(false) ?? [], referenced: parts.get(true) ?? [], imports: all };
  }

  /**
   * Learns the imports of the `virtual` files in the open program, and of all that these lead to. Gives undefined if
   * the program has to be opened again, after the `unbuilt` sources have been built.
   */
  async explore(
    engine: Engine,
    virtual: Record<string, string>,
    roots: string[],
    program: Set<string>,
    unbuilt: Set<string>,
  ): Promise<Import[] | undefined> {
    const redirects = this.#redirects.size;
    const own = await this.#importsOf(
      engine,
      Object.entries(virtual).filter(([file]) => program.has(file)),
      unbuilt,
      true,
    );
    const seen = new Set(Object.keys(virtual));
    for (let targets = [...roots, ...own.map(({ target }) => target)]; targets.length > 0; ) {
      const next = [...new Set(targets)].filter(
        (file) => !seen.has(file) && program.has(file) && !this.#isOutside(file) && !this.nearby.ownerOf(file),
      );
      for (const file of next) seen.add(file);
      const unknown = next.filter((file) => !this.#edges.has(file));
      const found = await this.#importsOf(
        engine,
        unknown.map((file) => [file, readSource(file)]),
        unbuilt,
        true,
      );
      const byImporter = groupBy(found, ({ importer }) => importer);
      // What a redirect leads to is known only in the next program.
      if (this.#redirects.size === redirects && unbuilt.size === 0)
        for (const file of unknown) this.#edges.set(file, byImporter.get(file) ?? []);
      targets = next.flatMap((file) =>
        (this.#edges.get(file) ?? byImporter.get(file) ?? []).map(({ target }) => target),
      );
    }
    await this.survey(
      engine,
      Object.entries(this.declarations).filter(([file]) => program.has(file)),
      unbuilt,
    );
    return this.#redirects.size === redirects && unbuilt.size === 0 ? own : undefined;
  }

  /** Finds only the redirects that the files need. Says whether the open program had them all. */
  async survey(engine: Engine, files: [file: string, text: string][], unbuilt: Set<string>): Promise<boolean> {
    const redirects = this.#redirects.size;
    const { hasReferences, outputs } = this.nearby;
    if (hasReferences || outputs.size > 0) await this.#importsOf(engine, files, unbuilt, hasReferences);
    return this.#redirects.size === redirects && unbuilt.size === 0;
  }

  /** From now on, the sources are seen through these declarations. */
  adopt(sources: string[], { declarations, imports }: Built): void {
    for (const source of sources) if (!this.#declarationOf.has(source)) this.#declarationOf.set(source, "");
    for (const { source, name, text } of declarations) {
      this.declarations[name] = text;
      this.#declarationOf.set(source, name);
      this.#sourceOf.set(name, source);
    }
    // Their imports mean what they mean in their own project.
    for (const entry of imports)
      if (!isInNodeModules(entry.target) && entry.specifier !== "") this.#redirect({ ...entry, mode: MODULE.none });
  }

  #isOutside(file: string): boolean {
    return (
      isOutside(file) &&
      !(isDeclarationFile(file) && isInCheckedPackage(file, { checkedPackage: this.nearby.checkedPackage }))
    );
  }

  #redirect(entry: Import): void {
    const target = this.#declarationOf.get(entry.target) || entry.target;
    const key = `${placeOf(entry)}\n${entry.mode}`;
    for (const stale of [key, `${placeOf(entry)}\n${MODULE.none}`]) {
      const known = this.#redirects.get(stale);
      if (known?.target === entry.target && target !== entry.target) this.#redirects.set(stale, { ...known, target });
    }
    this.#redirects.set(key, { ...entry, target });
  }

  async #importsOf(
    engine: Engine,
    files: [file: string, text: string][],
    unbuilt: Set<string>,
    withRelative: boolean,
  ): Promise<Import[]> {
    const candidates = files.flatMap(([importer, text]) =>
      (importer.endsWith(".json") ? [] : [...specifierCandidates(text), ...this.#implied(importer)])
        .filter((specifier) => (withRelative || !isRelative(specifier)) && !specifier.startsWith("node:"))
        .map((specifier) => ({ importer, specifier })),
    );
    const found = candidates.length === 0 ? [] : await engine.imports(candidates);
    const settled = new Set(found.filter(({ target }) => isSettled(target)).map(placeOf));
    const doubtful = candidates.filter((entry) => {
      const place = placeOf(entry);
      if (isRelative(entry.specifier) || isBuiltin(entry.specifier) || settled.has(place) || this.#tried.has(place))
        return false;
      return this.#tried.add(place);
    });
    const { outputs } = this.nearby;
    // What has been resolved may be a stale build, by whatever way it was found.
    const resolved = new Set(found.map(placeOf));
    const parts = groupBy(doubtful, (entry) => resolved.has(placeOf(entry)));
    const missing = thatMayBeBuilt(parts.get(false) ?? [], this.options, outputs);
    for (const entry of await redirectsToSources(
      engine,
      [...(parts.get(true) ?? []), ...missing],
      this.options,
      outputs,
    ))
      this.#redirect(entry);

    const insisting: string[] = [];
    for (const entry of found.filter(({ target }) => this.nearby.ownerOf(target))) {
      const declaration = this.#declarationOf.get(entry.target);
      // A program that is made from a config takes no redirects.
      if (declaration === "" || this.#insisted.has(`${placeOf(entry)}\n${entry.mode}`)) continue;
      if (declaration !== undefined) insisting.push(`${placeOf(entry)}\n${entry.mode}`);
      // Listing it even when it is built has the program opened again.
      unbuilt.add(entry.target);
      if (declaration !== undefined) this.#redirect(entry);
      else this.#waiting.push(entry);
    }
    for (const place of insisting) this.#insisted.add(place);
    const references = files.flatMap(([importer, text]) =>
      referencedPaths(text).map(
        (name): Import => ({
          importer,
          specifier: "",
          mode: MODULE.none,
          target: slashed(path.resolve(path.dirname(importer), name.text)),
        }),
      ),
    );
    return [
      ...found.map((entry) => ({ ...entry, target: this.#sourceOf.get(entry.target) ?? entry.target })),
      ...references,
      ...files.flatMap(([importer, text]) => sourcesNamedByUrl(importer, text)),
    ];
  }

  /** Redirects the imports that were waiting for a referenced project to be built. */
  resume(): void {
    for (const entry of this.#waiting.splice(0)) this.#redirect(entry);
  }

  /** The imports that the compiler adds by itself. */
  #implied(file: string): string[] {
    const { jsx, jsxImportSource = "react", importHelpers } = this.options;
    const runtimes =
      jsx && /\.(tsx|jsx?)$/.test(file) ? [`${jsxImportSource}/jsx-runtime`, `${jsxImportSource}/jsx-dev-runtime`] : [];
    return importHelpers ? [...runtimes, "tslib"] : runtimes;
  }
}
