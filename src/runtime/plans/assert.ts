// `assert` is added after compiling, so that no option and no transformer can change what it means.

import type * as Acorn from "acorn";
import { COMPARED } from "./compared.js";
import type { Edit } from "./javascript.js";
import { applyEdits, parseJavaScript, walk } from "./javascript.js";
import type { Module } from "./run-plan.js";

// It goes through `globalThis` because the case may have an `Error` of its own.
const ASSERT = `
function assert(condition, message) { if (!condition) throw new globalThis.Error(message ?? "Assertion failed"); }
`;

export function withAssert({ text, usesAssert }: Module): string {
  return usesAssert ? text + ASSERT : text;
}

const COMPARISONS = ["===", "!==", "==", "!=", "<", "<=", ">", ">="];

/**
 * Turns `assert(a === b)` into a call that is given `a` and `b`, and keeps them on its error. Each is evaluated once,
 * and no character moves, so the source map still holds.
 */
export function withExplainedAssert(module: Module): string {
  const { text } = module;
  const tree = module.usesAssert && parseJavaScript(module)?.tree;
  if (!tree) return withAssert(module);
  const edits: Edit[] = [];
  const used = new Set<number>();
  let isShadowed = text.includes("$sert");
  walk().full(tree, (node, _state, type) => {
    const call = node as Acorn.AnyNode;
    isShadowed ||= type === "VariablePattern" && call.type === "Identifier" && call.name === "assert";
    if (call.type !== "CallExpression" || text.slice(call.callee.start, call.callee.end) !== "assert") return;
    const [test] = call.arguments;
    if (test?.type !== "BinaryExpression" || text.slice(call.callee.end, test.start).trim() !== "(") return;
    const index = COMPARISONS.indexOf(test.operator);
    const gap = text.slice(test.left.end, test.right.start);
    if (index < 0 || gap.includes("/")) return;
    const at = test.left.end + gap.indexOf(test.operator);
    edits.push(
      [call.callee.start, call.callee.end, `$sert${index}`],
      [at, at + test.operator.length, ",".padEnd(test.operator.length)],
    );
    used.add(index);
  });
  if (isShadowed) return withAssert(module);
  const helpers = [...used].map((index) => {
    const error = 'new globalThis.Error(message ?? "Assertion failed")';
    const key = `globalThis.Symbol.for("${COMPARED}")`;
    return `\nfunction $sert${index}(a, b, message) { if (!(a ${COMPARISONS[index]} b)) throw globalThis.Object.defineProperty(${error}, ${key}, { value: [a, "${COMPARISONS[index]}", b] }); }`;
  });
  return applyEdits(text, edits) + helpers.join("") + ASSERT;
}
