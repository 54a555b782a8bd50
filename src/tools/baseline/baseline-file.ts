import type { Symptom } from "../../suite/model.js";
import { compareText } from "../../support/collections.js";
import { FileError, readJsonFile } from "../../support/json-file.js";
import { replaceFile, writeNewFile } from "../../support/write-file.js";

const VERSION = 1;

export interface Entry {
  /** The case's file, as seen from the baseline's folder. */
  file: string;
  /** The hash of the case's own text. */
  hash: string;
  /** The case's number among those of its file that have the same text. The first has none. */
  copy?: number;
  /** The ways in which the case fails, if it passes on another compiler or in another variant. */
  ways?: string[];
  /** How the case fails. An entry without them takes any failure. */
  symptoms?: Omit<Symptom, "pattern">[];
  /** The case's title, which is only for the reader. */
  title?: string;
}

export function keyOf({ file, hash, copy = 1 }: Entry): string {
  return `${file}\n${hash}\n${copy}`;
}

function isSymptom(value: unknown): boolean {
  const { kind, code = "", text = "", ...others } = Object(value);
  return [kind, code, text].every((part) => typeof part === "string") && Object.keys(others).length === 0;
}

function isEntry(value: unknown): value is Entry {
  const { file, hash, copy = 1, ways = [], symptoms = [], title = "", ...others } = Object(value);
  if (!Array.isArray(symptoms) || !symptoms.every(isSymptom)) return false;
  const hasTexts = Array.isArray(ways) && [file, hash, title, ...ways].every((text) => typeof text === "string");
  return hasTexts && /^[\da-f]{16}$/.test(hash) && Number.isInteger(copy) && Object.keys(others).length === 0;
}

/** Throws a FileError. */
export function readBaseline(file: string): Entry[] {
  const { value, positionOf } = readJsonFile(file);
  const { version, cases } = value;
  const refuse = (key: string, message: string): never => {
    throw new FileError(file, positionOf(key), message);
  };
  if (typeof version === "number" && version > VERSION)
    return refuse("version", `This baseline has version ${version}, and needs a later failhere.`);
  if (version !== VERSION || !Array.isArray(cases))
    return refuse("version", `This is no baseline: it needs "version": ${VERSION} and a list of "cases".`);
  const damaged = cases.findIndex((entry) => !isEntry(entry));
  if (damaged < 0) return cases;
  const { hash } = Object(cases[damaged]);
  return refuse(typeof hash === "string" ? hash : "cases", `Entry ${damaged + 1} of the baseline is damaged.`);
}

/** Sorted, and with a line for each entry, so that two branches merge. */
export function baselineText(entries: Entry[]): string {
  const lines = entries
    .toSorted((a, b) => compareText(keyOf(a), keyOf(b)))
    .map(
      ({ file: name, hash, copy, ways, symptoms, title }) =>
        `\n    ${JSON.stringify({ file: name, hash, copy, ways, symptoms, title })}`,
    );
  return `{\n  "version": ${VERSION},\n  "cases": [${lines.join(",")}\n  ]\n}\n`;
}

/** `before` is what the file held when it was read. */
export function writeBaseline(file: string, entries: Entry[], before: Buffer | undefined): void {
  const text = baselineText(entries);
  if (!before) writeNewFile(file, text);
  else if (!replaceFile(file, before, text)) throw new Error("it has changed during the run");
}
