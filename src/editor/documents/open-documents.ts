import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Connection } from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { readSuite } from "../../reader/reader.js";
import { isPageName } from "../../run/discover.js";
import { remember } from "../../support/collections.js";
import { ancestors, isInside, realPath, relativePath, statsOf } from "../../support/paths.js";
import { Client } from "./client.js";
import { EditorProject, type ProjectSetup } from "./editor-project.js";
import { OpenSuite } from "./open-suite.js";
import { Publisher } from "./publisher.js";

/** Undefined if the URI names no file of this machine. */
export function pathOf(uri: string): string | undefined {
  try {
    const file = fileURLToPath(uri);
    return file.includes("\0") ? undefined : realPath(file);
  } catch {
    return undefined;
  }
}

/** The suites that the editor has open, each in its project. */
export class OpenDocuments {
  /** The workspace's folders. */
  roots: string[] = [];
  client = new Client();
  #trusted = false;
  readonly #projects = new Map<string, EditorProject>();
  readonly #open = new Map<string, { document: TextDocument; publisher: Publisher }>();

  constructor(
    private readonly connection: Connection,
    private readonly readConfig: ProjectSetup["readConfig"],
  ) {}

  get isTrusted(): boolean {
    return this.#trusted;
  }

  get(uri: string): { document: TextDocument; publisher: Publisher } | undefined {
    return this.#open.get(uri);
  }

  open(document: TextDocument): void {
    const { uri } = document;
    const realFile = /^file:/i.test(uri)
      ? pathOf(uri)
      : path.join(this.roots[0] ?? process.cwd(), "untitled.testsuite");
    const cwd = realFile && this.workingFolderOf(realFile);
    if (!realFile || !cwd || !statsOf(cwd)?.isDirectory()) {
      this.connection.console.warn(
        `${uri} is not served: ${realFile ? `there is no folder ${cwd}` : "it names no file of this machine"}.`,
      );
      return;
    }
    const isPage = isPageName(realFile) && document.languageId !== "testsuite";
    const project = isPage ? this.projectOfPage(realFile) : this.#projectOf(cwd);
    if (!project) return;
    project.packages.add(path.dirname(realFile));
    const suite = new OpenSuite(
      { name: relativePath(project.cwd, realFile), realFile, lines: null, read: readSuite },
      project,
      isPage,
    );
    const publisher = new Publisher(
      document,
      suite,
      (version, diagnostics) =>
        void this.connection.sendDiagnostics({ uri, version, diagnostics: this.client.diagnostics(diagnostics) }),
    );
    this.#open.get(uri)?.publisher.close();
    this.#open.set(uri, { document, publisher });
    publisher.refresh();
  }

  close(uri: string): void {
    this.#open.get(uri)?.publisher.close();
    this.#open.delete(uri);
    void this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  trust(trusted: boolean): void {
    if (trusted === this.#trusted) return;
    this.#trusted = trusted;
    const documents = [...this.#open.values()].map(({ document }) => document);
    void this.closeAll();
    for (const document of documents) this.open(document);
  }

  noticeChange(file: string): void {
    for (const project of this.#projects.values()) project.noticeChange(file);
  }

  async closeAll(): Promise<void> {
    for (const { publisher } of this.#open.values()) publisher.close();
    const projects = [...this.#projects.values()];
    this.#open.clear();
    this.#projects.clear();
    await Promise.all(projects.map((project) => project.close()));
  }

  /** Where one would run `failhere check`: at the nearest failhere.json, or package.json, or the workspace's root. */
  workingFolderOf(file: string): string {
    const folder = path.dirname(file);
    const root = this.roots.find((candidate) => isInside(candidate, folder));
    const above = ancestors(folder).filter((candidate) => !root || isInside(root, candidate));
    const holding = (name: string): string | undefined =>
      above.find((candidate) => fs.existsSync(path.join(candidate, name)));
    return holding("failhere.json") ?? holding("package.json") ?? root ?? folder;
  }

  /** Undefined where no failhere.json could name the page. */
  projectOfPage(file: string): EditorProject | undefined {
    const cwd = this.workingFolderOf(file);
    return fs.existsSync(path.join(cwd, "failhere.json")) ? this.#projectOf(cwd) : undefined;
  }

  #projectOf(cwd: string): EditorProject {
    const onChange = (): void => {
      for (const { publisher } of this.#open.values()) if (publisher.suite.project.cwd === cwd) publisher.refresh();
    };
    const note = (text: string): void => this.connection.console.info(text);
    return remember(
      this.#projects,
      cwd,
      () =>
        new EditorProject({
          cwd,
          distrusted: !this.#trusted,
          readConfig: this.readConfig,
          note,
          onChange,
        }),
    );
  }
}
