import { MappedText } from "../../../suite/code.js";
import type { Case, Global, Package, Suite } from "../../../suite/model.js";
import { slashed } from "../../../support/paths.js";
import { NO_OUTLINE, type Outline } from "../syntax/outline.js";
import type { Assembly, VirtualFile } from "./assembly.js";
import { fileParts } from "./case-files.js";
import { layOutModule, statementRanges } from "./module-layout.js";
import { hasDeepArgument, type RecursionRisks, recursionRisks } from "./recursion.js";
import { importsKey, mayLeak, resolutionRoot } from "./sharing.js";
import { type Provider, visibility } from "./visibility.js";

// Asking the compiler's parser is slow, so it is asked only about code that these find.
const MAIN_NEEDS_OUTLINE = /\b(import|export|declare|namespace|module)\b/;
const TOP_LEVEL_NEEDS_OUTLINE = /\b(import|export|assert)\b|\\u/;

type Outlines = (text: string) => Outline;

/** A case whose texts the compiler's parser has yet to read. */
export interface Draft {
  /** Only those whose outline matters. */
  texts: string[];
  /** Names that the code does not mention are imported only with `allNames`; nothing but "Did you mean" needs them. */
  assemble(outlineOf: Outlines, allNames?: boolean): Assembly;
}

interface DraftPackage {
  model: Package;
  fileName: string;
  main: MappedText;
  topLevel: MappedText;
  isImported: boolean;
  outlinesMain: boolean;
  outlinesTopLevel: boolean;
}

interface DraftGlobal {
  model: Global;
  topLevel: MappedText;
  /** Made for the first case that sees it. */
  module?: { file: VirtualFile; provider: Provider; outline: Outline; leaks: boolean } & RecursionRisks;
}

/** The packages that are compiled: all but the `dontcompile` ones that no compiled package imports. */
function compiledPackages(packages: Package[]): Package[] {
  if (!packages.some(({ dontCompile }) => dontCompile)) return packages;
  const byName = new Map(packages.map((entry) => [entry.name, entry]));
  const reached = new Set(packages.filter(({ dontCompile }) => !dontCompile));
  for (const { imports } of reached) {
    for (const name of imports) {
      const imported = byName.get(name);
      if (imported) reached.add(imported);
    }
  }
  return packages.filter((entry) => reached.has(entry));
}

function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return BigInt.asUintN(46, hash).toString(36).padStart(9, "0");
}

/** Turns the cases of one suite into files for the compiler. */
export class Assembler {
  readonly #folder: string;
  readonly #root: string;
  /** Tells this suite's files from those of its neighbours in the folder. */
  readonly #tag: string;
  readonly #prefix: string;
  #global: DraftGlobal | undefined;

  constructor(
    private readonly suite: Suite,
    folder: string,
    fileName: string,
  ) {
    this.#folder = slashed(folder).replace(/\/$/, "");
    this.#root = resolutionRoot(folder);
    this.#tag = shortHash(fileName);
    let prefix = "__failhere_";
    for (let n = 1; suite.source.text.includes(prefix); n++) prefix = `__failhere${n}_`;
    this.#prefix = prefix;
  }

  draft(testCase: Case): Draft {
    if (testCase.global && this.#global?.model !== testCase.global) {
      this.#global = { model: testCase.global, topLevel: new MappedText(testCase.global.code()) };
    }
    const global = testCase.global ? this.#global : undefined;
    const texts = global ? [global.topLevel.text] : [];
    const compiled = compiledPackages(testCase.packages);
    const imported = compiled.length > 1 ? new Set(compiled.flatMap(({ imports }) => imports)) : undefined;
    const packages = compiled.map((model, index): DraftPackage => {
      const main = new MappedText(model.main);
      const topLevel = new MappedText(model.topLevel);
      const isImported = imported?.has(model.name) ?? false;
      const sharesNames = isImported || global !== undefined || model.imports.length > 0;
      const outlinesMain = MAIN_NEEDS_OUTLINE.test(main.text);
      const outlinesTopLevel = topLevel.text !== "" && (sharesNames || TOP_LEVEL_NEEDS_OUTLINE.test(topLevel.text));
      if (outlinesMain) texts.push(main.text);
      if (outlinesTopLevel) texts.push(topLevel.text);
      const fileName = `${model.name.replace(/\W/g, "_").slice(0, 40) || "main"}-${testCase.line}-${index}-${this.#tag}`;
      return { model, fileName, main, topLevel, isImported, outlinesMain, outlinesTopLevel };
    });
    return {
      texts,
      assemble: (outlineOf, allNames = false) => this.#assemble(testCase, packages, global, outlineOf, allNames),
    };
  }

