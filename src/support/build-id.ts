/** A digest of our own sources and dependencies, which the build fills in. */
declare const FAILHERE_BUILD: string;

export function buildId(): string {
  return FAILHERE_BUILD;
}
