// The edits to a case's code: markers that change, move, come and go, and types and directives that are rewritten.
import type { ShownEdit } from "../../report/changes/diff-edits.js";
import { type TokenEdit, tokenEdits } from "../../report/changes/token-edits.js";
import type { Source } from "../../support/source.js";
import { describeEdits, type LineEdits } from "../update/edits.js";

const MARKER =
  /\/\*\s*\/\/\/\s*(?:FAIL|WARN|NOTE|TO)\s+HERE\b.*?\*\/|\/\/\/\s*(?:FAIL|WARN|NOTE)\s+HERE\b(?:(?!\/\/\/).)*/gi;

interface Placed {
  text: string;
  /** How many characters of code, other than blanks, stand before it. */
  at: number;
}

function withoutMarkers(text: string): { code: string; markers: Placed[] } {
  const markers = [...text.matchAll(MARKER)].map(({ 0: marker, index }) => ({
    text: marker.trimEnd(),
    at: text.slice(0, index).replace(MARKER, "").replace(/\s/g, "").length,
  }));
  return { code: text.replace(MARKER, ""), markers };
}

/** Two moves are the same change if they pass the same brackets and operators, whatever the names in between. */
function moveOf(before: Placed, after: Placed, code: string): TokenEdit {
  const passed = code.replace(/\s/g, "").slice(Math.min(before.at, after.at), Math.max(before.at, after.at));
  const shape = passed.replace(/"[^"]*"|'[^']*'|[\p{L}\p{N}_$.]+/gu, "");
  const [here, there] = [`${before.text} ${passed}`, `${passed} ${before.text}`];
  const isForward = before.at < after.at;
  return {
    key: JSON.stringify(["move", isForward, shape]),
    before: isForward ? here : there,
    after: isForward ? there : here,
  };
}

function markerEdits(old: Placed[], fresh: Placed[], code: string): TokenEdit[] {
  const pairs: [Placed | undefined, Placed | undefined][] = [];
  const [lost, gained] = [new Set(old), new Set(fresh)];
  // A marker that has stayed, or only changed its words, is paired before any that has moved.
  const likenesses = [
    (a: Placed, b: Placed) => a.at === b.at && a.text === b.text,
    (a: Placed, b: Placed) => a.at === b.at,
    (a: Placed, b: Placed) => a.text === b.text,
    () => true,
  ];
  for (const areAlike of likenesses)
    for (const before of lost) {
      const after = [...gained].find((each) => areAlike(before, each));
      if (after && lost.delete(before) && gained.delete(after)) pairs.push([before, after]);
    }
  const alone = [...[...lost].map((each) => [each, undefined]), ...[...gained].map((each) => [undefined, each])];
  return [...pairs, ...alone].flatMap(([before, after]): TokenEdit[] => {
    const [was, is] = [before?.text ?? "", after?.text ?? ""];
    if (!before || !after) return [{ key: JSON.stringify(["marker", was, is]), before: was, after: is }];
    return [...tokenEdits(was, is), ...(before.at === after.at ? [] : [moveOf(before, after, code)])];
  });
}

export function codeEdits(source: Source, edits: LineEdits): ShownEdit[] {
  if (edits.size === 0) return [];
  const [first, last] = [Math.min(...edits.keys()), Math.max(...edits.keys())];
  const lines = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const before = withoutMarkers(lines.map((line) => source.lineText(line)).join("\n"));
  const after = withoutMarkers(lines.flatMap((line) => edits.get(line) ?? source.lineText(line)).join("\n"));
  // A marker takes blanks with it, and leaves some.
  const isSame = before.code.replace(/\s/g, "") === after.code.replace(/\s/g, "");
  const inCode = isSame
    ? []
    : tokenEdits(before.code, after.code).filter((edit) => (edit.before + edit.after).trim() !== "");
  const all = [...markerEdits(before.markers, after.markers, before.code), ...inCode];
  const whole = describeEdits(source, edits);
  // No edit may be written that nobody has been shown.
  const shown = all.length > 0 ? all : [{ key: whole, before: before.code, after: after.code }];
  return shown.map((edit) => ({ ...edit, example: () => whole }));
}
