// What the editor has declared that it understands. It is sent nothing else.
import * as lsp from "vscode-languageserver/node";
import { COMMANDS } from "./format-views.js";

/** The kinds that the protocol had from the start. */
const FIRST_KINDS = lsp.CompletionItemKind.Reference;

function plain(markdown: string): string {
  return markdown.replace(/^(`{3,})\w*\n([\s\S]*?)\n\1$|\*(@\w+)\*/gm, (_, _fence, code, tag) => code ?? tag).trim();
}

export class Client {
  readonly #text: lsp.TextDocumentClientCapabilities;
  readonly #appliesEdits: boolean;

  constructor({ textDocument = {}, workspace }: lsp.ClientCapabilities = {}) {
    this.#text = textDocument;
    this.#appliesEdits = workspace?.applyEdit === true;
  }

  get takesActions(): boolean {
    return this.#text.codeAction?.codeActionLiteralSupport !== undefined;
  }

  get preparesRename(): boolean {
    return this.#text.rename?.prepareSupport === true;
  }

  markup(use: "hover" | "completion" | "signature", markdown: string): lsp.MarkupContent {
    const { hover, completion, signatureHelp } = this.#text;
    const formats = {
      hover: hover?.contentFormat,
      completion: completion?.completionItem?.documentationFormat,
      signature: signatureHelp?.signatureInformation?.documentationFormat,
    };
    return formats[use]?.includes("markdown")
      ? { kind: "markdown", value: markdown }
      : { kind: "plaintext", value: plain(markdown) };
  }

  documentation(use: "completion" | "signature", markdown: string | undefined): lsp.MarkupContent | string | undefined {
    const content = markdown ? this.markup(use, markdown) : undefined;
    return content?.kind === "plaintext" ? content.value : content;
  }

  completionMarks(
    kind: number | undefined,
    isDeprecated: boolean,
    source: string | undefined,
  ): Partial<lsp.CompletionItem> {
    const { completionItem: item, completionItemKind: kinds } = this.#text.completion ?? {};
    const isKnown = kinds?.valueSet !== undefined || (kind ?? 0) <= FIRST_KINDS;
    return {
      kind: isKnown ? (kind as lsp.CompletionItemKind) : lsp.CompletionItemKind.Value,
      ...(isDeprecated &&
        (item?.tagSupport
          ? { tags: [lsp.CompletionItemTag.Deprecated] }
          : item?.deprecatedSupport && { deprecated: true })),
      ...(source && (item?.labelDetailsSupport ? { labelDetails: { description: source } } : { detail: source })),
    };
  }

  symbols(uri: string, symbols: lsp.DocumentSymbol[]): lsp.DocumentSymbol[] | lsp.SymbolInformation[] {
    if (this.#text.documentSymbol?.hierarchicalDocumentSymbolSupport) return symbols;
    return symbols.map(({ name, kind, range }) => ({ name, kind, location: { uri, range } }));
  }

  /** An editor that takes only commands is sent the edit when it runs one. */
  actions(actions: lsp.CodeAction[]): (lsp.CodeAction | lsp.Command)[] {
    if (!this.takesActions)
      return this.#appliesEdits
        ? actions.map(({ title, edit }) => ({ title, command: COMMANDS.applyFix, arguments: [edit] }))
        : [];
    return this.#text.codeAction?.isPreferredSupport ? actions : actions.map(({ isPreferred: _, ...rest }) => rest);
  }

  diagnostics(all: lsp.Diagnostic[]): lsp.Diagnostic[] {
    if (this.#text.publishDiagnostics?.relatedInformation) return all;
    return all.map(({ relatedInformation = [], message, ...rest }) => {
      const more = relatedInformation.filter((entry) => !String(message).includes(entry.message));
      return {
        ...rest,
        message: [
          message,
          ...more.map((entry) => `line ${entry.location.range.start.line + 1}: ${entry.message}`),
        ].join("\n"),
      };
    });
  }
}
