// The VS Code extension. Typing is served by `failhere lsp`, and tests are run by `failhere check`.
import { commands, type ExtensionContext, type TextEditor, window, workspace } from "vscode";
import { check } from "./check.js";
import { Server } from "./server.js";
import { TestRunner } from "./test-runner.js";
import { TestTree } from "./test-tree.js";

const server = new Server();

/** VS Code takes `///` for a comment already, and would strip two of its slashes. */
function toggleComment({ document, selections }: TextEditor): void {
  const hasDirective = selections.some(({ start, end }) => {
    const last = end.character === 0 && end.line > start.line ? end.line - 1 : end.line;
    return /^[ \t]*\/\/\//m.test(
      document.getText(document.lineAt(start.line).range.union(document.lineAt(last).range)),
    );
  });
  void commands.executeCommand(hasDirective ? "editor.action.addCommentLine" : "editor.action.commentLine");
}

async function updateFile({ document }: TextEditor, tree: TestTree): Promise<void> {
  await document.save();
  const cwd = (await tree.read(document.uri))?.cwd;
  if (!server.cli || !cwd || !workspace.isTrusted)
    return void window.showWarningMessage("failhere updates only saved suites, in a trusted workspace.");
  const { cli } = server;
  const { report, errorOutput } = await server.whileCancellable("Updating", (token) =>
    check({ cli, cwd, args: [document.uri.fsPath, "--update"], token, print: (text) => server.log(text) }),
  );
  const left = report && report.summary.failed + report.summary.misplaced + report.errors.length;
  if (left === 0) window.setStatusBarMessage("failhere: the file is up to date", 5000);
  else if (report) void window.showWarningMessage("failhere: some cases still do not pass. Its output says why.");
  else if (errorOutput) void window.showErrorMessage(errorOutput);
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  const tree = new TestTree(server);
  const runner = new TestRunner(server, tree);
  const start = async (): Promise<void> => {
    await server.start();
    await tree.discover();
  };
  const inEditor = (name: string, work: (editor: TextEditor) => unknown): { dispose(): void } =>
    commands.registerCommand(name, () => window.activeTextEditor && work(window.activeTextEditor));
  subscriptions.push(
    tree,
    workspace.onDidGrantWorkspaceTrust(start),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("failhere") && start()),
    commands.registerCommand("failhere.restart", start),
    inEditor("failhere.toggleComment", toggleComment),
    inEditor("failhere.testCase", ({ document, selection }) => runner.runAt(document.uri, selection.active.line)),
    inEditor("failhere.testFile", ({ document }) => runner.runAt(document.uri)),
    inEditor("failhere.updateFile", (editor) => updateFile(editor, tree)),
  );
  await start();
}

export function deactivate(): Promise<void> {
  return server.stop();
}
