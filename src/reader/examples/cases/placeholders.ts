// The names and packages that examples use without having them, such as `fetchData()`. They are `any`.
import type { Range } from "../../../suite/model.js";
import { packageNameOf } from "../../../support/packages.js";
import type { Located } from "../../../verdict/evidence.js";
import type { OwnPackage } from "../reading/own-package.js";
import type { Part } from "../reading/part.js";

export interface Placeholders {
  names: Set<string>;
  specifiers: Set<string>;
}

const UNKNOWN_NAME = /^TS(2304|2552|2503|258[0-4]|259[1-3]|2686|18004)$/;
const UNKNOWN_MODULE = /^TS(2307|2664|2792|2882|7016)$/;
/** The compiler refuses type arguments in a call of `any`, and a namespace that is `any`. */
const ABOUT_ANY = /^TS(2347|2702|2713)$/;
const UNTYPED_PARAMETER = /^TS(7006|7019|7031)$/;

/** Undefined if the parts use none of those that are `listed`. `isKnown` says which names the block gets elsewhere. */
export function placeholdersIn(
  parts: Part[],
  listed: readonly string[],
  isKnown: (name: string) => boolean,
  own: OwnPackage,
): Placeholders | undefined {
  const names = parts
    .flatMap(({ free }) => free.map(({ name }) => name))
    .filter((name) => listed.includes(name) && !isKnown(name));
  const specifiers = parts
    .flatMap((part) => part.specifiers.map(({ value }) => value))
    .filter((value) => !own.isOwn(value) && (listed.includes(value) || listed.includes(packageNameOf(value))));
  return names.length + specifiers.length > 0 ? { names: new Set(names), specifiers: new Set(specifiers) } : undefined;
}

/** In TypeScript, the name is a value and a type, with or without type arguments. */
export function declarationOf(name: string, isJavaScript: boolean): string {
  if (isJavaScript) return `/** @type {any} */ let ${name} = /** @type {any} */ (undefined); `;
  return `declare let ${name}: any; type ${name}<_A = any, _B = any, _C = any, _D = any, _E = any> = any; `;
}

/** Where a block may have errors for no other reason than that its placeholders are `any`. */
export interface PlaceholderPlaces {
  specifiers: Range[];
  callbackParameters: Range[];
}

export function isCausedByPlaceholder(
  { code, at }: Located,
  { specifiers, callbackParameters }: PlaceholderPlaces,
): boolean {
  const isIn = (ranges: Range[]): boolean => ranges.some(({ start, end }) => at !== null && start <= at && at < end);
  return ABOUT_ANY.test(code) || isIn(specifiers) || (UNTYPED_PARAMETER.test(code) && isIn(callbackParameters));
}

/** The entry of `placeholders` that would make the error go, if there is one. */
export function placeholderFor({ code, message }: Located, own: OwnPackage): string | undefined {
  const quoted = /'([^']+)'/.exec(message)?.[1];
  if (UNKNOWN_NAME.test(code) && !quoted?.includes(":")) return quoted;
  if (!quoted || !(UNKNOWN_MODULE.test(code) || UNKNOWN_NAME.test(code)) || own.isOwn(quoted.split(" ")[0] ?? ""))
    return undefined;
  return /^[./]/.test(quoted) ? quoted : packageNameOf(quoted);
}
