import path from "node:path";
import { readSuite } from "../../reader/reader.js";
import { type Config, resolveOptions } from "../../run/check-options.js";
import type { TestOpener } from "../../run/corpora/test-opener.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Planner } from "../../run/planner.js";
import type { Examine } from "../../run/schedule.js";
import { Workbench } from "../../run/workbench.js";
import type { Case } from "../../suite/model.js";
import { untilAborted } from "../../support/abort.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { relativePath } from "../../support/paths.js";
import { commandLine } from "../../support/shell.js";
import type { Toolchain } from "../../toolchains/seam/toolchain.js";
import { notesTo } from "../hooks/open-run.js";
import { newSuitePath, writeNewSuite } from "../new-suite.js";
import { type Finding, Finds } from "./finds.js";
import type { Fuzzing, FuzzOptions, Reached } from "./fuzz-options.js";
import { Lanes } from "./lanes.js";
import { Mutator } from "./mutator.js";
import { isScriptExtension } from "./program.js";
import { Search } from "./search.js";
import { readSeeds, type Seeds } from "./seeds.js";
import { Tester } from "./tester.js";
import { writtenCases } from "./write-finds.js";

const DEFAULT_SECONDS = 60;
const IMPATIENT_SECONDS = 1;
/** When the time is up, what has been found is still tried and written for at most this long. */
const GRACE_SECONDS = 10;
/**
 * Reducing gets a share of the time so far, and all of the last part if it needs that. Together they stay below a third.
 * The seeds that have a fault as they are get a smaller share, so that time is left for what the search finds.
 */
const REDUCING = { share: 0.25, shareForSeeds: 0.1, lastPart: 0.1 };
const MANY_CASES = Number.MAX_SAFE_INTEGER;

function emptySuite(planner: Planner, realFile: string, cwd: string, text = ""): SuiteFile {
  return planner.load({ name: relativePath(cwd, realFile), realFile, lines: null, text, read: readSuite });
}

/** TypeScript's parser serves every compiler whose files have its extensions. It is started only if one has. */
function parserOf(planner: Planner, cwd: string): () => Promise<Toolchain | undefined> {
  let parser: Promise<Toolchain | undefined> | undefined;
  return () => {
    const file = (): SuiteFile => emptySuite(planner, path.join(cwd, "parser.testsuite"), cwd, "/// PASS skip\n");
    parser ??= planner.firstTask(file(), file().suite.cases[0] as Case).then((task) => task?.setup.toolchain);
    return parser;
  };
}

/** What no directive can say. */
function heading({ typescript, transformer, tsconfig }: Config, seed: number): string {
  const flags = [
    ...typescript.flatMap((spec) => ["--typescript", spec]),
    ...transformer.flatMap((name) => ["--transformer", name]),
    ...(tsconfig === undefined ? [] : ["--tsconfig", tsconfig]),
  ];
  return `/// COMMENT Found by failhere fuzz --seed ${seed}.${flags.length > 0 ? ` Check it with: ${commandLine(flags)}` : ""}\n`;
}

function described({ fault: { kind, title }, seed, duplicates }: Finding): Fuzzing["known"][number] {
  return { kind, title, seed: seed.name, duplicates };
}

/** Says what the search has left undone. */
function closingNotes(
  search: Search,
  { unexamined, unsteady }: Finds,
  seeds: Seeds | undefined,
  comparedNothing: boolean,
): string[] {
  const { rejected, counts, unsaid } = search;
  const { count = 0, left = 0 } = seeds ?? {};
  const notes = [
    unsaid > 0 && `Further notes on single seeds are left out: ${unsaid}.`,
    left > 0 && `The search got to ${count - left} of the ${count} cases and files. Another --seed starts with others.`,
    ...[...rejected].map(
      ([way, times]) =>
        `${way} rejected ${times} of the ${counts.compiled} mutants that the reference compiled, so those were not compared. AGREE DIAGNOSTICS makes that a find.`,
    ),
    unexamined > 0 &&
      `There was no time to tell the cause of ${unexamined} of the programs with a fault. REPLACE takes away a harmless difference, and a bug case among the seeds a known one.`,
    unsteady[0] !== undefined &&
      `Faults that did not show again, and are no finds: ${unsteady.length}. The first: ${unsteady[0].fault.title}, from ${unsteady[0].seed.name}.`,
    comparedNothing &&
      "AGREE names a run, but no mutant's runs could be compared. If compiling is enough, give --no-run.",
  ];
  return notes.filter((text) => text !== false);
}

