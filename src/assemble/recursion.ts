// The checker gives up on a recursive type at a fixed depth, but does not count the levels that it has cached. After a
// neighbour has asked for `Length<"aaaa">`, a longer string may get through that alone would give TS2589.
import { remember } from "../collections.js";
import type { Outline } from "../compiler/outline.js";
import { wordsOf } from "./visibility.js";

const GENERIC_ALIAS = /\btype\s+[^\s<=]+\s*</;
/** Only conditional types recurse at once. A type that refers to itself through a property is resolved as needed. */
const CONDITIONAL = /\bextends\b[\s\S]*\?/;

/** The names of GLOBAL through which a case can reach a recursive conditional type. It may find too many. */
export function namesReachingRecursion(text: string, { statements }: Outline): Set<string> {
  const reached = new Set<string>();
  if (!text.includes("extends")) return reached;
  const declarations = statements.map(({ start, end, declares }) => ({ declares, text: text.slice(start, end) }));
  const users = new Map<string, string[]>();
  const laterAliases = new Set<string>();
  for (const { declares, text } of declarations.toReversed()) {
    const words = wordsOf(text);
    for (const word of new Set(words)) remember(users, word, () => []).push(...declares);
    const [name] = declares;
    if (name === undefined || !GENERIC_ALIAS.test(text)) continue;
    // Every cycle has an alias that mentions itself or one further down.
    const mentionsItself = words.indexOf(name) !== words.lastIndexOf(name);
    if ((mentionsItself && CONDITIONAL.test(text)) || words.some((word) => laterAliases.has(word))) reached.add(name);
    laterAliases.add(name);
  }
  for (const name of reached) for (const user of users.get(name) ?? []) reached.add(user);
  return reached;
}
