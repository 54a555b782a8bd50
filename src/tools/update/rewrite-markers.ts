import { indentOf } from "../../suite/expected-text.js";
import type { Marker, Range } from "../../suite/model.js";
import { remember } from "../../support/collections.js";
import type { Source } from "../../support/source.js";
import type { Located } from "../../toolchains/typescript/assemble/place-diagnostics.js";
import { fits, fitsCode, fitsMessage, type Matching } from "../../verdict/match.js";
import type { LineEdits } from "./edits.js";

export interface MarkerRules {
  withCodes: boolean;
  /** Whether a warning gets a new marker. An existing one is moved in any event. */
  markWarnings: boolean;
}

/** What happens to one line. */
interface LineChange {
  splices: (Range & { text: string })[];
  above: string[];
  behind: string[];
}

/** Errors that start inside a string, a template, a number, a regular expression or JSX text. */
const INSIDE_TOKEN = /^TS(1002|112[4-6]|117[78]|119[89]|135[1-3]|138[12]|148[78]|1499|15[0-3]\d|618[89])$/;

/** Pairs each stale marker with the diagnostic that it most likely meant. */
function pair({ unmatchedMarkers, unmarked }: Matching): Map<Located, Marker> {
  const pairs = new Map<Located, Marker>();
  const left = new Set(unmatchedMarkers);
  const sameKind = (marker: Marker, diagnostic: Located): boolean => marker.severity === diagnostic.severity;
  const samePlace = (marker: Marker, diagnostic: Located): boolean =>
    sameKind(marker, diagnostic) && marker.target === diagnostic.at;
  const namesIt = (marker: Marker, diagnostic: Located): boolean =>
    (marker.code ?? marker.message) !== null && fits(marker, diagnostic);
  for (const likely of [namesIt, samePlace, fits, sameKind]) {
    const free = new Set(unmarked.filter((diagnostic) => !pairs.has(diagnostic)));
    for (const marker of left) {
      for (const diagnostic of free) {
        if (!likely(marker, diagnostic)) continue;
        pairs.set(diagnostic, marker);
        free.delete(diagnostic);
        left.delete(marker);
        break;
      }
    }
  }
  return pairs;
}

/** The marker's text in its own style, with a code or message that no longer fits replaced. */
function reworded(text: string, marker: Marker, diagnostic: Located): string {
  const quoted = /["“”„‘].*["“”’]/.exec(text);
  const parts = quoted ? [text.slice(0, quoted.index), text.slice(quoted.index + quoted[0].length)] : [text];
  const [before = "", after = ""] = parts.map((part, index) => {
    if (fitsCode(marker, diagnostic)) return part;
    const from = index === 0 ? part.search(/here/i) + "here".length : 0;
    return part.slice(0, from) + part.slice(from).replace(marker.code ?? "", () => diagnostic.code);
  });
  const message = `"${diagnostic.message.split("\n", 1)[0]?.replace(/["\\]/g, "\\$&")}"`;
  return before + (quoted && !fitsMessage(marker, diagnostic) ? message : (quoted?.[0] ?? "")) + after;
}

/** Whether a marker can stand right before the diagnostic without becoming part of a token or a comment. */
function canMarkExactly(line: string, column: number, { code }: Located): boolean {
  const before = line.slice(0, column - 1);
  const outsideStrings = before.replace(/\/\*.*?\*\/|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g, " ");
  const inComment = /\/[/*]|^\s*\*/.test(outsideStrings) || /^\s*\/\//.test(line);
  return /\S/.test(line.charAt(column - 1)) && !INSIDE_TOKEN.test(code) && !inComment && !before.endsWith("/");
}

function removal(line: string, start: number, end: number): Range & { text: string } {
  if (line.slice(end).trim() === "") return { start: line.slice(0, start).trimEnd().length, end, text: "" };
  const spaced = line.charAt(end) === " ";
  const stop = spaced ? end + 1 : end;
  const joins = /[\p{ID_Continue}$]{2}|([+\-/])\1/u.test(line.charAt(start - 1) + line.charAt(stop));
  return { start, end: stop, text: joins ? " " : "" };
}

/** Drops, moves and adds markers until they match. Returns why that cannot be done, or nothing. */
export function rewriteMarkers(
  source: Source,
  matching: Matching,
  rules: MarkerRules,
  edits: LineEdits,
): string | undefined {
  const pairs = pair(matching);
  const toMark = matching.unmarked.filter(
    (diagnostic) => pairs.has(diagnostic) || diagnostic.severity === "error" || rules.markWarnings,
  );
  if (matching.unmatchedMarkers.some(({ range }) => !range)) return "a marker comes from a macro";
  if (toMark.some(({ at }) => at === null)) return "a diagnostic has no position";
  if (toMark.some(({ piece }) => piece !== "written")) return "a position lies in generated code";

  const changes = new Map<number, LineChange>();
  const change = (line: number): LineChange => remember(changes, line, () => ({ splices: [], above: [], behind: [] }));
  const stay = new Set<Marker>();
  for (const diagnostic of toMark) {
    const { line, column } = source.position(diagnostic.at ?? 0);
    const old = pairs.get(diagnostic);
    const keyword = diagnostic.severity === "error" ? "FAIL" : "WARN";
    const text = old?.range
      ? reworded(source.text.slice(old.range.start, old.range.end), old, diagnostic)
      : `/* /// ${keyword} HERE ${rules.withCodes ? `${diagnostic.code} ` : ""}*/`;
    const from = old?.range && source.position(old.range.start);
    if (old?.range && from && (old.exact ? old.target === diagnostic.at : source.position(old.target).line === line)) {
      stay.add(old);
      change(from.line).splices.push({
        start: from.column - 1,
        end: from.column - 1 + old.range.end - old.range.start,
        text,
      });
    } else if (old?.exact !== false && canMarkExactly(source.lineText(line), column, diagnostic)) {
      change(line).splices.push({ start: column - 1, end: column - 1, text: `${text} ` });
    } else {
      const wasBehind =
        from &&
        !old.exact &&
        source
          .lineText(from.line)
          .slice(0, from.column - 1)
          .trim() !== "";
      const asLineMarker = text.replace(/^\/\*\s*(.*?)\s*\*\/$/, "$1");
      change(line)[wasBehind && !/^\s*\/\//.test(source.lineText(line)) ? "behind" : "above"].push(asLineMarker);
    }
  }
  for (const marker of matching.unmatchedMarkers) {
    if (stay.has(marker) || !marker.range) continue;
    const { line, column } = source.position(marker.range.start);
    change(line).splices.push(
      removal(source.lineText(line), column - 1, column - 1 + marker.range.end - marker.range.start),
    );
  }

  for (const [line, { splices, above, behind }] of changes) {
    const old = source.lineText(line);
    let text = "";
    let from = 0;
    for (const splice of splices.sort((a, b) => a.start - b.start || a.end - b.end)) {
      text += old.slice(from, Math.max(from, splice.start)) + splice.text;
      from = Math.max(from, splice.end);
    }
    text += old.slice(from);
    if (text !== old && old === old.trimEnd()) text = text.trimEnd();
    const kept = text.trim() === "" ? [] : [[text, ...behind].join(" ")];
    edits.set(line, [...above.map((marker) => indentOf(old) + marker), ...kept]);
  }
  return undefined;
}
