// Users' text, made safe to show.

import type { Note } from "../verdict/results.js";

/**
 * Text that can neither drive a terminal nor act as a command of a CI system. Control characters become visible, and
 * GitHub's `::` at the start of a line and `##[` anywhere (also Azure's `##vso[`) are broken up.
 */
export function printable(text: string): string {
  return text
    .replace(/\r\n/g, "\n")
    .replace(/[^\P{Cc}\n\t]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
      const code = character.charCodeAt(0).toString(16);
      return code.length <= 2 ? `\\x${code.padStart(2, "0")}` : `\\u${code}`;
    })
    .replace(/^([^\S\n]*):(?=:)/gm, "$1\\:")
    .replace(/##(?=(vso|teamcity)?\[)/g, "##\\");
}

export function oneLine(text: string): string {
  return printable(text).replaceAll("\n", "\\n");
}

export function indented(text: string, indent: string): string {
  return text.replace(/^(?=.)/gm, indent);
}

/** JSON in which no string can drive a terminal, act as a CI command, or end a `<script>`. */
export function safeJson(value: unknown, indent?: number): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value, null, indent).replace(/[\x7f-\x9f\u2028\u2029]|#(?=#\w*\[)|<(?=[/!])/g, escaped);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** Each is empty if the run had none. */
export function compilerNames({
  compilers,
  externalCompilers = [],
}: {
  compilers: string[];
  externalCompilers?: string[];
}): { typescript: string; others: string } {
  const versions = compilers.filter((name) => !externalCompilers.includes(name));
  return {
    typescript: versions.length > 0 ? `TypeScript ${versions.join(", ")}` : "",
    others: externalCompilers.join(", "),
  };
}

export function noteText({ message, file, line, column }: Note): string {
  return `note: ${file === undefined ? "" : `${file}:${line}:${column}: `}${message}`;
}
