import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import { type Child, describeExit } from "../../../processes/children.js";
import { collectLog } from "../../../processes/process-log.js";
import type { Traffic } from "../../../processes/work-clock.js";
import { LIMITS, mebibytes } from "../../../support/limits.js";
import { CompilerFailure } from "../../../verdict/evidence.js";
import type { AsyncOperations, Engine, Operations } from "./engine.js";
import { OutsideFailure } from "./failures.js";

/** A crash gives none of these, so they come from outside. */
const KILLS = ["SIGKILL", "SIGTERM", "SIGINT", "SIGHUP"];

/** Ties the requests to a compiler's process to its life: when it dies or is killed, they all reject. */
export class EngineProcess {
  readonly pid: number | undefined;
  readonly takeLog: () => string;
  readonly #pending = new Set<(reason: CompilerFailure) => void>();
  #runnerMs = 0;
  failure: CompilerFailure | undefined;

  /** `channels` are the child's descriptors for requests and answers. */
  constructor(
    private readonly child: Child,
    private readonly channels: number[],
    ...logStreams: Parameters<typeof collectLog>
  ) {
    this.pid = child.process.pid;
    this.takeLog = collectLog(...logStreams);
    void child.exited.then((exit) => {
      const how = exit.overMemory ? `used more than ${mebibytes(LIMITS.compilerMemory)} of memory` : describeExit(exit);
      const [message, log] = [`The compiler's process ${how}.`, this.takeLog()];
      const isFull = exit.overMemory || log.includes("JavaScript heap out of memory");
      if (isFull || KILLS.includes(exit.signal ?? "")) this.kill(new OutsideFailure(message, log, !isFull));
      else this.kill(new CompilerFailure("compiler-crash", message, log));
    });
  }

  get alive(): boolean {
    return this.failure === undefined;
  }

  readonly traffic = (): Traffic => {
    const pipes = this.channels.map((descriptor) => this.child.process.stdio[descriptor] as Socket | null);
    const bytes = pipes.reduce((sum, pipe) => sum + (pipe?.bytesRead ?? 0) + (pipe?.bytesWritten ?? 0), 0);
    return { bytes, runnerMs: this.#runnerMs };
  };

  /** Counts what the runner does with the answers, such as comparing types. Call it before anything else reads them. */
  timeWorkOn(answers: Readable | null): void {
    answers?.on("data", () => {
      const before = process.cpuUsage();
      const stop = (): void => {
        const { user, system } = process.cpuUsage(before);
        this.#runnerMs += (user + system) / 1000;
      };
      // A tick that a microtask asks for comes when all the promises that the answer has settled have run.
      queueMicrotask(() => process.nextTick(stop));
    });
  }

  /** Makes the engine whose operations `perform` carries out. */
  engine(perform: (name: keyof Operations, args: unknown[]) => Promise<unknown>): Engine {
    const operation =
      (name: keyof Operations) =>
      (...args: unknown[]) =>
        this.guard(() => perform(name, args));
    // Whatever this object lacks is an operation. With a `then`, the engine would pass for a promise.
    const get = (own: this, name: string): unknown =>
      name in own || name === "then" ? own[name as keyof this] : operation(name as keyof Operations);
    return new Proxy(this, { get }) as this & AsyncOperations;
  }

  readonly kill = (reason: CompilerFailure): void => {
    this.failure ??= reason;
    this.child.kill();
    for (const reject of this.#pending) reject(this.failure);
    this.#pending.clear();
  };

  /** Any other error is the compiler's crash, after which its process is not used again. */
  guard<Result>(request: () => Promise<Result>): Promise<Result> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise<Result>((resolve, reject) => {
      this.#pending.add(reject);
      request().then(
        (result) => {
          this.#pending.delete(reject);
          resolve(result);
        },
        (error: Error) => {
          // The compiler has caught it and is sound. A new one would take a second, for each case.
          if (error instanceof CompilerFailure && error.kind === "transformer-crash") {
            this.#pending.delete(reject);
            // What it has printed comes through another pipe, which is read in the same turn.
            return setImmediate(() => reject(Object.assign(error, { log: this.takeLog() })));
          }
          if (error instanceof CompilerFailure) return this.kill(error);
          const [first, ...rest] = error.message.split("\n");
          this.kill(
            new CompilerFailure(
              "compiler-crash",
              `The compiler crashed: ${first}`,
              [...rest, this.takeLog()].join("\n").trim(),
            ),
          );
        },
      );
    });
  }
}
