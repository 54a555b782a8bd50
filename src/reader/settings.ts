import { kindOf } from "../expectations/table.js";
import type { Settings } from "../suite/model.js";
import type { Complain, Line, TextLine, WordsLine } from "../suite/syntax.js";
import { messageOf } from "../support/errors.js";
import { readExpectation } from "./read-expectation.js";
import { readRequirement } from "./requirement.js";
import { transformerConfigError } from "./transformer-config.js";

export const NO_SETTINGS: Settings = {
  options: [],
  requires: [],
  transformers: [],
  noRun: false,
  isolate: false,
  strict: false,
  compiler: null,
  compilers: [],
  variants: [],
  expectations: [],
};

const NAME = /^[\p{L}\p{N}_][\p{L}\p{N}_.+-]*$/u;

function addOptions(settings: Settings, line: WordsLine, complain: Complain): Settings {
  const { words } = line;
  // Another compiler's arguments need no dash.
  if (words[0]?.startsWith("-") || (settings.compiler && words.length > 0))
    return { ...settings, options: [...settings.options, { at: line.textAt, words, text: line.text }] };
  complain(line.textAt, "OPTIONS needs compiler options as tsc spells them, as in OPTIONS --strict false.");
  return settings;
}

function addRequirement(settings: Settings, line: TextLine, complain: Complain): Settings {
  const requirement = readRequirement("REQUIRES", line.text, line.textAt, complain);
  return requirement ? { ...settings, requires: [...settings.requires, { ...requirement, at: line.at }] } : settings;
}

function addTimeout(settings: Settings, { text, textAt }: TextLine, complain: Complain): Settings {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0) return { ...settings, timeoutMs: Number(text) * 1000 };
  complain(textAt, "TIMEOUT needs a number of seconds above 0, as in TIMEOUT 60.");
  return settings;
}

function addCompilers(settings: Settings, line: TextLine, complain: Complain, caseAt = Infinity): Settings {
  const names = line.text.split(/\s*,\s*/);
  if (!names.every((name) => /^\S+$/.test(name)))
    complain(line.textAt, "COMPILER needs names from failhere.json, as in COMPILER gcc, tcc.");
  const all = [
    ...settings.compilers.filter(({ at }) => at > caseAt),
    ...names.map((name) => ({ at: line.textAt, name })),
  ];
  const compilers = all.filter(({ name }, index) => all.findIndex((other) => other.name === name) === index);
  return { ...settings, compilers, compiler: compilers.find(({ name }) => name !== "typescript") ?? null };
}

function addVariant(settings: Settings, line: WordsLine, complain: Complain, caseAt = -1): Settings {
  const [name = "", ...words] = line.words;
  const variants = settings.variants.filter(({ at }) => at > caseAt);
  if (!NAME.test(name) || /^(typescript|node)$/i.test(name))
    complain(line.textAt, "VARIANT needs a name of its own, as in VARIANT exact --exactOptionalPropertyTypes.");
  else if (variants.some((other) => other.name === name))
    complain(line.textAt, `There is a variant "${name}" already.`);
  return {
    ...settings,
    variants: [...variants, { at: line.textAt, name, words, text: line.text.replace(/^\S*\s*/, "") }],
  };
}

function addData(settings: Settings, line: TextLine, complain: Complain): Settings {
  try {
    return { ...settings, data: JSON.parse(line.text) };
  } catch (error) {
    complain(line.textAt, `DATA needs a JSON value, as in DATA { "loose": true }. ${messageOf(error)}`);
    return settings;
  }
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
    const keys: unknown = /^(\/\/(?!\/)|$)/.test(json) ? {} : JSON.parse(json);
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

/**
 * `settings` with one more line applied; undefined if the line is no setting. In a case, which starts at `caseAt`,
 * compilers and variants replace the file's.
 */
export function applySetting(
  settings: Settings,
  line: Line,
  complain: Complain,
  caseAt?: number,
): Settings | undefined {
  switch (line.kind) {
    case "options":
      return addOptions(settings, line, complain);
    case "requires":
      return addRequirement(settings, line, complain);
    case "timeout":
      return addTimeout(settings, line, complain);
    case "transformer":
      return addTransformer(settings, line, complain);
    case "compiler":
      return addCompilers(settings, line, complain, caseAt);
    case "variant":
      return addVariant(settings, line, complain, caseAt);
    case "data":
      return addData(settings, line, complain);
    case "nomain":
      return { ...settings, noMain: true };
    case "norun":
      return { ...settings, noRun: true };
    case "isolate":
    case "strict":
      return { ...settings, [line.kind]: true };
    case "expectation": {
      if (kindOf(line).form !== "setting") return undefined;
      const own = readExpectation(line, { complain, files: [], isExternal: settings.compiler !== null });
      return { ...settings, expectations: [...settings.expectations, ...own] };
    }
    default:
      return undefined;
  }
}

export function isSetting(line: Line): boolean {
  return applySetting(NO_SETTINGS, line, () => {}) !== undefined;
}
