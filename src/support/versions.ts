import { createRequire } from "node:module";
import type * as Semver from "semver";

// Loaded on first use: most runs compare no versions.
const semver = (): typeof Semver => createRequire(import.meta.url)("semver");

export function isRange(text: string): boolean {
  return semver().validRange(text) !== null;
}

/** A prerelease counts as the version that it leads to: 7.1.0-beta is in `>=7.1.0` and not in `<7.1.0`. */
export function satisfies(version: string, range: string): boolean {
  const namesPrerelease = /\d\.\d+\.\d+-/.test(range);
  return semver().satisfies(namesPrerelease ? version : version.replace(/-.*/, ""), range, { includePrerelease: true });
}

export function compareVersions(a: string, b: string): number {
  return semver().compare(a, b);
}

/** As npm decides it: a prerelease is in a range only if that names one of the same version, or is any version at all. */
export function wouldInstall(version: string, range: string): boolean {
  return semver().validRange(range) === "*" || semver().satisfies(version, range);
}
