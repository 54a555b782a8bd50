import { isScriptFile } from "../../../support/paths.js";
import type { WrongType } from "../../../verdict/evidence.js";
import { filesOf, type VirtualFile } from "../assemble/assembly.js";
import { placeDiagnostics } from "../assemble/place-diagnostics.js";
import { applyTypeAnswers } from "../assemble/type-answers.js";
import { questionsOf } from "../assemble/type-probes.js";
import { UNUSED } from "../engine/diagnostic-codes.js";
import { pathTo, type Tree } from "../syntax/tree.js";
import type { TypeAnswer } from "../types/type-assertions.js";
import type { CaseProgram } from "./case-program.js";
import type { CompilableCase, ProgramResult } from "./compilable-case.js";

export type Findings = Pick<ProgramResult, "raw" | "diagnostics" | "mistakes" | "doubt">;

/** Adds the answers to an open program's type assertions to its diagnostics, and places both in the suite. */
export class FindingsReader {
  readonly #answers = new Map<VirtualFile, TypeAnswer[]>();
  readonly #trees = new Map<VirtualFile, Tree>();
  readonly #globalPaths: string[];
  /** The files that are all of their case, in a program where no error can go unreported. */
  readonly #selfContained: Set<VirtualFile>;

  constructor(private readonly program: CaseProgram) {
    const assemblies = program.cases.map(({ assembly }) => assembly);
    const files = new Map(assemblies.flatMap(filesOf).map((file) => [file.path, file]));
    const hidesNothing = (file: VirtualFile | undefined): boolean =>
      file !== undefined && file.role !== "file" && file.sections.every(({ outline }) => !outline.facts.suppresses);
    const isSound =
      !program.cases[0].noShortCuts &&
      [...program.rank.keys(), ...files.keys()].every((path) => hidesNothing(files.get(path)));
    this.#globalPaths = [...new Set(assemblies.flatMap(({ global }) => global?.path ?? []))];
    this.#selfContained = new Set(isSound ? assemblies.flatMap(({ files }) => (files.length === 1 ? files : [])) : []);
  }

  /** Asks the compiler what else it has to say of files that it has just checked. */
  async inspect(files: VirtualFile[]): Promise<void> {
    const { engine, found, cases } = this.program;
    const [{ strict, project }] = cases;
    const asking = files.filter(({ path, probes }) => probes.length > 0 && isScriptFile(path));
    const questions = asking.flatMap((file) => {
      const { path, mapped, probes } = file;
      const isSound = this.#selfContained.has(file) && ![...this.#globalPaths, path].some((each) => found.has(each));
      return questionsOf(path, mapped.text, probes, strict).map((question) => ({ ...question, isSound }));
    });
    const answers = questions.length > 0 ? await engine.askTypes(questions) : [];
    for (const file of asking) this.#answers.set(file, answers.splice(0, file.probes.length));

    // Only where OPTIONS and the tsconfig.json each set one of the two does it matter which kind of name is unused.
    const { locals, parameters } = project.options.unused;
    if (!locals || !parameters || locals === parameters) return;
    for (const file of files.filter(({ path }) => found.get(path)?.some(({ code }) => UNUSED.has(code))))
      this.#trees.set(file, await engine.tree({ text: file.mapped.text, tsx: file.path.endsWith("x") }));
  }

  /** `found` stands in for the program's own diagnostics where transformers have changed those. */
  of(subject: CompilableCase, found = this.program.diagnosticsOf(subject)): Findings {
    const { assembly, project } = subject;
    let raw = found;
    let doubt: string | undefined;
    const mistakes: WrongType[] = [];
    for (const file of this.program.broken.has(subject) ? [] : filesOf(assembly)) {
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
}
