// The entries of `corpora`, and the files that they match.

import path from "node:path";
import { checkFields, EXPECT, type Rule, TEXT, TEXTS } from "../../reader/corpus/case-data.js";
import type { Corpus } from "../../reader/corpus/corpus-types.js";
import { remember } from "../../support/collections.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { globFiles } from "../../support/glob.js";
import { realPath, slashed } from "../../support/paths.js";

const GLOBS: Rule = [
  "a glob or a list of globs",
  (value) => [value].flat().length > 0 && [value].flat().every((glob) => typeof glob === "string" && glob !== ""),
];
const FIELDS: Record<keyof Corpus, Rule> = {
  files: GLOBS,
  expect: EXPECT,
  directives: TEXTS,
  expected: GLOBS,
  loader: TEXT,
};

/** Throws a UsageError for an entry that is not what its type says. */
export function checkedCorpora(corpora: readonly Corpus[]): readonly Corpus[] {
  if (!Array.isArray(corpora)) throw new UsageError('"corpora" must be a list, with an entry for each corpus.');
  try {
    for (const [index, corpus] of corpora.entries()) checkFields(`Corpus ${index + 1}`, corpus, FIELDS, ["files"]);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
  return corpora;
}

/** The absolute paths that each glob matches. A glob that starts with "!" takes files away from the others. */
async function matchesOf(given: Corpus["files"] | undefined, cwd: string): Promise<[glob: string, files: string[]][]> {
  const globs = [given ?? []].flat();
  const ignore = globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const wanted = globs.filter((glob) => !glob.startsWith("!"));
  const found = await Promise.all(wanted.map((glob) => globFiles(glob, { cwd, ignore })));
  // A link to a file is rare, and asking about each of many thousand files is slow.
  const folders = new Map<string, string>();
  const inRealFolder = (file: string): string =>
    path.join(
      remember(folders, path.dirname(file), () => realPath(path.dirname(file))),
      path.basename(file),
    );
  return wanted.map((glob, index) => [glob, (found[index] ?? []).map(inRealFolder)]);
}

export async function expectedFiles(corpora: readonly Corpus[], cwd: string): Promise<string[]> {
  const all = await Promise.all(corpora.map(({ expected }) => matchesOf(expected, cwd)));
  return all.flat().flatMap(([, files]) => files);
}

/** The corpora of each test, by its absolute path. An expected file is no test. */
export async function testFiles(corpora: readonly Corpus[], cwd: string): Promise<Map<string, Corpus[]>> {
  const tests = new Map<string, Corpus[]>();
  for (const [index, corpus] of corpora.entries()) {
    const expected = new Set(await expectedFiles([corpus], cwd));
    const matches = await matchesOf(corpus.files, cwd);
    const kept = matches.map(([glob, files]) => ({ glob, files: files.filter((file) => !expected.has(file)) }));
    const idle = kept.length === 0 ? String(corpus.files) : kept.find(({ files }) => files.length === 0)?.glob;
    if (idle !== undefined) throw new UsageError(`Corpus ${index + 1}: no test matches ${idle}`);
    for (const file of new Set(kept.flatMap(({ files }) => files))) remember(tests, file, () => []).push(corpus);
  }
  return tests;
}

/** All tests and expected files, with forward slashes. */
export async function filesOfCorpora(corpora: readonly Corpus[], cwd: string): Promise<Set<string>> {
  const all = await Promise.all(
    corpora.flatMap(({ files, expected }) => [matchesOf(files, cwd), matchesOf(expected, cwd)]),
  );
  return new Set(all.flat().flatMap(([, files]) => files.map(slashed)));
}
