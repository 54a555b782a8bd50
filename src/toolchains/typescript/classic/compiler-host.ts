import fs from "node:fs";
import path from "node:path";
import type ts from "typescript-6.0";
import { isDeclarationFile, isInNodeModules } from "../../../support/paths.js";
import { AMBIENT_FILE } from "../engine/ambient.js";
import type { ProgramSpec } from "../engine/engine.js";

export type TypeScript = typeof ts;

type Parsed = Map<string, { stamp: string; file: ts.SourceFile }>;

/** Suites that try many options would otherwise keep a copy of every imported file for each. */
const SETTINGS_KEPT = 4;

/** Makes compiler hosts that lay a case's files over the disk, and keeps parsed files from one program to the next. */
export class HostFactory {
  readonly #libraries: Parsed = new Map();
  /** By the options that affect parsing and binding, the most recently used last. */
  readonly #others = new Map<string, Parsed>();
  readonly #registry: ts.DocumentRegistry;

  readonly #disk: ts.System;

  constructor(private readonly ts: TypeScript) {
    this.#registry = ts.createDocumentRegistry();
    this.#disk = { ...ts.sys };
  }

  create({ files, hidden, transformers }: ProgramSpec, options: ts.CompilerOptions): ts.CompilerHost {
    const { ts } = this;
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
        const isAmbient = name.endsWith(`/${AMBIENT_FILE}`);
        if (!isAmbient && (name in files || hidden.includes(name) || mayChange)) return parse();

        const stats = isLibrary || isAmbient ? undefined : fs.statSync(name, { throwIfNoEntry: false });
        const stamp = stats ? `${stats.mtimeMs} ${stats.ctimeMs} ${stats.size}` : (files[name] ?? "");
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
}
