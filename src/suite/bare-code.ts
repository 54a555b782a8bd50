// A section's code as it would stand in a file of its own.
import { append, type Code, generated, MappedText } from "./code.js";
import { type MarkerText, markerCuts, markerTexts } from "./marker-cuts.js";
import type { Case } from "./model.js";

/** The reader leaves blanks where a block marker stood, and nothing where a line marker did. */
function markersIn({ code }: MappedText, { markers }: Case): MarkerText[] {
  const inSuite = markers.flatMap(markerTexts);
  let next = 0;
  return code.flatMap(({ kind, text, origin, marker }): MarkerText[] => {
    const [offset, after] = [next, origin + text.length];
    next += text.length;
    if (kind !== "written") return marker ? [{ start: offset, end: next, kind: marker }] : [];
    return inSuite.flatMap((own): MarkerText[] => {
      // A line marker on a line of its own has left nothing at all.
      if (own.kind === "line")
        return own.start === after && !text.endsWith("\n") ? [{ ...own, start: next, end: next }] : [];
      const isInside = origin <= own.start && own.end <= after;
      return isInside ? [{ ...own, start: offset + own.start - origin, end: offset + own.end - origin }] : [];
    });
  });
}

function withoutMarkers(code: Code, testCase: Case): Code {
  const mapped = new MappedText(code);
  const { text } = mapped;
  const result: Code = [];
  let from = 0;
  for (const { start, end, leavesBlank } of markerCuts(text, markersIn(mapped, testCase))) {
    for (const piece of mapped.slice(from, start)) append(result, piece);
    const isWholeLine = (start === 0 || text[start - 1] === "\n") && text[end] === "\n";
    from = end + (isWholeLine ? 1 : leavesBlank ? -1 : 0);
  }
  for (const piece of mapped.slice(from)) append(result, piece);
  return result;
}

function withoutGap(code: Code, { gap, end }: Case): Code {
  return code.flatMap((piece) => {
    const { kind, text, origin } = piece;
    if (kind !== "written" || origin + text.length <= gap || origin >= end) return piece;
    return origin < gap ? { ...piece, text: text.slice(0, gap - origin) } : [];
  });
}

/** The code with the indentation that all its lines have replaced by `indent`. */
function reindented(code: Code, indent: string): Code {
  const mapped = new MappedText(code);
  const lines = [...mapped.text.matchAll(/([ \t]*)([^\n]*)\n?/g)].filter(([line]) => line !== "");
  let [common = "", ...margins] = lines.filter((line) => line[2] !== "").map((line) => line[1] ?? "");
  for (const margin of margins) while (!margin.startsWith(common)) common = common.slice(0, -1);
  const result: Code = [];
  for (const { 0: line, 1: margin = "", 2: rest, index } of lines) {
    const start = index + Math.min(common.length, margin.length);
    if (rest) append(result, generated(indent, mapped.locate(start).origin));
    for (const piece of mapped.slice(start, index + line.length)) append(result, piece);
  }
  return result;
}

/**
 * Without the case's markers and the gap that follows the case, and with `indent` in place of the indentation that all
 * its lines have. A file from disk stays as it is.
 */
export function bareCode(testCase: Case, code: Code, indent = ""): Code {
  return code[0]?.onDisk || code[0]?.isVerbatim
    ? code
    : reindented(withoutMarkers(withoutGap(code, testCase), testCase), indent);
}
