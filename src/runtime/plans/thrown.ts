import { inspect, types } from "node:util";
import type { Thrown } from "../../verdict/evidence.js";
import { COMPARED } from "./assert.js";

const LOAD_ERROR =
  /MODULE_NOT_FOUND|^ERR_(PACKAGE|UNKNOWN_(FILE|BUILTIN|MODULE)|UNSUPPORTED_(DIR|ESM|NODE_MODULES|RESOLVE)|REQUIRE_|IMPORT_A|INVALID_(MODULE|PACKAGE)|DLOPEN)/;

function comparedIn(error: object): string | undefined {
  const [left, operator, right] = Reflect.get(error, Symbol.for(COMPARED)) ?? [];
  const show = (value: unknown): string => inspect(value, { depth: 3, breakLength: Infinity, maxStringLength: 400 });
  return operator && `${show(left)} ${operator} ${show(right)} does not hold.`;
}

/** Describes anything that can be thrown, from any realm. */
export function describeThrown(value: unknown): Thrown {
  try {
    const { name, message, code, stack } = Object(value);
    const isError = types.isNativeError(value) || (typeof name === "string" && typeof message === "string");
    const summary = isError ? `${name}: ${message}` : typeof value === "string" ? value : inspect(value);
    // An error in a module's syntax or links has no frame with a place above those of Node's loader.
    const firstFrame = /^\s+at .*:\d+.*/m.exec(String(stack))?.[0] ?? "node:";
    const isRefused = name === "SyntaxError" && /node:(internal\/(modules|vm)|$)/.test(firstFrame);
    const whileLoading = LOAD_ERROR.test(String(code)) || isRefused;
    return {
      kind: "exception",
      summary,
      stack: isError ? inspect(value) : "",
      whileLoading,
      compared: comparedIn(Object(value)),
    };
  } catch {
    return { kind: "exception", summary: "a value that cannot be shown", stack: "", whileLoading: false };
  }
}
