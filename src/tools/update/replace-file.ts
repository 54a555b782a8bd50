import fs from "node:fs";

/**
 * Replaces a file in one step, so that it is never seen half written. Returns false, and leaves it alone, if it no
 * longer holds `expected`.
 */
export function replaceFile(file: string, expected: Buffer, bytes: Buffer): boolean {
  const draft = `${file}.${process.pid}.tmp`;
  const { mode } = fs.statSync(file);
  // A rename would get round the file's being read-only.
  fs.accessSync(file, fs.constants.W_OK);
  const descriptor = fs.openSync(draft, "wx", mode);
  try {
    try {
      fs.writeFileSync(descriptor, bytes);
      fs.fchmodSync(descriptor, mode);
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    if (!fs.readFileSync(file).equals(expected)) return false;
    fs.renameSync(draft, file);
    return true;
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
