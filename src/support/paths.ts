import fs from "node:fs";
import path from "node:path";

/** With forward slashes, as the compiler and the reports spell paths on every system. */
export function slashed(file: string): string {
  return path.sep === "/" ? file : file.replaceAll(path.sep, "/");
}

export function relativePath(from: string, file: string): string {
  return slashed(path.relative(from, file)) || ".";
}

export function isInside(folder: string, file: string): boolean {
  const relative = path.relative(folder, file);
  return relative !== ".." && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

/** `folder` and the folders above it, nearest first. */
export function ancestors(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

export function findUp(folder: string, name: string): string | undefined {
  return ancestors(folder)
    .map((ancestor) => path.join(ancestor, name))
    .find((file) => fs.existsSync(file));
}

/** Undefined for whatever reason the file cannot be reached. */
export function statsOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** The path with symbolic links resolved, as far as it exists. */
export function realPath(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    const parent = path.dirname(file);
    return parent === file ? file : path.join(realPath(parent), path.basename(file));
  }
}

/** TypeScript or JavaScript, by its ending. */
export function isScriptFile(file: string): boolean {
  return /\.[cm]?[jt]sx?$/.test(file);
}

/** A relative name with forward slashes, and without empty parts or `.`. */
export function cleanFileName(name: string): string {
  return name
    .split(/[\\/]/)
    .filter((part) => part !== "" && part !== ".")
    .join("/");
}

export function isDeclarationFile(file: string): boolean {
  return /\.d\.([cm]?ts|[^./]+\.ts)$/.test(file);
}

export function isInNodeModules(file: string): boolean {
  return slashed(file).includes("/node_modules/");
}

/** The name of the JavaScript that a source file compiles to. */
export function javaScriptName(source: string): string {
  return source.replace(/\.([cm]?)[jt]sx?$/, ".$1js");
}

/** Whether none of the files has changed from `time` on. A missing one counts as unchanged. */
export function areOlderThan(files: string[], time: number): boolean {
  return files.every((file) => (statsOf(file)?.ctimeMs ?? 0) < time);
}

/** Changes whenever the file does. Empty if there is no such file. */
export function stampOf(file: string): string {
  const stats = statsOf(file);
  return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : "";
}
