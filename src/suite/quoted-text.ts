/** A title or a message in quotes, as a directive spells it. The text must be on one line. */
export function inQuotes(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** Code as a suite spells it, so that no directive and no marker is read in it. */
export function escapedCode(code: string): string {
  return code
    .replace(/^([ \t]*)(\\*\/\/\/(?![ \t]*<|\/))/gm, "$1\\$2")
    .replace(/(?<![\\/])\/\/\/(?=\s*\w+\s+HERE)/gi, "\\///");
}
