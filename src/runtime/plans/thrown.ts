import { inspect, types } from "node:util";
import type { Thrown } from "../../verdict/evidence.js";
import { COMPARED } from "./compared.js";

/** The name of the error that stands in for a module which cannot be made. */
export const UNLOADABLE = "UnloadableModuleError";

function comparedIn(error: object): string | undefined {
  const [left, operator, right] = Reflect.get(error, Symbol.for(COMPARED)) ?? [];
  const show = (value: unknown): string => inspect(value, { depth: 3, breakLength: Infinity, maxStringLength: 400 });
  return operator && `${show(left)} ${operator} ${show(right)} does not hold.`;
}

/** Describes anything that can be thrown, from any realm. */
export function describeThrown(value: unknown, whileLoading = false): Thrown {
  try {
    const { name, message } = Object(value);
    const isError = types.isNativeError(value) || (typeof name === "string" && typeof message === "string");
    const summary = isError ? `${name}: ${message}` : typeof value === "string" ? value : inspect(value);

    return {
      kind: "exception",
      summary,
      stack: isError ? inspect(value) : "",
      whileLoading: whileLoading || name === UNLOADABLE,
      compared: comparedIn(Object(value)),
    };
  } catch {
    return { kind: "exception", summary: "a value that cannot be shown", stack: "", whileLoading };
  }
}
