import { format, formatWithOptions } from "node:util";
import vm from "node:vm";
import { MessageChannel, moveMessagePortToContext, receiveMessageOnPort } from "node:worker_threads";
import { remember } from "../../support/collections.js";
import { LIMITS } from "../../support/limits.js";
import type { Ending } from "../../verdict/evidence.js";
import { describeThrown } from "../plans/thrown.js";
import { IMPORT, IS_CONFINED, STEP, STEPS_PER_SERVICE, withSteps } from "./confinement.js";
import type { Behaviour, Services } from "./membrane.js";
import { Membrane } from "./membrane.js";
import { isObject } from "./plain-data.js";
import { NeedsProcess } from "./process-rule.js";
import type { Kit, Serve } from "./realm-kit.js";
import { furnish, intrinsicsOf } from "./realm-kit.js";

/** A case that waits for longer is better off in a process, where it holds up no other. */
const LONGEST_WAIT_MS = 200;
/** Whether a timer that keeps no process alive fires before the end depends on the speed of the runtime. */
const SURELY_UNFIRED_MS = 1000;

const newContext = (): vm.Context => vm.createContext(vm.constants.DONT_CONTEXTIFY);

const standard = new Set(Object.getOwnPropertyNames(newContext()));
// The last two can start work that goes on outside the context.
const names = [
  ...Object.getOwnPropertyNames(globalThis).filter((name) => !standard.has(name)),
  "console",
  "Atomics",
  "WebAssembly",
];
const globals = names.map((name) => ({ name, descriptor: Object.getOwnPropertyDescriptor(globalThis, name) }));
const globalTag = Object.getOwnPropertyDescriptor(globalThis, Symbol.toStringTag);
const setUp = new vm.Script(`"use strict"; (serve) => (${furnish})(serve, (${intrinsicsOf})())`, {
  filename: import.meta.url,
});
// A stack trace would differ between two ways that are both right.
const confine = new vm.Script(
  `let ${STEP}, ${IMPORT}; Error.stackTraceLimit = 0; (...given) => void ([${STEP}, ${IMPORT}] = given)`,
);
/** In a confined realm, time passes only from one timer to the next, so Node's own timers are never due. */
const NEVER_MS = 2 ** 31 - 1;
/** A harness gives `vm.runInThisContext` the same scripts for each case. */
const scripts = new Map<string, vm.Script>();
const MOST_SCRIPTS = 256;

type Timer = NodeJS.Timeout | NodeJS.Immediate;

/** A fresh context with what can be had of Node exactly. It notices when a case reaches for anything else. */
export class Realm {
  static #current: Realm | undefined;
  readonly context = newContext();
  readonly kit: Kit;
  readonly membrane: Membrane;
  stdout = "";
  stderr = "";
  #because: string | undefined;
  /** What the case has thrown and not caught, if that is why the realm has given up. */
  sighting: Ending | undefined;
  /** The status that a confined case has given to `process.exit`. */
  exitStatus: number | undefined;
  readonly #started = performance.now();
  /** With when each is due. */
  readonly #timers = new Map<Timer, number>();
  /** The time before the first timer, such as that for loading modules, is not waiting. */
  #busyMs = 0;
  /** Each timer that has been made has the function that fires it. */
  readonly #made = new Map<Timer, () => void>();
  #confinedTime = 0;
  #isClosed = false;
  #wake = (): void => {};

