import { kindOf } from "../expectations/table.js";
import type { Marker } from "../suite/model.js";
import type { Complain, Line, MarkerNode } from "../suite/syntax.js";
import { messageOf } from "../support/errors.js";
import { didYouMean } from "../support/spelling.js";
import { readRequirement } from "./requirement.js";

const MARKER_FORM =
  'Did you mean /* /// FAIL HERE */? It may hold a code, a "quoted message" or a /pattern/, and IF typescript <7.';

function markerAdvice(text: string): string {
  if (/^\W*to\b/i.test(text)) return "Did you mean /* /// TO HERE */? It holds nothing else.";
  return /^\W*w/i.test(text) ? MARKER_FORM.replace("FAIL", "WARN") : MARKER_FORM;
}

/** For a word by which other runners mark a test. */
export function adviceOnForeignWord(word: string): string | undefined {
  if (/^\.?only$/i.test(word)) return " To check one case, name it as file:line, or by its title with --filter.";
  if (/^\.?(todo|x?fails?|failing)$/i.test(word))
    return " Write bug on the first line of a case that fails for now, or skip to leave it out.";
  return undefined;
}

function strayAdvice(line: Line, stray: string, word: string): string {
  if (line.kind === "package") return didYouMean(word, ["IMPORT", "DONTCOMPILE"]);
  if (line.kind === "expectation") return didYouMean(word, Object.keys(kindOf(line).words ?? {}));
  if (line.kind !== "case") return "";
  const lead = adviceOnForeignWord(word);
  if (lead) return lead;
  if (/^["“]/.test(stray)) return " A title stands first, between a pair of double quotes.";
  const marker = line.expect === "pass" ? [] : [`${line.expect.toUpperCase()} HERE`];
  if (marker.length > 0 && didYouMean(word, ["HERE"], 1)) return ` ${markerAdvice(line.expect)}`;
  return (
    didYouMean(word, ["bug", "skip", "no-location", "ELSEWHERE"], 2) || ' A title needs quotes, as in PASS "a title".'
  );
}

/** A marker's pattern and condition, as far as they are sound. */
export function readMarkerRules(node: MarkerNode, complain: Complain): Pick<Marker, "pattern" | "condition"> {
  const condition = node.condition && readRequirement("IF", node.condition.text, node.condition.start, complain);
  try {
    return { condition, pattern: node.pattern && new RegExp(node.pattern.source, node.pattern.flags) };
  } catch (error) {
    complain(node.start, `This marker's pattern is not valid. ${messageOf(error)}`);
    return { condition, pattern: null };
  }
}

/** Complains of what is wrong with a line by itself. In a block (`isText`), markers are only text. */
export function checkLine(line: Line, text: string, isText: boolean, complain: Complain): void {
  if ("stray" in line && line.stray) {
    const word = line.stray.text.split(/\s/, 1)[0]?.slice(0, 40) ?? "";
    complain(line.stray.at, `Stray "${word}" in this directive.${strayAdvice(line, line.stray.text, word)}`);
  }
  if (!("inlines" in line) || isText) return;
  for (const inline of line.inlines) {
    if (inline.kind === "near-marker") {
      complain(
        inline.start,
        `This looks like a marker but is not one. ${markerAdvice(text.slice(inline.start, inline.end))}`,
      );
    } else if (inline.kind === "marker" && inline.message?.trim() === "") {
      complain(inline.start, "An empty message would match any diagnostic. Quote a part of it, or drop the quotes.");
    } else if (
      inline.kind === "marker" &&
      inline.elsewhere &&
      (inline.code ?? inline.message ?? inline.pattern) === null
    ) {
      complain(inline.start, 'ELSEWHERE needs a code, a "text" or a /pattern/, since any failure would do otherwise.');
    } else if (inline.kind === "marker") readMarkerRules(inline, complain);
  }
}

/** Complains of each merge conflict, and returns the lines that are not its marks. */
export function withoutConflictMarks(lines: Line[], text: string, complain: Complain): Line[] {
  if (!/^(<{7}|>{7})/m.test(text)) return lines;
  let open = false;
  return lines.filter(({ start, end }) => {
    const mark = /^(<{7}|\|{7}|={7}|>{7})(?:\s|$)/.exec(text.slice(start, end))?.[1]?.charAt(0);
    if (mark === undefined || (!open && (mark === "=" || mark === "|"))) return true;
    if (!open) complain(start, "This is a merge-conflict mark. Resolve the conflict first.");
    open = mark !== ">";
    return false;
  });
}
