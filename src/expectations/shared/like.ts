// Matches a text against the lines of a LIKE block.

import { createRequire } from "node:module";
import type * as Diff from "diff";
import { isGap, linePattern, patternParts, quoted } from "../../suite/line-pattern.js";
import { bounded } from "../../support/bounded-regexp.js";
import { remember } from "../../support/collections.js";

/** What the lines so far have captured, by name. */
type Captures = Readonly<Record<string, string>>;

interface LineMatcher {
  /** The names that it takes from earlier lines. */
  uses: string[];
  /** The captures after the line, or undefined if it does not match. Without `before`, a name stands for any text. */
  match(line: string, before?: Captures): Captures | undefined;
}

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

function lineMatcher(pattern: string): LineMatcher {
  const parts = patternParts(pattern);
  const plain = (fits: (line: string) => boolean): LineMatcher => ({
    uses: [],
    match: (line, before = {}) => (fits(line) ? before : undefined),
  });
  if (parts.length === 1) return plain((line) => line === pattern);
  if (parts.every((part, index) => index % 2 === 0 || part === "[..]")) {
    const characters = parts.flatMap((part, index) => (index % 2 === 0 ? part.split("") : null));
    return plain((line) => fitsWithGaps<string, string>(characters, line, Object.is));
  }
  const uses: string[] = [];
  const { groups } = linePattern(parts, (name) => {
    uses.push(name);
    return "";
  });
  const compiled = new Map<string, RegExp>();
  const match: LineMatcher["match"] = (line, before) => {
    if (before && !uses.every((name) => Object.hasOwn(before, name))) return undefined;
    const sourceOf = (name: string): string => (before ? quoted(before[name] ?? "") : "[^]*");
    const compile = (): RegExp => new RegExp(`^${linePattern(parts, sourceOf).source}$`);
    const found = remember(compiled, JSON.stringify(uses.map(sourceOf)), compile).exec(line);
    if (!found) return undefined;
    return { ...before, ...Object.fromEntries([...groups].map(([name, number]) => [name, found[number] ?? ""])) };
  };
  return { uses, match };
}

/** A line may fit in several places and capture something else in each, so every gap is open to a second choice. */
function fitsWithCaptures(matchers: (LineMatcher | null)[], lines: string[]): boolean {
  const lastUse = new Map(
    matchers.flatMap((matcher, index) => matcher?.uses.map((name) => [name, index] as const) ?? []),
  );
  /** For a gap with the captures that still matter, the first line from which all choices have been taken up. */
  const tried = new Map<string, number>();
  const open: { next: number; from: number; to: number; captures: Captures }[] = [
    { next: 0, from: 0, to: 1, captures: {} },
  ];
  for (let choice = open.pop(); choice; choice = open.pop()) {
    if (choice.from + 1 < choice.to) open.push({ ...choice, from: choice.from + 1 });
    let [next, at, captures]: [number, number, Captures | undefined] = [choice.next, choice.from, choice.captures];
    for (let matcher = matchers[next]; matcher && captures; matcher = matchers[++next])
      captures = at < lines.length ? matcher.match(lines[at++] as string, captures) : undefined;
    if (!captures) continue;
    if (next === matchers.length && at === lines.length) return true;
    const key = JSON.stringify([next, Object.entries(captures).filter(([name]) => (lastUse.get(name) ?? 0) > next)]);
    const to = tried.get(key) ?? lines.length + 1;
    if (next === matchers.length || at >= to) continue;
    tried.set(key, at);
    open.push({ next: next + 1, from: at, to, captures });
  }
  return false;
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

/** Patterns that the lines do match, with each of the old ones kept that still does. */
function mended(patterns: string[], lines: string[], matcherOf: (pattern: string) => LineMatcher): string[] {
  const { diffArrays }: typeof Diff = createRequire(import.meta.url)("diff");
  const comparator = (pattern: string, line: string): boolean =>
    !isGap(pattern) && matcherOf(pattern).match(line) !== undefined;
  const block: string[][] = [];
  let [stale, fresh, next, at, captures]: [string[], string[], number, number, Captures] = [[], [], 0, 0, {}];
  for (const { added, removed, count } of diffArrays(patterns, lines, { comparator })) {
    for (let step = 0; step < count; step++) {
      const [pattern, line] = [added ? undefined : patterns[next++], removed ? undefined : lines[at++]];
      const after = pattern !== undefined && line !== undefined && matcherOf(pattern).match(line, captures);
      if (after) {
        block.push(replacing(stale, fresh), [pattern]);
        [stale, fresh, captures] = [[], [], after];
        continue;
      }
      if (pattern !== undefined) stale.push(pattern);
      if (line !== undefined) fresh.push(line);
    }
  }
  return [...block, replacing(stale, fresh)].flat();
}

/**
 * True if the lines match the patterns, and undefined if that takes too long to tell. Otherwise the answer is a block
 * that they do match.
 */
export function matchLike(patterns: string[], lines: string[]): true | string[] | undefined {
  const known = new Map<string, LineMatcher>();
  const matcherOf = (pattern: string): LineMatcher => remember(known, pattern, () => lineMatcher(pattern));
  const matchers = patterns.map((pattern) => (isGap(pattern) ? null : matcherOf(pattern)));
  const matches = bounded(() =>
    matchers.some((matcher) => matcher?.uses.length)
      ? fitsWithCaptures(matchers, lines)
      : fitsWithGaps<LineMatcher, string>(matchers, lines, (matcher, line) => matcher.match(line) !== undefined),
  );
  return matches === false ? (bounded(() => mended(patterns, lines, matcherOf)) ?? lines.map(literal)) : matches;
}
