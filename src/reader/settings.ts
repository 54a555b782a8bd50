import os from "node:os";
import type { Requirement, Settings } from "../suite/model.js";
import type { Complain, Line, TextLine } from "../suite/syntax.js";
import { messageOf } from "../support/errors.js";
import { didYouMean } from "../support/spelling.js";
import { isRange } from "../support/versions.js";
import { withoutComment } from "./keywords.js";
import { transformerConfigError } from "./transformer-config.js";

export const NO_SETTINGS: Settings = {
  options: [],
  requires: [],
  transformers: [],
  noRun: false,
  isolate: false,
  compiler: null,
  compilers: [],
  variants: [],
  budgets: [],
};

const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.+-]*$/u;

function wordsOf({ text }: TextLine): string[] {
  return [...withoutComment(text).matchAll(/["“]([^"”]*)["”]|'([^']*)'|\S+/g)].map(
    (match) => match[1] ?? match[2] ?? match[0],
  );
}

function addOptions(settings: Settings, line: TextLine, complain: Complain): Settings {
  const words = wordsOf(line);
  // Another compiler's arguments need no dash.
  if (words[0]?.startsWith("-") || (settings.compiler && words.length > 0))
    return { ...settings, options: [...settings.options, { at: line.textAt, words }] };
  complain(line.textAt, "OPTIONS needs compiler options as tsc spells them, as in OPTIONS --strict false.");
  return settings;
}

/** What follows REQUIRES, or a marker's IF, at `at`. */
export function readRequirement(keyword: string, given: string, at: number, complain: Complain): Requirement | null {
  const text = given.trim().replace(/\s+/g, " ");
  const word = /^[a-z]*/i.exec(text)?.[0] ?? "";
  const subject = word.toLowerCase();
  const range = text.slice(word.length).trim();
  const names = text.split(/\s*(?:,|\|\|)\s*/);
  const hasRange = /^(typescript|node)\s*[\s<>=^~]\s*[^\s,|]/i.test(text);
  if (keyword === "IF" && !hasRange && names.every((name) => /^[^\s<>=^~]+$/.test(name)))
    return { subject: "name", range: names.join(", ") };
  if (subject !== "typescript" && subject !== "node") {
    complain(at, `${keyword} needs typescript or node, then a range.${didYouMean(word, ["typescript", "node"])}`);
  } else if (range === "" || !isRange(range)) {
    complain(at + word.length, `"${range}" is not a version range. Write one such as >=5.9 <7.`);
  } else return { subject, range };
  return null;
}

function addRequirement(settings: Settings, line: TextLine, complain: Complain): Settings {
  const requirement = readRequirement("REQUIRES", withoutComment(line.text), line.textAt, complain);
  return requirement ? { ...settings, requires: [...settings.requires, { ...requirement, at: line.at }] } : settings;
}

function addIsolate(settings: Settings, line: TextLine, complain: Complain): Settings {
  const [stray] = wordsOf(line);
  if (stray !== undefined) complain(line.textAt, `Stray "${stray.slice(0, 40)}" in this directive.`);
  return { ...settings, isolate: true };
}

function addCompilers(settings: Settings, line: TextLine, complain: Complain, caseAt = Infinity): Settings {
  const names = withoutComment(line.text).split(/\s*,\s*/);
  if (!names.every((name) => /^\S+$/.test(name)))
    complain(line.textAt, "COMPILER needs names from failhere.json, as in COMPILER gcc, tcc.");
  const all = [
    ...settings.compilers.filter(({ at }) => at > caseAt),
    ...names.map((name) => ({ at: line.textAt, name })),
  ];
  const compilers = all.filter(({ name }, index) => all.findIndex((other) => other.name === name) === index);
  return { ...settings, compilers, compiler: compilers.find(({ name }) => name !== "typescript") ?? null };
}

function addVariant(settings: Settings, line: TextLine, complain: Complain, caseAt = -1): Settings {
  const [name = "", ...words] = wordsOf(line);
  const variants = settings.variants.filter(({ at }) => at > caseAt);
  if (!NAME.test(name) || /^(typescript|node)$/i.test(name))
    complain(line.textAt, "VARIANT needs a name of its own, as in VARIANT exact --exactOptionalPropertyTypes.");
  else if (variants.some((other) => other.name === name))
    complain(line.textAt, `There is a variant "${name}" already.`);
  return { ...settings, variants: [...variants, { at: line.textAt, name, words }] };
}

function addBudget(settings: Settings, line: TextLine, complain: Complain): Settings {
  const [whole, digits = "", rest] = /^(\d[\d_]*)?\s*(?:\bIF\s+(.+))?$/i.exec(withoutComment(line.text)) ?? [];
  if (whole === undefined)
    complain(line.textAt, "BUDGET needs a whole number, as in BUDGET 500, or nothing for --update to fill in.");
  const condition = rest === undefined ? null : readRequirement("IF", rest, line.textAt, complain);
  const start = line.keywordAt + "BUDGET".length;
  const slot = { start, end: digits === "" ? start : line.textAt + digits.length };
  const limit = digits === "" ? null : Number(digits.replaceAll("_", ""));
  return { ...settings, budgets: [...settings.budgets, { at: line.at, limit, slot, condition }] };
}

function addTransformer(settings: Settings, line: TextLine, complain: Complain): Settings {
  const [head = "", quoted, bare] = /^(?:["“]([^"”]+)["”]|([^\s{]+))\s*/.exec(line.text) ?? [];
  const transform = quoted ?? bare;
  if (transform === undefined) {
    complain(line.textAt, "TRANSFORMER needs a path or a package name, as in TRANSFORMER ./transformer.ts.");
    return settings;
  }
  const json = line.text.slice(head.length);
  let error: string | undefined = 'Only a JSON object may follow the transformer, such as { "after": true }.';
  try {
    const keys: unknown = withoutComment(json) === "" ? {} : JSON.parse(json);
    if (typeof keys === "object" && keys !== null && !Array.isArray(keys)) {
      const config = { ...keys, transform };
      error = transformerConfigError(config);
      if (!error) return { ...settings, transformers: [...settings.transformers, { at: line.textAt, config }] };
    }
  } catch (cause) {
    error = `${error} ${messageOf(cause)}`;
  }
  complain(line.textAt + head.length, error);
  return settings;
}

const SETTINGS: Partial<
  Record<Line["kind"], (settings: Settings, line: TextLine, complain: Complain, caseAt?: number) => Settings>
> = {
  options: addOptions,
  requires: addRequirement,
  transformer: addTransformer,
  norun: (settings) => ({ ...settings, noRun: true }),
  isolate: addIsolate,
  compiler: addCompilers,
  variant: addVariant,
  budget: addBudget,
};

export function isSetting({ kind }: Line): boolean {
  return kind in SETTINGS;
}

/** `settings` with one more line applied. In a case, which starts at `caseAt`, compilers and variants replace the file's. */
export function applySetting(settings: Settings, line: Line, complain: Complain, caseAt?: number): Settings {
  return SETTINGS[line.kind]?.(settings, line as TextLine, complain, caseAt) ?? settings;
}

/** What follows EXIT. */
export function readStatus(line: TextLine, complain: Complain): number | string {
  const text = withoutComment(line.text);
  if (/^\d{1,10}$/.test(text)) return Number(text);
  if (!(text.toUpperCase() in os.constants.signals))
    complain(line.textAt, "EXIT needs a status or a signal, as in EXIT 3 or EXIT SIGABRT.");
  return text.toUpperCase();
}
