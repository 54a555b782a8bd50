import { Executor } from "../runtime/executor.js";
import { Children } from "../support/children.js";
import { Compiler, type CompilerSetup } from "../toolchains/typescript/compiler/compiler.js";
import { locateCompiler, locateDefault, locateFallback } from "../toolchains/typescript/compiler/find-compiler.js";
import type { Config } from "./check-options.js";

export interface NamedCompiler {
  compiler: Compiler;
  /** What `--typescript` was given; undefined for the default compiler and its fallback. */
  spec: string | undefined;
}

/** The processes behind a run. `--watch` keeps one session for many runs. */
export class Session {
  readonly executor: Executor;
  readonly #setup: CompilerSetup;
  #compilers: Promise<NamedCompiler[]> | undefined;
  #fallback: Promise<NamedCompiler | undefined> | undefined;

  constructor(readonly config: Config) {
    const { cwd, jobs, isolate, timeout } = config;
    this.#setup = { children: new Children(), cwd, jobs, isolate, timeoutMs: timeout * 1000 };
    this.executor = new Executor(this.#setup);
  }

  /** `cases` is a guess at how many there are. */
  compilers(note: (text: string) => void, cases: number): Promise<NamedCompiler[]> {
    this.#compilers ??= this.#startCompilers(note, cases);
    return this.#compilers;
  }

  /** The compiler for cases with transformers when the default one is native, if it is installed. */
  fallback(): Promise<NamedCompiler | undefined> {
    this.#fallback ??= locateFallback(this.config.cwd).then(
      async (location) => location && { compiler: await Compiler.start(location, this.#setup), spec: undefined },
    );
    return this.#fallback;
  }

  close(): Promise<void> {
    return this.#setup.children.close();
  }

  async #startCompilers(note: (text: string) => void, cases: number): Promise<NamedCompiler[]> {
    const { typescript, cwd } = this.config;
    if (typescript.length === 0) {
      return [{ compiler: await Compiler.start(await locateDefault(cwd, note), this.#setup, cases), spec: undefined }];
    }
    const all = await Promise.all(
      typescript.map(async (spec) => ({
        compiler: await Compiler.start(await locateCompiler(spec, cwd, note), this.#setup, cases),
        spec,
      })),
    );
    // A build of one's own usually has the version of the release that it is compared with.
    for (const { compiler, spec } of all) {
      const namesakes = all.filter((other) => other.compiler.version === compiler.version);
      if (namesakes.length > 1) compiler.label = `${compiler.version} (${spec})`;
    }
    return all;
  }
}
