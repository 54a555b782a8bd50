// The text of `furnish` is evaluated in each context, so it may use nothing from outside but its arguments. All that it
// makes belongs to the context: an object from outside would fail `instanceof`, and carry changes to the next case.

export interface Outside {
  /** What Node has that a context lacks. */
  globals: { name: string; enumerable: boolean }[];
  node: object;
  escalate(because: string): never;
  print(stream: "stdout" | "stderr", args: unknown[]): void;
  soon(kind: "tick" | "microtask", work: () => void): void;
  startTimer(
    kind: "timeout" | "interval" | "immediate",
    work: () => void,
    ms: number,
  ): { ref(): unknown; unref(): unknown; hasRef(): boolean };
  stopTimer(timer: object): void;
  clone(value: unknown): unknown;
}

export interface Tools {
  wrap(read: () => unknown): () => unknown;
  newAssert(): unknown;
  namespace(names: string[], readers: (() => unknown)[]): object;
  importMeta(url: string, filename: string, dirname: string): object;
  commonJsModule(
    file: string,
    folder: string,
    load: (specifier: string) => unknown,
  ): { exports: unknown; require: unknown; loaded: boolean };
  parseJson(text: string): unknown;
  callInTurn(mains: unknown[]): Promise<void>;
}

/** Gives the function that makes one of Node's globals when it is first used. */
export type StandIns = (outside: Outside, kept: typeof Reflect) => (name: string) => unknown;

export function furnish(outside: Outside, standIns: StandIns): Tools {
  // Taken now: a case may replace any of them.
  const global = globalThis;
  const { defineProperty, create, preventExtensions } = Object;
  const { parse } = JSON;
  const { toStringTag } = Symbol;
  const kept = Reflect;
  const { escalate, print } = outside;
  let make: ReturnType<StandIns> | undefined;

  for (const { name, enumerable } of outside.globals) {
    const set = (value: unknown): void =>
      void defineProperty(global, name, { value, writable: true, configurable: true, enumerable });
    const get = (): unknown => {
      make ??= standIns(outside, kept);
      const value = name === "global" ? global : make(name);
      set(value);
      return value;
    };
    defineProperty(global, name, { get, set, configurable: true, enumerable });
  }
  const methods = console as unknown as Record<string, unknown>;
  for (const name of Object.keys(methods)) methods[name] = () => escalate(`uses \`console.${name}\``);
  for (const name of ["log", "info", "debug"]) methods[name] = (...args: unknown[]) => print("stdout", args);
  for (const name of ["warn", "error"]) methods[name] = (...args: unknown[]) => print("stderr", args);
  for (const name of ["dispose", "asyncDispose"] as const) {
    const value = (outside.node as typeof globalThis).Symbol[name];
    if (!Symbol[name] && value) defineProperty(Symbol, name, { value });
  }

  const trap = <Holder extends object>(holder: Holder, owner: string, keys: string[]): Holder => {
    for (let index = 0; index < keys.length; index++) {
      const touch = (): never => escalate(`uses \`${owner}.${keys[index]}\``);
      defineProperty(holder, keys[index] as string, { get: touch, set: touch, configurable: true });
    }
    return holder;
  };
  // A namespace has getters here, and values in Node. These functions would show that.
  const namespaces = new WeakSet<object>();
  const [isNamespace, addNamespace] = [namespaces.has.bind(namespaces), namespaces.add.bind(namespaces)];
  const { apply } = kept;
  const guard = (holder: object, key: string): void => {
    const value = new Proxy(kept.get(holder, key), {
      apply: (real, self, args) =>
        isNamespace(args[0]) ? escalate(`uses \`${key}\` on a module`) : apply(real, self, args),
    });
    defineProperty(holder, key, { value });
  };
  for (const key of ["freeze", "isFrozen", "getOwnPropertyDescriptor", "getOwnPropertyDescriptors"]) guard(Object, key);
  guard(kept, "getOwnPropertyDescriptor");
  return {
    wrap: (read) => () => read(),
    newAssert: () =>
      function assert(condition: unknown, message?: string) {
        if (!condition) throw new global.Error(message ?? "Assertion failed");
      },
    namespace(names, readers) {
      const namespace = create(null);
      addNamespace(namespace);
      for (let index = 0; index < names.length; index++)
        defineProperty(namespace, names[index] as string, { get: readers[index], enumerable: true });
      return preventExtensions(defineProperty(namespace, toStringTag, { value: "Module" }));
    },
    importMeta: (url, filename, dirname) =>
      trap({ __proto__: null, dirname, filename, url }, "import.meta", ["resolve", "main"]),
    commonJsModule(file, folder, load) {
      const require = trap((specifier: string) => load(specifier), "require", ["resolve", "cache", "extensions"]);
      return trap({ id: file, path: folder, exports: {}, filename: file, loaded: false, require }, "module", [
        "children",
        "paths",
        "parent",
        "constructor",
      ]);
    },
    parseJson: (text) => parse(text),
    async callInTurn(mains) {
      for (let index = 0; index < mains.length; index++) {
        const main = mains[index] as () => unknown;
        await main();
      }
    },
  };
}
