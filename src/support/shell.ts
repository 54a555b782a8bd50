/** A command as one would type it. It is only ever shown: nothing here meets a shell. */
export function commandLine(words: readonly string[]): string {
  const quote = (word: string): string =>
    process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
  return words.map((word) => (/^[\p{L}\p{N}_@+=:,./-]+$/u.test(word) ? word : quote(word))).join(" ");
}
