import path from "node:path";
import type { Children } from "../../../support/children.js";
import { groupBy } from "../../../support/collections.js";
import { UsageError } from "../../../support/errors.js";
import { slashed } from "../../../support/paths.js";
import { Pool } from "../../../support/pool.js";
import { startClassicEngine } from "../classic/classic-engine.js";
import { AMBIENT_FILE } from "../engine/ambient.js";
import { CompilerFailure, type Engine } from "../engine/engine.js";
import { startNativeEngine } from "../native/native-engine.js";
import {
  type Compilation,
  compileProgram,
  type Environment,
  openProgram,
  StepFailure,
  type Unit,
  within,
} from "../programs/compile-program.js";
import type { OptionError, Options, OptionsReader, OptionsRequest } from "../project/compiler-options.js";
import type { Outline } from "../syntax/outline.js";
import type { Location } from "./find-compiler.js";

export interface CompilerSetup {
  children: Children;
  cwd: string;
  jobs: number;
  timeoutMs: number;
  isolate: boolean;
}

/** Below this, another compiler process costs more than it saves. */
export const CASES_PER_ENGINE = 100;
/** For starting a compiler and reading its library, which is no case's time. */
const START_MS = 120_000;

/**
 * Errors that the checker reports once and then remembers, or after which it checks less. A later case that runs into
 * the same type would be told nothing.
 */
const REPORTED_ONCE = /excessive|too (complex|large)|circular|infinite|recursively|exceeds|imported helper/i;

/** Type-level code that turns a union into a tuple, and so sees the order in which the classic checker met its members. */
const SEES_UNION_ORDER = /:\s*infer\s+\w+[^)\n]{0,80}\)\s*=>|Union(To|2)|Last(Of|In)|TuplifyUnion/;

/** One TypeScript compiler, native or classic. It gives every case the result that the case would get alone. */
export class Compiler {
  readonly #pool: Pool<Engine>;
  readonly #environment: Environment;
  readonly #warm = new WeakSet<Engine>();
  #expected = 1;
  version = "";
  /** Its name in reports: the version, made unique if need be. */
  label = "";

