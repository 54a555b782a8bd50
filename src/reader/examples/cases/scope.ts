// Where the names come from that a block does not declare.
import { isDeclarationFile } from "../../../support/paths.js";
import { type Exports, exportsOf, UNNAMED } from "../reading/exports.js";
import type { OwnPackage } from "../reading/own-package.js";
import type { Part } from "../reading/part.js";
import type { Placeholders } from "./placeholders.js";

export interface Block {
  at: number;
  /** The last part is the one that runs, and whose names later blocks see. */
  parts: Part[];
  mayRun: boolean;
  /** The names and modules that are `any` in the block. */
  placeholders?: Placeholders;
  /** The block's errors are no other case's to report. */
  isChecked?: boolean;
  origins: Map<string, Origin>;
}

/** `specifier` is undefined where the file must be imported by its path. */
export type Origin = { block: Block } | { file: string; specifier: string | undefined; exported: string };

/** The source file that a doc comment stands in. */
export interface HomeModule {
  file: string;
  /** A copy of it, which can export what the file does not. */
  copy(): Block;
}

export function mainPart({ parts }: Block): Part {
  return parts.at(-1) as Part;
}

function plain(name: string): string {
  return name.replace(/^@.*\/|[^\p{ID_Continue}]/gu, "").toLowerCase();
}

export class Scope {
  readonly #earlier = new Map<string, Block>();
  readonly #exports = new Map<string, Exports>();

  constructor(
    readonly ownPackage: OwnPackage,
    private readonly home: HomeModule | undefined,
    private readonly isPacked: boolean,
  ) {}

  /** Later blocks see its names. */
  add(block: Block): void {
    for (const name of mainPart(block).declared.keys()) this.#earlier.set(name, block);
  }

  originsOf(parts: Part[], global: Block | undefined): Map<string, Origin> {
    const names = new Set(parts.flatMap(({ free }) => free.map(({ name }) => name)));
    const origins = new Map<string, Origin>();
    for (const name of names) {
      const shared = global && mainPart(global).declared.has(name) ? global : undefined;
      const earlier = this.#earlier.get(name);
      const block = shared && (!earlier || earlier.at < shared.at) ? shared : earlier;
      const origin = block ? { block } : this.#outside(name);
      if (origin) origins.set(name, origin);
    }
    return this.#withOneHome(origins);
  }

  #outside(name: string): Origin | undefined {
    const { home } = this;
    if (home && this.isPacked) return this.#asPublished(name, home);
    const exported = home && this.#exportsOf(home.file).get(name);
    if (home && exported) return { file: home.file, specifier: this.#specifierOf(home.file), exported };
    const kind = home && mainPart(home.copy()).declared.get(name);
    if (home && kind && kind !== "import") return { block: home.copy() };
    return this.#fromPackage(name) ?? (home && kind ? { block: home.copy() } : undefined);
  }

  /** What the package does not export is imported by its path, for which the case is skipped. */
  #asPublished(name: string, home: HomeModule): Origin | undefined {
    const exported = this.#exportsOf(home.file).get(name);
    const specifier = this.#specifierOf(home.file);
    if (exported && specifier) return { file: home.file, specifier, exported };
    const kind = mainPart(home.copy()).declared.get(name);
    const published = exported || !kind || kind === "import" ? this.#fromPackage(name) : undefined;
    return published ?? (exported || kind ? { file: home.file, specifier: undefined, exported: name } : undefined);
  }

  #fromPackage(name: string): Origin | undefined {
    for (const { file, specifier = "" } of this.ownPackage.entries) {
      const exports = this.#exportsOf(file);
      // A default export without a name goes by that of the package.
      const exported = exports.get(name) ?? (plain(name) === plain(specifier) ? exports.get(UNNAMED) : undefined);
      if (exported) return { file, specifier: this.#specifierOf(file), exported };
    }
    return undefined;
  }

  /** The copy has state of its own, so a block that needs it takes all of the module's names from it. */
  #withOneHome(origins: Map<string, Origin>): Map<string, Origin> {
    const { home } = this;
    if (!home || isDeclarationFile(home.file)) return origins;
    const all = [...origins];
    if (!all.some(([, origin]) => "block" in origin && origin.block === home.copy())) return origins;
    for (const [name, origin] of all)
      if ("file" in origin && origin.file === home.file && mainPart(home.copy()).declared.has(name))
        origins.set(name, { block: home.copy() });
    return origins;
  }

  #specifierOf(file: string): string | undefined {
    return this.ownPackage.entries.find((entry) => entry.file === file && entry.isBuilt)?.specifier;
  }

  #exportsOf(file: string): Exports {
    const exports = this.#exports.get(file) ?? exportsOf(file);
    this.#exports.set(file, exports);
    return exports;
  }
}

/** The blocks that one takes names from, and those that they do, in the order of the page. */
export function blocksBehind(block: Block): Block[] {
  const found = new Set([block]);
  for (const { origins } of found)
    for (const origin of origins.values()) if ("block" in origin) found.add(origin.block);
  return [...found].slice(1).sort((a, b) => a.at - b.at);
}
