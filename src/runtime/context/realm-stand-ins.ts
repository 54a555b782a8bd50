// Node's globals inside a context. As with realm-globals.ts, the text of the function is evaluated there.
import type { Outside } from "./realm-globals.js";

export function standIns(
  outside: Outside,
  { apply, construct, defineProperty, get, getOwnPropertyDescriptor, has, ownKeys }: typeof Reflect,
): (name: string) => unknown {
  type Work = (...args: unknown[]) => unknown;
  const { node, escalate } = outside;
  const isPrimitive = (value: unknown): boolean =>
    value === null || (typeof value !== "object" && typeof value !== "function");
  const stopper = (name: string) => (): never => escalate(`uses \`${name}\``);
  /** Node's `inspect` looks past proxies and private fields. */
  const unprintable = <Target extends object>(target: Target, name: string): Target => {
    defineProperty(target, Symbol.for("nodejs.util.inspect.custom"), { value: stopper(name), configurable: true });
    return target;
  };

  /** It has the right `typeof`, tells which keys there are, and gives the primitive values and the `known` ones. */
  function view(name: string, real: object, known: Record<PropertyKey, () => unknown> = {}): object {
    const stop = stopper(name);
    const made = new Map<PropertyKey, unknown>();
    const read = (_target: object, key: string | symbol): unknown => {
      if (getOwnPropertyDescriptor(known, key)) return (made.has(key) ? made : made.set(key, known[key]?.())).get(key);
      // Nothing in the context can have made an instance.
      if (key === Symbol.hasInstance && typeof real === "function") return () => false;
      // Merely asking for these makes Node open them. The variable is not given to the process of contexts.
      if (typeof key === "string" && /^(std(in|out|err)|NODE_EXTRA_CA_CERTS|exitCode|p?pid|timeOrigin)$/.test(key))
        stop();
      const value = get(real, key);
      return isPrimitive(value) ? value : stop();
    };
    const traps = {
      set: stop,
      apply: stop,
      construct: stop,
      ownKeys: stop,
      defineProperty: stop,
      deleteProperty: stop,
    };
    const target = typeof real === "function" ? class {} : {};
    const more = {
      getPrototypeOf: stop,
      setPrototypeOf: stop,
      preventExtensions: stop,
      getOwnPropertyDescriptor: stop,
    };
    return new Proxy(unprintable(target, name), {
      ...traps,
      ...more,
      get: read,
      has: (_target, key) => has(real, key),
    });
  }

  // ---- Timers

  const callable = (name: string, callback: unknown): Work =>
    typeof callback === "function" ? (callback as Work) : stopper(name)();
  const running = new WeakMap<object, ReturnType<Outside["startTimer"]>>();
  class Timeout {
    ref(): this {
      running.get(this)?.ref();
      return this;
    }
    unref(): this {
      running.get(this)?.unref();
      return this;
    }
    hasRef(): boolean {
      return running.get(this)?.hasRef() ?? stopper("hasRef")();
    }
  }
  for (const key of [
    "refresh",
    "close",
    "_idleTimeout",
    "_destroyed",
    "_onTimeout",
    Symbol.toPrimitive,
    Symbol.dispose,
  ])
    defineProperty(unprintable(Timeout.prototype, "a timer's insides"), key, { get: stopper("a timer's insides") });
  class Immediate extends Timeout {}

  function timer(
    name: string,
    kind: "timeout" | "interval" | "immediate",
    callback: unknown,
    delay: unknown,
    args: unknown[],
  ): object {
    const work = callable(name, callback);
    const ms = Number(delay ?? 1);
    // Node warns of these.
    if (!(ms >= 0 && ms < 2 ** 31)) stopper(name)();
    const handle = kind === "immediate" ? new Immediate() : new Timeout();
    running.set(
      handle,
      outside.startTimer(kind, () => void apply(work, handle, args), ms),
    );
    return handle;
  }
  const clearer =
    (isImmediate: boolean) =>
    (handle: unknown): void => {
      const real = isPrimitive(handle) ? undefined : running.get(handle as object);
      if (real && handle instanceof Immediate === isImmediate) outside.stopTimer(real);
      else if (handle) stopper("clearTimeout")();
    };
  const soon = (name: string, kind: "tick" | "microtask", callback: unknown, args: unknown[]): void => {
    const work = callable(name, callback);
    outside.soon(kind, () => void apply(work, undefined, args));
  };

  // ---- Classes and functions without effects, which Node's own do the work for

  const PURE_CLASSES = ["URL", "URLSearchParams", "TextEncoder", "TextDecoder"];
  const classes = new Map<string, new () => object>();
  const realOf = new WeakMap<object, object>();
  const ownOf = new WeakMap<object, object>();
  let hasInstances = false;

  function adopt(own: object, real: object): object {
    realOf.set(own, real);
    ownOf.set(real, own);
    hasInstances = true;
    return own;
  }
  function inward(name: string, value: unknown): unknown {
    if (isPrimitive(value)) return value;
    const real = value as object;
    if (ownOf.has(real)) return ownOf.get(real);
    if (Array.isArray(real)) return Array.from(real, (item) => inward(name, item));
    if (real instanceof get(node, "Uint8Array")) return new Uint8Array(real as Uint8Array);
    const pure = PURE_CLASSES.find((other) => real instanceof get(node, other));
    if (pure) return adopt(Object.create(pureClass(pure).prototype), real);
    if (get(real, Symbol.toStringTag) !== "URLSearchParams Iterator") return stopper(name)();
    const items = function* (): Generator<unknown> {
      for (const item of real as Iterable<unknown>) yield inward(name, item);
    };
    return unprintable(items(), name);
  }
  function forward(name: string, args: unknown[], work: (args: unknown[]) => unknown): unknown {
    const given = args.map((arg) =>
      typeof arg === "function" ? stopper(name)() : isPrimitive(arg) ? arg : (realOf.get(arg as object) ?? arg),
    );
    try {
      return work(given);
    } catch (error) {
      const Own = [TypeError, RangeError].find((kind) => error instanceof get(node, kind.name));
      const extras = Own && Object.entries(error as object);
      if (!Own || !extras?.every(([, value]) => isPrimitive(value))) return stopper(name)();
      throw unprintable(Object.assign(new Own((error as Error).message), Object.fromEntries(extras)), name);
    }
  }
  const method = (name: string, real: Work | undefined): Work | undefined =>
    real &&
    function (this: object, ...args: unknown[]) {
      return inward(
        name,
        forward(name, args, (given) => apply(real, isPrimitive(this) ? this : realOf.get(this), given)),
      );
    };
  function pureClass(name: string): new () => object {
    const known = classes.get(name);
    if (known) return known;
    const Real = get(node, name);
    const Own = class {
      constructor(...args: unknown[]) {
        adopt(this, forward(name, args, (given) => construct(Real, given)) as object);
      }
    };
    defineProperty(Own, "name", { value: name });
    for (const [own, real] of [
      [Own, Real],
      [Own.prototype, Real.prototype],
    ]) {
      for (const key of ownKeys(real).filter((candidate) => !getOwnPropertyDescriptor(own, candidate))) {
        const { value, get: getter, set: setter, ...rest } = getOwnPropertyDescriptor(real, key) ?? {};
        const work =
          typeof value !== "function" ? value : String(key).endsWith("ObjectURL") ? stopper(name) : method(name, value);
        defineProperty(
          own,
          key,
          getter ? { ...rest, get: method(name, getter), set: method(name, setter) } : { ...rest, value: work },
        );
      }
    }
    unprintable(Own.prototype, name);
    classes.set(name, Own);
    return Own;
  }

  const functions: Record<string, unknown> = {
    setTimeout: (callback: unknown, delay: unknown, ...args: unknown[]) =>
      timer("setTimeout", "timeout", callback, delay, args),
    setInterval: (callback: unknown, delay: unknown, ...args: unknown[]) =>
      timer("setInterval", "interval", callback, delay, args),
    setImmediate: (callback: unknown, ...args: unknown[]) => timer("setImmediate", "immediate", callback, 0, args),
    clearTimeout: clearer(false),
    clearInterval: clearer(false),
    clearImmediate: clearer(true),
    queueMicrotask: (callback: unknown) => soon("queueMicrotask", "microtask", callback, []),
    atob: method("atob", get(node, "atob")),
    btoa: method("btoa", get(node, "btoa")),
    structuredClone: (...args: unknown[]) =>
      hasInstances || args.length !== 1
        ? stopper("structuredClone")()
        : forward("structuredClone", args, () => outside.clone(args[0])),
  };

  return (name) => {
    if (getOwnPropertyDescriptor(functions, name)) return functions[name];
    if (PURE_CLASSES.includes(name)) return pureClass(name);
    const real: Record<string, object> = get(node, name);
    if (isPrimitive(real)) return real;
    if (name === "performance")
      return view(name, real, { now: () => () => apply(get(real, "now") as () => number, real, []) });
    if (name !== "process") return view(name, real);
    const parts = ["env", "versions", "release"].map((key) => [key, () => view(name, real[key] ?? {})]);
    const nextTick = (callback: unknown, ...args: unknown[]): void => soon(name, "tick", callback, args);
    return view(name, real, { ...Object.fromEntries(parts), nextTick: () => nextTick });
  };
}
