// A directive counts only at the start of a line, and with three slashes. Any other is a comment, and would always hold.
import { kindOf } from "../expectations/table.js";
import { MappedText, written } from "../suite/code.js";
import type { Range, Suite } from "../suite/model.js";
import { matchPattern } from "../suite/pattern.js";
import type { Line } from "../suite/syntax.js";
import type { Mistake } from "../verdict/evidence.js";
import { parse } from "./parser.generated.js";
import { applySetting, NO_SETTINGS } from "./settings.js";
import { readTypeLine } from "./type-directive.js";

/** The patterns of the macros that are defined above a place, by their names in capitals. */
type KnownMacros = Map<string, string[][]>;

/** `comment` lies in `code`. One with three slashes is taken to stand behind other code. */
export function idleDirectiveIn(code: MappedText, comment: Range, { macros }: Suite, offersFixes = false): Mistake[] {
  const text = code.text.slice(comment.start, comment.end).trimEnd();
  const isLate = /^\/\/\/(?!\/)/.test(text);
  if (!isLate && !/^[/*\s]+[A-Z]{2}/.test(text)) return [];
  if (code.isVerbatim || code.placeOnDisk(comment.start)) return [];
  const { origin: at, room } = code.locate(comment.start);
  const known: KnownMacros = new Map();
  for (const [name, all] of macros) {
    const patterns = all.flatMap((macro) => (macro.at < at ? [macro.pattern] : []));
    if (patterns.length > 0) known.set(name, patterns);
  }
  // Where there are no fixes, such a word is prose.
  const line = lineOf(text.replace(/^\/+/, "///").split("\n", 1)[0] ?? "", known);
  if (line?.kind === "expectation" && kindOf(line).needs.includes("fixes") && !offersFixes) return [];
  if (line?.kind === "expectation" && kindOf(line).isProseInComments) return [];
  if (isLate && line && staysProse(line)) return [];
  if (!(isLate ? readsAsDirective(text, known) : readsAsAssertion(text, known))) return [];
  return [{ kind: isLate ? "late-directive" : "near-directive", at, length: Math.min(room, text.length) }];
}

/** Suites from before these forms were known may have their words behind code. */
function staysProse(line: Line): boolean {
  if (line.kind === "requires") return /^platform\b/i.test(line.text);
  if (line.kind === "file") return line.from !== null;
  if (line.kind !== "expectation") return ["timeout", "data", "nomain"].includes(line.kind);
  return line.manners.some((word) => /^(from|without)$/i.test(word));
}

function lineOf(text: string, known: KnownMacros): Line | undefined {
  return parse(`${text}\n`, { macros: new Set(known.keys()) })[0];
}

/** For a comment with the wrong number of slashes. `// /// TYPE` is the way to switch an assertion off, so it is none. */
function readsAsAssertion(comment: string, known: KnownMacros): boolean {
  if (comment.startsWith("/*")) {
    const [, slashes, words = ""] = /^\/\*+\s*(\/*)\s*((?:TYPE|TO)\s.*?)\s*\*\/$/s.exec(comment) ?? [];
    return (
      slashes !== "///" &&
      (/^TYPE\s+HERE\b|^TO\s+HERE$/.test(words) || (words !== "" && readsAsAssertion(`// ${words}`, known)))
    );
  }
  const [, words] = /^\/+\s*([A-Z][A-Z\d_-]+(?:\s.*)?)$/.exec(comment) ?? [];
  const line = words === undefined ? undefined : lineOf(`/// ${words}`, known);
  if (line?.kind === "code") return line.inlines[0]?.kind === "marker";
  if (line?.kind === "expectation")
    return !kindOf(line).needs.includes("input") && readsAsDirective(`/// ${words}`, known);
  if (line?.kind !== "use") return false;
  if (line.name !== "TYPE") return readsAsDirective(`/// ${words}`, known);
  return (
    /^TYPE\s+HERE\b/.test(words ?? "") ||
    (/\b(EQUALS|SUBTYPE|MATCHES)\b/.test(comment) && readsAsDirective(`/// ${words}`, known))
  );
}

/** Whether a comment that starts with `///` was meant as a directive and not as prose. */
function readsAsDirective(comment: string, known: KnownMacros): boolean {
  const line = lineOf(comment, known);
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
  return known.get(name)?.some((pattern) => matchPattern(pattern, operands)) ?? false;
}
