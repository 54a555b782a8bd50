// Fetching a file's tree from the native compiler costs more than checking it. So the strings that could be imports
// are picked from the text, too many and never too few, and the compiler says which of them it has resolved.

const GAP = String.raw`(?:[\s(]|\/\*(?:[^*]|\*(?!\/))*\*\/|\/\/.*\n)*`;
const CONTENT = String.raw`[^\\\r\n]*?(?:\\(?:\r\n|[\s\S])[^\\\r\n]*?)*?`;
// As a look-ahead, so that a false match in a comment cannot swallow a true one.
const IMPORT = new RegExp(String.raw`\b(?:from|import|defer|require|module)(?=${GAP}(["'\x60])(${CONTENT})\1)`, "g");
const ESCAPE = /\\(?:u\{([\da-f]+)\}|u([\da-f]{4})|x([\da-f]{2})|(\r\n|[\s\S]))/gi;
const CONTROLS: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

/** A line break after a backslash is no part of the string. */
const meaningOf = (escaped: string): string => CONTROLS[escaped] ?? (/^.$/.test(escaped) ? escaped : "");

export function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, braced?: string, four?: string, two?: string, character?: string) =>
    character !== undefined
      ? meaningOf(character)
      : String.fromCodePoint(Math.min(0x10ffff, Number.parseInt(braced ?? four ?? two ?? "0", 16))),
  );
}

export function specifierCandidates(text: string): string[] {
  const found = [...text.matchAll(IMPORT)].map(([, , specifier = ""]) => unescaped(specifier));
  const pragma = /@jsxImportSource\s+(\S+)/.exec(text)?.[1];
  if (pragma) found.push(`${pragma}/jsx-runtime`, `${pragma}/jsx-dev-runtime`);
  return [...new Set(found)].filter(Boolean);
}

/** The paths of the `/// <reference path>` lines, which count only above all code. */
export function referencedPaths(header: string): { text: string; end: number }[] {
  return [...header.matchAll(/^[ \t]*\/\/\/\s*<reference\s+path\s*=\s*["']([^"'\n]+)["']/gm)].map(
    ({ 0: match, 1: text = "", index }) => ({ text, end: index + match.length }),
  );
}

/** False only for a module that is sure to declare nothing outside itself. */
export function mayAugment(text: string): boolean {
  return /\bglobal\s*[{/]|\bmodule\s*["'/]|\bas\s+namespace\b|\/\/\/\s*<reference\s+(?!path|types)/.test(text);
}
