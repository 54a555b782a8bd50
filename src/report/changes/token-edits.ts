// Splits the difference of two texts into edits of a few tokens, and says which edits are the same change.
import { createRequire } from "node:module";
import type * as Diff from "diff";

export interface TokenEdit {
  /** The key is equal for edits that differ only in names and numbers which they carry over unchanged. */
  key: string;
  before: string;
  after: string;
}

export interface PlacedEdit extends TokenEdit {
  /** These are the offsets of `before` in the old text, and of `after` in the new one. */
  at: number;
  newAt: number;
}

/** The tokens `from` up to `to` of the old text become those `newFrom` up to `newTo` of the new one. */
interface Span {
  from: number;
  to: number;
  newFrom: number;
  newTo: number;
}

const TOKEN = /\d+(?:\.\d+)+|[\p{L}\p{N}_$]+|[ \t]+|[-+*/%<>=!&|^~?]+|./gsu;
const WORD = /^[\p{L}\p{N}_$]/u;
/** The parts of a name, such as `_`, `tmp`, `Value` and `3`. */
const PART = /\d+(?:\.\d+)*|\p{Lu}+(?!\p{Ll})|\p{Lu}?\p{Ll}+|./gsu;
const MOST_EDITS = 400;
/** A name that is taken out, and put in again within so many tokens, has moved. */
const LONGEST_MOVE = 12;
/** Texts that have several edits, and less than this share in common, are one edit. */
const LEAST_KEPT = 0.4;

const isWord = (token: string): boolean => WORD.test(token);

function spansOf(before: string[], after: string[]): Span[] {
  const kindOf = (token = ""): string =>
    isWord(token) ? "word" : /^[-+*/%<>=!&|^~?]/.test(token) ? "operator" : token;
  // Most edits swap tokens one for one, and a search could pair the wrong ones.
  if (before.length === after.length && before.every((token, index) => kindOf(token) === kindOf(after[index])))
    return before.flatMap((token, at) =>
      token === after[at] ? [] : { from: at, to: at + 1, newFrom: at, newTo: at + 1 },
    );
  const { diffArrays }: typeof Diff = createRequire(import.meta.url)("diff");
  const parts = diffArrays(before, after, { maxEditLength: MOST_EDITS });
  if (!parts) return [{ from: 0, to: before.length, newFrom: 0, newTo: after.length }];
  const spans: Span[] = [];
  let [old, fresh] = [0, 0];
  for (const { added, removed, count } of parts) {
    const last = spans.at(-1);
    const span = last?.to === old && last.newTo === fresh ? last : { from: old, to: old, newFrom: fresh, newTo: fresh };
    [old, fresh] = [old + (added ? 0 : count), fresh + (removed ? 0 : count)];
    if (!added && !removed) continue;
    Object.assign(span, { to: old, newTo: fresh });
    if (span !== last) spans.push(span);
  }
  return spans;
}

/** Joins the spans between which a word has moved, so that `a + b` to `b + a` is one edit. */
function withMovesJoined(spans: Span[], before: string[], after: string[]): Span[] {
  const taken = ({ from, to }: Span): string[] => before.slice(from, to).filter(isWord);
  const put = ({ newFrom, newTo }: Span): string[] => after.slice(newFrom, newTo).filter(isWord);
  const gives = (a: Span, b: Span): boolean => taken(a).some((word) => put(b).includes(word));
  // A chain of renamings, as of `t1` to `t2` and of `t2` to `t3`, is no move.
  const isMove = (a: Span, b: Span): boolean =>
    gives(a, b) && (gives(b, a) || put(a).length === 0 || taken(b).length === 0);
  const joined: Span[] = [];
  for (const span of spans) {
    const start = joined.findIndex(
      (other) => span.from - other.to <= LONGEST_MOVE && (isMove(other, span) || isMove(span, other)),
    );
    const [first = span] = start < 0 ? [] : joined.splice(start);
    joined.push({ ...first, to: span.to, newTo: span.newTo });
  }
  return joined;
}

