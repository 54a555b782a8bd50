// A saved case.testsuite is checked as if it still stood in its suite's folder. The file beside it says where that is.
import fs from "node:fs";
import path from "node:path";
import { isRelative } from "../support/packages.js";
import { relativePath, slashed } from "../support/paths.js";
import { ORIGIN_FILE, SAVED_CASE } from "../support/temp-names.js";
import type { SavedOrigin } from "../toolchains/seam/toolchain.js";

/** What the file beside a saved case holds. */
export interface StoredOrigin extends SavedOrigin {
  /** The case was checked with `--packed`, or with this `--tarball`. */
  packed?: { tarball?: string };
}

/** The text has relative paths, so that it holds in another checkout too. */
export function originText(
  savedIn: string,
  { folder, tsconfig, transformers, define = {}, setup = [], ownPackage, packed }: StoredOrigin,
): string {
  const relative = (file: string): string => relativePath(savedIn, file);
  const origin = {
    folder: relative(folder),
    tsconfig: tsconfig && relative(tsconfig),
    transformers: transformers.map(relative),
    ...(ownPackage && { ownPackage: relative(ownPackage) }),
    ...(packed && { packed: { tarball: packed.tarball && relative(packed.tarball) } }),
    ...(Object.keys(define).length > 0 && { define }),
    ...(setup.length > 0 && { setup: setup.map((name) => (path.isAbsolute(name) ? `./${relative(name)}` : name)) }),
  };
  return `${JSON.stringify(origin, null, 2)}\n`;
}

export function readOrigin(suite: string): StoredOrigin | undefined {
  if (path.basename(suite) !== SAVED_CASE) return undefined;
  const absolute = (file: string): string => path.resolve(path.dirname(suite), file);
  try {
    const { folder, tsconfig, transformers, define, setup, ownPackage, packed }: StoredOrigin = JSON.parse(
      fs.readFileSync(absolute(ORIGIN_FILE), "utf8"),
    );
    return {
      folder: absolute(folder),
      tsconfig: tsconfig && absolute(tsconfig),
      transformers: transformers.map(absolute),
      ownPackage: ownPackage && absolute(ownPackage),
      packed: packed && { tarball: packed.tarball && absolute(packed.tarball) },
      define,
      setup: setup?.map((name) => (isRelative(name) ? slashed(absolute(name)) : name)),
    };
  } catch {
    // Then it is a suite like any other.
    return undefined;
  }
}
