// Which files coverage counts.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import glob from "fast-glob";
import type { Config } from "../../run/check-options.js";
import {
  isDeclarationFile,
  isInNodeModules,
  isInside,
  isScriptFile,
  relativePath,
  slashed,
} from "../../support/paths.js";
import { COVERAGE_FOLDER, FOLDERS } from "../../support/temp-names.js";

/** The folder of failhere's own code. It lies outside node_modules where failhere is linked. */
export const OUR_FOLDER = path.dirname(fileURLToPath(import.meta.url));

/** The files that hold the tests of other runners. */
const TEST = /\.(test|spec|test-d|tst)\.[^/]+$|(^|\/)__tests__\//;

export interface Selection {
  /** The files that `coverageInclude` names. */
  included: Set<string>;
  isWanted(file: string): boolean;
}

export function matching(patterns: readonly string[], cwd: string): Set<string> {
  const options = { absolute: true, dot: true, suppressErrors: true, followSymbolicLinks: false };
  const withContents = patterns.flatMap((pattern) => [pattern, `${pattern}/**`]);
  return new Set(glob.sync(withContents, { ...options, cwd, ignore: ["**/node_modules/**"] }));
}

export function selectionOf({ cwd, coverageInclude, coverageExclude, temp }: Config): Selection {
  const [included, excluded] = [matching(coverageInclude, cwd), matching(coverageExclude, cwd)];
  const ours = [
    OUR_FOLDER,
    path.join(cwd, COVERAGE_FOLDER),
    ...Object.values(FOLDERS).map((name) => path.join(temp, name)),
  ];
  const isWanted = (file: string): boolean =>
    isScriptFile(file) &&
    !isDeclarationFile(file) &&
    !isInNodeModules(file) &&
    !excluded.has(slashed(file)) &&
    !ours.some((folder) => isInside(folder, file)) &&
    (coverageInclude.length === 0 ? !TEST.test(relativePath(cwd, file)) : included.has(slashed(file))) &&
    fs.existsSync(file);
  return { included, isWanted };
}
