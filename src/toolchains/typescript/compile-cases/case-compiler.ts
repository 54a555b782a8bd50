import { needs } from "../../../suite/needs.js";
import { ahead } from "../../../support/abort.js";
import { groupBy } from "../../../support/collections.js";
import type { Stopwatch } from "../../../support/stopwatch.js";
import { asFailure, CompilerFailure } from "../../../verdict/evidence.js";
import { type Compiled, failedToCompile } from "../../seam/toolchain.js";
import { Linker } from "../assemble/link.js";
import type { Compiler } from "../compiler/compiler.js";
import type { RawDiagnostic } from "../engine/engine.js";
import { sharingOf } from "../sharing/sharing-rule.js";
import { evidenceOf } from "./case-evidence.js";
import { CaseSources, type Sources } from "./case-sources.js";
import type { CompilableCase } from "./compilable-case.js";
import { compileAlone, compileGroup, type LastCompile } from "./compile-group.js";
import { InstantiationCounter } from "./instantiation-counter.js";
import { savedFiles } from "./saved-files.js";
import { DID_NOT_PASS } from "./second-compile.js";

/** Takes prepared TypeScript cases to their evidence. */
export class CaseCompiler {
  readonly #linker: Linker;
  readonly #sources: CaseSources;
  readonly #counter: InstantiationCounter;

  constructor(
    compiler: Compiler,
    private readonly stopwatch: Stopwatch,
  ) {
    this.#linker = new Linker(compiler.abilities.hasModernDefaults);
    this.#counter = new InstantiationCounter(compiler);
    this.#sources = new CaseSources(this.#linker, stopwatch);
  }

  async compile(prepared: CompilableCase[]): Promise<Promise<Compiled>[]> {
    const all = await Promise.all(prepared.map((subject) => this.#withSourceErrors(subject)));
    const compiles = new Map<CompilableCase, Promise<LastCompile>>();
    const sharing = new Map<CompilableCase, string>();
    for (const subject of all) {
      const { task, failure, hasGlobals } = subject;
      // The sources are checked beside the cases, on another engine if there is one.
      if (!failure) ahead(this.#sourcesOf(subject));
      const verdict = sharingOf(subject.assembly, {
        isolated: task.isolated,
        hasTransformers: subject.transformers.length > 0,
        ordersByEncounter: !subject.project.sortsUnions,
        hasGlobals,
      });
      if (failure) continue;
      if (verdict.shared)
        sharing.set(subject, [verdict.key, subject.strict, subject.timeoutMs, ...subject.reach.globals].join("\n"));
      else compiles.set(subject, this.#alone(subject, verdict.because));
    }
    for (const own of groupBy(sharing.keys(), ({ project }) => project).values()) {
      for (const group of groupBy(own, (subject) => sharing.get(subject)).values()) {
        const results = compileGroup(group);
        ahead(this.stopwatch.time("compiling cases", () => Promise.all(results)));
        for (const [index, subject] of group.entries()) compiles.set(subject, results[index] as Promise<LastCompile>);
      }
    }
    return all.map(async (subject) =>
      subject.failure
        ? this.#failed(subject, subject.failure)
        : this.#evidenceOf(await (compiles.get(subject) as Promise<LastCompile>)),
    );
  }

  #sourcesOf({
    project,
    reach,
    transformers,
    defines,
    view,
    task,
  }: CompilableCase): Promise<Sources | CompilerFailure> {
    const [emits, setup] = [task.runs && transformers.length === 0, (task.runs && task.setup.origin.setup) || []];
    return this.#sources.of({ project, reach, view, defines, emits, setup });
  }

  #alone(subject: CompilableCase, because: string): Promise<LastCompile> {
    return this.stopwatch.time("compiling cases", () => compileAlone(subject, because));
  }

  /** A transformer may take an error of the sources back, so it has to be shown them. */
  async #withSourceErrors(subject: CompilableCase): Promise<CompilableCase> {
    const sources = subject.transformers.length > 0 && !subject.failure ? await this.#sourcesOf(subject) : undefined;
    const hasErrors = sources && !(sources instanceof CompilerFailure) && sources.errors.length > 0;
    return hasErrors ? { ...subject, checksSources: true } : subject;
  }

  async #evidenceOf({ subject, result, because, breakdown, again }: LastCompile): Promise<Compiled> {
    const history = { aloneBecause: because ?? null, breakdown };
    if (result instanceof CompilerFailure) return Object.assign(await this.#failed(subject, result), history);
    const sources = await this.#sourcesOf(subject);
    if (sources instanceof CompilerFailure) return Object.assign(await this.#failed(subject, sources), history);
    const compiled: Compiled = Object.assign(evidenceOf(subject, result, sources, this.#linker), history);
    if (result.shared) {
      compiled.alone = async () => this.#evidenceOf(await this.#alone(subject, DID_NOT_PASS));
      compiled.again = async (round) => this.#evidenceOf(await again(round));
    }
    return this.#counted(compiled, subject, result.ambient, [...result.raw, ...sources.errors]);
  }

  async #failed(subject: CompilableCase, failure: CompilerFailure): Promise<Compiled> {
    const saved = (): ReturnType<typeof savedFiles> => savedFiles(subject, undefined, this.#linker);
    const failed = { ...failedToCompile(failure, saved), dependencies: subject.reach.sources };
    // FAIL THROWN may expect this, and then BUDGET is judged. A compiler with transformers counts by itself.
    return failure.thrown ? this.#counted(failed, subject, "", []) : failed;
  }

  async #counted(
    compiled: Compiled,
    subject: CompilableCase,
    ambient: string,
    known: RawDiagnostic[],
  ): Promise<Compiled> {
    if (!needs(subject.task.testCase, "instantiations")) return compiled;
    const count = (): Promise<number> => this.#counter.count(subject, ambient, known);
    const instantiations = await this.stopwatch.time("counting instantiations", count).catch(asFailure);
    return instantiations instanceof CompilerFailure
      ? { ...compiled, failure: instantiations }
      : { ...compiled, instantiations };
  }
}
