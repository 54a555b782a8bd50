// A line of a LIKE block as one regular expression, in which each `{{…}}` keeps its own groups.

/** An escape, a class, or the start of a group that captures. */
const TOKEN = /\\(?:k<([^>]+)>|([1-9]\d*)|.)|\[(?:\\.|[^\]\\])*\]|\((?:\?<(?![=!])([^>]+)>|(?!\?))/gs;

export const quoted = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** Literal text at the even places, `[..]` and `{{…}}` at the odd ones. */
export function patternParts(line: string): string[] {
  return line.split(/(\[\.\.\]|\{\{.+?\}\}(?!\}))/);
}

/** What `\12` means in a pattern that has no twelfth group: an octal escape, or else the digits. */
function withoutGroup(digits: string): string {
  const octal = /^([0-3][0-7]{0,2}|[4-7][0-7]?)/.exec(digits)?.[0];
  if (octal === undefined) return digits;
  return `\\x${Number.parseInt(octal, 8).toString(16).padStart(2, "0")}${digits.slice(octal.length)}`;
}

export interface LinePattern {
  source: string;
  /** The number of the last group of each name. */
  groups: Map<string, number>;
}

/**
 * `earlier` gives the pattern that stands for a name which the line has not defined by then. Throws a SyntaxError for
 * a part that is not valid.
 */
export function linePattern(parts: string[], earlier: (name: string) => string | undefined): LinePattern {
  let count = 0;
  /** A part's own names replace those of earlier parts. */
  const groups = new Map<string, number>();
  const reference = (name: string): string => {
    const source = groups.has(name) ? `\\${groups.get(name)}` : earlier(name);
    if (source === undefined) throw new SyntaxError(`No group is named ${name}.`);
    return `(?:${source})`;
  };
  const renumbered = (source: string): string => {
    const before = count;
    for (const { 0: token, 3: name } of source.matchAll(TOKEN)) {
      if (token.startsWith("(")) count++;
      if (name !== undefined) groups.set(name, count);
    }
    // By itself, so that it cannot close a group of ours. A name may be an earlier part's.
    new RegExp(source.replace(TOKEN, (token, name?: string) => (name === undefined ? token : "(?:)")));
    return source.replace(TOKEN, (token, name?: string, digits?: string) => {
      if (name !== undefined) return reference(name);
      if (digits === undefined) return token.startsWith("(") ? "(" : token;
      return Number(digits) <= count - before ? `(?:\\${before + Number(digits)})` : withoutGroup(digits);
    });
  };
  const sources = parts.map((part, index) => {
    if (index % 2 === 0) return quoted(part);
    return part === "[..]" ? "[^]*" : `(?:${renumbered(part.slice(2, -2))})`;
  });
  return { source: sources.join(""), groups };
}

export const isGap = (pattern: string): boolean => pattern.trim() === "...";
