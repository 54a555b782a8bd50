import fs from "node:fs";
import path from "node:path";
import { suiteErrors } from "../suite/describe.js";
import { decode, type Encoding } from "../support/encoding.js";
import { messageOf } from "../support/errors.js";
import { LIMITS, mebibytes } from "../support/limits.js";
import type { PlacedSuite } from "../toolchains/seam/toolchain.js";
import type { SuiteError } from "../verdict/results.js";
import type { Input } from "./discover.js";
import { readFilesOnDisk } from "./files-on-disk.js";
import { readOrigin, type StoredOrigin } from "./saved-origin.js";

export interface SuiteFile extends Input, PlacedSuite {
  origin: StoredOrigin | undefined;
  /** The file as it was read, or null for a text that did not come from disk. */
  stored: { bytes: Buffer; encoding: Encoding } | null;
  errors: SuiteError[];
}

function readBytes(file: string): Buffer | string {
  try {
    const stats = fs.statSync(file);
    if (!stats.isFile()) return "This is not a regular file.";
    if (stats.size <= LIMITS.suiteBytes) return fs.readFileSync(file);
    return `The file is larger than the limit of ${mebibytes(LIMITS.suiteBytes)}. Split it.`;
  } catch (error) {
    return `The file cannot be read: ${messageOf(error)}`;
  }
}

export function loadSuite(
  input: Input,
  note: (text: string) => void,
  servesFile: (name: string, folder: string) => boolean,
  drafts?: ReadonlyMap<string, Buffer | null>,
): SuiteFile {
  const origin = input.corpora ? undefined : readOrigin(input.realFile);
  const place = { ...input, folder: origin?.folder ?? path.dirname(input.realFile), origin };
  const parsed = (text: string, stored: SuiteFile["stored"]): SuiteFile => {
    const allowsFile = (name: string): boolean => servesFile(name, place.folder);
    const reading = input.read(text, allowsFile);
    const { suite } = reading;
    readFilesOnDisk(suite, { ...place, drafts });
    return {
      ...place,
      review: undefined,
      takeSnapshots: undefined,
      ...reading,
      stored,
      errors: suiteErrors(input.name, suite),
    };
  };
  const refused = (message: string, { line, column } = { line: 1, column: 1 }): SuiteFile => ({
    ...parsed("", null),
    errors: [{ file: input.name, line, column, message, sourceLine: "" }],
  });
  if (input.text !== undefined) return parsed(input.text, null);

  const bytes = readBytes(input.realFile);
  if (typeof bytes === "string") return refused(bytes);
  const decoded = decode(bytes);
  if ("error" in decoded) return refused(decoded.error, decoded.position);
  if (decoded.encoding.name === "windows-1252") note(`${input.name} is not UTF-8, and is read as Windows-1252.`);
  return parsed(decoded.text, { bytes, encoding: decoded.encoding });
}
