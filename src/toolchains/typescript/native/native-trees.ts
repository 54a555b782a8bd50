import type { Node, SourceFile } from "typescript/ast";
import type * as Native from "typescript/async";
import { remember } from "../../../support/collections.js";

/**
 * Fetches each syntax tree of a program once. The client keeps a tree that has arrived, but fetches it anew for
 * everyone who asks before then, and that of the DOM's declarations has megabytes.
 */
export class NativeTrees {
  readonly #files = new Map<string, Promise<SourceFile | undefined>>();
  readonly #firstNodes = new Map<string, Promise<unknown>>();

  constructor(private readonly project: Native.Project) {}

  file(name: string): Promise<SourceFile | undefined> {
    return remember(this.#files, name, () => this.project.program.getSourceFile(name));
  }

  async node(handle: Native.NodeHandle | undefined): Promise<Node | undefined> {
    if (!handle) return undefined;
    await remember(this.#firstNodes, handle.path, () => handle.resolve(this.project));
    return handle.resolve(this.project);
  }
}
