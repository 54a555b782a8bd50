// The VS Code extension: it starts `failhere lsp` and leaves the rest to it.
import fs from "node:fs";
import path from "node:path";
import { type ExtensionContext, window, workspace } from "vscode";
import { type Executable, LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

/** The workspace's own failhere is its code too, so it needs trust. The setting can only come from the user. */
function findServer(): string | undefined {
  const chosen = workspace.getConfiguration("failhere").get<string>("path");
  if (chosen || !workspace.isTrusted) return chosen || undefined;
  const document = window.activeTextEditor?.document.uri;
  const starts = [
    ...(document?.scheme === "file" ? [path.dirname(document.fsPath)] : []),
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

async function start(): Promise<void> {
  await deactivate();
  const cli = findServer();
  if (!cli) {
    const remedy = workspace.isTrusted ? "Install failhere in the project" : "Trust the workspace";
    void window.showInformationMessage(`${remedy}, or set failhere.path, to get types and verdicts in suites.`);
    return;
  }
  const server: Executable = { command: "node", args: [cli, "lsp", "--stdio"], options: { cwd: path.dirname(cli) } };
  client = new LanguageClient("failhere", "failhere", server, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "testsuite" })),
    initializationOptions: { trusted: workspace.isTrusted },
  });
  await client.start();
}

export function activate({ subscriptions }: ExtensionContext): Promise<void> {
  subscriptions.push(
    workspace.onDidGrantWorkspaceTrust(start),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("failhere") && start()),
  );
  return start();
}

export async function deactivate(): Promise<void> {
  const running = client;
  client = undefined;
  if (running?.isRunning()) await running.stop();
}