  constructor() {
    Realm.#current = this;
    const serve: Serve = (trap, target, a, b, c) => {
      try {
        if (this.#because !== undefined) throw new NeedsProcess(this.#because);
        return this.membrane.serve(trap, target, a, b, c);
      } catch (error) {
        if (IS_CONFINED && this.#because === undefined && !(error instanceof NeedsProcess)) return this.#toThrow(error);
        this.giveUp(error instanceof NeedsProcess ? error.message : "gets an exception through Node");
        throw error;
      }
    };
    this.kit = setUp.runInContext(this.context)(serve);
    this.membrane = new Membrane(this.kit, this.#services());
    this.#defineGlobals();
  }

  /** From now on the case is stopped after so many steps. `load` gives the namespace for an `import()` in a file. */
  confine(steps: number, load: (file: string, specifier: string) => object): void {
    const { kit, membrane } = this;
    kit.state.steps = steps;
    const imports = kit.newImport(membrane.wrap((file, specifier) => load(String(file), String(specifier))));
    confine.runInContext(this.context)(kit.step, imports);
  }

  /** Whether a confined case has run out of steps, or of the stack that Node needs to serve it. */
  get isEndless(): boolean {
    const { steps, wasRefused } = this.kit.state;
    return steps < 0 || (wasRefused && this.#because === undefined);
  }

  /** An error of the host's reaches the case as a copy. Anything else that is thrown is the case's own. */
  #toThrow(error: unknown): unknown {
    const { kit } = this;
    const code = error instanceof Error && "code" in error ? String(error.code) : undefined;
    const own = error instanceof Error ? kit.newError(String(error.name), String(error.message), code) : error;
    kit.state.throws = true;
    return own;
  }

  /** Why its result is of no use. */
  get needsProcess(): string | undefined {
    return this.#because ?? (this.kit.state.wasRefused ? "runs out of stack" : undefined);
  }

  get hasTimers(): boolean {
    return this.#timers.size > 0;
  }

  /** Gives up on the case that is running. It may catch the exception; its result is thrown away in any event. */
  static escalate(because: string): never {
    Realm.#current?.giveUp(because);
    // No object, through which the case could reach the host.
    throw "This needs a real process.";
  }

  giveUp(because: string): void {
    this.#because ??= because;
    this.close();
  }

  giveUpAfterThrow(because: string, thrown: unknown): void {
    if (IS_CONFINED && this.#isClosed) return;
    const isFirst = this.needsProcess === undefined;
    this.giveUp(because);
    if (isFirst) this.sighting = describeThrown(thrown);
  }

  #defineGlobals(): void {
    const { context, membrane } = this;
    for (const { name, descriptor: { enumerable, value, get } = {} } of globals) {
      const plain = (given: unknown): void =>
        void Object.defineProperty(context, name, { value: given, writable: true, configurable: true, enumerable });
      const read = (): unknown => membrane.inward(Reflect.get(globalThis, name), name);
      if (!get) plain(membrane.inward(value, name));
      else
        Object.defineProperty(context, name, {
          get: membrane.wrap(read),
          set: membrane.wrap(plain),
          configurable: true,
          enumerable,
        });
    }
    if (globalTag) Object.defineProperty(context, Symbol.toStringTag, globalTag);
    // Node would hand it the host's objects.
    Object.defineProperty(context.Error, "prepareStackTrace", {
      set: membrane.wrap(() => Realm.escalate("sets `Error.prepareStackTrace`")),
    });
    for (const name of ["dispose", "asyncDispose"] as const)
      if (!context.Symbol[name] && Symbol[name]) Object.defineProperty(context.Symbol, name, { value: Symbol[name] });
  }

  /** What Node's functions would do to the host, done for this realm alone. */
  #services(): Services {
    const later = (work: unknown, self: () => unknown, args: unknown[]): (() => void) => {
      if (typeof work !== "function") throw new NeedsProcess("gives Node a callback that is none");
      return () => this.#call(() => this.kit.reflect.apply(work, self(), args));
    };
    const start = (
      kind: "timeout" | "interval" | "immediate",
      work: unknown,
      delay: unknown,
      args: unknown[],
    ): Timer => {
      const ms = IS_CONFINED ? Math.min(Math.max(Number(delay) || 1, 1), NEVER_MS) : (delay ?? 1);
      // Node warns of the others.
      if (typeof ms !== "number" || !(ms >= 0 && ms < 2 ** 31))
        throw new NeedsProcess("gives a timer an unusual delay");
      const timer: Timer = this.#startTimer(
        kind,
        later(work, () => this.membrane.inward(timer, "a timer"), args),
        ms,
      );
      return timer;
    };
    const stop =
      (isTimeout: boolean) =>
      (handle: unknown): void => {
        const timer = this.membrane.realOf(handle) as Timer | undefined;
        if (timer && this.#made.has(timer) && "refresh" in timer === isTimeout) this.#stopTimer(timer);
        else if (handle) throw new NeedsProcess("clears what is no timer");
      };
    const write =
      (stream: "stdout" | "stderr") =>
      (text: unknown, ...others: unknown[]): boolean => {
        if (typeof text !== "string" || others.length > 0) throw new NeedsProcess("writes what is no plain text");
        // A process would have ended by now.
        if (this.#isClosed) return true;
        this[stream] += text;
        const isFull = this.stdout.length + this.stderr.length > LIMITS.outputBytes / 3;
        this.kit.state.steps -= isFull ? Infinity : STEPS_PER_SERVICE;
        return true;
      };
    const print =
      (stream: "stdout" | "stderr") =>
      (...args: unknown[]): void => {
        // A custom inspector would be handed the host's objects.
        if (IS_CONFINED) return void write(stream)(`${formatWithOptions({ customInspect: false }, ...args)}\n`);
        this.membrane.demandPlain(args);
        // These show what plain data hides, or call its methods.
        if (typeof args[0] === "string" && args.some(isObject) && /%[osj]/.test(args[0]))
          throw new NeedsProcess("formats an object");
        this[stream] += `${format(...args)}\n`;
        // A character is at most three bytes.
        if (this.stdout.length + this.stderr.length > LIMITS.outputBytes / 3) throw new NeedsProcess("prints a lot");
      };
    const started = this.#started;
    return {
      now() {
        return Reflect.apply(performance.now, this, []) - started;
      },
      stdout: print("stdout"),
      stderr: print("stderr"),
      writeOut: write("stdout"),
      writeError: write("stderr"),
      exit: (status) => this.#exit(Number(status ?? 0)),
      runScript: (code) => this.membrane.lend(this.#runScript(String(code))),
      setTimeout: (work, delay, ...args) => start("timeout", work, delay, args),
      setInterval: (work, delay, ...args) => start("interval", work, delay, args),
      setImmediate: (work, ...args) => start("immediate", work, 0, args),
      clearTimeout: stop(true),
      clearImmediate: stop(false),
      nextTick: (work, ...args) => process.nextTick(later(work, () => undefined, args)),
      queueMicrotask: (work) => queueMicrotask(later(work, () => undefined, [])),
      structuredClone: (...args) => this.membrane.lend(this.#clone(args)),
      createTask: (name) => this.membrane.lend(this.#task(name)),
    };
  }

  #exit(status: number): never {
    if (!this.#isClosed) {
      this.exitStatus = status & 255;
      this.sighting = { kind: "exit", message: `The case called process.exit(${status}).`, stack: "" };
    }
    throw new NeedsProcess("exits");
  }

  #runScript(code: string): unknown {
    if (scripts.size > MOST_SCRIPTS) scripts.clear();
    const script = remember(scripts, code, () => {
      const { text } = withSteps("", { text: code, format: "commonjs" });
      const mayImport = /\b(import|eval|Function)\b/.test(code);
      const importModuleDynamically = mayImport ? () => Realm.escalate("uses `import()`") : undefined;
      return new vm.Script(text, { importModuleDynamically });
    });
    return script.runInContext(this.context, { displayErrors: false });
  }

  /** Without a debugger, a task of the console only calls what it is given. React makes one for each element. */
  #task(name: unknown): object {
    if (typeof name !== "string" || name === "") throw new NeedsProcess("gives a task no name");
    const { kit, membrane } = this;
    const apply: Behaviour["apply"] = (_target, self, args) => {
      if (self !== task || args.length !== 1) throw new NeedsProcess("runs a task in an unusual way");
      return kit.reflect.apply(args[0], undefined, []);
    };
    const run = membrane.proxy({ name: "a task's run", apply }, kit.newTarget(true));
    const task = membrane.record("a task", { run }, {});
    return task;
  }

  /** Through a port, since Node's own function would make the copy in the host's realm. */
  #clone(args: unknown[]): unknown {
    if (args.length !== 1) throw new NeedsProcess("gives `structuredClone` options");
    this.membrane.demandPlain(args);
    const { port1, port2 } = new MessageChannel();
    const inside = moveMessagePortToContext(port2, this.context);
    try {
      port1.postMessage(args[0]);
      return receiveMessageOnPort(inside)?.message;
    } finally {
      port1.close();
    }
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
    if (IS_CONFINED) return this.#fireEarliest(all);
    const due = Math.min(...all.filter(([timer]) => timer.hasRef()).map(([, at]) => at)) - this.#started;
    if (due === Infinity && all.every(([, at]) => at - this.#started > SURELY_UNFIRED_MS)) return false;
    if (due > LONGEST_WAIT_MS + this.#busyMs)
      this.giveUp(due === Infinity ? "leaves a timer behind" : "waits for long");
    else await new Promise<void>((resolve) => (this.#wake = resolve));
    return !this.#isClosed;
  }

  #fireEarliest(all: [Timer, number][]): boolean {
    if (this.isEndless || !all.some(([timer]) => timer.hasRef())) return false;
    if (all.some(([timer]) => !("refresh" in timer))) return true;
    const [timer, due] = all.reduce((a, b) => (b[1] < a[1] ? b : a));
    this.#confinedTime = due;
    this.#made.get(timer)?.();
    return true;
  }

  #startTimer(kind: "timeout" | "interval" | "immediate", work: () => void, ms: number): Timer {
    this.#busyMs ||= performance.now() - this.#started;
    const due = (): number => (IS_CONFINED ? this.#confinedTime : performance.now()) + ms;
    const fire = (): void => {
      if (IS_CONFINED) this.kit.state.steps -= STEPS_PER_SERVICE;
      // Our own process lives on where the case's would have ended.
      if (kind !== "immediate" && ![...this.#timers.keys()].some((each) => each.hasRef()))
        this.giveUp("leaves a timer behind");
      if (kind === "interval") this.#timers.set(timer, due());
      else if (IS_CONFINED) this.#stopTimer(timer);
      else this.#timers.delete(timer);
      work();
      this.#wake();
    };
    const start = kind === "interval" ? setInterval : setTimeout;
    const timer = kind === "immediate" ? setImmediate(fire) : start(fire, IS_CONFINED ? NEVER_MS : ms);
    this.#timers.set(timer, due());
    this.#made.set(timer, fire);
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
    } catch (error) {
      this.giveUpAfterThrow("throws from a callback", error);
    }
  }
}
