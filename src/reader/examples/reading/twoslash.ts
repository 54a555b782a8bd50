// Twoslash's notations. Its cut marks only hide code from the reader, so what is cut is compiled like the rest.
import type { Range } from "../../../suite/model.js";

export interface Twoslash {
  errors: { code: string; offset: number }[];
  /** The codes of `@noErrors`, or all. */
  ignored: string[] | "all";
  /** The code in which errors do not count. */
  unreported: Range[];
  /** The block's files, each of which starts at its `@filename` line. */
  files: { name: string; offset: number }[];
  options: { words: string[]; offset: number }[];
}

/** These say how a block is shown. */
const FOR_DISPLAY =
  /^(showEmit|showEmittedFile|keepNotations|noStaticSemanticInfo|annotate|log|warn|error|include|highlight)$/;
/** Where the fence does not say `twoslash`, a comment such as `// @flow` is no option. */
const LIKE_AN_OPTION =
  /^((no|allow|exact|use|emit|isolated|experimental|erasable|verbatim)[A-Z]\w+|strict\w*|target|lib|types|jsx|module(Resolution|Detection)?|esModuleInterop|checkJs)$/;

function cutRanges(text: string): Range[] {
  const ranges: Range[] = [];
  let opened = 0;
  for (const { 1: which = "-before", index } of text.matchAll(
    /^[ \t]*\/\/ ?---cut(-before|-after|-start|-end)?---/gm,
  )) {
    if (which === "-before") ranges.push({ start: 0, end: index });
    else if (which === "-after") ranges.push({ start: index, end: text.length });
    else if (which === "-start") opened = index;
    else ranges.push({ start: opened, end: index });
  }
  return ranges;
}

export function twoslashIn(text: string, info: string): Twoslash {
  const found: Twoslash = { errors: [], ignored: [], unreported: [], files: [], options: [] };
  for (const { 1: name = "", 2: given, index: offset } of text.matchAll(/^[ \t]*\/\/ ?@(\w+)(?::(.*)|[ \t]*)$/gm)) {
    const value = given?.trim() ?? "true";
    const items = value.split(/[\s,]+/).filter(Boolean);
    const codes = items.map((code) => code.replace(/^(TS)?/i, "TS"));
    if (name === "errors") found.errors.push(...codes.map((code) => ({ code, offset })));
    else if (name === "filename") found.files.push({ name: given?.trim() ?? "", offset });
    else if (name === "noErrors" || name === "noErrorValidation")
      found.ignored = value === "true" ? "all" : value === "false" ? found.ignored : codes;
    else if (name === "noErrorsCutted") found.unreported = value === "true" ? cutRanges(text) : [];
    else if (!FOR_DISPLAY.test(name) && (/\btwoslash\b/.test(info) || LIKE_AN_OPTION.test(name)))
      found.options.push({ words: [`--${name}`, items.join(",")], offset });
  }
  return found;
}
