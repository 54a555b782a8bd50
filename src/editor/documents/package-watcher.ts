// Notices packages that come and go. To watch node_modules would take a watch for each of its thousands of folders.
import fs from "node:fs";
import path from "node:path";
import { ancestors, stampOf } from "../../support/paths.js";

const INTERVAL_MS = 500;
/** Package managers write these when they are done. */
const RECEIPTS = [".package-lock.json", ".modules.yaml", ".yarn-state.yml", ".yarn-integrity"];

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder).filter((name) => !name.startsWith("."));
  } catch {
    return [];
  }
}

function packagesIn(folder: string): string[] {
  return namesIn(folder).flatMap((name) =>
    name.startsWith("@") ? packagesIn(path.join(folder, name)) : path.join(folder, name),
  );
}

export class PackageWatcher {
  /** By the path of a node_modules, which need not exist. */
  readonly #folders = new Map<string, { first: Set<string>; state: string }>();
  readonly #timer: NodeJS.Timeout;

  constructor(onChange: () => void) {
    let wasChanging = false;
    this.#timer = setInterval(() => {
      const isChanging = [...this.#folders.keys()].filter((folder) => this.#look(folder)).length > 0;
      // An install takes a while, and is heard of when it rests.
      if (wasChanging && !isChanging) onChange();
      wasChanging = isChanging;
    }, INTERVAL_MS).unref();
  }

  /** Those that an import in this folder could find. */
  add(importing: string): void {
    for (const folder of ancestors(importing).map((above) => path.join(above, "node_modules"))) {
      if (this.#folders.has(folder)) continue;
      this.#folders.set(folder, { first: new Set(packagesIn(folder)), state: "" });
      this.#look(folder);
    }
  }

  close(): void {
    clearInterval(this.#timer);
  }

  /** Whether it has changed. A new package may get its files after its folder. */
  #look(folder: string): boolean {
    const known = this.#folders.get(folder);
    if (!known) return false;
    const packages = packagesIn(folder).map((name) => (known.first.has(name) ? name : `${name} ${stampOf(name)}`));
    const before = known.state;
    known.state = [...packages, ...RECEIPTS.map((name) => stampOf(path.join(folder, name)))].join("\n");
    return known.state !== before;
  }
}
