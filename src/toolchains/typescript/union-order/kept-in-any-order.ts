// What stays of an error whose wording depends on what was checked before. These tests err on the side of "nothing".
import type ts from "typescript-6.0";
import type { RawDiagnostic } from "../engine/engine.js";
import type { TypeScript } from "../engine/location.js";
import { mayHoldTie } from "./union-ties.js";
import { explainsOnce, followsInference, tokenOf } from "./wording-order.js";

/** No such property, and not callable. */
const ABOUT_ONE_TYPE = [2339, 2551, 2349];
const NOT_ASSIGNABLE = 2322;
const NO_OVERLOAD = 2769;
/** "Overload 1 of 3 gave the following error". */
const ONE_OVERLOAD = 2772;
/** "The last overload is declared here". */
const LAST_OVERLOAD = 2771;
/** Also of `satisfies`, a type argument and an argument, and for a property too many, none in common, or some missing. */
const MISMATCHES = [NOT_ASSIGNABLE, 1360, 2344, 2345, 2353, 2559, 2739, 2740, 2741];

export function keptInAnyOrder(
  ts: TypeScript,
  program: ts.Program,
  diagnostic: ts.Diagnostic,
  message: string,
): RawDiagnostic["keeps"] {
  const { code, messageText } = diagnostic;
  const isAboutOneType = ABOUT_ONE_TYPE.includes(code);
  if (!isAboutOneType && code !== NO_OVERLOAD && (!MISMATCHES.includes(code) || explainsOnce(ts))) return undefined;
  if (code === NOT_ASSIGNABLE && mayPrintAlike(message)) return undefined;
  const statement = ts.findAncestor(tokenOf(ts, diagnostic), ts.isStatement);
  if (!statement || followsInference(ts, program, diagnostic)) return undefined;
  if (isAboutOneType) return "place";
  // Whether a type is assignable does not depend on the order.
  const lastOverload = diagnostic.relatedInformation?.find((note) => note.code === LAST_OVERLOAD);
  if (!mayHoldTie(ts, program, statement, lastOverload)) return "place";
  // Up to three overloads are listed in a single error, somewhere in the call. Of more, the last one's errors are given.
  const isSingle = typeof messageText !== "string" && messageText.next?.every((each) => each.code === ONE_OVERLOAD);
  return code === NO_OVERLOAD && isSingle && !/[\n\r\u2028\u2029]/.test(statement.getText()) ? "line" : undefined;
}

/** Two types that are printed alike give another code. Another order shuffles their texts, and cuts long ones elsewhere. */
function mayPrintAlike(message: string): boolean {
  const [, source, target] = /^Type '(.*)' is not assignable to type '(.*)'\.$/m.exec(message) ?? [];
  return source?.length === target?.length || `${source}${target}`.includes("...");
}
