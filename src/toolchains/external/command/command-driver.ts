import path from "node:path";
import { Supervised } from "../../../runtime/process/supervised.js";
import { describeExit } from "../../../support/children.js";
import { LIMITS } from "../../../support/limits.js";
import { isInside } from "../../../support/paths.js";
import { Pool } from "../../../support/pool.js";
import { commandLine } from "../../../support/shell.js";
import { CompilerFailure, compileTimeout, type Located } from "../../../verdict/evidence.js";
import type { Job } from "../../seam/toolchain.js";
import type { CommandEntry } from "../language/compiler-entry.js";
import { type Driven, type Driver, type DriverSetup, optionWords } from "../language/driver.js";
import { freeName, hasCode, ownPackage, type SourceFile } from "../language/source-files.js";
import { findProgram, projectPath } from "./find-program.js";
import { readDiagnostics } from "./printed-diagnostics.js";

/** What compilers print when they break down, perhaps after errors that look sound. Quoted source lines are indented. */
const BREAKDOWN =
  /^(?:\S+ )?internal compiler error|^error: internal compiler error|^An exception has occurred in the compiler|^Exception in thread "|^thread '.*' .*panicked at|^panic: |^PLEASE submit a bug report|^Node\.js v\d+\.\d+\.\d+$/m;

/** Statuses by which a shell script says that its program could not be started, or was ended by a signal. */
function isFatalStatus(status: number): boolean {
  return (status >= 126 && status < 160) || status > 255;
}

/** A compiler that is a program. */
export class CommandDriver implements Driver {
  readonly inputs: string[];
  readonly #slots: Pool<{ alive: true }>;
  readonly #compiler: string | undefined;
  readonly #runner: string | undefined;
  readonly #paths: Map<string, string>;

  constructor(
    private readonly name: string,
    private readonly entry: CommandEntry,
    private readonly setup: DriverSetup,
  ) {
    const {
      compile: [compiler = "", ...compileWords],
      run: [runner = "", ...runWords] = [],
    } = entry;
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
    return this.#compiler ? undefined : this.#missing(this.entry.compile);
  }

  refusals({ testCase, runs }: Job): { at: number; message: string }[] {
    const { run } = this.entry;
    const { output, throws, emits, packages, settings, at } = testCase;
    const own = ownPackage(testCase);
    const idle = run && runs ? packages.filter((entry) => entry !== own && hasCode(entry.main)) : [];
    return [
      ...(run && runs && !this.#runner ? [{ at: settings.compiler?.at ?? at, message: this.#missing(run) }] : []),
      ...(output && !run
        ? [{ at: output.at, message: `OUTPUT would never be checked: the compiler "${this.name}" has no "run".` }]
        : []),
      ...(throws
        ? [
            {
              at: throws.at,
              message: "THROWS needs a compiler whose output Node runs. A program only has an exit status.",
            },
          ]
        : []),
      ...emits.map((emit) => ({
        at: emit.at,
        message: "EMIT needs a compiler that is a module. A command hands over no outputs.",
      })),
      ...idle.map((entry) => ({
        at: entry.at,
        message:
          "The body of this package would never run: only the case's own file is started. Move it there or under TOPLEVEL, or add NORUN.",
      })),
    ];
  }

  compile({ testCase }: Job, files: SourceFile[]): Promise<Driven> {
    const { children, scratch, timeoutMs } = this.setup;
    const { compile, run } = this.entry;
    const [program = "", ...args] = [...this.#expand(this.#compiler ?? "", compile, files), ...optionWords(testCase)];
    const running = run && this.#expand(this.#runner ?? run[0] ?? "", run, files);
    const commands = [[program, ...args], ...(running ? [running] : [])]
      .map((words) => `${commandLine(words)}\n`)
      .join("");
    return this.#slots.use(async () => {
      const cwd = scratch.write(files.map(({ name, mapped }) => ({ name, text: mapped.text })));
      // In another language, "error" would not be found.
      const env = { ...process.env, LANGUAGE: "en" };
      const child = children.spawn(program, args, {
        cwd,
        env,
        stdio: ["ignore", "pipe", "pipe"],
        memoryLimit: LIMITS.compilerMemory,
        limitsChildren: true,
      });
      const ended = await new Supervised(child, "The compiler", LIMITS.compilerMemory).wait(timeoutMs);
      const printed = [ended.stdout, ended.stderr]
        .filter(Boolean)
        .join("\n")
        .replaceAll(cwd + path.sep, "");
      const diagnostics = readDiagnostics(printed, this.entry, cwd, files, testCase);
      const failure = this.#failureOf(ended, printed, diagnostics);
      return {
        failure,
        diagnostics: failure ? [] : diagnostics,
        emitted: [],
        runnable: (globalOnly) => (running && !globalOnly ? { argv: running, cwd } : null),
        dependencies: this.inputs,
        log: `$ ${commandLine([program, ...args])}\n${failure ? "" : printed}`.trimEnd(),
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

  #missing([program]: readonly string[]): string {
    return `The compiler "${this.name}" needs the program ${program}, which cannot be found.`;
  }

  #expand(program: string, [, ...words]: readonly string[], files: SourceFile[]): string[] {
    const names = files.map(({ name }) => name);
    const out = `.${path.sep}${freeName("out", "", names)}`;
    const compiled = files
      .filter(({ isCompiled }) => isCompiled)
      .map(({ name }) => (/^[-@+]/.test(name) ? `./${name}` : name));
    return [program, ...words].flatMap((word) => {
      const known = names.includes(path.posix.normalize(word)) ? undefined : this.#paths.get(word);
      // In one pass, so that nothing is replaced in a file's name.
      const fill = (file: string): string =>
        word.replace(/\$(files|out)\b/g, (_, name) => (name === "out" ? out : file));
      return known ?? (/\$files\b/.test(word) ? compiled.map(fill) : fill(""));
    });
  }

  #failureOf(
    { ending, exit }: Awaited<ReturnType<Supervised["wait"]>>,
    printed: string,
    diagnostics: Located[],
  ): CompilerFailure | null {
    const crash = (message: string): CompilerFailure => new CompilerFailure("compiler-crash", message, printed);
    if (ending.kind === "timeout")
      return new CompilerFailure("timeout", compileTimeout(this.setup.timeoutMs).message, printed);
    if (exit.error || exit.signal)
      return crash(ending.kind === "limit" ? ending.message : `The compiler ${describeExit(exit)}.`);
    if (ending.kind === "limit") return crash(ending.message);
    if (exit.leftProcesses) return crash("The compiler left a child process running. It has been killed.");
    if (exit.code === 0) return null;
    if (isFatalStatus(exit.code ?? 0) || BREAKDOWN.test(printed))
      return crash(`The compiler crashed, and ${describeExit(exit)}.`);
    const isExplained = diagnostics.some(({ severity, owner }) => severity === "error" && owner !== "import");
    return isExplained ? null : crash(`The compiler ${describeExit(exit)}, without an error in the case's files.`);
  }
}
