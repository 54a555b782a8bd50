// Makes known bugs of the cases that a baseline lists, and with `--update` brings the list up to date.

import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Agenda } from "../../run/agenda.js";
import type { PlannedFile } from "../../run/planner.js";
import { remembering } from "../../run/repeats.js";
import { identityOf } from "../../suite/describe.js";
import { wouldRun } from "../../suite/needs.js";
import { groupBy, remember } from "../../support/collections.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { realPath, relativePath } from "../../support/paths.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { compiles } from "../../verdict/evidence.js";
import { isFlaky } from "../../verdict/flaky.js";
import type { Verdict } from "../../verdict/judge.js";
import { IN_BASELINE, isFailure } from "../../verdict/outcomes.js";
import type { Shard } from "../../verdict/results.js";
import { hasChanged, symptomsOf, symptomText } from "../../verdict/symptoms.js";
import type { Run, Tool } from "../hooks/tool.js";
import { baselineText, type Entry, keyOf, readBaseline, writeBaseline } from "./baseline-file.js";

type Entries = Map<string, Entry>;
type News = "new" | "changed" | "flaky";

interface Result {
  task: Task;
  verdict: Verdict;
  /** The case would have run, but for `--no-run`. */
  lacksRun: boolean;
}

const digestOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 16);

/** Indentation and blank lines do not count, so that a block may move into a list or to the end of its file. */
function entriesOf({ suite, realFile }: Task["file"], folder: string): Entry[] {
  const { text } = suite.page?.bare ?? suite.source;
  const copies = new Map<string, number>();
  return suite.cases.map((testCase) => {
    const { title } = testCase;
    const lines = identityOf(text, testCase)
      .split("\n")
      .map((line) => line.trim());
    const hash = digestOf(lines.filter(Boolean).join("\n"));
    const copy = (copies.get(hash) ?? 0) + 1;
    copies.set(hash, copy);
    return { file: relativePath(folder, realFile), hash, ...(copy > 1 && { copy }), ...(title && { title }) };
  });
}

function wayName({ setup, testCase }: Task): string {
  return [setup.toolchain.label, testCase.variant].filter(Boolean).join(" ");
}

class Baseline {
  readonly #ofFiles = new WeakMap<Task["file"], Entry[]>();
  /** The names of the ways that this run checks, for each case. */
  readonly #reached = new WeakMap<Task["ways"], string[]>();
  /** The files that the run has read, and the entries that it has found no case for in them. */
  readonly #read = new Set<string>();
  readonly #lost: Entry[] = [];

  constructor(
    private readonly file: string,
    private readonly name: string,
    readonly entries: Entries,
  ) {}

  #inFile(file: Task["file"]): Entry[] {
    return remember(this.#ofFiles, file, () => entriesOf(file, path.dirname(this.file)));
  }

  entryFor({ file, testCase }: Task): Entry {
    return this.#inFile(file)[testCase.index] as Entry;
  }

  /** A case that says `bug` itself is left alone. */
  mark(task: Task): Task {
    const { testCase } = task;
    const known = this.entries.get(keyOf(this.entryFor(task)));
    if (!known || testCase.bug || known.ways?.includes(wayName(task)) === false) return task;
    const reached = this.#reached.get(task.ways) ?? [];
    const bug = {
      reference: IN_BASELINE + this.name,
      start: testCase.at,
      end: testCase.at,
      condition: null,
      symptoms: known.symptoms ?? [],
      hasOtherWays: known.ways?.some((way) => !reached.includes(way)),
    };
    return { ...task, testCase: { ...testCase, bug } };
  }

