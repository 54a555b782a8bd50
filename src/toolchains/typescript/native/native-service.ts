// The native compiler's language server, as a service for one case at a time. Nothing is written to disk for it.
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver/node";
import type { Range } from "../../../suite/model.js";
import type { Children } from "../../../support/children.js";
import { LIMITS } from "../../../support/limits.js";
import { slashed } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import type { Topic } from "../../seam/assistance.js";
import type { Service, ServiceAnswers, ServiceQuestion } from "../engine/engine.js";
import { Lifeline } from "../engine/lifeline.js";
import type { NativeLocation } from "../engine/location.js";

/** The server takes a config of this name, which exists only in its memory, before any tsconfig.json. */
const CONFIG_NAME = "failhere-tsconfig.json";

const SETTINGS = {
  customConfigFileName: CONFIG_NAME,
  suggest: { autoImports: false },
  tsserver: { automaticTypeAcquisition: { enabled: false } },
  disableAutomaticTypeAcquisition: true,
};

const CAPABILITIES: lsp.ClientCapabilities = {
  general: { positionEncodings: ["utf-16"] },
  workspace: { configuration: true },
  textDocument: { hover: { contentFormat: ["markdown"] } },
};

const textOf = (content: string | { value: string } | undefined): string =>
  typeof content === "object" ? content.value : (content ?? "");

function languageOf(file: string): string {
  if (file.endsWith(".json")) return "json";
  return (/\.[cm]?jsx?$/.test(file) ? "javascript" : "typescript") + (file.endsWith("x") ? "react" : "");
}

export class NativeService implements Service {
  readonly pid: number | undefined;
  readonly traffic: Service["traffic"];
  readonly kill: Service["kill"];
  readonly #lifeline: Lifeline;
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
    const { stdin, stdout, stderr, pid } = child.process;
    this.pid = pid;
    this.#lifeline = new Lifeline(child, [0, 1], stderr);
    this.traffic = () => this.#lifeline.traffic();
    this.kill = (reason) => this.#lifeline.kill(reason);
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

  get alive(): boolean {
    return this.#lifeline.alive;
  }

  assist({ topic, program, config, file, offset }: ServiceQuestion): Promise<ServiceAnswers[Topic]> {
    return this.#lifeline.guard(async () => {
      await this.#ready;
      await this.#show({
        [path.posix.join(path.posix.dirname(file), CONFIG_NAME)]: JSON.stringify(config),
        ...program.files,
      });
      const source = Source.ofCode(program.files[file] ?? "");
      const { line, column } = source.position(offset);
      const toOffset = (position: lsp.Position): number => source.lineStart(position.line + 1) + position.character;
      const place = {
        textDocument: { uri: pathToFileURL(file).href },
        position: { line: line - 1, character: column - 1 },
      };
      return this[topic](place, ({ start, end }) => ({ start: toOffset(start), end: toOffset(end) }));
    });
  }

  async hover(
    place: lsp.TextDocumentPositionParams,
    toRange: (range: lsp.Range) => Range,
  ): Promise<ServiceAnswers["hover"]> {
    const hover = await this.#connection.sendRequest(lsp.HoverRequest.type, place);
    return (
      hover && {
        markdown: [hover.contents].flat().map(textOf).join("\n\n"),
        range: hover.range && toRange(hover.range),
      }
    );
  }

  async completion(
    place: lsp.TextDocumentPositionParams,
    toRange: (range: lsp.Range) => Range,
  ): Promise<ServiceAnswers["completion"]> {
    const list = await this.#connection.sendRequest(lsp.CompletionRequest.type, {
      ...place,
      context: { triggerKind: lsp.CompletionTriggerKind.Invoked },
    });
    const items = Array.isArray(list) ? list : (list?.items ?? []);
    return items.flatMap(({ label, kind, sortText, filterText, insertText, textEdit, data }) => {
      const range = textEdit && ("range" in textEdit ? textEdit.range : textEdit.insert);
      return data?.autoImport
        ? []
        : {
            label,
            kind,
            sortText,
            filterText,
            text: textEdit?.newText ?? insertText ?? label,
            range: range && toRange(range),
          };
    });
  }

  async signatures(place: lsp.TextDocumentPositionParams): Promise<ServiceAnswers["signatures"]> {
    const help = await this.#connection.sendRequest(lsp.SignatureHelpRequest.type, place);
    if (!help) return null;
    const signatures = help.signatures.map(({ label, documentation, parameters = [] }) => ({
      label,
      documentation: textOf(documentation),
      parameters: parameters.map((parameter) => ({
        label: typeof parameter.label === "string" ? parameter.label : label.slice(...parameter.label),
      })),
    }));
    const activeSignature = help.activeSignature ?? 0;
    return {
      signatures,
      activeSignature,
      activeParameter: help.signatures[activeSignature]?.activeParameter ?? help.activeParameter ?? 0,
    };
  }

  async definition(place: lsp.TextDocumentPositionParams): Promise<ServiceAnswers["definition"]> {
    const found = [
      (await this.#connection.sendRequest(lsp.DefinitionRequest.type, place)) ?? [],
    ].flat() as lsp.Location[];
    const fromOne = ({ line, character }: lsp.Position): { line: number; column: number } => ({
      line: line + 1,
      column: character + 1,
    });
    return found
      .filter(({ uri }) => uri.startsWith("file:"))
      .map(({ uri, range }) => ({
        file: slashed(fileURLToPath(uri)),
        start: fromOne(range.start),
        end: fromOne(range.end),
      }));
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
