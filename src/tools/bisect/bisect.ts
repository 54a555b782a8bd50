import type { Config } from "../../run/check-options.js";
import { wayNames } from "../../run/compare-ways.js";
import type { Input } from "../../run/discover.js";
import { loadSuite } from "../../run/load-suite.js";
import { Workbench } from "../../run/workbench.js";
import { settingsOfWays } from "../../suite/conditions.js";
import type { Case } from "../../suite/model.js";
import { withoutNeeds } from "../../suite/needs.js";
import { untilAborted } from "../../support/abort.js";
import { UsageError } from "../../support/errors.js";
import { compareVersions } from "../../support/versions.js";
import { publishedVersions } from "../../toolchains/toolchains.js";
import { describeError, findCase, findInput, observeAll } from "../one-case.js";
import type { OneCaseOptions } from "../one-case-options.js";
import { nightliesBetween, releasesFrom } from "./release-range.js";
import { type Sighting, sightingOf } from "./sighting.js";

export interface BisectOptions extends OneCaseOptions {
  /** A partial version means its newest release. */
  from: string;
  /** The latest release, if left out. */
  to?: string;
  /** Whether the search goes on among the nightly builds between the two releases. */
  nightly?: boolean;
}

export interface Bisection {
  changed: boolean;
  /** The last version with the old result and the first with a new one. If nothing has changed, the two ends. */
  before: { version: string; result: string[] };
  after: { version: string; result: string[] };
  /** The ranges of versions for REQUIRES or a marker's IF, or null if nothing has changed. */
  ranges: { before: string; after: string } | null;
  /** Versions that could not be installed or driven. The change may lie in any of them that is between the two. */
  skipped: { version: string; reason: string; isBetween: boolean }[];
}

interface Seen extends Sighting {
  version: string;
}

type Look = (version: string) => Promise<Seen | undefined>;

/** Finds the release of TypeScript that changed a case's result. Rejects with a UsageError for bad options or without a registry. */
export async function bisect(options: BisectOptions): Promise<Bisection> {
  const { from, to = "latest", nightly, signal = new AbortController().signal, log = () => {} } = options;
  if (typeof from !== "string") throw new UsageError("bisect needs the oldest version to look at, as in --from 5.4.");
  const { config, input } = await findInput(options);
  const file = loadSuite(input, log, () => true);
  const { compiler, compilers } = findCase(file).settings;
  if (compiler && !compilers.some(({ name }) => name === "typescript"))
    throw new UsageError("bisect searches TypeScript's releases, but this case goes to another compiler.");
  const published = await publishedVersions(config.cwd, signal);
  const versions = releasesFrom(from, to, published);

  const skipped = new Map<string, string>();
  const look: Look = async (version) => {
    // The text is read once, so that an edit meanwhile is not taken for a change.
    const seen = await sight(
      { ...config, typescript: [version] },
      { ...input, text: file.suite.source.text },
      signal,
      log,
    );
    log(
      `${version}: ${typeof seen === "string" ? `skipped: ${seen}` : seen.lines[0]?.split("\n").slice(0, 2).join(" ")}`,
    );
    if (typeof seen !== "string") return { ...seen, version };
    skipped.set(version, seen);
    return undefined;
  };
  const nearestEnd = async (take: () => string | undefined): Promise<Seen> => {
    for (let version = take(); version !== undefined; version = take()) {
      const seen = await look(version);
      if (seen) return seen;
    }
    throw new UsageError(`Fewer than two of these versions can check the case. ${[...skipped].at(-1)?.join(": ")}`);
  };
  let before = await nearestEnd(() => versions.shift());
  let after = await nearestEnd(() => versions.pop());
  const changed = before.key !== after.key;
  if (changed) [before, after] = await narrow(before, after, versions, look);
  const ranges = changed ? rangesOf(before.version, after.version, [...skipped.keys()]) : null;
  if (changed && nightly)
    [before, after] = await narrow(before, after, nightliesBetween(before.version, after.version, published), look);
  const isBetween = (version: string): boolean =>
    compareVersions(before.version, version) < 0 && compareVersions(version, after.version) < 0;
  return {
    changed,
    before: { version: before.version, result: before.lines },
    after: { version: after.version, result: after.lines },
    ranges,
    skipped: [...skipped]
      .sort(([a], [b]) => compareVersions(a, b))
      .map(([version, reason]) => ({ version, reason, isBetween: isBetween(version) })),
  };
}

async function narrow(first: Seen, last: Seen, between: string[], look: Look): Promise<[Seen, Seen]> {
  let [before, after, left] = [first, last, between];
  while (left.length > 0) {
    const middle = Math.floor(left.length / 2);
    const seen = await look(left[middle] ?? "");
    if (!seen) left = left.toSpliced(middle, 1);
    else if (seen.key === before.key) [before, left] = [seen, left.slice(middle + 1)];
    else [after, left] = [seen, left.slice(0, middle)];
  }
  return [before, after];
}

/** They claim nothing of a version that was skipped. */
function rangesOf(before: string, after: string, skipped: string[]): Bisection["ranges"] {
  const hasGap = skipped.some((version) => compareVersions(before, version) < 0 && compareVersions(version, after) < 0);
  return { before: hasGap ? `<=${before}` : `<${after}`, after: `>=${after}` };
}

function withoutConditions(testCase: Case): Case {
  const requires = testCase.settings.requires.filter(({ subject }) => subject !== "typescript");
  // Where the second way was another release, the search itself is the comparison.
  const hasWays = settingsOfWays(testCase.settings).length > 1;
  return {
    ...(hasWays ? testCase : withoutNeeds(testCase, "other ways")),
    skip: false,
    markers: testCase.markers.map((marker) => ({ ...marker, condition: null })),
    settings: { ...testCase.settings, requires },
  };
}

/** What one version does with the case, or why it cannot be asked. */
async function sight(
  config: Config,
  input: Input,
  signal: AbortSignal,
  log: (line: string) => void,
): Promise<Sighting | string> {
  const workbench = new Workbench(config);
  try {
    const planner = workbench.planner(log, 1);
    const file = planner.load(input);
    const planned = await untilAborted(
      planner.plan({ ...file, suite: { ...file.suite, cases: [withoutConditions(findCase(file))] } }),
      signal,
    );
    if (planned?.errors[0]) return describeError(planned.errors[0]);
    const tasks = planned?.cases.flat() ?? [];
    const observed = await observeAll(workbench.examine, tasks, signal);
    const names = wayNames(tasks);
    const seen = observed.flatMap((own, index) => {
      if (typeof own === "string") return [];
      const { key, lines } = sightingOf(own, file.name, file.suite.source);
      return { key, lines: tasks.length > 1 ? lines.map((line) => `[${names[index]}] ${line}`) : lines };
    });
    if (seen.length === 0) return String(observed[0] ?? "");
    return { key: seen.map(({ key }) => key).join("\n"), lines: seen.flatMap(({ lines }) => lines) };
  } catch (error) {
    if (error instanceof UsageError) return error.message.split("\n", 1)[0] ?? "";
    throw error;
  } finally {
    await workbench.close();
  }
}
