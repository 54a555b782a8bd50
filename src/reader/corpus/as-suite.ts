// A case of a corpus as the text of a suite, for a saved folder, `reduce`, `bisect` and `fuzz`.

import { textOf } from "../../suite/code.js";
import { conditionText } from "../../suite/conditions.js";
import { type Case, MARKER_KEYWORDS, type Marker } from "../../suite/model.js";
import { escapedFile, inQuotes } from "../../suite/quoted-text.js";
import { applyEdits, type Edit } from "../../support/edits.js";

function markerEdits({ severity, code, message, pattern, exact, target, end }: Marker, text: string): Edit[] {
  const part = message?.split(/\n|\*\//, 1)[0]?.trim();
  const wording = pattern && !String(pattern).includes("*/") ? pattern : part && inQuotes(part);
  const words = [MARKER_KEYWORDS[severity], "HERE", code, wording].filter(Boolean).join(" ");
  if (!exact) {
    const lineStart = text.lastIndexOf("\n", target - 1) + 1;
    return [[lineStart, lineStart, `/// ${words}\n`]];
  }
  const last: Edit[] = end && end.earliest === undefined ? [[end.target, end.target, "/* /// TO HERE */"]] : [];
  return [[target, target, `/* /// ${words} */`], ...last];
}

/** Stands for the slashes of a marker while the code around it is escaped. */
const SLASHES = "\u{f0000}";

/** `collage` is the text that the case's offsets count in. */
export function asSuite(testCase: Case, directives: string, collage: string): string {
  const { expect, title, skip, bug, files, markers, settings, expectations, corpus } = testCase;
  const condition = bug?.condition && `IF ${conditionText(bug.condition)}`;
  const head = [
    expect.toUpperCase(),
    title && inQuotes(title),
    skip && "skip",
    bug && "bug",
    bug?.reference,
    condition,
  ];
  // Some markers would make any other diagnostic unexpected, so a case that cannot have all has none.
  const loaded = markers.filter(({ isWhole }) => isWhole);
  const placed = loaded.some(({ within }) => within) ? [] : loaded;
  const isPartial = placed.length < loaded.length || expectations.some(({ block }) => block?.isSnapshot);
  const sources = files.slice(0, corpus?.sources).map(({ name, code, from }) => {
    const [start, text] = [code[0]?.origin ?? 0, textOf(code)];
    const edits = placed
      .filter(({ target }) => start <= target && target <= start + text.length)
      .flatMap((marker) => markerEdits(marker, collage))
      .map(([at, , marker]): Edit => [at - start, at - start, marker.replace("///", SLASHES)]);
    const line = `/// FILE ${inQuotes(name)}`;
    if (from && edits.length === 0) return `${line} FROM ${inQuotes(from.path)}\n`;
    return `${line}\n${escapedFile(applyEdits(text, edits)).replaceAll(SLASHES, "///")}\n`;
  });
  return [
    `/// ${head
      .filter(Boolean)
      .join(" ")
      .replace(/[\r\n]/g, " ")}\n`,
    "/// NOMAIN\n",
    settings.data === undefined ? "" : `/// DATA ${JSON.stringify(settings.data)}\n`,
    isPartial ? `/// COMMENT ${ONLY_IN_PLACE}\n` : "",
    directives,
    ...sources,
  ].join("");
}

export const ONLY_IN_PLACE =
  "The test's snapshots, and its diagnostics without a line, are checked only where it lies.";
