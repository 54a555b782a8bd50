import { groupBy } from "../../../support/collections.js";
import { isDeclarationFile } from "../../../support/paths.js";
import { filesOf, type VirtualFile } from "../assemble/assembly.js";
import { PROJECT_MS } from "../compiler/compiler.js";
import type { Engine, RawDiagnostic } from "../engine/engine.js";
import { OutsideFailure } from "../engine/failures.js";
import { isReportedOnce, mayHaveLedToAnother } from "../sharing/sharing-rule.js";
import { type CompilableCase, type Group, overlayOf } from "./compilable-case.js";
import { READING_MS, runStep, StepFailure, stepsOf } from "./steps.js";

const REQUIRED_TYPES = "Array Boolean Function IArguments Number Object RegExp String".split(" ");

/** One program of cases that have the same project and globals, with the diagnostics of their own files. */
export class CaseProgram {
  /** The checker's diagnostics by file. Those without a place are under undefined. */
  readonly found = new Map<string | undefined, RawDiagnostic[]>();
  /** The syntax errors of the cases that have any. As under tsc, such a case gets no others. */
  readonly broken = new Map<CompilableCase, RawDiagnostic[]>();
  /** The cases that were checked along with or after an error that the checker reports only once. */
  readonly spoiled = new Set<CompilableCase>();
  #hasReportedOnce = false;
  /** Each case's share of its step, and the longest step up to its own, whose work it may have found done. */
  readonly times = new Map<CompilableCase, { shareMs: number; mostMs: number }>();
  /** The program's files by their places in it, without the standard library. */
  rank = new Map<string, number>();

  constructor(
    readonly engine: Engine,
    readonly cases: Group,
  ) {}

  step<Result>(suspects: CompilableCase[], work: () => Promise<Result>, extraMs = 0): Promise<Result> {
    return runStep(this.engine, this.cases, suspects, work, extraMs);
  }

  inOrder(files: string[]): string[] {
    const { rank } = this;
    return [...new Set(files)].filter((file) => rank.has(file)).sort((a, b) => (rank.get(a) ?? 0) - (rank.get(b) ?? 0));
  }

  diagnosticsOf(subject: CompilableCase): RawDiagnostic[] {
    const checked = this.found.size === 0 ? [] : [undefined, ...pathsOf(subject)];
    return this.broken.get(subject) ?? checked.flatMap((file) => this.found.get(file) ?? []);
  }

  /** Gives the text of the ambient declarations that the program has turned out to need. */
  async open(): Promise<string> {
    const { cases, engine } = this;
    const [{ project, reach, transformers, globalsKey, noShortCuts }] = cases;
    const overlay = overlayOf(cases);
    const open = (): ReturnType<typeof project.open> =>
      project.open(engine, reach, { overlay, transformers, globalsKey, noShortCuts });
    const program = await this.step(cases, open, cases.length > 1 ? READING_MS : 0);
    this.rank = new Map(program.files.map((file, index) => [file, index]));
    // A file that is not in the program would pass for one without errors.
    const lost = Object.keys(overlay.files).find((file) => !this.rank.has(file) && !file.endsWith(".json"));
    const refusal = program.optionErrors[0]?.message ?? (lost && `The program lacks ${lost}.`);
    if (refusal) this.#refuse(refusal);
    return program.ambient;
  }

