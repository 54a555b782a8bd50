import path from "node:path";
import { type FSWatcher, watch } from "chokidar";
import { type CheckOptions, type Config, resolveOptions } from "../../run/check-options.js";
import { type Input, isPageName, isPassedOver, isSuiteName } from "../../run/discover.js";
import type { Planner } from "../../run/planner.js";
import { Workbench } from "../../run/workbench.js";
import { isInNodeModules, isInside, stampOf } from "../../support/paths.js";
import { STATE_FOLDER } from "../../support/temp-names.js";
import { PackageWatcher } from "./package-watcher.js";
import { pagesOf } from "./pages.js";

export interface ProjectSetup {
  cwd: string;
  distrusted: boolean;
  /** Reads failhere.json, and throws if that is bad. */
  readConfig(cwd: string): CheckOptions;
  note(text: string): void;
  /** What was known of the project's suites no longer holds. */
  onChange(): void;
}

/** What is known of a project while its files stay the same. */
export interface ProjectState {
  config: Config;
  workbench: Workbench;
  planner: Planner;
}

/** Editors save in several steps, and tools change many files at once. */
const SETTLE_MS = 60;

const MAY_MATTER = /\.([cm]?[jt]sx?|json)$|(^|[\\/])(pnpm-lock\.yaml|yarn\.lock|bun\.lockb?)$/;
const NEEDS_NEW_COMPILERS = /^(failhere\.json|package-lock\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lockb?)$/;

/** The folder in which `failhere check` would be run, with its compilers. */
export class EditorProject {
  readonly cwd: string;
  readonly #watcher: FSWatcher;
  readonly packages = new PackageWatcher(() => this.#changed(true));
  /** Each with its stamp when it was first met. */
  readonly #dependencies = new Map<string, string>();
  readonly #said = new Set<string>();
  #bench: Omit<ProjectState, "planner"> | undefined;
  #state: ProjectState | undefined;
  #pages: Promise<Input[]> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly setup: ProjectSetup) {
    this.cwd = setup.cwd;
    const ignored = (file: string): boolean =>
      file !== setup.cwd && (isPassedOver(path.basename(file)) || path.basename(file) === STATE_FOLDER);
    this.#watcher = watch(setup.cwd, { ignoreInitial: true, ignored, atomic: false, ignorePermissionErrors: true });
    this.#watcher.on("all", (event, file) => {
      if (event === "add" && isPageName(file)) this.#pages = undefined;
      this.noticeChange(path.resolve(file));
    });
    this.#watcher.on("error", () => this.#note("Some changes on disk may go unnoticed."));
    // Until now the watcher was deaf.
    this.#watcher.on("ready", () => {
      for (const [file, stamp] of this.#dependencies) if (stampOf(file) !== stamp) this.noticeChange(file);
    });
  }

  /** Throws if failhere.json is bad. */
  get state(): ProjectState {
    const { cwd, readConfig, distrusted } = this.setup;
    if (!this.#bench) {
      this.dependOn([path.join(cwd, "failhere.json")]);
      const stored = readConfig(cwd);
      const config = resolveOptions({
        ...stored,
        cwd,
        coverage: false,
        runExternalCode: !distrusted && stored.runExternalCode,
      });
      this.#bench = { config, workbench: new Workbench(config, { isInEditor: true }) };
    }
    this.#state ??= {
      ...this.#bench,
      planner: this.#bench.workbench.planner((text) => this.#note(text), 1, distrusted),
    };
    return this.#state;
  }

  /** Undefined unless failhere.json names it. Throws if that is bad. */
  async page(realFile: string): Promise<Input | undefined> {
    this.#pages ??= pagesOf(this.state.config);
    return (await this.#pages).find((page) => page.realFile === realFile);
  }

  dependOn(files: string[]): void {
    for (const file of files.map((name) => path.normalize(name))) {
      if (this.#dependencies.has(file) || isInNodeModules(file)) continue;
      this.#dependencies.set(file, stampOf(file));
      if (!isInside(this.setup.cwd, file)) this.#watcher.add(file);
    }
  }

  noticeChange(file: string): void {
    if (isSuiteName(file) || !(MAY_MATTER.test(file) || this.#dependencies.has(file))) return;
    this.#changed(NEEDS_NEW_COMPILERS.test(path.basename(file)));
  }

  /** For a run, with processes of its own, so that it can be ended at any time. The caller closes the workbench. */
  stateForRun(): ProjectState {
    const { config } = this.state;
    const workbench = new Workbench(config, { isInEditor: true });
    return { config, workbench, planner: workbench.planner((text) => this.#note(text), 1, this.setup.distrusted) };
  }

  #changed(compilersToo: boolean): void {
    this.#forget(compilersToo);
    clearTimeout(this.#timer);
    // The watcher drops a change that comes right after another, so what was read in between is read again.
    this.#timer = setTimeout(() => {
      this.#forget(false);
      this.setup.onChange();
    }, SETTLE_MS);
  }

  /** Whether nothing has changed since `state` was given out. */
  isCurrent(state: ProjectState): boolean {
    return state === this.#state;
  }

  /** After a fault, the next question starts from nothing. */
  restart(): void {
    this.#forget(true);
  }

  async close(): Promise<void> {
    clearTimeout(this.#timer);
    this.packages.close();
    const closing = this.#bench?.workbench.close();
    this.#bench = undefined;
    this.#state = undefined;
    await Promise.all([this.#watcher.close(), closing]);
  }

  #forget(compilersToo: boolean): void {
    this.#state = undefined;
    this.#pages = undefined;
    if (!compilersToo) return;
    void this.#bench?.workbench.close();
    this.#bench = undefined;
  }

  #note(text: string): void {
    if (!this.#said.has(text)) this.setup.note(text);
    this.#said.add(text);
  }
}
