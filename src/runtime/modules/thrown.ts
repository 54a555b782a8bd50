import { inspect, types } from "node:util";
import type { Thrown } from "./run-plan.js";

/** Describes anything that can be thrown, from any realm. */
export function describeThrown(value: unknown): Thrown {
  try {
    const { name, message, code, stack } = Object(value);
    const isError = types.isNativeError(value) || (typeof name === "string" && typeof message === "string");
    const summary = isError ? `${name}: ${message}` : typeof value === "string" ? value : inspect(value);
    const notFound = /MODULE_NOT_FOUND|^ERR_(PACKAGE|UNKNOWN_(FILE|BUILTIN)|UNSUPPORTED_DIR|REQUIRE_)/.test(
      String(code),
    );
    // A syntax error in emitted code has no frame but Node's own above the loader.
    const firstFrame = /^\s+at .*/m.exec(String(stack))?.[0] ?? "node:";
    const whileLoading = notFound || (name === "SyntaxError" && firstFrame.includes("node:"));
    return { kind: "exception", summary, stack: isError ? inspect(value) : "", whileLoading };
  } catch {
    return { kind: "exception", summary: "a value that cannot be shown", stack: "", whileLoading: false };
  }
}
