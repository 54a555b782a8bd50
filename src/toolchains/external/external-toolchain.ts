import path from "node:path";
import { idleDirectiveIn } from "../../reader/idle-directive.js";
import { type Code, MappedText } from "../../suite/code.js";
import { isMet } from "../../suite/conditions.js";
import { errorAt, sectionsOf } from "../../suite/describe.js";
import type { SuiteError } from "../../suite/descriptions.js";
import type { Case, Suite } from "../../suite/model.js";
import { needing } from "../../suite/needs.js";
import { findUp } from "../../support/paths.js";
import { HIDDEN_SOURCES, RESERVED_NAMES } from "../../support/temp-names.js";
import type { Mistake } from "../../verdict/evidence.js";
import type { Compiled, PlacedSuite, Setup, Task, Toolchain, ToolchainRules } from "../seam/toolchain.js";
import type { CompilerEntry } from "./language/compiler-entry.js";
import type { Driven, Driver } from "./language/driver.js";
import type { Preparations } from "./language/preparation.js";
import { type SourceFile, sourceFiles } from "./language/source-files.js";

/** Each case is compiled on its own, so a batch only has to keep the processes busy. */
const BATCH_CASES = 16;

/** One of `compilers`, for as long as the disk does not change. */
export class ExternalToolchain implements Toolchain {
  readonly version = undefined;
  readonly spec = undefined;
  readonly #inputs: string[] = [];
  #obstacle: Promise<string | undefined> | undefined;

  constructor(
    readonly label: string,
    private readonly entry: CompilerEntry,
    private readonly driver: Driver,
    private readonly rules: Pick<ToolchainRules, "distrusted" | "stopwatch">,
    private readonly preparations: Preparations,
  ) {}

  batchSize(): number {
    return BATCH_CASES;
  }

  async setUp(file: PlacedSuite, testCase: Case): Promise<Setup> {
    const [{ name, suite }, { settings, skip, at }] = [file, testCase];
    const errors: SuiteError[] = [];
    const setup = (why: string | null): Setup => ({
      toolchain: this,
      skip: why,
      errors,
      tsconfig: undefined,
      inputs: this.#inputs,
      isCommand: !("module" in this.entry) || this.entry.run !== undefined,
      isInterpreter: !("module" in this.entry || this.entry.compile),
      offersFixes: "module" in this.entry,
      hasUserCompiler: "module" in this.entry,
    });
    if (skip) return setup("skip");
    const refuse = (place: number, message: string): void =>
      void errors.push(errorAt(name, suite.source, place, message));
    for (const transformer of settings.transformers) refuse(transformer.at, this.#onlyTypeScript("TRANSFORMER"));
    for (const requirement of settings.requires)
      if (requirement.subject === "typescript") refuse(requirement.at, this.#onlyTypeScript("REQUIRES typescript"));
    const unmet = settings.requires.find((requirement) => !isMet(requirement, this));
    if (unmet) return setup(`requires ${unmet.subject} ${unmet.range}`);
    if (this.rules.distrusted)
      return {
        ...setup(`it needs the compiler "${this.label}", and the workspace is not trusted`),
        isDistrusted: true,
      };
    // The compiler's files are listed once, and not for each of a corpus's thousands of tests.
    this.#obstacle ??= this.driver.obstacle().finally(() => this.#inputs.push(...this.driver.inputs));
    const obstacle = await this.#obstacle;
    if (obstacle) refuse(settings.compiler?.at ?? at, obstacle);
    const objection = obstacle ? undefined : await this.driver.objectionTo?.(file, testCase);
    if (objection) refuse(settings.options.at(-1)?.at ?? at, objection);
    const why = obstacle ?? objection;
    return why ? { ...setup(why), isRefused: true } : setup(null);
  }

  async refusals(tasks: Task[]): Promise<SuiteError[]> {
    return tasks.flatMap((task) =>
      [...this.#unservable(task.testCase), ...this.driver.refusals(task)].map(({ at, message }) =>
        errorAt(task.file.name, task.file.suite.source, at, message),
      ),
    );
  }

  async compile(tasks: Task[]): Promise<Promise<Compiled>[]> {
    return tasks.map((task) => {
      const files = sourceFiles(task.testCase, this.entry);
      return this.#compiled(task, files, () => this.driver.compile(task, files, () => this.preparations.of(task.file)));
    });
  }

  renew(): void {
    this.driver.renew?.();
  }

  async #compiled(task: Task, files: SourceFile[], drive: () => Promise<Driven>): Promise<Compiled> {
    const { saved, afresh, ...driven } = await this.rules.stopwatch.time("compiling cases", drive);
    const texts = [...files.map(({ name, bytes, mapped }) => [name, bytes ?? mapped.text] as const), ...saved];
    return {
      mapStack: (text: string) => ({ text, frames: [] }),
      ...driven,
      ...(afresh && {
        keepsState: true,
        alone: () => this.#compiled(task, files, () => afresh(false)),
        again: () => this.#compiled(task, files, () => afresh(true)),
      }),
      mistakes: sectionsOf(task.testCase).flatMap((code) =>
        idleDirectives(code, task.file.suite, "module" in this.entry),
      ),
      aloneBecause: "module" in this.entry ? task.isolated : null,
      savedFiles: async () => (savedIn: string) => ({
        files: savedTexts(texts, savedIn),
        links: new Map(),
        origin: { folder: task.file.folder, tsconfig: null, transformers: [], ...this.preparations.keysFor(task.file) },
      }),
    };
  }

  #onlyTypeScript(what: string): string {
    return `${what} needs TypeScript, but this case goes to the compiler "${this.label}".`;
  }

