// The text of `furnish` is evaluated in each context, so it may use nothing from outside but its argument. All that it
// makes belongs to the context: an object from outside would fail `instanceof`, and carry changes to the next case.

export type Trap = keyof ProxyHandler<object>;
/** The only way out of a context. It gives nothing but the context's own values. */
export type Serve = (trap: Trap | "describe", target: unknown, a?: unknown, b?: unknown, c?: unknown) => unknown;

export interface Kit {
  state: {
    /** Whether anything has been refused, even for want of stack to say why. */
    wasRefused: boolean;
    /** The program may take so many more steps. */
    steps: number;
    /** Whether what `serve` has just returned is to be thrown. */
    throws: boolean;
  };
  /** Counts a step, and throws from the last one on. */
  step(): void;
  /** Makes the `import` of a file, which asks `load` for a namespace. */
  newImport(load: (file: string, specifier: string) => unknown): unknown;
  newError(name: string, message: string, code: string | undefined): Error;
  /** The realm's intrinsics as they were before the case could replace any, in the order of `intrinsicsOf`. */
  intrinsics: unknown[];
  reflect: Pick<typeof Reflect, "apply" | "get" | "set" | "has">;
  newTarget(isFunction: boolean): object;
  newProxy(target: object): object;
  /** A function that `serve` stands behind, as the trap `apply` of `target`. */
  newFunction(target: unknown): (...args: unknown[]) => unknown;
  newObject(): object;
  newArray(): unknown[];
  newBytes(length: number): Uint8Array;
  newAssert(): unknown;
  parseJson(text: string): unknown;
  callInTurn(mains: unknown[]): Promise<void>;
}

/** The objects of the language that Node's own objects inherit from. Its text is evaluated in each context too. */
export function intrinsicsOf(): unknown[] {
  const iterator = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
  return [globalThis, Error.prototype, Error, Object.prototype, Object, Function.prototype, Function, iterator];
}

export function furnish(serve: Serve, intrinsics: unknown[]): Kit {
  const { Proxy: Wrapper, Uint8Array: Bytes, Error: Failure } = globalThis;
  const { apply, get, set, has, defineProperty } = Reflect;
  const { parse } = JSON;
  const { bind, toString: textOf } = Function.prototype;
  class Constructible {}
  const errors: Record<string, ErrorConstructor> = { RangeError, ReferenceError, SyntaxError, TypeError };
  const state = { wasRefused: false, steps: 0, throws: false };
  // No exception from outside gets in, not even a stack overflow.
  const ask: Serve = (trap, target, a, b, c) => {
    let answer: unknown;
    try {
      answer = serve(trap, target, a, b, c);
    } catch {
      state.wasRefused = true;
      throw "This needs a real process.";
    }
    if (!state.throws) return answer;
    state.throws = false;
    throw answer;
  };
  const handler = Object.create(null);
  for (const trap of Object.getOwnPropertyNames(Reflect) as Trap[])
    handler[trap] = (target: object, a: unknown, b: unknown, c: unknown) => ask(trap, target, a, b, c);

  // A function's text would show what stands in for Node's, and how imports were rewritten.
  const { toString: describe } = {
    toString(this: unknown): unknown {
      return ask("describe", this === describe ? textOf : this, apply(textOf, this === describe ? textOf : this, []));
    },
  };
  defineProperty(Function.prototype, "toString", { value: describe });

  return {
    state,
    step() {
      if (--state.steps < 0) throw "This has taken too many steps.";
    },
    newImport: (load) => (file: string) => async (specifier: unknown) => load(file, await `${specifier}`),
    newError(name, message, code) {
      const error = new (errors[name] ?? Failure)(message);
      if (error.name !== name) set(error, "name", name);
      if (code) set(error, "code", code);
      return error;
    },
    intrinsics,
    reflect: { apply, get, set, has },
    // A bound function has no property that a proxy would have to report truly.
    newTarget: (isFunction) => (isFunction ? apply(bind, Constructible, []) : {}),
    newProxy: (target) => new Wrapper(target, handler),
    newFunction:
      (target) =>
      (...args) =>
        ask("apply", target, undefined, args),
    newObject: () => ({}),
    newArray: () => [],
    newBytes: (length) => new Bytes(length),
    newAssert: () =>
      function assert(condition: unknown, message?: string) {
        if (!condition) throw new Failure(message ?? "Assertion failed");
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
