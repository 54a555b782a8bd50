import type { Input } from "../../run/discover.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Observation } from "../../run/observe.js";
import { partsOf, standalone } from "../../suite/describe.js";
import type { SuiteError } from "../../suite/descriptions.js";
import type { Case } from "../../suite/model.js";
import { ahead } from "../../support/abort.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { EditorProject, ProjectState } from "./editor-project.js";
import { type CaseRemarks, caseRemarks } from "./remarks.js";

/** One version of a suite's text, in one state of its project. */
export interface Revision {
  file: SuiteFile;
  state: ProjectState;
  errors: SuiteError[];
  /** The cases that no suite error touches, each with its tasks and with all that its verdict depends on. */
  cases: Map<Case, { tasks: Task[]; key: string }>;
}

interface Entry {
  known: CaseRemarks | undefined;
  done: Promise<void>;
}

const NEVER = new AbortController().signal;

/** A suite in an editor. A case is compiled again only when its own text, or what it sees above it, has changed. */
export class OpenSuite {
  #entries = new Map<string, Entry>();
  #state: ProjectState | undefined;
  #latest: { text: string; revision: Promise<Revision> } | undefined;

  constructor(
    private readonly input: Input,
    readonly project: EditorProject,
    /** It is served only while failhere.json names it, and gets verdicts but no help with its code. */
    readonly isPage = false,
  ) {}

  /** Throws if failhere.json is bad. */
  revise(text: string): Promise<Revision> {
    const { state } = this.project;
    if (state !== this.#state) {
      this.#entries = new Map();
      this.#latest = undefined;
      this.#state = state;
    }
    if (this.#latest?.text !== text) this.#latest = { text, revision: this.#plan(state, text) };
    return this.#latest.revision;
  }

  remarksOn({ cases, state }: Revision, testCase: Case): CaseRemarks | undefined {
    return state === this.#state ? this.#entries.get(cases.get(testCase)?.key ?? "")?.known : undefined;
  }

  /** Compiles what is not known yet, and forgets the cases that are gone. Nothing is run. */
  async judge(revision: Revision): Promise<void> {
    if (revision.state !== this.#state) return;
    const old = this.#entries;
    const wanted = new Map([...revision.cases.values()].map(({ key, tasks }) => [key, tasks]));
    this.#entries = new Map([...old].filter(([key]) => wanted.has(key)));
    this.#examine(
      revision,
      [...wanted]
        .filter(([key]) => !old.has(key))
        .map(([key, tasks]) => [key, tasks.map((task) => ({ ...task, runs: false }))]),
    );
    await Promise.all([...this.#entries.values()].map(({ done }) => done));
  }

  /** Checks the cases as `check` would, runs included. An abort ends their processes, and nothing is kept. */
  async run(revision: Revision, cases: Case[], signal: AbortSignal): Promise<(CaseRemarks | undefined)[]> {
    const state = this.project.stateForRun();
    try {
      const own = await this.#plan(state, revision.file.suite.source.text);
      const chosen = cases.map(({ index }) => own.cases.get(own.file.suite.cases[index] as Case));
      const seen = new Map<Task, Observation | string>();
      await state.workbench.examine(
        chosen.flatMap((entry) => entry?.tasks ?? []),
        signal,
        (task, observed) => void seen.set(task, observed),
      );
      signal.throwIfAborted();
      return chosen.map((entry) => {
        if (!entry) return undefined;
        const known = caseRemarks(
          entry.tasks.map((task) => [task, seen.get(task) ?? "not checked"]),
          state.config.strictBugs,
        );
        if (revision.state === this.#state) this.#entries.set(entry.key, { known, done: Promise.resolve() });
        return known;
      });
    } finally {
      await state.workbench.close();
    }
  }

  #examine({ state: { workbench, config } }: Revision, cases: [key: string, tasks: Task[]][]): void {
    const listeners = new Map<Task, (observed: Observation | string) => void>();
    const consume = (task: Task, observed: Observation | string): void => {
      if (typeof observed !== "string") this.project.dependOn(observed.compiled.dependencies);
      listeners.get(task)?.(observed);
    };
    const seen = cases.map(([, tasks]) =>
      Promise.all(
        tasks.map(
          (task) =>
            new Promise<[Task, Observation | string]>((resolve) =>
              listeners.set(task, (observed) => resolve([task, observed])),
            ),
        ),
      ),
    );
    const all = ahead(workbench.examine([...listeners.keys()], NEVER, consume));
    for (const [index, [key]] of cases.entries()) {
      const entry: Entry = { known: undefined, done: Promise.resolve() };
      const own = seen[index] ?? Promise.resolve([]);
      const keep = (results: [Task, Observation | string][]): void => {
        entry.known = caseRemarks(results, config.strictBugs);
      };
      entry.done = ahead(Promise.race([own, all.then(() => own)]).then(keep));
      this.#entries.set(key, entry);
    }
  }

  async #plan(state: ProjectState, text: string): Promise<Revision> {
    const input = this.isPage ? await this.project.page(this.input.realFile) : this.input;
    const {
      file,
      errors,
      inputs,
      cases: planned,
    } = await state.planner.planDespiteErrors(
      state.planner.load(input ? { ...input, text } : { ...this.input, text: "" }),
    );
    this.project.dependOn(inputs());
    const { suite } = file;
    const places = errors.map((error) => (error.file === file.name ? suite.source.lineStart(error.line) : -1));
    const cases: Revision["cases"] = new Map();
    for (const [index, testCase] of suite.cases.entries()) {
      const isTouched = places.some(
        (at) => at < 0 || partsOf(suite, testCase).some(({ start, end }) => start <= at && at < end),
      );
      // On a page, a remark's place depends on the margins too.
      const key =
        standalone(suite, testCase) + (suite.page ? suite.source.text.slice(testCase.start, testCase.end) : "");
      // A copy, since a slice would keep this version's whole text alive.
      if (!isTouched) cases.set(testCase, { tasks: planned[index] ?? [], key: Buffer.from(key).toString() });
    }
    return { file, state, errors, cases };
  }
}
