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

/** A file's text as the lines of a FILE, which have no byte-order mark, no CRLF and no last line end. */
export function escapedFile(text: string): string {
  return escapedCode(text.replace(/^\ufeff|\r?\n$/g, "").replace(/\r\n?/g, "\n"));
}