  #unservable(testCase: Case): { at: number; message: string }[] {
    const { entry, label } = this;
    const found = needing(testCase, "instantiations").map(({ at, keyword }) => ({
      at,
      message: this.#onlyTypeScript(keyword),
    }));
    for (const { assertion, origin } of sectionsOf(testCase).flat()) {
      if (assertion)
        found.push({ at: origin, message: this.#onlyTypeScript(assertion.kind === "marker" ? "TYPE HERE" : "TYPE") });
    }
    for (const { condition, range, target } of testCase.markers) {
      if (condition?.subject === "typescript")
        found.push({ at: range?.start ?? target, message: this.#onlyTypeScript("IF typescript") });
    }
    for (const { name, at, imports } of testCase.packages.filter(({ name }) => name !== "")) {
      const lacking =
        entry.package === undefined
          ? "package"
          : imports.length > 0 && entry.import === undefined
            ? "import"
            : undefined;
      if (lacking)
        found.push({
          at,
          message: `PACKAGE needs the template "${lacking}", which the compiler "${label}" does not have.`,
        });
      const twin = testCase.files.find((file) => file.name.toLowerCase() === (name + entry.extension).toLowerCase());
      if (twin) found.push({ at: twin.at, message: `The package ${name} has a file of this name already.` });
    }
    return found;
  }
}

/** Without TypeScript at hand, any tsconfig.json above is taken to include files that look like its own. */
function savedTexts(texts: (readonly [string, string | Buffer])[], savedIn: string): Map<string, string | Buffer> {
  const isInSight =
    texts.some(([name]) => /\.[cm]?[jt]sx?$/.test(name)) && findUp(path.dirname(savedIn), "tsconfig.json");
  const placed = (name: string): string => {
    if (isInSight) return HIDDEN_SOURCES + name;
    return RESERVED_NAMES.includes(name.toLowerCase()) ? `files/${name}` : name;
  };
  return new Map(texts.map(([name, text]) => [placed(name), text]));
}

/** Without a parser for the language, a string is whatever stands between quotes on one line. */
const STRING_OR_COMMENT =
  /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`[^`\n]*`|^[ \t]*\/\/\/(?!\/).*|(?<=^[ \t]*)(\/\/.*)|(\/\/\/.*)/gm;

function idleDirectives(code: Code, suite: Suite, offersFixes: boolean): Mistake[] {
  const mapped = new MappedText(code);
  if (mapped.isVerbatim) return [];
  return [...mapped.text.matchAll(STRING_OR_COMMENT)].flatMap(({ 1: ownLine, 2: comment = ownLine, index }) =>
    comment ? idleDirectiveIn(mapped, { start: index, end: index + comment.length }, suite, offersFixes) : [],
  );
}
