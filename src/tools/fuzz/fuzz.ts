import path from "node:path";
import { readSuite } from "../../reader/reader.js";
import { type Config, resolveOptions } from "../../run/check-options.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Planner } from "../../run/planner.js";
import { Workbench } from "../../run/workbench.js";
import type { Case } from "../../suite/model.js";
import { untilAborted } from "../../support/abort.js";
import { UsageError } from "../../support/errors.js";
import { relativePath } from "../../support/paths.js";
import { commandLine } from "../../support/shell.js";
import type { Toolchain } from "../../toolchains/seam/toolchain.js";
import { notesTo } from "../hooks/open-run.js";
import { newSuitePath, writeNewSuite } from "../new-suite.js";
import { Finds } from "./finds.js";
import type { Fuzzing, FuzzOptions } from "./fuzz-options.js";
import { Mutator } from "./mutator.js";
import { Search } from "./search.js";
import { readSeeds } from "./seeds.js";
import { Tester } from "./tester.js";
import { writtenCases } from "./write-finds.js";

const DEFAULT_SECONDS = 60;
const IMPATIENT_SECONDS = 1;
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
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), maxTime * 1000);
  const stop = AbortSignal.any([interrupt, deadline.signal]);
  const note = notesTo((event) => event.type === "note" && log(event.text));
  const workbenches: Workbench[] = [];
  const open = (own: Config): { planner: Planner; tester: Tester } => {
    const workbench = new Workbench(own);
    workbenches.push(workbench);
    const planner = workbench.planner(note, MANY_CASES);
    return { planner, tester: new Tester(planner, workbench.examine, { startsCommands }) };
  };
  try {
    const { planner, tester } = open(config);
    const parser = parserOf(planner, cwd);
    let impatient: Tester | undefined;
    const finds = new Finds(
      tester,
      () => {
        impatient ??= open({ ...config, timeout: Math.min(config.timeout, IMPATIENT_SECONDS) }).tester;
        return impatient;
      },
      async ({ extension }) => (/^\.[cm]?[jt]sx?$/.test(extension) && (await parser())) || {},
      { stop, interrupt },
    );
    const mutator = new Mutator(seed, async (code) => (await parser())?.syntaxTree?.(code));
    const onProgress = (): void => options.onProgress?.({ mutants: search.mutants, finds: finds.all.length });
    const search: Search = new Search({ planner, tester, mutator, finds, startsCommands, stop, note, onProgress });
    const seeds = (await untilAborted(readSeeds(config, planner, note), stop)) ?? [];
    try {
      await search.trySeeds(seeds);
      await search.tryMutants(runs);
    } catch (error) {
      if (!stop.aborted) throw error;
    }
    if (search.mutants === 0 && finds.all.length === 0) {
      const why = stop.aborted
        ? "it was stopped first."
        : seeds.length === 0
          ? "there is no case or source file to start from."
          : search.obstacle;
      throw new UsageError(`No mutant could be checked: ${why ?? "the seeds have no code to change."}`);
    }
    for (const [way, count] of search.rejected)
      note(
        `${way} rejected ${count} of the ${search.compiled} mutants that the reference compiled, so those were not compared. AGREE DIAGNOSTICS makes that a find.`,
      );

    const place = emptySuite(planner, out ?? path.join(cwd, "finds.testsuite"), cwd);
    const texts = await writtenCases(finds.all, place, tester, cwd, interrupt);
    const suite = texts.length > 0 ? [heading(config, seed), ...texts].join("\n") : "";
    const writeError = out && suite !== "" ? writeNewSuite(out, suite) : undefined;
    return {
      finds: finds.all.map(({ fault: { kind, title }, seed: { name }, duplicates }, index) => {
        return { kind, title, seed: name, duplicates, text: texts[index] ?? "" };
      }),
      suite,
      seed,
      mutants: search.mutants,
      compiled: search.compiled,
      ...(writeError && { writeError }),
    };
  } finally {
    clearTimeout(timer);
    await Promise.all(workbenches.map((workbench) => workbench.close()));
  }
}