  /** `inspect` is called in each step, with the files that have just been checked. */
  async check(inspect: (files: VirtualFile[]) => Promise<void>): Promise<void> {
    const { cases, engine } = this;
    const parsed = await this.#parse();
    if (parsed.length === 0) return;
    await this.#inSteps(parsed, (paths) => engine.check(paths), inspect);
    // Declarations come last, as under tsc. Writing them can use up an error that is reported once, and tell nobody.
    const options = { ...cases[0].project.options.values, ...cases[0].assembly.impliedOptions };
    if (options.declaration === true) await this.#inSteps(parsed, (paths) => engine.checkDeclarations(paths));
    const areLikely = [...this.found.values()].flat().some((found) => mayHaveLedToAnother(found, cases.length > 1));
    const placeless = await this.step(cases, () => engine.globalErrors(areLikely), areLikely ? PROJECT_MS : 0);
    if (placeless.length > 0) this.found.set(undefined, [...(this.found.get(undefined) ?? []), ...placeless]);
    // Under noLib, a case that does not bring the standard types has errors whatever it says.
    const [{ project, assembly }] = cases;
    const [basic] =
      project.options.values.noLib === true && assembly.files.every(({ role }) => role !== "file") ? placeless : [];
    if (basic && (await this.step(cases, () => engine.lacksTypes(REQUIRED_TYPES))))
      this.#refuse(`${basic.message} Under --noLib, a FILE has to declare it.`);
  }

  async #inSteps(
    parsed: CompilableCase[],
    ask: (paths: string[]) => Promise<RawDiagnostic[]>,
    inspect?: (files: VirtualFile[]) => Promise<void>,
  ): Promise<void> {
    const { cases } = this;
    const checkFiles = (suspects: CompilableCase[], files: VirtualFile[]): Promise<void> =>
      this.step(suspects, async () => {
        this.#add(await ask(this.inOrder(cases.length > 1 ? files.map(({ path }) => path) : pathsOf(cases[0]))));
        if (this.#hasReportedOnce) for (const subject of suspects) this.spoiled.add(subject);
        await inspect?.(files);
      });
    // What cases have in common is checked first, as it is when a case is alone.
    const globals = cases.length > 1 ? [...new Set(parsed.flatMap(({ assembly }) => assembly.global ?? []))] : [];
    if (globals.length > 0) await checkFiles(cases, globals);
    let longestMs = 0;
    for (const part of stepsOf(parsed)) {
      const started = performance.now();
      await checkFiles(
        part,
        part.flatMap(({ assembly }) => (cases.length > 1 ? assembly.files : filesOf(assembly))),
      );
      const stepMs = performance.now() - started;
      longestMs = Math.max(longestMs, stepMs);
      for (const subject of part) {
        const { shareMs = 0, mostMs = 0 } = this.times.get(subject) ?? {};
        this.times.set(subject, { shareMs: shareMs + stepMs / part.length, mostMs: Math.max(mostMs, longestMs) });
      }
    }
  }

  /** Gives the cases that have no syntax errors. */
  async #parse(): Promise<CompilableCase[]> {
    const { cases, engine } = this;
    const errors = await this.step(cases, () => engine.syntax(this.inOrder(cases.flatMap(pathsOf))));
    const byFile = groupBy(
      errors.map((found) => ({ ...found, isSyntactic: true })),
      ({ place }) => place?.file,
    );
    for (const subject of errors.length > 0 ? cases : []) {
      const own = pathsOf(subject).flatMap((file) => byFile.get(file) ?? []);
      if (own.length > 0) this.broken.set(subject, own);
    }
    return cases.filter((subject) => !this.broken.has(subject));
  }

  #add(diagnostics: RawDiagnostic[]): void {
    this.#hasReportedOnce ||= diagnostics.some(isReportedOnce);
    for (const [file, own] of groupBy(diagnostics, ({ place }) => place?.file))
      this.found.set(file, [...(this.found.get(file) ?? []), ...own]);
  }

  #refuse(why: string): never {
    throw new StepFailure(new OutsideFailure(`The compiler refused the case: ${why}`), this.cases);
  }
}

/** The files that are checked for a case. */
export function pathsOf({ assembly, checksSources, reach, project }: CompilableCase): string[] {
  const own = filesOf(assembly).map(({ path }) => path);
  return checksSources
    ? [...reach.sources.filter((file) => !(project.options.values.skipLibCheck && isDeclarationFile(file))), ...own]
    : own;
}
