// `setup` and `define` for a module's entry. A set-up may be TypeScript and may import the project's sources, so it is
// compiled as it is for any other case: we take it from an empty one.
import { parseText } from "../../../reader/parse.js";
import { completeDefines, type Defines } from "../../../runtime/plans/defined-names.js";
import type { Plan } from "../../../runtime/plans/run-plan.js";
import type { Case } from "../../../suite/model.js";
import { remember } from "../../../support/collections.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { Compiled, PlacedSuite, SavedOrigin, Toolchain, ToolchainRules } from "../../seam/toolchain.js";

/** What the project puts around an entry that Node runs. */
export interface Preparation {
  defines: Defines;
  plan: Pick<Plan, "library" | "setup" | "conditions">;
  /** The set-up is made of these files. */
  dependencies: string[];
}

type SetUp = Omit<Preparation, "defines">;

const NO_SETUP: SetUp = { plan: { library: null, setup: [], conditions: [] }, dependencies: [] };

export class Preparations {
  readonly #setUps = new Map<PlacedSuite["origin"] | string, Promise<SetUp | CompilerFailure>>();

  constructor(
    private readonly rules: Pick<ToolchainRules, "define" | "setup">,
    private readonly typescript: () => Promise<Toolchain[]>,
  ) {}

  /** A saved case keeps the keys of the run that has saved it, unless this run has its own. */
  keysFor({ origin }: PlacedSuite): Pick<SavedOrigin, "define" | "setup"> {
    const { define, setup } = this.rules;
    return { define: { ...origin?.define, ...define }, setup: setup.length > 0 ? setup : origin?.setup };
  }

  async of(file: PlacedSuite): Promise<Preparation | CompilerFailure> {
    const { define = {}, setup = [] } = this.keysFor(file);
    const setUp =
      setup.length === 0
        ? NO_SETUP
        : await remember(this.#setUps, file.origin ?? file.folder, () => this.#compile(file));
    return setUp instanceof CompilerFailure ? setUp : { ...setUp, defines: completeDefines(define) };
  }

  async #compile(given: PlacedSuite): Promise<SetUp | CompilerFailure> {
    const refusal = (why: string): CompilerFailure =>
      Object.assign(new CompilerFailure("compiler-crash", `The set-up cannot be compiled: ${why}`), { isMisuse: true });
    const file = { ...given, suite: parseText("/// PASS\nvoid 0;\n"), review: undefined };
    const [testCase, toolchain] = [file.suite.cases[0] as Case, (await this.typescript())[0] as Toolchain];
    const setup = await toolchain.setUp(file, testCase);
    if (setup.skip !== null) return refusal(setup.errors[0]?.message ?? setup.skip);
    const task = { file, testCase, setup, ways: [setup], runs: true, strict: false, isolated: null };
    const compiled = (await (await setup.toolchain.compile([task]))[0]) as Compiled;
    if (compiled.failure) return refusal(compiled.failure.message);
    const error = compiled.diagnostics.find(({ severity }) => severity === "error");
    if (error) return refusal(`${Object.values(error.elsewhere ?? {}).join(":")} ${error.code} ${error.message}`);
    const { library, setup: starters, conditions } = compiled.runnable() as Plan;
    return { plan: { library, setup: starters, conditions }, dependencies: compiled.dependencies };
  }
}
