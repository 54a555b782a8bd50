import fs from "node:fs";
import path from "node:path";
import { codeOf, UsageError } from "../../support/errors.js";
import { FOLDERS, STATE_FOLDER } from "../../support/temp-names.js";

/** `name` is relative to the temp folder, with forward slashes. A folder has the `identity` that it was made with. */
interface Entry {
  name: string;
  kind: "file" | "folder" | "link";
  identity?: string;
}

function kindOf(stats: fs.Stats | undefined): Entry["kind"] | undefined {
  return stats && (stats.isSymbolicLink() ? "link" : stats.isDirectory() ? "folder" : "file");
}

function identityOf(stats: fs.Stats | undefined): string {
  return `${stats?.ino} ${stats?.birthtimeMs}`;
}

/** Creates files in the two folders and keeps a list of them, so that it can remove those and nothing else. */
export class Ledger {
  readonly #file: string;
  readonly #folders = new Set<string>();

  constructor(private readonly temp: string) {
    this.#file = path.join(temp, STATE_FOLDER, "created.jsonl");
  }

  /** Removes what earlier runs created. Returns the folders that hold something else too, and so remain. */
  clear(): string[] {
    const entries = this.#read().filter(({ name, kind }) => kindOf(this.#stats(name)) === kind);
    const names = new Set(entries.map(({ name }) => name));
    for (const folder of Object.values(FOLDERS)) {
      const stats = this.#stats(folder);
      if (!stats) continue;
      // The identity is lost when the temp folder is copied, but then our files are still there.
      const isOurs = entries.some(
        ({ name, kind, identity }) =>
          (name === folder && identity === identityOf(stats)) || (kind === "file" && name.startsWith(`${folder}/`)),
      );
      const numbered = isOurs ? fs.readdirSync(path.join(this.temp, folder)).filter((name) => /^\d+$/.test(name)) : [];
      const foreign = isOurs ? numbered.map((name) => `${folder}/${name}`).find((name) => !names.has(name)) : folder;
      if (foreign) {
        const file = path.join(this.temp, foreign);
        throw new UsageError(
          `${file} was not made by failhere, so it is not cleared. Move it away, or choose another --temp.`,
        );
      }
    }

    const kept: Entry[] = [];
    for (const entry of entries.reverse()) {
      const file = path.join(this.temp, entry.name);
      try {
        if (entry.kind === "folder") fs.rmdirSync(file);
        else fs.unlinkSync(file);
      } catch (error) {
        if (codeOf(error) === "ENOENT") continue;
        if (codeOf(error) !== "ENOTEMPTY") throw error;
        kept.unshift(entry);
        this.#folders.add(entry.name);
      }
    }
    fs.rmSync(this.#file, { force: true });
    this.#record(kept);
    return kept.map(({ name }) => name);
  }

  /** Writes new files, and symbolic links to folders, under `folder`. It overwrites nothing and follows no link. */
  write(folder: string, files: Map<string, string | Buffer>, links: Map<string, string>): void {
    const names = [...files.keys(), ...links.keys()].map((name) => `${folder}/${name}`);
    for (const name of names) this.#makeFolder(path.posix.dirname(name));
    const taken = names.find((name) => this.#stats(name));
    if (taken) throw new Error(`${taken} is in the way`);
    // Listed first, so that a run which is killed in between leaves nothing unaccounted for.
    this.#record(names.map((name, index) => ({ name, kind: index < files.size ? "file" : "link" })));
    for (const [name, text] of files) fs.writeFileSync(path.join(this.temp, folder, name), text, { flag: "wx" });
    for (const [name, target] of links) fs.symlinkSync(target, path.join(this.temp, folder, name), "junction");
  }

  #makeFolder(name: string): void {
    if (name === "." || this.#folders.has(name)) return;
    this.#makeFolder(path.posix.dirname(name));
    const folder = path.join(this.temp, name);
    fs.mkdirSync(folder);
    try {
      this.#record([{ name, kind: "folder", identity: identityOf(this.#stats(name)) }]);
    } catch (error) {
      // Unlisted, it would be refused by the next run.
      fs.rmdirSync(folder);
      throw error;
    }
    this.#folders.add(name);
  }

  #record(entries: Entry[]): void {
    if (entries.length > 0)
      fs.appendFileSync(this.#file, entries.map((entry) => `\n${JSON.stringify(entry)}`).join(""));
  }

  #read(): Entry[] {
    if (!fs.existsSync(this.#file)) return [];
    return fs
      .readFileSync(this.#file, "utf8")
      .split("\n")
      .flatMap((line): Entry | [] => {
        try {
          const entry: Entry = JSON.parse(line);
          const parts = entry.name.split(/[\\/]/);
          return Object.values<string>(FOLDERS).includes(parts[0] ?? "") && !parts.includes("..") ? entry : [];
        } catch {
          // A line that a full disk cut short.
          return [];
        }
      });
  }

  /** Undefined also when the way there leads through a link. */
  #stats(name: string): fs.Stats | undefined {
    const parent = path.posix.dirname(name);
    if (parent !== "." && kindOf(this.#stats(parent)) !== "folder") return undefined;
    return fs.lstatSync(path.join(this.temp, name), { throwIfNoEntry: false });
  }
}
