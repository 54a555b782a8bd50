import path from "node:path";
import type { Library } from "../../../runtime/plans/run-plan.js";
import { readsAsDirective } from "../../../suite/late-directive.js";
import type { ExpectedEmit, TransformerConfig } from "../../../suite/model.js";
import { ahead } from "../../../support/abort.js";
import { groupBy, remember } from "../../../support/collections.js";
import type { Stopwatch } from "../../../support/stopwatch.js";
import { CompilerFailure, type Mistake } from "../../../verdict/evidence.js";
import { type Compiled, failedToCompile, type Job, type PlacedSuite, type Setup } from "../../seam/toolchain.js";
import { Assembler, type Draft } from "../assemble/assembler.js";
import { type Assembly, filesOf } from "../assemble/assembly.js";
import { readModules } from "../assemble/draft-modules.js";
import { isJavaScript, Linker, withoutMapComment } from "../assemble/link.js";
import { mapStack } from "../assemble/map-stack.js";
import { needsAllNames, placeDiagnostics } from "../assemble/place-diagnostics.js";
import type { Compiler } from "../compiler/compiler.js";
import { confirmedByElder } from "../compiler/elder-compiler.js";
import type { Output } from "../engine/engine.js";
import { identityOf, type RawDiagnostic } from "../engine/engine.js";
import { type Checked, PROJECT_VIEW, type Project, type Reach, type View } from "../project/project.js";
import { filesThatReachOut, sharingOf } from "../sharing/sharing-rule.js";
import { compileAlone, compileGroup, type Outcome } from "./compile-group.js";
import { findReaches, mayShadow } from "./find-reaches.js";
import { savedFiles } from "./saved-files.js";
import { type Compilation, overlayOf, type Unit } from "./unit.js";

export interface TypeScriptSetup extends Setup {
  /** Undefined if the case is skipped or has a suite error. */
  project: Project | undefined;
  transformers: TransformerConfig[];
  /** The paths of those among them that `--transformer` gave. */
  fromFlags: string[];
}

type TypeScriptJob = Job<TypeScriptSetup>;

/** A case that the parser has read, with what its imports bring in. */
export interface Prepared {
  job: TypeScriptJob;
  draft: Draft;
  unit: Unit;
  view: View;
  hasGlobals: boolean;
  failure: CompilerFailure | undefined;
}

interface Sources extends Checked {
  library(): Library;
}

/** Takes TypeScript cases from their code to their evidence. */
export class CaseCompiler {
  readonly #confirmed = new Map<string, Promise<RawDiagnostic[]>>();
  readonly #linker: Linker;
  readonly #sources = new WeakMap<Reach, Map<string, Promise<Sources | CompilerFailure>>>();
  readonly #libraries = new WeakMap<Project, Map<string, Library>>();

  constructor(
    private readonly compiler: Compiler,
    private readonly strict: boolean,
    private readonly stopwatch: Stopwatch,
  ) {
    this.#linker = new Linker(!compiler.version.startsWith("5."));
  }

