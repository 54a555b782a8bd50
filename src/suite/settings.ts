import { messageOf } from "../support/errors.js";
import { didYouMean } from "../support/spelling.js";
import { isRange } from "../support/versions.js";
import type { Requirement, Settings } from "./model.js";
import type { BareLine, Complain, TextLine, UseLine, YieldingSetting } from "./syntax.js";
import { transformerConfigError } from "./transformer-config.js";

export const NO_SETTINGS: Settings = {
  options: [],
  requires: [],
  transformers: [],
  noRun: false,
  isolate: false,
  compiler: null,
};

function withoutComment(text: string): string {
  return text.replace(/(^|\s)\/\/(?!\/).*/, "").trimEnd();
}

function addOptions(settings: Settings, line: TextLine, complain: Complain): Settings {
  const matches = withoutComment(line.text).matchAll(/["“]([^"”]*)["”]|'([^']*)'|\S+/g);
  const words = [...matches].map((match) => match[1] ?? match[2] ?? match[0]);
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

function addYielding(settings: Settings, line: YieldingSetting, complain: Complain): Settings {
  const name = withoutComment(line.text);
  if (line.kind === "isolate") {
    if (name !== "") complain(line.textAt, `Stray "${name.split(/\s/, 1)[0]?.slice(0, 40)}" in this directive.`);
    return { ...settings, isolate: true };
  }
  if (!/^\S+$/.test(name)) complain(line.textAt, "COMPILER needs one name from failhere.json, as in COMPILER c.");
  return { ...settings, compiler: name === "typescript" ? null : { at: line.textAt, name } };
}

/** The setting that the line is, unless a macro has its name. */
export function settingNamedBy(line: UseLine, text: string): YieldingSetting | undefined {
  const kind = line.name.toLowerCase();
  if (kind !== "isolate" && kind !== "compiler") return undefined;
  const rest = text.slice(line.textAt, line.end);
  return { ...line, kind, text: rest.trim(), textAt: line.end - rest.trimStart().length };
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

/** `settings` with one more line applied. */
export function applySetting(
  settings: Settings,
  line: TextLine | BareLine | YieldingSetting,
  complain: Complain,
): Settings {
  if (line.kind === "isolate" || line.kind === "compiler") return addYielding(settings, line, complain);
  if (line.kind === "options") return addOptions(settings, line, complain);
  if (line.kind === "requires") return addRequirement(settings, line, complain);
  if (line.kind === "transformer") return addTransformer(settings, line, complain);
  return { ...settings, noRun: true };
}
