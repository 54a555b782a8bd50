// `new URL("./job.js", import.meta.url)` names a source that nothing imports, most often for a worker.
import path from "node:path";
import { slashed, statsOf } from "../../../support/paths.js";
import { type Import, MODULE } from "../engine/engine.js";

const NAMED =
  /(Worker\s*\(\s*)?new\s+URL\s*\(\s*(["'`])([^"'`\n:$]+)\.([cm]?)([jt])sx?\2\s*,\s*import\.meta\.url\s*,?\s*\)/g;

/** Under the empty specifier, as a `/// <reference path>` is. */
export function sourcesNamedByUrl(importer: string, text: string): Import[] {
  if (!text.includes("import.meta.url")) return [];
  return [...text.matchAll(NAMED)].flatMap(([, worker, , stem = "", letter, language]) => {
    const base = slashed(path.resolve(path.dirname(importer), stem));
    // Outside a worker, a file that is there under its name may be data, such as a compiler's input.
    if (!worker && (language === "t" || statsOf(`${base}.${letter}js`))) return [];
    const target = [`${base}.${letter}ts`, `${base}.tsx`].find((file) => statsOf(file)?.isFile());
    return target ? { importer, specifier: "", mode: MODULE.none, target, isNamedByUrl: true } : [];
  });
}

export function namedByUrl(imports: Import[]): string[] {
  return [...new Set(imports.flatMap(({ isNamedByUrl, target }) => (isNamedByUrl ? target : [])))];
}
