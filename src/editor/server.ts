import path from "node:path";
import * as lsp from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { parseText } from "../reader/parse.js";
import { resolveOptions } from "../run/check-options.js";
import { findFiles, isPageName, isPassedOver, isSuiteName } from "../run/discover.js";
import { loadSuite } from "../run/load-suite.js";
import type { Suite } from "../suite/model.js";
import { untilAborted } from "../support/abort.js";
import { describeFault } from "../support/json-file.js";
import { isInside, relativePath } from "../support/paths.js";
import { Client } from "./documents/client.js";
import type { ProjectSetup } from "./documents/editor-project.js";
import { COMMANDS, foldsOf, lensesOf, symbolsOf } from "./documents/format-views.js";
import { OpenDocuments, pathOf } from "./documents/open-documents.js";
import { pagesOf } from "./documents/pages.js";
import type { Asked } from "./features/asked.js";
import { Completions } from "./features/completion.js";
import { inlayHints } from "./features/inlay-hints.js";
import * as navigation from "./features/navigation.js";
import * as requests from "./features/requests.js";
import { connect } from "./lifecycle.js";

function capabilitiesFor({ takesActions, preparesRename }: Client): lsp.ServerCapabilities {
  return {
    positionEncoding: "utf-16",
    textDocumentSync: lsp.TextDocumentSyncKind.Incremental,
    hoverProvider: true,
    completionProvider: { triggerCharacters: [".", "/", '"', "'", "-"], resolveProvider: true },
    signatureHelpProvider: { triggerCharacters: ["(", ",", "<"] },
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: preparesRename ? { prepareProvider: true } : true,
    inlayHintProvider: true,
    documentSymbolProvider: true,
    foldingRangeProvider: true,
    codeActionProvider: takesActions ? { codeActionKinds: [lsp.CodeActionKind.QuickFix] } : true,
    codeLensProvider: {},
    executeCommandProvider: { commands: Object.values(COMMANDS) },
  };
}

/** Undefined for a page that failhere.json does not name. */
async function suiteOf(documents: OpenDocuments, file: string | undefined, text: string): Promise<Suite | undefined> {
  if (!file || !isPageName(file)) return parseText(text);
  const page = await documents
    .projectOfPage(file)
    ?.page(file)
    .catch(() => undefined);
  return (
    page &&
    loadSuite(
      { ...page, text },
      () => {},
      () => true,
    ).suite
  );
}

/** The answer to `failhere/suites`. A failhere.json that is bad names no page. */
async function suitesIn(folder: string, readConfig: ProjectSetup["readConfig"]): Promise<string[]> {
  const isConfig = (file: string): boolean => path.basename(file) === "failhere.json";
  const named = async (cwd: string): Promise<string[]> =>
    (await pagesOf(resolveOptions({ ...readConfig(cwd), cwd }))).map(({ realFile }) => realFile);
  const found = await findFiles(".", folder, (file) => isSuiteName(file) || isConfig(file));
  const files = await Promise.all(
    found.map((file) => (isConfig(file) ? named(path.dirname(file)).catch(() => []) : file)),
  );
  return files.flat().map((file) => relativePath(folder, file));
}

/** The answer to `failhere/outline`, for a list of tests. Null for a file that `check` would pass over. */
async function outlineOf(
  documents: OpenDocuments,
  uri: string,
  text: string,
): Promise<{ cwd: string; cases: lsp.DocumentSymbol[] } | null> {
  const file = pathOf(uri);
  if (!file) return null;
  const cwd = documents.workingFolderOf(file);
  const root = documents.roots.find((folder) => isInside(folder, file)) ?? cwd;
  const suite = !relativePath(root, file).split("/").some(isPassedOver) && (await suiteOf(documents, file, text));
  return suite ? { cwd, cases: symbolsOf(suite) } : null;
}

