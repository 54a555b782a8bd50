// The checker gives up on a recursive type at a fixed depth, but does not count the levels that it has cached. After a
// neighbour has asked for `Length<"aaaa">`, a longer string may get through that alone would give TS2589.
// These tests may say yes too often, which costs only time.
import { remember } from "../../../support/collections.js";
import type { Outline } from "../syntax/outline.js";
import { wordsOf } from "./visibility.js";

const GENERIC_ALIAS = /\btype\s+[^\s<=]+\s*</;
/** Only conditional types recurse at once. A type that refers to itself through a property is resolved as needed. */
const CONDITIONAL = /\bextends\b[\s\S]*\?/;

/** The checker allows 100 nested instantiations, and one level of a recursive type may take several. */
const DEEP = 16;
const TYPE_TOKENS = /"[^"\n]*"|'[^'\n]*'|`[^`]*`|\btype\s+\w+\s*=|=>|\w<|[>;,|{]|\b\d+/g;

/**
 * Whether a type argument or an alias holds a string, a number, or a list that could take a recursive type many levels
 * down. For imported types, of which we do not know which are recursive.
 */
export function hasDeepArgument(text: string): boolean {
  let brackets = 0;
  let inAlias = false;
  let items = 0;
  for (const [token] of text.matchAll(TYPE_TOKENS)) {
    if (token.endsWith("<")) brackets++;
    else if (token === ">") brackets = Math.max(0, brackets - 1);
    else if (token.startsWith("type")) inAlias = true;
    else if (token === ";") inAlias = false;
    else if (brackets === 0 && !inAlias) items = 0;
    else if (",|{".includes(token) ? ++items >= DEEP : (Number(token) || token.length - 2) >= DEEP) return true;
  }
  return false;
}

export interface RecursionRisks {
  /** The names through which a case can reach a recursive conditional type. */
  recursive: Set<string>;
  /** Those through which it can reach a deep argument. */
  deep: Set<string>;
}

/** Of the names that GLOBAL declares. */
export function recursionRisks(text: string, { statements }: Outline): RecursionRisks {
  const risks: RecursionRisks = { recursive: new Set(), deep: new Set() };
  if (!text.includes("extends") && !hasDeepArgument(text)) return risks;
  const declarations = statements.map(({ start, end, declares }) => ({ declares, text: text.slice(start, end) }));
  const users = new Map<string, string[]>();
  const laterAliases = new Set<string>();
  for (const { declares, text: statement } of declarations.toReversed()) {
    const words = wordsOf(statement);
    for (const word of new Set(words)) remember(users, word, () => []).push(...declares);
    if (hasDeepArgument(statement)) for (const name of declares) risks.deep.add(name);
    const [name] = declares;
    if (name === undefined || !GENERIC_ALIAS.test(statement)) continue;
    // Every cycle has an alias that mentions itself or one further down.
    const mentionsItself = words.indexOf(name) !== words.lastIndexOf(name);
    if ((mentionsItself && CONDITIONAL.test(statement)) || words.some((word) => laterAliases.has(word)))
      risks.recursive.add(name);
    laterAliases.add(name);
  }
  for (const reached of [risks.recursive, risks.deep])
    for (const name of reached) for (const user of users.get(name) ?? []) reached.add(user);
  return risks;
}
