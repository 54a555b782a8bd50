// Matches a text against the lines of a LIKE block.

import { createRequire } from "node:module";
import type * as Diff from "diff";
import { linePattern, patternParts, quoted } from "../../suite/line-pattern.js";
import { bounded } from "../../support/bounded-regexp.js";
import { remember } from "../../support/collections.js";

const isGap = (pattern: string): boolean => pattern.trim() === "...";

/** Whether `items` fit the `patterns`, among which a gap stands for any number of them. It never goes back past a gap. */
function fitsWithGaps<Pattern, Item>(
  patterns: ArrayLike<Pattern | null>,
  items: ArrayLike<Item>,
  fits: (pattern: Pattern, item: Item) => boolean,
): boolean {
  let [next, at, gap, taken] = [0, 0, -1, 0];
  while (at < items.length) {
    const pattern = patterns[next];
    if (pattern === null) [gap, taken, next] = [next, at, next + 1];
    else if (pattern !== undefined && fits(pattern, items[at] as Item)) [next, at] = [next + 1, at + 1];
    else if (gap < 0) return false;
    else [next, at] = [gap + 1, ++taken];
  }
  while (patterns[next] === null) next++;
  return next === patterns.length;
}

function lineMatcher(pattern: string): (line: string) => boolean {
  const parts = patternParts(pattern);
  if (parts.length === 1) return (line) => line === pattern;
  if (parts.every((part, index) => index % 2 === 0 || part === "[..]")) {
    const characters = parts.flatMap((part, index) => (index % 2 === 0 ? part.split("") : null));
    return (line) => fitsWithGaps<string, string>(characters, line, Object.is);
  }
  const whole = linePattern(parts);
  return (line) => whole.test(line);
}

/** A pattern that matches this line and no other. */
function literal(line: string): string {
  return line.replace(isGap(line) ? /\.\.\./ : /\[\.\.\]|\{\{+/g, (special) => `{{${quoted(special)}}}`);
}

/** For patterns that no longer match and the lines that have come in their place. A gap stays, and hides no more than it did. */
function replacing(patterns: string[], lines: string[]): string[] {
  const [first, last] = [patterns.findIndex(isGap), patterns.findLastIndex(isGap)];
  if (first < 0) return lines.map(literal);
  const tail = Math.max(first, lines.length - (patterns.length - last - 1));
  const between = patterns.slice(first, last).every(isGap)
    ? []
    : [...lines.slice(first, tail).map(literal), patterns[last] as string];
  return [
    ...lines.slice(0, first).map(literal),
    patterns[first] as string,
    ...between,
    ...lines.slice(tail).map(literal),
  ];
}

/** `wanted` itself if the text matches it. Otherwise a block that it does match, with each line kept that still does. */
export function likeBlockFor(wanted: string, text: string): string | undefined {
  const [patterns = [], lines = []] = [wanted, text].map((all) => (all === "" ? [] : all.split("\n")));
  const matchers = new Map<string, (line: string) => boolean>();
  const fits = (pattern: string, line: string): boolean =>
    remember(matchers, pattern, () => lineMatcher(pattern))(line);
  const matches = bounded(() =>
    fitsWithGaps(
      patterns.map((pattern) => (isGap(pattern) ? null : pattern)),
      lines,
      fits,
    ),
  );
  if (matches !== false) return matches && wanted;
  const { diffArrays }: typeof Diff = createRequire(import.meta.url)("diff");
  const changes = bounded(() =>
    diffArrays(patterns, lines, { comparator: (pattern, line) => !isGap(pattern) && fits(pattern, line) }),
  );
  const block: string[] = [];
  let [stale, fresh, next]: [string[], string[], number] = [[], [], 0];
  for (const { added, removed, value } of changes ?? [{ added: true, removed: false, value: lines }]) {
    const own = added ? [] : patterns.slice(next, next + value.length);
    next += own.length;
    if (added) fresh = fresh.concat(value);
    else if (removed) stale = stale.concat(own);
    else {
      block.push(...replacing(stale, fresh), ...own);
      [stale, fresh] = [[], []];
    }
  }
  return [...block, ...replacing(stale, fresh)].join("\n");
}
