// A directive counts only at the start of a line. Behind code it would be a comment, and so would always hold.

import { kindOf } from "../expectations/table.js";
import { MappedText, written } from "../suite/code.js";
import { matchPattern } from "../suite/pattern.js";
import { parse } from "./parser.generated.js";
import { applySetting, NO_SETTINGS } from "./settings.js";
import { readTypeLine } from "./type-directive.js";

/** The patterns of a suite's macros, by their names in capitals. */
export type MacroPatterns = ReadonlyMap<string, readonly { at: number; pattern: string[] }[]>;

/** Cheap, and true for every text that has `///` behind something else on a line. */
export function mayHoldLateDirective(text: string): boolean {
  return text.includes("///") && /[^\s/][^\S\n]*\/\/\//.test(text);
}

/** Whether a comment that starts with `///`, at the offset `at` of the suite, was meant as a directive and not as prose. */
export function readsAsDirective(comment: string, at: number, macros: MacroPatterns): boolean {
  const known = new Map([...macros].map(([name, all]) => [name, all.filter((macro) => macro.at < at)]));
  const taken = [...known].flatMap(([name, above]) => (above.length > 0 ? name : []));
  const [line] = parse(`${comment}\n`, { macros: new Set(taken) });
  if (!line || line.kind === "code" || line.kind === "comment" || ("stray" in line && line.stray)) return false;
  const keyword = /^\S+/.exec(comment.slice(line.keywordAt))?.[0] ?? "";
  const inCapitals = /^[A-Z]+\b/.test(keyword);
  const kind = line.kind === "expectation" ? kindOf(line) : undefined;
  if (line.kind === "expectation" && kind?.isMeantBehindCode?.(line)) return true;
  if (line.kind === "package" || line.kind === "file") return inCapitals && line.name !== null;
  if (line.kind === "macro") return inCapitals && line.text !== "";

  let isValid = true;
  const complain = (): void => {
    isValid = false;
  };
  const { variants } = applySetting(NO_SETTINGS, line, complain) ?? NO_SETTINGS;
  if (line.kind === "expectation" && kind?.form === "line") kind.read(line, { complain, files: [], isExternal: false });
  // Further words, as in `VARIANT of the above`, are prose.
  if (variants[0]?.words[0]?.startsWith("-") === false) complain();
  if ("manners" in line && line.manners.some((word) => word !== word.toUpperCase())) complain();
  if (line.kind !== "use") return inCapitals && isValid;
  const name = line.name.toUpperCase();
  const operands = comment.slice(line.textAt);
  if (name === "TYPE") return readTypeLine(new MappedText([written(operands, 0)]), 0) !== undefined;
  return known.get(name)?.some(({ pattern }) => matchPattern(pattern, operands)) ?? false;
}
