import { format } from "node:util";
import vm from "node:vm";
import { MessageChannel, moveMessagePortToContext, receiveMessageOnPort } from "node:worker_threads";
import { LIMITS } from "../../support/limits.js";
import { furnish, type Outside, type Tools } from "./realm-globals.js";
import { standIns } from "./realm-stand-ins.js";

/** A case that waits for longer is better off in a process, where it holds up no other. */
const LONGEST_WAIT_MS = 200;
/** Whether a timer that keeps no process alive fires before the end depends on the speed of the runtime. */
const SURELY_UNFIRED_MS = 1000;

const newContext = (): vm.Context => vm.createContext(vm.constants.DONT_CONTEXTIFY);

const standard = new Set(Object.getOwnPropertyNames(newContext()));
// The last two can start work that goes on outside the context.
const names = [
  ...Object.getOwnPropertyNames(globalThis).filter((name) => !standard.has(name)),
  "Atomics",
  "WebAssembly",
];
const globals = names.map((name) => ({
  name,
  enumerable: Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable === true,
}));
const setUp = new vm.Script(`"use strict"; (outside) => (${furnish})(outside, ${standIns})`, {
  filename: import.meta.url,
});

type Timer = NodeJS.Timeout | NodeJS.Immediate;

/** A fresh context with what can be had of Node exactly. It notices when a case reaches for anything else. */
export class Realm {
  static #current: Realm | undefined;
  readonly context = newContext();
  readonly tools: Tools;
  stdout = "";
  stderr = "";
  /** Why its result is of no use. */
  needsProcess: string | undefined;
  readonly #started = performance.now();
  /** With when each is due. */
  readonly #timers = new Map<Timer, number>();
  /** The time before the first timer, such as that for loading modules, is not waiting. */
  #busyMs = 0;
  #isClosed = false;
  #wake = (): void => {};

  constructor() {
    Realm.#current = this;
    const outside: Outside = {
      globals,
      node: globalThis,
      escalate: (because) => {
        this.giveUp(because);
        throw new Error("This needs a real process.");
      },
      print: (stream, args) => {
        this[stream] += `${format(...args)}\n`;
        // A character is at most three bytes.
        if (this.stdout.length + this.stderr.length > LIMITS.outputBytes / 3) outside.escalate("prints a lot");
      },
      soon: (kind, work) => (kind === "tick" ? process.nextTick : queueMicrotask)(() => this.#call(work)),
      startTimer: (kind, work, ms) => this.#startTimer(kind, work, ms),
      stopTimer: (timer) => this.#stopTimer(timer as Timer),
      clone: (value) => {
        const { port1, port2 } = new MessageChannel();
        const inside = moveMessagePortToContext(port2, this.context);
        try {
          port1.postMessage(value);
          return receiveMessageOnPort(inside)?.message;
        } finally {
          port1.close();
        }
      },
    };
    this.tools = setUp.runInContext(this.context)(outside);
  }

  /** Gives up on the case that is running. It may catch the exception; its result is thrown away in any event. */
  static escalate(because: string): never {
    Realm.#current?.giveUp(because);
    throw new Error("This needs a real process.");
  }

  giveUp(because: string): void {
    this.needsProcess ??= because;
    this.close();
  }

  /** Nothing that the case has left for later is called any more. */
  close(): void {
    this.#isClosed = true;
    for (const timer of [...this.#timers.keys()]) this.#stopTimer(timer);
    this.#wake();
  }

  /** Waits until a timer has fired. False if none is left that would keep a process alive. */
  async nextTimer(): Promise<boolean> {
    if (this.#timers.size === 0) return false;
    const all = [...this.#timers];
    const due = Math.min(...all.filter(([timer]) => timer.hasRef()).map(([, at]) => at)) - this.#started;
    if (due === Infinity && all.every(([, at]) => at - this.#started > SURELY_UNFIRED_MS)) return false;
    if (due > LONGEST_WAIT_MS + this.#busyMs)
      this.giveUp(due === Infinity ? "leaves a timer behind" : "waits for long");
    else await new Promise<void>((resolve) => (this.#wake = resolve));
    return !this.#isClosed;
  }

  #startTimer(kind: "timeout" | "interval" | "immediate", work: () => void, ms: number): Timer {
    this.#busyMs ||= performance.now() - this.#started;
    const fire = (): void => {
      if (kind === "interval") this.#timers.set(timer, performance.now() + ms);
      else this.#timers.delete(timer);
      this.#call(work);
      this.#wake();
    };
    const timer =
      kind === "immediate" ? setImmediate(fire) : (kind === "interval" ? setInterval : setTimeout)(fire, ms);
    this.#timers.set(timer, performance.now() + ms);
    if (this.#isClosed) this.#stopTimer(timer);
    return timer;
  }

  #stopTimer(timer: Timer): void {
    if ("refresh" in timer) clearTimeout(timer);
    else clearImmediate(timer);
    this.#timers.delete(timer);
  }

  #call(work: () => void): void {
    try {
      if (!this.#isClosed) work();
    } catch {
      this.giveUp("throws from a callback");
    }
  }
}
