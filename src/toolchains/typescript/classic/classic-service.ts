import path from "node:path";
import type ts from "@typescript/typescript6";
import { remember } from "../../../support/collections.js";
import { readManifest } from "../../../support/packages.js";
import { findUp, isDeclarationFile, stampOf } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import type { Edit, FilePlace, Topic } from "../../seam/assistance.js";
import type { ProgramSpec, ServiceAnswers, ServiceQuestion } from "../engine/engine.js";
import type { TypeScript } from "../engine/location.js";
import type { HostFactory } from "./compiler-host.js";

/** From the compiler's ScriptElementKind to the protocol's CompletionItemKind. */
const KINDS: Record<string, number> = {
  method: 2,
  function: 3,
  "local function": 3,
  property: 5,
  getter: 5,
  setter: 5,
  class: 7,
  type: 7,
  interface: 8,
  module: 9,
  enum: 13,
  keyword: 14,
  script: 17,
  directory: 19,
  "enum member": 20,
  string: 21,
  "type parameter": 25,
};
const VARIABLE = 6;

const PREFERENCES: ts.UserPreferences = {
  includeCompletionsWithInsertText: true,
  includeCompletionsForModuleExports: true,
  allowIncompleteCompletions: true,
  providePrefixAndSuffixTextForRename: true,
  includeInlayParameterNameHints: "literals",
  includeInlayVariableTypeHints: true,
  includeInlayFunctionLikeReturnTypeHints: true,
};

/** As in the compiler's own server: with more, reading them all would make each first question slow. */
const MOST_DEPENDENCIES = 10;

const rangeOf = ({ start, length }: ts.TextSpan): { start: number; end: number } => ({ start, end: start + length });

/** The classic language service, over the same files and resolution as a case's program. */
export class ClassicService {
  readonly #service: ts.LanguageService;
  #dependencies: { key: string; files: string[] } | undefined;
  #current: { spec: ProgramSpec; roots: string[]; options: ts.CompilerOptions; host: ts.CompilerHost } | undefined;

