// Keeps the diagnostics and the emitted text of a project's sources between runs. A stored result may stand for a new
// check only if all of these conditions hold. test/toolchains/tables/cache.test.js tests each by its number.
//
// 1. The same code does the work: this build of failhere, and the same bytes of the compiler.
//    Counter-example: a patched compiler that has kept its version.
// 2. The options and the tsconfig.json are the same.
//    Counter-example: `noUnusedLocals` is turned on.
// 3. The program has the same files in the same order, and each import leads to the same file. The compiler is asked
//    for both in every run, so we need not know where it has looked in vain.
//    Counter-example: a nearer node_modules gets a package of the same name.
// 4. The case adds the same globals, and those of its own files that these can import are the same.
//    Counter-example: `declare global { const G: T }`, where T comes from another FILE of the case.
// 5. Every package.json above a file of the program has the same bytes.
//    Counter-example: "type" changes, and with it the format of the emitted module.
// 6. Every file other than the project's own TypeScript has the same bytes, and finds its packages in the same places.
//    Counter-example: one byte that is not UTF-8 is replaced by another. Decoded, both are U+FFFD.
// 7. The source itself has the same bytes, and every other source has the same bytes or the same signature.
//    Counter-example: a function's body starts to assign to an outer `let`, so an inferred export gets wider.
// 8. After an edit, no stored result has an error, and the edited files get none that depends on what else is checked.
//    Counter-example: an error's note points to a line of the edited file, and that line has moved.
// 9. No result is about a file that could not be found.
//    Counter-example: "cannot find module" becomes "has no declarations" once the package is installed.
// 10. No file has changed since the run began.
//    Counter-example: a source is saved after the compiler has read it, and before we hash it.

import path from "node:path";
import { ahead } from "../../../support/abort.js";
import { buildId } from "../../../support/build-id.js";
import { remember } from "../../../support/collections.js";
import { findPackageFolder, packageNameOf } from "../../../support/packages.js";
import {
  ancestors,
  areOlderThan,
  isDeclarationFile,
  isInNodeModules,
  realPath,
  statsOf,
} from "../../../support/paths.js";
import { digest, digestOfFile, type Store } from "../../../support/store.js";
import {
  mannerOf,
  type SourceChecker,
  type SourceRequest,
  type SourceResults,
  serves,
} from "../check-sources/source-checks.js";
import type { Compiler } from "../compiler/compiler.js";
import type { Options } from "../config/compiler-options.js";
import { REPORTED_ONCE, UNRESOLVED } from "../engine/diagnostic-codes.js";
import type { RawDiagnostic } from "../engine/engine.js";
import { readSource } from "../follow-imports/import-graph.js";
import { specifierCandidates } from "../syntax/specifier-candidates.js";
import { type Signatures, signaturesOf } from "./signatures.js";

interface Entry {
  results: SourceResults;
  /** The digests of the project's own TypeScript, which is no part of the key. */
  digests: Record<string, string>;
  /** The signatures of the files that have been edited. Emitting them all would slow a first run, which is often the only one. */
  signatures: Signatures;
  /** A text gives a file's signature before its first edit. Only files with results have one, or a large project would not fit. */
  texts: Record<string, string>;
}

function isOwnTypeScript(file: string): boolean {
  return /\.[cm]?tsx?$/.test(file) && !isDeclarationFile(file) && !isInNodeModules(file);
}

function errorsIn(results: SourceResults): RawDiagnostic[] {
  return Object.values(results).flatMap(({ errors }) => errors);
}

/** Such an error might be another, or in another file, had all been checked together. */
function dependsOnOthers({ code, dependsOnOrder, isSyntactic }: RawDiagnostic): boolean {
  return dependsOnOrder || isSyntactic || REPORTED_ONCE.has(code);
}

