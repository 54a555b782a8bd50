import fs from "node:fs";
import path from "node:path";
import { Pool } from "../../../processes/pool.js";
import { Supervised, showsCrash } from "../../../runtime/process/supervised.js";
import { inputText, needing, wantedOutputs } from "../../../suite/needs.js";
import { LIMITS } from "../../../support/limits.js";
import { isInside, statsOf } from "../../../support/paths.js";
import { commandLine } from "../../../support/shell.js";
import type { Located } from "../../../verdict/evidence.js";
import { CompilerFailure, compiles } from "../../../verdict/evidence.js";
import type { Task } from "../../seam/toolchain.js";
import type { CommandEntry } from "../language/compiler-entry.js";
import type { Driven, Driver, DriverSetup } from "../language/driver.js";
import { optionWords } from "../language/driver.js";
import type { SourceFile } from "../language/source-files.js";
import { freeName, hasCode, ownPackage } from "../language/source-files.js";
import type { Ended } from "./breakdowns.js";
import { abnormalEnd, breakdown, isFatalStatus } from "./breakdowns.js";
import { findProgram, projectPath } from "./find-program.js";
import { readDiagnostics } from "./printed-diagnostics.js";

/** A compiler that is a program, or an interpreter, whose one run both diagnoses and runs a case. */
export class CommandDriver implements Driver {
  readonly inputs: string[];
  readonly #slots: Pool<{ alive: true }>;
  /** The command that diagnoses, and the one that runs after it. */
  readonly #commands: [first: readonly string[], then: readonly string[] | undefined];
  readonly #compiler: string | undefined;
  readonly #runner: string | undefined;
  readonly #paths: Map<string, string>;

  constructor(
    private readonly name: string,
    private readonly entry: CommandEntry,
    private readonly setup: DriverSetup,
  ) {
    this.#commands = entry.compile ? [entry.compile, entry.run] : [entry.run ?? [], undefined];
    const [[compiler = "", ...compileWords], [runner = "", ...runWords] = []] = this.#commands;
    this.#slots = new Pool(setup.jobs, () => ({ alive: true }));
    this.#compiler = findProgram(compiler, setup.cwd);
    // A path that is not there yet is one that the compiler makes.
    this.#runner = findProgram(runner, setup.cwd) ?? (/\$|^\.[\\/]/.test(runner) ? runner : undefined);
    const paths = [...compileWords, ...runWords].map((word) => [word, projectPath(word, setup.cwd)] as const);
    this.#paths = new Map(paths.flatMap(([word, file]) => (file ? [[word, file]] : [])));
    this.inputs = [path.resolve(setup.cwd, compiler), this.#runner ?? "", ...this.#paths.values()].filter(
      (file) => path.isAbsolute(file) && isInside(setup.cwd, file),
    );
  }

  async obstacle(): Promise<string | undefined> {
    return this.#compiler ? undefined : this.#missing(this.#commands[0]);
  }

