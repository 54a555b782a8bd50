// `failhere import`: type tests that were written for other tools → suites.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { CheckOptions } from "../../run/check-options.js";
import { groupBy } from "../../support/collections.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { realPath, relativePath, slashed, statsOf } from "../../support/paths.js";
import { Source } from "../../support/source.js";
import { writeNewFile } from "../../support/write-file.js";
import type { Draft } from "./draft.js";
import { Helpers } from "./helper-files.js";
import type { KnownResults } from "./known-results.js";
import { finished } from "./markers.js";
import { readOriginals } from "./original.js";
import { adaptToVitest, dropUnneededTypes, importsVitest, type ReadFile } from "./prepare-readings.js";
import { type FileReading, readTestFile } from "./reading.js";
import { probeOn, Settling, settle } from "./settle.js";
import { findTestFiles } from "./test-files.js";

export interface ImportedFile {
  /** The test file and its suite, as reports name them. */
  file: string;
  suite: string;
  translated: number;
  left: number;
  refused: number;
  refusals: { line: number; reason: string }[];
  /** Whether any assertion was found in the test file. */
  asserts: boolean;
}

function tally(
  { sites, text, asserts }: FileReading,
  { occurrences, refusals }: Draft,
): Omit<ImportedFile, "file" | "suite"> {
  const counts = { translated: 0, left: 0, refused: 0, nothing: 0 };
  const bySite = groupBy(occurrences, ({ site }) => site);
  for (const site of sites.filter(({ weight }) => weight !== 0)) {
    // One that does not occur stands in a test that was refused whole.
    const kinds = bySite.get(site)?.map(({ form }) => form?.counts ?? "refused") ?? ["refused"];
    counts[(["refused", "left", "translated"] as const).find((kind) => kinds.includes(kind)) ?? "nothing"] +=
      site.weight ?? 1;
  }
  const source = new Source(text);
  const places = new Map(refusals.map(({ at, reason }) => [source.position(at).line, reason]));
  const { translated, left, refused } = counts;
  return {
    asserts,
    translated,
    left,
    refused: Math.max(refused, places.size),
    refusals: [...places].map(([line, reason]) => ({ line, reason })),
  };
}

/** `--tsconfig` may name a folder. The check says what is wrong with one that is missing. */
function configFileOf(given: string): string | undefined {
  const file = statsOf(given)?.isDirectory() ? path.join(given, "tsconfig.json") : given;
  return statsOf(file) && file;
}

/** Throws once for all suites that need a vitest which no case can import. */
async function settled<File extends ReadFile>(
  files: File[],
  given: CheckOptions,
  known: KnownResults,
): Promise<(File & { settling: Settling })[]> {
  const temp = fs.mkdtempSync(path.join(os.tmpdir(), "failhere-import-"));
  // What the drafts save must not take the place of the user's numbered folders.
  const options = { ...given, temp };
  try {
    await dropUnneededTypes(files, probeOn("bundled", options, known));
    const obstacles = await adaptToVitest(
      files,
      probeOn([options.typescript ?? []].flat().slice(0, 1), options, known),
    );
    const jobs = files.map((file) => ({ ...file, settling: new Settling(file.reading) }));
    await settle(jobs, options, known);
    const [first, ...more] = jobs.filter(
      ({ name, settling }) => obstacles.has(name) && importsVitest(settling.draft.text),
    );
    if (!first) return jobs;
    throw new UsageError(
      `Nothing was written. ${first.name}${more.length > 0 ? ` and ${more.length} more` : ""} would import vitest, which a case cannot do here: ${obstacles.get(first.name)}\nA case needs vitest 4 or later. Install that, or name only the type tests.`,
    );
  } finally {
    fs.rmSync(temp, { recursive: true, force: true });
  }
}

/** Writes the suites, all or none. `options` are those that they will be checked with. */
export async function importTests(
  options: CheckOptions & { paths: readonly string[] },
  known: KnownResults,
): Promise<ImportedFile[]> {
  const cwd = options.cwd ?? process.cwd();
  const tests = await findTestFiles(options.paths, cwd);
  const helpers = new Helpers(new Set(tests.map(({ file }) => slashed(file))));
  const tsconfig = options.tsconfig === undefined ? undefined : configFileOf(path.resolve(cwd, options.tsconfig));
  const readings = readOriginals(tests, { cwd, tsconfig }, (original, file) => readTestFile(original, file, helpers));
  const files = tests.map((test, index) => {
    const reading = readings[index] as FileReading;
    return { ...test, reading, name: relativePath(cwd, realPath(test.suite)), folder: path.dirname(test.file) };
  });
  const jobs = await settled(files, options, known);
  const written: string[] = [];
  for (const { suite, name, settling, reading } of jobs) {
    try {
      const text = finished(settling.draft, settling.own, settling.other, known.limitMs / 1000);
      writeNewFile(suite, reading.usesCrLf ? text.replaceAll("\n", "\r\n") : text);
      written.push(suite);
    } catch (error) {
      for (const file of written) fs.rmSync(file);
      throw new UsageError(`${name} cannot be written, so nothing was: ${messageOf(error)}`);
    }
  }
  return jobs.map(({ file, name, reading, settling }) => ({
    file: relativePath(cwd, file),
    suite: name,
    ...tally(reading, settling.draft),
  }));
}
