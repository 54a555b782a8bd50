import type { createHash } from "node:crypto";
import { createRequire } from "node:module";
import path from "node:path";
import type { Case } from "../suite/model.js";
import { groupBy } from "../support/collections.js";
import { UsageError } from "../support/errors.js";
import { digestOfFile } from "../support/store.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import type { Shard } from "../verdict/results.js";
import type { Config } from "./check-options.js";
import type { Input } from "./discover.js";
import { type LastFailure, recognise } from "./last-failed.js";
import type { PlannedFile } from "./planner.js";

export interface Selection {
  tasks: Task[];
  shard: Shard | null;
  /** How many cases there are over all shards. */
  found: number;
}

/** Of a test, the cases that start last before the line. Several may share their code, and so their line. */
export function testCasesAt(cases: Case[], line: number): Case[] {
  const starts = cases.map((testCase) => testCase.line);
  const start = Math.max(Math.min(...starts), ...starts.filter((each) => each <= line));
  return cases.filter((testCase) => testCase.line === start);
}

function casesAtLines({ file, cases }: PlannedFile): Task[][] {
  if (file.lines === null || (cases.length === 0 && file.suite.cases.length > 0) || file.errors.length > 0)
    return cases;
  const { source } = file.suite;
  const picked = file.lines.flatMap((line) => {
    if (file.corpora) return testCasesAt(file.suite.cases, line).map(({ index }) => index);
    const at = source.lineStart(line);
    const found = file.suite.cases.find(({ start, end }) => start <= at && at < end);
    if (!found) throw new UsageError(`${file.name}:${line}: no case holds this line.`);
    return found.index;
  });
  return cases.filter((_, index) => picked.includes(index));
}

function fingerprint(config: Config, planned: PlannedFile[], cases: Task[][], tests: Input[]): string {
  const crypto: { createHash: typeof createHash } = createRequire(import.meta.url)("node:crypto");
  const hash = crypto.createHash("sha256");
  const { noRun, allowWarnings, strictBugs, list, tsconfig, transformer } = config;
  hash.update(JSON.stringify([noRun, allowWarnings, strictBugs, list, tsconfig === "none", transformer.length]));
  if (config.strict) hash.update("strict");
  const { lastFailed, packed, repeat, define, setup } = config;
  const others = [lastFailed, packed, repeat > 1 && repeat, Object.keys(define).length > 0 && define, setup.length];
  if (others.some(Boolean)) hash.update(JSON.stringify(others));
  const coverageGlobs = [config.coverageInclude, config.coverageExclude];
  if (coverageGlobs.flat().length > 0) hash.update(JSON.stringify(coverageGlobs));
  if (config.tarball !== undefined) hash.update(digestOfFile(path.resolve(config.cwd, config.tarball)));
  // A shard reads only its own tests, so it knows the others by their names alone.
  if (tests.length > 0)
    hash.update(
      JSON.stringify([config.corpora, config.filter?.source, config.typescript, tests.map(({ name }) => name)]),
    );
  for (const { file } of planned) hash.update(JSON.stringify([file.name, file.suite.source.text]));
  for (const { file, testCase, setup } of cases.flat())
    hash.update(
      `${file.name}:${testCase.line}:${setup.toolchain.version ?? setup.toolchain.label}${testCase.variant ?? ""}\n`,
    );
  return hash.digest("hex").slice(0, 16);
}

/** The tests of corpora that have to be read. They are dealt out to shards as whole files. */
export function selectTests({ shard }: Config, tests: Input[], failures: LastFailure[] | undefined): Input[] {
  const listed = failures && new Set(failures.map(({ file }) => file));
  return tests.filter(
    ({ name }, index) => (!shard || index % shard.count === shard.index - 1) && (listed?.has(name) ?? true),
  );
}

/** `tests` are those of all shards, which count for the fingerprint. */
export function select(
  config: Config,
  planned: PlannedFile[],
  failures: LastFailure[] | undefined,
  tests: Input[] = [],
): Selection {
  const { filter, shard } = config;
  const cases = planned.flatMap((entry) =>
    casesAtLines(entry).filter(([task]) => task && (filter?.test(task.testCase.title ?? "") ?? true)),
  );
  const byFile = groupBy(failures ?? [], ({ file }) => file);
  const failing =
    failures &&
    new Map(planned.map(({ file }) => [file as Task["file"], recognise(file, byFile.get(file.name) ?? [])]));
  const isListed = ([task]: Task[]): boolean =>
    !failing || !!(task && failing.get(task.file)?.has(task.testCase.index));
  if (!shard) {
    const listed = cases.filter(isListed);
    return { tasks: listed.flat(), shard: null, found: listed.length };
  }
  // Dealt like cards: neighbours cost about the same, so the shards do too. The list of failures has no say in the
  // deal, since each shard changes it.
  const tasks = cases.filter((ways, index) => index % shard.count === shard.index - 1 && isListed(ways)).flat();
  return { tasks, shard: { ...shard, fingerprint: fingerprint(config, planned, cases, tests) }, found: cases.length };
}
