// The words of the format that can stand at the cursor.
import { KINDS } from "../../expectations/table.js";
import { DIRECTIVES } from "../../reader/keywords.js";
import { PLATFORMS } from "../../reader/requirement.js";
import type { Suite } from "../../suite/model.js";
import { isParameter, openBrackets } from "../../suite/pattern.js";
import type { CompilerFlag } from "../../toolchains/seam/assistance.js";
import { markerHelp, vocabulary } from "../documents/format-views.js";
import { macroAround } from "./case-code.js";

type Word = [label: string, markdown: string];

export interface FormatWords {
  words: Word[];
  /** How much of the line before the cursor the words replace. */
  typed: number;
  /** Whether code may stand in the words' place too. */
  besideCode: boolean;
}

const RELATIONS: Word[] = [
  ["EQUALS", "The two types are the same."],
  ["NOT EQUALS", "The two types differ."],
  ["MATCHES", "The same, once intersections of objects are flattened."],
  ["SUBTYPE OF", "The first type is assignable to the second."],
  ["NOT SUBTYPE OF", "The first type is not assignable to the second."],
];
const CASE_WORDS: Word[] = [
  ["skip", "The case is not checked."],
  ["bug", "A known bug: the case is expected to fail. A reference may follow."],
];
const NO_LOCATION: Word = ["no-location", "The error needs no marker, and may have no place."];
const SUBJECTS: Word[] = [
  ["typescript", "A range of TypeScript's versions follows."],
  ["node", "A range of Node's versions follows."],
  ["platform", "Names such as linux, darwin or win32 follow."],
];

const TAKES_IF = KINDS.filter(({ usage }) => usage.includes("IF condition")).map(({ keyword }) => keyword);
const IN_CONDITION = new RegExp(
  String.raw`///\s*(\w+\s+(HERE|ELSEWHERE)|${TAKES_IF.join("|")})\b(?!.*\*/).*\sIF\s+([^\s,]+\s*,\s*)*[^\s,]*$`,
  "i",
);

function flagWords(all: CompilerFlag[], previous: string, typed: string): Word[] {
  const values = typed.startsWith("-")
    ? []
    : (all.find(({ name }) => name.toLowerCase() === previous.toLowerCase())?.values ?? []);
  return [
    ...values.map((value): Word => [value, ""]),
    ...(values.length > 2 ? [] : all.map(({ name, help }): Word => [name, help])),
  ];
}

/** Undefined where only code can stand. */
export async function formatWords(
  suite: Suite,
  at: number,
  compilers: string[],
  flags: () => Promise<CompilerFlag[]>,
): Promise<FormatWords | undefined> {
  const { source, cases } = suite;
  const before = source.text.slice(source.lineStart(source.position(at).line), at);
  const [word = ""] = /[^\s,]*$/.exec(before) ?? [];
  const only = (words: Word[], typed = word): FormatWords => ({ words, typed: typed.length, besideCode: false });
  const named = (names: string[], help: string): Word[] => [...new Set(names)].map((name) => [name, help]);
  const variants = named(
    cases.flatMap(({ settings }) =>
      settings.variants.filter((each) => each.at < at - before.length || each.at > at).map(({ name }) => name),
    ),
    "A variant.",
  );
  const others = named(compilers, "A compiler of failhere.json.");

  const directive = /^\s*\/\/\/\s*([\p{L}\p{N}_-]*)$/u.exec(before)?.[1];
  if (directive !== undefined)
    return only(
      [
        ...vocabulary(suite, at),
        ...markerHelp().filter(([name]) => !["TYPE HERE", "TO HERE"].includes(name) && !(name in DIRECTIVES)),
      ],
      directive,
    );
  const marker = /\/\*\s*\/\/\/\s*([a-z]*(?: H?E?R?E?)?)$/i.exec(before)?.[1];
  if (marker !== undefined && !/^type here$/i.test(marker))
    return only(
      markerHelp().filter(([name]) => name.endsWith("HERE")),
      marker,
    );
  if (IN_CONDITION.test(before)) return only([...variants, ...others, ...SUBJECTS]);
  const hole = /\/\*\s*\/\/\/\s*TYPE\s+HERE\s+([a-z]*)$/i.exec(before)?.[1];
  if (hole !== undefined) return { ...only(RELATIONS.slice(1), hole), besideCode: true };

  const [, keyword = "", rest = ""] = /^\s*\/\/\/\s*([a-z]+)\s(.*)$/i.exec(before) ?? [];
  const done = rest.slice(0, rest.length - word.length).trim();
  const name = suite.macros.has(keyword.toUpperCase()) ? "" : keyword.toUpperCase();
  const unused = (words: Word[]): Word[] =>
    words.filter(([label]) => !done.replace(/".*"/, "").split(/\s+/).includes(label));
  if (["PASS", "FAIL", "WARN"].includes(name)) {
    const isFree = !/^(HERE|ELSEWHERE|THROWN)\b|\bbug\b|"/i.test(
      rest
        .replace(/"(\\.|[^"\\])*"/, "")
        .trim()
        .replace(/\bbug$/, ""),
    );
    const markers =
      done === "" && name !== "PASS"
        ? named(["HERE", "ELSEWHERE", ...(name === "FAIL" ? ["THROWN"] : [])], "Makes it a marker.")
        : [];
    return only(isFree ? [...unused(name === "FAIL" ? [...CASE_WORDS, NO_LOCATION] : CASE_WORDS), ...markers] : []);
  }
  if (name === "COMPILER") return only(done === "" ? others : [...others, ["typescript", "TypeScript itself."]]);
  if (name === "VARIANT" && done === "") return only(variants);
  if (name === "OPTIONS" || name === "VARIANT")
    return only(flagWords(await flags(), done.split(/\s+/).at(-1) ?? "", word));
  if (name === "REQUIRES")
    return only(done === "" ? SUBJECTS : /^platform\b/i.test(done) ? unused(named(PLATFORMS, "A platform.")) : []);
  if (/(^|\s)from$/i.test(done) && name !== "TYPE" && name in DIRECTIVES) return only([]);
  if (name === "FILE")
    return only(done === "" ? [] : unused([["FROM", "A path follows. That file is taken byte for byte."]]));
  const { words } = KINDS.find((kind) => kind.keyword === name) ?? {};
  if (words) return only(unused(Object.entries(words)));
  if (name === "PACKAGE" && done !== "") {
    const packages =
      cases
        .find(({ end }) => at < end)
        ?.packages.map((entry) => entry.name)
        .filter(Boolean) ?? [];
    return only(
      unused(
        /(\bimport|,)$/i.test(done) ? named(packages, "A package of this case.") : named(["import", "dontcompile"], ""),
      ),
    );
  }
  // A relation follows a whole operand, which ends in neither an operator nor an open bracket.
  const [, operand, begun = ""] = /^(.*?[\w$"'`\])}>])\s+((?:NOT\s+)?(?:SUBTYPE\s+)?[a-z]*)$/i.exec(rest) ?? [];
  const isWhole =
    operand &&
    openBrackets(operand) === 0 &&
    !/(\b(typeof|keyof|readonly|extends|infer|new)|=>)$|\s(EQUALS|MATCHES|SUBTYPE\s+OF)\b/i.test(operand);
  if (name === "TYPE" && isWhole) return only(RELATIONS, begun);
  const parameters = macroAround(suite, at)?.pattern.filter(isParameter);
  const [, dot, typed = ""] = /(\.?)([\w$]*)$/.exec(before) ?? [];
  return parameters && !dot
    ? { ...only(named(parameters, "A parameter of this macro."), typed), besideCode: true }
    : undefined;
}
