// `--packed`: plans each suite once for each kind of user that the package has.
import path from "node:path";
import { type Config, wantsPacked } from "../../run/check-options.js";
import type { SuiteFile } from "../../run/load-suite.js";
import { type PlannedFile, Planner } from "../../run/planner.js";
import { select } from "../../run/select.js";
import type { Case } from "../../suite/model.js";
import { groupBy } from "../../support/collections.js";
import { UsageError } from "../../support/errors.js";
import { packageNameOf } from "../../support/packages.js";
import type { Presentation, Task } from "../../toolchains/seam/toolchain.js";
import type { OpenToolchains } from "../../toolchains/toolchains.js";
import { type CaseImports, type Import, importsOf } from "./case-imports.js";
import { presentationFor, relocationTo } from "./consumer.js";
import type { Consumers, Installation } from "./consumers.js";
import type { Load } from "./entry-loads.js";
import { withPublicSpecifiers } from "./public-paths.js";
import { whyNotCommonJs, whyNotPacked } from "./skip-reasons.js";

const keyOf = ({ index, variant }: Case): string => `${index} ${variant}`;

export class PackedPlanner extends Planner {
  readonly #names = new Set<string>();
  /** Why a task is skipped, in the words of the note. */
  readonly #reasons = new Map<Task, string>();
  /** The notes on entries whose own code throws as it is loaded. */
  readonly #thrown = new Set<string>();
  #usesPackage = false;

  constructor(
    toolchains: OpenToolchains,
    private readonly config: Config,
    note: (text: string) => void,
    private readonly consumers: Consumers,
  ) {
    super(toolchains, config, note);
  }

