// Puts a question to the compiler of the case that holds a place, however broken the suite around it is.

import { asDeclaration } from "../../reader/type-directive.js";
import type { SuiteFile } from "../../run/load-suite.js";
import type { Planner } from "../../run/planner.js";
import { allPieces, writtenAt } from "../../suite/code.js";
import { sectionsOf } from "../../suite/describe.js";
import type { Case, MacroDefinition, Settings, Suite } from "../../suite/model.js";
import type { Assistance, CompilerFlag, Question, Topic } from "../../toolchains/seam/assistance.js";
import type { Task } from "../../toolchains/seam/toolchain.js";

export function macroAround({ macros }: Suite, at: number): MacroDefinition | undefined {
  return [...macros.values()].flat().find(({ body }) => body.some(({ start, end }) => start <= at && at <= end));
}

/** The same offsets, but a half-typed TYPE line is code, and each GLOBAL and macro has a case that uses it. */
function repaired(file: SuiteFile, planner: Planner, at: number): SuiteFile {
  const { source, cases, macros } = file.suite;
  if (file.errors.length === 0 && macros.size === 0 && cases.at(-1)?.end === source.text.length) return file;
  const lines = source.text.split("\n");
  const broken = file.errors.map(({ line }) => line);
  for (const line of macroAround(file.suite, at) ? [...broken, source.position(at).line] : broken)
    lines[line - 1] = asDeclaration(lines[line - 1] ?? "")?.text ?? lines[line - 1] ?? "";
  const uses = [...macros.values()].flat().map(({ usage }) => `/// PASS\n/// ${usage}\n`);
  return planner.load({ ...file, text: `${lines.join("\n")}/// PASS\n${uses.join("")}` });
}

export function hasCodeAt(testCase: Case, at: number): boolean {
  return sectionsOf(testCase).some((code) =>
    allPieces(code).some((piece) => {
      const start = writtenAt(piece) ?? Infinity;
      return start <= at && at <= start + piece.text.length;
    }),
  );
}

export class CaseCode {
  readonly #file: SuiteFile;
  /** Some may lie behind the end of the text. */
  readonly cases: Case[];

  /** `cursor` is where the user may be typing. */
  constructor(
    given: SuiteFile,
    private readonly planner: Planner,
    cursor: number,
  ) {
    this.#file = repaired(given, planner, cursor);
    this.cases = this.#file.suite.cases;
  }

  caseFor(at: number): Case | undefined {
    const isInMacro = macroAround(this.#file.suite, at) !== undefined;
    return this.cases.find((testCase) => at < testCase.end && (!isInMacro || hasCodeAt(testCase, at)));
  }

  /** Undefined where there is no code, or the case's compiler has no language service. */
  async ask<About extends Topic>(
    question: Question<About>,
    testCase = this.caseFor(question.at),
  ): Promise<Assistance[About] | undefined> {
    const task = await this.#taskOf(testCase);
    return task?.setup.toolchain.assist?.(task, question);
  }

  async flagsAt(at: number): Promise<CompilerFlag[]> {
    return (await (await this.#taskOf(this.caseFor(at)))?.setup.toolchain.flags?.()) ?? [];
  }

  async #taskOf(found: Case | undefined): Promise<Task | undefined> {
    if (!found) return undefined;
    const usual: Settings = { ...found.settings, requires: [], transformers: [] };
    const packages = found.packages.map((entry) => ({ ...entry, dontCompile: false }));
    for (const settings of [usual, { ...usual, options: [], variants: [] }]) {
      const task = await this.planner.firstTask(this.#file, { ...found, skip: false, settings, packages });
      if (task && !task.setup.isRefused) return task;
    }
    return undefined;
  }
}
