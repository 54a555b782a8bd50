/** OUTPUT and EMIT compare texts without common indentation, line ends, trailing spaces and outer blank lines. */
export function comparable(text: string): string {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trimEnd());
  const kept = lines.slice(lines.findIndex(Boolean), lines.findLastIndex(Boolean) + 1);
  let indent: string | undefined;
  for (const line of kept.filter(Boolean)) {
    indent ??= indentOf(line);
    while (!line.startsWith(indent)) indent = indent.slice(0, -1);
  }
  return kept.map((line) => line.slice(indent?.length)).join("\n");
}

export function indentOf(line: string): string {
  return line.slice(0, line.length - line.trimStart().length);
}
