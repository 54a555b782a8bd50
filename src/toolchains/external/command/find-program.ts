import fs from "node:fs";
import path from "node:path";
import { ancestors, statsOf } from "../../../support/paths.js";

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return statsOf(file)?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** How to start a program from any folder: its name if it is on the PATH, or its path. As under npm, the project's come first. */
export function findProgram(name: string, cwd: string): string | undefined {
  // A .cmd file would need a shell.
  const spellings =
    process.platform === "win32"
      ? [`${name}.exe`, `${name}.com`, ...(/\.(exe|com)$/i.test(name) ? [name] : [])]
      : [name];
  const within = (folders: string[]): string | undefined =>
    folders.flatMap((folder) => spellings.map((spelling) => path.resolve(folder, spelling))).find(isProgram);
  if (/[\\/]/.test(name)) return within([cwd]);
  const local = within(ancestors(cwd).map((folder) => path.join(folder, "node_modules", ".bin")));
  return local ?? (within((process.env.PATH ?? "").split(path.delimiter).filter(Boolean)) && name);
}

/** The project's file or folder that an argument names. Commands run elsewhere, so they need its whole path. */
export function projectPath(word: string, cwd: string): string | undefined {
  const file = path.resolve(cwd, word);
  const stats = /^[^-].*[./\\]|^\.\.?[\\/]/.test(word) && !word.includes("$") ? statsOf(file) : undefined;
  return stats && (stats.isFile() || /^\.\.?[\\/]./.test(word)) ? file : undefined;
}
