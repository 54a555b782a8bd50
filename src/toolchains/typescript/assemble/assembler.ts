import { type Code, generated, MappedText } from "../../../suite/code.js";
import type { Case, Global, Package, Suite } from "../../../suite/model.js";
import { isDeclarationFile, isScriptFile, slashed } from "../../../support/paths.js";
import { MAY_HAVE, NO_OUTLINE } from "../syntax/outline.js";
import type { Assembly, VirtualFile } from "./assembly.js";
import { fileParts } from "./case-files.js";
import type { DraftModule, DraftSection } from "./draft-modules.js";
import { generatedName } from "./generated-names.js";
import { layOutModule, localAliases, statementRanges } from "./module-layout.js";
import { markExported } from "./ordinary-exports.js";
import { encodeTypeLines, probesOf } from "./type-probes.js";
import { type Provider, visibility } from "./visibility.js";

// Asking the compiler's parser is slow, so it is asked only about code that these, or MAY_HAVE, find.
const MAIN_NEEDS_OUTLINE = /\b(import|export|declare)\b/;
const TOP_LEVEL_NEEDS_OUTLINE = /\b(import|export|assert)\b|\\u/;

export interface DraftRules {
  jsx: boolean;
  /** Whether the project declares types that a case can use without importing them. */
  hasGlobals: boolean;
  /** Whether a transformer sees the case, in this variant or in another. */
  isOrdinary: boolean;
}

/** A case whose code the compiler's parser has yet to read. */
export interface UnparsedCase {
  modules: DraftModule[];
  /**
   * Assembles the case. Names that the code does not mention are imported only with `allNames`; nothing but "Did you
   * mean" needs them.
   */
  assemble(allNames?: boolean): Assembly;
}

interface DraftPackage extends DraftModule {
  model: Package;
  fileName: string;
  sections: [main: DraftSection, topLevel: DraftSection];
  isImported: boolean;
}

interface DraftGlobal extends DraftModule {
  model: Global;
  sections: [DraftSection];
  /** The module is made for the first case that sees this GLOBAL. */
  made?: { file: VirtualFile; provider: Provider };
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

/** Turns the cases of one suite into files for the compiler. */
export class Assembler {
  readonly #folder: string;
  readonly #nameOf: (stem: string) => string;
  readonly #prefix: string;
  #global: DraftGlobal | undefined;

  constructor(
    private readonly suite: Suite,
    folder: string,
    fileName: string,
  ) {
    this.#folder = slashed(folder).replace(/\/$/, "");
    this.#nameOf = generatedName(fileName);
    let prefix = "__failhere_";
    for (let n = 1; suite.source.text.includes(prefix); n++) prefix = `__failhere${n}_`;
    this.#prefix = prefix;
  }

