import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { realPath } from "./paths.js";

export const SCRATCH_FOLDER = "failhere-case-folder";

export interface FileToWrite {
  name: string;
  text: string | Buffer;
}

/** Fresh folders outside the project. */
export class Scratch {
  #root: string | undefined;
  #count = 0;
  #removing = Promise.resolve();

  /** A new folder with these files. With `inner`, it lies that deep in a new one, which leaves room for names with `..`. */
  write(files: FileToWrite[], inner = ""): string {
    this.#root ??= realPath(fs.mkdtempSync(path.join(os.tmpdir(), "failhere-")));
    const folder = path.join(this.#root, String(++this.#count), inner);
    fs.mkdirSync(folder, { recursive: true });
    writeFiles(folder, files);
    return folder;
  }

  /** Gives `work` a file that holds the text, if there is one, for as long as it takes. */
  async lend<Result>(
    text: string | Buffer | undefined,
    work: (file: string | undefined) => Promise<Result>,
  ): Promise<Result> {
    if (text === undefined) return work(undefined);
    const folder = this.write([{ name: "input", text }]);
    return work(path.join(folder, "input")).finally(() => this.remove(folder));
  }

  remove(given: string): void {
    const root = this.#root ?? given;
    const folder = path.join(root, path.relative(root, given).split(path.sep, 1)[0] ?? "");
    this.#removing = this.#removing.then(() => removeQuietly(folder));
  }

  async close(): Promise<void> {
    if (this.#root) this.remove(this.#root);
    await this.#removing;
  }
}

/** For comparing what two runs have printed: each has a folder of its own. */
export function withoutScratchFolders(text: string): string {
  return text.replace(/failhere-\w{6}[\\/]+\d+/g, SCRATCH_FOLDER);
}

/** What a case has made unremovable is no reason to lose the verdicts. */
function removeQuietly(folder: string): Promise<void> {
  return fs.promises.rm(folder, { recursive: true, force: true }).catch(() => {});
}

export function writeFiles(folder: string, files: FileToWrite[]): void {
  for (const { name, text } of files) {
    if (name.includes("/")) fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
}