  override async plan(written: SuiteFile): Promise<PlannedFile> {
    const { tarball, cwd } = this.config;
    const isPacked = wantsPacked(this.config) || written.origin?.packed !== undefined;
    if (!isPacked || written.errors.length > 0 || written.suite.cases.length === 0) return super.plan(written);
    const given = tarball === undefined ? written.origin?.packed?.tarball : path.resolve(cwd, tarball);
    const installation = await this.consumers.installFor(written.folder, given);
    const { name, loads } = installation;
    this.#names.add(name);
    const loaded = new Map<string, [Import, Load][]>();
    const read = await this.#asUsersWriteIt(written, installation);
    const file: SuiteFile = {
      ...read,
      review(testCase, evidence) {
        const own = read.review?.(testCase, evidence) ?? { evidence, findings: [], uncheckedClaims: 0 };
        const found = (loaded.get(keyOf(testCase)) ?? []).flatMap(([each, load]) =>
          loads.findingsOf(each, load, evidence, testCase.at),
        );
        return { ...own, findings: [...own.findings, ...new Map(found.map((each) => [each.message, each])).values()] };
      },
    };
    const imports = file.suite.cases.map(importsOf);
    const withNames = imports.flatMap(({ all }) =>
      all.filter(({ hasNames }) => hasNames).map(({ specifier }) => specifier),
    );
    const imported = [...new Set(withNames)].filter((specifier) => packageNameOf(specifier) === name);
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
    const idle =
      this.config.noRun || this.config.list
        ? []
        : cases.flat().filter(({ runs, setup }) => !runs && setup.skip === null);
    for (const { testCase } of idle) {
      const how = testCase.variant?.endsWith("commonjs") ? "require" : "import";
      const own = imports[testCase.index]?.all.filter((each) => loads.isLoaded(each)) ?? [];
      const load = async (each: Import): Promise<[Import, Load]> => {
        const result = await loads.load(each.specifier, each.how ?? how);
        if (result.thrown)
          this.#thrown.add(
            `${each.how ?? how}("${each.specifier}") throws in Node: ${result.thrown.split("\n", 1)[0]}`,
          );
        return [each, result];
      };
      loaded.set(keyOf(testCase), await Promise.all(own.map(load)));
    }
    return { file, errors, inputs: () => plans.flatMap(({ inputs }) => inputs()), cases };
  }

  /** The suite with the package's name in place of the paths that lead to its entries. */
  async #asUsersWriteIt(file: SuiteFile, { name, specifierOf, ways: [way] }: Installation): Promise<SuiteFile> {
    const testCase = file.suite.cases.find(({ skip, settings }) => !skip && !settings.compiler);
    const task =
      way && testCase && (await this.firstTask({ ...file, relocation: relocationTo(way.consumer, []) }, testCase));
    const aliasTargets = (specifier: string): string[] =>
      (packageNameOf(specifier) !== name && task?.setup.aliasTargets?.(specifier)) || [];
    const text = withPublicSpecifiers(file, specifierOf, aliasTargets);
    return text === undefined ? file : { ...this.load({ ...file, text }), text: file.text, stored: file.stored };
  }

  /** Says what is skipped. Throws if the run would say nothing of the package. */
  override review(planned: PlannedFile[]): void {
    // A shard may get only skipped cases, while the others check the package.
    const { tasks } = select({ ...this.config, shard: undefined }, planned, undefined);
    const reasons = [...groupBy(tasks, ({ file, testCase }) => `${file.name}:${testCase.index}`).values()].flatMap(
      (own) => [...new Set(own.flatMap((task) => this.#reasons.get(task) ?? []))],
    );
    for (const [reason, { length }] of groupBy(reasons, (reason) => reason))
      this.note(
        `${length === 1 ? "1 case is" : `${length} cases are`} skipped${reason.replace(":", length === 1 ? ": it" : ": each")}.`,
      );
    for (const thrown of [...this.#thrown].sort())
      this.note(
        `${thrown.replace(/\.$/, "")}. Only a case that runs fails on that, since the package may be for browsers.`,
      );
    const [name] = this.#names;
    if (name === undefined || planned.some(({ errors }) => errors.length > 0)) return;
    if (this.#usesPackage && tasks.length > 0 && tasks.every(({ setup }) => setup.skip !== null))
      throw new UsageError(
        `--packed: every case that is asked for is skipped, so nothing of ${name} would be checked.`,
      );
    if (this.#usesPackage) return;
    throw new UsageError(
      `--packed: no case that can be checked imports ${[...this.#names].join(" or ")} by its name, or by the path of a public entry. Write: import { … } from "${name}";`,
    );
  }

  #tasksOf(
    file: SuiteFile,
    ways: { way: string; presentation: Presentation; tasks: Task[] }[],
    imports: CaseImports,
    { name, packages }: Installation,
  ): Task[] {
    const tasks = ways.flatMap(({ way, presentation, tasks }) => {
      const skips = tasks.map((task) => {
        if (task.setup.skip !== null) return null;
        const always = whyNotPacked(task, imports, name);
        const skip = always ?? (way === "commonjs" ? whyNotCommonJs(task, imports, packages) : null);
        return skip && { skip, reason: `${always ? "" : " as CommonJS"}: ${skip}` };
      });
      // The ways that AGREE compares are those of one kind of user.
      const setups = tasks.map(({ setup }, index) => (skips[index] ? { ...setup, skip: skips[index].skip } : setup));
      return tasks.map((task, index): Task => {
        const variant = task.testCase.variant ? `${task.testCase.variant} ${way}` : way;
        const setup = setups[index] ?? task.setup;
        const placed = { ...task, file, setup, ways: setups, presentation, testCase: { ...task.testCase, variant } };
        if (skips[index]) this.#reasons.set(placed, skips[index].reason);
        return placed;
      });
    });
    const checked = tasks.find(({ setup }) => setup.skip === null);
    const transformers = checked?.testCase.settings.transformers.map(({ config }) => config.transform) ?? [];
    if (checked && [...imports.specifiers, ...transformers].some((specifier) => packageNameOf(specifier) === name))
      this.#usesPackage = true;
    return tasks;
  }
}
