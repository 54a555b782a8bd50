// Matches the arguments of a TYPE or macro line against a pattern such as `$a SUBTYPE OF $b`.
import type { Range } from "./model.js";

export const PARAMETER = /(?<![\p{ID_Continue}$])\$\p{ID_Continue}+/gu;

const TOKEN =
  /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`|\/\*.*?(?:\*\/|$)|\/\/[^\n]*|[\p{ID_Continue}$]+|\S/gsu;

interface Token extends Range {
  text: string;
  /** How many brackets are open around the token. */
  depth: number;
}

function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    // `/^https?:\/\//` holds two slashes, but a comment has a blank before it.
    if (token.startsWith("//") && /\s/.test(text.charAt(index - 1))) continue;
    if (token.startsWith("/*")) continue;
    if (")]}".includes(token)) depth = Math.max(0, depth - 1);
    tokens.push({ text: token, start: index, end: index + token.length, depth });
    if ("([{".includes(token)) depth++;
  }
  return tokens;
}

/** How many more brackets a line of a type opens than it closes. */
export function openBrackets(text: string): number {
  let open = 0;
  for (const token of tokenize(text)) {
    if ("([{<".includes(token.text)) open++;
    else if (")]}>".includes(token.text) && !text.startsWith("=>", token.start - 1)) open--;
  }
  return open;
}

/** The length of the call, or of the `new`, that the text starts with; 0 if it starts with none. */
export function callLength(text: string): number {
  if (!/^(new\s+)?[\p{ID_Continue}$.]+(<[^\n(]*>)?\(/u.test(text)) return 0;
  return tokenize(text).find((token) => token.text === ")" && token.depth === 0)?.end ?? 0;
}

export function parsePattern(text: string): string[] {
  return tokenize(text).map((token) => token.text);
}

export function isParameter(part: string): boolean {
  return part.length > 1 && part.startsWith("$");
}

/** The range of `text` that each parameter stands for, or undefined if the text does not fit. */
export function matchPattern(pattern: readonly string[], text: string): Map<string, Range> | undefined {
  const tokens = tokenize(text);
  // The pattern's own spelling first: in `typeof equals EQUALS F` only one word is the operator.
  return bind(pattern, tokens, (word) => word) ?? bind(pattern, tokens, (word) => word.toLowerCase());
}

function bind(
  pattern: readonly string[],
  tokens: Token[],
  fold: (word: string) => string,
): Map<string, Range> | undefined {
  const bindings = new Map<string, Range>();
  const spaced = (index: number): boolean => tokens[index]?.start !== tokens[index - 1]?.end;
  let next = 0;
  for (const [index, part] of pattern.entries()) {
    const first = tokens[next];
    if (!first) return undefined;
    if (!isParameter(part)) {
      if (fold(first.text) !== fold(part)) return undefined;
      next++;
      continue;
    }
    const following = pattern.slice(index + 1);
    const nextParameter = following.findIndex(isParameter);
    const words = nextParameter < 0 ? following : following.slice(0, nextParameter);
    const endsAt = (end: number): boolean => {
      if (nextParameter < 0) return end === tokens.length - words.length;
      if ((tokens[end]?.depth ?? 0) > first.depth) return false;
      if (words.length === 0) return spaced(end) && !")]}".includes(tokens[end]?.text ?? "");
      if (/^\w/.test(words[0] ?? "") && !spaced(end)) return false;
      return words.every((word, offset) => fold(tokens[end + offset]?.text ?? "") === fold(word));
    };
    do next++;
    while (next < tokens.length && !endsAt(next));
    bindings.set(part, { start: first.start, end: tokens[next - 1]?.end ?? first.end });
  }
  return next === tokens.length ? bindings : undefined;
}
