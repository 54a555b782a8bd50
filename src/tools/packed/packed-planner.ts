// `--packed`: plans each suite once for each kind of user that the package has.
import path from "node:path";
import { type Config, wantsPacked } from "../../run/check-options.js";
import type { SuiteFile } from "../../run/load-suite.js";
import { type PlannedFile, Planner } from "../../run/planner.js";
import { groupBy } from "../../support/collections.js";
import { UsageError } from "../../support/errors.js";
import { packageNameOf } from "../../support/packages.js";
import type { Presentation, Task } from "../../toolchains/seam/toolchain.js";
import type { OpenToolchains } from "../../toolchains/toolchains.js";
import { type CaseImports, importsOf } from "./case-imports.js";
import { presentationFor, relocationTo } from "./consumer.js";
import type { Consumers, Installation } from "./consumers.js";
import { whyNotCommonJs, whyNotPacked } from "./skip-reasons.js";

export class PackedPlanner extends Planner {
  readonly #names = new Set<string>();
  /** Why cases are skipped, once for each. */
  readonly #reasons: string[] = [];
  #usesPackage = false;

  constructor(
    toolchains: OpenToolchains,
    private readonly config: Config,
    note: (text: string) => void,
    private readonly consumers: Consumers,
  ) {
    super(toolchains, config, note);
  }

  override async plan(file: SuiteFile): Promise<PlannedFile> {
    const { tarball, cwd } = this.config;
    const isPacked = wantsPacked(this.config) || file.origin?.packed !== undefined;
    if (!isPacked || file.errors.length > 0 || file.suite.cases.length === 0) return super.plan(file);
    const given = tarball === undefined ? file.origin?.packed?.tarball : path.resolve(cwd, tarball);
    const installation = await this.consumers.installFor(file.folder, given);
    const { name } = installation;
    this.#names.add(name);
    const imports = file.suite.cases.map(importsOf);
    const imported = [...new Set(imports.flatMap(({ withNames }) => withNames))].filter(
      (specifier) => packageNameOf(specifier) === name,
    );
    const plans = await Promise.all(
      installation.ways.map(async ({ way, consumer }) => ({
        way,
        presentation: presentationFor(consumer),
        ...(await super.plan({ ...file, relocation: relocationTo(consumer, imported) })),
      })),
    );
    const errors = plans.flatMap((plan) => plan.errors);
    const cases = (errors.length > 0 ? [] : imports).map((own, index) => {
      const ways = plans.map(({ way, presentation, cases }) => ({ way, presentation, tasks: cases[index] ?? [] }));
      return this.#tasksOf(file, ways, own, installation);
    });
    return { file, errors, inputs: plans.flatMap(({ inputs }) => inputs), cases };
  }

  /** Says what is skipped. Throws if the run would say nothing of the package. */
  override review(planned: PlannedFile[]): void {
    for (const [reason, { length }] of groupBy(this.#reasons, (reason) => reason))
      this.note(
        `${length === 1 ? "1 case is" : `${length} cases are`} skipped${reason.replace(":", length === 1 ? ": it" : ": each")}.`,
      );
    const [name] = this.#names;
    if (name === undefined || this.#usesPackage || planned.some(({ errors }) => errors.length > 0)) return;
    throw new UsageError(
      `--packed: no case that can be checked imports ${[...this.#names].join(" or ")} by its name. In place of a path, write: import { … } from "${name}";`,
    );
  }

  #tasksOf(
    file: SuiteFile,
    ways: { way: string; presentation: Presentation; tasks: Task[] }[],
    imports: CaseImports,
    { name, packages }: Installation,
  ): Task[] {
    const reasons = new Set<string>();
    const tasks = ways.flatMap(({ way, presentation, tasks }) => {
      const skips = tasks.map((task) => {
        if (task.setup.skip !== null) return null;
        const always = whyNotPacked(task, imports, name);
        const skip = always ?? (way === "commonjs" ? whyNotCommonJs(task, imports, packages) : null);
        if (skip) reasons.add(`${always ? "" : " as CommonJS"}: ${skip}`);
        return skip;
      });
      // The ways that AGREE compares are those of one kind of user.
      const setups = tasks.map(({ setup }, index) => (skips[index] ? { ...setup, skip: skips[index] } : setup));
      return tasks.map((task, index): Task => {
        const variant = task.testCase.variant ? `${task.testCase.variant} ${way}` : way;
        const setup = setups[index] ?? task.setup;
        return { ...task, file, setup, ways: setups, presentation, testCase: { ...task.testCase, variant } };
      });
    });
    this.#reasons.push(...reasons);
    const checked = tasks.find(({ setup }) => setup.skip === null);
    const transformers = checked?.testCase.settings.transformers.map(({ config }) => config.transform) ?? [];
    if (checked && [...imports.specifiers, ...transformers].some((specifier) => packageNameOf(specifier) === name))
      this.#usesPackage = true;
    return tasks;
  }
}
