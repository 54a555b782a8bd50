import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const SOURCES = [".ts", ".mts", ".cts", ".tsx"];
const BUILT = [".js", ".mjs", ".cjs", ".json"];

export function isPathSpecifier(specifier: string): boolean {
  return /^\.\.?([\\/]|$)/.test(specifier) || path.isAbsolute(specifier);
}

/**
 * The file that a transformer's import means: as Node resolves it, but finding TypeScript sources too.
 * As under ts-patch, those come first only for an importer that is TypeScript itself.
 */
export function resolveModule(specifier: string, importer: string, prefer: "import" | "require"): string | undefined {
  if (isPathSpecifier(specifier)) {
    const base = path.resolve(path.dirname(importer), specifier);
    const stems = [base, path.join(base, "index")];
    const withEndings = (endings: string[]): string[] =>
      stems.flatMap((stem) => endings.map((ending) => stem + ending));
    const sources = [base.replace(/\.([cm]?)js$/, ".$1ts"), ...withEndings(SOURCES)];
    const built = [base, ...withEndings(BUILT)];
    const candidates = /\.[cm]?tsx?$/.test(importer) ? [...sources, ...built] : [...built, ...sources];
    const found = candidates.find((file) => fs.existsSync(file) && fs.statSync(file).isFile());
    if (found) return fs.realpathSync(found);
  }
  const byRequire = (): string => createRequire(importer).resolve(specifier);
  const byImport = (): string => fileURLToPath(import.meta.resolve(specifier, pathToFileURL(importer).href));
  for (const resolve of prefer === "import" ? [byImport, byRequire] : [byRequire, byImport]) {
    try {
      const file = resolve();
      if (fs.existsSync(file) && fs.statSync(file).isFile()) return file;
    } catch {
      // The other way may find it.
    }
  }
  return undefined;
}
