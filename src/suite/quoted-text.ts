/** A title or a message in quotes, as a directive spells it. The text must be on one line. */
export function inQuotes(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}
