// A command works on a copy of a test, so that nothing is written where the test lies. The files that the test mentions
// have to be copied along with it, or its imports would lead nowhere.
import fs from "node:fs";
import path from "node:path";
import { diskFilesOf, wantedOutputs } from "../../../suite/needs.js";
import { remember } from "../../../support/collections.js";
import { LIMITS } from "../../../support/limits.js";
import { isInNodeModules, relativePath, stampOf, statsOf } from "../../../support/paths.js";
import type { FileToWrite } from "../../../support/scratch.js";
import type { Task } from "../../seam/toolchain.js";

const MOST_NEIGHBOURS = 500;
const MOST_LISTINGS = 64;

export interface Neighbours {
  /** The files beside a test, whose names start from the test's folder. */
  files: FileToWrite[];
  paths: string[];
  /** The last names of the path of the test's folder, as many as a mention climbs out of. */
  inner: string;
}

const listings = new Map<string, Set<string>>();

function namesIn(folder: string): Set<string> {
  if (listings.size > MOST_LISTINGS) listings.clear();
  const list = (): Set<string> => new Set(statsOf(folder)?.isDirectory() ? fs.readdirSync(folder) : []);
  return remember(listings, `${folder} ${stampOf(folder)}`, list);
}

/** A word may be a path, a path without its extension, or a module's name with dots. */
function pathsIn(text: string, extension: string): Set<string> {
  const quoted = text.match(/(?<=["'])[^"'\n]{1,200}(?=["'])/g) ?? [];
  const words = [...new Set([...(text.match(/[\p{L}\p{N}_.][\p{L}\p{N}_./-]{0,200}/gu) ?? []), ...quoted])];
  return new Set(words.flatMap((word) => [word, word + extension, word.replaceAll(".", "/") + extension]));
}

/** The files that a case without a main file mentions, and those that these do. None of them is among `own`. */
export function neighboursOf({ testCase, file: { folder } }: Task, own: FileToWrite[], extension: string): Neighbours {
  const found: Neighbours = { files: [], paths: [], inner: "" };
  if (!testCase.settings.noMain) return found;
  // A file that was there before must not pass for one that the compiler has written.
  const outputs = wantedOutputs(testCase).map(({ file }) => path.resolve(folder, file));
  const barred = new Set([...outputs, path.resolve(folder, "out"), ...diskFilesOf(testCase).map(({ file }) => file)]);
  const all = new Map(own.map(({ name, text }) => [path.resolve(folder, name), text]));
  let levels = 0;
  for (const [owner, text] of all) {
    const base = path.dirname(owner);
    const beside = namesIn(base);
    for (const name of pathsIn(text.toString(), extension)) {
      if (!/^\.\.?\//.test(name) && !beside.has(name.split("/", 1)[0] ?? "")) continue;
      const file = path.resolve(base, name);
      const stats = all.has(file) || barred.has(file) || isInNodeModules(file) ? undefined : statsOf(file);
      if (!stats?.isFile() || stats.size > LIMITS.suiteBytes || all.size > MOST_NEIGHBOURS) continue;
      const bytes = fs.readFileSync(file);
      all.set(file, bytes);
      found.files.push({ name: relativePath(folder, file), text: bytes });
      found.paths.push(file);
      levels = Math.max(levels, path.posix.join(relativePath(folder, base), name).split("../").length - 1);
    }
  }
  const names = folder.slice(path.parse(folder).root.length).split(path.sep);
  return { ...found, inner: levels === 0 ? "" : names.slice(-levels).join(path.sep) };
}
