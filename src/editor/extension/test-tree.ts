// The suites of the workspace and their cases, as the Test Explorer shows them.
import { Disposable, Range, type TestItem, tests, type Uri, workspace } from "vscode";
import { PAGE_EXTENSIONS, type Server } from "./server.js";

const PATTERN = `**/*.{testsuite,${PAGE_EXTENSIONS}}`;
/** The list follows the text once typing rests. */
const PAUSE_MS = 300;

export interface SuiteItem {
  item: TestItem;
  cwd: string;
}

export class TestTree extends Disposable {
  readonly controller = tests.createTestController("failhere", "failhere");
  readonly #timers = new Map<string, NodeJS.Timeout>();

  constructor(private readonly server: Server) {
    const held: { dispose(): unknown }[] = [];
    super(() => Disposable.from(...held).dispose());
    const watcher = workspace.createFileSystemWatcher(PATTERN);
    const configs = workspace.createFileSystemWatcher("**/failhere.json");
    const later = (uri: Uri): void => {
      clearTimeout(this.#timers.get(uri.toString()));
      if (uri.scheme === "file" && /\.(testsuite|md|markdown|mdx)$/i.test(uri.path))
        this.#timers.set(
          uri.toString(),
          setTimeout(() => this.read(uri), PAUSE_MS),
        );
    };
    held.push(
      this.controller,
      watcher,
      configs,
      ...[configs.onDidCreate, configs.onDidChange, configs.onDidDelete].map((listen) => listen(() => this.discover())),
      watcher.onDidCreate(later),
      watcher.onDidChange(later),
      watcher.onDidDelete(later),
      workspace.onDidOpenTextDocument(({ uri }) => later(uri)),
      workspace.onDidCloseTextDocument(({ uri }) => later(uri)),
      workspace.onDidChangeTextDocument(({ document }) => later(document.uri)),
    );
    this.controller.refreshHandler = () => this.discover();
  }

  async discover(): Promise<void> {
    const known = [...this.controller.items].flatMap(([, { uri }]) => uri ?? []);
    const open = workspace.textDocuments.filter(({ languageId }) => languageId === "testsuite").map(({ uri }) => uri);
    const found = await Promise.all((workspace.workspaceFolders ?? []).map(({ uri }) => this.server.suitesIn(uri)));
    for (const uri of [...open, ...known, ...found.flat()]) await this.read(uri);
  }

  /** Brings the suite's item up to date. Undefined if it is gone, is a saved case, or is a page that failhere.json does not name. */
  async read(uri: Uri): Promise<SuiteItem | undefined> {
    const { controller } = this;
    const id = uri.toString();
    const open = workspace.textDocuments.find((document) => document.uri.toString() === id);
    const stored = await Promise.resolve(workspace.fs.readFile(uri)).then(decode, () => undefined);
    const outline =
      stored === undefined ? null : await this.server.outline(uri, open?.getText() ?? stored).catch(() => null);
    if (!outline) return void controller.items.delete(id);
    const item = controller.items.get(id) ?? controller.createTestItem(id, workspace.asRelativePath(uri), uri);
    const counts = new Map<string, number>();
    const cases = outline.cases.map(({ name, range: { start, end } }) => {
      // A case keeps its results when it moves.
      const key = name.replace(/^(\w+) \(line \d+\)$/, "$1");
      counts.set(key, (counts.get(key) ?? 0) + 1);
      const own = `${counts.get(key)} ${key}`;
      // `$(name)` in a label would be drawn as an icon.
      const label = name.replaceAll("$(", "\\$(");
      const child = item.children.get(own) ?? controller.createTestItem(own, label, uri);
      return Object.assign(child, { label, range: new Range(start.line, start.character, end.line, end.character) });
    });
    item.children.replace(cases);
    if (!controller.items.get(id)) controller.items.add(item);
    return { item, cwd: outline.cwd };
  }
}

function decode(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}
