// What the proxy of one of Node's objects does. A class, since each realm makes dozens and a library can make hundreds.
import { KNOWN } from "./known-objects.js";
import { isObject } from "./plain-data.js";
import { NeedsProcess } from "./process-rule.js";
import type { Kit } from "./realm-kit.js";

type Key = string | symbol;

/** The membrane, as a stand-in needs it. */
export interface Crossings {
  readonly kit: Kit;
  inward(value: unknown, name: string): unknown;
  realOf(value: unknown): object | undefined;
  call(real: object, name: string, self: unknown, args: unknown[]): unknown;
  /** The proxy of a new instance, which inherits from `parent`. */
  build(real: object, name: string, args: unknown[], parent: () => object): object;
}

export class StandIn {
  proxy: object | undefined;
  /** What a case adds to an instance stays on the target. Nothing else can be added to. */
  readonly #isInstance: boolean;

  /** `parent` is given for an instance of a subclass. */
  constructor(
    private readonly membrane: Crossings,
    private readonly real: object,
    readonly name: string,
    private readonly parent?: object,
  ) {
    this.#isInstance = isInstance(real);
  }

  getPrototypeOf(): object | null {
    return this.parent ?? (this.membrane.inward(Object.getPrototypeOf(this.real), this.name) as object | null);
  }

  has(target: object, key: Key): boolean {
    return (
      this.#wasAdded(target, key) ||
      Object.hasOwn(this.real, key) ||
      this.membrane.kit.reflect.has(this.getPrototypeOf() ?? Object.create(null), key)
    );
  }

  get(target: object, key: Key, receiver: unknown): unknown {
    const { membrane, real, name } = this;
    const { reflect } = membrane.kit;
    if (this.#wasAdded(target, key)) return reflect.get(target, key, receiver);
    const replacement = KNOWN.get(real)?.standIns?.get(key);
    if (replacement) return membrane.inward(replacement, `${name}.${String(key)}`);
    const own = Object.getOwnPropertyDescriptor(real, key);
    const isListed = KNOWN.get(real)?.readable?.(key);
    if (!own && (real !== process.env || isListed))
      return reflect.get(this.getPrototypeOf() ?? Object.create(null), key, receiver);
    const isDescriptive =
      key === Symbol.toStringTag || (typeof real === "function" && (key === "name" || key === "length"));
    if (!own || this.#isInstance || !(isListed || isDescriptive || isObject(own.value))) return this.#refuse(key);
    const value = own.get ? own.get.call(membrane.realOf(receiver) ?? this.#refuse(key)) : own.value;
    return membrane.inward(value, `${name}.${String(key)}`);
  }

  set(target: object, key: Key, value: unknown, receiver: unknown): boolean {
    const { membrane, real } = this;
    const { reflect } = membrane.kit;
    // Through the receiver, this would come back as two more traps. chai sets hundreds of fields as it loads.
    if (receiver === this.proxy && this.#isInstance && Object.getOwnPropertyDescriptor(target, key)?.writable === true)
      return reflect.set(target, key, value);
    const own = Object.getOwnPropertyDescriptor(real, key);
    const self = membrane.realOf(receiver);
    if (!self || !isInstance(self)) return this.#refuse(key);
    if (this.#wasAdded(target, key)) return reflect.set(target, key, value, receiver);
    if (!own) return reflect.set(this.getPrototypeOf() ?? this.#refuse(key), key, value, receiver);
    if (!own.set || !KNOWN.get(real)?.hasInstances || isObject(value)) return this.#refuse(key);
    own.set.call(self, value);
    return true;
  }

  apply(_target: object, self: unknown, args: unknown[]): unknown {
    return this.membrane.call(this.real, this.name, self, args);
  }

  construct(_target: object, args: unknown[], newTarget: object): object {
    const { membrane, real } = this;
    const { passing, isExtensible } = KNOWN.get(real) ?? {};
    const isClass = KNOWN.get(Object(real).prototype)?.hasInstances;
    if (passing !== "builds" || !isClass || (newTarget !== this.proxy && !isExtensible))
      return this.#refuse("constructor");
    return membrane.build(real, this.name, args, () => membrane.kit.reflect.get(newTarget, "prototype") as object);
  }

  getOwnPropertyDescriptor(target: object, key: Key): PropertyDescriptor | undefined {
    const { real } = this;
    if (this.#isInstance) {
      const added = key in real ? this.#refuse(key) : Object.getOwnPropertyDescriptor(target, key);
      return added && Object.setPrototypeOf(added, null);
    }
    if (typeof real !== "function") throw refusal(this.name, "getOwnPropertyDescriptor");
    // `bind` asks for these.
    const own = key === "length" || key === "name" ? Object.getOwnPropertyDescriptor(real, key) : undefined;
    return own && "value" in own && !isObject(own.value) ? Object.setPrototypeOf(own, null) : this.#refuse(key);
  }

  defineProperty(target: object, key: Key, descriptor: PropertyDescriptor): boolean {
    if (!this.#isInstance) throw refusal(this.name, "defineProperty");
    return key in this.real ? this.#refuse(key) : Reflect.defineProperty(target, key, descriptor);
  }

  #wasAdded(target: object, key: Key): boolean {
    return this.#isInstance && Object.hasOwn(target, key);
  }

  #refuse(key: Key): never {
    throw new NeedsProcess(`uses \`${this.name}.${String(key)}\``);
  }
}

function isInstance(real: object): boolean {
  return KNOWN.get(Object.getPrototypeOf(real))?.hasInstances === true && !KNOWN.has(real);
}

export function refusal(name: string, trap: string): NeedsProcess {
  return new NeedsProcess(`uses \`${name}\` (${trap})`);
}
