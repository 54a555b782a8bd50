// `failhere import`: type tests that were written for other tools → suites.

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { CheckOptions } from "../../run/check-options.js";
import { groupBy } from "../../support/collections.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { realPath, relativePath, slashed } from "../../support/paths.js";
import { Source } from "../../support/source.js";
import { check } from "../check.js";
import { Helpers } from "./beyond-the-file.js";
import type { Draft } from "./draft.js";
import { readOriginals } from "./original.js";
import { type FileReading, readTestFile } from "./reading.js";
import { Settling } from "./settle.js";
import { findTestFiles } from "./test-files.js";

export interface ImportedFile {
  /** Both as reports name them. */
  file: string;
  suite: string;
  translated: number;
  left: number;
  refused: number;
  refusals: { line: number; reason: string }[];
}

function tally({ sites, text }: FileReading, { occurrences, refusals }: Draft): Omit<ImportedFile, "file" | "suite"> {
  const counts = { translated: 0, left: 0, refused: 0, nothing: 0 };
  const bySite = groupBy(occurrences, ({ site }) => site);
  for (const site of sites.filter(({ isAmbient }) => !isAmbient)) {
    // One that does not occur stands in a test that was refused whole.
    const kinds = bySite.get(site)?.map(({ form }) => form?.counts ?? "refused") ?? ["refused"];
    counts[(["refused", "left", "translated"] as const).find((kind) => kinds.includes(kind)) ?? "nothing"] +=
      site.weight ?? 1;
  }
  const source = new Source(text);
  const places = new Map(refusals.map(({ at, reason }) => [source.position(at).line, reason]));
  const { translated, left, refused } = counts;
  return {
    translated,
    left,
    refused: Math.max(refused, places.size),
    refusals: [...places].map(([line, reason]) => ({ line, reason })),
  };
}

/** Writes the suites, all or none. `options` are those that they will be checked with. */
export async function importTests(options: CheckOptions & { paths: readonly string[] }): Promise<ImportedFile[]> {
  const cwd = options.cwd ?? process.cwd();
  const tests = await findTestFiles(options.paths, cwd);
  const helpers = new Helpers(new Set(tests.map(({ file }) => slashed(file))));
  const readings = readOriginals(
    tests.map(({ file }) => file),
    cwd,
    (original, file) =>
      readTestFile(
        original,
        file,
        tests.some((test) => test.file === file && !test.isTypeTest),
        helpers,
      ),
  );
  const jobs = tests.map((test, index) => {
    const reading = readings[index] as FileReading;
    return { ...test, reading, name: relativePath(cwd, realPath(test.suite)), settling: new Settling(reading) };
  });
  const typescript = [options.typescript ?? []].flat().slice(0, 1);
  const temp = fs.mkdtempSync(path.join(os.tmpdir(), "failhere-import-"));
  try {
    for (let open = jobs; open.length > 0; ) {
      const texts = Object.fromEntries(open.map(({ name, settling }) => [name, settling.draft.text]));
      const { cases } = await check({ ...options, paths: [], texts, typescript, temp, noRun: true, strict: false });
      const byFile = groupBy(cases, ({ file }) => file);
      open = open.filter(({ name, settling }) => settling.learn(byFile.get(name) ?? [], name));
    }
  } finally {
    fs.rmSync(temp, { recursive: true, force: true });
  }
  const written: string[] = [];
  for (const { suite, name, settling, reading } of jobs) {
    try {
      fs.writeFileSync(suite, reading.usesCrLf ? settling.finish().replaceAll("\n", "\r\n") : settling.finish(), {
        flag: "wx",
      });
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
