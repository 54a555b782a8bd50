// Which of a case's objects Node's own functions may look into. They belong to another realm, and Node treats them as
// its own only if they have no code that it would run and no insides that differ here.
import { types } from "node:util";
import { IS_CONFINED } from "./confinement.js";
import { NeedsProcess } from "./process-rule.js";

const CUSTOM_INSPECT = Symbol.for("nodejs.util.inspect.custom");
const HIDDEN_INSIDES = [types.isPromise, types.isWeakMap, types.isWeakSet, types.isMapIterator, types.isSetIterator];

/** Throws a NeedsProcess unless all that can be reached from `root` is plain data. It runs no code of the case. */
export function demandPlainData(root: unknown, errorPrototype: object): void {
  const reached = new Set([root]);
  const prototypes = new Set<object>();
  for (const value of reached) {
    if (!isObject(value)) continue;
    for (let link: object | null = value; link && !prototypes.has(link); link = Object.getPrototypeOf(link)) {
      if (types.isProxy(link))
        throw new NeedsProcess("gives Node a proxy, a module or one of Node's objects to look into");
      if (Object.hasOwn(link, CUSTOM_INSPECT)) throw new NeedsProcess("has a custom inspector");
      if (link !== value) prototypes.add(link);
    }
    // Node knows these by its own Error.prototype.
    const isImitation = Object.prototype.isPrototypeOf.call(errorPrototype, value) && !types.isNativeError(value);
    if (!IS_CONFINED && (isImitation || HIDDEN_INSIDES.some((is) => is(value))))
      throw new NeedsProcess("gives Node an object to look into that is no plain data");
    if (types.isArrayBufferView(value)) continue;
    if (types.isMap(value)) Map.prototype.forEach.call(value, (item, key) => reached.add(item).add(key));
    if (types.isSet(value)) Set.prototype.forEach.call(value, (item) => reached.add(item));
    for (const key of Reflect.ownKeys(value)) {
      const { value: inner, get, enumerable } = Object.getOwnPropertyDescriptor(value, key) ?? {};
      if (get && enumerable && !IS_CONFINED) throw new NeedsProcess("gives Node an object with a getter to look into");
      if (enumerable || key === "cause" || key === "errors") reached.add(inner);
    }
  }
}

export function isObject(value: unknown): value is object {
  return typeof value === "function" || (typeof value === "object" && value !== null);
}