/** Serves one editor on standard input and output, until it leaves or `signal` is aborted. */
export async function serve(readConfig: ProjectSetup["readConfig"], signal: AbortSignal): Promise<void> {
  const connection = connect();
  const completions = new Completions();
  const texts = new lsp.TextDocuments(TextDocument);
  const documents = new OpenDocuments(connection, readConfig);

  /** Answers from the text as it is now, unless the request is cancelled or the text has changed by then. */
  const ask = async <Answer>(
    uri: string,
    token: lsp.CancellationToken,
    work: (asked: Asked) => Promise<Answer>,
    outlivesEdits = false,
  ): Promise<Answer | null> => {
    const { document, publisher } = documents.get(uri) ?? {};
    if (!document || !publisher) {
      connection.console.warn(`${uri} is not served: it is no open suite.`);
      return null;
    }
    const [{ version }, { suite }, cancelling] = [document, publisher, new AbortController()];
    if (token.isCancellationRequested) cancelling.abort();
    token.onCancellationRequested(() => cancelling.abort());
    const answering = async (): Promise<Answer> => {
      const revision = await suite.revise(document.getText());
      cancelling.signal.throwIfAborted();
      return work({ document, suite, revision, client: documents.client, signal: cancelling.signal });
    };
    const answer = await untilAborted(answering(), cancelling.signal).catch((error) => {
      if (error instanceof lsp.ResponseError) throw error;
      connection.console.warn(describeFault(error, suite.project.cwd));
    });
    if (cancelling.signal.aborted) throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "Cancelled.");
    if (document.version !== version && !outlivesEdits)
      throw new lsp.ResponseError(lsp.LSPErrorCodes.ContentModified, "The text has changed.");
    return answer ?? null;
  };
  /** The editor's own support of Markdown has the outline and the folds of a page. */
  const isPage = (uri: string): boolean => isPageName(uri) && texts.get(uri)?.languageId !== "testsuite";
  const about =
    <Params extends { textDocument: { uri: string } }, Answer>(
      work: (asked: Asked, params: Params) => Promise<Answer>,
      outlivesEdits = false,
    ) =>
    (params: Params, token: lsp.CancellationToken): Promise<Answer | null> =>
      isPage(params.textDocument.uri)
        ? Promise.resolve(null)
        : ask(params.textDocument.uri, token, (asked) => work(asked, params), outlivesEdits);
  const parsed = ({ uri }: { uri: string }): ReturnType<typeof parseText> =>
    parseText(isPage(uri) ? "" : (texts.get(uri)?.getText() ?? ""));

  connection.onInitialize(({ workspaceFolders, rootUri, initializationOptions, capabilities }) => {
    documents.client = new Client(capabilities);
    const uris = workspaceFolders?.map(({ uri }) => uri) ?? [rootUri ?? ""];
    documents.roots = uris.flatMap((uri) => pathOf(uri) ?? []);
    documents.trust(initializationOptions?.trusted === true);
    return { capabilities: capabilitiesFor(documents.client), serverInfo: { name: "failhere" } };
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
  // An editor asks once for a word, and narrows the list itself while the user types on.
  connection.onCompletion(about((asked, params) => completions.list(asked, params), true));
  connection.onCompletionResolve((item) => completions.resolve(item).catch(() => item));
  connection.onSignatureHelp(about(requests.signatureHelp, true));
  connection.onDefinition(about(navigation.definition));
  connection.onReferences(about(navigation.references));
  connection.onDocumentHighlight(about(navigation.highlights));
  connection.onPrepareRename(about(navigation.prepareRename));
  connection.onRenameRequest(about(navigation.rename));
  connection.languages.inlayHint.on(about(inlayHints));
  connection.onRequest("failhere/suites", async ({ uri }: { uri: string }) => {
    const folder = pathOf(uri);
    return folder ? suitesIn(folder, readConfig) : [];
  });
  connection.onRequest("failhere/outline", ({ uri, text }: { uri: string; text: string }) =>
    outlineOf(documents, uri, text),
  );
  connection.onCodeAction(about(requests.codeActions));
  connection.onDocumentSymbol(({ textDocument }) =>
    documents.client.symbols(textDocument.uri, symbolsOf(parsed(textDocument))),
  );
  connection.onFoldingRanges(({ textDocument }) => foldsOf(parsed(textDocument)));
  connection.onCodeLens(async ({ textDocument: { uri } }) => {
    const suite = await suiteOf(documents, pathOf(uri), texts.get(uri)?.getText() ?? "");
    return suite ? lensesOf(suite, uri) : [];
  });
  connection.onExecuteCommand(async ({ command, arguments: given = [] }, token) => {
    if (command === COMMANDS.applyFix && lsp.WorkspaceEdit.is(given[0]))
      return connection.workspace.applyEdit(given[0]);
    const [uri, line] = given;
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