  draft(testCase: Case, { jsx, hasGlobals, isOrdinary }: DraftRules): UnparsedCase {
    const prefix = this.#prefix;
    if (
      testCase.global &&
      (this.#global?.model !== testCase.global ||
        this.#global.mayBeTsx !== jsx ||
        this.#global.isOrdinary !== isOrdinary)
    ) {
      const section = this.#section(testCase.global.blocks().flat(), () => true);
      this.#global = { model: testCase.global, sections: [section], tsx: false, mayBeTsx: jsx, isOrdinary, prefix };
    }
    const global = testCase.global ? this.#global : undefined;
    const compiled = compiledPackages(testCase.packages);
    const imported = compiled.length > 1 ? new Set(compiled.flatMap(({ imports }) => imports)) : undefined;
    const mayImport = (code: Code): boolean =>
      code.some(
        ({ text, assertion }) =>
          text.includes("import") ||
          (assertion !== undefined &&
            mayImport(assertion.kind === "line" ? [...assertion.actual, ...assertion.expected] : assertion.expected)),
      );
    const seesLibrary =
      hasGlobals ||
      (global?.sections[0].mapped.text.includes("import") ?? false) ||
      compiled.some(({ main, topLevel }) => mayImport(main) || mayImport(topLevel));
    const skips: DraftModule["skips"] = seesLibrary ? ["recursion"] : ["recursion", "depth"];
    const hasFacts = (text: string): boolean =>
      MAY_HAVE.facts.test(text) || (seesLibrary && MAY_HAVE.deepArgument.test(text));
    const packages = compiled.map((model, index): DraftPackage => {
      const isImported = imported?.has(model.name) ?? false;
      const sharesNames = isImported || global !== undefined || model.imports.length > 0;
      const main = this.#section(model.main, (text) => isOrdinary || MAIN_NEEDS_OUTLINE.test(text) || hasFacts(text));
      const topLevel = this.#section(
        model.topLevel,
        (text) => isOrdinary || (text !== "" && (sharesNames || TOP_LEVEL_NEEDS_OUTLINE.test(text) || hasFacts(text))),
      );
      const fileName = this.#nameOf(
        `${model.name.replace(/\W/g, "_").slice(0, 40) || "main"}-${testCase.line}-${index}`,
      );
      return {
        model,
        fileName,
        sections: [main, topLevel],
        isImported,
        tsx: false,
        mayBeTsx: jsx,
        skips,
        isOrdinary,
        prefix,
      };
    });
    const header =
      testCase.header.length > 0
        ? [
            {
              name: `${this.#nameOf(`header-${testCase.line}`)}.d.ts`,
              at: testCase.at,
              code: [...testCase.header, generated("export {};\n", testCase.at)],
            },
          ]
        : [];
    const files = [...header, ...testCase.files].map((model) => {
      const section = this.#section(model.code, () => isScriptFile(model.name), isDeclarationFile(model.name));
      return { model, sections: [section] as [DraftSection], tsx: /(x|js)$/.test(model.name), mayBeTsx: false, prefix };
    });
    const modules: DraftModule[] = global
      ? [global, ...packages, ...files]
      : files.length > 0
        ? [...packages, ...files]
        : packages;
    return {
      modules,
      assemble: (allNames = false) =>
        this.#assemble(testCase, packages, global, fileParts(testCase, files, this.#folder), allNames),
    };
  }

  #section(code: Code, needsOutline: (text: string) => boolean, isDeclaration = false): DraftSection {
    const mapped = new MappedText(encodeTypeLines(code, this.#prefix, isDeclaration));
    return { mapped, needsOutline: needsOutline(mapped.text), outline: NO_OUTLINE };
  }

  #globalModule({ model: { at }, sections, tsx }: DraftGlobal): NonNullable<DraftGlobal["made"]> {
    const [topLevel] = sections;
    const { specifiers, facts, uses } = topLevel.outline;
    const names = markExported(topLevel, topLevel.outline.names);
    const fileName = this.#nameOf(`global-${this.suite.source.position(at).line}`);
    const usesAssert = topLevel.mapped.text.includes("assert") && !names.some(({ name }) => name === "assert");
    const mapped = layOutModule({
      at,
      prefix: this.#prefix,
      imports: [],
      exports: names,
      usesAssert,
      main: null,
      topLevel,
    });
    const file: VirtualFile = {
      path: `${this.#folder}/${fileName}.ts${tsx ? "x" : ""}`,
      role: "global",
      name: "GLOBAL",
      mapped,
      end: topLevel.mapped.endOrigin(at),
      sections,
      probes: probesOf(mapped),
      usesAssert,
      ownExports: statementRanges(topLevel, ["exported"]),
      requires: uses.require && !uses.esModules,
    };
    // A run starts with GLOBAL, but only its importers would wait for an `await` in it or in what it imports.
    return {
      file,
      provider: { name: "GLOBAL", fileName, names, isEvaluated: specifiers.length === 0 && !facts.awaits },
    };
  }

