import path from "node:path";
import { type CancellationToken, ProgressLocation, Uri, window, workspace } from "vscode";
import {
  type DocumentSymbol,
  type Executable,
  ExecuteCommandRequest,
  LanguageClient,
  type MessageSignature,
} from "vscode-languageclient/node";
import { findUp } from "../../support/paths.js";

export interface Outline {
  /** The folder in which `failhere check` is run for this suite. */
  cwd: string;
  cases: DocumentSymbol[];
}

/** The server says which of these failhere.json names. */
export const PAGE_EXTENSIONS = "md,markdown,mdx";

const CLI = "node_modules/failhere/dist/cli.js";

/** The workspace's own failhere is its code too, so it needs trust. The setting can only come from the user. */
async function findCli(): Promise<string | undefined> {
  const chosen = workspace.getConfiguration("failhere").get<string>("path");
  if (chosen || !workspace.isTrusted) return chosen || undefined;
  const firstFor = (places: (Uri | undefined)[]): string | undefined =>
    places.map((uri) => (uri?.scheme === "file" ? findUp(uri.fsPath, CLI) : undefined)).find(Boolean);
  return (
    firstFor([window.activeTextEditor?.document.uri, ...(workspace.workspaceFolders ?? []).map(({ uri }) => uri)]) ??
    firstFor(
      await workspace.findFiles("**/{*.testsuite,failhere.json}", "**/node_modules/**", 20).then(undefined, () => []),
    )
  );
}

class Client extends LanguageClient {
  /** A request that a restart overtakes is no news. */
  override handleFailedRequest<Answer>(
    type: MessageSignature,
    token: CancellationToken | undefined,
    error: unknown,
    fallback: Answer,
    shows?: boolean,
  ): Answer {
    return this.isRunning() ? super.handleFailedRequest(type, token, error, fallback, shows) : fallback;
  }
}

/** The language server, and the command that it was started from. */
export class Server {
  cli: string | undefined;
  #client: LanguageClient | undefined;
  readonly #output = window.createOutputChannel("failhere", { log: true });

  #started = Promise.resolve();

  /** One start follows the other. */
  start(): Promise<void> {
    this.#started = this.#started.catch(() => {}).then(() => this.#start());
    return this.#started;
  }

  async #ask<Answer>(method: string, params: object): Promise<Answer | null> {
    await this.#started;
    return this.#client?.isRunning() ? this.#client.sendRequest(method, params) : null;
  }

  async #start(): Promise<void> {
    await this.stop();
    const cli = await findCli();
    this.cli = cli;
    if (!cli) {
      const remedy = workspace.isTrusted ? "Install failhere in the project" : "Trust the workspace";
      void window.showInformationMessage(`${remedy}, or set failhere.path, to get types and verdicts in suites.`);
      return;
    }
    const server: Executable = { command: "node", args: [cli, "lsp", "--stdio"], options: { cwd: path.dirname(cli) } };
    const client: LanguageClient = new Client("failhere", "failhere", server, {
      documentSelector: [
        ...["file", "untitled"].map((scheme) => ({ scheme, language: "testsuite" })),
        { scheme: "file", pattern: `**/*.{${PAGE_EXTENSIONS}}` },
      ],
      initializationOptions: { trusted: workspace.isTrusted },
      outputChannel: this.#output,
      middleware: {
        // A lens gives no way to cancel its run.
        executeCommand: (command, args) =>
          this.whileCancellable("Running", (token) =>
            client.sendRequest(ExecuteCommandRequest.type, { command, arguments: args }, token).catch((error) => {
              if (!token.isCancellationRequested) throw error;
            }),
          ),
      },
    });
    this.#client = client;
    await client.start();
  }

  async stop(): Promise<void> {
    const running = this.#client;
    this.#client = undefined;
    if (running?.isRunning()) await running.stop();
  }

  /** Those that `failhere check` finds in the folder. */
  async suitesIn(folder: Uri): Promise<Uri[]> {
    const names = await this.#ask<string[]>("failhere/suites", { uri: folder.toString() });
    return (names ?? []).map((name) => Uri.joinPath(folder, name));
  }

  async outline(uri: Uri, text: string): Promise<Outline | null> {
    return this.#ask("failhere/outline", { uri: uri.toString(), text });
  }

  log(text: string): void {
    this.#output.append(text);
  }

  whileCancellable<Result>(title: string, work: (token: CancellationToken) => Promise<Result>): Thenable<Result> {
    const options = { location: ProgressLocation.Notification, title: `failhere: ${title}`, cancellable: true };
    return window.withProgress(options, (_progress, token) => work(token));
  }
}