  refusals({ testCase, runs }: Task): { at: number; message: string }[] {
    const { run } = this.entry;
    const { packages, settings, at } = testCase;
    const own = ownPackage(testCase);
    const idle = run && runs ? packages.filter((entry) => entry !== own && hasCode(entry.main)) : [];
    const later = this.#commands[1];
    return [
      ...(later && runs && !this.#runner ? [{ at: settings.compiler?.at ?? at, message: this.#missing(later) }] : []),
      ...(run ? [] : needing(testCase, "run")).map(({ at, keyword }) => ({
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

  compile({ testCase, runs }: Task, files: SourceFile[]): Promise<Driven> {
    const { scratch } = this.setup;
    const { compile, env, crash } = this.entry;
    const first = [...this.#expand(this.#compiler ?? "", this.#commands[0], files), ...optionWords(testCase)];
    const later =
      this.#commands[1] && this.#expand(this.#runner ?? this.#commands[1][0] ?? "", this.#commands[1], files);
    const variables = env ? ["env", ...Object.entries(env).map((pair) => pair.join("="))] : [];
    const commands = [first, ...(later ? [later] : [])]
      .map((words) => `${commandLine([...variables, ...words])}\n`)
      .join("");
    return this.#slots.use(async () => {
      const cwd = scratch.write(files.map(({ name, mapped }) => ({ name, text: mapped.text })));
      const ended = await scratch.lend(compile ? undefined : inputText(testCase), (input) =>
        this.#start(first, cwd, input),
      );
      const inFolder = (text: string): string => text.replaceAll(cwd + path.sep, "");
      const printed = inFolder([ended.stdout, ended.stderr].filter(Boolean).join("\n"));
      const read = (text: string): Located[] => readDiagnostics(text, this.entry, cwd, files, testCase);
      const { failure, diagnostics, doubt } = compile
        ? this.#asCompiler(ended, printed, read)
        : this.#asInterpreter(ended, printed, (text) => read(inFolder(text)), runs);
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
        runnable: (globalOnly) => (!globalOnly && runnable) || null,
        dependencies: this.inputs,
        log: `$ ${commandLine(first)}\n${failure || hasRun ? "" : printed}`.trimEnd(),
        durationMs: ended.durationMs,
        saved: new Map([
          [
            freeName(
              "commands",
              ".sh",
              files.map(({ name }) => name),
            ),
            commands,
          ],
        ]),
        release: () => scratch.remove(cwd),
      };
    });
  }

  #start([program = "", ...args]: string[], cwd: string, input: string | undefined): Promise<Ended> {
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
    return new Supervised(child, subject, memoryLimit).wait(this.setup.timeoutMs);
  }

  #asCompiler(
    ended: Ended,
    printed: string,
    read: (text: string) => Located[],
  ): Pick<Driven, "failure" | "diagnostics" | "doubt"> {
    const { entry } = this;
    const diagnostics = read(printed);
    const hasErrors = diagnostics.some(({ severity }) => severity === "error");
    const failure =
      abnormalEnd(ended, entry, printed, this.setup.timeoutMs) ?? breakdown(ended, entry, printed, hasErrors);
    const isOdd = hasErrors && ended.status === 0 && !entry.errorStatus;
    const doubt = `the compiler "${this.name}" reported errors but exited with status 0. "errorStatus" says which statuses are right.`;
    return { failure, diagnostics, doubt: isOdd ? doubt : undefined };
  }

  /** Its errors count only with a status by which it rejects a program. Any other ending is the run's, if that is judged. */
  #asInterpreter(
    ended: Ended,
    printed: string,
    read: (text: string) => Located[],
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
      : (abnormalEnd(ended, entry, printed, this.setup.timeoutMs) ??
        (unexplained && new CompilerFailure(unexplained.kind, unexplained.message, printed)));
    return { failure, diagnostics };
  }

  #missing([program]: readonly string[]): string {
    return `The compiler "${this.name}" needs the program ${program}, which cannot be found.`;
  }

  #expand(program: string, [, ...words]: readonly string[], files: SourceFile[]): string[] {
    const names = files.map(({ name }) => name);
    const out = `.${path.sep}${freeName("out", "", names)}`;
    const asArgument = (name: string): string => (/^[-@+]/.test(name) ? `./${name}` : name);
    const compiled = files.filter(({ isCompiled }) => isCompiled).map(({ name }) => asArgument(name));
    return [program, ...words].flatMap((word) => {
      const known = names.includes(path.posix.normalize(word)) ? undefined : this.#paths.get(word);
      // In one pass, so that nothing is replaced in a file's name.
      const fill = (each: string): string =>
        word.replace(/\$(files?|out)\b/g, (_, name) =>
          name === "out" ? out : name === "file" ? asArgument(names[0] ?? "") : each,
        );
      return known ?? (/\$files\b/.test(word) ? compiled.map(fill) : fill(""));
    });
  }
}
