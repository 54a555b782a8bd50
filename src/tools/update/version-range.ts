import type { Way } from "../../suite/conditions.js";
import type { Requirement } from "../../suite/model.js";
import { compareVersions } from "../../support/versions.js";

/**
 * A range that holds `wanted` and none of the other versions in `all`; undefined if there is none. It is open at the
 * ends of `all`, unless `closed`.
 */
export function rangeOf(wanted: string[], all: string[], closed = false): string | undefined {
  if (all.includes("")) return undefined;
  const minor = (version: string): string => version.split(".", 2).join(".");
  const release = (version: string): string => version.replace(/[-+].*/, "");
  const name = [minor, release, String].find(
    (shorten) => new Set(all.map((version) => shorten(version))).size === all.length,
  );
  if (!name) return undefined;
  const sorted = all.toSorted(compareVersions);
  const parts: string[] = [];
  for (let first = 0; first < sorted.length; first++) {
    if (!wanted.includes(sorted[first] ?? "")) continue;
    let end = first;
    while (wanted.includes(sorted[end] ?? "")) end++;
    const [lowest = "", highest = "", next] = [sorted[first], sorted[end - 1], sorted[end]];
    const above = next === undefined ? closed && `<=${name(highest)}` : `<${name(next)}`;
    parts.push([(first > 0 || closed) && `>=${name(lowest)}`, above].filter(Boolean).join(" "));
    first = end;
  }
  return parts.join(" || ") || undefined;
}

/**
 * What follows IF for a marker that is there in the `wanted` ways, and in no other of `all`: a range of versions, or
 * else variants or compilers. `old` is the condition that it has. Undefined if none can say so.
 */
export function conditionFor(
  wanted: Way[],
  all: Way[],
  closed: boolean,
  old: Requirement | null = null,
): string | undefined {
  const valuesOf = (ways: Way[], key: keyof Way): string[] => [...new Set(ways.map((way) => way[key] ?? ""))];
  const decides = (key: keyof Way): boolean =>
    !valuesOf(wanted, key).includes("") &&
    all.every((way) => wanted.includes(way) === valuesOf(wanted, key).includes(way[key] ?? ""));
  if (old?.subject === "node" || old?.subject === "platform") return undefined;
  const range =
    old?.subject !== "name" &&
    decides("version") &&
    rangeOf(valuesOf(wanted, "version"), valuesOf(all, "version"), closed);
  if (range) return `typescript ${old ? intersection(old.range, range) : range}`;
  const key = old?.subject === "typescript" ? undefined : (["variant", "compiler"] as const).find(decides);
  return key && valuesOf(wanted, key).join(", ");
}

export function intersection(a: string, b: string): string {
  const alternatives = (range: string): string[] => range.split("||").map((part) => part.trim());
  return alternatives(a)
    .flatMap((left) => alternatives(b).map((right) => `${left} ${right}`))
    .join(" || ");
}
