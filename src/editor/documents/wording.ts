// An editor shows only the start of a message beside the code, so that must say what is wrong.

/** `code` is the text from the problem's place on. */
export function leadingWithCause(message: string, code: string): string {
  const [, details] = /^thrown: Error: Assertion failed(?:\n|$)([\s\S]*)/.exec(message) ?? [];
  if (details === undefined) return message.replace(/^(error|warning) (reported( here)?|in GLOBAL): /, "");
  return details || `${code.split("\n", 1)[0]?.trim().replace(/;$/, "") || "The assertion"} does not hold.`;
}