  async compile(jobs: TypeScriptJob[]): Promise<Promise<Compiled>[]> {
    const all = await this.prepare(jobs);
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

  #sourcesOf({ unit, view, job }: Prepared): Promise<Sources | CompilerFailure> {
    const { project, reach } = unit;
    const emits = job.runs && unit.transformers.length === 0;
    return remember(
      remember(this.#sources, reach, () => new Map()),
      `${emits} ${view.key}`,
      async () => {
        const isEmpty = reach.sources.length + reach.referenced.length === 0;
        const work = (): Promise<Checked> => project.check(reach, view, emits);
        const checked = isEmpty
          ? { errors: [], emitted: [] }
          : await this.stopwatch.time("checking the project's sources", work).catch(asFailure);
        if (checked instanceof CompilerFailure) return checked;
        const errors = view.key === "" ? await this.#realErrors(checked.errors, job) : checked.errors;
        const emitted = checked.emitted.map(({ options, outputs }) => ({ values: options.values, outputs }));
        // Cases that import the same sources in different ways get the same object, which a runtime has to be sent only once.
        const key = [
          emits,
          view.key,
          ...reach.sources,
          ...reach.referenced.flatMap((entry) => entry.reach.sources),
        ].join("\n");
        let library: Library | undefined;
        const make = (): Library =>
          remember(
            remember(this.#libraries, project, () => new Map()),
            key,
            () => this.#linker.library(emitted, reach.imports),
          );
        return { ...checked, errors, library: () => (library ??= make()) };
      },
    );
  }

  #realErrors(
    errors: RawDiagnostic[],
    { setup: { tsconfig }, testCase }: TypeScriptJob,
  ): Promise<RawDiagnostic[]> | RawDiagnostic[] {
    const { location, setup } = this.compiler;
    const folder = location.kind === "classic" ? location.standsInFor?.folder : undefined;
    if (!folder || !tsconfig || errors.length === 0) return errors;
    const words = testCase.settings.options.flatMap((line) => line.words);
    const key = JSON.stringify([tsconfig, words, errors.map(identityOf)]);
    return remember(this.#confirmed, key, () => confirmedByElder(errors, { folder, tsconfig, words }, setup));
  }

  async #alone(entry: Prepared, because?: string): Promise<Outcome> {
    const { unit } = entry;
    // A transformer may take an error back.
    const sources = unit.transformers.length > 0 ? await this.#sourcesOf(entry) : undefined;
    if (sources && !(sources instanceof CompilerFailure) && sources.errors.length > 0) unit.checksSources = true;
    return this.stopwatch.time("compiling cases", () => compileAlone(unit, because));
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
    const compiled = this.#evidence(entry, result, sources);
    compiled.aloneBecause = because ?? null;
    if (result.shared) compiled.alone = () => again(entry, "did not pass in a shared program");
    return compiled;
  }

  #evidence({ job, unit }: Prepared, compilation: Compilation, sources: Sources): Compiled {
    const { assembly, reach, project } = unit;
    const { outputs, mistakes, log, durationMs, loaded } = compilation;
    const { cwd } = this.compiler.setup;
    const { values } = project.options;
    const referenced = (part: Reach): string[] =>
      part.referenced.flatMap((entry) => [...entry.reach.sources, ...referenced(entry.reach)]);
    const errors = unit.checksSources
      ? sources.errors.filter(({ place }) => !reach.sources.includes(place?.file ?? ""))
      : sources.errors;
    const imported =
      errors.length > 0 ? placeDiagnostics(assembly, errors, { cwd, isUnusedByConfig: () => false }) : [];
    return {
      failure: null,
      diagnostics: imported.length > 0 ? [...imported, ...compilation.diagnostics] : compilation.diagnostics,
      mistakes: [...lateDirectives(assembly, job.file), ...mistakes],
      emitted: job.testCase.emits.map((emit) => emittedText(unit, outputs, emit)),
      runnable: (globalOnly = false) => {
        if (globalOnly ? !assembly.global || !assembly.hasMain : assembly.roots.length === 0) return null;
        const library = sources.emitted.length > 0 ? sources.library() : null;
        return this.#linker.plan(
          assembly,
          this.#linker.modules(assembly, outputs, values),
          library,
          reach.own,
          values,
          globalOnly,
        );
      },
      mapStack: (text) =>
        mapStack(text, {
          assembly,
          outputs: () => [...outputs, ...sources.emitted.flatMap((part) => part.outputs)],
          file: job.file,
          cwd,
        }),
      adviceOn,
      aloneBecause: null,
      get dependencies() {
        return [
          ...reach.sources,
          ...referenced(reach),
          ...reach.globals,
          ...loaded,
          ...unit.transformers.map(({ transform }) => transform),
          ...project.inputs,
        ];
      },
      log,
      durationMs,
      savedFiles: () => savedFiles(job, unit, compilation, this.#linker),
    };
  }
}

/** The case compiled, so a name that is missing at run time was declared and no more. */
function adviceOn(thrown: string): string | undefined {
  const name = /^ReferenceError: (\S+) is not defined$/.exec(thrown)?.[1];
  return name && `${name} is only declared. If the case is about types alone, add /// NORUN.`;
}

function asFailure(error: unknown): CompilerFailure {
  if (error instanceof CompilerFailure) return error;
  throw error;
}

function lateDirectives(assembly: Assembly, { suite }: PlacedSuite): Mistake[] {
  const found: Mistake[] = [];
  for (const { sections } of filesOf(assembly)) {
    for (const { mapped, outline } of sections) {
      for (const { start, end } of outline.facts.lateComments) {
        const { origin, room } = mapped.locate(start);
        const comment = mapped.text.slice(start, end).trimEnd();
        if (readsAsDirective(comment, origin, suite.macros))
          found.push({ kind: "late-directive", at: origin, length: Math.min(room, comment.length) });
      }
    }
  }
  return found;
}

function emittedText(
  { assembly, project }: Unit,
  outputs: Output[],
  { file, output }: ExpectedEmit,
): string | undefined {
  const source = assembly.files.find(({ role, name }) => role === "file" && name === file)?.path;
  const own = outputs.filter((candidate) => candidate.source === source);
  const code = own.find((candidate) =>
    output.startsWith("js") ? isJavaScript(candidate) : /\.[cm]?ts$/.test(candidate.name),
  );
  if (output.endsWith(".map")) return own.find(({ name }) => name === `${code?.name}.map`)?.text;
  return code && output === "js" && !project.options.values.sourceMap ? withoutMapComment(code.text) : code?.text;
}
