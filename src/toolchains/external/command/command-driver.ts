import { isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { Pool } from "../../../processes/pool.js";
import { Supervised, showsCrash } from "../../../runtime/process/supervised.js";
import { inputOf, needing, needs, wantedOutputs, wouldRun } from "../../../suite/needs.js";
import { LIMITS, timeLimit } from "../../../support/limits.js";
import { slashed, statsOf } from "../../../support/paths.js";
import type { FileToWrite } from "../../../support/scratch.js";
import { commandLine } from "../../../support/shell.js";
import type { Located } from "../../../verdict/evidence.js";
import { CompilerFailure, compiles } from "../../../verdict/evidence.js";
import type { Task } from "../../seam/toolchain.js";
import { CommandTemplate, savedCommands } from "../language/command-template.js";
import type { CommandEntry } from "../language/compiler-entry.js";
import type { Driven, Driver, DriverSetup } from "../language/driver.js";
import { optionWords } from "../language/driver.js";
import { neighboursOf } from "../language/neighbours.js";
import type { SourceFile } from "../language/source-files.js";
import { asWritten, hasCode, ownPackage } from "../language/source-files.js";
import type { Ended } from "./breakdowns.js";
import { abnormalEnd, breakdown, isFatalStatus, sanitizerFault } from "./breakdowns.js";
import { readDiagnostics } from "./printed-diagnostics.js";

/** A compiler that is a program, or an interpreter, whose one run both diagnoses and runs a case. */
export class CommandDriver implements Driver {
  readonly inputs: string[];
  readonly #slots: Pool<{ alive: true }>;
  /** The command that diagnoses, and the one that runs after it. */
  readonly #first: CommandTemplate;
  readonly #later: CommandTemplate | undefined;

  constructor(
    private readonly name: string,
    private readonly entry: CommandEntry,
    private readonly setup: DriverSetup,
  ) {
    this.#first = new CommandTemplate(entry.compile ?? entry.run ?? [], setup.cwd);
    this.#later = entry.compile && entry.run && new CommandTemplate(entry.run, setup.cwd, true);
    this.#slots = new Pool(setup.jobs, () => ({ alive: true }));
    this.inputs = [...this.#first.inputs, ...(this.#later?.inputs ?? [])];
  }

  async obstacle(): Promise<string | undefined> {
    return this.#first.whyMissing(this.name);
  }

  refusals({ testCase, runs }: Task): { at: number; message: string }[] {
    const { run } = this.entry;
    const { packages, settings, at } = testCase;
    const own = ownPackage(testCase);
    const idle = run && runs ? packages.filter((entry) => entry !== own && hasCode(entry.main)) : [];
    const missing = runs && this.#later?.whyMissing(this.name);
    return [
      ...(missing ? [{ at: settings.compiler?.at ?? at, message: missing }] : []),
      ...(run || !wouldRun(testCase) ? [] : needing(testCase, "run")).map(({ at, keyword }) => ({
        at,
        message: `${keyword} would never be checked: the compiler "${this.name}" has no "run".`,
      })),
      ...testCase.expectations
        .filter(({ output }) => output && (output.file === "" || output.file.split("/").includes("..")))
        .map(({ at, keyword }) => ({
          at,
          message: `With a command, ${keyword} needs the name of a file that it leaves in the case's folder.`,
        })),
      ...idle.map((entry) => ({
        at: entry.at,
        message:
          "The body of this package would never run: only the case's own file is started. Move it there or under TOPLEVEL, or add NORUN.",
      })),
    ];
  }

  compile(task: Task, files: SourceFile[]): Promise<Driven> {
    const { testCase, runs } = task;
    const { scratch } = this.setup;
    const { compile, env, crash } = this.entry;
    const first = [...this.#first.expand(files), ...optionWords(testCase)];
    const later = this.#later?.expand(files);
    const names = files.map(({ name }) => name);
    const timeoutMs = timeLimit(testCase.settings.timeoutMs, this.setup.timeoutMs);
    return this.#slots.use(async () => {
      const neighbours = neighboursOf(task, files.map(asWritten), this.entry.extension);
      const given = [...files.map(asWritten), ...neighbours.files];
      const cwd = scratch.write(given, neighbours.inner);
      const ended = await scratch.lend(compile ? undefined : inputOf(testCase), (input) =>
        this.#start(first, cwd, input, timeoutMs),
      );
      const inFolder = (text: string): string => text.replaceAll(cwd + path.sep, "");
      const printed = inFolder([ended.stdout, ended.stderr].filter(Boolean).join("\n"));
      const read = (text: string): Located[] => readDiagnostics(text, this.entry, cwd, files, testCase);
      const { failure, diagnostics, doubt } = compile
        ? this.#asCompiler(ended, printed, read, names)
        : this.#asInterpreter(ended, printed, (text) => read(inFolder(text)), names, runs);
      const hasRun = !compile && runs && compiles({ failure, diagnostics });
      const runnable = compile
        ? later && { argv: later, cwd, env, crash }
        : { result: { ...ended, loaded: [], durationMs: 0 } };
      return {
        failure,
        diagnostics: failure ? [] : diagnostics,
        doubt,
        emitted: wantedOutputs(testCase).map(({ file }) =>
          statsOf(path.join(cwd, file))?.isFile() ? inFolder(fs.readFileSync(path.join(cwd, file), "utf8")) : undefined,
        ),
        allEmitted: needs(testCase, "all emitted files")
          ? leftIn(cwd, given).map(({ name, text }) => ({ name, text: inFolder(text) }))
          : undefined,
        runnable: (globalOnly) => (!globalOnly && runnable) || null,
        dependencies: [...this.inputs, ...neighbours.paths],
        log: `$ ${commandLine(first)}\n${failure || hasRun ? "" : printed}`.trimEnd(),
        durationMs: ended.durationMs,
        saved: new Map([savedCommands(later ? [first, later] : [first], env, names)]),
        release: () => scratch.remove(cwd),
      };
    });
  }

  async #start(
    [program = "", ...args]: string[],
    cwd: string,
    input: string | undefined,
    timeoutMs: number,
  ): Promise<Ended> {
    const [subject, memoryLimit] = this.entry.compile
      ? ["The compiler", LIMITS.compilerMemory]
      : ["The case", LIMITS.runMemory];
    // In another language, "error" would not be found.
    const env = { ...process.env, LANGUAGE: "en", ...this.entry.env };
    const child = this.setup.children.spawn(program, args, {
      cwd,
      env,
      input,
      stdio: ["ignore", "pipe", "pipe"],
      memoryLimit,
      limitsChildren: true,
    });
    return { ...(await new Supervised(child, subject, memoryLimit).wait(timeoutMs)), timeoutMs };
  }

  #asCompiler(
    ended: Ended,
    printed: string,
    read: (text: string) => Located[],
    names: string[],
  ): Pick<Driven, "failure" | "diagnostics" | "doubt"> {
    const { entry } = this;
    const diagnostics = read(printed);
    const hasErrors = diagnostics.some(({ severity }) => severity === "error");
    const failure =
      abnormalEnd(ended, entry, printed) ??
      sanitizerFault(ended, names, printed) ??
      breakdown(ended, entry, printed, hasErrors);
    const isOdd = hasErrors && ended.status === 0 && !entry.errorStatus;
    const doubt = `the compiler "${this.name}" reported errors but exited with status 0. "errorStatus" says which statuses are right.`;
    return { failure, diagnostics, doubt: isOdd ? doubt : undefined };
  }

  /** Its errors count only with a status by which it rejects a program. Any other ending is the run's, if that is judged. */
  #asInterpreter(
    ended: Ended,
    printed: string,
    read: (text: string) => Located[],
    names: string[],
    runs: boolean,
  ): Pick<Driven, "failure" | "diagnostics" | "doubt"> {
    const { entry } = this;
    const isRejected = typeof ended.status === "number" && entry.errorStatus?.includes(ended.status);
    const diagnostics = isRejected ? read(printed) : read(ended.stderr).filter(({ severity }) => severity !== "error");
    const hasErrors = diagnostics.some(({ severity }) => severity === "error");
    const isJudged = runs && !hasErrors && !showsCrash(entry.crash, ended.stdout, ended.stderr);
    const isUnexplained =
      (isRejected && !hasErrors && ended.status !== 0) || isFatalStatus(ended.exit.code ?? 0, entry);
    const unexplained = isUnexplained ? breakdown(ended, entry, "", false) : null;
    const failure = isJudged
      ? null
      : (abnormalEnd(ended, entry, printed) ??
        sanitizerFault(ended, names, printed) ??
        (unexplained && new CompilerFailure(unexplained.kind, unexplained.message, printed)));
    return { failure, diagnostics };
  }
}

/** The files that a command has left in its folder. One that is not text stands as its hash. */
function leftIn(folder: string, given: FileToWrite[]): { name: string; text: string }[] {
  return fs
    .readdirSync(folder, { recursive: true, encoding: "utf8" })
    .map(slashed)
    .filter((name) => !given.some((file) => file.name === name) && statsOf(path.join(folder, name))?.isFile())
    .sort()
    .map((name) => {
      const bytes = fs.readFileSync(path.join(folder, name));
      return {
        name,
        text: isUtf8(bytes) ? bytes.toString() : `(binary: ${createHash("sha256").update(bytes).digest("hex")})`,
      };
    });
}