  /** Takes in a part of the agenda, before any of its tasks is marked. */
  see({ planned, tasks }: Agenda): void {
    const checked = tasks.filter(({ setup }) => setup.skip === null);
    for (const [ways, own] of groupBy(checked, (task) => task.ways)) this.#reached.set(ways, own.map(wayName));
    const nameOf = ({ file }: PlannedFile): string => relativePath(path.dirname(this.file), file.realFile);
    for (const entry of planned) this.#read.add(nameOf(entry));
    const whole = planned.filter(({ file, errors }) => errors.length === 0 && !file.suite.page?.passedOver.blocks);
    const [names, present] = [
      new Set(whole.map(nameOf)),
      new Set(whole.flatMap(({ file }) => this.#inFile(file).map(keyOf))),
    ];
    for (const [key, entry] of this.entries) if (names.has(entry.file) && !present.has(key)) this.#lost.push(entry);
  }

  /** The entries whose file is gone, or whose case is no longer in a file that was read whole. */
  stale(): Entry[] {
    const isGone = ({ file }: Entry): boolean =>
      !this.#read.has(file) && !fs.existsSync(path.resolve(this.file, "..", file));
    return [...this.#lost, ...[...this.entries.values()].filter(isGone)];
  }

  /** Brings the entry of one case up to date with the verdicts on its ways. Returns what there is to tell of it. */
  record(results: Result[], mayAdd: boolean): News | undefined {
    if (results.some(({ verdict }) => isFlaky(verdict))) return "flaky";
    const entry = this.entryFor((results[0] as Result).task);
    const known = this.entries.get(keyOf(entry));
    const isChanged = results.some(({ verdict }) => hasChanged(verdict));
    if (isChanged && !mayAdd) return "changed";
    const failing = results.filter(
      ({ verdict: { outcome } }) => outcome === "known-bug" || (mayAdd && isFailure(outcome)),
    );
    const reached = results.map(({ task }) => wayName(task));
    const unreached = known?.ways?.filter((way) => !reached.includes(way)) ?? [];
    const ways = [...unreached, ...failing.map(({ task }) => wayName(task))].sort();
    const isNew = results.some(({ verdict }) => isFailure(verdict.outcome));
    // A way that was not reached, or a run that was left out, may have symptoms that nobody has seen now.
    const isWhole = unreached.length === 0 && !failing.some(({ lacksRun }) => lacksRun);
    const seen = symptomsOf(failing.map(({ verdict }) => verdict));
    const all =
      isWhole && (isNew || !known?.symptoms) ? seen : known?.symptoms && [...known.symptoms, ...(isNew ? seen : [])];
    const symptoms = all?.length ? [...new Map(all.map((each) => [symptomText(each), each])).values()] : undefined;
    const isEverywhere = failing.length === results.length && !known?.ways;
    if (ways.length === 0) this.entries.delete(keyOf(entry));
    else this.entries.set(keyOf(entry), { ...entry, ways: isEverywhere ? undefined : ways, symptoms });
    return isChanged ? "changed" : isNew ? "new" : undefined;
  }
}

/** Checks the cases, records the results, and returns the verdicts along with the words for what has happened. */
async function recordRun(
  baseline: Baseline,
  { tasks }: Agenda,
  mayAdd: boolean,
  { examine, signal, emit }: Run,
): Promise<{ verdicts: Map<Task, Verdict>; news: (News | undefined)[] }> {
  // The ways of a case that says `bug` in one of them may have to be compared, so they are all checked.
  const wanted = new Set(tasks.flatMap(({ testCase, ways }) => (testCase.bug ? [] : [ways])));
  const originals = new Map(tasks.filter(({ ways }) => wanted.has(ways)).map((task) => [baseline.mark(task), task]));
  const results: Result[] = [];
  let done = 0;
  await examine([...originals.keys()], signal, (marked, observed) => {
    emit({ type: "progress", done: ++done, total: originals.size });
    const task = originals.get(marked) as Task;
    if (typeof observed === "string" || task.testCase.bug) return;
    const lacksRun = !task.runs && wouldRun(task.testCase) && compiles(observed.evidence);
    results.push({ task, verdict: observed.verdict, lacksRun });
  });
  signal.throwIfAborted();
  const byCase = groupBy(results, ({ task }) => keyOf(baseline.entryFor(task)));
  const news = [...byCase.values()].map((own) => baseline.record(own, mayAdd));
  return { verdicts: new Map(results.map(({ task, verdict }) => [task, verdict])), news };
}

function summaryOf(news: (News | undefined)[], mayAdd: boolean, dropped: number, listed: number): string {
  const [fresh, changed, flaky] = ["new", "changed", "flaky"].map((kind) => news.filter((own) => own === kind).length);
  return [
    `${mayAdd ? fresh : 0} added, ${dropped} dropped, ${listed} listed.`,
    !mayAdd &&
      fresh &&
      `New failures that were not added: ${fresh}. If they are meant, \`failhere review\` updates what they expect. If they are bugs, --force adds them.`,
    changed &&
      (mayAdd
        ? `Changed symptoms that were accepted: ${changed}.`
        : `Changed symptoms that were not accepted: ${changed}. --force accepts them.`),
    flaky && `Flaky cases, which are left as they were: ${flaky}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

const MOST_STALE_NAMED = 3;

function staleNote(stale: Entry[]): string {
  const names = stale.slice(0, MOST_STALE_NAMED).map(({ file, title }) => (title ? `${file} "${title}"` : file));
  const count = stale.length === 1 ? "1 entry is" : `${stale.length} entries are`;
  const more = stale.length > names.length ? ", …" : "";
  return `${count} for a file or a case that no longer exists (${names.join(", ")}${more}). --update drops such entries.`;
}

export function baselineTool(run: Run): Tool {
  const { config, note, faults } = run;
  const name = config.baseline as string;
  const given = path.resolve(config.cwd, name);
  const exists = fs.existsSync(given);
  if (!exists && !config.update)
    throw new UsageError(
      `--baseline ${name}: there is no such file. With --update, the cases that fail are recorded there.`,
    );
  const file = exists ? realPath(given) : path.join(realPath(path.dirname(given)), path.basename(given));
  const [stored, before] = exists ? [readBaseline(file), fs.readFileSync(file)] : [[], undefined];
  const baseline = new Baseline(file, name, new Map(stored.map((entry) => [keyOf(entry), entry])));
  const mayAdd = !exists || config.force;
  const news: (News | undefined)[][] = [];

  const write = (): void => {
    for (const entry of baseline.stale()) baseline.entries.delete(keyOf(entry));
    const entries = [...baseline.entries.values()];
    const dropped = stored.filter((entry) => !baseline.entries.has(keyOf(entry))).length;
    try {
      if (!exists || baselineText(entries) !== baselineText(stored)) writeBaseline(file, entries, before);
      note(`${name}: ${summaryOf(news.flat(), mayAdd, dropped, entries.length)}`);
    } catch (error) {
      faults.push(`The baseline ${name} cannot be written: ${messageOf(error)}`);
      baseline.entries.clear();
      for (const entry of stored) baseline.entries.set(keyOf(entry), entry);
    }
  };
  // Shards with different baselines are not shards of one run.
  const withBaseline = (shard: Shard): Shard => {
    const text = baselineText(config.update ? [...baseline.entries.values()] : stored);
    return { ...shard, fingerprint: digestOf(shard.fingerprint + text) };
  };
  return {
    async plan(agenda) {
      baseline.see(agenda);
      const recorded = config.update ? await recordRun(baseline, agenda, mayAdd, run) : undefined;
      news.push(recorded?.news ?? []);
      const stale = agenda.isLast && !recorded ? baseline.stale() : [];
      if (stale.length > 0) note(`${name}: ${staleNote(stale)}`);
      if (agenda.isLast && recorded) write();
      const tasks = agenda.tasks.map((task) => remembering(baseline.mark(task), recorded?.verdicts.get(task)));
      return { ...agenda, tasks, shard: agenda.shard && withBaseline(agenda.shard) };
    },
  };
}
