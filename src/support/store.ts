// What is kept between runs. An entry is found by a digest of all that it was made from, so none is ever out of date.
// Whatever goes wrong here costs time and nothing else.

import fs from "node:fs";
import path from "node:path";
import { findUp, statsOf } from "./paths.js";
import { STATE_FOLDER } from "./temp-names.js";

const MOST_BYTES = 256 * 1024 * 1024;
const DIGEST_LENGTH = 64;
const piece = Buffer.allocUnsafe(256 * 1024);

export function digest(...parts: (string | Buffer)[]): string {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  for (const part of parts) hash.update(`${Buffer.byteLength(part)} `).update(part);
  return hash.digest("hex");
}

/** In pieces, since making room for a compiler's executable takes longer than hashing it. */
export function digestOfFile(file: string): string {
  const hash = process.getBuiltinModule("node:crypto").createHash("sha256");
  const descriptor = fs.openSync(file, "r");
  try {
    for (let size = fs.readSync(descriptor, piece); size > 0; size = fs.readSync(descriptor, piece))
      hash.update(piece.subarray(0, size));
  } finally {
    fs.closeSync(descriptor);
  }
  return hash.digest("hex");
}

export interface StorePlace {
  folder: string;
  writes: boolean;
}

/** In the nearest node_modules, or else in the run's temp folder. */
export function storeFolder(cwd: string, temp: string): string {
  const packages = findUp(cwd, "node_modules");
  return packages ? path.join(packages, ".cache", "failhere") : path.join(temp, STATE_FOLDER, "cache");
}

export class Store {
  readonly #reused = new Map<string, number>();

  constructor(readonly place: StorePlace) {}

  read(key: string): Buffer | undefined {
    try {
      const file = path.join(this.place.folder, key);
      if (!statsOf(file)?.isFile()) return undefined;
      const bytes = fs.readFileSync(file);
      const content = bytes.subarray(DIGEST_LENGTH);
      if (bytes.toString("latin1", 0, DIGEST_LENGTH) !== digest(key, content)) return undefined;
      if (this.place.writes) fs.utimes(file, new Date(), new Date(), () => {});
      return content;
    } catch {
      return undefined;
    }
  }

  write(key: string, content: Buffer): void {
    const { folder, writes } = this.place;
    if (!writes) return;
    const draft = path.join(folder, `${key}.${process.pid}`);
    try {
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(draft, Buffer.concat([Buffer.from(digest(key, content)), content]));
      fs.renameSync(draft, path.join(folder, key));
      this.#prune();
    } catch {
      fs.rm(draft, () => {});
    }
  }

  count(what: string, number = 1): void {
    if (number > 0) this.#reused.set(what, (this.#reused.get(what) ?? 0) + number);
  }

  /** For `--profile`. The next run starts from nothing. */
  takeReused(): { what: string; count: number }[] {
    const all = [...this.#reused].map(([what, count]) => ({ what, count }));
    this.#reused.clear();
    return all;
  }

  /** Those that were used longest ago go first, and so do the drafts of a run that was killed. */
  #prune(): void {
    const { folder } = this.place;
    const entries = fs
      .readdirSync(folder)
      .filter((name) => /^[\da-f]{64}(\.\d+)?$/.test(name))
      .map((name) => ({ file: path.join(folder, name), stats: statsOf(path.join(folder, name)) }))
      .sort((a, b) => (b.stats?.mtimeMs ?? 0) - (a.stats?.mtimeMs ?? 0));
    let total = 0;
    for (const { file, stats } of entries) {
      total += stats?.size ?? 0;
      if (total > MOST_BYTES) fs.rmSync(file, { force: true });
    }
  }
}
