// A case in a context never holds an object of Node's, only a proxy of it. What known-objects.ts lists goes through to
// the real object. Any other operation, and any exception on the way, throws a NeedsProcess.
import { types } from "node:util";
import { IS_CONFINED, withoutSteps } from "./confinement.js";
import type { Passing, RealmService } from "./known-objects.js";
import { KNOWN } from "./known-objects.js";
import { demandPlainData, isObject } from "./plain-data.js";
import { NeedsProcess } from "./process-rule.js";
import type { Kit, Trap } from "./realm-kit.js";
import { intrinsicsOf } from "./realm-kit.js";
import { type Crossings, refusal, StandIn } from "./stand-in.js";

/** What a proxy does. A trap that it lacks is refused. */
export type Behaviour = { name: string } & {
  [Name in Trap]?: (...args: Parameters<NonNullable<ProxyHandler<object>[Name]>>) => unknown;
};

export type Services = Record<RealmService, (...args: unknown[]) => unknown>;

type Callable = (...args: unknown[]) => unknown;

/** What rewriting leaves in a function, and the start of the function around a CommonJS module. */
const OUR_TEXT = /\$failhere\$|^function \(exports,require,/;
/** The language can tell these from a proxy without asking the proxy. */
const BRANDS = [types.isNativeError, types.isDate, types.isRegExp, types.isBoxedPrimitive, ArrayBuffer.isView];

const HOST_INTRINSICS = intrinsicsOf();

export class Membrane implements Crossings {
  /** By their targets. */
  readonly #behaviours = new Map<unknown, Behaviour>();
  /** The realm's value for each of the host's, and back. */
  readonly #inner = new Map<unknown, unknown>();
  readonly #outer = new Map<unknown, object>();
  /** The case's objects that Node has been given, and may give back. */
  readonly #lent = new Set<unknown>();
  readonly #ours = new Set<unknown>();

  constructor(
    readonly kit: Kit,
    private readonly services: Services,
  ) {
    for (const [index, value] of HOST_INTRINSICS.entries()) this.#inner.set(value, kit.intrinsics[index]);
  }

  serve(trap: Trap | "describe", target: unknown, a: unknown, b: unknown, c: unknown): unknown {
    if (trap === "describe") {
      if (IS_CONFINED) return this.#ours.has(target) ? "function () { [native code] }" : withoutSteps(String(a));
      if (this.#ours.has(target) || OUR_TEXT.test(String(a))) throw new NeedsProcess("reads the text of a function");
      return a;
    }
    const behaviour = this.#behaviours.get(target) as Behaviour;
    const work = behaviour[trap] as Callable | undefined;
    if (!work) throw refusal(behaviour.name, trap);
    return work.call(behaviour, target, a, b, c);
  }

  proxy(behaviour: Behaviour, target = this.kit.newTarget(false)): object {
    const proxy = this.kit.newProxy(target);
    this.#behaviours.set(target, behaviour);
    this.#ours.add(proxy);
    return proxy;
  }

  /** A function of the realm. `work` must give one of the realm's values. */
  wrap(work: Callable): Callable {
    const behaviour: Behaviour = { name: "a function", apply: (_target, _self, args) => work(...listOf(args)) };
    const token = Symbol();
    this.#behaviours.set(token, behaviour);
    return this.own(this.kit.newFunction(token));
  }

  /** Marks a function of the realm as ours, so that no case reads its text. */
  own<Value>(value: Value): Value {
    this.#ours.add(value);
    return value;
  }

  /** It has these of the realm's values, which may be replaced. Any other key that `like` has is refused. */
  record(name: string, fields: Record<string, unknown>, like: object, call?: Callable): object {
    const isField = (key: string | symbol): key is string => {
      if (Object.hasOwn(fields, key) || !(key in like)) return Object.hasOwn(fields, key);
      throw new NeedsProcess(`uses \`${name}.${String(key)}\``);
    };
    const set: Behaviour["set"] = (_target, key, value) => {
      if (!isField(key) || key === "require") throw new NeedsProcess(`changes \`${name}\``);
      return Reflect.set(fields, key, value);
    };
    const apply: Behaviour["apply"] = call && ((_target, _self, args) => call(...listOf(args)));
    return this.proxy(
      {
        name,
        get: (_target, key) => (isField(key) ? fields[key] : undefined),
        has: (_target, key) => isField(key),
        set,
        apply,
      },
      this.kit.newTarget(call !== undefined),
    );
  }

  /** The realm's value for one of the host's. */
  inward(value: unknown, name: string): unknown {
    if (!isObject(value) || this.#lent.has(value)) return value;
    return this.#inner.get(value) ?? this.#stand(value, name);
  }

  read(real: object, key: string | symbol, name: string): unknown {
    return this.kit.reflect.get(this.inward(real, name) as object, key);
  }

  /** The object of Node's that a proxy stands for. */
  realOf(value: unknown): object | undefined {
    return this.#outer.get(value);
  }

  demandPlain(value: unknown): void {
    if (isObject(value)) demandPlainData(value, this.kit.intrinsics[1] as object);
  }

  /** `parent` is given for an instance of a subclass. */
  #stand(real: object, name: string, parent?: object): object {
    const { kit } = this;
    if (typeof real === "object" && BRANDS.some((hasBrand) => hasBrand(real)))
      throw new NeedsProcess(`uses \`${name}\``);
    const behaviour = new StandIn(this, real, name, parent);
    // `Array.isArray` looks at a proxy's target.
    const proxy = this.proxy(
      behaviour,
      Array.isArray(real) ? kit.newArray() : kit.newTarget(typeof real === "function"),
    );
    behaviour.proxy = proxy;
    this.#inner.set(real, proxy);
    this.#outer.set(proxy, real);
    return proxy;
  }

  build(real: object, name: string, args: unknown[], parent: () => object): object {
    const given = listOf(args).map((arg) => this.#outward(arg, "builds"));
    return this.#stand(Reflect.construct(real as Callable, given), `an instance of ${name}`, parent());
  }

  call(real: object, name: string, self: unknown, list: unknown[]): unknown {
    const args = listOf(list);
    const passing = KNOWN.get(real)?.passing;
    if (!passing) throw new NeedsProcess(`uses \`${name}\``);
    if (passing.startsWith("realm "))
      return this.inward(
        this.services[passing.slice("realm ".length) as RealmService].apply(this.realOf(self), args),
        name,
      );
    const given = passing === "catches" ? this.#catching(args) : args.map((arg) => this.#outward(arg, passing));
    // Without a message, a failing `assert.ok` parses the file of its caller, which is all of our bundle.
    if (IS_CONFINED && given.length === 1 && /^(ok|strict)$/.test((real as Callable).name)) given.push("It is falsy.");
    try {
      return this.#copy(Reflect.apply(real as Callable, this.realOf(self), given), `the result of ${name}`);
    } catch (error) {
      throw error instanceof NeedsProcess || IS_CONFINED
        ? error
        : new NeedsProcess(`gets an exception from \`${name}\``);
    }
  }

  /** Marks one of the realm's values as such, for when it comes back. */
  lend<Value>(value: Value): Value {
    this.#lent.add(value);
    return value;
  }

  #outward(value: unknown, passing: Passing): unknown {
    if (!isObject(value) || passing === "compares") return this.lend(value);
    const real = this.realOf(value);
    if (passing === "builds" && (real instanceof URL || real instanceof URLSearchParams || real instanceof Event))
      return real;
    this.demandPlain(value);
    return passing === "calls" && typeof value === "function" ? this.#callback(value as Callable) : this.lend(value);
  }

  #callback(work: Callable): Callable {
    const inward = (value: unknown): unknown => this.inward(value, "an argument from Node");
    const call = (self: unknown, args: unknown[]): unknown =>
      this.lend(this.kit.reflect.apply(work, inward(self), args.map(inward)));
    const wrapper = function (this: unknown, ...args: unknown[]): unknown {
      return call(this, args);
    };
    // Node may want a text where it has been given a function.
    const refuse = (): never => {
      throw new NeedsProcess("gives Node a function as a text");
    };
    return Object.defineProperty(wrapper, Symbol.toPrimitive, { value: refuse });
  }

  /** The arguments of `assert.throws`, in a form that does not depend on the realm of the error. */
  #catching([work, expected, ...rest]: unknown[]): unknown[] {
    if (typeof work !== "function" || types.isNativeError(expected))
      throw new NeedsProcess("gives `assert.throws` an error to compare with");
    this.demandPlain(expected);
    const isCompared = isObject(expected) && typeof expected !== "function" && !types.isRegExp(expected);
    const attempt = (): void => {
      try {
        this.kit.reflect.apply(work, undefined, []);
      } catch (error) {
        if (isCompared) for (const key of Object.keys(expected)) this.demandPlain(Object(error)[key]);
        throw this.lend(error);
      }
    };
    if (typeof expected !== "function") return [attempt, expected, ...rest];
    const validate = this.#callback(expected as Callable);
    validate.prototype = expected.prototype;
    Object.defineProperty(validate, Symbol.hasInstance, { value: (error: unknown) => error instanceof expected });
    if (Object.prototype.isPrototypeOf.call(this.kit.intrinsics[2], expected)) Object.setPrototypeOf(validate, Error);
    return [attempt, validate, ...rest];
  }

  /** A list, bytes or an iterator's result that Node has just made are the caller's own. */
  #copy(value: unknown, name: string): unknown {
    const prototype = isObject(value) && !this.#lent.has(value) ? Object.getPrototypeOf(value) : undefined;
    if (prototype === Uint8Array.prototype) {
      const bytes = this.kit.newBytes((value as Uint8Array).length);
      Uint8Array.prototype.set.call(bytes, value as Uint8Array);
      return bytes;
    }
    if (prototype !== Array.prototype && prototype !== Object.prototype) return this.inward(value, name);
    const copy = prototype === Array.prototype ? this.kit.newArray() : this.kit.newObject();
    for (const [key, inner] of Object.entries(value as object))
      Object.defineProperty(copy, key, {
        value: this.#copy(inner, name),
        writable: true,
        enumerable: true,
        configurable: true,
      });
    return copy;
  }
}

/** Without the realm's iterator, which the case may have replaced. */
function listOf(args: unknown[]): unknown[] {
  const list: unknown[] = [];
  for (let index = 0; index < args.length; index++) list.push(args[index]);
  return list;
}
