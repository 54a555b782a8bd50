// The one list of what a context has of Node. All else on Node's objects can be seen to exist, and no more.
import { IS_CONFINED } from "./confinement.js";
import { NeedsProcess } from "./process-rule.js";

/**
 * How a function takes the case's objects.
 * - `compares`: it looks only at which they are.
 * - `reads`: it looks into them, so they must be plain data. It calls no function of theirs.
 * - `builds`: the same, but it may be given a URL or an event too.
 * - `calls`: the same, but it may call a function that it is given, at once.
 * - `catches`: as `assert.throws`.
 * - `realm`: the realm does the work, under the name that follows.
 */
export type Passing = "compares" | "reads" | "builds" | "calls" | "catches" | `realm ${RealmService}`;

export type RealmService =
  | "stdout"
  | "stderr"
  | "setTimeout"
  | "setInterval"
  | "setImmediate"
  | "clearTimeout"
  | "clearImmediate"
  | "nextTick"
  | "queueMicrotask"
  | "structuredClone"
  | "createTask"
  | "now"
  | "writeOut"
  | "writeError"
  | "exit"
  | "runScript";

export interface Known {
  /** The object's own keys that have getters or primitive values, and may be read. */
  readable?: (key: string | symbol) => boolean;
  passing?: Passing;
  /** Methods that answer for a case's process, where the object itself holds other values. */
  standIns?: Map<string | symbol, object>;
  /** Whether the object is the prototype of a class of which each case may have its own instances, and use their setters. */
  hasInstances?: boolean;
  /** Whether the object is a class that does nothing through a method that a subclass could replace. */
  isExtensible?: boolean;
}

const builtin = (name: string): Record<string, object> => process.getBuiltinModule(name) as Record<string, object>;

export const KNOWN = new Map<object, Known>();

function know(target: object | undefined, known: Known): void {
  if (target) KNOWN.set(target, { ...KNOWN.get(target), ...known });
}

function values(holder: object, names: string): void {
  know(holder, { readable: (key) => names.split(" ").includes(key as string) });
}

function functions(holder: object, passing: Passing, names: string): void {
  for (const name of names.split(" ")) know(Reflect.get(holder, name), { passing });
}

/** With its getters and setters, and with all of its methods unless they are named. */
function instances(prototype: object, methods?: string): void {
  know(prototype, { hasInstances: true, readable: (key) => typeof key === "string" });
  if (methods !== undefined) functions(prototype, "builds", methods);
  else
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype)))
      if (typeof value === "function" && name !== "constructor") know(value, { passing: "calls" });
}

function pureClass(made: { prototype: object }, methods?: string): void {
  know(made, { passing: "builds" });
  instances(made.prototype, methods);
}

for (const name of ["log", "info", "debug"]) functions(console, "realm stdout", name);
functions(console, "realm stderr", "warn error");
functions(console, "realm createTask", "createTask");
for (const name of [
  "setTimeout",
  "setInterval",
  "setImmediate",
  "clearTimeout",
  "clearImmediate",
  "queueMicrotask",
  "structuredClone",
] as const)
  functions(globalThis, `realm ${name}`, name);
functions(globalThis, "realm clearTimeout", "clearInterval");
functions(globalThis, "reads", "atob btoa");
const [timeout, immediate] = [setTimeout(() => {}), setImmediate(() => {})];
clearTimeout(timeout);
instances(Object.getPrototypeOf(timeout), "ref unref hasRef");
// Once an immediate fires, it no longer says whether it has kept the process alive. So it has no `unref`.
instances(Object.getPrototypeOf(immediate), "ref hasRef");

values(process, "env versions release version platform arch execPath");
know(process.env, { readable: (key) => key !== "NODE_EXTRA_CA_CERTS" });
for (const facts of [process.versions, process.release]) know(facts, { readable: () => true });
// Libraries for colours look for `--no-color` as they load. A case's process has two absolute paths here, and no flag.
function withoutFlags<Answer>(list: unknown, wanted: unknown[], answer: Answer): Answer {
  const [flag, ...others] = wanted;
  if (list === process.argv && typeof flag === "string" && flag.startsWith("-") && others.length === 0) return answer;
  throw new NeedsProcess("uses `process.argv`");
}
const searches = {
  includes(flag: unknown, ...rest: unknown[]): boolean {
    return withoutFlags(this, [flag, ...rest], false);
  },
  indexOf(flag: unknown, ...rest: unknown[]): number {
    return withoutFlags(this, [flag, ...rest], -1);
  },
};
functions(searches, "compares", "includes indexOf");
know(process.argv, { standIns: new Map(Object.entries(searches)) });
functions(process, "realm nextTick", "nextTick");
functions(process, "reads", "cwd");
if (IS_CONFINED) {
  const [stdout, stderr] = [{ write() {} }, { write() {} }];
  functions(stdout, "realm writeOut", "write");
  functions(stderr, "realm writeError", "write");
  functions(process, "realm exit", "exit");
  know(process, { standIns: new Map(Object.entries({ stdout, stderr })) });
}
functions(performance, "realm now", "now");
// Otherwise it would pass for an instance of EventTarget.
know(Object.getPrototypeOf(performance), {});
functions(Buffer, "compares", "isBuffer");

for (const made of [URL, URLSearchParams, TextEncoder, TextDecoder]) pureClass(made);
functions(URL, "reads", "canParse");
instances(Object.getPrototypeOf(new URLSearchParams().keys()));
// With no way to listen, an event has no effect. chai sends some as it loads.
pureClass(EventTarget, "dispatchEvent");
know(Event, { passing: "builds", isExtensible: true });
know(Event.prototype, { hasInstances: true, readable: (key) => key === "type" });

/** The built-in modules with something of use in them. Each is entered when a case first imports it. */
const USEFUL: Record<string, (exports: Record<string, object>) => void> = {
  assert(assert) {
    for (const each of [assert, assert.strict as Record<string, object>]) {
      know(each, { passing: "compares" });
      functions(each, "compares", "ok equal notEqual strictEqual notStrictEqual ifError");
      functions(each, "reads", "deepEqual notDeepEqual deepStrictEqual notDeepStrictEqual match doesNotMatch");
      functions(each, "catches", "throws doesNotThrow");
    }
  },
  "assert/strict": () => USEFUL.assert?.(builtin("assert")),
  path(exports) {
    values(exports, "sep delimiter");
    functions(exports, "reads", "basename dirname extname isAbsolute join normalize relative resolve");
  },
  util(exports) {
    values(exports, "TextEncoder TextDecoder");
    functions(exports, "reads", "isDeepStrictEqual");
    functions(exports.types as object, "reads", "isArrayBuffer isDate isMap isRegExp isSet isTypedArray");
  },
};

if (IS_CONFINED) {
  USEFUL.process = () => {};
  USEFUL.vm = (exports) => functions(exports, "realm runScript", "runInThisContext");
}

/** Libraries import these without using them, and loading them has no effect. */
const INERT = "async_hooks buffer crypto events fs os process stream tty url".split(" ");

/** Undefined if importing it needs a process. A case's own code would not import one that is inert and leave it. */
export function builtinExports(specifier: string, isOwnCode: boolean): object | undefined {
  const name = specifier.replace(/^node:/, "");
  if (!Object.hasOwn(USEFUL, name) && (isOwnCode || !INERT.includes(name))) return undefined;
  USEFUL[name]?.(builtin(name));
  // react-dom/server makes one as it loads, and need not use it.
  if (name === "async_hooks") pureClass(Object(builtin(name).AsyncLocalStorage), "");
  return builtin(name);
}
