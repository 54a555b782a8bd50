import fs from "node:fs";
import path from "node:path";
import type { Corpus } from "../reader/corpus/corpus-types.js";
import { type Reader, readSuite } from "../reader/reader.js";
import { compareText } from "../support/collections.js";
import { messageOf, UsageError } from "../support/errors.js";
import { globFiles } from "../support/glob.js";
import { isInside, isScriptFile, realPath, relativePath, statsOf } from "../support/paths.js";
import { didYouMean } from "../support/spelling.js";
import { FOLDERS } from "../support/temp-names.js";
import type { Config } from "./check-options.js";
import { testFiles } from "./corpora/corpus-files.js";
import type { OpenedTest } from "./corpora/test-opener.js";

export interface Input {
  /** The file's name, as reports show it. */
  name: string;
  /** The path is absolute and has no symbolic links, except that a test of a corpus may itself be one. */
  realFile: string;
  /** The lines asked for with `file:line`; null for the whole file. */
  lines: number[] | null;
  /** The suite's text, if that is not to be read from disk. */
  text?: string;
  read: Reader;
  /** The corpora of which the file is a test. A test gets its reader when the planner opens it. */
  corpora?: readonly Corpus[];
  loadedFrom?: OpenedTest["loadedFrom"];
}

export function isMarkdownName(file: string): boolean {
  return /\.(md|markdown)$/i.test(file);
}

/** MDX is read only as examples. */
export function isPageName(file: string): boolean {
  return isMarkdownName(file) || /\.mdx$/i.test(file);
}

export function isSuiteName(file: string): boolean {
  return /\.testsuite$/i.test(file);
}

/** Folders that are searched only when they are named. */
export function isPassedOver(name: string): boolean {
  return name === "node_modules" || name === ".git" || Object.values<string>(FOLDERS).includes(name);
}

type Wanted = (file: string) => boolean;

function walk(root: string, isWanted: Wanted): string[] {
  const found: string[] = [];
  const seen = new Set<string>();
  const folders = [root];
  // Links are followed last, so that a folder which can be reached both ways keeps its own name.
  const links: string[] = [];
  for (let folder = folders.pop(); folder !== undefined; folder = folders.pop() ?? links.shift()) {
    const realFile = realPath(folder);
    if (seen.has(realFile)) continue;
    seen.add(realFile);
    let entries: fs.Dirent[];
    try {
      entries = fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
    } catch (error) {
      throw new UsageError(`The folder ${folder} cannot be read: ${messageOf(error)}`);
    }
    for (const entry of entries) {
      const file = path.join(folder, entry.name);
      const isFolder = entry.isSymbolicLink() ? statsOf(file)?.isDirectory() : entry.isDirectory();
      if (!isFolder && isWanted(file) && !entry.name.startsWith(".#")) found.push(file);
      else if (isFolder && !isPassedOver(entry.name)) (entry.isSymbolicLink() ? links : folders).push(file);
    }
  }
  return found;
}

async function expandGlob(pattern: string, cwd: string, isWanted: Wanted): Promise<string[]> {
  const matches = await globFiles(pattern, { cwd, dot: true, onlyFiles: false, caseSensitiveMatch: false });
  const extensions = /\.[^/\\]*$/.exec(pattern)?.[0].toLowerCase().match(/\w+/g) ?? [];
  const isNamed = (file: string): boolean =>
    isWanted(file) || (isMarkdownName(file) && extensions.some((name) => file.toLowerCase().endsWith(`.${name}`)));
  return matches
    .sort()
    .flatMap((match) => (statsOf(match)?.isDirectory() ? walk(match, isWanted) : isNamed(match) ? match : []));
}

function notFound(spec: string, file: string): UsageError {
  const folder = path.dirname(file);
  const advice = statsOf(folder)?.isDirectory() ? didYouMean(path.basename(file), fs.readdirSync(folder), 3) : "";
  return new UsageError(`${spec}: there is no such file or folder.${advice}`);
}

