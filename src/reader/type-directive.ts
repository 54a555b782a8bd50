// The forms of a TYPE line. What they compile to is up to the toolchain.
import { expanded, type MappedText, type Piece, type Relation } from "../suite/code.js";
import { matchPattern, openBrackets, parsePattern } from "../suite/pattern.js";
import type { Line, UseLine } from "../suite/syntax.js";

/** The older forms come first, so that a type named MATCHES keeps working in them. */
const FORMS = (
  [
    ["$a NOT SUBTYPE OF $b", "not-subtype"],
    ["$a SUBTYPE OF $b", "subtype"],
    ["$a NOT EQUALS $b", "not-equals"],
    ["$a EQUALS $b", "equals"],
    ["$a MATCHES $b", "matches"],
  ] satisfies [string, Relation][]
).map(([pattern, relation]) => ({ parts: parsePattern(pattern), relation, words: pattern.match(/[A-Z]+/g) ?? [] }));

export const TYPE_USAGE =
  "Write TYPE A SUBTYPE OF B, TYPE A NOT SUBTYPE OF B, TYPE A EQUALS B, TYPE A NOT EQUALS B or TYPE A MATCHES B.";

// An operator's word left inside an operand is a misspelt form: `A NTO SUBTYPE OF B`.
const TYPE_OPERATORS = /^(keyof|typeof|readonly|unique|infer|asserts|is|extends|new|abstract|in|as)$/;

function endsInStrayWord(operand: string): boolean {
  const [last = "", before = ""] = operand.split(/\s+/).reverse();
  const previousWord = before.split(/[^\w$]/).at(-1) ?? "";
  return /^[a-z]+$/i.test(last) && /[\w$"'`\])}]$|[^=]>$/.test(before) && !TYPE_OPERATORS.test(previousWord);
}

/** The piece that stands for the TYPE line at `at`, or undefined if `operands` fits no form. */
export function readTypeLine(operands: MappedText, at: number): Piece | undefined {
  const { text } = operands;
  const capitals = text.toUpperCase();
  for (const { parts, relation, words } of FORMS) {
    // Matching is slow, and most forms can be ruled out at a glance.
    if (!words.every((word) => capitals.includes(word))) continue;
    const [a, b] = matchPattern(parts, text)?.values() ?? [];
    if (!a || !b) continue;
    const right = text.slice(b.start, b.end).replace(/\s*;$/, "");
    const left = text.slice(a.start, a.end);
    if (right === "" || endsInStrayWord(left) || endsInStrayWord(right)) continue;
    const [actual, expected] = [operands.slice(a.start, a.end), operands.slice(b.start, b.start + right.length)];
    return { ...expanded("TYPE\n", at), assertion: { kind: "line", relation, actual, expected } };
  }
  return undefined;
}

/** The relation that a TYPE HERE starts with, and its length. What could go on as a type, as in `MATCHES | 1`, is one. */
export function leadingRelation(text: string): { relation: Relation; length: number } | undefined {
  for (const { relation, words } of FORMS) {
    const [head] =
      new RegExp(`^\\s*${words.join("\\s+")}\\s+(?![\\s&.]|$|extends\\b|\\|[^\\n]*$)`, "i").exec(text) ?? [];
    if (head) return { relation, length: head.length };
  }
  return undefined;
}

/** A TYPE line takes in the code lines below it while a bracket is open. */
export function joinTypeLines(lines: Line[], text: string): Line[] {
  let open: { line: UseLine; brackets: number } | undefined;
  return lines.filter((line) => {
    if (open && open.brackets > 0 && line.kind === "code") {
      open.line.end = line.end;
      open.line.inlines.push(...line.inlines);
      open.brackets += openBrackets(text.slice(line.start, line.end));
      return false;
    }
    const isType = line.kind === "use" && line.name.toUpperCase() === "TYPE";
    open = isType ? { line, brackets: openBrackets(text.slice(line.textAt, line.end)) } : undefined;
    return true;
  });
}

/** A TYPE line, whole or not, as a type alias of the same length, so that its operands can be read as code. */
export function asDeclaration(line: string): { text: string; operandsAt: number } | undefined {
  const [head] = /^\s*\/\/\/\s*TYPE\s/i.exec(line) ?? [];
  if (head === undefined) return undefined;
  const operands = line
    .slice(head.length)
    .replace(/\b(NOT\s+)?(SUBTYPE(\s+OF)?|EQUALS|MATCHES)\b/i, (words) => "|".padEnd(words.length));
  return { text: "type $=".padEnd(head.length) + operands, operandsAt: head.length };
}
