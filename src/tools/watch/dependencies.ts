import path from "node:path";
import type { Input } from "../../run/discover.js";
import { remember } from "../../support/collections.js";
import { isInNodeModules, isInside } from "../../support/paths.js";

/** Which suites a change to a file can affect. */
export class Dependencies {
  readonly #files = new Map<string, Set<string>>();
  /** The suites that did not pass when they were last checked. */
  readonly failing = new Set<string>();

  /** A suite that does not compile reports fewer files, so those of earlier runs are kept. */
  add(suite: string, files: string[]): void {
    const known = remember(this.#files, suite, () => new Set<string>());
    for (const file of files) if (!isInNodeModules(file)) known.add(path.normalize(file));
  }

  all(): string[] {
    return [...new Set([...this.#files].flatMap(([suite, files]) => [suite, ...files]))];
  }

  /** `changed` says of each file whether it changed while cases were running. */
  affects({ realFile }: Input, changed: Map<string, boolean>): boolean {
    const known = this.#files.get(realFile);
    if (!known || changed.has(realFile)) return true;
    return [...changed].some(([file, duringRun]) => {
      if (known.has(file)) return true;
      // A config or package.json that appears above a suite takes over.
      if (/^([jt]sconfig|package)\.json$/.test(path.basename(file))) return isInside(path.dirname(file), realFile);
      // A file that no suite is known to use may be the one that a failing suite could not find or load.
      // But if a case has written it, checking again would never end.
      if (duringRun) return false;
      return (
        this.failing.has(realFile) &&
        /\.([cm]?[jt]sx?|json)$/.test(file) &&
        ![...this.#files.values()].some((files) => files.has(file))
      );
    });
  }
}
