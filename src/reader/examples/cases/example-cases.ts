// Turns the case that the page's reader has made of a block into that of an example.

import { type Code, generated, MappedText, written } from "../../../suite/code.js";
import type { Case, CaseFile, Global, OptionLine } from "../../../suite/model.js";
import { wouldRun } from "../../../suite/needs.js";
import type { Complain } from "../../../suite/syntax.js";
import { remember } from "../../../support/collections.js";
import { cleanFileName } from "../../../support/paths.js";
import type { Source } from "../../../support/source.js";
import type { Passage } from "../../markdown/passages.js";
import { type Part, readPart } from "../reading/part.js";
import { isJavaScript } from "../reading/syntax.js";
import { type Twoslash, twoslashIn } from "../reading/twoslash.js";
import { CaseFiles, placeOf } from "./case-files.js";
import type { Promises } from "./review.js";
import { type Block, blocksBehind, mainPart, type Scope } from "./scope.js";

export interface Example {
  testCase: Case;
  promises: Promises;
  /** Undefined where the page's own text is the whole case. */
  savedFiles?(): CaseFile[];
}

export interface Setting {
  bare: Source;
  folder: string;
  scope: Scope;
  /** The options that every example starts with. */
  options: string[];
  /** Whether the project says how JSX is compiled. */
  knowsJsx: boolean;
  complain: Complain;
}

const ASSERT =
  '\nfunction assert(condition: unknown, message?: string): asserts condition { if (!condition) throw new Error(message ?? "Assertion failed"); }\n';

function optionLine(at: number, words: string[]): OptionLine {
  return { at, words, text: words.join(" ") };
}

export class ExampleCases {
  readonly #globals = new Map<Global, Block>();

  constructor(private readonly setting: Setting) {}

  /** Blocks must be given in the order of the page. */
  of(testCase: Case, passage: Passage): Example {
    const { scope } = this.setting;
    const mapped = new MappedText(this.#codeOf(testCase, passage));
    const twoslash = twoslashIn(mapped.text, passage.info ?? "");
    const parts = this.#partsOf(mapped, twoslash, passage.extension ?? "ts", testCase.skip);
    const global = testCase.global ? this.#globalBlock(testCase.global) : undefined;
    const mayRun =
      wouldRun(testCase) && !testCase.skip && parts.every(({ isParsed, name }) => isParsed || name.endsWith(".json"));
    const block: Block = { at: testCase.at, parts, mayRun, origins: scope.originsOf(parts, global) };
    scope.add(block);

    const originAt = (offset: number): number => mapped.locate(offset).origin;
    const promises: Promises = {
      claims: [],
      typeClaims: parts.flatMap((part) => part.claims.types.map((claim) => placeOf(part, claim))),
      unchecked: parts.reduce((sum, { claims }) => sum + claims.unchecked, 0),
      errors: twoslash.errors.map(({ code, offset }) => ({ code, at: originAt(offset) })),
      ignored: twoslash.ignored,
      unreported: twoslash.unreported.map(({ start, end }) => ({ start: originAt(start), end: originAt(end) })),
    };
    if (testCase.skip) return { testCase, promises };
    const options = twoslash.options.map(({ words, offset }) => optionLine(originAt(offset), words));
    if (passage.allowsImplicitAny) options.unshift(optionLine(testCase.at, ["--noImplicitAny", "false"]));
    return this.#composed(testCase, block, global, options, promises);
  }

  #composed(given: Case, block: Block, global: Block | undefined, options: OptionLine[], promises: Promises): Example {
    const { folder, scope, knowsJsx } = this.setting;
    const main = mainPart(block);
    const earlier = blocksBehind(block).filter((other) => other !== global);
    // Only a package sees GLOBAL and shares a program, but only a FILE can have another extension.
    const hasSections = given.files.length > 0 || given.packages.some(({ name }) => name !== "");
    const isPlain = main.name === "index.ts" && block.parts.length === 1 && earlier.length === 0 && !main.awaits;
    const isPackage = (hasSections && !isJavaScript(main.name)) || isPlain || given.settings.compiler !== null;
    const origins = new Map(
      [...block.origins].filter(([, origin]) => !(isPackage && "block" in origin && origin.block === global)),
    );
    const behind = global && !isPackage ? [global, ...earlier] : earlier;

    const values = block.parts.reduce((sum, { claims }) => sum + claims.values.length, 0);
    const aboutRun = given.expectations.filter(({ needs }) => needs.includes("run") || needs.includes("input"));
    const runs = values + aboutRun.length > 0 && wouldRun(given) && behind.every(({ mayRun }) => mayRun);
    const made = new CaseFiles({ ...block, origins }, behind, runs, { folder, entryPoints: scope.entryPoints });
    const needsAssert = !isPackage && !origins.has("assert") && main.free.some(({ name }) => name === "assert");
    const filesOf = (isSaved: boolean): { files: CaseFile[]; own: CaseFile } => {
      const files = made.files(isSaved);
      const last = files.pop() as CaseFile;
      const own =
        needsAssert && !isJavaScript(last.name) ? { ...last, code: [...last.code, generated(ASSERT, given.at)] } : last;
      return { files: [...files, ...given.files, ...(isPackage ? [] : [own])], own };
    };
    const { files, own } = filesOf(false);
    const implied = [
      ...this.setting.options,
      ...(isJavaScript(main.name) ? ["--noImplicitAny", "false"] : []),
      ...(files.some(({ name }) => isJavaScript(name)) ? ["--allowJs"] : []),
      ...(!knowsJsx && files.some(({ name }) => name.endsWith("x")) ? ["--jsx", "preserve"] : []),
    ];
    // A package is a module already.
    const topLevel = own.code.filter(({ kind, text }) => kind !== "generated" || text !== "\nexport {};\n");
    const testCase: Case = {
      ...given,
      settings: {
        ...given.settings,
        noRun: !runs,
        options: given.settings.compiler
          ? given.settings.options
          : [optionLine(given.at, implied), ...given.settings.options, ...options],
      },
      global: isPackage ? given.global : null,
      packages: isPackage ? given.packages.map((each) => (each.name === "" ? { ...each, topLevel } : each)) : [],
      files,
    };
    const unchecked = promises.unchecked + (runs ? 0 : values + aboutRun.length);
    return {
      testCase,
      promises: { ...promises, claims: made.claims, unchecked },
      savedFiles: hasSections ? undefined : () => filesOf(true).files,
    };
  }

