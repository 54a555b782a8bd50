import type { SuiteError } from "../../suite/descriptions.js";
import type { Case } from "../../suite/model.js";
import { CompilerFailure } from "../../verdict/evidence.js";
import type { Assistance, CompilerFlag, Question, Topic } from "../seam/assistance.js";
import type { Tree } from "../seam/syntax-tree.js";
import type { Compiled, Cut, PlacedSuite, Toolchain, ToolchainRules } from "../seam/toolchain.js";
import { CaseCompiler } from "./compile-cases/case-compiler.js";
import { prepareCases } from "./compile-cases/prepare-cases.js";
import { CASES_PER_ENGINE, type Compiler, type NamedCompiler } from "./compiler/compiler.js";
import { refusalsOf } from "./set-up/refusals.js";
import { Setups } from "./set-up/setups.js";
import type { TypeScriptSetup, TypeScriptTask } from "./set-up/typescript-setup.js";
import { cutsOf } from "./syntax/cuts.js";

/** At most this many cases are compiled together. It bounds a program's memory, and what a crash makes us do again. */
const BATCH_CASES = 500;
/** Long cases keep an engine busy with fewer than `CASES_PER_ENGINE`. */
const CHARACTERS_PER_ENGINE = 50_000;

let generations = 0;

/** One TypeScript compiler behind the seam, for as long as the disk does not change. It only hands the work on. */
export class TypeScriptToolchain implements Toolchain<TypeScriptSetup> {
  readonly compiler: Compiler;
  readonly label: string;
  readonly version: string;
  readonly spec: string | undefined;
  readonly setups: Setups;
  readonly #cases: CaseCompiler;
  readonly #generation = ++generations;

  constructor(
    named: NamedCompiler,
    private readonly rules: ToolchainRules,
    fallback: () => Promise<TypeScriptToolchain | undefined>,
  ) {
    this.compiler = named.compiler;
    this.label = named.label;
    this.version = named.compiler.version;
    this.spec = named.spec;
    this.setups = new Setups(this, named, rules, () => fallback().then((other) => other?.setups));
    this.#cases = new CaseCompiler(named.compiler, rules.stopwatch);
  }

  batchSize(cases: number, characters: number): number {
    const fewest = Math.min(CASES_PER_ENGINE, (cases * CHARACTERS_PER_ENGINE) / characters);
    return Math.min(BATCH_CASES, Math.ceil(Math.max(fewest, cases / this.compiler.setup.jobs)));
  }

  setUp(file: PlacedSuite, testCase: Case): Promise<TypeScriptSetup> {
    return this.setups.setUp(file, testCase);
  }

  refusals(tasks: TypeScriptTask[]): Promise<SuiteError[]> {
    const compile = async (some: TypeScriptTask[]): Promise<Compiled[]> =>
      Promise.all(some.length > 0 ? await this.#compile(some) : []);
    return refusalsOf(tasks, this.compiler, compile, this.rules.note);
  }

  async compile(tasks: TypeScriptTask[]): Promise<Promise<Compiled>[]> {
    let breakdown: CompilerFailure | undefined;
    return (await this.#compile(tasks)).map(async (result) => {
      const compiled = await result;
      breakdown ??= this.compiler.incidents.claim();
      compiled.breakdown ??= breakdown;
      return compiled;
    });
  }

  async #compile(tasks: TypeScriptTask[]): Promise<Promise<Compiled>[]> {
    const placed = tasks.map((task) => (task.setup.placed ? { ...task, file: task.setup.placed } : task));
    return this.#cases.compile(await prepareCases(placed, this.compiler, this.rules));
  }

  renew(): void {
    this.compiler.retireTainted();
  }

  async assist<About extends Topic>(
    task: TypeScriptTask,
    question: Question<About>,
  ): Promise<Assistance[About] | undefined> {
    const [[prepared], { assist }] = await Promise.all([
      prepareCases([task], this.compiler, this.rules, true),
      import("./assist/case-assistant.js"),
    ]);
    return prepared && assist(prepared, this.#generation, question);
  }

  async flags(): Promise<CompilerFlag[]> {
    return (await import("./assist/compiler-flags.js")).flagsOf(this.compiler);
  }

  async cuts(text: string): Promise<Cut[]> {
    const tree = await this.syntaxTree(text);
    return tree ? cutsOf(text, tree) : [];
  }

  async syntaxTree(text: string): Promise<Tree | undefined> {
    const [tree] = await this.compiler.parse([text], async (engine) => {
      // Counting the errors is the dear part, and JSX cannot do without a closing tag.
      const snippets = [false, true].map((tsx) => ({ text, tsx }));
      const [asTs = [], asTsx = []] = /<\/|\/>/.test(text) ? await engine.parseErrors(snippets) : [];
      return [await engine.tree({ text, tsx: asTsx.length < asTs.length })];
    });
    return tree instanceof CompilerFailure ? undefined : tree;
  }
}
