// Changes that need no knowledge of a language: tokens, lines and brackets.
import type { Range } from "../../../suite/model.js";
import { rangesOf } from "../../trials/text-cuts.js";
import { type Change, type Changeable, type Donations, NUMBERS, OPERATOR_GROUPS } from "./change.js";
import type { Random } from "./random.js";

const TOKEN = /"(?:[^"\\\n]|\\.)*"|[\p{L}_][\p{L}\p{N}_]*|\d+(?:\.\d+)?|[-+*/%<>=!&|^~]+|[()[\]{}]/gu;
const WORD_GROUPS = [
  ["true", "false"],
  ["and", "or"],
  ["break", "continue"],
];
const STRINGS = ['""', '"a b"', '"\\n"', '"\\\\"', '"\\""', '"é"', '"%s"'];

type Token = Range & { text: string };

/** What stands between two brackets that match. */
function bracketed(tokens: Token[]): Range[] {
  const open: Token[] = [];
  return tokens.flatMap((token) => {
    if ("([{".includes(token.text)) open.push(token);
    const first = ")]}".includes(token.text) ? open.pop() : undefined;
    return first && first.end < token.start ? { start: first.end, end: token.start } : [];
  });
}

export function byTokens(code: string): Changeable {
  const textOf = ({ start, end }: Range): string => code.slice(start, end);
  const tokens = rangesOf(code, TOKEN).map((range) => ({ ...range, text: textOf(range) }));
  const lines = rangesOf(code, /^.*\S.*\n/gm);
  const brackets = bracketed(tokens);
  const words = tokens.filter(({ text }) => /^[\p{L}_]/u.test(text));
  const numbers = tokens.filter(({ text }) => /^\d/.test(text));
  const groupOf = (text: string): string[] | undefined =>
    [...OPERATOR_GROUPS, ...WORD_GROUPS].find((group) => group.includes(text));
  const operators = tokens.filter(({ text }) => groupOf(text));
  const replace = (range: Range | undefined, by: (old: string) => string | undefined): Change | undefined => {
    const text = range && by(textOf(range));
    return range && text !== undefined ? { start: range.start, end: range.end, text } : undefined;
  };
  const kinds: ((random: Random, donor: Donations) => Change | undefined)[] = [
    (random) => replace(random.pick(operators), (old) => random.other(groupOf(old) ?? [], old)),
    (random) => replace(random.pick(operators), (old) => random.other(groupOf(old) ?? [], old)),
    (random) => replace(random.pick(numbers), (old) => random.other(NUMBERS, old)),
    (random) => replace(random.pick([...numbers, ...words]), (old) => `${random.pick(["-", "- -", "!"])}${old}`),
    (random) =>
      replace(
        random.pick(numbers),
        (old) => `(${old} ${random.pick(OPERATOR_GROUPS[0] ?? [])} ${random.pick(NUMBERS)})`,
      ),
    (random) => replace(random.pick(tokens.filter(({ text }) => text.startsWith('"'))), () => random.pick(STRINGS)),
    (random) => replace(random.pick(words), () => random.pick(words)?.text),
    (random) => replace(random.pick(lines), (old) => random.pick(["", old + old])),
    (random, donor) =>
      replace(random.pick(lines), (old) => `${/^\s*/.exec(old)?.[0]}${random.pick(donor.statements) ?? "\n"}${old}`),
    (random) => replace(random.pick(brackets), (old) => random.pick([`(${old})`, "", `${old}, ${old}`])),
    (random, donor) => replace(random.pick(brackets), () => random.pick(donor.expressions)?.text),
  ];
  return {
    donations: {
      statements: lines.map((line) => textOf(line).trimStart()),
      expressions: brackets.map((range) => ({ text: textOf(range), sort: "unknown" })),
    },
    draw: (random, donor) => random.pick(kinds)?.(random, donor),
  };
}
