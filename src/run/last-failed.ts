// The list for `--last-failed`. A failure stays on it until its case passes or is gone.

import fs from "node:fs";
import path from "node:path";
import { identityOf } from "../suite/describe.js";
import type { Case } from "../suite/model.js";
import { wouldRun } from "../suite/needs.js";
import { groupBy } from "../support/collections.js";
import { UsageError } from "../support/errors.js";
import { STATE_FOLDER } from "../support/temp-names.js";
import { failsRun } from "../verdict/outcomes.js";
import type { CaseResult } from "../verdict/results.js";
import type { Config } from "./check-options.js";
import type { SuiteFile } from "./load-suite.js";
import type { PlannedFile } from "./planner.js";

export interface LastFailure {
  file: string;
  /** The case that failed, or null if its file had a suite error, so that no case ran. `count` is how many cases the file had. */
  case: { index: number; count: number; title: string | null; source: string } | null;
  /** Whether the case failed under `--no-run`, so that no run is needed to show that it is mended. */
  withoutRun?: boolean;
}

export function lastFailedFile(temp: string): string {
  return path.join(temp, STATE_FOLDER, "last-failed.json");
}

function storedFailures(temp: string): LastFailure[] | undefined {
  try {
    const failures: LastFailure[] = JSON.parse(fs.readFileSync(lastFailedFile(temp), "utf8"));
    return failures.filter(({ file }) => typeof file === "string");
  } catch {
    return undefined;
  }
}

export function readLastFailed(temp: string): LastFailure[] {
  const failures = storedFailures(temp);
  if (!failures) throw new UsageError(`--last-failed: no earlier run is recorded in ${temp}.`);
  return failures;
}

const textOf = ({ suite }: SuiteFile, testCase: Case): string => identityOf(suite.source.text, testCase);

/** The cases that a failure may be, after the edits that are meant to fix it. */
function candidatesFor({ case: known }: LastFailure, file: SuiteFile): Case[] {
  const { cases } = file.suite;
  if (!known) return cases;
  const inPlace = cases[known.index];
  if (inPlace && textOf(file, inPlace) === known.source) return [inPlace];
  const sameText = cases.filter((testCase) => textOf(file, testCase) === known.source);
  const sameTitle = cases.filter(({ title }) => title !== null && title === known.title);
  if (sameText.length + sameTitle.length > 0) return sameText.length > 0 ? sameText : sameTitle;
  // Rather too many than miss the one that failed.
  return inPlace && cases.length === known.count ? [inPlace] : cases;
}

/** The file's cases that were failing, by their indexes. */
export function recognise(file: SuiteFile, failures: LastFailure[]): Map<number, LastFailure> {
  const own = failures.filter((failure) => failure.file === file.name);
  return new Map(own.flatMap((failure) => candidatesFor(failure, file).map(({ index }) => [index, failure] as const)));
}

function failuresIn(planned: PlannedFile, results: CaseResult[], before: LastFailure[], config: Config): LastFailure[] {
  const { file, errors, cases } = planned;
  if (errors.length > 0) return [{ file: file.name, case: null }];
  const [wasFailing, byLine] = [recognise(file, before), groupBy(results, ({ line, title }) => `${line} ${title}`)];
  return file.suite.cases.flatMap((testCase): LastFailure[] => {
    const { index, line, title } = testCase;
    const [old, own] = [wasFailing.get(index), byLine.get(`${line} ${title}`) ?? []];
    const fails = own.some(({ outcome }) => failsRun(outcome, config.strictBugs));
    const withoutRun = old ? old.withoutRun && (config.noRun || !fails) : config.noRun;
    const isChecked = own.length === cases[index]?.length && own.some(({ outcome }) => outcome !== "skipped");
    const lacksRun = config.noRun && wouldRun(testCase) && !withoutRun;
    if (!fails && (!old || (isChecked && !lacksRun))) return [];
    const known = { index, count: cases.length, title, source: textOf(file, testCase) };
    return [{ file: file.name, case: known, withoutRun }];
  });
}

/** The list after a run, which may reach only some files and some of their cases. */
export class FailureList {
  readonly #byFile: Map<string, LastFailure[]>;
  readonly #read = new Set<string>();

  constructor(private readonly config: Config) {
    this.#byFile = groupBy(storedFailures(config.temp) ?? [], ({ file }) => file);
  }

  add(planned: PlannedFile[], results: CaseResult[]): void {
    const byFile = groupBy(results, ({ file }) => file);
    for (const entry of planned) {
      const { name } = entry.file;
      const failures = failuresIn(entry, byFile.get(name) ?? [], this.#byFile.get(name) ?? [], this.config);
      if (failures.length === 0) this.#byFile.delete(name);
      else this.#byFile.set(name, failures);
      if (failures.length > 0) this.#read.add(name);
    }
  }

  all(): LastFailure[] {
    const exists = (file: string): boolean =>
      this.#read.has(file) || fs.existsSync(path.resolve(this.config.cwd, file));
    return [...this.#byFile].flatMap(([file, failures]) => (exists(file) ? failures : []));
  }
}
