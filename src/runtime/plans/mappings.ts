// Where the project makes an import mean something that Node would not. All other imports are Node's to resolve.

import path from "node:path";
import { isRelative } from "../../support/packages.js";
import { isInNodeModules, javaScriptName, slashed } from "../../support/paths.js";
import type { How, Plan } from "./run-plan.js";
import { linkKey } from "./run-plan.js";

export interface Mappings extends Pick<Plan, "links" | "isLenient"> {
  /** The plan's modules, of which only the names matter. */
  modules: Record<string, unknown>;
}

/** The module that stands for a file, which may be named as its source is. */
export function moduleFor({ modules }: Pick<Mappings, "modules">, file: string): string | undefined {
  return [file, javaScriptName(file)].find((name) => Object.hasOwn(modules, name));
}

/** The file that a specifier means, if the compiler has said so, or if it is the path of one of the modules. */
export function mappedTarget(mappings: Mappings, specifier: string, importer: string, how: How): string | undefined {
  const { modules, links, isLenient } = mappings;
  const linked = links[linkKey(importer, how, specifier)];
  if (linked !== undefined) return linked;
  if (path.isAbsolute(specifier)) return moduleFor(mappings, slashed(specifier));
  // In an import, these are parts of a URL.
  if (!isRelative(specifier) || (how === "import" && !isLenient && /[%?#]/.test(specifier))) return undefined;
  const base = path.posix.join(path.posix.dirname(importer), specifier);
  const exact = moduleFor(mappings, base);
  const mayShorten = how === "require" || (isLenient && Object.hasOwn(modules, importer) && !isInNodeModules(importer));
  const folder = base.replace(/\/$/, "");
  if (exact !== undefined || !mayShorten) return exact;
  const asFile = /(^|\/)\.{0,2}$/.test(specifier) ? [] : [`${base}.js`, ...(how === "require" ? [`${base}.json`] : [])];
  const asFolder = Object.hasOwn(modules, `${folder}/package.json`) ? [] : [`${folder}/index.js`];
  return [...asFile, ...asFolder].find((file) => Object.hasOwn(modules, file));
}
