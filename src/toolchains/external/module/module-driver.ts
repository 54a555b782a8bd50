import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { Pool } from "../../../processes/pool.js";
import { withDefines } from "../../../runtime/plans/defined-names.js";
import type { Module, Plan, Runnable } from "../../../runtime/plans/run-plan.js";
import type { Case, WantedOutput } from "../../../suite/model.js";
import { needing, needs, wantedOutputs } from "../../../suite/needs.js";
import { compareText } from "../../../support/collections.js";
import { packageType } from "../../../support/packages.js";
import { findUp, slashed, stampOf } from "../../../support/paths.js";
import type { FileToWrite } from "../../../support/scratch.js";
import type { Located, Slip } from "../../../verdict/evidence.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { PlacedSuite, Task } from "../../seam/toolchain.js";
import { CommandTemplate, savedCommands } from "../language/command-template.js";
import type { CompileInput, CompileOutput, ModuleEntry } from "../language/compiler-entry.js";
import { type Driven, type Driver, type DriverSetup, optionWords, type Prepare } from "../language/driver.js";
import { neighboursOf } from "../language/neighbours.js";
import { place, placeless, withNotesAttached } from "../language/place.js";
import type { Preparation } from "../language/preparation.js";
import { asWritten, type SourceFile } from "../language/source-files.js";
import { entryFault } from "./entry-syntax.js";
import { mapOutputStack } from "./map-stack.js";
import { ModuleProcess } from "./module-process.js";
import { checkedOutput } from "./module-result.js";
import { Repairer } from "./repairs.js";

type Outputs = NonNullable<CompileOutput["outputs"]>;

type Neighbours = ModuleProcess["history"];
type Asked = { answer: unknown; neighbours: Neighbours } & Pick<
  Driven,
  "log" | "counts" | "durationMs" | "dependencies"
>;

const JAVASCRIPT = /\.([cm]?js|json)$/;

