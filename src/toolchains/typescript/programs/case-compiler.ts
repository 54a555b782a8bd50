import path from "node:path";
import { budgetOf } from "../../../suite/conditions.js";
import { ahead } from "../../../support/abort.js";
import { groupBy, remember } from "../../../support/collections.js";
import type { Stopwatch } from "../../../support/stopwatch.js";
import { asFailure, CompilerFailure } from "../../../verdict/evidence.js";
import { type Compiled, failedToCompile, type PlacedSuite } from "../../seam/toolchain.js";
import { Assembler, type Draft } from "../assemble/assembler.js";
import { filesOf } from "../assemble/assembly.js";
import { completeDefines } from "../assemble/defined-names.js";
import { readModules } from "../assemble/draft-modules.js";
import { Linker } from "../assemble/link.js";
import { needsAllNames } from "../assemble/place-diagnostics.js";
import type { Compiler } from "../compiler/compiler.js";
import { PROJECT_VIEW, type Project, type View } from "../project/project.js";
import { filesThatReachOut, sharingOf } from "../sharing/sharing-rule.js";
import { evidenceOf } from "./case-evidence.js";
import type { Sources } from "./case-sources.js";
import { CaseSources } from "./case-sources.js";
import { compileAlone, compileGroup, type Outcome } from "./compile-group.js";
import { findReaches, mayShadow } from "./find-reaches.js";
import { InstantiationCounter } from "./instantiation-counter.js";
import { savedFiles } from "./saved-files.js";
import type { TypeScriptJob } from "./unit.js";
import { overlayOf, type Unit } from "./unit.js";

/** A case that the parser has read, with what its imports bring in. */
export interface Prepared {
  job: TypeScriptJob;
  draft: Draft;
  unit: Unit;
  view: View;
  hasGlobals: boolean;
  failure: CompilerFailure | undefined;
}

/** Takes TypeScript cases from their code to their evidence. */
export class CaseCompiler {
  readonly #linker: Linker;
  readonly #sources: CaseSources;
  readonly #counter: InstantiationCounter;

  constructor(
    private readonly compiler: Compiler,
    private readonly strict: boolean,
    private readonly stopwatch: Stopwatch,
  ) {
    this.#linker = new Linker(compiler.isModern);
    this.#counter = new InstantiationCounter(compiler);
    this.#sources = new CaseSources(this.#linker, stopwatch);
  }

