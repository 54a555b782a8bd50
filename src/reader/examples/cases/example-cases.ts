// Turns the case that the page's reader has made of a block into that of an example.
import path from "node:path";
import { type Code, generated, MappedText, written } from "../../../suite/code.js";
import type { Case, CaseFile, Global, OptionLine } from "../../../suite/model.js";
import { wouldRun } from "../../../suite/needs.js";
import type { Complain } from "../../../suite/syntax.js";
import { remember } from "../../../support/collections.js";
import { cleanFileName, isScriptFile } from "../../../support/paths.js";
import type { Source } from "../../../support/source.js";
import type { Passage } from "../../markdown/passages.js";
import { type Part, readPart } from "../reading/part.js";
import { isJavaScript, rangeOf } from "../reading/syntax.js";
import { type Twoslash, twoslashIn } from "../reading/twoslash.js";
import { CaseFiles, placeOf } from "./case-files.js";
import { type PlaceholderPlaces, placeholdersIn } from "./placeholders.js";
import type { Promises } from "./review.js";
import { type Block, blocksBehind, mainPart, type Scope } from "./scope.js";

export interface Example {
  testCase: Case;
  promises: Promises;
  /** Gives the files for the example's numbered folder. There are none where the page's own text is the whole case. */
  savedFiles?(): CaseFile[];
}

export interface Setting {
  bare: Source;
  folder: string;
  scope: Scope;
  /** The options that every example starts with. */
  options: string[];
  /** The names and packages that are `any`. */
  placeholders: readonly string[];
  /** Whether the project says how JSX is compiled. */
  knowsJsx: boolean;
  complain: Complain;
}

const ASSERT =
  '\nfunction assert(condition: unknown, message?: string): asserts condition { if (!condition) throw new Error(message ?? "Assertion failed"); }\n';

const REMOVED_LINE = /^(.*)\[!code --(?::(\d+))?\](?:\s*\[!code [^\]\n]*\])*[ \t]*(?:\*\/\}?[ \t]*)?$/gm;

function optionLine(at: number, words: string[]): OptionLine {
  return { at, words, text: words.join(" ") };
}

/** Shiki shows a line that ends in `// [!code --]` as removed. `[!code --:3]` means that line and the next two. */
function withoutRemovedLines(mapped: MappedText): MappedText {
  const kept: Code[] = [];
  let from = 0;
  for (const { 0: line, 1: before = "", 2: count = "1", index } of mapped.text.matchAll(REMOVED_LINE)) {
    if (index < from) continue;
    kept.push(mapped.slice(from, index));
    from = index + line.length;
    // A mark on a line of its own is about the lines below it.
    for (
      let more = Number(count) - (/^\s*(\/\/|\{?\/\*)\s*$/.test(before) ? 0 : 1);
      more > 0 && from < mapped.text.length;
      more--
    )
      from = `${mapped.text}\n`.indexOf("\n", from + 1);
  }
  return kept.length === 0 ? mapped : new MappedText([...kept, mapped.slice(from)].flat());
}

const isCodeFile = (name: string): boolean => isScriptFile(name) || name.endsWith(".json");

/** The imports of twoslash's files that are no code, such as a style sheet. No compiler gets those files. */
function specifiersOfOtherFiles(parts: Part[], { files }: Twoslash): string[] {
  const others = files.map(({ name }) => cleanFileName(name)).filter((name) => !isCodeFile(name));
  return parts.flatMap(({ name, specifiers }) =>
    specifiers.map(({ value }) => value).filter((value) => others.includes(path.posix.join(name, "..", value))),
  );
}

function placeholderPlaces({ parts, placeholders }: Block): PlaceholderPlaces {
  return {
    specifiers: parts.flatMap((part) =>
      part.specifiers
        .filter(({ value }) => placeholders?.specifiers.has(value))
        .map((node) => placeOf(part, rangeOf(node))),
    ),
    callbackParameters: parts.flatMap((part) => part.callbackParameters.map((range) => placeOf(part, range))),
  };
}

export class ExampleCases {
  readonly #globals = new Map<Global, Block>();

  constructor(private readonly setting: Setting) {}

  /** Blocks must be given in the order of the page. */
  of(testCase: Case, passage: Passage): Example {
    const { scope } = this.setting;
    const mapped = withoutRemovedLines(new MappedText(this.#codeOf(testCase, passage)));
    const twoslash = twoslashIn(mapped.text, passage.info ?? "");
    const parts = this.#partsOf(mapped, twoslash, passage.extension ?? "ts", testCase.skip);
    const global = testCase.global ? this.#globalBlock(testCase.global) : undefined;
    const origins = scope.originsOf(parts, global);
    const placeholders = placeholdersIn(
      parts,
      [...this.setting.placeholders, ...specifiersOfOtherFiles(parts, twoslash)],
      (name) => origins.has(name),
      scope.ownPackage,
    );
    const mayRun =
      wouldRun(testCase) &&
      !testCase.skip &&
      !placeholders &&
      parts.every(({ isParsed, name }) => isParsed || name.endsWith(".json"));
    const block: Block = { at: testCase.at, parts, mayRun, origins, placeholders };
    scope.add(block);

    const originAt = (offset: number): number => mapped.locate(offset).origin;
    const promises: Promises = {
      ownPackage: scope.ownPackage,
      placeholders: [block, ...blocksBehind(block)].some((each) => each.placeholders)
        ? placeholderPlaces(block)
        : undefined,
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
    const runs =
      values + aboutRun.length > 0 && wouldRun(given) && !block.placeholders && behind.every(({ mayRun }) => mayRun);
    const made = new CaseFiles({ ...block, origins }, behind, runs, { folder, ownPackage: scope.ownPackage });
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
    const parts = starts.flatMap(({ name: given, offset }, index) => {
      const name = cleanFileName(given);
      const isUsable = name !== "" && !/(^|[\\/])\.\.[\\/]|[<>:"|?*\p{Cc}]/u.test(given) && !names.has(name);
      names.add(name);
      if (!isUsable && !isSkipped)
        this.setting.complain(mapped.locate(offset).origin, '@filename needs a name of its own, without "..".');
      return isCodeFile(name) ? readPart(name, mapped.slice(offset, starts[index + 1]?.offset)) : [];
    });
    const main = parts.findLast(({ name }) => isScriptFile(name)) ?? readPart(`index.${extension}`, []);
    return [...parts.filter((part) => part !== main), main];
  }

  #globalBlock(global: Global): Block {
    return remember(this.#globals, global, () => {
      const parts = [readPart("index.ts", global.blocks().flat())];
      return { at: global.at, parts, mayRun: true, isChecked: true, origins: new Map() };
    });
  }
}
