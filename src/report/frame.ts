// Problems and suite errors as code frames, for the terminal and, without colour, for JUnit.
import { createRequire } from "node:module";
import { groupBy } from "../support/collections.js";
import type { CaseResult, Problem, SuiteError } from "../verdict/results.js";
import type { Paint, Palette } from "./palette.js";
import { indented, noteText, oneLine, printable } from "./text.js";

interface Label {
  column: number | null;
  length: number;
  text: string;
  paint: Paint;
}

/** So many columns of a line of code are shown where there is no terminal. */
const WINDOW = 140;
const NARROWEST = 20;
const LEAST_BESIDE = 40;
const MOST_PROBLEMS = 20;
const MOST_LINES = 60;
const LONGEST_LINE = 500;
const WIDE =
  /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6]|\p{Emoji_Presentation}/gu;

function shown(code: string): string {
  return oneLine(code).replaceAll("\t", "    ");
}

function widthOf(code: string): number {
  return [
    ...shown(code)
      .replace(WIDE, "ww")
      .replace(/[\p{Mn}\p{Cf}]/gu, ""),
  ].length;
}

/** Broken at words. Without a width, the text stays as it is. */
export function wrapped(text: string, width: number | undefined): string {
  if (width === undefined || text.split("\n").every((line) => widthOf(line) <= width)) return text;
  const wrap: (text: string, columns: number, options: { hard: boolean }) => string = createRequire(import.meta.url)(
    "wrap-ansi",
  );
  const wrapLine = (line: string): string => {
    const indent = /^ */.exec(line)?.[0] ?? "";
    return wrap(line.slice(indent.length), Math.max(NARROWEST, width - indent.length), { hard: true }).replace(
      /^/gm,
      indent,
    );
  };
  return text.split("\n").map(wrapLine).join("\n");
}

/** The offsets of the part of a line that fits `room` columns, with the character at `offset` in it. */
function windowOf(code: string, offset: number, room: number): { start: number; end: number } {
  const fitting = (start: number): number => {
    let end = Math.min(code.length, start + room);
    while (widthOf(code.slice(start, end)) > room) end--;
    return end;
  };
  if (fitting(0) === code.length || offset < fitting(0) - room / 7) return { start: 0, end: fitting(0) };
  let start = Math.max(0, offset - Math.round(room / 3.5));
  while (fitting(start) <= offset && start < offset && fitting(start) < code.length) start++;
  return { start, end: fitting(start) };
}

/** One line of code with its labels. Of a long line, only the part around the first label is shown. */
function frame(
  line: number,
  code: string,
  labels: Label[],
  gutter: number,
  palette: Palette,
  width?: number,
): string[] {
  const { dim } = palette;
  const columnOf = ({ column }: Label): number => (column === null ? Math.max(0, code.search(/\S/)) : column - 1);
  const [first, ...rest] = labels.toSorted((a, b) => columnOf(a) - columnOf(b));
  if (!first) return [];
  const room = width && Math.max(NARROWEST, width - gutter - "   | ".length);
  const { start, end } = windowOf(code, columnOf(first), room ? room - "……".length : WINDOW);
  const part = `${start > 0 ? "…" : ""}${code.slice(start, end)}${code.length > end ? "…" : ""}`;
  const rows = [`${dim(`${String(line).padStart(gutter)} |`)} ${shown(part)}`];
  const margin = dim(`${" ".repeat(gutter)} |`);
  const beyond = rest.filter((label) => columnOf(label) >= end && end < code.length);
  for (const label of [first, ...rest].filter((label) => !beyond.includes(label))) {
    const offset = columnOf(label) - start + (start > 0 ? 1 : 0);
    const indent = " ".repeat(widthOf(part.slice(0, offset)));
    const carets =
      label.column === null ? "" : `${"^".repeat(Math.max(1, widthOf(part.slice(offset, offset + label.length))))} `;
    const text = clipped(label.text).join("\n");
    const beside = room && room - indent.length - carets.length;
    // With little room beside the carets, the message goes below them, and has the whole width.
    const isBelow = beside !== undefined && beside < Math.min(widthOf(text), LEAST_BESIDE);
    if (isBelow && carets) rows.push(`${margin} ${indent}${label.paint(carets.trimEnd())}`);
    for (const [index, each] of wrapped(text, isBelow ? room : beside)
      .split("\n")
      .entries()) {
      const lead = index === 0 ? carets : " ".repeat(carets.length);
      rows.push(`${margin} ${isBelow ? label.paint(each) : indent + label.paint(lead + each)}`.trimEnd());
    }
  }
  return [...rows, ...frame(line, code, beyond, gutter, palette, width)];
}

