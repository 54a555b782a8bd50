// Whether a package means to be required. Whether that works is for the cases to show.
import path from "node:path";
import { packageType, readManifest } from "../../support/packages.js";

const REQUIRE_CONDITIONS = ["node", "require", "default"];

function isCommonJsFile(folder: string, file: string): boolean {
  if (/\.(mjs|[cm]?ts|json|css)$/.test(file)) return false;
  return file.endsWith(".cjs") || packageType(path.dirname(path.join(folder, file))) !== "module";
}

/** Undefined if no condition of a `require` leads anywhere. */
function targetOffers(folder: string, target: unknown): boolean | undefined {
  if (typeof target === "string") return isCommonJsFile(folder, target);
  if (target === null || typeof target !== "object") return false;
  for (const [condition, inner] of Object.entries(target)) {
    if (!Array.isArray(target) && !REQUIRE_CONDITIONS.includes(condition)) continue;
    const offers = condition === "require" ? inner !== null : targetOffers(folder, inner);
    if (offers !== undefined) return offers;
  }
  return undefined;
}

function matches(pattern: string, subpath: string): boolean {
  const [before = "", after] = pattern.split("*");
  return after !== undefined && subpath.startsWith(before) && subpath.slice(before.length).endsWith(after);
}

/** For a `subpath` such as `.` or `./part`; without one, for any. Undefined if the package has no such subpath. */
export function offersCommonJs(folder: string, subpath?: string): boolean | undefined {
  const { exports, main } = readManifest(path.join(folder, "package.json"));
  if (exports === undefined || exports === null)
    return isCommonJsFile(folder, subpath && subpath !== "." ? subpath : String(main || "index.js"));
  const hasSubpaths = Object.keys(Object(exports)).some((key) => key.startsWith("."));
  const entries = Object.entries<unknown>(hasSubpaths ? Object(exports) : { ".": exports });
  if (subpath === undefined) return entries.some(([, target]) => targetOffers(folder, target));
  const patterns = entries
    .filter(([key]) => matches(key, subpath))
    .sort(([a], [b]) => b.indexOf("*") - a.indexOf("*") || b.length - a.length);
  const entry = entries.find(([key]) => key === subpath) ?? patterns[0];
  return entry && entry[1] !== null ? targetOffers(folder, entry[1]) === true : undefined;
}
