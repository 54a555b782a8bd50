// All the ways to make a suite of one case smaller.

import { opensBlock } from "../../reader/keywords.js";
import { linesOf } from "../../reader/parse.js";
import { asDeclaration, joinTypeLines } from "../../reader/type-directive.js";
import type { Range } from "../../suite/model.js";
import type { Line } from "../../suite/syntax.js";
import type { Cut, Toolchain } from "../../toolchains/seam/toolchain.js";
import { halvings, lineAndBracketCuts, rangesOf, removal, tidyingCuts } from "./text-cuts.js";

/** For each directive that opens a section, those that end it. */
const CASE_PARTS = ["package", "file", "block", "case"];
const OUTER_PARTS = ["global", "macro", "case"];
const ENDED_BY: Partial<Record<string, string[]>> = {
  package: CASE_PARTS,
  file: [...CASE_PARTS, "toplevel"],
  block: [...CASE_PARTS, "toplevel"],
  toplevel: [...CASE_PARTS, "toplevel"],
  global: OUTER_PARTS,
  macro: OUTER_PARTS,
};

/** Without this, an optional chain is a plain one. */
const OPTIONAL = /\?\.(?=[[(])|\?(?=\.\D)/g;

const partOf = (line: Line): string => (opensBlock(line) ? "block" : line.kind);
const withEnd = ({ start, end }: Range): Range => ({ start, end: end + 1 });
const shifted = (cuts: Cut[], by: number): Cut[] =>
  cuts.map(({ start, end, text }) => ({ start: start + by, end: end + by, text }));

function directiveCuts(line: Line, text: string): Cut[] {
  const own = text.slice(line.start, line.end);
  const cut = (pattern: RegExp): Cut[] => shifted(rangesOf(own, pattern).map(removal), line.start);
  if (line.kind === "case") return [...cut(/ *["“].*["”]/g), ...cut(/(?<=\bbug\b).+/gi)];
  const whole = removal(withEnd(line));
  if (line.kind === "package")
    return [whole, ...cut(/ +import\b.*| +dontcompile\b/gi), ...cut(/, *\w+/g), ...cut(/\w+, */g)];
  return line.kind === "options" ? [whole, ...cut(/ +--?\w+( +[^-\s]\S*)?/g)] : [whole];
}

/** The stretches of code between the directives that open sections. TYPE lines and macros' uses lie within them. */
function codeRanges(lines: Line[]): Range[] {
  const ranges: Range[] = [];
  let open: Range | undefined;
  let isText = false;
  for (const line of lines) {
    if (line.kind === "case" || partOf(line) in ENDED_BY) {
      open = undefined;
      isText = opensBlock(line);
    } else if (open) open.end = line.end + 1;
    else if (!isText) {
      open = withEnd(line);
      ranges.push(open);
    }
  }
  return ranges;
}

/** The largest first. */
export async function suiteCuts(text: string, toolchain: Pick<Toolchain, "cuts">): Promise<Cut[]> {
  const lines = joinTypeLines(linesOf(text), text);
  const sections = lines.flatMap((line, index) => {
    const enders = ENDED_BY[partOf(line)];
    return enders
      ? {
          start: line.start,
          end: lines.slice(index + 1).find((other) => enders.includes(partOf(other)))?.start ?? text.length,
        }
      : [];
  });
  const caseStart = lines.find(({ kind }) => kind === "case")?.start ?? 0;
  const inCode = async ({ start, end }: Range): Promise<Cut[]> => {
    const code = text.slice(start, end);
    return shifted(
      toolchain.cuts
        ? [...(await toolchain.cuts(code)), ...[/.*\n/g, OPTIONAL].flatMap((each) => rangesOf(code, each).map(removal))]
        : lineAndBracketCuts(code),
      start,
    );
  };
  const inOperands = async ({ start, end }: Range): Promise<Cut[]> => {
    const { text: declaration, operandsAt = Infinity } = asDeclaration(text.slice(start, end)) ?? {};
    const cuts = (declaration && (await toolchain.cuts?.(declaration))) || [];
    return shifted(
      cuts.filter((cut) => cut.start >= operandsAt),
      start,
    );
  };
  const cuts = [
    ...halvings(sections.filter(({ start }) => start < caseStart)),
    ...sections.map(removal),
    ...lines.filter(({ kind }) => kind !== "code").flatMap((line) => directiveCuts(line, text)),
    ...(
      await Promise.all([
        ...codeRanges(lines).map(inCode),
        ...lines.filter(({ kind }) => kind === "use").map(inOperands),
      ])
    ).flat(),
    ...tidyingCuts(text),
  ];
  const saving = ({ start, end, text: by }: Cut): number => end - start - by.length;
  // The grammar needs the last line to have its end.
  const lineEnded = (cut: Cut): Cut =>
    cut.end >= text.length && /[^\n]/.test(cut.text.at(-1) ?? text[cut.start - 1] ?? "")
      ? { ...cut, text: `${cut.text}\n` }
      : cut;
  const unique = new Map(
    cuts
      .map(lineEnded)
      .filter((cut) => saving(cut) > 0)
      .map((cut) => [`${cut.start} ${cut.end} ${cut.text}`, cut]),
  );
  return [...unique.values()].sort((a, b) => saving(b) - saving(a) || b.start - a.start);
}
