// The cases and source files that `fuzz` starts from.

import fs from "node:fs";
import path from "node:path";
import { parseText } from "../../reader/parse.js";
import type { Config } from "../../run/check-options.js";
import type { TestOpener } from "../../run/corpora/test-opener.js";
import { discover, findFiles, type Input, isMarkdownName, isSuiteName } from "../../run/discover.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { PlannedFile, Planner } from "../../run/planner.js";
import { select } from "../../run/select.js";
import type { Case, Settings } from "../../suite/model.js";
import { decode } from "../../support/encoding.js";
import { UsageError } from "../../support/errors.js";
import { isDeclarationFile, relativePath, statsOf } from "../../support/paths.js";
import { suitesOfTest } from "../corpus-suites.js";
import { describeError } from "../one-case.js";
import { Random } from "./changes/random.js";
import { type Program, programOf } from "./program.js";

export interface Seed {
  /** The seed's `file:line`, or a source file's name. */
  name: string;
  /** The seed is checked in the place of this suite. */
  file: SuiteFile;
  program: Program;
  /** The extension of the language that the seed's packages are written in. */
  extension: string;
  bug: Case["bug"];
  /** The search sets the fields from here on when it tries the seed. */
  isTraced?: boolean;
  isCompiledOnly?: boolean;
  mostSteps?: number;
}

/** A case, a test of a corpus or a source file. `read` throws a UsageError if it can give no seed. */
interface Entry {
  name: string;
  read(): Promise<Seed[]> | Seed[];
}

/** Up to so many entries are all tried, even if `--runs` is reached first. */
const FEW = 1000;
/** More entries than this are tried in a random order, so that a search which ends early has had some of each sort. */
const UNSHUFFLED = 64;

/** The seeds, of which each is read only when it is taken, so that a large corpus leaves time for mutants. */
export class Seeds {
  readonly count: number;
  readonly areFew: boolean;

  /** The first `bugs` entries are known bugs. */
  constructor(
    private readonly entries: Entry[],
    readonly bugs: number,
  ) {
    this.count = entries.length;
    this.areFew = entries.length <= FEW;
  }

  get left(): number {
    return this.entries.length;
  }

  async take(count: number, stop: AbortSignal, leaveOut: (name: string, why: string) => void): Promise<Seed[]> {
    const seeds: Seed[] = [];
    while (seeds.length < count && this.left > 0 && !stop.aborted) {
      const { name, read } = this.entries.shift() as Entry;
      try {
        seeds.push(...(await read()));
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
        leaveOut(name, error.message);
      }
    }
    return seeds;
  }
}

const isSuite = (file: string): boolean => isSuiteName(file) || isMarkdownName(file);

function extensionOf({ compilers }: Settings, config: Config): string {
  const isTypeScript = compilers.length === 0 || compilers.some(({ name }) => name === "typescript");
  return isTypeScript ? ".ts" : (config.compilers[compilers[0]?.name ?? ""]?.extension ?? "");
}

/** Those that hold for the suite's first case, or would if it had one. */
function settingsOf({ suite }: SuiteFile): Program {
  const own = suite.cases[0] ? suite : parseText(`${suite.source.text}/// PASS\n`);
  return programOf(own, own.cases[0] as Case);
}

