import type ts from "@typescript/typescript6";
import { stampOf } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import type { Topic } from "../../seam/assistance.js";
import type { ProgramSpec, ServiceAnswers, ServiceQuestion } from "../engine/engine.js";
import type { HostFactory, TypeScript } from "./compiler-host.js";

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

const rangeOf = ({ start, length }: ts.TextSpan): { start: number; end: number } => ({ start, end: start + length });

/** The classic language service, over the same files and resolution as a case's program. */
export class ClassicService {
  readonly #service: ts.LanguageService;
  #current: { spec: ProgramSpec; options: ts.CompilerOptions; host: ts.CompilerHost } | undefined;

  constructor(
    private readonly ts: TypeScript,
    private readonly hosts: HostFactory,
  ) {
    const { sys } = ts;
    this.#service = ts.createLanguageService({
      getCompilationSettings: () => this.#current?.options ?? {},
      getScriptFileNames: () => this.#current?.spec.roots ?? [],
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

  assist({ topic, program: spec, file, offset }: ServiceQuestion): ServiceAnswers[Topic] {
    const options = spec.options as ts.CompilerOptions;
    this.#current = { spec, options, host: this.hosts.create(spec, options) };
    return this[topic](file, offset);
  }

  hover(file: string, offset: number): ServiceAnswers["hover"] {
    const info = this.#service.getQuickInfoAtPosition(file, offset);
    if (!info) return null;
    const text = this.ts.displayPartsToString;
    const tags = info.tags?.map((tag) => `*@${tag.name}* ${text(tag.text)}`) ?? [];
    const parts = [`\`\`\`typescript\n${text(info.displayParts)}\n\`\`\``, text(info.documentation), ...tags];
    return { markdown: parts.filter(Boolean).join("\n\n"), range: rangeOf(info.textSpan) };
  }

  completion(file: string, offset: number): ServiceAnswers["completion"] {
    const { entries = [] } =
      this.#service.getCompletionsAtPosition(file, offset, { includeCompletionsWithInsertText: true }) ?? {};
    return entries.map(({ name, kind, sortText, insertText, filterText, replacementSpan }) => ({
      label: name,
      kind: KINDS[kind] ?? VARIABLE,
      sortText,
      filterText,
      text: insertText ?? name,
      range: replacementSpan && rangeOf(replacementSpan),
    }));
  }

  signatures(file: string, offset: number): ServiceAnswers["signatures"] {
    const help = this.#service.getSignatureHelpItems(file, offset, undefined);
    if (!help) return null;
    const text = this.ts.displayPartsToString;
    const signatures = help.items.map((item) => {
      const parameters = item.parameters.map(({ displayParts }) => ({ label: text(displayParts) }));
      const list = parameters.map(({ label }) => label).join(text(item.separatorDisplayParts));
      return {
        label: text(item.prefixDisplayParts) + list + text(item.suffixDisplayParts),
        documentation: text(item.documentation),
        parameters,
      };
    });
    return { signatures, activeSignature: help.selectedItemIndex, activeParameter: help.argumentIndex };
  }

  definition(file: string, offset: number): ServiceAnswers["definition"] {
    return (this.#service.getDefinitionAtPosition(file, offset) ?? []).map(({ fileName, textSpan }) => {
      const source = Source.ofCode(this.ts.sys.readFile(fileName) ?? "");
      return {
        file: fileName,
        start: source.position(textSpan.start),
        end: source.position(textSpan.start + textSpan.length),
      };
    });
  }
}
