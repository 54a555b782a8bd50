// A file that reaches a compiler, or is compared, byte for byte.
import fs from "node:fs";
import { decode } from "./encoding.js";
import { codeOf, messageOf } from "./errors.js";
import { LIMITS, mebibytes } from "./limits.js";

/** A file that is missing has neither bytes nor a fault. `name` is how the fault calls it. */
export function readDiskFile(file: string, name: string): { bytes?: Buffer; fault?: string } {
  try {
    const stats = fs.statSync(file);
    if (!stats.isFile()) return { fault: `${name} is not a regular file.` };
    if (stats.size <= LIMITS.suiteBytes) return { bytes: fs.readFileSync(file) };
    return { fault: `${name} is larger than the limit of ${mebibytes(LIMITS.suiteBytes)}.` };
  } catch (error) {
    return codeOf(error) === "ENOENT" ? {} : { fault: `${name} cannot be read: ${messageOf(error)}` };
  }
}

/** For a compiler that takes text. A byte-order mark stays, as U+FEFF. */
export function textOfBytes(bytes: Buffer): string {
  // Each byte-order mark starts with one of these.
  if ((bytes[0] ?? 0) < 0xef) return bytes.toString();
  const decoded = decode(bytes);
  const isMarked = "text" in decoded && decoded.encoding.byteOrderMark;
  return isMarked ? `\ufeff${decoded.text}` : bytes.toString();
}
