// Turns V8's counters into coverage of the project's own files, and writes the reports.

import { setImmediate } from "node:timers/promises";
import { writeCoverage } from "../../report/coverage-files.js";
import { coverageOf } from "../../report/coverage-sums.js";
import type { Config } from "../../run/check-options.js";
import { remember } from "../../support/collections.js";
import type { Counted } from "../../support/counts.js";
import { messageOf } from "../../support/errors.js";
import { isInside, relativePath, slashed } from "../../support/paths.js";
import type { Coverage, CoverageCounts } from "../../verdict/results.js";
import { type CountAt, type Countable, countableOf, type Unparsable, uncounted } from "./countable.js";
import { countsOfSources, type RanScript, readText } from "./ran-script.js";
import { matching, OUR_FOLDER, selectionOf } from "./selection.js";
import { neighboursOf } from "./unlisted.js";

export class CoverageCollector {
  readonly #scripts = new Map<string, RanScript[]>();
  /** The key is a source's path and its text, which may change during the run. */
  readonly #parsed = new Map<string, Promise<Countable | Unparsable>>();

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

  /** Parses the sources one by one while the cases are checked. At the end of the run, all would wait for it. */
  async parseAhead(sources: string[], signal: AbortSignal): Promise<void> {
    for (const file of sources.filter(selectionOf(this.config).isWanted)) {
      await setImmediate();
      if (signal.aborted) return;
      await this.#parse(slashed(file));
    }
  }

  #parse(file: string): Promise<Countable | Unparsable> {
    const text = readText(file);
    return remember(this.#parsed, `${file}\n${text}`, () => countableOf(file, text));
  }

  /** `sources` count even if nothing has loaded them. What cannot be written is added to `faults`. */
  async finish(sources: string[], faults: string[]): Promise<Coverage> {
    const { cwd, coverageInclude, minCoverage, shard } = this.config;
    const { included, isWanted } = selectionOf(this.config);
    const ran = new Map<string, ((source: string) => CountAt)[]>();
    for (const file of [...sources, ...included]) ran.set(slashed(file), []);
    for (const script of [...this.#scripts.values()].flat())
      for (const [file, counts] of countsOfSources(script)) remember(ran, file, () => []).push(counts);
    for (const pattern of coverageInclude)
      if (!pattern.startsWith("!") && matching([pattern], cwd).size === 0)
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
    const parsed = await this.#parse(file);
    if ("error" in parsed) {
      const name = relativePath(this.config.cwd, file);
      this.note(`${name} cannot be parsed, so none of it counts as covered: ${messageOf(parsed.error)}`);
      return uncounted(parsed.text);
    }
    const all = scripts.map((countsIn) => countsIn(parsed.text));
    return parsed.count((range, isStatic) => all.reduce((sum, countAt) => sum + countAt(range, isStatic), 0));
  }
}