/** The lines of a text, with the middle of a long one left out. */
function clipped(text: string): string[] {
  const lines = text.trimEnd().split("\n");
  const half = MOST_LINES / 2;
  const kept =
    lines.length <= MOST_LINES
      ? lines
      : [...lines.slice(0, half), `… ${lines.length - MOST_LINES} more lines`, ...lines.slice(-half)];
  return kept.map((line) =>
    printable(line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line.replace(/\r$/, "")),
  );
}

/** Takes the start off two long lines that are alike in it, so that `clipped` leaves their difference. */
function nearDifferences(diff: string): string {
  return diff.replace(/(?<![^\n])((?:-[^\n]*\n)+)((?:\+[^\n]*\n?)*)/g, (_, lost: string, gained: string) => {
    const [old, fresh] = [lost.split("\n"), gained.split("\n")];
    for (const [index, line] of old.entries()) {
      const other = fresh[index] ?? "";
      let at = 1;
      while (at < line.length && line[at] === other[at]) at++;
      if (at < LONGEST_LINE - LEAST_BESIDE) continue;
      [old[index], fresh[index]] = [`-…${line.slice(at - LEAST_BESIDE)}`, `+…${other.slice(at - LEAST_BESIDE)}`];
    }
    return old.join("\n") + fresh.join("\n");
  });
}

/** A long diff is cut, unless `isWhole` is given. */
export function paintDiff(diff: string, { red, green, dim }: Palette, isWhole = false): string {
  return (isWhole ? printable(diff).split("\n") : clipped(nearDifferences(diff)))
    .map((line) =>
      (line.startsWith("-") ? red : line.startsWith("+") ? green : dim)(
        `${line.startsWith(" ") ? "|" : line.charAt(0)} ${line.slice(1)}`,
      ),
    )
    .join("\n");
}

function quoted(title: string, text: string, { dim }: Palette): string[] {
  return text.trim() === ""
    ? []
    : [[dim(title), ...clipped(text).map((line) => `${dim("|")} ${line}`.trimEnd())].join("\n")];
}

/** All that a case has printed. */
export function renderPrinted({ output, errorOutput, log = "" }: CaseResult, palette: Palette): string {
  const blocks = [
    quoted("printed while compiling:", log, palette),
    quoted("output:", output, palette),
    quoted("standard error:", errorOutput, palette),
  ];
  return blocks
    .flat()
    .map((block) => `${indented(block, "  ")}\n`)
    .join("");
}

/** Why a case did not pass: frames, diffs, stack traces and what it printed. */
export function renderProblems(result: CaseResult, palette: Palette, width?: number): string {
  const problems = result.problems.slice(0, MOST_PROBLEMS);
  const source = result.source.split("\n");
  const gutter = Math.max(...problems.map(({ line }) => String(line).length));
  const label = ({ kind, column, length, message, notes = [] }: Problem): Label => ({
    column,
    length,
    text: [message, ...notes.map(noteText)].join("\n"),
    paint: kind === "unmatched-marker" ? palette.cyan : palette.red,
  });
  const framesOf = (inFile: Problem[]): string[] =>
    [...groupBy(inFile, ({ line }) => line)]
      .sort(([a], [b]) => a - b)
      .flatMap(([line, own]) => {
        const code = own.find(({ sourceLine }) => sourceLine !== undefined)?.sourceLine ?? source[line - result.line];
        return frame(line, code ?? "", own.map(label), gutter, palette, width);
      });
  const frames = [...groupBy(problems, ({ file }) => file)]
    .sort(([a], [b]) => Number(a !== undefined) - Number(b !== undefined))
    .flatMap(([file, own]) => [...(file === undefined ? [] : [palette.bold(oneLine(file))]), ...framesOf(own)]);
  const hidden = result.problems.length - problems.length;
  const blocks = [
    [...frames, ...(hidden > 0 ? [palette.dim(`… and ${hidden} more`)] : [])].join("\n"),
    ...problems.flatMap(({ diff, detail }) =>
      diff ? paintDiff(diff, palette) : quoted("trace:", detail ?? "", palette),
    ),
    ...(problems.some(({ kind }) => kind === "output-mismatch") ? [] : quoted("output:", result.output, palette)),
    ...(problems.some(({ kind }) => kind === "stderr-mismatch")
      ? []
      : quoted("standard error:", result.errorOutput, palette)),
    ...quoted("printed while compiling:", result.log ?? "", palette),
  ];
  return indented(blocks.join("\n\n"), "  ");
}

export function renderSuiteError(
  { line, column, message, sourceLine }: SuiteError,
  palette: Palette,
  width?: number,
): string {
  const label = { column, length: 1, text: message, paint: palette.red };
  const showsPlace = sourceLine !== "" && column <= sourceLine.length + 1;
  return indented(
    showsPlace
      ? frame(line, sourceLine, [label], String(line).length, palette, width).join("\n")
      : wrapped(printable(message), width && width - 2),
    "  ",
  );
}