/** The file that `spec` names, or those that are wanted in the folder or among the glob's matches. */
export async function findFiles(spec: string, cwd: string, isWanted: Wanted): Promise<string[]> {
  // A name that exists is taken as it is, whatever characters it holds.
  const file = path.resolve(cwd, spec);
  const stats = statsOf(file);
  if (stats) return stats.isDirectory() ? walk(file, isWanted) : [file];
  if (!/[*?[{(]/.test(spec)) throw notFound(spec, file);
  return expandGlob(spec, cwd, isWanted);
}

async function expand(spec: string, cwd: string, isWanted: Wanted): Promise<{ files: string[]; line?: number }> {
  const exists = statsOf(path.resolve(cwd, spec));
  const [, name, line] = (!exists && /^(.+?):(\d+)(?::\d+)?$/.exec(spec)) || [];
  if (name !== undefined && statsOf(path.resolve(cwd, name))?.isFile()) {
    return { files: [path.resolve(cwd, name)], line: Number(line) };
  }
  if (name !== undefined && !/[*?[{(]/.test(spec)) throw notFound(name, path.resolve(cwd, name));
  const files = await findFiles(spec, cwd, isWanted);
  if (files.length === 0 && !exists)
    throw new UsageError(
      `${spec}: no ${isWanted === isSuiteName ? ".testsuite file" : "suite, test, page or example"} matches this.`,
    );
  return { files };
}

/** Only a run that has a page loads the parser of Markdown. */
async function readerOf(name: string): Promise<Reader> {
  if (!isMarkdownName(name)) return readSuite;
  const { parseMarkdown } = await import("../reader/markdown/parse-markdown.js");
  return (text, allowsFile) => ({ suite: parseMarkdown(text, allowsFile) });
}

/** The files that the paths and texts name, each once. */
async function namedInputs({ paths, texts, cwd }: Config, isWanted: Wanted, tests: Tests): Promise<Input[]> {
  const inputs = new Map<string, Input>();
  for (const spec of paths.length + Object.keys(texts).length > 0 ? paths : ["."]) {
    const { files, line } = await expand(spec, cwd, isWanted);
    for (const file of files) {
      const asTest = tests.size > 0 ? path.join(realPath(path.dirname(file)), path.basename(file)) : file;
      const realFile = tests.has(asTest) ? asTest : realPath(file);
      const known = inputs.get(realFile);
      const lines = line === undefined || known?.lines === null ? null : [...(known?.lines ?? []), line];
      const name = isInside(cwd, realFile) ? relativePath(cwd, realFile) : (known?.name ?? relativePath(cwd, file));
      inputs.set(realFile, { name, realFile, lines, read: await readerOf(name) });
    }
  }
  for (const [name, text] of Object.entries(texts)) {
    const realFile = realPath(path.resolve(cwd, name));
    inputs.set(realFile, {
      name: relativePath(cwd, realFile),
      realFile,
      lines: null,
      text,
      read: await readerOf(name),
    });
  }
  return [...inputs.values()];
}

type Tests = Map<string, Corpus[]>;

async function withExamples(config: Config, isCase: Wanted, tests: Tests): Promise<Input[]> {
  const { documentationIn, hasExample, readingOf } = await import("./documentation.js");
  const { addsExamples, paths, texts, cwd } = config;
  const isNamed = paths.length + Object.keys(texts).length > 0;
  const isWanted: Wanted = (file) => isSuiteName(file) || isPageName(file) || hasExample(file);
  const named = addsExamples || isNamed ? await namedInputs(config, addsExamples ? isCase : isWanted, tests) : [];
  const found = (addsExamples || !isNamed ? documentationIn(config) : []).map(
    (file): Input => ({ name: relativePath(cwd, file), realFile: realPath(file), lines: null, read: readSuite }),
  );
  return [...new Map([...found, ...named].map((input) => [input.realFile, input])).values()].map((input) => {
    const { name, realFile } = input;
    return isPageName(name) || isScriptFile(name) ? { ...input, read: readingOf(name, realFile, config) } : input;
  });
}

const notOpened: Reader = () => {
  throw new Error("a test of a corpus was read before it was opened");
};

/** The inputs, of which those that a corpus matches become its tests. With `addsCorpora`, all other tests join them. */
function withTests(inputs: Input[], tests: Tests, { cwd, addsCorpora }: Config): Input[] {
  const isTest = ({ realFile, text }: Input): boolean => text === undefined && tests.has(realFile);
  const added = addsCorpora
    ? [...tests.keys()].map((file) => ({ name: relativePath(cwd, file), realFile: file, lines: null }))
    : inputs.filter(isTest);
  return [
    ...inputs.filter((input) => !isTest(input)),
    ...added.map((input) => ({ ...input, read: notOpened, corpora: tests.get(input.realFile) })),
  ];
}

/** The files that a run is about, in the order of the report. */
export async function discover(config: Config): Promise<Input[]> {
  const { corpora, addsCorpora, paths, examples, cwd } = config;
  const namesSuites = paths.every((spec) => isSuiteName(spec.replace(/(:\d+)+$/, "")));
  const hasTests = corpora.length > 0 && (addsCorpora || (!namesSuites && !(examples && !config.addsExamples)));
  const tests: Tests = hasTests ? await testFiles(corpora, cwd) : new Map();
  const isCase: Wanted =
    hasTests && !addsCorpora
      ? (file) => isSuiteName(file) || tests.has(file) || tests.has(realPath(file))
      : isSuiteName;
  const inputs = await (examples ? withExamples(config, isCase, tests) : namedInputs(config, isCase, tests));
  return withTests(inputs, tests, config).sort((a, b) => compareText(a.name, b.name));
}