  constructor(
    private readonly ts: TypeScript,
    private readonly hosts: HostFactory,
  ) {
    const { sys } = ts;
    this.#service = ts.createLanguageService({
      getCompilationSettings: () => this.#current?.options ?? {},
      getScriptFileNames: () => this.#current?.roots ?? [],
      getScriptVersion: (file) => this.#current?.spec.files[file] ?? stampOf(file),
      getScriptSnapshot: (file) => {
        const text = sys.readFile(file);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      resolveModuleNameLiterals: (...args) => this.#current?.host.resolveModuleNameLiterals?.(...args) ?? [],
      getCurrentDirectory: sys.getCurrentDirectory,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      useCaseSensitiveFileNames: () => sys.useCaseSensitiveFileNames,
      readDirectory: sys.readDirectory,
      getDirectories: sys.getDirectories,
      // These four are replaced for each program.
      readFile: (file) => sys.readFile(file),
      fileExists: (file) => sys.fileExists(file),
      directoryExists: (folder) => sys.directoryExists(folder),
      realpath: (file) => sys.realpath?.(file) ?? file,
    });
  }

  assist(question: ServiceQuestion): ServiceAnswers[Topic] {
    const { topic, program: spec, file } = question;
    const options = spec.options as ts.CompilerOptions;
    const host = this.hosts.create(spec, options);
    const key = JSON.stringify([path.dirname(file), spec.epoch, options]);
    if (this.#dependencies?.key !== key) this.#dependencies = { key, files: this.#declarationsFor(file, options) };
    this.#current = { spec, roots: [...spec.roots, ...this.#dependencies.files], options, host };
    return this[topic](question);
  }

  hover({ file, offset }: ServiceQuestion): ServiceAnswers["hover"] {
    const info = this.#service.getQuickInfoAtPosition(file, offset);
    if (!info) return null;
    const parts = [
      `\`\`\`typescript\n${this.ts.displayPartsToString(info.displayParts)}\n\`\`\``,
      this.#documentation(info),
    ];
    return { markdown: parts.filter(Boolean).join("\n\n"), range: rangeOf(info.textSpan) };
  }

  completion({ file, offset }: ServiceQuestion): ServiceAnswers["completion"] {
    const { entries = [] } = this.#service.getCompletionsAtPosition(file, offset, PREFERENCES) ?? {};
    return entries.map(
      ({ name, kind, kindModifiers, sortText, insertText, filterText, replacementSpan, source, data }) => ({
        label: name,
        kind: KINDS[kind] ?? VARIABLE,
        sortText,
        filterText,
        text: insertText ?? name,
        range: replacementSpan && rangeOf(replacementSpan),
        isDeprecated: kindModifiers?.includes("deprecated") ?? false,
        source: data && source,
        key: { name, source, data },
      }),
    );
  }

  details({ file, offset, key }: ServiceQuestion): ServiceAnswers["details"] {
    const { name, source, data } = key as ts.CompletionEntry;
    const found = this.#service.getCompletionEntryDetails(file, offset, name, this.#format, source, PREFERENCES, data);
    if (!found) return null;
    const edits = this.#editsOf(found.codeActions?.[0]?.changes ?? []);
    return {
      signature: this.ts.displayPartsToString(found.displayParts),
      documentation: this.#documentation(found),
      edits,
    };
  }

  signatures({ file, offset }: ServiceQuestion): ServiceAnswers["signatures"] {
    const help = this.#service.getSignatureHelpItems(file, offset, undefined);
    if (!help) return null;
    const text = this.ts.displayPartsToString;
    const signatures = help.items.map((item) => {
      const parameters = item.parameters.map(({ displayParts, documentation }) => ({
        label: text(displayParts),
        documentation: text(documentation),
      }));
      const list = parameters.map(({ label }) => label).join(text(item.separatorDisplayParts));
      return {
        label: text(item.prefixDisplayParts) + list + text(item.suffixDisplayParts),
        documentation: this.#documentation({ ...item, tags: item.tags.filter(({ name }) => name !== "param") }),
        parameters,
      };
    });
    return { signatures, activeSignature: help.selectedItemIndex, activeParameter: help.argumentIndex };
  }

  definition({ file, offset }: ServiceQuestion): ServiceAnswers["definition"] {
    return (this.#service.getDefinitionAtPosition(file, offset) ?? []).map(this.#placer());
  }

  references({ file, offset }: ServiceQuestion): ServiceAnswers["references"] {
    return (this.#service.getReferencesAtPosition(file, offset) ?? []).map(this.#placer());
  }

  highlights({ file, offset }: ServiceQuestion): ServiceAnswers["highlights"] {
    return (this.#service.getDocumentHighlights(file, offset, [file]) ?? [])
      .flatMap(({ fileName, highlightSpans }) => (fileName === file ? highlightSpans : []))
      .map(({ textSpan, kind }) => ({ ...rangeOf(textSpan), isWrite: kind === "writtenReference" }));
  }

  rename({ file, offset, newName }: ServiceQuestion): ServiceAnswers["rename"] {
    const info = this.#service.getRenameInfo(file, offset, PREFERENCES);
    if (!info.canRename) return info.localizedErrorMessage;
    const placeOf = this.#placer();
    return (this.#service.findRenameLocations(file, offset, false, false, PREFERENCES) ?? []).map((found) => ({
      ...placeOf(found),
      text: `${found.prefixText ?? ""}${newName}${found.suffixText ?? ""}`,
    }));
  }

  fixes({ file, offset, error }: ServiceQuestion): ServiceAnswers["fixes"] {
    if (!error) return [];
    return this.#service
      .getCodeFixesAtPosition(file, offset, offset + error.length, [error.code], this.#format, PREFERENCES)
      .map(({ description, changes }) => ({ title: description, edits: this.#editsOf(changes) }));
  }

  hints({ file, program }: ServiceQuestion): ServiceAnswers["hints"] {
    return this.#service
      .provideInlayHints(file, { start: 0, length: program.files[file]?.length ?? 0 }, PREFERENCES)
      .map(({ position, text, kind }) => ({
        at: position,
        label: text,
        kind: kind === "Parameter" ? "parameter" : "type",
      }));
  }

  get #format(): ts.FormatCodeSettings {
    return { ...this.ts.getDefaultFormatCodeSettings("\n"), semicolons: this.ts.SemicolonPreference.Insert };
  }

  /** Those of the package's dependencies, so that their exports are offered before anything imports them. */
  #declarationsFor(file: string, options: ts.CompilerOptions): string[] {
    const { dependencies, peerDependencies } = readManifest(findUp(path.dirname(file), "package.json"));
    const names = Object.keys({ ...Object(dependencies), ...Object(peerDependencies) });
    const mode = this.ts.getImpliedNodeFormatForFile(file, undefined, this.ts.sys, options);
    return (names.length > MOST_DEPENDENCIES ? [] : names)
      .map((name) => this.ts.resolveModuleName(name, file, options, this.ts.sys, undefined, undefined, mode))
      .flatMap(({ resolvedModule }) => resolvedModule?.resolvedFileName ?? [])
      .filter(isDeclarationFile);
  }

  #documentation({ documentation, tags = [] }: Pick<ts.QuickInfo, "documentation" | "tags">): string {
    const text = this.ts.displayPartsToString;
    return [text(documentation), ...tags.map((tag) => `*@${tag.name}* ${text(tag.text)}`)].filter(Boolean).join("\n\n");
  }

  #editsOf(all: readonly ts.FileTextChanges[]): Edit<FilePlace>[] {
    const placeOf = this.#placer();
    return all.flatMap(({ fileName, textChanges }) =>
      textChanges.map(({ span, newText }) => ({ ...placeOf({ fileName, textSpan: span }), text: newText })),
    );
  }

  /** It reads each file once. */
  #placer(): (span: ts.DocumentSpan) => FilePlace {
    const sources = new Map<string, Source>();
    return ({ fileName, textSpan: { start, length } }) => {
      const source = remember(sources, fileName, () => Source.ofCode(this.ts.sys.readFile(fileName) ?? ""));
      return { file: fileName, start: source.position(start), end: source.position(start + length) };
    };
  }
}
