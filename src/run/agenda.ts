// What a run is going to check. A corpus can be too large to hold, or to wait for, so an agenda may come in parts.

import { ahead } from "../support/abort.js";
import { chunks, groupBy } from "../support/collections.js";
import { type Config, wantsPacked } from "./check-options.js";
import type { TestOpener } from "./corpora/test-opener.js";
import type { Input } from "./discover.js";
import { readLastFailed } from "./last-failed.js";
import type { SuiteFile } from "./load-suite.js";
import type { PlannedFile, Planner } from "./planner.js";
import { type Selection, select, selectTests } from "./select.js";

/** The whole agenda, or one part of it. `found` counts the cases of this part and of those before it. */
export interface Agenda extends Selection {
  planned: PlannedFile[];
  /** So many tests of corpora are still to be read. */
  unread: number;
  isLast: boolean;
}

export interface Planning {
  planner: Planner;
  config: Config;
  signal: AbortSignal;
  testOpener?(): Promise<TestOpener>;
  /** Sees each suite as soon as it is read, while its compiler is still starting. */
  onRead?(file: SuiteFile): void;
  /** Whether the agenda must come in one part. */
  isWhole?: boolean;
}

const USUAL_CASES_PER_FILE = 10;
/** The first part is small, so that the first verdict comes soon. */
const TESTS_IN_PART = { first: 32, most: 1024 };
const TESTS_AT_ONCE = 32;

/** A guess, made before any suite is read. */
export function likelyCases(inputs: Input[]): number {
  return inputs.reduce((sum, { lines, corpora }) => sum + (lines?.length ?? (corpora ? 1 : USUAL_CASES_PER_FILE)), 0);
}

async function planSuites(inputs: Input[], { planner, signal, onRead }: Planning): Promise<PlannedFile[]> {
  const planning: Promise<PlannedFile>[] = [];
  for (const input of inputs) {
    const file = planner.load(input);
    planning.push(ahead(planner.plan(file)));
    onRead?.(file);
    // The compilers get ready while the suites are parsed, if their answers are read in between.
    await new Promise(setImmediate);
    signal.throwIfAborted();
  }
  return Promise.all(planning);
}

async function planTests(inputs: Input[], opener: TestOpener, { planner, signal }: Planning): Promise<PlannedFile[]> {
  const planning: Promise<PlannedFile>[] = [];
  for (const some of chunks(inputs, TESTS_AT_ONCE)) {
    const opened = await Promise.all(
      some.map(async (input) => planner.load({ ...input, ...(await opener.open(input)) })),
    );
    planning.push(...opened.map((file) => ahead(planner.plan(file))));
    // The cases of the part before this one go on meanwhile.
    await new Promise(setImmediate);
    signal.throwIfAborted();
  }
  return Promise.all(planning);
}

function partsOf(inputs: Input[], isWhole: boolean): Input[][] {
  const parts: Input[][] = [[]];
  let [size, tests] = [TESTS_IN_PART.first, 0];
  for (const input of inputs) {
    if (input.corpora && !isWhole && tests++ === size) {
      [size, tests] = [Math.min(TESTS_IN_PART.most, size * 4), 1];
      parts.push([]);
    }
    parts.at(-1)?.push(input);
  }
  return parts;
}

/** At least one part. All suites are read before the first, since their cases are dealt out to shards together. */
export async function* agendaParts(all: Input[], planning: Planning): AsyncGenerator<Agenda> {
  const { planner, config, signal } = planning;
  const [suiteInputs, allTests] = [all.filter(({ corpora }) => !corpora), all.filter(({ corpora }) => corpora)];
  const suites = await planSuites(suiteInputs, planning);
  const failures = config.lastFailed ? readLastFailed(config.temp) : undefined;
  const { tasks: chosen, shard, found: inSuites } = select(config, suites, failures, allTests);
  const tests = new Set(selectTests(config, allTests, failures));
  const opener = tests.size > 0 ? await planning.testOpener?.() : undefined;
  const byInput = new Map(suiteInputs.map((input, index) => [input, suites[index] as PlannedFile]));
  const ofSuites = groupBy(chosen, ({ file }) => file);
  // The tests of other shards are not read, and may well have cases.
  let [found, unread] = [inSuites + (shard ? allTests.length : 0), tests.size];
  const isWhole = planning.isWhole === true || config.repeat > 1 || wantsPacked(config);
  for (const inputs of partsOf(
    all.filter((input) => !input.corpora || tests.has(input)),
    isWhole,
  )) {
    const own = inputs.filter(({ corpora }) => corpora);
    const opened = opener ? await planTests(own, opener, planning) : [];
    signal.throwIfAborted();
    const ofTests = select({ ...config, shard: undefined }, opened, failures);
    const [tasksOf, next] = [groupBy(ofTests.tasks, ({ file }) => file), opened.values()];
    const planned = inputs.map((input) => byInput.get(input) ?? (next.next().value as PlannedFile));
    [found, unread] = [found + ofTests.found, unread - own.length];
    if (isWhole || tests.size === 0) planner.review(planned);
    const tasks = planned.flatMap(({ file }) => ofSuites.get(file) ?? tasksOf.get(file) ?? []);
    yield { planned, tasks, shard, found, unread, isLast: unread === 0 };
  }
}

export async function drawUpAgenda(
  inputs: Input[],
  planner: Planner,
  config: Config,
  signal: AbortSignal,
): Promise<Agenda> {
  return (await agendaParts(inputs, { planner, config, signal, isWhole: true }).next()).value as Agenda;
}
