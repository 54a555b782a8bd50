// Reads the files that a suite names with FROM.
import fs from "node:fs";
import path from "node:path";
import { expanded } from "../suite/code.js";
import type { CaseFile, DiskFile, Suite } from "../suite/model.js";
import { diskFilesOf } from "../suite/needs.js";
import { decode } from "../support/encoding.js";
import { codeOf, messageOf } from "../support/errors.js";
import { LIMITS, mebibytes } from "../support/limits.js";
import { realPath, slashed } from "../support/paths.js";
import { Source } from "../support/source.js";

export interface SuitePlace {
  /** The suite as reports name it. */
  name: string;
  realFile: string;
  /** The paths after FROM start here. */
  folder: string;
  /** These bytes count in place of what is on disk, by absolute path. `--update` tries its edits so. */
  drafts?: ReadonlyMap<string, Buffer>;
}

function contentsOf({ file, name }: DiskFile): Pick<DiskFile, "bytes" | "fault"> {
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
function textOf(bytes: Buffer): string {
  const decoded = decode(bytes);
  const isMarked = "text" in decoded && decoded.encoding.byteOrderMark;
  return isMarked ? `\ufeff${decoded.text}` : bytes.toString();
}

function fill(file: CaseFile, { name, bytes, fault, at }: DiskFile, { errors }: Suite): void {
  if (!bytes)
    errors.push({ at, message: fault ?? `${name} is missing. Paths after FROM start at the suite's folder.` });
  const text = bytes ? textOf(bytes) : "";
  file.code = [{ ...expanded(text, file.at), onDisk: { name, source: new Source(text, /\r\n?|\n/g), start: 0 } }];
}

/** Completes the suite's `DiskFile`s. A source that is missing is a suite error, since no FAIL may pass on that. */
export function readFilesOnDisk(suite: Suite, { name, realFile, folder, drafts }: SuitePlace): void {
  for (const testCase of suite.cases) {
    for (const from of diskFilesOf(testCase)) {
      const file = path.resolve(folder, slashed(from.path));
      from.file = realPath(file);
      from.name = slashed(path.join(path.dirname(name), path.relative(path.dirname(realFile), file)));
      const bytes = drafts?.get(from.file);
      // A case that is skipped may name what only another machine has.
      if (!testCase.skip) Object.assign(from, bytes ? { bytes } : contentsOf(from));
    }
    for (const file of testCase.skip ? [] : testCase.files) if (file.from) fill(file, file.from, suite);
  }
}
