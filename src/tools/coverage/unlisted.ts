// The sources that no tsconfig.json lists, as in a package of JavaScript. Only the files that cases load tell where they are.
import fs from "node:fs";
import path from "node:path";
import glob from "fast-glob";
import { isInside, relativePath } from "../../support/paths.js";

const SOURCE_FOLDERS = ["src", "source", "lib"];
const NO_SOURCES = ["**/node_modules/**", "**/__mocks__/**"];
const JAVASCRIPT = /\.([cm]?)jsx?$/;

export interface Neighbours {
  /** The neighbours that lie in a folder of sources. */
  sources: string[];
  /** The neighbours that may as well be tests, fixtures or configuration. */
  uncertain: string[];
}

const hasSibling = (file: string, extension: string): boolean =>
  JAVASCRIPT.test(file) && fs.existsSync(file.replace(JAVASCRIPT, extension));

/** The files in the language of the `loaded` ones that lie near them. */
export function neighboursOf(loaded: string[], cwd: string): Neighbours {
  const [sure, unsure] = [new Set<string>(), new Set<string>()];
  for (const file of loaded.filter((each) => isInside(cwd, each))) {
    const folder = path.posix.dirname(relativePath(cwd, file));
    const [top = ""] = folder.split("/");
    const names = JAVASCRIPT.test(file) ? "*.{js,jsx,mjs,cjs}" : "*.{ts,tsx,mts,cts}";
    if (SOURCE_FOLDERS.includes(top)) sure.add(`${top}/**/${names}`);
    else unsure.add(folder === "." ? names : `${glob.escapePath(folder)}/${names}`);
  }
  const options = { cwd, absolute: true, suppressErrors: true, followSymbolicLinks: false, ignore: NO_SOURCES };
  const written = (patterns: Set<string>): string[] =>
    glob.sync([...patterns], options).filter((file) => !hasSibling(file, ".$1ts") && !hasSibling(file, ".tsx"));
  const others = written(unsure);
  const isDeclared = (file: string): boolean => hasSibling(file, ".d.$1ts");
  return {
    sources: [...written(sure), ...others.filter(isDeclared)],
    uncertain: others.filter((file) => !isDeclared(file) && !/\.config\.\w+$/.test(file)),
  };
}
