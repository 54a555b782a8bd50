// A context serves until a case touches something that known-objects.ts does not list. What stands here comes on top:
// the ways in which a case could tell it from a process by the language alone.

import type * as Acorn from "acorn";
import type { Ending } from "../../verdict/evidence.js";
import { walk } from "../plans/javascript.js";
import { WENT_WRONG } from "../plans/run-plan.js";

/** Its message completes "the case …". */
export class NeedsProcess extends Error {}

/** Through these, code can look at its surroundings without touching one of Node's globals. */
const PRYING_NAMES = new Set(["globalThis", "eval", "Function", "WeakRef", "FinalizationRegistry"]);
const PRYING_KEYS = new Set([
  "stack",
  "captureStackTrace",
  "prepareStackTrace",
  "stackTraceLimit",
  "__proto__",
  "inspect",
]);
/** Node's own code runs on these too, so a change to them can show in a process where it does not in a context. */
const SHARED_WITH_NODE = new Set(["Object", "Array", "Promise", "String", "RegExp", "Error", "Map", "Set", "Symbol"]);
const PRINTING = new Set(["log", "info", "debug", "warn", "error"]);
const MAY_PRY =
  /globalThis|eval|Function|WeakRef|Finalization|stack|StackTrace|__proto__|inspect|prototype|\\u|console(?!\.log\()/;

function keyOf(node: Acorn.AnyNode | undefined): string | undefined {
  return node?.type === "MemberExpression" && !node.computed && node.property.type === "Identifier"
    ? node.property.name
    : undefined;
}

function objection(node: Acorn.AnyNode, [parent, , third]: (Acorn.AnyNode | undefined)[]): string | undefined {
  if (node.type === "Identifier") {
    if (PRYING_NAMES.has(node.name) || (node.name === "console" && !PRINTING.has(keyOf(parent) ?? "")))
      return node.name;
    const isCalled = keyOf(third) === "call" || keyOf(third) === "apply";
    return SHARED_WITH_NODE.has(node.name) && keyOf(parent) === "prototype" && !isCalled
      ? `${node.name}.prototype`
      : undefined;
  }
  if (node.type === "ObjectPattern")
    return node.properties
      .map((entry) => (entry.type === "Property" && entry.key.type === "Identifier" ? entry.key.name : ""))
      .find((key) => PRYING_KEYS.has(key));
  const key =
    node.type === "Literal" ? String(node.value) : node.type === "TemplateElement" ? node.value.raw : keyOf(node);
  // The helpers of `using` have a `stack` of their own.
  if (node.type === "MemberExpression" && node.object.type === "Identifier" && node.object.name === "env")
    return undefined;
  return key !== undefined && PRYING_KEYS.has(key) ? key : undefined;
}

/** If not, `whySyntaxNeedsProcess` has no objection. */
export function mayPry(text: string): boolean {
  return MAY_PRY.test(text);
}

/** For the case's own code. What it imports is only watched as it runs. */
export function whySyntaxNeedsProcess(text: string, tree: Acorn.Program): string | undefined {
  let found: string | undefined;
  if (!mayPry(text)) return undefined;
  walk().fullAncestor(tree, (node, _state, ancestors) => {
    found ??= objection(
      node as Acorn.AnyNode,
      [-2, -3, -4].map((index) => ancestors.at(index) as Acorn.AnyNode),
    );
  });
  return found && `uses \`${found}\``;
}

export function whyOutputNeedsProcess(ending: Ending, output: string): string | undefined {
  // An exception ends a process between two microtasks, so how much gets printed is for a real one to show.
  if (ending.kind === "exception" && output !== "") return WENT_WRONG.throws;
  return /\n\s+at /.test(output) ? "prints a stack trace" : undefined;
}