/** Changes cases at random, and reports what breaks. Rejects with a UsageError for bad options, or if it can check nothing. */
export async function fuzz(options: FuzzOptions = {}): Promise<Fuzzing> {
  const config = resolveOptions(options);
  const { cwd } = config;
  const {
    signal: interrupt = new AbortController().signal,
    log = () => {},
    runs = Infinity,
    maxTime = DEFAULT_SECONDS,
  } = options;
  const { seed = Math.floor(Math.random() * 2 ** 31), runCommands: startsCommands = false } = options;
  const out = options.out === undefined ? undefined : newSuitePath(options.out, cwd);
  const started = performance.now();
  const timers: NodeJS.Timeout[] = [];
  const abortedAfter = (seconds: number): AbortSignal => {
    const deadline = new AbortController();
    timers.push(setTimeout(() => deadline.abort(), Math.min(seconds * 1000, 2 ** 31 - 1)));
    return AbortSignal.any([interrupt, deadline.signal]);
  };
  const [stop, end] = [abortedAfter(maxTime), abortedAfter(maxTime + GRACE_SECONDS)];
  const note = notesTo((event) => event.type === "note" && log(event.text));
  const workbench = new Workbench(config);
  const workbenches = [workbench];
  // When the time is up, the search still waits for one answer, since a compiler may be hanging just then.
  const answered = new AbortController();
  const examine: Examine = (tasks, signal, consume, manner) => {
    const hear: typeof consume = (task, observed) => {
      if (stop.aborted) setImmediate(() => answered.abort());
      return consume(task, observed);
    };
    return workbench.examine(tasks, signal, hear, manner);
  };
  /** All testers share the processes that run programs. */
  const testerWith = (changes: Partial<Config>, programsPerTrace = 0): Tester => {
    const own = new Workbench({ ...config, ...changes }, { programsPerTrace });
    workbenches.push(own);
    return new Tester({ planner: own.planner(note, MANY_CASES), examine }, { startsCommands });
  };
  try {
    const planner = workbench.planner(note, MANY_CASES);
    const tester = new Tester({ planner, examine }, { startsCommands });
    const parser = parserOf(planner, cwd);
    let impatient: Tester | undefined;
    let opener: Promise<TestOpener> | undefined;
    const finds = new Finds({
      tester,
      impatientTester: () => (impatient ??= testerWith({ timeout: Math.min(config.timeout, IMPATIENT_SECONDS) })),
      cutterFor: async ({ extension }) => (isScriptExtension(extension) && (await parser())) || {},
      jobs: config.jobs,
      stop,
      end,
      note,
    });
    const reached = (): { reached?: Reached } =>
      search.reach.size.byNow > 0 ? { reached: { ...search.reach.size } } : {};
    const pause = async (): Promise<void> => {
      await finds.turns.give((isUrgent) => {
        const elapsed = performance.now() - started;
        const share = isUrgent ? REDUCING.share : REDUCING.shareForSeeds;
        return finds.turns.spentMs < share * elapsed || elapsed > (1 - REDUCING.lastPart) * maxTime * 1000;
      });
      const news = finds.all.filter(({ isKnown }) => !isKnown);
      options.onProgress?.({ mutants: search.counts.mutants, finds: news.length, ...reached() });
    };
    const search: Search = new Search({
      planner,
      openLanes: (programsPerTrace) =>
        new Lanes(tester, () => testerWith({ jobs: 1 }, programsPerTrace), config.jobs, programsPerTrace),
      mutator: new Mutator(seed, async (code) => (await parser())?.syntaxTree?.(code), config.noRun),
      finds,
      startsCommands,
      isGuided: !options.noGuidance,
      stop,
      cutOff: AbortSignal.any([end, answered.signal]),
      note,
      pause,
    });
    const readers = { planner, opener: () => (opener ??= workbench.testOpener(note)), log: note };
    const seeds = await untilAborted(readSeeds(config, readers, seed), stop);
    let failure: { error: unknown } | undefined;
    await (seeds && search.run(seeds, runs))?.catch((error) => {
      failure = { error };
    });
    if (end.aborted && !interrupt.aborted && !answered.signal.aborted)
      note("The time ran out while a compiler gave no answer. It may hang, which a smaller --timeout would show.");
    await finds.turns.give(() => true);

    const { all } = finds;
    const news = all.filter(({ isKnown }) => !isKnown);
    if (failure && news.length === 0) throw failure.error;
    if (failure) note(`The search has ended early, with an error: ${messageOf(failure.error)}`);
    if (search.counts.mutants === 0 && news.length === 0) {
      const why = stop.aborted
        ? "it was stopped first."
        : seeds?.count === 0
          ? "there is no case or source file to start from."
          : search.obstacle;
      throw new UsageError(`No mutant could be checked: ${why ?? "the seeds have no code to change."}`);
    }
    const comparedNothing = news.length === 0 && search.runs.areWanted && !search.runs.wereCompared && !config.noRun;
    for (const text of closingNotes(search, finds, seeds, comparedNothing)) note(text);

    const place = emptySuite(planner, out ?? path.join(cwd, "finds.testsuite"), cwd);
    const texts = await writtenCases(news, place, tester, cwd, end);
    const suite = texts.length > 0 ? [heading(config, seed), ...texts].join("\n") : "";
    const writeError = out && suite !== "" ? writeNewSuite(out, suite) : undefined;
    return {
      finds: news.map((own, index) => ({
        ...described(own),
        isInSeed: own.isInSeed,
        isConfirmed: own.isConfirmed,
        text: texts[index] ?? "",
      })),
      known: all.filter(({ isKnown }) => isKnown).map(described),
      suite,
      seed,
      ...search.counts,
      ...reached(),
      exitCode: writeError || comparedNothing ? 3 : news.length > 0 ? 1 : 0,
      ...(writeError && { writeError }),
    };
  } finally {
    for (const timer of timers) clearTimeout(timer);
    await Promise.all(workbenches.map((each) => each.close()));
  }
}
