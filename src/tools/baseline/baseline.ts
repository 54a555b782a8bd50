// Makes known bugs of the cases that a baseline lists, and with `--update` brings the list up to date.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import type { Agenda } from "../../run/agenda.js";
import type { Config } from "../../run/check-options.js";
import type { Examine } from "../../run/schedule.js";
import { groupBy, remember } from "../../support/collections.js";
import { messageOf, UsageError } from "../../support/errors.js";
import { realPath, relativePath } from "../../support/paths.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { IN_BASELINE, isFailure } from "../../verdict/outcomes.js";
import type { Outcome, Reporter } from "../../verdict/results.js";
import { type Entry, keyOf, readBaseline, writeBaseline } from "./baseline-file.js";

export interface Recording {
  examine: Examine;
  signal: AbortSignal;
  emit: Reporter;
  /** Gets a write that failed. */
  faults: string[];
}

type Entries = Map<string, Entry>;

/** Indentation and blank lines do not count, so that a block may move into a list or to the end of its file. */
function entriesOf({ suite, realFile }: Task["file"], folder: string): Entry[] {
  const { text } = suite.page?.bare ?? suite.source;
  const copies = new Map<string, number>();
  return suite.cases.map(({ start, end, title }) => {
    const lines = text
      .slice(start, end)
      .split("\n")
      .map((line) => line.trim());
    const hash = createHash("sha256").update(lines.filter(Boolean).join("\n")).digest("hex").slice(0, 16);
    const copy = (copies.get(hash) ?? 0) + 1;
    copies.set(hash, copy);
    return { file: relativePath(folder, realFile), hash, ...(copy > 1 && { copy }), ...(title && { title }) };
  });
}

function wayName({ setup, testCase }: Task): string {
  return [setup.toolchain.label, testCase.variant].filter(Boolean).join(" ");
}

class Baseline {
  readonly #ofFiles = new Map<Task["file"], Entry[]>();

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
    const bug = { reference: IN_BASELINE + this.name, start: testCase.at, end: testCase.at };
    return { ...task, testCase: { ...testCase, bug } };
  }

  /** Drops the entries whose text is no longer in a file that was read and checked whole. */
  dropEdited({ planned }: Agenda): void {
    const whole = planned.filter(
      ({ file, errors }) => !file.lines && errors.length === 0 && !file.suite.page?.passedOver.blocks,
    );
    const names = new Set(whole.map(({ file }) => relativePath(path.dirname(this.file), file.realFile)));
    const present = new Set(whole.flatMap(({ file }) => this.#inFile(file).map(keyOf)));
    for (const [key, { file }] of this.entries) if (names.has(file) && !present.has(key)) this.entries.delete(key);
  }

  /** For the ways of one case. Returns whether a failure is new. */
  record(results: [Task, Outcome][], mayAdd: boolean): boolean {
    const entry = this.entryFor((results[0] as [Task, Outcome])[0]);
    const known = this.entries.get(keyOf(entry));
    const isNew = results.some(([, outcome]) => isFailure(outcome));
    const reached = results.map(([task]) => wayName(task));
    const failing = results.flatMap(([task, outcome]) =>
      outcome === "known-bug" || (mayAdd && isFailure(outcome)) ? wayName(task) : [],
    );
    const ways = [...(known?.ways?.filter((way) => !reached.includes(way)) ?? []), ...failing].sort();
    if (ways.length === 0) this.entries.delete(keyOf(entry));
    else this.entries.set(keyOf(entry), failing.length === results.length && !known?.ways ? entry : { ...entry, ways });
    return isNew;
  }
}

/** Returns how many failures are new. */
async function recordRun(
  baseline: Baseline,
  { tasks }: Agenda,
  mayAdd: boolean,
  recording: Recording,
): Promise<number> {
  const { examine, signal, emit } = recording;
  const marked = tasks.filter(({ testCase }) => !testCase.bug).map((task) => baseline.mark(task));
  const results: [Task, Outcome][] = [];
  let done = 0;
  await examine(marked, signal, (task, observed) => {
    emit({ type: "progress", done: ++done, total: marked.length });
    if (typeof observed !== "string") results.push([task, observed.verdict.outcome]);
  });
  signal.throwIfAborted();
  const byCase = groupBy(results, ([task]) => keyOf(baseline.entryFor(task)));
  return [...byCase.values()].filter((own) => baseline.record(own, mayAdd)).length;
}

export async function withBaseline(
  agenda: Agenda,
  config: Config,
  name: string,
  recording: Recording,
): Promise<Agenda> {
  const given = path.resolve(config.cwd, name);
  const exists = fs.existsSync(given);
  if (!exists && !config.update)
    throw new UsageError(
      `--baseline ${name}: there is no such file. With --update, the cases that fail are recorded there.`,
    );
  const file = exists ? realPath(given) : path.join(realPath(path.dirname(given)), path.basename(given));
  const stored = exists ? readBaseline(file) : [];
  const read = (): Baseline => new Baseline(file, name, new Map(stored.map((entry) => [keyOf(entry), entry])));
  let baseline = read();
  if (config.update) {
    const before = exists ? fs.readFileSync(file) : undefined;
    const mayAdd = !exists || config.force;
    const fresh = await recordRun(baseline, agenda, mayAdd, recording);
    if (!config.filter && !config.shard && !config.lastFailed) baseline.dropEdited(agenda);
    const entries = [...baseline.entries.values()];
    const dropped = stored.filter((entry) => !baseline.entries.has(keyOf(entry))).length;
    const left = mayAdd || fresh === 0 ? "" : ` New failures that were not added: ${fresh}. --force adds them.`;
    try {
      if (!exists || JSON.stringify(entries) !== JSON.stringify(stored)) writeBaseline(file, entries, before);
      recording.emit({
        type: "note",
        text: `${name}: ${mayAdd ? fresh : 0} added, ${dropped} dropped, ${entries.length} listed.${left}`,
      });
    } catch (error) {
      recording.faults.push(`The baseline ${name} cannot be written: ${messageOf(error)}`);
      baseline = read();
    }
  }
  return { ...agenda, tasks: agenda.tasks.map((task) => baseline.mark(task)) };
}
