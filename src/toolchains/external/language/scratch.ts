import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { realPath } from "../../../support/paths.js";

/** Fresh folders outside the project. */
export class Scratch {
  #root: string | undefined;
  #count = 0;

  /** A new folder with these files. */
  write(files: { name: string; text: string }[]): string {
    this.#root ??= realPath(fs.mkdtempSync(path.join(os.tmpdir(), "failhere-")));
    const folder = path.join(this.#root, String(++this.#count));
    fs.mkdirSync(folder);
    for (const { name, text } of files) {
      if (name.includes("/")) fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), text);
    }
    return folder;
  }

  /** One folder, or all. */
  remove(folder = this.#root): void {
    try {
      if (folder) fs.rmSync(folder, { recursive: true, force: true });
    } catch {
      // What a case has made unremovable is no reason to lose the verdicts.
    }
  }
}
