import { chunks, groupBy } from "../../../support/collections.js";
import { isDeclarationFile, isScriptFile } from "../../../support/paths.js";
import { CompilerFailure, compiles, type WrongType } from "../../../verdict/evidence.js";
import { filesOf, type VirtualFile } from "../assemble/assembly.js";
import { placeDiagnostics } from "../assemble/place-diagnostics.js";
import { applyTypeAnswers } from "../assemble/type-answers.js";
import { questionsOf } from "../assemble/type-probes.js";
import { yieldsCode } from "../check-sources/source-checks.js";
import { UNUSED } from "../engine/diagnostic-codes.js";
import { type Engine, emitForRuns, identityOf, type RawDiagnostic, within } from "../engine/engine.js";
import { pathTo, type Tree } from "../syntax/tree.js";
import type { TypeAnswer } from "../types/type-assertions.js";
import { restsOnOrder } from "../union-order/order-in-verdict.js";
import { type CompilableCase, overlayOf, type ProgramResult } from "./compilable-case.js";

/** Thrown when a step that checked only `suspects` has failed. */
export class StepFailure extends Error {
  constructor(
    readonly failure: CompilerFailure,
    readonly suspects: CompilableCase[],
  ) {
    super(failure.message);
  }
}

/** Cases checked in one request: few enough to narrow a hang down, enough to hide the cost of asking. */
const STEP_CASES = 50;
const QUICK_STEP_MS = 300;
/** How long a shared program waits for a few of its cases before they are tried one by one, each with its whole limit. */
const STEP_MS = 3000;
/** Added to the limit for each case, in a step that concerns them all. */
const MS_PER_CASE = 10;
/** Added for reading what a shared program imports, which is not done ahead. */
const READING_MS = 20_000;

const REQUIRED_TYPES = "Array Boolean Function IArguments Number Object RegExp String".split(" ");

type Findings = Pick<ProgramResult, "raw" | "diagnostics" | "mistakes" | "doubt">;

/**
 * Compiles cases that have the same project and globals as one program. It checks their own files, and leaves the
 * project's sources to the project. Whether the results are what each would get alone is for the caller to judge.
 */
export class ProgramRun {
  readonly #first: CompilableCase;
  readonly #found = new Map<string | undefined, RawDiagnostic[]>();
  readonly #answers = new Map<VirtualFile, TypeAnswer[]>();
  readonly #trees = new Map<VirtualFile, Tree>();
  #rank = new Map<string, number>();
  /** Whether the program has only the standard library and the cases, and no case suppresses an error. */
  #isSelfContained = false;
  readonly #globalPaths: string[];
  /** The files that are all of their case. */
  readonly #lonely: Set<string>;

