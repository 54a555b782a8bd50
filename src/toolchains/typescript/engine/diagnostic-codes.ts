// The compiler's diagnostics that need special treatment, by their codes.
import type { Slip } from "../../../verdict/evidence.js";
import type { RawDiagnostic } from "./engine.js";

function codes(list: string): ReadonlySet<string> {
  return new Set(list.split(" ").map((number) => `TS${number}`));
}

export const NAME_NOT_FOUND = codes("2304 2503 2552 2833");
export const UNUSED = codes("6133 6138 6192 6196 6198 6199 6205");

/** Also a missing module, export or `@types` package. */
const UNKNOWN = codes(
  "2304 2305 2306 2307 2311 2503 2552 2580 2581 2582 2583 2584 2591 2592 2593 2614 2662 2663 2688 2694 2724 2732 2792 2833 2834 2835 2867 2868 2882 6053 18004",
);

/**
 * The checker reports these once and then remembers, or checks less after them: a type that is too deep, too large or
 * circular, and a missing helper. A later case that runs into the same would be told nothing.
 */
export const REPORTED_ONCE = codes(
  "2303 2310 2313 2321 2343 2354 2456 2563 2577 2589 2590 2615 2716 2751 2799 2800 2807 2859 4109 4110 5114 5115 6202 7056 18000",
);

/** The native checker words these only once their file is checked: a missing property, and a type that is not iterable. */
export const WORDED_LATE = codes("2339 2461 2488 2495 2504 2548 2549 2550 2551 2576 2802 2812");

/** "Modifiers cannot appear here", and the "only at the top level" of imports, exports, namespaces and modules. */
export const NEEDS_TOP_LEVEL = codes("1184 1231 1232 1233 1234 1235 1258 1316 2669");

/** These say that the output would go somewhere unsuitable, but it goes nowhere. */
export const ABOUT_OUTPUT = codes("5011 5055 5056 5096");

/** "No inputs were found" and "the files list is empty": a case is input enough. */
export const NO_INPUTS = codes("18002 18003");

/** An option of an older compiler that has been deprecated or removed since. */
export const OUTDATED_OPTION = codes("5101 5102 5107 5108");

/** Their wording rests on files that were looked for and are in no program. */
export const UNRESOLVED = codes("2307 2688 2732 2792 2834 2835 2882 6053 6142 6263 7016");

/** A member, an export or a default that is not there, or a name that is there only as another kind of thing. */
const ABSENT = codes("2339 2459 2460 2551 2613 2661 2693 2702 2708 2709 2713 2749");

/** Whether the checker says that a declaration file breaks the grammar, or names what does not exist. */
export function breaksDeclarations(code: string): boolean {
  return /^TS1\d{3}$/.test(code) || UNKNOWN.has(code) || ABSENT.has(code);
}

export function isDeclarationError(code: string): boolean {
  return /^TS(4\d{3}|90\d\d|2527|2742|2883|5088|7056)$/.test(code) && !/^TS41(0[4-9]|1[0-7]|19|2\d)$/.test(code);
}

/** It starts inside a string, a template, a number, a regular expression or JSX text. */
export function startsInsideToken(code: string): boolean {
  return /^TS(1002|112[4-6]|117[78]|119[89]|135[1-3]|138[12]|148[78]|1499|15[0-3]\d|618[89])$/.test(code);
}

export function slipOf({ code, isSyntactic }: Pick<RawDiagnostic, "code" | "isSyntactic">): Slip | undefined {
  if (isSyntactic) return "a syntax error";
  return UNKNOWN.has(code) ? "an unknown name or module" : UNUSED.has(code) ? "an unused name" : undefined;
}
