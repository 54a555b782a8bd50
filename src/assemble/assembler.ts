import { remember } from "../collections.js";
import type { Name, Outline } from "../compiler/outline.js";
import { isDeclarationFile, slashed } from "../paths.js";
import { MappedText } from "../suite/code.js";
import type { Case, Global, Package, Suite } from "../suite/model.js";
import type { Assembly, VirtualFile } from "./assembly.js";
import { type Import, layOutModule, statementRanges } from "./module.js";
import { importsKey, mayLeak, resolutionRoot } from "./sharing.js";

export const NO_OUTLINE: Outline = { names: [], statements: [], specifiers: [] };

const WORDS = /[\p{ID_Continue}$\u200c\u200d]+/gu;
const MAIN_NEEDS_OUTLINE = /\b(import|export|declare|namespace|module)\b/;
const TOP_LEVEL_NEEDS_OUTLINE = /\b(import|export|assert)\b|\\u/;

/** A case whose texts the compiler's parser has yet to read. */
export interface Draft {
  /** Only those whose outline matters. */
  texts: string[];
  /** Names that the code does not mention are imported only with `allNames`; nothing but "Did you mean" needs them. */
  assemble(outlineOf: (text: string) => Outline, allNames?: boolean): Assembly;
}

interface DraftPackage extends Package {
  fileName: string;
  mainText: MappedText;
  topText: MappedText;
  isImported: boolean;
}

/** The packages that are compiled: all but the `dontcompile` ones that no compiled package imports. */
function compiledPackages(packages: Package[]): Package[] {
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
  return BigInt.asUintN(46, hash).toString(36);
}

