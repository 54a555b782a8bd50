// `assert` is added after compiling, so that no option and no transformer can change what it means.
import type { Module } from "./run-plan.js";

/** The key under which a failed comparison's error holds its operands and operator. */
export const COMPARED = "failhere.compared";

// It goes through `globalThis` because the case may have an `Error` of its own.
const ASSERT = `
function assert(condition, message) { if (!condition) throw new globalThis.Error(message ?? "Assertion failed"); }
`;

export function withAssert({ text, usesAssert }: Module): string {
  return usesAssert ? text + ASSERT : text;
}