  private constructor(
    readonly location: Location,
    private readonly setup: CompilerSetup,
    private readonly guessedCases: number,
  ) {
    this.#pool = new Pool(setup.jobs, () => this.#startEngine());
    // The native engine checks a declaration file in a second program, which would double the cost of a case.
    const name = location.kind === "native" ? AMBIENT_FILE.replace(".d.ts", ".ts") : AMBIENT_FILE;
    this.#environment = {
      ambientPath: slashed(path.join(setup.cwd, name)),
      isolate: setup.isolate,
      declared: new Map(),
    };
  }

  /** `cases` is a guess at how many will come, by which it starts its processes. */
  static async start(location: Location, setup: CompilerSetup, cases = 1): Promise<Compiler> {
    const compiler = new Compiler(location, setup, cases);
    const version = compiler.#prepare((engine) => engine.version());
    for (let count = 1; count < compiler.#enginesFor(cases); count++)
      compiler.#prepare((engine) => engine.version()).catch(() => {});
    compiler.version = await version;
    compiler.label = compiler.version;
    return compiler;
  }

  /** The options that the request comes to, or why this compiler rejects them. */
  options(reader: OptionsReader, request: OptionsRequest): Promise<Options | OptionError[]> {
    const validate = async (engine: Engine, lines: string[][]): Promise<Options | OptionError[]> => {
      const options = await reader.read(engine, { ...request, lines });
      if (Array.isArray(options)) return options;
      // The other engines read their library while this one does.
      this.expect(this.guessedCases, options);
      const { optionErrors } = await openProgram(engine, this.#environment, options, []);
      this.#warm.add(engine);
      // Without the standard types, every case would have errors and every FAIL would pass.
      const errors = optionErrors.length > 0 ? optionErrors : (await engine.globalErrors()).slice(0, 1);
      if (errors.length === 0) return options;
      const earlier = lines.length > 0 ? await validate(engine, lines.slice(0, -1)) : undefined;
      if (Array.isArray(earlier)) return earlier;
      return errors.map((diagnostic) => ({ diagnostic, line: earlier ? lines.length - 1 : undefined }));
    };
    return this.#prepare((engine) => validate(engine, request.lines));
  }

  /** Forgets what it has learnt about the project's files, which may have changed since the last run. */
  reset(): void {
    this.#environment.declared.clear();
  }

  /** Gets as many engines ready as that many cases will keep busy. */
  expect(cases: number, options: Options): void {
    const wanted = this.#enginesFor(cases);
    if (wanted <= this.#expected) return;
    this.#expected = wanted;
    // A failure here is met again, and reported, by the first case.
    for (let count = 0; count < wanted; count++) this.#withWarmEngine(options, async () => {}).catch(() => {});
  }

  resolveTransformer(name: string, folder: string): Promise<string | null> {
    return this.#prepare((engine) => engine.resolveTransformer(name, folder));
  }

  /** A text that crashes or hangs the parser gets the failure in place of its outline. */
  async outline(texts: string[]): Promise<(Outline | CompilerFailure)[]> {
    if (texts.length === 0) return [];
    try {
      return await this.#pool.use(async (engine) => {
        await within(engine, START_MS, () => engine.version());
        return within(engine, this.setup.timeoutMs, () => engine.outline(texts));
      });
    } catch (error) {
      if (!(error instanceof CompilerFailure)) throw error;
      if (texts.length === 1) return [error];
      return (await Promise.all(halves(texts).map((half) => this.outline(half)))).flat();
    }
  }

  /** Compiles the units, sharing programs where that cannot be seen. Each result settles as soon as it is known. */
  compile(units: Unit[]): Map<Unit, Promise<Compilation>> {
    const results = new Map<Unit, Promise<Compilation>>();
    for (const group of groupBy(units, (unit) => this.#groupKey(unit)).values()) {
      const shared = this.#compileShared(group);
      for (const unit of group)
        results.set(
          unit,
          shared.then((resultOf) => resultOf(unit)),
        );
    }
    return results;
  }

  async compileAlone(unit: Unit): Promise<Compilation> {
    const { timeoutMs, isolate } = this.setup;
    let started = performance.now();
    try {
      const [compilation] = await this.#withWarmEngine(unit.options, async (engine) => {
        started = performance.now();
        const results = await within(engine, timeoutMs, () =>
          compileProgram(engine, this.#environment, [unit], timeoutMs),
        );
        // A transformer can leave state behind in its dependencies, or in the compiler itself.
        if (isolate && unit.transformers.length > 0)
          engine.kill(new CompilerFailure("compiler-crash", "It was retired."));
        return results;
      });
      if (!compilation) throw new CompilerFailure("compiler-crash", "The compiler gave no result.");
      return compilation;
    } catch (error) {
      const failure = error instanceof StepFailure ? error.failure : error;
      if (!(failure instanceof CompilerFailure)) throw error;
      return failedCompilation(failure, performance.now() - started);
    }
  }

  #enginesFor(cases: number): number {
    return Math.min(this.setup.jobs, Math.ceil(cases / CASES_PER_ENGINE));
  }

  #groupKey(unit: Unit): string | Unit {
    const { assembly, options, transformers } = unit;
    const seesOrder =
      this.location.kind === "classic" &&
      [assembly.global, ...assembly.files].some((file) => SEES_UNION_ORDER.test(file?.mapped.text ?? ""));
    return assembly.alone || transformers.length > 0 || seesOrder ? unit : `${options.key} ${assembly.sharingKey}`;
  }

  async #compileShared(units: Unit[]): Promise<(unit: Unit) => Promise<Compilation> | Compilation> {
    const [first, ...others] = units;
    if (!first || others.length === 0) return (unit) => this.compileAlone(unit);
    let suspects: Unit[];
    try {
      const results = await this.#withWarmEngine(first.options, (engine) =>
        compileProgram(engine, this.#environment, [first, ...others], this.setup.timeoutMs),
      );
      const resultOf = new Map(units.map((unit, index) => [unit, results[index]]));
      const diagnosticsOf = (unit: Unit): Compilation["diagnostics"] => resultOf.get(unit)?.diagnostics ?? [];
      suspects = units.filter((unit) =>
        diagnosticsOf(unit).some(({ place, message }) => !place || REPORTED_ONCE.test(message)),
      );
      if (suspects.length === 0) {
        return (unit) =>
          (!diagnosticsOf(unit).some((found) => found.dependsOnOrder) && resultOf.get(unit)) || this.compileAlone(unit);
      }
    } catch (error) {
      if (error instanceof CompilerFailure) suspects = units;
      else if (error instanceof StepFailure) suspects = error.suspects;
      else throw error;
      // Halving would wait out the time limit at every level.
      const failure = error instanceof StepFailure ? error.failure : error;
      if (failure.kind === "timeout" && suspects.length === units.length) return (unit) => this.compileAlone(unit);
    }

    // The suspects go alone. The others may have been affected, and may hide more suspects, so they are tried again
    // in halves. When all are suspect, halving is how the culprit is found.
    const alone = new Set(suspects.length < units.length ? suspects : []);
    const retried = new Map<Unit, Promise<(unit: Unit) => Promise<Compilation> | Compilation>>();
    for (const half of halves(units.filter((unit) => !alone.has(unit)))) {
      const shared = this.#compileShared(half);
      for (const unit of half) retried.set(unit, shared);
    }
    return (unit) => retried.get(unit)?.then((resultOf) => resultOf(unit)) ?? this.compileAlone(unit);
  }

  #withWarmEngine<Result>(options: Options, work: (engine: Engine) => Promise<Result>): Promise<Result> {
    return this.#pool.use(async (engine) => {
      if (!this.#warm.has(engine)) {
        await within(engine, START_MS, () => openProgram(engine, this.#environment, options, []));
        this.#warm.add(engine);
      }
      return work(engine);
    });
  }

  /** Work that no case is to blame for: if it fails twice, the compiler is unusable. */
  async #prepare<Result>(work: (engine: Engine) => Promise<Result>, retry = true): Promise<Result> {
    try {
      return await this.#pool.use((engine) => within(engine, START_MS, () => work(engine)));
    } catch (error) {
      if (!(error instanceof CompilerFailure)) throw error;
      if (retry && error.kind !== "timeout") return this.#prepare(work, false);
      const where = this.location.kind === "native" ? this.location.executable : this.location.main;
      throw new UsageError(`The compiler at ${where} does not work. ${error.message}`);
    }
  }

  async #startEngine(): Promise<Engine> {
    const { location, setup } = this;
    if (location.kind === "native") return startNativeEngine(location, setup.children, setup.cwd);
    return startClassicEngine(location, setup.children, setup.cwd);
  }
}

export function failedCompilation(failure: CompilerFailure, durationMs: number): Compilation {
  return { diagnostics: [], outputs: [], failure, shared: false, dependencies: [], ambient: "", log: "", durationMs };
}

function halves<Item>(items: Item[]): Item[][] {
  const middle = Math.ceil(items.length / 2);
  return [items.slice(0, middle), items.slice(middle)];
}
