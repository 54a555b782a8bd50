import os from "node:os";
import path from "node:path";
import type { Children } from "../../../processes/children.js";
import type { Inspection } from "../../../processes/debugging.js";
import { Pool, type Waiting } from "../../../processes/pool.js";
import { ahead } from "../../../support/abort.js";
import { halves } from "../../../support/collections.js";
import { UsageError } from "../../../support/errors.js";
import { isInside, slashed } from "../../../support/paths.js";
import type { Scratch } from "../../../support/scratch.js";
import { digest, digestOfFile, type Store } from "../../../support/store.js";
import { asFailure, CompilerFailure } from "../../../verdict/evidence.js";
import type { Topic } from "../../seam/assistance.js";
import type { EditedFiles } from "../../seam/edited-files.js";
import { startClassicEngine } from "../classic/classic-engine.js";
import { AMBIENT_FILE } from "../engine/ambient.js";
import { type Engine, type Service, type ServiceAnswers, type ServiceQuestion, within } from "../engine/engine.js";
import { isBreakdown, OutsideFailure } from "../engine/failures.js";
import { type Location, SUPPORTED_VERSIONS } from "../engine/location.js";
import { withEditedFiles } from "../engine/with-edited-files.js";
import { startNativeEngine } from "../native/native-engine.js";
import { type Abilities, abilitiesOf } from "./abilities.js";
import { Incidents } from "./incidents.js";

export interface CompilerSetup {
  children: Children;
  cwd: string;
  jobs: number;
  timeoutMs: number;
  runExternalCode: boolean;
  scratch: Scratch;
  coverage: boolean;
  inspection: Inspection | undefined;
  store: Store | undefined;
  isInEditor: boolean;
  edited?: EditedFiles;
}

export interface NamedCompiler {
  compiler: Compiler;
  /** The compiler's name in reports. */
  label: string;
  /** What `--typescript` was given; undefined for the default compiler and its fallback. */
  spec: string | undefined;
}

/** Below this, another compiler process costs more than it saves. */
export const CASES_PER_ENGINE = 100;
/** For a compiler's process to give its first answer. */
const START_MS = 10_000;
/** For work that belongs to the project, which is no case's time. */
export const PROJECT_MS = 600_000;

/** Somewhat less than a new process takes to start and to read a project. */
const PATIENCE_MS = { native: 150, classic: 1500 };

const MOST_LINES_SHOWN = 40;

/** One TypeScript compiler, native or classic: the processes that hold it. They outlive a run under `--watch`. */
export class Compiler {
  readonly #pool: Pool<Engine>;
  readonly #size: number;
  #warmed = 1;
  /** One question at a time, since each replaces the files that the service sees. */
  readonly #services = new Pool(1, () => this.#startService());
  #serviceGeneration = 0;
  #build: string | undefined;
  /** Where the declarations of `console` and the like seem to lie. */
  readonly ambientPath: string;
  readonly incidents = new Incidents();
  /** The engines that have run a user's transformers, which can leave state behind. */
  readonly tainted = new Set<Engine>();
  version = "";

  private constructor(
    readonly location: Location,
    readonly setup: CompilerSetup,
  ) {
    // More compilers than cores would only take memory. Two are allowed, so that one case's hang holds up no other.
    this.#size = Math.min(setup.jobs, Math.max(2, os.availableParallelism()));
    this.#pool = new Pool(this.#size, () => this.#startEngine());
    // The native engine checks a declaration file in a second program, which would double the cost of a case.
    const name = location.kind === "native" ? AMBIENT_FILE.replace(".d.ts", ".ts") : AMBIENT_FILE;
    this.ambientPath = slashed(path.join(setup.cwd, name));
  }

  get abilities(): Abilities {
    return abilitiesOf(this.location.kind, this.version);
  }

  /** Changes with the compiler's code, even where its version does not. */
  get build(): string {
    this.#build ??= digest(digestOfFile(this.#code), this.version, this.location.standsInFor?.version ?? "");
    return this.#build;
  }

