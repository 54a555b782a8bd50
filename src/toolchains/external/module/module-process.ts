import { describeExit } from "../../../processes/children.js";
import { relayDebugger, withoutDebuggerLines } from "../../../processes/debugging.js";
import { type Host, startHost } from "../../../processes/helper-process.js";
import { watchersArgument } from "../../../processes/watchers.js";
import { workDeadline } from "../../../processes/work-clock.js";
import type { Counted } from "../../../support/counts.js";
import { LIMITS, mebibytes, timeLimit } from "../../../support/limits.js";
import { slashed, stampOf } from "../../../support/paths.js";
import { CompilerFailure, compileTimeout } from "../../../verdict/evidence.js";
import type { DriverSetup } from "../language/driver.js";
import type { ModuleReply, ModuleRequest } from "./module-messages.js";

/** Loading is not on a case's time limit, but must end too. */
const LEAST_LOADING_MS = 30_000;
const LONGEST_HISTORY = 100;

/** A process with a compiler module in it. It compiles one case at a time. */
export class ModuleProcess {
  alive = true;
  /** The module's files, each with its stamp when it was loaded. */
  readonly loaded = new Map<string, string>();
  readonly ready: Promise<unknown>;
  readonly #host: Host<ModuleRequest>;
  #settle: ((answer: unknown) => void) | undefined;
  #printed = "";
  readonly #code = new Map<string, string | undefined>();
  /** The last inputs that it was given, any of which may have left state behind. */
  history: readonly ModuleRequest[] = [];
  /** The counts of the last case. */
  counts: Counted[] | undefined;

  constructor(
    module: string,
    private readonly setup: DriverSetup,
  ) {
    const { children, cwd, timeoutMs } = setup;
    const onMessage = (reply: ModuleReply): void => {
      if (reply.kind === "loaded" && reply.code) this.#code.set(slashed(reply.file), reply.code);
      if (reply.kind === "result")
        this.counts = reply.counts?.map((counted) => ({ ...counted, text: this.#code.get(counted.file) }));
      if (reply.kind === "loaded") this.loaded.set(reply.file, stampOf(reply.file));
      else if (reply.kind === "threw")
        this.#fail(
          Object.assign(new CompilerFailure("compiler-crash", `The compiler threw: ${reply.summary}`, reply.stack), {
            thrown: reply.thrown,
          }),
        );
      else this.#settle?.(reply.kind === "result" ? reply.value : undefined);
    };
    this.#host = startHost(children, {
      script: "module-host",
      args: [module, watchersArgument(setup)],
      cwd,
      memoryLimit: LIMITS.compilerMemory,
      onMessage,
    });
    if (setup.inspection) relayDebugger(this.#host.process.stderr, setup.inspection);
    for (const stream of [this.#host.process.stdout, this.#host.process.stderr])
      stream?.setEncoding("utf8").on("data", (text: string) => this.#keep(text));
    this.#host.exited.then((exit) => {
      const how = exit.overMemory
        ? `used more than the limit of ${mebibytes(LIMITS.compilerMemory)} of memory`
        : describeExit(exit);
      this.#fail(
        new CompilerFailure("compiler-crash", `The compiler's process ${how} before it answered.`, this.takePrinted()),
      );
    });
    this.ready = this.#answer(Math.max(timeoutMs, LEAST_LOADING_MS));
  }

  /** What `compile` has returned, or a CompilerFailure. */
  async compile(input: ModuleRequest, ownMs?: number): Promise<unknown> {
    const failure = await this.ready;
    if (failure) return failure;
    if (!this.alive)
      return new CompilerFailure(
        "compiler-crash",
        "The compiler's process ended before it was asked.",
        this.takePrinted(),
      );
    this.counts = undefined;
    if (!input.preparesFor) this.history = [...this.history.slice(1 - LONGEST_HISTORY), input];
    this.#host.send(input);
    return this.#answer(Math.max(timeLimit(ownMs, this.setup.timeoutMs), input.preparesFor ? LEAST_LOADING_MS : 0));
  }

  takePrinted(): string {
    const printed = withoutDebuggerLines(this.#printed);
    this.#printed = "";
    return printed;
  }

  stop(): void {
    this.alive = false;
    this.#host.kill();
  }

  #answer(timeoutMs: number): Promise<unknown> {
    const cancel = workDeadline(this.#host.process.pid, timeoutMs, () => this.#fail(compileTimeout(timeoutMs)));
    return new Promise((resolve) => (this.#settle = resolve)).finally(cancel);
  }

  #keep(text: string): void {
    this.#printed += text;
    if (this.#printed.length <= LIMITS.outputBytes) return;
    const message = `The compiler printed more than the limit of ${mebibytes(LIMITS.outputBytes)}.`;
    this.#fail(new CompilerFailure("compiler-crash", message, this.takePrinted().slice(0, LIMITS.outputBytes)));
  }

  /** Whatever state the fault has left behind goes with the process. */
  #fail(failure: CompilerFailure): void {
    this.stop();
    this.#settle?.(failure);
  }
}
