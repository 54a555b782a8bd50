// An editor's side of the protocol, for the tests and the benchmark.

import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";

const markdown = { documentationFormat: ["markdown"] };
const CAPABILITIES = {
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    completion: { completionItem: { ...markdown, tagSupport: { valueSet: [1] }, labelDetailsSupport: true } },
    signatureHelp: { signatureInformation: markdown },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } }, isPreferredSupport: true },
    publishDiagnostics: { relatedInformation: true, versionSupport: true },
    rename: { prepareSupport: true },
  },
};

export async function startEditor(cli, dir, initializationOptions, capabilities = CAPABILITIES) {
  const child = spawn(process.execPath, [cli, "lsp", "--stdio"], { cwd: dir, stdio: ["pipe", "pipe", "inherit"] });
  const connection = createMessageConnection(child.stdout, child.stdin);
  const events = new EventEmitter();
  const published = [];
  connection.onNotification("textDocument/publishDiagnostics", (params) => {
    published.push(params);
    events.emit("published");
  });
  connection.listen();
  const rootUri = pathToFileURL(dir).href;
  await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri,
    capabilities,
    initializationOptions,
  });
  await connection.sendNotification("initialized", {});

  function open(name, first) {
    const uri = pathToFileURL(path.join(dir, name)).href;
    const document = {
      uri,
      text: first,
      version: 1,
      /** The diagnostics of the text as it is now, once `accept` takes them. */
      async diagnostics(accept = () => true) {
        for (;;) {
          const last = published.findLast((entry) => entry.uri === uri);
          if (last?.version === document.version && accept(last.diagnostics)) return last.diagnostics;
          await once(events, "published", { signal: AbortSignal.timeout(120_000) });
        }
      },
      /** Where the "‸" of `sample` lies in the text. */
      at(sample) {
        const offset = document.text.indexOf(sample.replace("‸", ""));
        if (offset < 0) throw new Error(`The text lacks ${sample}`);
        const lines = document.text.slice(0, offset + sample.indexOf("‸")).split(/\r\n|\n/);
        return { line: lines.length - 1, character: lines.at(-1).length };
      },
      replace(old, text) {
        const range = { start: document.at(`‸${old}`), end: document.at(`${old}‸`) };
        document.text = document.text.replace(old, () => text);
        return connection.sendNotification("textDocument/didChange", {
          textDocument: { uri, version: ++document.version },
          contentChanges: [{ range, text }],
        });
      },
      ask: (method, sample, more, ...token) =>
        connection.sendRequest(
          `textDocument/${method}`,
          { textDocument: { uri }, position: sample && document.at(sample), ...more },
          ...token,
        ),
    };
    connection.sendNotification("textDocument/didOpen", {
      textDocument: { uri, languageId: name.endsWith(".md") ? "markdown" : "testsuite", version: 1, text: first },
    });
    return document;
  }
  function apply(document, action) {
    const before = TextDocument.create(document.uri, "testsuite", 0, document.text);
    return document.replace(document.text, TextDocument.applyEdits(before, action.edit.changes[document.uri]));
  }
  return { child, connection, published, open, apply };
}
