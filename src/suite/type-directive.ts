import { type Code, expanded, type MappedText } from "./code.js";
import { matchPattern, parsePattern } from "./pattern.js";

/**
 * What TYPE lines expand to refers to these. A relation that does not hold breaks a constraint, and nothing is
 * suppressed, so an unknown name is an error of its own.
 */
export const TYPE_HELPERS = `namespace __failhere {
    type Subtype<A extends B, B> = A;
    type Holds<Verdict extends Wanted, Wanted> = Verdict;
    type NotSubtype<A, B> = [A] extends [B] ? { type: A; isSubtypeOf: B } : "not a subtype";
    type Equals<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2
      ? [A, B] extends [B, A] ? "identical types" : { type: A; differsFrom: B }
      : { type: A; differsFrom: B };
  }`;

const FORMS = [
  { pattern: "$a NOT SUBTYPE OF $b", open: "Holds<__failhere.NotSubtype<", close: '>, "not a subtype">' },
  { pattern: "$a SUBTYPE OF $b", open: "Subtype<", close: ">" },
  { pattern: "$a EQUALS $b", open: "Holds<__failhere.Equals<", close: '>, "identical types">' },
].map((form) => ({ ...form, parts: parsePattern(form.pattern) }));

export const TYPE_USAGE = "Write TYPE A SUBTYPE OF B, TYPE A NOT SUBTYPE OF B or TYPE A EQUALS B.";

// An operator's word left inside an operand is a misspelt form: `A NOT EQUALS B`, `A NTO SUBTYPE OF B`.
const TYPE_OPERATORS = /^(keyof|typeof|readonly|unique|infer|asserts|is|extends|new|abstract|in|as)$/;

function endsInStrayWord(operand: string): boolean {
  const [last = "", before = ""] = operand.split(/\s+/).reverse();
  const previousWord = before.split(/[^\w$]/).at(-1) ?? "";
  return /^[a-z]+$/i.test(last) && /[\w$"'`\])}]$|[^=]>$/.test(before) && !TYPE_OPERATORS.test(previousWord);
}

/** The code for the TYPE line at `at`, or undefined if `operands` fits no form. */
export function expandType(operands: MappedText, at: number): Code | undefined {
  for (const { parts, open, close } of FORMS) {
    const [a, b] = matchPattern(parts, operands.text)?.values() ?? [];
    if (!a || !b) continue;
    if ([a, b].some(({ start, end }) => endsInStrayWord(operands.text.slice(start, end)))) return undefined;
    return [
      expanded(`;0 as unknown as __failhere.${open}(`, at),
      ...operands.slice(a.start, a.end),
      expanded("), (", at),
      ...operands.slice(b.start, b.end),
      expanded(`)${close};\n`, at),
    ];
  }
  return undefined;
}
