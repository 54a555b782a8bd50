// A draft is checked, and what the compiler reports decides between forms.

import path from "node:path";
import { fileURLToPath } from "node:url";
import type { CheckOptions } from "../../run/check-options.js";
import { groupBy } from "../../support/collections.js";
import { findPackageFolder, readManifest } from "../../support/packages.js";
import type { CaseResult } from "../../verdict/results.js";
import { type Choices, type Draft, draftOf, type Occurrence, probeText, searchText } from "./draft.js";
import type { KnownResults } from "./known-results.js";
import { meets, Observation } from "./observation.js";
import type { Probe } from "./prepare-readings.js";
import type { FileReading } from "./reading.js";

const DECLARED_TWICE = /^TS(2300|2374|2393|2403|2428|2451|2687|2717)$/;
/** In seconds. A case that is cut short here would get no markers. */
const PATIENCE = 120;

export class Settling {
  draft: Draft;
  /** What the project's compiler says of the draft, and the bundled one if that is another. */
  own: Observation;
  other: Observation | undefined;
  readonly #choices: Choices = new Map();
  readonly #exhausted = new Set<string>();

  constructor(private readonly reading: FileReading) {
    this.draft = draftOf(reading, this.#choices);
    this.own = new Observation(this.draft, [], "");
  }

  /** Takes the results of checking the probe. Returns whether there is a new one to check. */
  learn(results: CaseResult[], name: string): boolean {
    const seen = new Observation(this.draft, results, name);
    this.own = seen;
    const open = this.draft.occurrences.filter((each) => each.form && seen.covers(each));
    // What is declared twice spoils the other results.
    const twice = open.filter(
      (each) =>
        each.form === each.forms[0] &&
        each.site.isAmbient &&
        seen.errorsOf(each).some(({ code }) => DECLARED_TWICE.test(code)),
    );
    const failing = twice.length > 0 ? twice : open.filter((each) => !each.site.isAmbient && !meets(each, seen));
    for (const each of failing) this.#tryNext(each);
    return this.#redraft();
  }

  /** The forms that were found stay as a start. Only the next compiler can say that none will do. */
  changeCompiler(): void {
    this.other = this.own;
    this.#exhausted.clear();
    for (const [key, choice] of this.#choices) if (typeof choice === "string") this.#choices.delete(key);
    this.#redraft();
  }

  #redraft(): boolean {
    const draft = draftOf(this.reading, this.#choices);
    if (draft.text === this.draft.text) return false;
    this.draft = draft;
    return true;
  }

  #tryNext(occurrence: Occurrence): void {
    const { key, forms } = occurrence;
    const next = Number(this.#choices.get(key) ?? 0) + 1;
    if (next < forms.length && !this.#exhausted.has(key)) {
      this.#choices.set(key, next);
      return;
    }
    this.#exhausted.add(key);
    // The first form shows best what is wrong. But a marker for the wrong error would make a red test green.
    const [error] = next === 1 && forms[0]?.expects ? this.own.errorsOf(occurrence) : [];
    const said = error && `${error.code} ${error.message.split("\n", 1)[0]?.replace(/\.$/, "")}`.trim();
    this.#choices.set(key, said ? `the error is not one that it expects: ${said}` : 0);
  }
}

interface Job {
  name: string;
  settling: Settling;
}

const BUNDLED = path.dirname(fileURLToPath(import.meta.resolve("typescript/package.json")));

/** Checks drafts on the compilers that are named, or else on the project's. */
export function probeOn(typescript: readonly string[] | "bundled", options: CheckOptions, known: KnownResults): Probe {
  return async (texts, runs = false) => {
    const timeout = Math.max(options.timeout ?? 0, PATIENCE);
    const lenient = { noRun: !runs, strict: false, allowWarnings: true, timeout };
    const on = typescript === "bundled" ? [BUNDLED] : typescript;
    const { cases } = await known.checkDrafts({ ...options, ...lenient, paths: [], texts, typescript: on });
    return groupBy(cases, ({ file }) => file);
  };
}

export async function settle(jobs: Job[], options: CheckOptions, known: KnownResults): Promise<void> {
  const probe = (open: Job[], typescript: string[], textOf: typeof probeText): ReturnType<Probe> =>
    probeOn(
      typescript,
      options,
      known,
    )(Object.fromEntries(open.map(({ name, settling }) => [name, textOf(settling.draft)])));
  const settleOn = async (typescript: string[], textOf = probeText): Promise<void> => {
    for (let open = jobs; open.length > 0; ) {
      const results = await probe(open, typescript, textOf);
      open = open.filter(({ name, settling }) => settling.learn(results.get(name) ?? [], name));
    }
  };
  const given = [options.typescript ?? []].flat().slice(0, 1);
  const versionIn = (folder: string): unknown => readManifest(path.join(folder, "package.json")).version;
  const local = findPackageFolder("typescript", options.cwd ?? process.cwd()) ?? BUNDLED;
  if (given.length === 0 && versionIn(local) === versionIn(BUNDLED)) return settleOn([]);
  // The bundled compiler is the faster, so it does the searching, and the project's mostly has to agree once.
  await settleOn([BUNDLED], searchText);
  for (const { settling } of jobs) settling.changeCompiler();
  await settleOn(given);
  const stale = jobs.filter(({ settling }) => settling.other?.draft !== settling.draft);
  const results = stale.length > 0 ? await probe(stale, [BUNDLED], searchText) : undefined;
  for (const { name, settling } of stale)
    settling.other = new Observation(settling.draft, results?.get(name) ?? [], name);
}