  #globalModule({ model: { at }, topLevel }: DraftGlobal, outline: Outline): NonNullable<DraftGlobal["module"]> {
    const fileName = `global-${this.suite.source.position(at).line}-${this.#tag}`;
    const usesAssert = topLevel.text.includes("assert") && !outline.names.some(({ name }) => name === "assert");
    // A run starts with GLOBAL, but only its importers would wait for an `await` in it or in what it imports.
    const isEvaluated = outline.specifiers.length === 0 && !topLevel.text.includes("await");
    const file: VirtualFile = {
      path: `${this.#folder}/${fileName}.ts`,
      role: "global",
      name: "GLOBAL",
      mapped: layOutModule({
        at,
        prefix: this.#prefix,
        imports: [],
        exports: outline.names,
        usesAssert,
        main: null,
        topLevel,
      }),
      end: topLevel.endOrigin(at),
      usesAssert,
      ownExports: statementRanges(topLevel, outline, ["exported"]),
    };
    return {
      file,
      provider: { name: "GLOBAL", fileName, names: outline.names, isEvaluated },
      outline,
      leaks: mayLeak(topLevel.text),
      ...recursionRisks(topLevel.text, outline),
    };
  }

  #assemble(
    testCase: Case,
    packages: DraftPackage[],
    draft: DraftGlobal | undefined,
    outlineOf: Outlines,
    allNames: boolean,
  ): Assembly {
    if (draft) draft.module ??= this.#globalModule(draft, outlineOf(draft.topLevel.text));
    const global = draft?.module;
    const providers = new Map<string, Provider>();
    for (const { model, fileName, topLevel, isImported, outlinesTopLevel } of packages) {
      const names = outlinesTopLevel ? outlineOf(topLevel.text).names.filter(({ importedBy }) => !importedBy) : [];
      if (isImported) providers.set(model.name, { name: model.name, fileName, names });
    }

    const { files, hidden, impliedOptions, requiredOptions, lastScript } = fileParts(testCase, this.#folder);
    const assembly: Assembly = {
      files: files.slice(),
      global: global?.file ?? null,
      hidden,
      impliedOptions,
      requiredOptions,
      alone: files.length > 0,
      sharingKey: "",
      prefix: this.#prefix,
      roots: testCase.packages.length === 0 && lastScript ? [lastScript] : [],
      hasMain: testCase.packages.length > 0,
      topLevelOnly: [],
      offered: allNames ? null : global ? [global.provider, ...providers.values()] : [...providers.values()],
      ambiguous: [],
    };
    let usesDeepName = false;
    let specifiers = global?.outline.specifiers ?? [];
    for (const { model, fileName, main, topLevel, isImported, outlinesMain, outlinesTopLevel } of packages) {
      const { at } = model;
      const mainOutline = outlinesMain ? outlineOf(main.text) : NO_OUTLINE;
      const topOutline = outlinesTopLevel ? outlineOf(topLevel.text) : NO_OUTLINE;
      const text = main.text + topLevel.text;
      const own = topOutline.names.concat(mainOutline.names.filter(({ isImport }) => isImport));
      const imported = model.imports.map((name) => providers.get(name)).filter((provider) => provider !== undefined);
      const { imports, usesAssert, ambiguous } = visibility(
        allNames ? undefined : text,
        own,
        imported,
        global?.provider,
      );
      const exports = providers.get(model.name)?.names ?? [];
      const path = `${this.#folder}/${fileName}.ts`;
      assembly.files.push({
        path,
        role: "package",
        name: model.name || "main",
        mapped: layOutModule({
          at,
          prefix: this.#prefix,
          imports,
          exports,
          usesAssert,
          main: { mapped: main, outline: mainOutline },
          topLevel,
        }),
        end: topLevel.endOrigin(main.endOrigin(at)),
        usesAssert,
        ownExports: isImported ? statementRanges(topLevel, topOutline, ["exported"]) : null,
      });
      if (!model.dontCompile) assembly.roots.push(path);
      const uses = (names?: Set<string>): boolean => imports[0]?.names.some(({ name }) => names?.has(name)) ?? false;
      assembly.alone ||= mayLeak(text) || uses(global?.recursive);
      usesDeepName ||= uses(global?.deep);
      assembly.ambiguous = assembly.ambiguous.concat(ambiguous);
      assembly.topLevelOnly = assembly.topLevelOnly.concat(
        statementRanges(main, mainOutline, ["exported", "top-level-only"]),
      );
      specifiers = specifiers.concat(mainOutline.specifiers, topOutline.specifiers);
    }
    // What it imports may be recursive.
    assembly.alone ||=
      specifiers.length > 0 &&
      (usesDeepName || packages.some(({ main, topLevel }) => hasDeepArgument(main.text + topLevel.text)));
    assembly.sharingKey = importsKey(specifiers, this.#folder, this.#root) + (global?.leaks ? global.file.path : "");
    return assembly;
  }
}
