// Turns V8's counters into coverage of the project's own files, and writes the reports.

import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import glob from "fast-glob";
import { writeCoverage } from "../../report/coverage-files.js";
import { coverageOf } from "../../report/coverage-sums.js";
import type { Config } from "../../run/check-options.js";
import { remember } from "../../support/collections.js";
import type { Counted } from "../../support/counts.js";
import { messageOf } from "../../support/errors.js";
import {
  isDeclarationFile,
  isInNodeModules,
  isInside,
  isScriptFile,
  relativePath,
  slashed,
} from "../../support/paths.js";
import { COVERAGE_FOLDER, FOLDERS } from "../../support/temp-names.js";
import type { Coverage, CoverageCounts } from "../../verdict/results.js";
import { type CountAt, countableOf, uncounted } from "./countable.js";
import { countsOfSources, type RanScript, readText } from "./ran-script.js";
import { neighboursOf } from "./unlisted.js";

/** It lies outside node_modules where failhere is linked. */
const OUR_FOLDER = path.dirname(fileURLToPath(import.meta.url));

/** The files that hold the tests of other runners. */
const TEST = /\.(test|spec|test-d|tst)\.[^/]+$|(^|\/)__tests__\//;

export class CoverageCollector {
  readonly #scripts = new Map<string, RanScript[]>();

  constructor(
    private readonly config: Config,
    private readonly note: (text: string) => void,
  ) {}

  add(counts: Counted[] = []): void {
    for (const { file, text, map, functions } of counts) {
      // In a clone, its source map would lead to failhere's own sources.
      if (isInside(OUR_FOLDER, file)) continue;
      const all = remember(this.#scripts, file, () => []);
      if (!all.some((script) => script.text === text)) all.push({ file, text, map, runs: new Map() });
      const { runs } = all.find((script) => script.text === text) as RanScript;
      const key = JSON.stringify(functions);
      runs.set(key, (runs.get(key) ?? 0) + 1);
    }
  }

  /** `sources` count even if nothing has loaded them. What cannot be written is added to `faults`. */
  async finish(sources: string[], faults: string[]): Promise<Coverage> {
    const { cwd, coverageInclude, coverageExclude, minCoverage, shard, temp } = this.config;
    const matching = (patterns: readonly string[]): Set<string> =>
      new Set(
        glob.sync(
          patterns.flatMap((pattern) => [pattern, `${pattern}/**`]),
          {
            cwd,
            absolute: true,
            dot: true,
            suppressErrors: true,
            followSymbolicLinks: false,
            ignore: ["**/node_modules/**"],
          },
        ),
      );
    const [included, excluded] = [matching(coverageInclude), matching(coverageExclude)];
    const isWanted = (file: string): boolean =>
      isScriptFile(file) &&
      !isDeclarationFile(file) &&
      !isInNodeModules(file) &&
      !excluded.has(slashed(file)) &&
      ![
        OUR_FOLDER,
        path.join(cwd, COVERAGE_FOLDER),
        ...Object.values(FOLDERS).map((name) => path.join(temp, name)),
      ].some((folder) => isInside(folder, file)) &&
      (coverageInclude.length === 0 ? !TEST.test(relativePath(cwd, file)) : included.has(slashed(file))) &&
      fs.existsSync(file);

    const ran = new Map<string, ((source: string) => CountAt)[]>();
    for (const file of [...sources, ...included]) ran.set(slashed(file), []);
    for (const script of [...this.#scripts.values()].flat())
      for (const [file, counts] of countsOfSources(script)) remember(ran, file, () => []).push(counts);
    for (const pattern of coverageInclude)
      if (!pattern.startsWith("!") && matching([pattern]).size === 0)
        this.note(`"${pattern}" in coverageInclude matches no file.`);
    if (coverageInclude.length === 0)
      for (const file of this.#unlisted([...ran.keys()], sources, isWanted)) ran.set(file, []);

    const counted = new Map<string, CoverageCounts>();
    for (const [file, scripts] of ran)
      if (isWanted(file)) counted.set(relativePath(cwd, file), await this.#countsOf(file, scripts));
    const coverage = coverageOf(counted, minCoverage);
    faults.push(...writeCoverage(coverage, cwd, shard));
    return coverage;
  }

  /** The further sources that the `known` files lead to. A note names the files that only may be sources. */
  #unlisted(known: string[], listed: string[], isWanted: (file: string) => boolean): string[] {
    const { cwd } = this.config;
    const [isKnown, isListed] = [new Set(known), new Set(listed.map(slashed))];
    const isNew = (file: string): boolean => !isKnown.has(file) && isWanted(file);
    const { sources, uncertain } = neighboursOf(
      known.filter((file) => !isListed.has(file) && isWanted(file)),
      cwd,
    );
    const [first, ...more] = uncertain.filter(isNew).sort();
    if (first)
      this.note(
        `coverage leaves out ${relativePath(cwd, first)}${more.length > 0 ? ` and ${more.length} more` : ""}, which no case loads and no tsconfig.json lists. Name your sources with coverageInclude.`,
      );
    return sources.filter(isNew);
  }

  /** A source runs as several scripts where cases compile it with different options. */
  async #countsOf(file: string, scripts: ((source: string) => CountAt)[]): Promise<CoverageCounts> {
    const text = readText(file);
    const countable = await countableOf(file, text).catch((error) => {
      if (!(error instanceof SyntaxError)) throw error;
      this.note(
        `${relativePath(this.config.cwd, file)} cannot be parsed, so none of it counts as covered: ${messageOf(error)}`,
      );
    });
    const all = scripts.map((countsIn) => countsIn(text));
    return countable
      ? countable((range, isStatic) => all.reduce((sum, countAt) => sum + countAt(range, isStatic), 0))
      : uncounted(text);
  }
}
