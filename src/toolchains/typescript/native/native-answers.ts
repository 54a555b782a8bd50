// Each question, as the requests that the native compiler's language server takes.
import { fileURLToPath } from "node:url";
import * as lsp from "vscode-languageserver/node";
import type { Range } from "../../../suite/model.js";
import { slashed } from "../../../support/paths.js";
import type { Position, Source } from "../../../support/source.js";
import type { Edit, FilePlace, Particulars } from "../../seam/assistance.js";
import type { ServiceAnswers } from "../engine/engine.js";

const textOf = (content: string | { value: string } | undefined): string =>
  typeof content === "object" ? content.value : (content ?? "");

function placesOf(locations: lsp.Location[]): FilePlace[] {
  const fromOne = ({ line, character }: lsp.Position): Position => ({ line: line + 1, column: character + 1 });
  // The standard library may have a scheme of its own. The server spells a drive in lower case, and real paths do not.
  return locations.map(({ uri, range }) => ({
    file: uri.startsWith("file:")
      ? slashed(fileURLToPath(uri)).replace(/^[a-z]:/, (drive) => drive.toUpperCase())
      : uri,
    start: fromOne(range.start),
    end: fromOne(range.end),
  }));
}

function editsOf(edit: lsp.WorkspaceEdit | null | undefined): Edit<FilePlace>[] {
  return Object.entries(edit?.changes ?? {}).flatMap(([uri, edits]) =>
    edits.flatMap(({ range, newText }) => placesOf([{ uri, range }]).map((place) => ({ ...place, text: newText }))),
  );
}

/** About one place of a file that the server has open. */
export class NativeAnswers {
  readonly #place: lsp.TextDocumentPositionParams;

  constructor(
    private readonly connection: lsp.ProtocolConnection,
    uri: string,
    private readonly source: Source,
    private readonly offset: number,
  ) {
    this.#place = { textDocument: { uri }, position: this.#positionOf(offset) };
  }

  async hover(): Promise<ServiceAnswers["hover"]> {
    const hover = await this.connection.sendRequest(lsp.HoverRequest.type, this.#place);
    return (
      hover && {
        markdown: [hover.contents].flat().map(textOf).join("\n\n"),
        range: hover.range && this.#rangeOf(hover.range),
      }
    );
  }

  async completion(): Promise<ServiceAnswers["completion"]> {
    const context = { triggerKind: lsp.CompletionTriggerKind.Invoked };
    const list = await this.connection.sendRequest(lsp.CompletionRequest.type, { ...this.#place, context });
    return (Array.isArray(list) ? list : (list?.items ?? [])).map((item) => {
      const { label, kind, sortText, filterText, insertText, textEdit, tags, data } = item;
      return {
        label,
        kind,
        sortText,
        filterText,
        text: textEdit?.newText ?? insertText ?? label,
        range: textEdit && this.#rangeOf("range" in textEdit ? textEdit.range : textEdit.insert),
        isDeprecated: tags?.includes(lsp.CompletionItemTag.Deprecated) ?? false,
        source: data?.autoImport?.moduleSpecifier,
        key: item,
      };
    });
  }

  async details({ key }: Particulars): Promise<ServiceAnswers["details"]> {
    const item = await this.connection.sendRequest(lsp.CompletionResolveRequest.type, key as lsp.CompletionItem);
    const edits = editsOf({ changes: { [this.#place.textDocument.uri]: item.additionalTextEdits ?? [] } });
    return { signature: item.detail ?? "", documentation: textOf(item.documentation), edits };
  }

  async signatures(): Promise<ServiceAnswers["signatures"]> {
    const help = await this.connection.sendRequest(lsp.SignatureHelpRequest.type, this.#place);
    if (!help) return null;
    const signatures = help.signatures.map(({ label, documentation, parameters = [] }) => ({
      label,
      documentation: textOf(documentation),
      parameters: parameters.map((parameter) => ({
        label: typeof parameter.label === "string" ? parameter.label : label.slice(...parameter.label),
        documentation: textOf(parameter.documentation),
      })),
    }));
    const activeSignature = help.activeSignature ?? 0;
    const activeParameter = help.signatures[activeSignature]?.activeParameter ?? help.activeParameter ?? 0;
    return { signatures, activeSignature, activeParameter };
  }

  async definition(): Promise<ServiceAnswers["definition"]> {
    return placesOf(
      [(await this.connection.sendRequest(lsp.DefinitionRequest.type, this.#place)) ?? []].flat() as lsp.Location[],
    );
  }

  async references(): Promise<ServiceAnswers["references"]> {
    const context = { includeDeclaration: true };
    return placesOf((await this.connection.sendRequest(lsp.ReferencesRequest.type, { ...this.#place, context })) ?? []);
  }

  async highlights(): Promise<ServiceAnswers["highlights"]> {
    const found = (await this.connection.sendRequest(lsp.DocumentHighlightRequest.type, this.#place)) ?? [];
    return found.map(({ range, kind }) => ({
      ...this.#rangeOf(range),
      isWrite: kind === lsp.DocumentHighlightKind.Write,
    }));
  }

  async rename({ newName = "" }: Particulars): Promise<ServiceAnswers["rename"]> {
    try {
      await this.connection.sendRequest(lsp.PrepareRenameRequest.type, this.#place);
      return editsOf(await this.connection.sendRequest(lsp.RenameRequest.type, { ...this.#place, newName }));
    } catch (error) {
      if (error instanceof lsp.ResponseError && error.code === lsp.LSPErrorCodes.RequestFailed) return error.message;
      throw error;
    }
  }

  async fixes({ error }: Particulars): Promise<ServiceAnswers["fixes"]> {
    if (!error) return [];
    const { textDocument, position } = this.#place;
    const range = { start: position, end: this.#positionOf(this.offset + error.length) };
    const context = {
      diagnostics: [{ range, code: error.code, message: error.message, source: "ts" }],
      only: [lsp.CodeActionKind.QuickFix],
    };
    const actions =
      (await this.connection.sendRequest(lsp.CodeActionRequest.type, { textDocument, range, context })) ?? [];
    return actions.map((action) => ({ title: action.title, edits: "edit" in action ? editsOf(action.edit) : [] }));
  }

  async hints(): Promise<ServiceAnswers["hints"]> {
    const range = { start: this.#positionOf(0), end: this.#positionOf(this.source.text.length) };
    const hints = await this.connection.sendRequest(lsp.InlayHintRequest.type, {
      textDocument: this.#place.textDocument,
      range,
    });
    return (hints ?? []).map(({ position, label, kind }) => ({
      at: this.#offsetOf(position),
      label: [label].flat().map(textOf).join(""),
      kind: kind === lsp.InlayHintKind.Parameter ? "parameter" : "type",
    }));
  }

  #positionOf(offset: number): lsp.Position {
    const { line, column } = this.source.position(offset);
    return { line: line - 1, character: column - 1 };
  }

  #offsetOf({ line, character }: lsp.Position): number {
    return this.source.lineStart(line + 1) + character;
  }

  #rangeOf({ start, end }: lsp.Range): Range {
    return { start: this.#offsetOf(start), end: this.#offsetOf(end) };
  }
}