/** Turns the cases of one suite into files for the compiler. */
export class Assembler {
  readonly #folder: string;
  readonly #root: string;
  /** Tells this suite's files from those of its neighbours in the folder. */
  readonly #tag: string;
  readonly #prefix: string;
  #global: { of: Global; mapped: MappedText; leaks: boolean; file: VirtualFile | undefined } | undefined;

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
    if (testCase.global && this.#global?.of !== testCase.global) {
      const mapped = new MappedText(testCase.global.code());
      this.#global = { of: testCase.global, mapped, leaks: mayLeak(mapped.text), file: undefined };
    }
    const global = testCase.global ? this.#global : undefined;
    const compiled = compiledPackages(testCase.packages);
    const imported = new Set(compiled.flatMap(({ imports }) => imports));
    const packages = compiled.map(
      (entry, index): DraftPackage => ({
        ...entry,
        fileName: `${entry.name.replace(/\W/g, "_").slice(0, 40) || "main"}-${testCase.line}-${index}-${this.#tag}`,
        mainText: new MappedText(entry.main),
        topText: new MappedText(entry.topLevel),
        isImported: imported.has(entry.name),
      }),
    );
    const texts = global ? [global.mapped.text] : [];
    for (const { mainText, topText, isImported, imports } of packages) {
      if (MAIN_NEEDS_OUTLINE.test(mainText.text)) texts.push(mainText.text);
      const hasImports = global !== undefined || imports.length > 0;
      if (topText.text !== "" && (isImported || hasImports || TOP_LEVEL_NEEDS_OUTLINE.test(topText.text)))
        texts.push(topText.text);
    }
    return {
      texts,
      assemble: (known, allNames = false) => {
        // Only this case's own, so that the result cannot depend on what its neighbours asked for.
        const asked = new Set(texts);
        const outlineOf = (text: string): Outline => (asked.has(text) ? known(text) : NO_OUTLINE);
        if (global) global.file ??= this.#globalFile(global.of, global.mapped, outlineOf(global.mapped.text));
        const shared = global?.file && {
          file: global.file,
          outline: outlineOf(global.mapped.text),
          leaks: global.leaks,
        };
        return this.#assemble(testCase, packages, shared, outlineOf, allNames);
      },
    };
  }

  #globalFile({ at }: Global, topLevel: MappedText, outline: Outline): VirtualFile {
    const usesAssert = !outline.names.some(({ name }) => name === "assert");
    const parts = { at, prefix: this.#prefix, imports: [], exports: outline.names, usesAssert, main: null, topLevel };
    return {
      path: `${this.#folder}/global-${this.suite.source.position(at).line}-${this.#tag}.ts`,
      role: "global",
      name: "GLOBAL",
      mapped: layOutModule(parts),
      end: topLevel.endOrigin(at),
      usesAssert,
      ownExports: statementRanges(topLevel, outline, ["exported"]),
    };
  }

  #assemble(
    testCase: Case,
    packages: DraftPackage[],
    global: { file: VirtualFile; outline: Outline; leaks: boolean } | undefined,
    outlineOf: (text: string) => Outline,
    allNames: boolean,
  ): Assembly {
    const byName = new Map(packages.map((entry) => [entry.name, entry]));
    const exportsOf = ({ topText }: DraftPackage): Name[] =>
      outlineOf(topText.text).names.filter((name) => !name.importedBy);
    const ambiguous = new Map<string, string[]>();
    const modules = packages.map((entry): VirtualFile => {
      const { at, mainText, topText } = entry;
      const main = { mapped: mainText, outline: outlineOf(mainText.text) };
      const topOutline = outlineOf(topText.text);
      const own = new Set(
        [...topOutline.names, ...main.outline.names.filter(({ isImport }) => isImport)].map(({ name }) => name),
      );
      const sources = entry.imports.flatMap((name) => byName.get(name) ?? []);
      const text = `${mainText.text} ${topText.text}`;
      const hasImports = global !== undefined || sources.length > 0;
      const words =
        allNames || text.includes("\\u") ? undefined : new Set(text.match(hasImports ? WORDS : /\bassert\b/));
      const wanted = ({ name }: Pick<Name, "name">): boolean => !own.has(name) && (words?.has(name) ?? true);

      const providers = new Map<string, string[]>();
      for (const source of sources) {
        for (const { name } of exportsOf(source).filter(wanted)) remember(providers, name, () => []).push(source.name);
      }
      for (const [name, from] of providers) if (from.length > 1) ambiguous.set(name, from);
      const imports: Import[] = sources.map((source) => ({
        fileName: source.fileName,
        names: exportsOf(source).filter(({ name }) => providers.get(name)?.length === 1),
      }));
      if (global) {
        const names = global.outline.names.filter((name) => wanted(name) && !providers.has(name.name));
        imports.unshift({ fileName: global.file.path.slice(this.#folder.length + 1, -".ts".length), names });
      }
      const usesAssert = wanted({ name: "assert" }) && !providers.has("assert") && (global?.file.usesAssert ?? true);
      const exports = entry.isImported ? exportsOf(entry) : [];
      return {
        path: `${this.#folder}/${entry.fileName}.ts`,
        role: "package",
        name: entry.name || "main",
        mapped: layOutModule({ at, prefix: this.#prefix, imports, exports, usesAssert, main, topLevel: topText }),
        end: topText.endOrigin(mainText.endOrigin(at)),
        usesAssert,
        ownExports: entry.isImported ? statementRanges(topText, topOutline, ["exported"]) : null,
      };
    });

    const files = testCase.files.map(({ name, at, code }): VirtualFile => {
      const mapped = new MappedText(code);
      const path = `${this.#folder}/${name}`;
      return { path, role: "file", name, mapped, end: mapped.endOrigin(at), usesAssert: false, ownExports: null };
    });
    const sections = packages.flatMap(({ mainText, topText }) => [mainText.text, topText.text]);
    const specifiers = [global?.outline ?? NO_OUTLINE, ...sections.map(outlineOf)].flatMap(
      (outline) => outline.specifiers,
    );
    const leakyGlobal = global?.leaks ? global.file.path : "";
    const mains = modules.filter((_, index) => !packages[index]?.dontCompile).map(({ path }) => path);
    const lastScript = files.findLast(({ path }) => !isDeclarationFile(path) && !path.endsWith(".json"));
    return {
      files: [...files, ...modules],
      global: global?.file ?? null,
      hidden: hiddenBy(files),
      impliedOptions: files.some(({ path }) => /\.[cm]?jsx?$/.test(path)) ? { allowJs: true } : {},
      requiredOptions: requiredOptions(testCase),
      sharing: {
        alone: files.length > 0 || sections.some(mayLeak),
        key: importsKey(specifiers, this.#folder, this.#root) + leakyGlobal,
      },
      prefix: this.#prefix,
      roots: testCase.packages.length === 0 && lastScript ? [lastScript.path] : mains,
      mains,
      topLevelOnly: packages.flatMap(({ mainText }) =>
        statementRanges(mainText, outlineOf(mainText.text), ["exported", "top-level-only"]),
      ),
      unmentioned: () => {
        if (allNames) return [];
        const names = [
          ...(global?.outline.names ?? []),
          ...packages.filter((entry) => entry.isImported).flatMap(exportsOf),
        ];
        return ["assert", ...names.map(({ name }) => name)];
      },
      ambiguous,
    };
  }
}

/** The compiler prefers `a.ts` on disk to the FILE `a.js`, but the case's FILEs come first. */
function hiddenBy(files: VirtualFile[]): string[] {
  const own = files.map(({ path }) => path);
  const rivals = own.flatMap((file) => {
    const [, stem, letter] = /^(.*?)(?:\.d)?\.([cm]?)[jt]sx?$/.exec(file) ?? [];
    return stem === undefined ? [] : [`${stem}.${letter}ts`, `${stem}.${letter}tsx`, `${stem}.d.${letter}ts`];
  });
  return rivals.filter((file) => !own.includes(file));
}

function requiredOptions({ emits }: Case): Record<string, unknown> {
  const wants = (output: string): boolean => emits.some((emit) => emit.output === output);
  if (wants("d.ts.map")) return { declaration: true, declarationMap: true };
  return wants("d.ts") ? { declaration: true } : {};
}