  get #code(): string {
    return this.location.kind === "native" ? this.location.executable : this.location.main;
  }

  /** The program and the first arguments that start its `tsc`. */
  get tscCommand(): string[] {
    return this.location.kind === "native"
      ? [this.#code]
      : [process.execPath, path.join(path.dirname(this.#code), "tsc.js")];
  }

  /** Whether a file is part of its standard library. */
  isOwnFile(file: string): boolean {
    return isInside(path.dirname(this.#code), file);
  }

  /** `cases` is a guess at how many will come. */
  static async start(
    location: Location,
    setup: CompilerSetup,
    note: (text: string) => void,
    cases = 1,
  ): Promise<Compiler> {
    const compiler = new Compiler(location, setup);
    compiler.incidents.reportTo(note);
    const version = compiler.prepare((engine) => engine.version());
    for (let count = 1; count < compiler.#enginesFor(cases); count++) compiler.#inBackground(async () => {});
    compiler.version = await version;
    return compiler;
  }

  /** Has as many other engines do `work` as that many cases will keep busy. */
  warm(cases: number, work: (engine: Engine) => Promise<unknown>): void {
    for (; this.#warmed < this.#enginesFor(cases); this.#warmed++) this.#inBackground(work);
  }

  #inBackground(work: (engine: Engine) => Promise<unknown>): void {
    const done = this.use((engine) => within(engine, PROJECT_MS, () => work(engine)), { patienceMs: 0 });
    ahead(done.catch((error) => isBreakdown(asFailure(error)) && this.incidents.record(error)));
  }

  /** Ends the processes in which a transformer may have left state. */
  retireTainted(): void {
    for (const engine of this.tainted) engine.kill(new OutsideFailure("It was retired."));
    this.tainted.clear();
  }

  /** An engine that is killed from outside says nothing about the work, which gets a second try. */
  async use<Result>(work: (engine: Engine) => Promise<Result>, waiting: Waiting = {}): Promise<Result> {
    const { idle } = this.incidents;
    let used: Engine | undefined;
    const task = async (engine: Engine): Promise<Result> => {
      used = engine;
      idle.delete(engine);
      const result = await work(engine);
      idle.add(engine);
      return result;
    };
    try {
      return await this.#pool.use(task, { patienceMs: PATIENCE_MS[this.location.kind], ...waiting });
    } catch (error) {
      const failure = used?.failure;
      if (!(failure instanceof OutsideFailure && failure.isKill)) throw error;
      const result = await this.#pool.use(task);
      this.incidents.record(failure);
      return result;
    }
  }

  /** Work that no case is to blame for: if it fails twice, the compiler is unusable. */
  async prepare<Result>(work: (engine: Engine) => Promise<Result>, retry = true): Promise<Result> {
    try {
      return await this.use((engine) => within(engine, PROJECT_MS, () => work(engine)));
    } catch (error) {
      if (!(error instanceof CompilerFailure)) throw error;
      if (retry && error.kind !== "timeout") {
        const result = await this.prepare(work, false);
        this.incidents.record(error);
        return result;
      }
      const printed = error.detail.trim().split("\n").slice(0, MOST_LINES_SHOWN).join("\n");
      // Once it has answered, it is of a version that can be driven.
      const advice = this.version === "" ? ` ${SUPPORTED_VERSIONS}` : "";
      throw new UsageError(
        `The compiler at ${this.#code} does not work. ${error.message}${advice}${printed && `\n${printed}`}`,
      );
    }
  }

  /** Asks the parser about cases' code. */
  parse<Item, Answer>(
    items: Item[],
    ask: (engine: Engine, items: Item[]) => Promise<Answer[]>,
  ): Promise<(Answer | CompilerFailure)[]> {
    return this.bisecting(items, (part) =>
      this.use((engine) => within(engine, this.setup.timeoutMs, () => ask(engine, part))),
    );
  }

  /** Gives an answer for each item. One that crashes or hangs the compiler gets the failure in place of its answer. */
  async bisecting<Item, Answer>(
    items: Item[],
    work: (items: Item[]) => Promise<Answer[]>,
  ): Promise<(Answer | CompilerFailure)[]> {
    const first = items.length === 0 ? [] : await work(items).catch(asFailure);
    if (Array.isArray(first)) return first;
    if (items.length === 1) return [first];
    const answers = (await Promise.all(halves(items).map((half) => this.bisecting(half, work)))).flat();
    if (!answers.some((answer) => answer instanceof CompilerFailure)) this.incidents.record(first);
    return answers;
  }

  /** Asks the language service. It does not watch the disk, so a later `generation` of the project gets a new one. */
  async assist(generation: number, question: ServiceQuestion, retry = true): Promise<ServiceAnswers[Topic]> {
    try {
      return await this.#services.use((service) => {
        const isStale = generation > this.#serviceGeneration && this.#serviceGeneration > 0;
        this.#serviceGeneration = Math.max(generation, this.#serviceGeneration);
        if (isStale) service.kill(new OutsideFailure("It was retired."));
        return within(service, Math.max(this.setup.timeoutMs, START_MS), () => service.assist(question));
      });
    } catch (error) {
      if (retry && error instanceof CompilerFailure && error.kind !== "timeout")
        return this.assist(generation, question, false);
      throw error;
    }
  }

  async #startService(): Promise<Service> {
    const { children, cwd, runExternalCode } = this.setup;
    if (this.location.kind === "classic") return this.#startEngine();
    const { NativeService } = await import("../native/native-service.js");
    return new NativeService(this.location, children, cwd, runExternalCode);
  }

  #enginesFor(cases: number): number {
    return Math.min(this.#size, Math.ceil(cases / CASES_PER_ENGINE));
  }

  async #startEngine(): Promise<Engine> {
    const { location } = this;
    const { children, cwd, runExternalCode } = this.setup;
    const engine =
      location.kind === "native"
        ? await startNativeEngine(location, children, cwd, runExternalCode)
        : startClassicEngine(location, this.setup);
    await within(engine, START_MS, () => engine.version()).catch((error) => {
      throw error.kind === "timeout" ? new CompilerFailure("timeout", "It does not answer.") : error;
    });
    return this.setup.edited ? withEditedFiles(engine, this.setup.edited) : engine;
  }
}
