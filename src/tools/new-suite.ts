// `--out FILE`, which never replaces a file.

import fs from "node:fs";
import path from "node:path";
import { isSuiteName } from "../run/discover.js";
import { messageOf, UsageError } from "../support/errors.js";
import { ancestors, realPath, statsOf } from "../support/paths.js";
import { writeNewFile } from "../support/write-file.js";

/** The absolute path for `--out`, if a new suite can be written there. */
export function newSuitePath(name: string, cwd: string): string {
  const file = path.resolve(cwd, name);
  const existing = ancestors(path.dirname(file)).find((folder) => statsOf(folder)) ?? cwd;
  if (!statsOf(existing)?.isDirectory()) throw new UsageError(`--out ${name}: ${existing} is not a folder.`);
  if (fs.lstatSync(file, { throwIfNoEntry: false }))
    throw new UsageError(`--out ${name}: the file exists, and is left as it is. Name a new one.`);
  if (!isSuiteName(file)) throw new UsageError(`--out ${name}: the name of a suite ends in .testsuite.`);
  return path.join(realPath(existing), path.relative(existing, file));
}

/** Returns why it could not be written, or nothing. */
export function writeNewSuite(file: string, text: string): string | undefined {
  try {
    writeNewFile(file, text);
    return undefined;
  } catch (error) {
    return `${path.basename(file)} cannot be written: ${messageOf(error)}`;
  }
}