  /** A skipped block has given its case no code, but later blocks see its names. */
  #codeOf({ skip, packages }: Case, { rows, extension }: Passage): Code {
    const { text } = this.setting.bare;
    if (skip) return rows.flatMap(({ start, end }) => [written(text.slice(start, end), start), generated("\n", end)]);
    const code = packages.find(({ name }) => name === "")?.topLevel ?? [];
    // What the page's reader has added is TypeScript.
    return isJavaScript(`.${extension}`) ? code.filter(({ kind }) => kind !== "generated") : code;
  }

  #partsOf(mapped: MappedText, { files }: Twoslash, extension: string, isSkipped: boolean): Part[] {
    const [first] = files;
    const hasOwnCode = !first || /^(?!\s*\/\/)\s*\S/m.test(mapped.text.slice(0, first.offset));
    const starts = hasOwnCode ? [{ name: `index.${extension}`, offset: 0 }, ...files] : files;
    const names = new Set<string>();
    return starts.map(({ name: given, offset }, index) => {
      const name = cleanFileName(given);
      const isUsable =
        /\.([cm]?[jt]sx?|json)$/.test(name) && !/(^|[\\/])\.\.[\\/]|[<>:"|?*\p{Cc}]/u.test(given) && !names.has(name);
      names.add(name);
      if (!isUsable && !isSkipped)
        this.setting.complain(
          mapped.locate(offset).origin,
          '@filename needs a name of its own for a script or a JSON file, without "..".',
        );
      return readPart(name, mapped.slice(offset, starts[index + 1]?.offset));
    });
  }

  #globalBlock(global: Global): Block {
    return remember(this.#globals, global, () => {
      const parts = [readPart("index.ts", global.blocks().flat())];
      return { at: global.at, parts, mayRun: true, isChecked: true, origins: new Map() };
    });
  }
}
