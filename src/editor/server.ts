import * as lsp from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { parseText } from "../suite/parse.js";
import { untilAborted } from "../support/abort.js";
import { describeFault } from "../support/json-file.js";
import type { ProjectSetup } from "./editor-project.js";
import { COMMANDS, foldsOf, lensesOf, symbolsOf } from "./format-features.js";
import { OpenDocuments, pathOf } from "./open-documents.js";
import * as requests from "./requests.js";

const CAPABILITIES: lsp.ServerCapabilities = {
  positionEncoding: "utf-16",
  textDocumentSync: lsp.TextDocumentSyncKind.Incremental,
  hoverProvider: true,
  completionProvider: { triggerCharacters: [".", "/", '"', "'"] },
  signatureHelpProvider: { triggerCharacters: ["(", ",", "<"] },
  definitionProvider: true,
  documentSymbolProvider: true,
  foldingRangeProvider: true,
  codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix] },
  codeLensProvider: {},
  executeCommandProvider: { commands: Object.values(COMMANDS) },
};

/** Serves one editor on standard input and output, until it leaves or `signal` is aborted. */
export async function serve(readConfig: ProjectSetup["readConfig"], signal: AbortSignal): Promise<void> {
  const connection = lsp.createConnection(process.stdin, process.stdout);
  const texts = new lsp.TextDocuments(TextDocument);
  const documents = new OpenDocuments(connection, readConfig);

  /** Answers from the text as it is now, unless the request is cancelled or the text has changed by then. */
  const ask = async <Answer>(
    uri: string,
    token: lsp.CancellationToken,
    work: (asked: requests.Asked) => Promise<Answer>,
    outlivesEdits = false,
  ): Promise<Answer | null> => {
    const { document, publisher } = documents.get(uri) ?? {};
    if (!document || !publisher) return null;
    const [{ version }, { suite }, cancelling] = [document, publisher, new AbortController()];
    if (token.isCancellationRequested) cancelling.abort();
    token.onCancellationRequested(() => cancelling.abort());
    const answering = async (): Promise<Answer> => {
      const revision = await suite.revise(document.getText());
      cancelling.signal.throwIfAborted();
      return work({ document, suite, revision, signal: cancelling.signal });
    };
    const answer = await untilAborted(answering(), cancelling.signal).catch((error) =>
      connection.console.warn(describeFault(error, suite.project.cwd)),
    );
    if (cancelling.signal.aborted) throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "Cancelled.");
    if (document.version !== version && !outlivesEdits)
      throw new lsp.ResponseError(lsp.LSPErrorCodes.ContentModified, "The text has changed.");
    return answer ?? null;
  };
  const about =
    <Params extends { textDocument: { uri: string } }, Answer>(
      work: (asked: requests.Asked, params: Params) => Promise<Answer>,
    ) =>
    (params: Params, token: lsp.CancellationToken): Promise<Answer | null> =>
      ask(params.textDocument.uri, token, (asked) => work(asked, params));
  const parsed = ({ uri }: { uri: string }): ReturnType<typeof parseText> => parseText(texts.get(uri)?.getText() ?? "");

  connection.onInitialize(({ workspaceFolders, rootUri, initializationOptions }) => {
    documents.roots = (workspaceFolders?.map(({ uri }) => uri) ?? [rootUri ?? ""]).flatMap((uri) => pathOf(uri) ?? []);
    documents.trust(initializationOptions?.trusted === true);
    return { capabilities: CAPABILITIES, serverInfo: { name: "failhere" } };
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    if (typeof settings?.failhere?.trusted === "boolean") documents.trust(settings.failhere.trusted);
  });
  connection.onDidChangeWatchedFiles(({ changes }) => {
    for (const file of changes.flatMap(({ uri }) => pathOf(uri) ?? [])) documents.noticeChange(file);
  });
  texts.onDidOpen(({ document }) => documents.open(document));
  texts.onDidChangeContent(({ document }) => documents.get(document.uri)?.publisher.refresh());
  texts.onDidClose(({ document }) => documents.close(document.uri));

  connection.onHover(about(requests.hover));
  connection.onCompletion(about(requests.completion));
  connection.onSignatureHelp(about(requests.signatureHelp));
  connection.onDefinition(about(requests.definition));
  connection.onCodeAction(about(requests.codeActions));
  connection.onDocumentSymbol(({ textDocument }) => symbolsOf(parsed(textDocument)));
  connection.onFoldingRanges(({ textDocument }) => foldsOf(parsed(textDocument)));
  connection.onCodeLens(({ textDocument }) => lensesOf(parsed(textDocument), textDocument.uri));
  connection.onExecuteCommand(async ({ command, arguments: [uri, line] = [] }, token) => {
    const isSound = command === COMMANDS.runFile || (command === COMMANDS.runCase && Number.isInteger(line));
    if (!isSound || !documents.get(uri))
      throw new lsp.ResponseError(
        lsp.ErrorCodes.InvalidParams,
        "The command needs the URI of an open suite, and for one case its line.",
      );
    if (!documents.isTrusted) {
      const text = "Nothing is run while the workspace is not trusted.";
      void connection.sendNotification(lsp.ShowMessageNotification.type, {
        type: lsp.MessageType.Warning,
        message: `failhere: ${text}`,
      });
      return { text, cases: [] };
    }
    const summary = await ask(
      uri,
      token,
      (asked) => requests.run(asked, command === COMMANDS.runCase ? line : undefined),
      true,
    );
    documents.get(uri)?.publisher.refresh();
    void connection.sendNotification(lsp.ShowMessageNotification.type, {
      type: lsp.MessageType.Info,
      message: `failhere: ${summary?.text ?? "nothing could be run."}`,
    });
    return summary;
  });
  connection.onShutdown(() => documents.closeAll());

  texts.listen(connection);
  connection.listen();
  // On `exit`, or when the editor is gone, the library ends the process, and the children end with it.
  await untilAborted(new Promise(() => {}), signal);
  await documents.closeAll();
  connection.dispose();
  process.stdin.destroy();
}
