// The runner's end of a loader's process.
import { type Children, describeExit } from "../../processes/children.js";
import { type Host, startHost } from "../../processes/helper-process.js";
import { workDeadline } from "../../processes/work-clock.js";
import { UsageError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import type { LoaderAnswer, LoaderReply, LoaderRequest } from "./loader-messages.js";

export interface LoaderSetup {
  children: Children;
  cwd: string;
  timeoutMs: number;
  note(text: string): void;
}

/** So many requests are sent ahead. The others wait here, where a case that needs its snapshots can pass them. */
const WINDOW = 32;
const IMPORTING_MS = 30_000;
const MOST_PRINTED = 2000;

interface Question {
  request: LoaderRequest;
  resolve(answer: LoaderAnswer): void;
  reject(error: Error): void;
}

/** Answers in order. A request that ends the process, or hangs it, costs only itself. */
export class Loader {
  /** The files that the loader is made of. */
  readonly files = new Set<string>();
  readonly #waiting: Question[] = [];
  #sent: Question[] = [];
  #host: Host<LoaderRequest> | undefined;
  #isImported = false;
  #isStopped = false;
  #printed = 0;
  /** Why the process has ended or is being ended, if more is known than its status. */
  #fault: string | undefined;
  #cancelDeadline = (): void => {};

  constructor(
    private readonly module: string,
    private readonly setup: LoaderSetup,
  ) {}

  /** Rejects with a UsageError if the module cannot be imported. */
  ask(request: LoaderRequest): Promise<LoaderAnswer> {
    return new Promise((resolve, reject) => {
      if (this.#isStopped) return;
      this.#waiting[request.snapshots ? "unshift" : "push"]({ request, resolve, reject });
      this.#sendAhead();
    });
  }

  /** Nobody waits for an answer any more, so none is given. */
  stop(): void {
    this.#isStopped = true;
    this.#waiting.length = 0;
    this.#sent = [];
    this.#host?.kill();
  }

  #sendAhead(): void {
    const wasIdle = this.#sent.length === 0;
    for (const question of this.#waiting.splice(0, WINDOW - this.#sent.length)) {
      this.#host ??= this.#start();
      this.#host.send(question.request);
      this.#sent.push(question);
    }
    if (wasIdle) this.#watch();
  }

  #watch(): void {
    this.#cancelDeadline();
    if (this.#sent.length === 0) return;
    const ms = Math.max(this.setup.timeoutMs, this.#isImported ? 0 : IMPORTING_MS);
    this.#cancelDeadline = workDeadline(this.#host?.process.pid, ms, () => {
      this.#fault = `It took more than ${ms / 1000} s. --timeout raises the limit.`;
      this.#host?.kill();
    });
  }

  #start(): Host<LoaderRequest> {
    const { children, cwd, note } = this.setup;
    const host = startHost<LoaderRequest, LoaderReply>(children, {
      script: "loader-host",
      args: [this.module],
      cwd,
      memoryLimit: LIMITS.compilerMemory,
      onMessage: (reply) => this.#hear(reply),
    });
    for (const stream of [host.process.stdout, host.process.stderr])
      stream?.setEncoding("utf8").on("data", (text: string) => {
        if (this.#printed < MOST_PRINTED)
          note(`The loader ${this.module} has printed: ${text.slice(0, MOST_PRINTED).trimEnd()}`);
        this.#printed += text.length;
      });
    void host.exited.then((exit) =>
      this.#recover(this.#fault ?? `Its process ${describeExit(exit)} before it answered.`),
    );
    return host;
  }

  #hear(reply: LoaderReply): void {
    if (reply.kind === "loaded") return void this.files.add(reply.file);
    if (this.#isImported) this.#sent.shift()?.resolve(reply);
    else if (this.#fault === undefined) {
      for (const file of reply.read ?? []) this.files.add(file);
      this.#fault = reply.fault;
      this.#isImported = reply.fault === undefined;
      if (!this.#isImported) this.#host?.kill();
    }
    this.#watch();
    this.#sendAhead();
  }

  #recover(fault: string): void {
    const [sent, wasImported] = [this.#sent, this.#isImported];
    this.#cancelDeadline();
    [this.#host, this.#sent, this.#isImported, this.#fault] = [undefined, [], false, undefined];
    if (wasImported) sent.shift()?.resolve({ fault });
    this.#waiting.unshift(...sent);
    const error = new UsageError(`The loader ${this.module} cannot be loaded: ${fault}`);
    for (const { reject } of wasImported ? [] : this.#waiting.splice(0)) reject(error);
    this.#sendAhead();
  }
}
