// A section's code as it would stand in a file of its own.
import { append, type Code, generated, MappedText, written } from "./code.js";
import type { Case, Range } from "./model.js";

/** The reader leaves blanks where markers stood. Here they go, since they would count as indentation. */
function withoutMarkers(code: Code, markers: Range[], ends: Set<number | undefined>): Code {
  const result: Code = [];
  for (const piece of code) {
    const { kind, text, origin } = piece;
    let from = 0;
    for (const { start, end } of kind === "written" ? markers : []) {
      if (start < origin + from || end > origin + text.length) continue;
      const [before, after] = [text.charAt(start - origin - 1), text.charAt(end - origin)];
      // A marker takes the blank behind it along, and an end the blank before it.
      const isEnd = ends.has(start);
      const cut = start - origin - (isEnd && before === " " && start - origin > from ? 1 : 0);
      const needsGap =
        /\w/.test(text.charAt(cut - 1)) && (isEnd ? /\w/ : /[\w ]/).test(after) && (!isEnd || before === " ");
      append(result, written(text.slice(from, cut), origin + from));
      from = end - origin + (after === " " && !isEnd ? 1 : 0) - (needsGap ? 1 : 0);
    }
    append(result, from === 0 ? piece : written(text.slice(from), origin + from));
  }
  return result;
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

/** Without the case's markers, and with `indent` in place of the indentation that all its lines have. */
export function bareCode({ markers }: Case, code: Code, indent = ""): Code {
  const ranges = markers
    .flatMap(({ exact, range, end }) => [(exact && range) || [], end?.range ?? []].flat())
    .sort((a, b) => a.start - b.start);
  return reindented(withoutMarkers(code, ranges, new Set(markers.map(({ end }) => end?.range?.start))), indent);
}
