// A case as `fuzz` holds it: its settings and its code, with GLOBAL and macros written out, and without what it expects.
import path from "node:path";
import { kindOf } from "../../expectations/table.js";
import { bareCode } from "../../suite/bare-code.js";
import { type Code, textOf } from "../../suite/code.js";
import { conditionText } from "../../suite/conditions.js";
import type { Case, Settings, Suite } from "../../suite/model.js";
import { inputText } from "../../suite/needs.js";
import { escapedCode, inQuotes } from "../../suite/quoted-text.js";
import { isRelative } from "../../support/packages.js";
import { relativePath } from "../../support/paths.js";

/** A stretch of code below the directives that open it. */
export interface Part {
  directives: string;
  code: string;
  /** The extension of a part that is a FILE. */
  extension?: string;
}

export interface Program {
  settings: Settings;
  /** The settings' lines that compare the ways, or rewrite what is compared. */
  agreements: string[];
  parts: Part[];
  input: string | undefined;
}

export const isScriptExtension = (extension: string): boolean => /^\.[cm]?[jt]sx?$/.test(extension);

const lineEnded = (text: string): string => (text === "" || text.endsWith("\n") ? text : `${text}\n`);
const quoted = (word: string): string =>
  /^[^\s"']+$/.test(word) ? word : word.includes('"') ? `'${word}'` : `"${word}"`;

/** The operands of a TYPE line stay, as types that nothing compares. */
function plainText(testCase: Case, code: Code): string {
  const pieces = code.map((piece) => {
    const { assertion, origin } = piece;
    if (assertion?.kind !== "line") return piece;
    return {
      ...piece,
      text: `type Operands${origin} = [${textOf(assertion.actual)}, ${textOf(assertion.expected)}];\n`,
    };
  });
  return lineEnded(textOf(bareCode(testCase, pieces)).replace(/^\s*\n|(?<=\n)\s+$/g, ""));
}

/** The files from disk beside the corpus's `test`, or beside a find's own, are a harness, which is neither changed nor reduced. */
function partsOf(testCase: Case, test: string | undefined): Part[] {
  const { packages, files, header, settings } = testCase;
  const hasHarness = files.some(({ name, from }) => (test ? name === path.basename(test) : testCase.bug && !from));
  const text = (code: Code): string => plainText(testCase, code);
  const global = (testCase.global?.blocks() ?? []).map(text).join("");
  // Another compiler has GLOBAL in each package's file. TypeScript has it once.
  const isPackage = global !== "" && packages.length > 1 && !settings.compiler;
  const inPackages = packages.flatMap(({ name, imports, dontCompile, main, topLevel }): Part[] => {
    const all = isPackage ? ["global_", ...imports] : imports;
    const words = [
      name || (isPackage && "main_"),
      all.length > 0 && `IMPORT ${all.join(", ")}`,
      dontCompile && "DONTCOMPILE",
    ];
    return [
      { directives: words[0] ? `/// PACKAGE ${words.filter(Boolean).join(" ")}\n` : "", code: text(main) },
      { directives: "/// TOPLEVEL\n", code: (isPackage ? "" : global) + text(topLevel) },
    ];
  });
  const parts = [
    ...(isPackage ? [{ directives: "/// PACKAGE global_\n/// TOPLEVEL\n", code: global }] : []),
    { directives: "", code: text(header) },
    ...inPackages,
    ...(packages.length === 0 && global !== ""
      ? [
          settings.compiler
            ? { directives: "/// TOPLEVEL\n", code: global }
            : { directives: "/// FILE global_.ts\n", code: `${global}export {};\n` },
        ]
      : []),
    ...files.map(({ name, code, from }) =>
      hasHarness && from && from.file !== test
        ? { directives: `/// FILE ${quoted(name)} FROM ${inQuotes(from.path)}\n`, code: "" }
        : { directives: `/// FILE ${quoted(name)}\n`, code: text(code), extension: path.extname(name) },
    ),
  ];
  return parts.filter(({ directives, code }) => code !== "" || /PACKAGE|FILE/.test(directives));
}

/** `test` is the file of a corpus that the case comes from. */
export function programOf({ source }: Suite, testCase: Case, test?: string): Program {
  const { settings } = testCase;
  const agreements = settings.expectations
    .filter((each) => each.needs.includes("other ways") || kindOf(each).rewrite)
    .map(({ at }) => source.text.slice(at, source.text.indexOf("\n", at)).replace(/\s*-->.*/, ""));
  return { settings, agreements, parts: partsOf(testCase, test), input: inputText(testCase) };
}

export function bodyText(parts: Part[]): string {
  return parts.map(({ directives, code }) => directives + escapedCode(lineEnded(code))).join("");
}

/** From the seed's folder to that of the file that the case is written to. */
export interface Move {
  from: string;
  to: string;
}

function moved(specifier: string, move: Move | undefined): string {
  if (!move || move.from === move.to || !isRelative(specifier)) return specifier;
  const name = relativePath(move.to, path.resolve(move.from, specifier));
  return isRelative(name) || path.isAbsolute(name) ? name : `./${name}`;
}

function settingLines({ settings, agreements }: Program, move: Move | undefined): string[] {
  const { compilers, options, requires, transformers, variants, timeoutMs, noMain, data } = settings;
  return [
    ...(compilers.length > 0 ? [`COMPILER ${compilers.map(({ name }) => name).join(", ")}`] : []),
    ...options.map(({ text }) => `OPTIONS ${text.replace(/^\S+/, (word) => moved(word, move))}`),
    ...requires.map((requirement) => `REQUIRES ${conditionText(requirement)}`),
    ...(noMain ? ["NOMAIN"] : []),
    ...(data === undefined ? [] : [`DATA ${JSON.stringify(data)}`]),
    ...(timeoutMs === undefined ? [] : [`TIMEOUT ${timeoutMs / 1000}`]),
    ...transformers.map(({ config: { transform, ...keys } }) =>
      `TRANSFORMER ${quoted(moved(transform, move))} ${Object.keys(keys).length > 0 ? JSON.stringify(keys) : ""}`.trimEnd(),
    ),
    ...variants.map(({ name, text }) => `VARIANT ${name} ${text}`.trimEnd()),
  ]
    .map((line) => `/// ${line}`)
    .concat(agreements);
}

/** Gives the body with its harness and its relative imports, other than those of its own FILEs, as seen from another folder. */
function movedBody(given: string, move: Move | undefined): string {
  if (!move) return given;
  const body = given.replace(/(?<=^\/\/\/ FILE .* FROM ")(.*)(?="$)/gm, (name) => moved(`./${name}`, move));
  const stemOf = (name: string): string => path.posix.normalize(name).replace(/(\/index)?(\.d)?(\.\w+)?$/, "");
  const own = [...body.matchAll(/^\/\/\/ FILE "?(.*?)"?(?: FROM .*)?$/gm)].map(([, name = ""]) => stemOf(name));
  return body.replace(/(?<=\b(?:from|import|require|path\s*=)\s*\(?\s*["'])\.\.?\/[^"'\n]*/g, (specifier) =>
    own.includes(stemOf(specifier)) ? specifier : moved(specifier, move),
  );
}

/** A suite of one case, which starts with the lines of `head`. */
export function caseText(
  program: Program,
  body: string,
  { head = "/// PASS", runs = true, move = undefined as Move | undefined } = {},
): string {
  const isRun = runs && !program.settings.noRun;
  const lines = [head, ...settingLines(program, move), ...(isRun ? [] : ["/// NORUN"])];
  const input =
    isRun && program.input !== undefined
      ? `/// INPUT EXACTLY\n${program.input.replace(/^(\s*)(\\*\/\/\/)/gm, "$1\\$2")}`
      : "";
  return `${lines.join("\n")}\n${movedBody(body, move)}${input}`;
}
