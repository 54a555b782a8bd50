import type { Children } from "../../processes/children.js";
import { deadline } from "../../processes/deadline.js";
import type { Inspection } from "../../processes/debugging.js";
import { relayDebugger, withoutDebuggerLines } from "../../processes/debugging.js";
import { type Host, startHost } from "../../processes/helper-process.js";
import { LIMITS } from "../../support/limits.js";
import type { RunResult } from "../plans/run-plan.js";
import type { Mirror } from "./mirror.js";
import type { ProcessReply, ProcessRequest } from "./process-messages.js";
import { PLACEHOLDER } from "./process-messages.js";
import { Supervised } from "./supervised.js";

/** For Node to start, which is not the case's time. */
const START_MS = 60_000;

const [MAJOR = 0, MINOR = 0] = process.versions.node.split(".").map(Number);
/** A mirror leaves the format of some modules to their text. */
const NODE_FLAGS = [
  "--disable-warning=MODULE_TYPELESS_PACKAGE_JSON",
  ...((MAJOR === 20 && MINOR < 19) || MAJOR === 21 || (MAJOR === 22 && MINOR < 7)
    ? ["--experimental-detect-module"]
    : []),
];

export interface ProcessSetup {
  cwd: string;
  nodeFlags: string[];
  /** A file for the process's standard input. */
  input?: string;
  /** A folder for V8's counters. */
  countsIn?: string;
  inspection?: Inspection;
}

/** A fresh `node` that runs one plan. */
export class CaseProcess {
  alive = true;
  readonly #host: Host<ProcessRequest>;
  readonly #supervised: Supervised;
  readonly #ready: Promise<unknown>;
  readonly #loaded: string[] = [];
  #settled = false;

  constructor(
    children: Children,
    readonly setup: ProcessSetup,
  ) {
    const { cwd, nodeFlags, input, countsIn, inspection } = setup;
    let onReady = (): void => {};
    const ready = new Promise<void>((resolve) => {
      onReady = resolve;
    });
    this.#host = startHost<ProcessRequest, ProcessReply>(children, {
      script: "process-host",
      main: PLACEHOLDER,
      nodeFlags: [...NODE_FLAGS, ...nodeFlags],
      input,
      env: countsIn ? { NODE_V8_COVERAGE: countsIn } : {},
      cwd,
      memoryLimit: LIMITS.runMemory,
      onMessage: (reply) => {
        if (reply.kind === "ready") onReady();
        else if (reply.kind === "settled") this.#settled = true;
        else if (reply.kind === "loaded") this.#loaded.push(reply.file);
        else if (reply.kind === "detached") this.#host.adopt(reply.pid);
        else if (reply.kind === "exit" || reply.kind === "exception") this.#supervised.ending ??= reply;
      },
    });
    this.#supervised = new Supervised(this.#host);
    if (inspection) relayDebugger(this.#host.process.stderr, inspection);
    const exited = this.#host.exited.then(() => {
      this.alive = false;
    });
    this.#ready = Promise.race([ready, exited]);
  }

  async run(mirror: Mirror, timeoutMs: number): Promise<RunResult> {
    this.alive = false;
    const cancelStart = deadline(START_MS, () => this.#supervised.stop("runtime-crash", "Node did not start."));
    await this.#ready;
    cancelStart();
    const { inspection } = this.setup;
    this.#host.send({ root: mirror.root, inspectPort: inspection?.port });
    const result = await this.#supervised.wait(timeoutMs, () => this.#settled);
    const { ending, stdout, stderr } = result;
    const real = (text: string): string => mirror.unmirror(text);
    return {
      ...result,
      ending:
        ending.kind === "exception" ? { ...ending, summary: real(ending.summary), stack: real(ending.stack) } : ending,
      stdout: real(stdout),
      stderr: real(inspection ? withoutDebuggerLines(stderr) : stderr),
      loaded: this.#loaded,
    };
  }
}
