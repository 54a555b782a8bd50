// The diagnostics and the emitted text of a project's sources, kept between runs.
//
// Which files a program has, and where its imports lead, is asked of the compiler in every run and is part of the key.
// So a path that was looked for in vain, and exists by now, gives another key without our having to know of it.

import path from "node:path";
import { ahead } from "../../../support/abort.js";
import { buildId } from "../../../support/build-id.js";
import { remember } from "../../../support/collections.js";
import { findPackageFolder, packageNameOf } from "../../../support/packages.js";
import { ancestors, areOlderThan, isInNodeModules, realPath, statsOf } from "../../../support/paths.js";
import { digest, digestOfFile, type Store } from "../../../support/store.js";
import type { Compiler } from "../compiler/compiler.js";
import type { Options } from "../config/compiler-options.js";
import { REPORTED_ONCE, UNRESOLVED } from "../engine/diagnostic-codes.js";
import { readSource } from "../imports/import-graph.js";
import {
  mannerOf,
  type ProgramContents,
  type SourceChecker,
  type SourceResults,
  serves,
} from "../sources/source-checks.js";
import { specifierCandidates } from "../syntax/specifier-candidates.js";
import { areUnseen, isEditable } from "./unseen-edits.js";

interface Entry {
  /** Of the project's own TypeScript. */
  digests: Record<string, string>;
  /** Only of those with results: a large project has many entries, and would not fit if each had all. */
  texts: Record<string, string>;
  results: SourceResults;
}

export interface Recollection {
  /** Those that still hold. */
  results: Entry["results"];
  /** Stores them with these, unless a file has changed in the meantime. */
  keep(found: Entry["results"]): void;
}

export class SourceCache {
  /** A file that has changed since may be another than the compiler has read. */
  readonly #since = Date.now();
  readonly #digests = new Map<string, string>();

  constructor(
    private readonly store: Store,
    private readonly compiler: Compiler,
    private readonly tsconfig: string | undefined,
    private readonly options: Options,
  ) {}

  /** Hashes what every key will be made of, while the runner would only wait for the compiler. */
  hashAhead(files: string[]): void {
    const hash = (): void => {
      void this.compiler.build;
      for (const file of files) if (!isEditable(file)) this.#digestOf(file);
    };
    ahead(new Promise(setImmediate).then(hash));
  }

  /** A checker that gives what `check` would, and asks it only for what no earlier run has found. */
  wrap(check: SourceChecker): SourceChecker {
    return async (request) => {
      const { files, emits, program } = request;
      const { results, keep } = await this.#recall({ ...program, view: mannerOf(request) });
      const rest = files.filter((file) => !serves(results[file], file, emits, this.options.values));
      let found = rest.length > 0 ? await check({ ...request, files: rest }) : {};
      // Such an error might be another, or in another file, had all been checked together.
      const isInDoubt = Object.values(found).some(({ errors }) =>
        errors.some(
          ({ code, dependsOnOrder, isSyntactic }) => dependsOnOrder || isSyntactic || REPORTED_ONCE.has(code),
        ),
      );
      if (isInDoubt && rest.length < files.length) found = await check(request);
      else this.store.count("the diagnostics and emitted text of a source", files.length - rest.length);
      if (rest.length > 0) keep(found);
      return { ...results, ...found };
    };
  }

  async #recall(world: ProgramContents): Promise<Recollection> {
    const { files, virtual } = world;
    const onDisk = files.filter((file) => !Object.hasOwn(virtual, file));
    const digests = Object.fromEntries(onDisk.filter(isEditable).map((file) => [file, this.#digestOf(file)]));
    const manifests = [...new Set(onDisk.map((file) => path.dirname(file)))]
      .flatMap(ancestors)
      .map((folder) => path.join(folder, "package.json"));
    const others = [...onDisk.filter((file) => !isEditable(file)), ...new Set(manifests)];
    const key = digest(
      buildId(),
      this.compiler.build,
      `${this.tsconfig} ${this.options.key}`,
      JSON.stringify([
        world.view,
        files,
        world.imports.map((entry) => JSON.stringify(entry)).sort(),
        files.map((file) => virtual[file]),
      ]),
      ...others.map((file) => this.#digestOf(file)),
    );
    const isSteady = (): boolean => areOlderThan([...Object.keys(digests), ...others], this.#since);
    const stored = this.store.read(key);
    const valid = stored && (await this.#stillValid(JSON.parse(stored.toString()), digests));
    const results = valid && isSteady() ? valid : {};
    return {
      results,
      keep: (found) => {
        const isSettled = Object.values(found).every(({ errors }) => !errors.some(({ code }) => UNRESOLVED.has(code)));
        const all = { ...results, ...found };
        const texts = Object.keys(all).flatMap((file) => (file in digests ? [[file, readSource(file)]] : []));
        const entry: Entry = { digests, texts: Object.fromEntries(texts), results: all };
        if (isSettled && isSteady()) this.store.write(key, Buffer.from(JSON.stringify(entry)));
      },
    };
  }

  /** With where the packages that it imports are, which the order of a program's files need not show. */
  #digestOf(file: string): string {
    return remember(this.#digests, file, () => {
      if (!statsOf(file)?.isFile()) return "";
      if (this.compiler.isOwnFile(file)) return digestOfFile(file);
      const text = readSource(file);
      const names = isInNodeModules(file) ? specifierCandidates(text).filter((name) => /^[\w@]/.test(name)) : [];
      const packages = [...new Set(names.map(packageNameOf))].flatMap((name) => [
        name,
        `@types/${name.replace(/^@(.*)\//, "$1__")}`,
      ]);
      return digest(text, ...packages.map((name) => this.#placeOf(name, path.dirname(file))));
    });
  }

  #placeOf(name: string, from: string): string {
    return remember(this.#digests, `${from}\n${name}`, () => {
      const folder = findPackageFolder(name, from);
      return folder ? realPath(folder) : "";
    });
  }

  /** After edits that no other file can see, the other files' results hold. An error may name a place that has moved. */
  async #stillValid({ digests: before, texts, results }: Entry, digests: Entry["digests"]): Promise<Entry["results"]> {
    const edited = Object.keys(digests).filter((file) => before[file] !== digests[file]);
    if (edited.length === 0) return results;
    if (Object.values(results).some(({ errors }) => errors.length > 0)) return {};
    if (!(await areUnseen(this.compiler, edited, texts))) return {};
    return Object.fromEntries(Object.entries(results).filter(([file]) => !edited.includes(file)));
  }
}
