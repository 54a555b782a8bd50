// The file that stands in place of a block. All of its text counts, the line ends at its end included.
import { isUtf8 } from "node:buffer";
import { patternFaults } from "../../suite/expected-text.js";
import type { DiskFile, ExpectedText } from "../../suite/model.js";

/** A text as a file compares it. Only CRLF against LF does not count, unless EXACTLY is given. */
export function wholeText({ margin }: ExpectedText, text: string): string {
  return margin === undefined ? text.replaceAll("\r\n", "\n") : text;
}

export function whyUnreadable({ name, bytes, fault }: DiskFile): string | undefined {
  return fault ?? (bytes ? undefined : `${name} is missing.`);
}

/** Why nothing can be compared with a file that is there. */
export function faultInFile({ isLike, isAbsent }: ExpectedText, { name, bytes, fault }: DiskFile): string | undefined {
  if (!bytes) return fault;
  // Decoding would make different bytes look alike.
  if (!isUtf8(bytes)) return `${name} is not UTF-8, so it cannot be compared.`;
  const [first] = isLike || isAbsent ? patternFaults(bytes.toString().split("\n"), isAbsent) : [];
  return first && `${name}:${first.line + 1}:${first.offset + 1}: ${first.message}`;
}

/** For a diff, which would otherwise not show a byte-order mark, a carriage return or the lack of a last line end. */
export function spelledOut(text: string): string {
  const marked = text.replace(/^\ufeff/, "<byte-order mark>").replaceAll("\r", "␍");
  if (marked === "\n") return " ";
  return marked === "" || marked.endsWith("\n") ? marked.slice(0, -1) : `${marked}\n\\ no line end`;
}

/** The bytes that `--update` gives the file for a text. A file whose lines all end in CRLF keeps those. */
export function bytesFor({ margin, from }: ExpectedText, text: string): Buffer {
  if (margin !== undefined) return Buffer.from(text);
  const old = from?.bytes?.toString() ?? "";
  const isCrlf = old.includes("\r\n") && !/(?<!\r)\n/.test(old);
  // A carriage return that is left before a line feed is text, so it needs a second to outlast `wholeText`.
  return Buffer.from(text.replace(isCrlf ? /\n/g : /(?<=\r)\n/g, "\r\n"));
}