  async compile(jobs: TypeScriptJob[]): Promise<Promise<Compiled>[]> {
    const all = await Promise.all((await this.prepare(jobs)).map((entry) => this.#withSourceErrors(entry)));
    const outcomes = new Map<Prepared, Promise<Outcome>>();
    const sharing = new Map<Prepared, string>();
    for (const entry of all) {
      const { job, unit, failure, hasGlobals } = entry;
      // The sources are checked beside the cases, on another engine if there is one.
      if (!failure) ahead(this.#sourcesOf(entry));
      const circumstances = {
        isolated: job.isolated,
        hasTransformers: unit.transformers.length > 0,
        ordersByEncounter: this.compiler.location.kind === "classic",
        hasGlobals,
      };
      const verdict = sharingOf(unit.assembly, circumstances);
      if (failure) outcomes.set(entry, Promise.resolve({ result: failure }));
      else if (verdict.shared) sharing.set(entry, `${verdict.key}\n${unit.reach.globals.join("\n")}`);
      else outcomes.set(entry, this.#alone(entry, verdict.because));
    }
    for (const own of groupBy(sharing.keys(), ({ unit }) => unit.project).values()) {
      for (const group of groupBy(own, (entry) => sharing.get(entry)).values()) {
        const results = compileGroup(group.map(({ unit }) => unit));
        ahead(this.stopwatch.time("compiling cases", () => Promise.all(results)));
        for (const [index, entry] of group.entries()) outcomes.set(entry, results[index] as Promise<Outcome>);
      }
    }
    return all.map(async (entry) => this.#finish(entry, await (outcomes.get(entry) as Promise<Outcome>)));
  }

  /** `allNames` imports into each package all that it can see, and not only what it mentions. */
  async prepare(jobs: TypeScriptJob[], allNames = false): Promise<Prepared[]> {
    const projectOf = ({ setup }: TypeScriptJob): Project => setup.project as Project;
    const scopes = new Map<Project, boolean | CompilerFailure>();
    for (const project of new Set(jobs.map(projectOf))) {
      const scope = this.stopwatch.time("finding the project's globals", () => project.scope());
      scopes.set(project, await scope.then(({ roots }) => roots.length > 0, asFailure));
    }
    const assemblers = new Map<PlacedSuite, Assembler>();
    const drafts = jobs.map((job) => {
      const { file } = job;
      // Named after the whole path: saved cases from several folders may resolve from the same one.
      const assembler = remember(
        assemblers,
        file,
        () => new Assembler(file.suite, file.folder, path.relative(file.folder, file.real)),
      );
      const project = projectOf(job);
      return assembler.draft(job.testCase, {
        jsx: Boolean(project.options.values.jsx),
        hasGlobals: scopes.get(project) === true,
      });
    });
    await this.stopwatch.time("parsing cases", () =>
      readModules(this.compiler, [...new Set(drafts.flatMap(({ modules }) => modules))]),
    );

    const all = jobs.map((job, index): Prepared => {
      const [draft, project] = [drafts[index] as Draft, projectOf(job)];
      const assembly = draft.assemble(allNames);
      const scope = scopes.get(project);
      const unit: Unit = {
        assembly,
        project,
        reach: project.nothing,
        placed: job.file,
        defines: completeDefines(job.setup.origin.define ?? {}),
        transformers: job.setup.transformers,
        emit: job.testCase.emits.length > 0 ? "always" : job.runs ? "if-clean" : "never",
        globalsKey: "",
        shadows: mayShadow(assembly),
        plain: job.isolated !== null,
        strict: this.strict,
        checksSources: job.setup.transformers.some(({ transformProgram }) => transformProgram),
      };
      const failure =
        scope instanceof CompilerFailure ? scope : draft.modules.find((module) => module.failure)?.failure;
      return { job, draft, unit, view: PROJECT_VIEW, hasGlobals: scope === true, failure };
    });
    const readable = all.filter(({ failure }) => !failure);
    await this.stopwatch.time("following imports", () =>
      Promise.all(
        [...groupBy(readable, ({ unit }) => unit.project)].map(([project, own]) => this.#followImports(project, own)),
      ),
    );
    return all;
  }

  async #followImports(project: Project, entries: Prepared[]): Promise<void> {
    const reaches = await findReaches(
      project,
      entries.map(({ unit }) => unit.assembly),
    );
    for (const [index, entry] of entries.entries()) {
      const { unit } = entry;
      const reach = reaches[index];
      if (reach instanceof CompilerFailure) entry.failure = reach;
      else if (reach) unit.reach = reach;
      const reaching = unit.shadows ? filesOf(unit.assembly) : filesThatReachOut(unit.assembly);
      if (reaching.length + unit.reach.globals.length === 0) continue;
      const key = JSON.stringify([unit.reach.globals, reaching.map((file) => [file.path, file.mapped.text])]);
      unit.globalsKey = reaching.some(({ role }) => role !== "global") ? undefined : key;
      entry.view = { key, overlay: overlayOf([unit]) };
    }
  }

  #sourcesOf({
    unit: { project, reach, transformers, defines },
    view,
    job: { runs, setup },
  }: Prepared): Promise<Sources | CompilerFailure> {
    return this.#sources.of({
      project,
      reach,
      view,
      defines,
      emits: runs && transformers.length === 0,
      setup: (runs && setup.origin.setup) || [],
    });
  }

  #alone({ unit }: Prepared, because?: string): Promise<Outcome> {
    return this.stopwatch.time("compiling cases", () => compileAlone(unit, because));
  }

  /** A transformer may take an error of the sources back, so it has to be shown them. */
  async #withSourceErrors(entry: Prepared): Promise<Prepared> {
    const sources = entry.unit.transformers.length > 0 && !entry.failure ? await this.#sourcesOf(entry) : undefined;
    const hasErrors = sources && !(sources instanceof CompilerFailure) && sources.errors.length > 0;
    return hasErrors ? { ...entry, unit: { ...entry.unit, checksSources: true } } : entry;
  }

  async #finish(entry: Prepared, { result, because }: Outcome): Promise<Compiled> {
    const { job, unit, draft } = entry;
    const again = async (changed: Prepared, why?: string): Promise<Compiled> =>
      this.#finish(changed, await this.#alone(changed, why));
    if (!(result instanceof CompilerFailure) && needsAllNames(unit.assembly, result.raw))
      return again(
        { ...entry, unit: { ...unit, assembly: draft.assemble(true) } },
        "has an unknown name that is close to a known one",
      );
    const sources = result instanceof CompilerFailure ? result : await this.#sourcesOf(entry);
    if (result instanceof CompilerFailure || sources instanceof CompilerFailure) {
      const failure = sources as CompilerFailure;
      return {
        ...failedToCompile(failure, () => savedFiles(job, unit, undefined, this.#linker)),
        dependencies: unit.reach.sources,
        aloneBecause: because ?? null,
      };
    }
    const compiled = evidenceOf(job, unit, result, sources, this.#linker);
    const budget = budgetOf(job.testCase, this.compiler.version);
    if (budget) {
      const count = (): Promise<number> =>
        this.#counter.count(job, unit, result.ambient, [...result.raw, ...sources.errors]);
      const instantiations = await this.stopwatch.time("counting instantiations", count).catch(asFailure);
      if (instantiations instanceof CompilerFailure) compiled.failure = instantiations;
      else compiled.cost = { budget, instantiations };
    }
    compiled.aloneBecause = because ?? null;
    if (result.shared) compiled.alone = () => again(entry, "did not pass in a shared program");
    return compiled;
  }
}