async function sourceEntries(specs: string[], first: SuiteFile, config: Config): Promise<Entry[]> {
  const { settings, agreements } = settingsOf(first);
  const extension = extensionOf(settings, config);
  const isSource = (file: string): boolean => file.endsWith(extension) && !isDeclarationFile(file);
  const seedOf = (file: string, name: string): Seed => {
    const decoded = decode(fs.readFileSync(file));
    if ("error" in decoded) throw new UsageError(decoded.error);
    const code = decoded.text.replace(/\r\n?/g, "\n").replace(/^#!.*\n/, "");
    const isOwnFile = settings.noMain || (!isSource(file) && !settings.compiler);
    const part = isOwnFile
      ? { directives: `/// FILE main${path.extname(file)}\n`, code, extension: path.extname(file) }
      : { directives: "/// TOPLEVEL\n", code };
    const program = { settings, agreements, parts: [part], input: undefined };
    return { name, file: first, extension, program, bug: null };
  };
  const found = await Promise.all(specs.map((spec) => findFiles(spec, config.cwd, isSource)));
  return [...new Set(found.flat().filter((file) => !isSuite(file)))].map((file) => {
    const name = relativePath(config.cwd, file);
    return { name, read: () => [seedOf(file, name)] };
  });
}

function seedsIn(planned: PlannedFile[], config: Config, test?: string): Seed[] {
  const [error] = planned.flatMap(({ errors }) => errors);
  if (error) throw new UsageError(describeError(error));
  const chosen = new Set(
    select(config, planned, undefined).tasks.flatMap(({ file, testCase, setup }) =>
      setup.skip ? [] : file.suite.cases[testCase.index],
    ),
  );
  return planned.flatMap(({ file }) =>
    file.suite.cases
      .filter((testCase) => chosen.has(testCase))
      .map((testCase) => ({
        name: test ? file.name : `${file.name}:${testCase.line}`,
        file,
        program: programOf(file.suite, testCase, test),
        extension: extensionOf(testCase.settings, config),
        bug: testCase.bug,
      })),
  );
}

export interface SeedReaders {
  planner: Planner;
  opener(): Promise<TestOpener>;
  log(line: string): void;
}

/** Throws a UsageError for an error in a suite. `seedNumber` decides on the order. */
export async function readSeeds(
  config: Config,
  { planner, opener, log }: SeedReaders,
  seedNumber: number,
): Promise<Seeds> {
  const mayHoldSources = (spec: string): boolean =>
    Boolean(statsOf(path.resolve(config.cwd, spec))) || /[*?[{]/.test(spec);
  // A path may name source files alone, which is no error here.
  const casesIn = (spec: string): Promise<Input[]> =>
    discover({ ...config, paths: [spec], addsCorpora: config.paths.length === 0 }).then(
      (found) => found.filter(({ name, corpora }) => corpora || isSuite(name)),
      (error) =>
        mayHoldSources(spec) && !statsOf(path.resolve(config.cwd, spec)) && !isSuite(spec) ? [] : Promise.reject(error),
    );
  const specs = config.paths.length > 0 ? config.paths : ["."];
  const bySpec = await Promise.all(specs.map(async (spec) => ({ spec, inputs: await casesIn(spec) })));
  const named = bySpec.filter(({ inputs }) => inputs.length > 0);
  const first = named[0]?.inputs[0];
  if (!first)
    throw new UsageError(
      "fuzz needs a suite or a corpus, whose settings say what is tested. Source files can be named after it.",
    );
  const found =
    named.length === 1
      ? named.flatMap(({ inputs }) => inputs)
      : await discover({ ...config, paths: named.map(({ spec }) => spec) });
  const plan = async (input: Input): Promise<PlannedFile[]> => {
    const suites = input.corpora ? await suitesOfTest(input, await opener(), log) : [input];
    return Promise.all(suites.map((suite) => planner.plan(planner.load(suite))));
  };
  const planned = (await Promise.all(found.filter(({ corpora }) => !corpora).map(plan))).flat();
  const cases = seedsIn(planned, config);
  const entryOf = (seed: Seed): Entry => ({ name: seed.name, read: () => [seed] });
  const tests = found
    .filter(({ corpora }) => corpora)
    .map((test): Entry => ({ name: test.name, read: async () => seedsIn(await plan(test), config, test.realFile) }));

  // What lies among the tests of a corpus is expected of them, or is their harness.
  const sourceSpecs = bySpec
    .filter(
      ({ spec, inputs }) => config.paths.length > 0 && mayHoldSources(spec) && !inputs.some(({ corpora }) => corpora),
    )
    .map(({ spec }) => spec);
  const [model] =
    sourceSpecs.length === 0
      ? []
      : first.corpora
        ? await plan(first)
        : planned.filter(({ file }) => file.realFile === first.realFile);
  const sources = model ? await sourceEntries(sourceSpecs, model.file, config) : [];

  const bugs = cases.filter(({ bug }) => bug).map(entryOf);
  const random = new Random(seedNumber);
  const inOrder = (entries: Entry[]): Entry[] => (entries.length > UNSHUFFLED ? random.shuffled(entries) : entries);
  const others = inOrder(cases.filter(({ bug }) => !bug).map(entryOf)).concat(inOrder([...sources, ...tests]));
  return new Seeds([...bugs, ...others], bugs.length);
}
