// Which files of a project are global, and the declarations and redirects that it took to find out, kept between runs.
// An entry holds for as long as the disk gives the compiler the same answers, for the paths that it did not find too.

import { buildId } from "../../../support/build-id.js";
import { areOlderThan } from "../../../support/paths.js";
import { digest, digestOfFile, type Store } from "../../../support/store.js";
import type { Compiler } from "../compiler/compiler.js";
import { type Footprint, type Lookups, stillHold } from "../engine/footprint.js";
import type { Config } from "./config-reader.js";
import { type GraphState, readSource } from "./import-graph.js";
import { areUnseen, isEditable } from "./unseen-edits.js";

export interface FoundScope {
  roots: string[];
  files: string[];
  graph: GraphState;
}

interface Entry {
  scope: FoundScope;
  answers: Lookups["answers"];
  digests: Record<string, string>;
}

/** An entry, and the project's own TypeScript that differs from it. */
interface Candidate extends Entry {
  edited: string[];
}

function digestOrNothing(file: string): string {
  try {
    return digestOfFile(file);
  } catch {
    return "";
  }
}

export class KeptScope {
  #key: string | undefined;
  #candidate: Candidate | null | undefined;

  /** `configs` are the project's and all that it references, and `setting` is what else its imports depend on. */
  constructor(
    private readonly store: Store,
    private readonly compiler: Compiler,
    private readonly configs: Config[],
    private readonly setting: () => unknown,
  ) {}

  /** Compares the entry with the disk. It is for a time when the runner would only wait for the compiler. */
  foresee(): Candidate | null {
    if (this.#candidate === undefined) this.#candidate = this.#compare();
    return this.#candidate;
  }

  /** What the entry rests on is added to the footprint. */
  async recall(footprint: Footprint | undefined): Promise<FoundScope | undefined> {
    const candidate = this.foresee();
    this.#candidate = null;
    if (!candidate || !(await this.#survives(candidate))) return undefined;
    footprint?.add({ answers: candidate.answers, read: Object.keys(candidate.digests) });
    this.store.count("the global files of a project");
    return candidate.scope;
  }

  /**
   * Recording makes the native compiler twice as slow. So it waits for a run that has the same sources as an earlier
   * one: a first run is often the only one, and during edits to the sources an entry would not last.
   */
  isWorthRecording(): boolean {
    if (this.compiler.location.kind === "classic") return true;
    const sources = this.configs.flatMap(({ fileNames }) => fileNames);
    const sighting = digest(this.#entryKey, ...sources.map(digestOrNothing));
    if (this.store.read(sighting)) return true;
    this.store.write(sighting, Buffer.alloc(0));
    return false;
  }

  /** Nothing is stored if the disk has changed in the meantime. */
  keep(scope: FoundScope, footprint: Footprint): void {
    if (!footprint.isWhole) return;
    const { answers, read } = footprint.lookups;
    const digests = Object.fromEntries(read.map((file) => [file, digestOrNothing(file)]));
    const texts = Object.fromEntries(read.filter(isEditable).map((file) => [file, readSource(file)]));
    if (!areOlderThan(read, footprint.since) || !stillHold(answers)) return;
    this.store.write(this.#textsKey(digests), Buffer.from(JSON.stringify(texts)));
    this.store.write(this.#entryKey, Buffer.from(JSON.stringify({ scope, answers, digests } satisfies Entry)));
  }

  get #entryKey(): string {
    const { compiler, configs, setting } = this;
    this.#key ??= digest(
      "scope",
      buildId(),
      compiler.build,
      compiler.ambientPath,
      JSON.stringify([configs, setting()]),
    );
    return this.#key;
  }

  #textsKey(digests: Entry["digests"]): string {
    return digest("texts", JSON.stringify(digests));
  }

  #compare(): Candidate | null {
    const stored = this.store.read(this.#entryKey);
    const entry: Entry | undefined = stored && JSON.parse(stored.toString());
    if (!entry || !stillHold(entry.answers)) return null;
    const edited = Object.keys(entry.digests).filter((file) => digestOrNothing(file) !== entry.digests[file]);
    return edited.every(isEditable) ? { ...entry, edited } : null;
  }

  async #survives({ edited, digests }: Candidate): Promise<boolean> {
    if (edited.length === 0) return true;
    // They are an entry of their own, which only a run after an edit has to read.
    const texts: Record<string, string> = JSON.parse(this.store.read(this.#textsKey(digests))?.toString() ?? "{}");
    return areUnseen(this.compiler, edited, texts);
  }
}
