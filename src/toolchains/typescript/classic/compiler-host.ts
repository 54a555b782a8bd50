import path from "node:path";
import type ts from "typescript-6.0";
import { isDeclarationFile, isInNodeModules, stampOf } from "../../../support/paths.js";
import { AMBIENT_FILE } from "../engine/ambient.js";
import type { ProgramSpec } from "../engine/engine.js";
import type { TypeScript } from "../engine/location.js";

type Parsed = Map<string, { stamp: string; file: ts.SourceFile }>;

/** Suites that try many options would otherwise keep a copy of every imported file for each. */
const SETTINGS_KEPT = 6;

/** Makes compiler hosts that lay a case's files over the disk, and keeps parsed files from one program to the next. */
export class HostFactory {
  readonly #libraries: Parsed = new Map();
  /** By the options that affect parsing and binding, the most recently used last. */
  readonly #others = new Map<string, Parsed>();
  readonly #registry: ts.DocumentRegistry;

  readonly #disk: ts.System;
  #resolved: { key: string; cache: ts.ModuleResolutionCache } | undefined;

  constructor(private readonly ts: TypeScript) {
    this.#registry = ts.createDocumentRegistry();
    this.#disk = { ...ts.sys };
  }

  create(spec: ProgramSpec, options: ts.CompilerOptions): ts.CompilerHost {
    const { ts } = this;
    const { files, hidden, transformers } = spec;
    this.#overlay(files, hidden);
    const host = ts.createCompilerHost(options);
    const libraryFolder = host.getDefaultLibLocation?.() ?? "";
    const transforming = transformers.length > 0;
    const settings = this.#registry.getKeyForCompilationSettings(options);
    const others = this.#others.get(settings) ?? new Map();
    this.#others.delete(settings);
    this.#others.set(settings, others);
    for (const old of [...this.#others.keys()].slice(0, -SETTINGS_KEPT)) this.#others.delete(old);
    return {
      ...host,
      writeFile: () => {},
      ...this.#resolution(spec, options, host),
      getSourceFile: (name, how) => {
        const parse = (): ts.SourceFile | undefined => {
          const text = ts.sys.readFile(name);
          if (text === undefined) return undefined;
          // Like tsc, leave comments unread where nothing can come of them.
          const skipsComments = !transforming && typeof how === "object" && !text.includes("@deprecated");
          const mode = skipsComments ? { ...how, jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors } : how;
          return ts.createSourceFile(name, text, mode, transforming);
        };
        const isLibrary = name.startsWith(libraryFolder);
        // A transformer may change the trees that it is given, so it gets fresh ones of all but libraries.
        const mayChange = transforming && !isLibrary && !(isDeclarationFile(name) && isInNodeModules(name));
        // Declarations that are laid over the disk, ours and those of referenced projects, come again and again.
        const isPassing = name in files && (transforming || !isDeclarationFile(name));
        if (!name.endsWith(`/${AMBIENT_FILE}`) && (isPassing || hidden.includes(name) || mayChange)) return parse();

        const stamp = files[name] ?? (isLibrary ? "" : stampOf(name));
        // Of all the options, only the target has a bearing on the standard library's trees.
        const cache: Parsed = isLibrary ? this.#libraries : others;
        const key = `${options.target} ${transforming} ${typeof how === "object" ? how.impliedNodeFormat : ""} ${name}`;
        const known = cache.get(key);
        if (known?.stamp === stamp) return known.file;
        const file = parse();
        if (file) cache.set(key, { stamp, file });
        return file;
      },
    };
  }

  /** Resolves as the compiler does, but for the redirects, and remembers the answers while the disk stays the same. */
  #resolution(
    { redirects, epoch }: ProgramSpec,
    options: ts.CompilerOptions,
    host: ts.CompilerHost,
  ): Partial<ts.CompilerHost> {
    const { ts } = this;
    const key = JSON.stringify([options, epoch]);
    const fresh = (): ts.ModuleResolutionCache =>
      ts.createModuleResolutionCache(host.getCurrentDirectory(), host.getCanonicalFileName, options);
    if (epoch !== null && this.#resolved?.key !== key) this.#resolved = { key, cache: fresh() };
    const cache = (epoch !== null && this.#resolved?.cache) || fresh();
    const placeOf = (importer: string, specifier: string, mode: number): string =>
      `${path.posix.dirname(importer)}\n${specifier}\n${mode}`;
    const targets = new Map(
      redirects.map(({ importer, specifier, mode, target }) => [placeOf(importer, specifier, mode), target]),
    );
    return {
      getModuleResolutionCache: () => cache,
      resolveModuleNameLiterals: (literals, importer, reference, _options, file) =>
        literals.map((literal) => {
          const mode = ts.getModeForUsageLocation(file, literal, options);
          const target =
            targets.get(placeOf(importer, literal.text, mode ?? 0)) ?? targets.get(placeOf(importer, literal.text, 0));
          if (target === undefined)
            return ts.resolveModuleName(literal.text, importer, options, host, cache, reference, mode);
          const extension = /(\.d)?\.\w+$/.exec(target)?.[0] ?? "";
          return { resolvedModule: { resolvedFileName: target, extension } };
        }),
    };
  }

  /** Until the next program or `clear`, these files seem to exist. */
  imagine(files: string[]): void {
    this.#overlay(Object.fromEntries(files.map((file) => [file, ""])), []);
  }

  /** In `ts.sys` itself and not only in the host, because transformers resolve modules through it. */
  #overlay(files: ProgramSpec["files"], hidden: string[]): void {
    const disk = this.#disk;
    const folders = new Set<string>();
    for (const file of Object.keys(files)) {
      for (let folder = path.posix.dirname(file); !folders.has(folder); folder = path.posix.dirname(folder)) {
        folders.add(folder);
      }
    }
    Object.assign(this.ts.sys, {
      readFile: (file, encoding) => files[file] ?? (hidden.includes(file) ? undefined : disk.readFile(file, encoding)),
      fileExists: (file) => file in files || (!hidden.includes(file) && disk.fileExists(file)),
      directoryExists: (folder) => folders.has(folder.replace(/(.)\/$/, "$1")) || disk.directoryExists(folder),
      realpath: (file) => (file in files ? file : (disk.realpath?.(file) ?? file)),
    } satisfies Partial<ts.System>);
  }

  /** Takes the last case's files away again: one of them may be a tsconfig.json. */
  clear(): void {
    this.#overlay({}, []);
  }

  /** Lays the open program's files over the disk again. */
  restore({ files, hidden }: ProgramSpec): void {
    this.#overlay(files, hidden);
  }
}
