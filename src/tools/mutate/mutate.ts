// `failhere mutate`: changes the package's types, one change at a time, to see which changes the suites notice.

import path from "node:path";
import { type Config, resolveOptions } from "../../run/check-options.js";
import { discover } from "../../run/discover.js";
import { remember } from "../../support/collections.js";
import { UsageError } from "../../support/errors.js";
import { relativePath } from "../../support/paths.js";
import { Source } from "../../support/source.js";
import { notesTo } from "../hooks/open-run.js";
import { newSuitePath } from "../new-suite.js";
import type { Fate, PassingCase } from "./checking/lane.js";
import { MutantChecker } from "./checking/mutant-checker.js";
import { writeMissingTests } from "./missing-tests.js";
import { isKilled, type MutantResult, type MutateOptions, type Mutation, NotGreenError } from "./mutation.js";
import { ProjectView } from "./project-view.js";
import type { Mutant } from "./reading/mutant.js";
import type { PackageReading } from "./reading/read-package.js";

/** The files are looked at again at the end, so this decides only how soon a change stops the run. */
const LOOK_EVERY_MS = 1000;

type Fates = Map<Mutant, Fate | "unreached">;

function hasSurvived(fate: Fate | "unreached" | undefined): boolean {
  return fate === "survived" || fate === "unreached";
}

/**
 * Checks the suites against each mutant. When `signal` is aborted among the mutants, it resolves with the partial
 * result. Rejects with a UsageError for bad options, and for suites that do not pass: that error has their `report`.
 */
export async function mutate(options: MutateOptions = {}): Promise<Mutation> {
  const started = performance.now();
  const { signal = new AbortController().signal, source = [], maxTime, minScore = 0, log, onProgress } = options;
  signal.throwIfAborted();
  const config = resolveOptions(options);
  const out = options.out === undefined ? undefined : newSuitePath(options.out, config.cwd);
  const deadline = maxTime === undefined ? [] : [AbortSignal.timeout(Math.ceil(maxTime * 1000))];
  const note = notesTo((event) => event.type === "note" && log?.(`note: ${event.text}`));
  const view = new ProjectView(config.cwd);
  const inputs = await discover(config);
  const checker = new MutantChecker(config, inputs, note);
  const fates: Fates = new Map();
  let reading: PackageReading;
  let mutants: Mutant[];
  try {
    const [{ report, passing }, { readPackage }] = await Promise.all([
      checker.baseline(signal),
      import("./reading/read-package.js"),
    ]);
    if (report.exitCode !== 0) throw new NotGreenError(report);
    reading = readPackage({
      cwd: config.cwd,
      source,
      tsconfigs: [...new Set(passing.flatMap(({ tsconfig }) => tsconfig ?? []))],
      dependencies: [...new Set(passing.flatMap(({ dependencies }) => dependencies))],
      pinFolder: out && path.dirname(out),
    });
    view.add(
      new Set([
        ...reading.files,
        ...inputs.map(({ realFile }) => realFile),
        ...passing.flatMap(({ dependencies }) => dependencies),
      ]),
    );
    if (reading.mutants.length === 0)
      throw new UsageError("No type was found that could be changed. --source GLOB names other files.");
    const { shard } = config;
    mutants = reading.mutants.filter((_, index) => !shard || index % shard.count === shard.index - 1);

    const progress = { done: 0, total: mutants.length, survived: 0 };
    onProgress?.({ ...progress });
    let nextLook = 0;
    const onFate = (mutant: Mutant, fate: Fate | "unreached"): void => {
      if (performance.now() > nextLook) {
        view.demandUnchanged();
        nextLook = performance.now() + LOOK_EVERY_MS;
      }
      fates.set(mutant, fate);
      if (hasSurvived(fate)) progress.survived++;
      onProgress?.({ ...progress, done: fates.size });
    };
    const campaign = { mutants, casesFor: casesThatReach(passing, reading), built: reading.built, onFate };
    await checker.check(campaign, AbortSignal.any([signal, ...deadline]));
  } finally {
    await checker.close();
    view.demandUnchanged();
  }

  const survivors = mutants.filter((mutant) => hasSurvived(fates.get(mutant)));
  const written =
    out && !signal.aborted
      ? await writeMissingTests(out, survivors, reading, config, signal, view.demandUnchanged)
      : undefined;
  const results = resultsOf(mutants, fates, config);
  const killed = results.filter(isKilled).length;
  const stopped = fates.size === mutants.length ? null : signal.aborted ? "interrupted" : "max-time";
  const isTooLow = stopped !== null || killed * 100 < minScore * fates.size;
  return {
    mutants: results,
    sources: Object.fromEntries(mutants.map(({ file, source }) => [relativePath(config.cwd, file), source])),
    score: fates.size === 0 ? null : (killed * 100) / fates.size,
    minScore,
    shard: config.shard ?? null,
    stopped,
    ...(written && { out: written }),
    exitCode: options.minScore !== undefined && isTooLow ? 1 : 0,
    durationMs: Math.round(performance.now() - started),
  };
}

function casesThatReach(passing: PassingCase[], { dependents }: PackageReading): (mutant: Mutant) => PassingCase[] {
  const known = new Map<string, PassingCase[]>();
  return ({ file }) =>
    remember(known, file, () =>
      passing.filter(({ dependencies }) => dependencies.some((each) => dependents.get(file)?.has(each))),
    );
}

function resultsOf(mutants: Mutant[], fates: Fates, { cwd }: Config): MutantResult[] {
  const sources = new Map<string, Source>();
  return mutants.map((mutant) => {
    const { id, file, member, kind, description, start, end, replacement } = mutant;
    const source = remember(sources, file, () => Source.ofCode(mutant.source));
    const fate = fates.get(mutant) ?? "pending";
    return {
      id,
      file: relativePath(cwd, file),
      member,
      kind,
      description,
      start: source.position(start),
      end: source.position(end),
      replacement,
      ...(typeof fate === "string"
        ? { status: fate }
        : { status: "killed", killedBy: { file: fate.file, line: fate.line, title: fate.title } }),
    };
  });
}
