// The one rule for which cases may be compiled in one program. docs/internals/sharing.md lists the leaks that it guards.
import { type Assembly, filesOf, outlinesOf, type VirtualFile } from "../assemble/assembly.js";
import { REPORTED_ONCE, WORDED_LATE } from "../engine/diagnostic-codes.js";
import type { RawDiagnostic } from "../engine/engine.js";
import type { Facts } from "../syntax/facts.js";

export interface Circumstances {
  /** Why the user wants the case alone. */
  isolated: string | null;
  hasTransformers: boolean;
  /** Whether the checker orders a union's members by when it first met them. */
  ordersByEncounter: boolean;
  /** Whether the project declares types that a case can use without importing them. */
  hasGlobals: boolean;
}

/** Cases with the same `key` may share if they also have the same options, and their imports bring the same globals. */
export type Sharing = { shared: true; key: string } | { shared: false; because: string };

/** What makes code reach beyond its own module, or hide an error that the checker reports only once. */
function leakOf({ augments, references, suppresses }: Facts): string | undefined {
  const what = augments ?? (references.length > 0 ? "/// <reference>" : suppresses);
  return what ? `has \`${what}\`` : undefined;
}

function whyAlone(
  assembly: Assembly,
  { isolated, hasTransformers, ordersByEncounter, hasGlobals }: Circumstances,
): string | undefined {
  if (isolated) return isolated;
  if (hasTransformers) return "has a transformer";
  if (assembly.files.some(({ role }) => role === "file")) return "has a FILE";
  const own = outlinesOf(assembly.files);
  for (const { facts } of own) {
    const leak = leakOf(facts);
    if (leak) return leak;
  }
  const global = assembly.global?.sections[0]?.outline;
  const all = global ? [global, ...own] : own;
  if (ordersByEncounter && all.some(({ facts }) => facts.ordersUnion)) return "may see the order of a union's members";

  // The checker gives up on a recursive type at a fixed depth, but does not count the levels that it has cached.
  const usesAny = (names: string[] = []): string | undefined =>
    names.find((name) => assembly.globalNames.includes(name));
  const recursive = usesAny(global?.recursion.recursive);
  if (recursive !== undefined) return `uses \`${recursive}\`, which leads to a recursive type`;
  if (global?.recursion.isEverywhere) return "has a GLOBAL that adds a recursive type to the globals";
  const seesLibrary = hasGlobals || all.some(({ specifiers }) => specifiers.length > 0);
  const isDeep =
    seesLibrary && (own.some(({ facts }) => facts.hasDeepArgument) || usesAny(global?.recursion.deep) !== undefined);
  return isDeep ? "gives a long argument to a type that may be recursive" : undefined;
}

export function sharingOf(assembly: Assembly, circumstances: Circumstances): Sharing {
  const because = whyAlone(assembly, circumstances);
  if (because !== undefined) return { shared: false, because };
  const facts = assembly.global?.sections[0]?.outline.facts;
  // Cases with the same GLOBAL would each see its leak alone too.
  return { shared: true, key: facts && leakOf(facts) ? (assembly.global?.path ?? "") : "" };
}

/** The files of a case that can change what the project's sources mean. */
export function filesThatReachOut(assembly: Assembly): VirtualFile[] {
  return filesOf(assembly).filter(({ role, sections, path }) =>
    sections.some(({ outline: { facts, uses } }) => {
      const isScript =
        role === "file" && !path.endsWith(".json") && !uses.esModules && !uses.require && !uses.exportEquals;
      return isScript || facts.augments !== null || facts.references.length > 0;
    }),
  );
}

/** A later compiler may have further codes for a type that it gives up on. */
const GIVES_UP = /\b(excessively|Excessive|infinitely|circularly|too (complex|large|deep))\b/;

/** Whether a case that is checked after this diagnostic might run into the same, and be told nothing. */
export function isReportedOnce({ place, code, message }: RawDiagnostic): boolean {
  return !place || REPORTED_ONCE.has(code) || GIVES_UP.test(message);
}

/**
 * Whether printing a type for this diagnostic may have led to an error without a place. The type that the checker has
 * given up on is printed as `any`. Looking is slow, so it takes both signs, unless a neighbour could profit.
 */
export function mayHaveLedToAnother({ code, message }: RawDiagnostic, isShared: boolean): boolean {
  const signs = [WORDED_LATE.has(code), /\bany\b(?!' type)/.test(message)];
  return isShared ? signs.includes(true) : !signs.includes(false);
}

/** Why what a shared program has said of a case is of no use. With `spoils`, its neighbours' results are in doubt too. */
export function whyUnshared(diagnostics: RawDiagnostic[]): { because: string; spoils: boolean } | undefined {
  const once = diagnostics.find(isReportedOnce);
  if (once) return { because: `got ${once.code}, which a program reports only once`, spoils: true };
  const worded = diagnostics.find(({ dependsOnOrder }) => dependsOnOrder);
  return worded && { because: `got ${worded.code}, whose wording may depend on other cases`, spoils: false };
}
