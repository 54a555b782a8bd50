// Checks what a loader has returned, and makes JSON of it. A field that was passed over would be a check that is skipped.
import { inspect, types } from "node:util";
import { didYouMean } from "../../support/spelling.js";
import type { LoadedCase, LoadedDiagnostic } from "./corpus-types.js";

export type MarkerData = Omit<LoadedDiagnostic, "message"> & { message?: string | { source: string; flags: string } };

/** A loaded case without its functions. */
export interface CaseData extends Omit<LoadedCase, "diagnostics" | "snapshots"> {
  diagnostics?: MarkerData[];
  snapshots?: string[];
}

/** What a value must be, in words that complete "must be", and the test for it. */
export type Rule = [wanted: string, holds: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === "string";
const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === "[object Object]";

export const TEXT: Rule = ["a string", isText];
export const TEXTS: Rule = ["a list of strings", (value) => Array.isArray(value) && value.every(isText)];
export const EXPECT = oneOf("pass", "fail", "warn");
const LIST: Rule = ["a list", Array.isArray];
// An empty string could mean either, and the wrong guess would excuse a failure.
const FLAG_OR_TEXT: Rule = [
  "a boolean, or a string that is not empty",
  (value) => typeof value === "boolean" || (isText(value) && value !== ""),
];
const FROM_ONE: Rule = ["a whole number from 1 up", (value) => Number.isInteger(value) && Number(value) >= 1];

function oneOf(...words: string[]): Rule {
  return [`one of ${words.map((word) => `"${word}"`).join(", ")}`, (value) => words.includes(value as string)];
}

/** Throws unless `value` is an object whose fields meet the rules. `what` names it at the start of a sentence. */
export function checkFields(what: string, value: unknown, rules: Record<string, Rule>, required: string[] = []): void {
  const shown = (given: unknown): string => inspect(given, { depth: 0, maxStringLength: 60, breakLength: Infinity });
  if (!isRecord(value)) throw new Error(`${what} must be an object, not ${shown(value)}.`);
  for (const [key, field] of Object.entries(value)) {
    const [wanted, holds] = (Object.hasOwn(rules, key) && rules[key]) || [];
    if (!holds) throw new Error(`${what} has the unknown field "${key}".${didYouMean(key, Object.keys(rules))}`);
    if (field !== undefined && !holds(field))
      throw new Error(`${what} has a "${key}" that is ${shown(field)}, and must be ${wanted}.`);
  }
  const inherited = Object.keys(rules).find((key) => key in value && !Object.hasOwn(value, key));
  if (inherited)
    throw new Error(`${what} inherits the field "${inherited}", and must have it as a property of its own.`);
  const missing = required.find((key) => value[key] === undefined);
  if (missing) throw new Error(`${what} needs the field "${missing}".`);
}

const CASE: Record<keyof LoadedCase, Rule> = {
  title: TEXT,
  expect: EXPECT,
  skip: FLAG_OR_TEXT,
  bug: FLAG_OR_TEXT,
  files: ["a list of at least one source", (value) => Array.isArray(value) && value.length > 0],
  directives: TEXTS,
  diagnostics: LIST,
  data: ["a JSON value", (value) => JSON.stringify(value) !== undefined],
  snapshots: [
    "an object with a function for each path",
    (value) => isRecord(value) && Object.values(value).every((each) => typeof each === "function"),
  ],
};
const SOURCE: Record<string, Rule> = { name: TEXT, text: TEXT, origin: ["an object", isRecord] };
const MARKER: Record<keyof LoadedDiagnostic, Rule> = {
  file: TEXT,
  line: FROM_ONE,
  column: FROM_ONE,
  endLine: FROM_ONE,
  endColumn: FROM_ONE,
  severity: oneOf("error", "warning", "note"),
  code: ["a string or a number", (value) => isText(value) || typeof value === "number"],
  message: ["a string or a RegExp", (value) => isText(value) || types.isRegExp(value)],
};

function markerData(marker: LoadedDiagnostic): MarkerData {
  const { column, endLine, endColumn, message } = Object(marker) as LoadedDiagnostic;
  checkFields("A diagnostic", marker, MARKER, (column ?? endLine ?? endColumn) === undefined ? [] : ["line"]);
  return {
    ...marker,
    message: typeof message === "object" ? { source: message.source, flags: message.flags } : message,
  };
}

function caseData(loaded: LoadedCase): CaseData {
  checkFields("A case", loaded, CASE);
  for (const source of loaded.files ?? []) {
    if (typeof source === "string") continue;
    checkFields("A source", source, SOURCE, ["name", "text"]);
    if (source.origin) checkFields("An origin", source.origin, { file: TEXT, line: FROM_ONE }, ["file", "line"]);
  }
  const { diagnostics, snapshots } = loaded;
  return { ...loaded, diagnostics: diagnostics?.map(markerData), snapshots: snapshots && Object.keys(snapshots) };
}

/** Throws an Error that says what is wrong. */
export function casesData(cases: readonly LoadedCase[]): CaseData[] {
  const all = Array.from(cases, caseData);
  const titles = new Set<string | undefined>();
  for (const { title } of all) {
    if (titles.has(title || undefined))
      throw new Error(`The cases of one file need different titles, but two have ${title ? `"${title}"` : "none"}.`);
    titles.add(title || undefined);
  }
  return all;
}
