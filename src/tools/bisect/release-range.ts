import { UsageError } from "../../support/errors.js";
import { compareVersions, satisfies } from "../../support/versions.js";

const RELEASE = /^\d+\.\d+\.\d+$/;
const NIGHTLY = /^\d+\.\d+\.\d+-dev\.\d{8}(\.\d+)?$/;

/** A whole version means itself, and a partial one its newest release. */
function resolve(flag: string, given: string, published: string[]): string {
  const spec = given === "latest" ? "*" : given.replace(/^v/, "");
  if (published.includes(spec)) return spec;
  if (!/^(\*|\d+(\.\d+){0,2}(-[\w.]+)?)$/.test(spec))
    throw new UsageError(`${flag} needs a version such as 5.4 or 5.4.5, not "${given}".`);
  const newest = published
    .filter((version) => RELEASE.test(version) && satisfies(version, spec))
    .sort(compareVersions)
    .at(-1);
  if (!newest) throw new UsageError(`${flag} ${given}: the registry has no such release of TypeScript.`);
  return newest;
}

function between(from: string, to: string, published: string[], kind: RegExp): string[] {
  return published
    .filter((version) => kind.test(version) && compareVersions(from, version) < 0 && compareVersions(version, to) < 0)
    .sort(compareVersions);
}

/** With both ends, the oldest first. */
export function releasesFrom(from: string, to: string, published: string[]): string[] {
  const [first, last] = [resolve("--from", from, published), resolve("--to", to, published)];
  if (compareVersions(first, last) >= 0) throw new UsageError(`--from (${first}) must be older than --to (${last}).`);
  return [first, ...between(first, last, published, RELEASE), last];
}

export function nightliesBetween(from: string, to: string, published: string[]): string[] {
  return between(from, to, published, NIGHTLY);
}