  constructor(
    private readonly engine: Engine,
    private readonly cases: [CompilableCase, ...CompilableCase[]],
  ) {
    this.#first = cases[0];
    this.#globalPaths = [...new Set(cases.flatMap(({ assembly }) => assembly.global?.path ?? []))];
    this.#lonely = new Set(
      cases.flatMap(({ assembly: { files } }) => (files.length === 1 ? files.map(({ path }) => path) : [])),
    );
  }

  async compile(): Promise<ProgramResult[]> {
    const { cases, engine } = this;
    const started = performance.now();
    const ambient = await this.#open();
    const broken = await this.#findSyntaxErrors();
    const parsed = cases.filter((subject) => !broken.has(subject));
    if (parsed.length > 0) await this.#check(parsed);

    const findings = new Map<CompilableCase, Findings>();
    for (const subject of cases)
      findings.set(
        subject,
        this.#findings(subject, broken.get(subject) ?? this.#foundIn(subject), !broken.has(subject)),
      );
    if (cases.length > 1) await this.#confirmWording(findings);

    const { transformers } = this.#first;
    const isClean = (subject: CompilableCase): boolean =>
      compiles({ failure: null, diagnostics: findings.get(subject)?.diagnostics ?? [] });
    const emitting = new Set(
      cases.filter(
        (subject) =>
          transformers.length > 0 || subject.emit === "always" || (subject.emit === "if-clean" && isClean(subject)),
      ),
    );
    const emitted = await this.#emit([...emitting], broken.get(this.#first) ?? this.#foundIn(this.#first)).catch(
      (error) => {
        if (error instanceof StepFailure) this.#completeThrown(error.failure, findings.get(this.#first));
        throw error;
      },
    );
    if (emitted.diagnostics)
      findings.set(this.#first, this.#findings(this.#first, emitted.diagnostics, !broken.has(this.#first)));

    const outputsOf = groupBy(emitted.outputs, ({ source }) => source);
    const common = {
      shared: cases.length > 1,
      loaded: emitted.loaded ?? [],
      counts: emitted.counts,
      ambient,
      log: engine.takeLog(),
      durationMs: (performance.now() - started) / cases.length,
    };
    return cases.map((subject) => ({
      ...(findings.get(subject) as Findings),
      ...common,
      outputs: !emitting.has(subject)
        ? []
        : cases.length === 1
          ? emitted.outputs
          : filesOf(subject.assembly).flatMap(({ path }) => outputsOf.get(path) ?? []),
    }));
  }

  /** What is thrown at GLOBAL or at an imported file is not the case's error. Any other leaves the checker's errors standing. */
  #completeThrown(failure: CompilerFailure, findings: Findings | undefined): void {
    const file = failure.thrown?.file;
    if (file !== undefined && !this.#first.assembly.files.some(({ path }) => path === file)) failure.thrown = undefined;
    else failure.earlier = findings;
  }

  /** A step for all the cases may take as long as it would for one of them alone, as may one that reads a library's types. */
  #step<Result>(suspects: CompilableCase[], work: () => Promise<Result>, extraMs = 0): Promise<Result> {
    const { cases, engine } = this;
    const { timeoutMs } = this.#first.project.compiler.setup;
    // A suspect has had the whole limit once, and will have it again alone.
    const readsLibrary = (subject: CompilableCase): boolean =>
      subject.reach.own.length > 0 && (!subject.isSuspect || subject === this.#first);
    const isLong = suspects === cases || cases.length === 1 || suspects.some(readsLibrary);
    const ms = isLong ? timeoutMs + MS_PER_CASE * cases.length : Math.min(timeoutMs, STEP_MS);
    return within(engine, ms + extraMs, work, timeoutMs).catch((error) => {
      throw error instanceof CompilerFailure ? new StepFailure(error, suspects) : error;
    });
  }

  #inOrder(files: string[]): string[] {
    const rank = this.#rank;
    return [...new Set(files)].filter((file) => rank.has(file)).sort((a, b) => (rank.get(a) ?? 0) - (rank.get(b) ?? 0));
  }

  #pathsOf({ assembly, checksSources, reach, project }: CompilableCase): string[] {
    const own = filesOf(assembly).map(({ path }) => path);
    return checksSources
      ? [...reach.sources.filter((file) => !(project.options.values.skipLibCheck && isDeclarationFile(file))), ...own]
      : own;
  }

  async #open(): Promise<string> {
    const { cases, engine } = this;
    const { project, reach, transformers, globalsKey, noShortCuts } = this.#first;
    const overlay = overlayOf(cases);
    const program = await this.#step(
      cases,
      () => project.open(engine, reach, { overlay, transformers, globalsKey, noShortCuts }),
      cases.length > 1 ? READING_MS : 0,
    );
    this.#rank = new Map(program.files.map((file, index) => [file, index]));
    this.#isSelfContained =
      !noShortCuts &&
      program.files.every((file) => file in overlay.files) &&
      cases.every(({ assembly }) =>
        filesOf(assembly).every(
          ({ role, sections }) => role !== "file" && sections.every(({ outline }) => !outline.facts.suppresses),
        ),
      );
    // A file that is not in the program would pass for one without errors.
    const lost = Object.keys(overlay.files).find((file) => !this.#rank.has(file) && !file.endsWith(".json"));
    const refusal = program.optionErrors[0]?.message ?? (lost && `The program lacks ${lost}.`);
    if (refusal)
      throw new StepFailure(new CompilerFailure("compiler-crash", `The compiler refused the case: ${refusal}`), cases);
    return program.ambient;
  }

  /** As under tsc, a case that has any gets nothing else. */
  async #findSyntaxErrors(): Promise<Map<CompilableCase, RawDiagnostic[]>> {
    const { cases, engine } = this;
    const errors = await this.#step(cases, () =>
      engine.syntax(this.#inOrder(cases.flatMap((subject) => this.#pathsOf(subject)))),
    );
    const byFile = groupBy(errors, ({ place }) => place?.file);
    const broken = new Map<CompilableCase, RawDiagnostic[]>();
    for (const subject of errors.length > 0 ? cases : []) {
      const own = this.#pathsOf(subject).flatMap((file) => byFile.get(file) ?? []);
      if (own.length > 0)
        broken.set(
          subject,
          own.map((found) => ({ ...found, isSyntactic: true })),
        );
    }
    return broken;
  }

  async #check(parsed: CompilableCase[]): Promise<void> {
    const { cases, engine } = this;
    // What cases have in common is checked first, as it is when a case is alone.
    const globals = cases.length > 1 ? [...new Set(parsed.flatMap(({ assembly }) => assembly.global ?? []))] : [];
    if (globals.length > 0)
      await this.#step(cases, () =>
        this.#checkFiles(
          globals,
          globals.map(({ path }) => path),
        ),
      );
    for (const part of this.#stepsOf(parsed)) {
      const files = part.flatMap(({ assembly }) => (cases.length > 1 ? assembly.files : filesOf(assembly)));
      await this.#step(part, () =>
        this.#checkFiles(files, cases.length > 1 ? files.map(({ path }) => path) : this.#pathsOf(this.#first)),
      );
    }
    const placeless = await this.#step(cases, () => engine.globalErrors());
    if (placeless.length > 0) this.#found.set(undefined, [...(this.#found.get(undefined) ?? []), ...placeless]);
    // Under noLib, a case that does not bring the standard types has errors whatever it says.
    const { project, assembly } = this.#first;
    const [basic] =
      project.options.values.noLib === true && assembly.files.every(({ role }) => role !== "file") ? placeless : [];
    if (basic && (await this.#step(cases, () => engine.lacksTypes(REQUIRED_TYPES))))
      throw new StepFailure(
        new CompilerFailure(
          "compiler-crash",
          `The compiler refused the case: ${basic.message} Under --noLib, a FILE has to declare it.`,
        ),
        cases,
      );
  }

  /**
   * Cases that are each within the limit must not exceed it together. So cases with imports start one to a step, and
   * steps grow only while they are quick.
   */
  *#stepsOf(cases: CompilableCase[]): Generator<CompilableCase[]> {
    if (cases.every(({ reach }) => reach.own.length === 0)) return yield* chunks(cases, STEP_CASES);
    // An answer of the classic compiler costs next to nothing, and a program of its own a second.
    const most = this.#first.project.compiler.abilities.answersCheaply ? 1 : STEP_CASES;
    for (let start = 0, size = 1; start < cases.length; ) {
      const started = performance.now();
      const next = cases.slice(start, start + size);
      const suspect = next.findIndex(({ isSuspect }) => isSuspect);
      const part = suspect < 0 ? next : next.slice(0, Math.max(1, suspect));
      yield part;
      start += part.length;
      size = performance.now() - started < QUICK_STEP_MS ? Math.min(most, size * 2) : Math.ceil(size / 4);
    }
  }

  async #checkFiles(files: VirtualFile[], paths: string[]): Promise<void> {
    const { engine } = this;
    const { strict, project } = this.#first;
    const found = await engine.check(this.#inOrder(paths));
    for (const [file, own] of groupBy(found, ({ place }) => place?.file))
      this.#found.set(file, [...(this.#found.get(file) ?? []), ...own]);

    const asking = files.filter(({ path, probes }) => probes.length > 0 && isScriptFile(path));
    const questions = asking.flatMap(({ path, mapped, probes }) => {
      const isSound =
        this.#isSelfContained &&
        ![...this.#globalPaths, path].some((file) => this.#found.has(file)) &&
        this.#lonely.has(path);
      return questionsOf(path, mapped.text, probes, strict).map((question) => ({ ...question, isSound }));
    });
    const answers = questions.length > 0 ? await engine.askTypes(questions) : [];
    for (const file of asking) this.#answers.set(file, answers.splice(0, file.probes.length));

    // Only where OPTIONS and the tsconfig.json each set one of the two does it matter which kind of name is unused.
    const { locals, parameters } = project.options.unused;
    if (!locals || !parameters || locals === parameters) return;
    for (const file of files.filter(({ path }) => this.#found.get(path)?.some(({ code }) => UNUSED.has(code))))
      this.#trees.set(file, await engine.tree({ text: file.mapped.text, tsx: file.path.endsWith("x") }));
  }

  #foundIn(subject: CompilableCase): RawDiagnostic[] {
    if (this.#found.size === 0) return [];
    return [undefined, ...this.#pathsOf(subject)].flatMap((file) => this.#found.get(file) ?? []);
  }

  #findings({ assembly, project }: CompilableCase, found: RawDiagnostic[], wasChecked: boolean): Findings {
    let raw = found;
    let doubt: string | undefined;
    const mistakes: WrongType[] = [];
    for (const file of wasChecked ? filesOf(assembly) : []) {
      if (file.probes.length === 0) continue;
      const answered = applyTypeAnswers(assembly, file, this.#answers.get(file) ?? [], raw);
      raw = answered.diagnostics;
      doubt ??= answered.doubt;
      mistakes.push(...answered.mistakes);
    }
    if (raw.length === 0) return { raw, diagnostics: [], mistakes, doubt };
    const { locals, parameters } = project.options.unused;
    const isUnusedByConfig = (file: VirtualFile, offset: number): boolean => {
      const tree = this.#trees.get(file);
      if (!tree) return (locals ?? parameters) === "config";
      const nearest = pathTo(tree, offset).findLast(({ kind }) => !/^Identifier$|Binding|Token$/.test(kind));
      return (nearest?.kind.endsWith("Parameter") ? parameters : locals) === "config";
    };
    return {
      raw,
      diagnostics: placeDiagnostics(assembly, raw, { cwd: project.compiler.setup.cwd, isUnusedByConfig }),
      mistakes,
      doubt,
    };
  }

  /** A diagnostic does not depend on the neighbours after all if a new checker words it alike, and finds no more. */
  async #confirmWording(findings: Map<CompilableCase, Findings>): Promise<void> {
    for (const [{ task, assembly, project }, own] of findings) {
      const placing = { cwd: project.compiler.setup.cwd, isUnusedByConfig: () => false };
      const isHarmless = (found: RawDiagnostic): boolean =>
        !restsOnOrder(task, found.keeps, placeDiagnostics(assembly, [found], placing)[0]);
      own.raw = own.raw.map((found) =>
        found.keeps && isHarmless(found) ? { ...found, dependsOnOrder: false } : found,
      );
    }
    const doubtful = [...findings].filter(([, { raw }]) => raw.some(({ dependsOnOrder }) => dependsOnOrder));
    for (const [subject, own] of doubtful) {
      const files = this.#inOrder(this.#pathsOf(subject));
      const afresh = await this.#step([subject], () => this.engine.recheck(files), READING_MS);
      if (this.#hasMore(afresh, subject)) continue;
      const confirmed = new Set(afresh.map(identityOf));
      own.raw = own.raw.map((found) =>
        confirmed.has(identityOf(found)) ? { ...found, dependsOnOrder: false } : found,
      );
    }
  }

  /** Whether the case's own files have a diagnostic that this program has not reported. */
  #hasMore(afresh: RawDiagnostic[], { assembly }: CompilableCase): boolean {
    const keyOf = ({ code, place }: RawDiagnostic): string => `${code} ${place?.file} ${place?.start}`;
    const paths = assembly.files.map(({ path }) => path);
    const reported = new Set(paths.flatMap((file) => this.#found.get(file) ?? []).map(keyOf));
    return afresh.some((found) => paths.includes(found.place?.file ?? "") && !reported.has(keyOf(found)));
  }

  #emit(emitting: CompilableCase[], reported: RawDiagnostic[]): ReturnType<Engine["emit"]> {
    if (emitting.length === 0) return Promise.resolve({ outputs: [] });
    const { transformers, reach, project } = this.#first;
    const own = emitting
      .flatMap(({ assembly }) => filesOf(assembly).map(({ path }) => path))
      .filter((file) => yieldsCode(file, { allowJs: true }) || /\.[cm]?jsx?$/.test(file));
    // A transformer can change what the sources come to, so what the project has made of them does not hold.
    const sources =
      transformers.length > 0 ? reach.sources.filter((file) => yieldsCode(file, project.options.values)) : [];
    return this.#step(this.cases, () =>
      emitForRuns(
        this.engine,
        this.#inOrder([...sources, ...own]),
        transformers.length > 0 ? reported : [],
        project.options.jsxForRuns,
      ),
    );
  }
}
