// The native compiler's language server, as a service for one case at a time. Nothing is written to disk for it.

import path from "node:path";
import { pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver/node";
import type { Children } from "../../../processes/children.js";
import { LIMITS } from "../../../support/limits.js";
import { Source } from "../../../support/source.js";
import type { Topic } from "../../seam/assistance.js";
import type { Service, ServiceAnswers, ServiceQuestion } from "../engine/engine.js";
import { EngineProcess } from "../engine/engine-process.js";
import type { NativeLocation } from "../engine/location.js";
import { NativeAnswers } from "./native-answers.js";

/** The server takes a config of this name, which exists only in its memory, before any tsconfig.json. */
const CONFIG_NAME = "failhere-tsconfig.json";

const SETTINGS = {
  customConfigFileName: CONFIG_NAME,
  suggest: { autoImports: true },
  inlayHints: {
    parameterNames: { enabled: "literals" },
    variableTypes: { enabled: true },
    functionLikeReturnTypes: { enabled: true },
  },
  tsserver: { automaticTypeAcquisition: { enabled: false } },
  disableAutomaticTypeAcquisition: true,
};

const CAPABILITIES: lsp.ClientCapabilities = {
  general: { positionEncodings: ["utf-16"] },
  workspace: { configuration: true },
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    completion: {
      completionItem: {
        documentationFormat: ["markdown"],
        tagSupport: { valueSet: [lsp.CompletionItemTag.Deprecated] },
      },
    },
    signatureHelp: { signatureInformation: { documentationFormat: ["markdown"] } },
    rename: { prepareSupport: true },
  },
};

function languageOf(file: string): string {
  if (file.endsWith(".json")) return "json";
  return (/\.[cm]?jsx?$/.test(file) ? "javascript" : "typescript") + (file.endsWith("x") ? "react" : "");
}

export class NativeService extends EngineProcess implements Service {
  readonly #connection: lsp.ProtocolConnection;
  readonly #ready: Promise<void>;
  #open: Record<string, string> = {};
  #version = 0;

  constructor({ executable }: NativeLocation, children: Children, cwd: string, runExternalCode: boolean) {
    const child = children.spawn(executable, ["--lsp", "--stdio"], {
      cwd,
      stdio: "pipe",
      memoryLimit: LIMITS.compilerMemory,
    });
    const { stdin, stdout, stderr } = child.process;
    super(child, [0, 1], stderr);
    const connection = lsp.createProtocolConnection(stdout as NodeJS.ReadableStream, stdin as NodeJS.WritableStream);
    connection.onRequest(lsp.ConfigurationRequest.type, ({ items }) => items.map(() => SETTINGS));
    connection.onRequest(lsp.RegistrationRequest.type, () => {});
    connection.listen();
    this.#connection = connection;
    const start = {
      processId: process.pid,
      rootUri: null,
      capabilities: CAPABILITIES,
      initializationOptions: { runExternalCode },
    };
    this.#ready = connection
      .sendRequest(lsp.InitializeRequest.type, start)
      .then(() => connection.sendNotification(lsp.InitializedNotification.type, {}));
  }

  assist(question: ServiceQuestion): Promise<ServiceAnswers[Topic]> {
    const { topic, program, config, file, offset } = question;
    return this.guard(async () => {
      await this.#ready;
      await this.#show({
        [path.posix.join(path.posix.dirname(file), CONFIG_NAME)]: JSON.stringify(config),
        ...program.files,
      });
      const source = Source.ofCode(program.files[file] ?? "");
      return new NativeAnswers(this.#connection, pathToFileURL(file).href, source, offset)[topic](question);
    });
  }

  /** Makes these the files that the server has open. */
  async #show(files: Record<string, string>): Promise<void> {
    const [connection, before, version] = [this.#connection, this.#open, ++this.#version];
    this.#open = files;
    for (const [file, text] of Object.entries(files)) {
      const uri = pathToFileURL(file).href;
      if (!(file in before))
        await connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
          textDocument: { uri, version, text, languageId: languageOf(file) },
        });
      else if (before[file] !== text)
        await connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
          textDocument: { uri, version },
          contentChanges: [{ text }],
        });
    }
    for (const file of Object.keys(before).filter((name) => !(name in files)))
      await connection.sendNotification(lsp.DidCloseTextDocumentNotification.type, {
        textDocument: { uri: pathToFileURL(file).href },
      });
  }
}
