// The protocol counts lines and UTF-16 units from 0. A suite's text has only "\n", so offsets go through lines.
import type * as lsp from "vscode-languageserver";
import type { Range } from "../../suite/model.js";
import type { Position, Source } from "../../support/source.js";
import type { LineEdits } from "../../tools/update/edits.js";

export function fromOne({ line, column }: Position): lsp.Position {
  return { line: line - 1, character: column - 1 };
}

export function offsetAt(source: Source, { line, character }: lsp.Position): number {
  return source.lineStart(line + 1) + Math.min(character, source.lineText(line + 1).length);
}

export function rangeIn(source: Source, { start, end }: Range): lsp.Range {
  return { start: fromOne(source.position(start)), end: fromOne(source.position(end)) };
}

/** The line that holds `at`, without its indentation. */
export function lineAround(source: Source, at: number): Range {
  const { line } = source.position(at);
  const [start, text] = [source.lineStart(line), source.lineText(line)];
  return { start: start + Math.max(0, text.search(/\S/)), end: start + text.trimEnd().length };
}

export function textEdits(source: Source, edits: LineEdits, lineEnd: string): lsp.TextEdit[] {
  return [...edits].map(([number, lines]) => {
    const start = { line: number - 1, character: 0 };
    const end =
      lines.length === 0
        ? { line: number, character: 0 }
        : { line: number - 1, character: source.lineText(number).length };
    return { range: { start, end }, newText: lines.join(lineEnd) };
  });
}
