// Every file of the user's is written in one step, so that it is never seen half written, not even on a full disk.
import fs from "node:fs";
import path from "node:path";
import { realPath, statsOf } from "./paths.js";

/** The end of the name of a file that is still being written. */
export const DRAFT_SUFFIX = ".failhere-draft";

/** Writes a draft beside the file, and puts it in the file's place if `mayReplace` then agrees. */
function writeByDraft(given: string, content: string | Buffer, mayReplace: () => boolean): boolean {
  const file = realPath(given);
  const draft = `${file}.${process.pid}${DRAFT_SUFFIX}`;
  const mode = statsOf(file)?.mode;
  // A rename would get round the file's being read-only.
  if (mode !== undefined) fs.accessSync(file, fs.constants.W_OK);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    fs.writeFileSync(draft, content, { mode, flush: true });
    if (mode !== undefined) fs.chmodSync(draft, mode);
    if (!mayReplace()) return false;
    fs.renameSync(draft, file);
    return true;
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

export function writeFile(file: string, content: string | Buffer): void {
  // A device or a pipe, such as /dev/stdout, cannot be replaced.
  if (statsOf(file)?.isFile() === false) fs.writeFileSync(file, content);
  else writeByDraft(file, content, () => true);
}

/** Throws if the file exists. */
export function writeNewFile(file: string, content: string | Buffer): void {
  if (!writeByDraft(file, content, () => !fs.lstatSync(file, { throwIfNoEntry: false })))
    throw new Error("the file exists already");
}

/** Returns false, and leaves the file alone, if it no longer holds `expected`. */
export function replaceFile(file: string, expected: Buffer, content: string | Buffer): boolean {
  return writeByDraft(file, content, () => fs.readFileSync(file).equals(expected));
}
