// Diagnostics from what a compiler has printed.
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import stringWidth from "string-width";
import type { Case, Range, Severity } from "../../../suite/model.js";
import { relativePath } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import type { Located } from "../../../verdict/evidence.js";
import type { CommandEntry } from "../language/compiler-entry.js";
import { place, placeless, withNotesAttached } from "../language/place.js";
import type { SourceFile } from "../language/source-files.js";

const GNU =
  /^(?:(?<file>(?:[A-Za-z]:)?[^\s:][^:\n]*):(?<line>\d+):(?:(?<column>\d+):)?|(?!(?:error|warning|note):)(?:[A-Za-z]:)?[^\s:]+:) (?<severity>(?:fatal )?error|warning|note)(?:\[(?<code>\w+)\])?: (?<message>.*)$/gim;

const TAB_STOP = 8;

/** Longer lines are cut, since a pattern may take time that grows faster than the line. */
const LONGEST_LINE = 2000;

/** How many columns a character takes, after `used` of them. */
const WIDTHS: Record<NonNullable<CommandEntry["columns"]>, (character: string, used: number) => number> = {
  utf16: (character) => character.length,
  bytes: (character) => Buffer.byteLength(character),
  codepoints: () => 1,
  display: (character, used) =>
    character === "\t" ? TAB_STOP - (used % TAB_STOP) : character < "\u0300" ? 1 : stringWidth(character),
};

function offsetInLine(line: string, column: number, columns: CommandEntry["columns"] = "utf16"): number {
  let [used, offset] = [0, 0];
  for (const character of line) {
    const width = WIDTHS[columns](character, used);
    if (width > 0 && used + width >= column) break;
    used += width;
    offset += character.length;
  }
  return offset;
}

function severityOf(word = "error"): Located["severity"] | undefined {
  if (/\b(internal|ice|panic)\b/i.test(word)) return undefined;
  return /^(fatal|.*\berr(or)?\b|.*error$|e$)/i.test(word)
    ? "error"
    : /^(.*warn|w$)/i.test(word)
      ? "warning"
      : /^(note|help|info|hint|remark|n$)/i.test(word)
        ? "note"
        : undefined;
}

const GUTTER = /^\s*\d* \| ?/;

/**
 * The lines that only echo the source, by their offsets. They have a caret below them, and are a line of the case or
 * follow a diagnostic's first line.
 */
function echoesIn(text: string, files: SourceFile[], startsDiagnostic: (offset: number) => boolean): Range[] {
  const bare = (line: string): string => line.replace(GUTTER, "").replace(/\s+/g, "");
  const source = new Set(files.flatMap(({ mapped }) => mapped.text.split("\n").map(bare)));
  const lines = [...text.matchAll(/^.*$/gm)];
  return lines.flatMap(({ 0: line, index: start }, place) => {
    const hasCaret = /^~*\^[~^]*$/.test(bare(lines[place + 1]?.[0] ?? ""));
    const isEcho = hasCaret && (source.has(bare(line)) || startsDiagnostic(lines[place - 1]?.index ?? -1));
    return isEcho ? { start, end: start + line.length } : [];
  });
}

export function readDiagnostics(
  printed: string,
  entry: CommandEntry,
  folder: string,
  files: SourceFile[],
  testCase: Case,
): Located[] {
  const { diagnostics = "gnu", columns, firstColumn = 1 } = entry;
  const pattern = diagnostics === "gnu" ? GNU : new RegExp(diagnostics.pattern, "gm");
  const text = stripVTControlCharacters(printed)
    .split(/\r?\n/)
    .map((line) => line.slice(0, LONGEST_LINE))
    .join("\n");
  const locate = (whole: string, groups: Record<string, string | undefined>, severity: Severity): Located[] => {
    const [line, column] = [Number(groups.line), Number(groups.column || Number.NaN) + 1 - firstColumn];
    const reported = { severity, code: groups.code ?? "", message: (groups.message ?? whole).trim() };
    const name = groups.file === undefined ? undefined : relativePath(folder, path.resolve(folder, groups.file));
    const file = name === undefined ? files[0] : files.find((candidate) => candidate.name === name);
    if (!(line >= 1)) return [placeless(reported, { printed: text })];
    if (!file) return [placeless(reported, { printed: text }, { file: groups.file ?? "", line, column: column || 1 })];
    // A line past the file's end comes to that end.
    const source = new Source(file.mapped.text);
    const lineOnly = !(column >= 1);
    const offset = source.lineStart(line) + (lineOnly ? 0 : offsetInLine(source.lineText(line), column, columns));
    const [endLine, endColumn] = [
      Number(groups.endLine || line),
      Number(groups.endColumn || Number.NaN) + 1 - firstColumn,
    ];
    const end = source.lineStart(endLine) + offsetInLine(source.lineText(endLine), endColumn, columns);
    const length = endColumn >= 1 && end >= offset ? end - offset : undefined;
    return place({ ...reported, offset, length, lineOnly }, file, testCase);
  };
  const matches = [...text.matchAll(pattern)];
  const starts = new Set(matches.map(({ index }) => index));
  const echoes = echoesIn(text, files, (offset) => starts.has(offset));
  const isEchoed = ({ 0: whole, index }: RegExpExecArray): boolean =>
    echoes.some(({ start, end }) => start <= index && index + whole.length <= end);
  return withNotesAttached(
    matches
      .filter((match) => !isEchoed(match))
      .flatMap(({ 0: whole, groups = {} }) => {
        const severity = whole === "" ? undefined : severityOf(groups.severity);
        return severity ? { isNote: severity === "note", located: locate(whole, groups, severity) } : [];
      }),
  );
}