/** For one word that becomes another: only the parts in the middle, which differ. */
function renamingKey(before: string, after: string): string {
  const [old, fresh] = [before, after].map((word) => [...(word.match(PART) ?? [])]) as [string[], string[]];
  const length = old.length;
  while (old.length > 0 && old[0] === fresh[0]) for (const parts of [old, fresh]) parts.shift();
  const isInFront = !/[\p{L}\p{N}]/u.test(before.slice(0, before.length - old.join("").length));
  while (old.length > 0 && old.at(-1) === fresh.at(-1)) for (const parts of [old, fresh]) parts.pop();
  // A name's number must not be taken for a number that the program computes with.
  const isInName = old.length < length && /^\d*$/.test([...old, ...fresh].join(""));
  // A prefix that comes or goes must not be taken for a suffix.
  const isPrefix = isInFront && (old.length === 0 || fresh.length === 0);
  return JSON.stringify([isPrefix ? "prefix" : isInName ? "in a name" : "", old.join(""), fresh.join("")]);
}

/** `around` are the old text's tokens, of which an insertion may repeat a name. */
function keyOf(before: string[], after: string[], around: string[]): string {
  const [[old], [fresh]] = [before, after];
  if (before.length === 1 && after.length === 1 && old && fresh && isWord(old) && isWord(fresh))
    return renamingKey(old, fresh);
  const known = before.some(isWord) ? before : around;
  const carried = [...new Set(after.filter((token) => isWord(token) && known.includes(token)))];
  const isBlank = [...before, ...after].every((token) => token.trim() === "");
  const shapeOf = (tokens: string[]): (string | number)[] =>
    tokens
      .filter((token) => isBlank || token.trim() !== "")
      .map((token) => (carried.includes(token) ? carried.indexOf(token) : token));
  const [oldShape, newShape] = [shapeOf(before), shapeOf(after)];
  // Blanks alone tell `a b` from `ab`, and `- -` from `--`.
  return JSON.stringify(String(oldShape) === String(newShape) ? [before, after] : [oldShape, newShape]);
}

function startsOf(tokens: string[]): number[] {
  let end = 0;
  return tokens.map(({ length }) => {
    end += length;
    return end - length;
  });
}

export function tokenEdits(oldText: string, newText: string): PlacedEdit[] {
  const [before, after] = [oldText, newText].map((text) => [...(text.match(TOKEN) ?? [])]) as [string[], string[]];
  const spans = withMovesJoined(spansOf(before, after), before, after);
  const [starts, newStarts] = [startsOf(before), startsOf(after)];
  const edits = spans.map(({ from, to, newFrom, newTo }) => {
    const [old, fresh] = [before.slice(from, to), after.slice(newFrom, newTo)];
    return {
      key: keyOf(old, fresh, before),
      before: old.join(""),
      after: fresh.join(""),
      at: starts[from] ?? oldText.length,
      newAt: newStarts[newFrom] ?? newText.length,
    };
  });
  const lost = edits.reduce((sum, edit) => sum + edit.before.length, 0);
  const isRewritten =
    new Set(edits.map(({ key }) => key)).size > 3 && oldText.length - lost < LEAST_KEPT * oldText.length;
  return isRewritten
    ? [{ key: keyOf(before, after, before), before: oldText, after: newText, at: 0, newAt: 0 }]
    : edits;
}

/** One text for edits with one key: without the numbers and names at their ends that differ from edit to edit. */
export function commonForm(edits: TokenEdit[]): Pick<TokenEdit, "before" | "after"> {
  const [{ before, after }] = edits as [TokenEdit];
  const [old, fresh] = [before, after].map((text) => [...(text.match(PART) ?? [])]) as [string[], string[]];
  const isShared = (): boolean =>
    edits.every((edit) => edit.before.includes(old.join("")) && edit.after.includes(fresh.join("")));
  while (!isShared() && old.length > 0 && old.at(-1) === fresh.at(-1)) for (const parts of [old, fresh]) parts.pop();
  while (!isShared() && old.length > 0 && old[0] === fresh[0]) for (const parts of [old, fresh]) parts.shift();
  return isShared() ? { before: old.join(""), after: fresh.join("") } : { before, after };
}