  #assemble(
    testCase: Case,
    packages: DraftPackage[],
    draft: DraftGlobal | undefined,
    parts: ReturnType<typeof fileParts>,
    allNames: boolean,
  ): Assembly {
    if (draft) draft.made ??= this.#globalModule(draft);
    const global = draft?.made;
    const providers = new Map<string, Provider>();
    for (const { model, fileName, sections, isImported } of packages) {
      if (isImported)
        providers.set(model.name, {
          name: model.name,
          fileName,
          names: markExported(sections[1], sections[1].outline.names).filter(({ importedBy }) => !importedBy),
        });
    }
    const { files, hidden, impliedOptions, requiredOptions, lastScript } = parts;
    const assembly: Assembly = {
      files: files.slice(),
      global: global?.file ?? null,
      globalNames: [],
      hidden,
      impliedOptions,
      requiredOptions,
      prefix: this.#prefix,
      roots: testCase.packages.length === 0 && lastScript ? [lastScript] : [],
      hasMain: testCase.packages.length > 0,
      topLevelOnly: [],
      localAliases: [],
      offered: allNames ? null : global ? [global.provider, ...providers.values()] : [...providers.values()],
      ambiguous: [],
    };
    for (const entry of packages) this.#addPackage(assembly, entry, providers, global?.provider, allNames);
    return assembly;
  }

  #addPackage(
    assembly: Assembly,
    draft: DraftPackage,
    providers: Map<string, Provider>,
    global: Provider | undefined,
    allNames: boolean,
  ): void {
    const { model, fileName, sections, isImported, tsx } = draft;
    const [main, topLevel] = sections;
    const { at } = model;
    const staying = localAliases(main.outline);
    const hoisted = main.outline.names.filter(
      ({ isImport, name }) => isImport && !staying.some(({ declares }) => declares.includes(name)),
    );
    const imported = model.imports.map((name) => providers.get(name)).filter((provider) => provider !== undefined);
    // JSX uses its factory without mentioning it.
    const mentions = main.outline.mentions && topLevel.outline.mentions?.concat(main.outline.mentions);
    const text = allNames || tsx ? undefined : (mentions ?? main.mapped.text + topLevel.mapped.text);
    const { imports, usesAssert, ambiguous } = visibility(
      text,
      topLevel.outline.names.concat(hoisted),
      imported,
      global,
    );
    const exports = providers.get(model.name)?.names ?? [];
    const assignsExports = topLevel.outline.uses.exportEquals && !isImported;
    const mapped = layOutModule({
      at,
      prefix: this.#prefix,
      imports,
      exports,
      usesAssert,
      main,
      topLevel,
      assignsExports,
    });
    const path = `${this.#folder}/${fileName}.ts${tsx ? "x" : ""}`;
    const fromGlobal = global ? (imports[0]?.names ?? []) : [];
    const requires =
      sections.some(({ outline }) => outline.uses.require) ||
      fromGlobal.some(({ importedBy }) => importedBy?.includes(" = require("));
    assembly.files.push({
      path,
      role: "package",
      name: model.name || "main",
      mapped,
      end: topLevel.outline.mentions ? main.mapped.endOrigin(at) : topLevel.mapped.endOrigin(main.mapped.endOrigin(at)),
      sections,
      probes: probesOf(mapped),
      usesAssert,
      ownExports: isImported ? statementRanges(topLevel, ["exported"]) : null,
      assignsExports,
      ambientImports: imports.filter(({ names }) =>
        names.some(({ form, isExported }) => isExported && form === "ambient"),
      ),
      requires: requires && !sections.some(({ outline }) => outline.uses.esModules),
    });
    if (!model.dontCompile) assembly.roots.push(path);
    for (const { name } of fromGlobal) assembly.globalNames.push(name);
    if (ambiguous.length > 0) assembly.ambiguous = assembly.ambiguous.concat(ambiguous);
    if (main.outline.statements.length === 0) return;
    assembly.topLevelOnly = assembly.topLevelOnly.concat(statementRanges(main, ["exported", "top-level-only"]));
    assembly.localAliases = assembly.localAliases.concat(
      statementRanges({ ...main, outline: { ...main.outline, statements: staying } }, ["alias"]),
    );
  }
}
