// Diagnostics from what a compiler has printed.
import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import stringWidth from "string-width";
import type { Case } from "../../../suite/model.js";
import { relativePath } from "../../../support/paths.js";
import { Source } from "../../../support/source.js";
import type { Located } from "../../../verdict/evidence.js";
import type { CommandEntry } from "../language/compiler-entry.js";
import { place } from "../language/place.js";
import type { SourceFile } from "../language/source-files.js";

const GNU =
  /^(?<file>(?:[A-Za-z]:)?[^\s:][^:\n]*):(?<line>\d+):(?:(?<column>\d+):)? (?<severity>(?:fatal )?error|warning)(?:\[(?<code>\w+)\])?: (?<message>.*)$/gim;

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
      : undefined;
}

export function readDiagnostics(
  printed: string,
  entry: CommandEntry,
  folder: string,
  files: SourceFile[],
  testCase: Case,
): Located[] {
  const { diagnostics = "gnu", columns } = entry;
  const pattern = diagnostics === "gnu" ? GNU : new RegExp(diagnostics.pattern, "gm");
  const text = stripVTControlCharacters(printed)
    .split(/\r?\n/)
    .map((line) => line.slice(0, LONGEST_LINE))
    .join("\n");
  return [...text.matchAll(pattern)].flatMap(({ 0: whole, groups = {} }): Located[] => {
    const [severity, line, column] = [severityOf(groups.severity), Number(groups.line), Number(groups.column)];
    if (!severity) return [];
    const reported = { severity, code: groups.code ?? "", message: (groups.message ?? whole).trim() };
    const name = groups.file === undefined ? undefined : relativePath(folder, path.resolve(folder, groups.file));
    const file = name === undefined ? files[0] : files.find((candidate) => candidate.name === name);
    if (!file) {
      const elsewhere = { file: groups.file ?? "", line: line || 1, column: column || 1 };
      return severity === "error"
        ? [{ ...reported, owner: "import", at: null, length: 0, piece: "written", elsewhere }]
        : [];
    }
    const source = new Source(file.mapped.text);
    if (!(line >= 1 && line <= source.position(source.text.length).line + 1)) return [];
    const lineOnly = !(column >= 1);
    const offset = source.lineStart(line) + (lineOnly ? 0 : offsetInLine(source.lineText(line), column, columns));
    return place({ ...reported, offset, lineOnly }, file, testCase);
  });
}