export class SourceCache {
  readonly #since = Date.now();
  readonly #digests = new Map<string, string>();
  readonly #places = new Map<string, string>();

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
      for (const file of files) this.#digestOf(file);
    };
    ahead(new Promise(setImmediate).then(hash));
  }

  /** A checker that gives what `check` would, and asks it only for what no earlier run has found. */
  wrap(check: SourceChecker): SourceChecker {
    return async (request) => {
      const { files, emits } = request;
      const { key, digests, inputs } = this.#identify(request);
      const isSteady = (): boolean => areOlderThan(inputs, this.#since);
      const stored = isSteady() ? this.store.read(key) : undefined;
      const { results, signatures } = stored
        ? await this.#stillValid(JSON.parse(stored.toString()), digests, request)
        : { results: {} as SourceResults, signatures: {} };
      const rest = files.filter((file) => !serves(results[file], file, emits, this.options.values));
      let found = rest.length > 0 ? await check({ ...request, files: rest }) : {};
      if (rest.length < files.length && errorsIn(found).some(dependsOnOthers)) found = await check(request);
      else this.store.count("the diagnostics and emitted text of a source", files.length - rest.length);
      const all = { ...results, ...found };
      if (rest.length > 0 && !errorsIn(found).some(({ code }) => UNRESOLVED.has(code))) {
        const texts = Object.keys(all).flatMap((file) => (file in digests ? [[file, readSource(file)]] : []));
        const entry: Entry = { results: all, digests, signatures, texts: Object.fromEntries(texts) };
        if (isSteady()) this.store.write(key, Buffer.from(JSON.stringify(entry)));
      }
      return all;
    };
  }

  /** The key stands for conditions 1 to 6. `inputs` are the files that it and the `digests` were made from. */
  #identify(request: SourceRequest): { key: string; digests: Entry["digests"]; inputs: string[] } {
    const { files, imports, virtual } = request.program;
    const onDisk = files.filter((file) => !Object.hasOwn(virtual, file));
    const folders = new Set([...new Set(onDisk.map((file) => path.dirname(file)))].flatMap(ancestors));
    const manifests = [...folders].map((folder) => path.join(folder, "package.json"));
    const key = digest(
      buildId(),
      this.compiler.build,
      this.tsconfig ?? "",
      this.options.key,
      mannerOf(request),
      JSON.stringify(files.map((file) => [file, virtual[file]])),
      JSON.stringify(imports.map((entry) => JSON.stringify(entry)).sort()),
      ...manifests.map((file) => this.#digestOf(file)),
      ...onDisk.filter((file) => !isOwnTypeScript(file)).map((file) => this.#digestOf(file)),
    );
    const digests = Object.fromEntries(onDisk.filter(isOwnTypeScript).map((file) => [file, this.#digestOf(file)]));
    return { key, digests, inputs: [...onDisk, ...manifests] };
  }

  /** Conditions 7 and 8. */
  async #stillValid(
    entry: Entry,
    digests: Entry["digests"],
    request: SourceRequest,
  ): Promise<Pick<Entry, "results" | "signatures">> {
    const { results, texts } = entry;
    const edited = Object.keys(digests).filter((file) => entry.digests[file] !== digests[file]);
    if (edited.length === 0) return entry;
    const unedited = Object.entries(results).filter(([file]) => !edited.includes(file));
    const isHopeless = unedited.length === 0 || errorsIn(results).length > 0 || edited.some((file) => !(file in texts));
    if (isHopeless) return { results: {}, signatures: {} };
    const now = await signaturesOf(this.compiler, request, edited);
    if (edited.some((file) => !(file in now))) return { results: {}, signatures: now };
    const earlierTexts = Object.fromEntries(edited.map((file) => [file, texts[file] as string]));
    const before = edited.every((file) => file in entry.signatures)
      ? entry.signatures
      : await signaturesOf(this.compiler, request, edited, earlierTexts);
    return edited.every((file) => before[file] === now[file])
      ? { results: Object.fromEntries(unedited), signatures: { ...entry.signatures, ...now } }
      : { results: {}, signatures: now };
  }

  /** Of its bytes, and for a dependency of where its packages are, which the order of a program's files need not show. */
  #digestOf(file: string): string {
    return remember(this.#digests, file, () => {
      if (!statsOf(file)?.isFile()) return "";
      const isDependency = isInNodeModules(file) && !this.compiler.isOwnFile(file);
      const names = isDependency ? specifierCandidates(readSource(file)).filter((name) => /^[\w@]/.test(name)) : [];
      const packages = [...new Set(names.map(packageNameOf))].flatMap((name) => [
        name,
        `@types/${name.replace(/^@(.*)\//, "$1__")}`,
      ]);
      return digest(digestOfFile(file), ...packages.map((name) => this.#placeOf(name, path.dirname(file))));
    });
  }

  #placeOf(name: string, from: string): string {
    return remember(this.#places, `${from}\n${name}`, () => {
      const folder = findPackageFolder(name, from);
      return folder ? realPath(folder) : "";
    });
  }
}