/** Code that may look for the files beside it. */
const READS_DISK = /["'](node:)?(fs|fs\/promises|child_process|worker_threads|wasi)["']/;

/** The compiler module that ships with us. It is never looked for in the project. */
const ESLINT = "failhere/eslint";
const SYNTAX: Slip = "a syntax error";

function inputOf({ folder }: PlacedSuite, testCase: Case, files: SourceFile[]): CompileInput {
  return {
    files: files.map(({ name, mapped }) => ({ name, text: mapped.text })),
    options: optionWords(testCase),
    optionLines: testCase.settings.options.map(({ text }) => text),
    folder,
    data: testCase.settings.data,
  };
}

/** A compiler that is a module. Its processes serve many runs, until its sources change. */
export class ModuleDriver implements Driver {
  readonly #processes = new Set<ModuleProcess>();
  readonly #pool: Pool<ModuleProcess>;
  readonly #slots: Pool<{ alive: true }>;
  /** The TIMEOUT of each input, for when it is compiled again as a neighbour. */
  readonly #ownLimits = new WeakMap<CompileInput, number | undefined>();
  readonly #module: string;
  readonly #runner: CommandTemplate | undefined;

  constructor(
    private readonly name: string,
    private readonly entry: ModuleEntry,
    private readonly setup: DriverSetup,
  ) {
    this.#module = entry.module === ESLINT ? fileURLToPath(new URL("./eslint.js", import.meta.url)) : entry.module;
    this.#runner = entry.run && new CommandTemplate(entry.run, setup.cwd, true);
    this.#pool = new Pool(setup.jobs, () => this.#start());
    this.#slots = new Pool(setup.jobs, () => ({ alive: true }));
  }

  get inputs(): string[] {
    return [
      path.resolve(this.setup.cwd, this.entry.module),
      ...(this.#runner?.inputs ?? []),
      ...new Set([...this.#processes].flatMap(({ loaded }) => [...loaded.keys()])),
    ];
  }

  async obstacle(): Promise<string | undefined> {
    for (const running of this.#processes) {
      if ([...running.loaded].some(([file, stamp]) => stampOf(file) !== stamp)) running.stop();
      if (!running.alive) this.#processes.delete(running);
    }
    const failure = await this.#pool.use(({ ready }) => ready);
    if (!(failure instanceof CompilerFailure)) return undefined;
    return `The module ${this.entry.module} of the compiler "${this.name}" cannot be loaded: ${failure.message.replace(/^The compiler threw: (Error: )?/, "")}`;
  }

  /** Our own module is asked ahead, so that a rule or a package that is missing is a suite error. */
  async objectionTo(file: PlacedSuite, testCase: Case): Promise<string | undefined> {
    if (this.entry.module !== ESLINT) return undefined;
    const input = { ...inputOf(file, testCase, []), preparesFor: this.entry.extension };
    const answer = await this.#pool.use((running) => running.compile(input));
    return answer instanceof CompilerFailure ? (answer.thrown?.message ?? answer.message) : undefined;
  }

  refusals({ testCase, runs }: Task): { at: number; message: string }[] {
    const message = runs && this.#runner?.whyMissing(this.name);
    return message ? [{ at: testCase.settings.compiler?.at ?? testCase.at, message }] : [];
  }

  renew(): void {
    for (const running of this.#processes) running.stop();
  }

  /** With `after`, the case gets a fresh process, which is given those inputs first. */
  async compile(
    task: Task,
    files: SourceFile[],
    prepare: Prepare,
    after = task.isolated ? [] : (undefined as Neighbours | undefined),
  ): Promise<Driven> {
    const { testCase } = task;
    const input = inputOf(task.file, testCase, files);
    const { answer, neighbours, ...asked } = await this.#slots.use(() => this.#ask(input, testCase, after));
    const afresh: Driven["afresh"] = (withNeighbours) =>
      this.compile(task, files, prepare, withNeighbours ? neighbours : []);
    const trace = { ...asked, ...(neighbours.length > 0 && { afresh }) };
    const result = answer instanceof CompilerFailure ? answer : this.#checked(answer, input, task);
    const failed = (failure: CompilerFailure, saved: Driven["saved"] = new Map()): Driven => ({
      ...trace,
      failure,
      diagnostics: [],
      emitted: [],
      runnable: () => null,
      saved,
    });
    if (result instanceof CompilerFailure) return failed(result);

    const { outputs = [], entry } = result;
    const savedName = (name: string): string => (files.some((file) => file.name === name) ? `emitted/${name}` : name);
    const savedOutputs = new Map(outputs.map(({ name, text }) => [savedName(name), text]));
    const preparation = await this.#prepared(result, task, prepare);
    if (preparation instanceof CompilerFailure) return failed(preparation, savedOutputs);
    trace.dependencies.push(...(preparation?.dependencies ?? []));
    const isEslint = this.entry.module === ESLINT;
    const locate = ({
      file,
      offset = 0,
      length,
      severity,
      code = "",
      message,
    }: CompileOutput["diagnostics"][number]): Located[] => {
      const [reported, source] = [
        {
          severity,
          code: String(code ?? ""),
          message,
          ...(isEslint && code === "syntax" && { slip: SYNTAX, onlyIfNamed: true }),
        },
        files.find(({ name }) => name === file),
      ];
      return source ? place({ ...reported, offset, length }, source, testCase) : [placeless(reported, {})];
    };
    const diagnostics = withNotesAttached(
      result.diagnostics.map((given) => ({
        isNote: given.severity === "note",
        located: locate(given).map((found) => ({
          ...found,
          notes: given.notes?.flatMap((note) => locate({ ...note, severity: "note" })),
        })),
      })),
    );
    const offers = result.diagnostics
      .filter(({ fix, suggestions }) => fix || suggestions)
      .flatMap((diagnostic) => locate(diagnostic).flatMap(({ at }) => (at === null ? [] : { diagnostic, at })));
    const recompile = async (changed: CompileInput["files"]): Promise<CompileOutput | CompilerFailure> => {
      const again = { ...input, files: changed };
      const { answer: second, counts = [] } = await this.#slots.use(() => this.#ask(again, testCase, after));
      trace.counts?.push(...counts);
      return second instanceof CompilerFailure ? second : checkedOutput(second, again);
    };
    const repairs = await new Repairer(
      testCase,
      files,
      result,
      needs(testCase, "fixes") ? recompile : undefined,
    ).repairsOf(offers);
    const folders: string[] = [];
    const names = [...files, ...outputs].map(({ name }) => name);
    const argv = this.#runner?.expand(files, names.slice(files.length), entry);
    const beside = [...files.map(asWritten), ...outputs];
    return {
      ...trace,
      failure: null,
      diagnostics,
      repairs,
      mapStack: (text) => mapOutputStack(text, task, files, outputs, [task.file.folder, ...folders]),
      emitted: wantedOutputs(testCase).map((emit) => emittedText(emit, result, testCase.files)),
      allEmitted: outputs.toSorted((a, b) => compareText(a.name, b.name)),
      runnable: (globalOnly) => {
        if (globalOnly) return null;
        if (!argv) return entry ? this.#runnable(task, beside, outputs, entry, folders, preparation) : null;
        folders.push(this.#folderWith(task, beside));
        return { argv, cwd: folders.at(-1) as string, env: this.entry.env };
      },
      saved: new Map([...savedOutputs, ...(argv ? [savedCommands([argv], this.entry.env, names)] : [])]),
      release: () => {
        for (const folder of folders) this.setup.scratch.remove(folder);
      },
    };
  }

  /** With nothing to run, an empty OUTPUT would hold of a run that never was. */
  #checked(answer: unknown, input: CompileInput, { testCase, runs }: Task): CompileOutput | CompilerFailure {
    const result = checkedOutput(answer, input);
    const [asking] = runs && !this.#runner ? needing(testCase, "run") : [];
    if (result instanceof CompilerFailure || !asking || result.entry) return result;
    if (result.diagnostics.some(({ severity }) => severity === "error")) return result;
    const failure = new CompilerFailure(
      "compiler-crash",
      `${asking.keyword} needs a run, but the compiler "${this.name}" returned no "entry", and has no "run" in failhere.json.`,
    );
    return Object.assign(failure, { isMisuse: true });
  }

  /** An entry that Node runs gets `setup` and `define`, and one that is not run must still parse. */
  async #prepared(
    { diagnostics, outputs = [], entry }: CompileOutput,
    { runs }: Task,
    prepare: Prepare,
  ): Promise<Preparation | CompilerFailure | undefined> {
    const output = outputs.findLast(({ name }) => name === entry);
    if (!output || this.#runner || diagnostics.some(({ severity }) => severity === "error")) return undefined;
    // Under another name it runs as a command, whose SyntaxError would satisfy THROWS.
    const fault = runs && JAVASCRIPT.test(output.name) ? undefined : entryFault(output);
    if (fault || !runs) return fault;
    const preparation = await prepare();
    if (preparation instanceof CompilerFailure || JAVASCRIPT.test(output.name)) return preparation;
    if (preparation.plan.setup.length + Object.keys(preparation.defines).length === 0) return preparation;
    const message = `"setup" and "define" need an entry that ends in .js, .mjs or .cjs, which ${entry} does not.`;
    return Object.assign(new CompilerFailure("compiler-crash", message), { isMisuse: true });
  }

  #start(): ModuleProcess {
    const started = new ModuleProcess(this.#module, this.setup);
    this.#processes.add(started);
    return started;
  }

  async #ask(input: CompileInput, testCase: Case, after: Neighbours | undefined): Promise<Asked> {
    this.#ownLimits.set(input, testCase.settings.timeoutMs);
    const askOf = async (running: ModuleProcess): Promise<Asked> => {
      const neighbours = running.history;
      await running.ready;
      const started = performance.now();
      const answer = await running.compile(input, testCase.settings.timeoutMs);
      // What it has printed comes through other pipes, which are read in the same turn.
      await new Promise(setImmediate);
      return {
        answer,
        neighbours,
        counts: running.counts,
        log: running.takePrinted(),
        durationMs: performance.now() - started,
        dependencies: [...running.loaded.keys()],
      };
    };
    if (!after) return this.#pool.use(askOf);
    const fresh = new ModuleProcess(this.#module, this.setup);
    for (const neighbour of after) await fresh.compile(neighbour, this.#ownLimits.get(neighbour));
    if (after.length > 0) await new Promise(setImmediate).then(() => fresh.takePrinted());
    return askOf(fresh).finally(() => fresh.stop());
  }

  #folderWith(task: Task, files: FileToWrite[]): string {
    const neighbours = neighboursOf(task, files, this.entry.extension);
    return this.setup.scratch.write([...files, ...neighbours.files], neighbours.inner);
  }

  /** From memory, as if it lay in the suite's folder; or from a folder of its own, if it could tell the difference. */
  #runnable(
    task: Task,
    beside: FileToWrite[],
    outputs: Outputs,
    entry: string,
    made: string[],
    preparation: Preparation | undefined,
  ): Runnable {
    const { folder } = task.file;
    const type = packageType(folder);
    const plan = (base: string, modules: Plan["modules"]): Plan => ({
      modules,
      links: {},
      library: null,
      conditions: [],
      global: null,
      roots: [slashed(path.join(base, entry))],
      mainName: null,
      setup: [],
      isLenient: false,
      ...preparation?.plan,
    });
    const isPure = JAVASCRIPT.test(entry) && !outputs.some(({ text }) => READS_DISK.test(text));
    const formatOf = (name: string): Module["format"] => {
      if (name.endsWith(".js")) return type === "module" || type === "commonjs" ? type : "detect";
      return name.endsWith(".json") ? "json" : name.endsWith(".mjs") ? "module" : "commonjs";
    };
    const modulesIn = (base: string): Plan["modules"] =>
      Object.fromEntries(
        beside
          .filter(({ name }) => JAVASCRIPT.test(name))
          .map(({ name, text }) => [
            slashed(path.join(base, name)),
            withDefines({ text: text.toString(), format: formatOf(name), origin: "named" }, preparation?.defines ?? {}),
          ]),
      );
    if (isPure) return plan(folder, modulesIn(folder));

    const cwd = this.#folderWith(task, [{ name: "package.json", text: JSON.stringify({ type }) }, ...beside]);
    made.push(cwd);
    const packages = findUp(folder, "node_modules");
    if (packages && !fs.existsSync(path.join(cwd, "node_modules")))
      fs.symlinkSync(packages, path.join(cwd, "node_modules"), "junction");
    return !JAVASCRIPT.test(entry)
      ? { argv: [process.execPath, `./${entry}`], cwd }
      : { ...plan(cwd, modulesIn(cwd)), cwd };
  }
}

/** EMIT may name an output, or the file that it comes from. Without a name it means the only FILE's, the only one, or the entry. */
function emittedText(
  { file }: WantedOutput,
  { outputs = [], entry }: CompileOutput,
  files: { name: string }[],
): string | undefined {
  const stemOf = (name: string): string => name.replace(/\.[^./]+$/, "");
  const named = (wanted: string | undefined): Outputs[number] | undefined =>
    outputs.find(({ name }) => name === wanted);
  const madeFrom = (source: string | undefined): Outputs[number] | undefined =>
    named(source) ?? outputs.find(({ name }) => stemOf(name) === stemOf(source ?? ""));
  if (file !== "") return (files.some(({ name }) => name === file) ? madeFrom(file) : named(file))?.text;
  return (
    outputs.length === 1 ? outputs[0] : ((files.length === 1 ? madeFrom(files[0]?.name) : undefined) ?? named(entry))
  )?.text;
}
