import fs from "node:fs";
import path from "node:path";
import { type CancellationToken, ProgressLocation, type Uri, window, workspace } from "vscode";
import {
  type DocumentSymbol,
  type Executable,
  ExecuteCommandRequest,
  LanguageClient,
} from "vscode-languageclient/node";

export interface Outline {
  /** Where `failhere check` is run for this suite. */
  cwd: string;
  cases: DocumentSymbol[];
}

/** The workspace's own failhere is its code too, so it needs trust. The setting can only come from the user. */
async function findCli(): Promise<string | undefined> {
  const chosen = workspace.getConfiguration("failhere").get<string>("path");
  if (chosen || !workspace.isTrusted) return chosen || undefined;
  const suites = [
    window.activeTextEditor?.document.uri,
    ...(await workspace.findFiles("**/*.testsuite", "**/node_modules/**", 20)),
  ];
  const starts = [
    ...suites.flatMap((uri) => (uri?.scheme === "file" ? path.dirname(uri.fsPath) : [])),
    ...(workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath),
  ];
  for (const start of starts) {
    for (let folder = start; folder !== path.dirname(folder); folder = path.dirname(folder)) {
      const cli = path.join(folder, "node_modules", "failhere", "dist", "cli.js");
      if (fs.existsSync(cli)) return cli;
    }
  }
  return undefined;
}

/** The language server, and the command that it was started from. */
export class Server {
  cli: string | undefined;
  #client: LanguageClient | undefined;
  readonly #output = window.createOutputChannel("failhere", { log: true });

  async start(): Promise<void> {
    await this.stop();
    const cli = await findCli();
    this.cli = cli;
    if (!cli) {
      const remedy = workspace.isTrusted ? "Install failhere in the project" : "Trust the workspace";
      void window.showInformationMessage(`${remedy}, or set failhere.path, to get types and verdicts in suites.`);
      return;
    }
    const server: Executable = { command: "node", args: [cli, "lsp", "--stdio"], options: { cwd: path.dirname(cli) } };
    const client: LanguageClient = new LanguageClient("failhere", "failhere", server, {
      documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "testsuite" })),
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

  async outline(uri: Uri, text: string): Promise<Outline | null> {
    return this.#client?.isRunning()
      ? this.#client.sendRequest("failhere/outline", { uri: uri.toString(), text })
      : null;
  }

  log(text: string): void {
    this.#output.append(text);
  }

  whileCancellable<Result>(title: string, work: (token: CancellationToken) => Promise<Result>): Thenable<Result> {
    const options = { location: ProgressLocation.Notification, title: `failhere: ${title}`, cancellable: true };
    return window.withProgress(options, (_progress, token) => work(token));
  }
}
