import { format } from "node:util";
import vm from "node:vm";
import { LIMITS } from "../../support/limits.js";

/** Functions made inside the context, so that a case gets hold of no object from outside. */
interface Tools {
  object(): { exports?: unknown };
  wrap<Result>(work: (name: string) => Result): (name: string) => Result;
  /** Makes `name` on `scope` read as `read()`. */
  bind(scope: object, name: string, read: () => unknown): void;
  callInTurn(mains: unknown[]): Promise<void>;
}

const newContext = (): vm.Context => vm.createContext(vm.constants.DONT_CONTEXTIFY);

const standard = new Set(Object.getOwnPropertyNames(newContext()));
// `await` is among them because, outside a module, a top-level `await (x)` reads as a call.
const trapped = [...Object.getOwnPropertyNames(globalThis).filter((name) => !standard.has(name)), "await"];

const setUp = new vm.Script(
  `(names, escalate, print, symbols) => {
    "use strict";
    const { defineProperty } = Object;
    const sourceOf = Function.prototype.call.bind(Function.prototype.toString);
    const trap = { get() { escalate(); }, set(value) { escalate(); }, configurable: true };
    for (const name of names) defineProperty(globalThis, name, trap);
    for (const name of ["log", "info", "debug"]) console[name] = (...args) => print("stdout", args);
    for (const name of ["warn", "error"]) console[name] = (...args) => print("stderr", args);
    for (const name of ["dispose", "asyncDispose"]) {
      if (!Symbol[name] && symbols[name]) defineProperty(Symbol, name, { value: symbols[name] });
    }
    // A function that is called through a \`with\` scope gets that scope as \`this\`, where an import gets undefined.
    const seesScope = (value) => typeof value === "function" && /^(?!class[\\s{])[^]*(\\bthis\\b|native code)/.test(sourceOf(value));
    return {
      object: () => ({}),
      wrap: (work) => (name) => work(name),
      bind(scope, name, read) {
        let known;
        const get = () => {
          const value = read();
          if (value !== known && seesScope(value)) escalate();
          return (known = value);
        };
        defineProperty(scope, name, { get, set: trap.set });
      },
      async callInTurn(mains) { for (let i = 0; i < mains.length; i++) await (0, mains[i])(); },
    };
  }`,
  { filename: import.meta.url },
);

/** A fresh context that prints as Node does, and notices when a case reaches for anything else of Node's. */
export class Realm {
  readonly context = newContext();
  readonly tools: Tools;
  stdout = "";
  stderr = "";
  needsNode = false;

  constructor() {
    const print = (stream: "stdout" | "stderr", args: unknown[]): void => {
      this[stream] += `${format(...args)}\n`;
      // A character is at most three bytes.
      if (this.stdout.length + this.stderr.length > LIMITS.outputBytes / 3) this.escalate();
    };
    this.tools = setUp.runInContext(this.context)(trapped, () => this.escalate(), print, Symbol);
  }

  escalate(): never {
    this.needsNode = true;
    // The case may catch this. Its result is thrown away in any event.
    throw new Error("This needs a real process.");
  }
}
