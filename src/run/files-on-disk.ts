// Reads the files that a suite names with FROM.

import path from "node:path";
import { expanded } from "../suite/code.js";
import type { CaseFile, DiskFile, Suite } from "../suite/model.js";
import { diskFilesOf } from "../suite/needs.js";
import { readDiskFile, textOfBytes } from "../support/disk-file.js";
import { realPath, slashed } from "../support/paths.js";
import { Source } from "../support/source.js";

export interface SuitePlace {
  /** The suite as reports name it. */
  name: string;
  realFile: string;
  /** The paths after FROM start here. */
  folder: string;
  /** These bytes count in place of what is on disk, by absolute path. Null stands for a file that is gone. */
  drafts?: ReadonlyMap<string, Buffer | null>;
}

function fill(file: CaseFile, { name, bytes, fault, at }: DiskFile, { errors }: Suite): void {
  if (!bytes)
    errors.push({ at, message: fault ?? `${name} is missing. Paths after FROM start at the suite's folder.` });
  const text = bytes ? textOfBytes(bytes) : "";
  file.code = [{ ...expanded(text, file.at), onDisk: { name, source: new Source(text, /\r\n?|\n/g), start: 0 } }];
}

/** Completes the suite's `DiskFile`s. A source that is missing is a suite error, since no FAIL may pass on that. */
export function readFilesOnDisk(suite: Suite, { name, realFile, folder, drafts }: SuitePlace): void {
  for (const testCase of suite.cases) {
    // The sources of a corpus have been read already.
    const read = testCase.files.slice(0, testCase.corpus?.sources ?? 0);
    for (const from of diskFilesOf(testCase).filter((each) => !read.some((file) => file.from === each))) {
      const file = path.resolve(folder, slashed(from.path));
      from.file = realPath(file);
      from.name = slashed(path.join(path.dirname(name), path.relative(path.dirname(realFile), file)));
      const bytes = drafts?.get(from.file);
      // A case that is skipped may name what only another machine has.
      if (!testCase.skip && bytes !== null) Object.assign(from, bytes ? { bytes } : readDiskFile(from.file, from.name));
    }
    for (const file of testCase.skip ? [] : testCase.files.slice(read.length))
      if (file.from) fill(file, file.from, suite);
  }
}
