// Turns V8's counters into coverage of the project's own files, and writes the reports.

import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { mergeScriptCovs } from "@bcoe/v8-coverage";
import glob from "fast-glob";
import libCoverage from "istanbul-lib-coverage";
import libReport from "istanbul-lib-report";
import reports from "istanbul-reports";
import v8ToIstanbul from "v8-to-istanbul";
import type { Config } from "../../run/check-options.js";
import { compareText, remember } from "../../support/collections.js";
import type { Counted, CountedFunction } from "../../support/counts.js";
import { messageOf } from "../../support/errors.js";
import {
  isDeclarationFile,
  isInNodeModules,
  isInside,
  isScriptFile,
  relativePath,
  slashed,
} from "../../support/paths.js";
import { FOLDERS } from "../../support/temp-names.js";
import type { Coverage, FileCoverage, Tally } from "../../verdict/results.js";

/** It lies outside node_modules where failhere is linked. */
const OUR_FOLDER = path.dirname(fileURLToPath(import.meta.url));
const FOLDER = "coverage";

interface Script extends Omit<Counted, "functions"> {
  /** How often each set of counts has come. Most cases load a module in just the same way. */
  runs: Map<string, number>;
}

export class CoverageCollector {
  readonly #scripts = new Map<string, Script[]>();

  constructor(private readonly config: Config) {}

  add(counts: Counted[] = []): void {
    for (const { file, text, map, functions } of counts) {
      const all = remember(this.#scripts, file, () => []);
      if (!all.some((script) => script.text === text)) all.push({ file, text, map, runs: new Map() });
      const { runs } = all.find((script) => script.text === text) as Script;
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
      ![OUR_FOLDER, path.join(cwd, FOLDER), ...Object.values(FOLDERS).map((name) => path.join(temp, name))].some(
        (folder) => isInside(folder, file),
      ) &&
      (coverageInclude.length === 0 || included.has(slashed(file))) &&
      fs.existsSync(file);

    const map = libCoverage.createCoverageMap();
    for (const script of [...this.#scripts.values()].flat())
      if (
        script.text === undefined
          ? fs.existsSync(script.file)
          : script.map?.() || script.text.includes("sourceMappingURL=data:")
      )
        map.merge(await converted(script));
    map.filter(isWanted);
    const loaded = new Set(map.files().map(slashed));
    for (const file of new Set([...sources, ...included]))
      if (isWanted(file) && !loaded.has(file)) map.merge(await unloaded(file));

    try {
      const context = libReport.createContext({ dir: path.join(cwd, FOLDER), coverageMap: map });
      const names = ["lcov.info", ...(shard ? [`lcov-${shard.index}-of-${shard.count}.info`] : [])];
      for (const file of names) reports.create("lcovonly", { file, projectRoot: cwd }).execute(context);
      reports.create("html").execute(context);
    } catch (error) {
      faults.push(`Cannot write to ${FOLDER}/: ${messageOf(error)}`);
    }
    const files = map
      .files()
      .map((file) => ({ file: relativePath(cwd, file), ...tallies(map.fileCoverageFor(file).toSummary()) }));
    return {
      ...tallies(map.getCoverageSummary()),
      files: files.sort((a, b) => compareText(a.file, b.file)),
      minimum: minCoverage,
    };
  }
}

function tallies({ lines, branches, functions }: libCoverage.CoverageSummary): FileCoverage {
  const tally = ({ covered, total }: Tally): Tally => ({ covered, total });
  return { lines: tally(lines), branches: tally(branches), functions: tally(functions) };
}

async function converted({ file, text, map, runs }: Script): Promise<libCoverage.CoverageMapData> {
  const scripts = [...runs].map(([json, times]) => {
    const functions = (JSON.parse(json) as CountedFunction[]).map((counted) => ({
      ...counted,
      // What was added to a module has no extent in it.
      ranges: counted.ranges
        .filter((range) => range.startOffset < range.endOffset)
        .map((range) => ({ ...range, count: range.count * times })),
    }));
    return { scriptId: "", url: file, functions: functions.filter(({ ranges }) => ranges.length > 0) };
  });
  const sourcemap = map?.();
  const converter = v8ToIstanbul(
    path.normalize(file),
    0,
    text === undefined
      ? undefined
      : { source: text, ...(sourcemap && { sourceMap: { sourcemap: JSON.parse(sourcemap) } }) },
  );
  await converter.load();
  converter.applyCoverage(mergeScriptCovs(scripts)?.functions ?? []);
  return converter.toIstanbul();
}

async function unloaded(file: string): Promise<libCoverage.CoverageMapData> {
  const source = fs.readFileSync(file, "utf8").replaceAll("# sourceMappingURL=", "  sourceMappingURL ");
  const converter = v8ToIstanbul(path.normalize(file), 0, { source });
  await converter.load();
  converter.applyCoverage([
    {
      functionName: "(module)",
      isBlockCoverage: true,
      ranges: [{ startOffset: 0, endOffset: source.length, count: 0 }],
    },
  ]);
  return converter.toIstanbul();
}
