import fs from "node:fs";
import path from "node:path";
import { UsageError } from "../support/errors.js";
import { STATE_FOLDER } from "../support/temp-names.js";

export interface LastFailure {
  file: string;
  /** Null when the file had a suite error, so that none of its cases ran. `count` is how many cases it had. */
  case: { index: number; count: number; title: string | null; source: string } | null;
}

export function lastFailedFile(temp: string): string {
  return path.join(temp, STATE_FOLDER, "last-failed.json");
}

export function readLastFailed(temp: string): LastFailure[] {
  try {
    const failures: LastFailure[] = JSON.parse(fs.readFileSync(lastFailedFile(temp), "utf8"));
    return failures.filter(({ file }) => typeof file === "string");
  } catch {
    throw new UsageError(`--last-failed: no earlier run is recorded in ${temp}.`);
  }
}
