import { messageOf } from "../support/errors.js";
import { didYouMean } from "../support/spelling.js";
import { isRange } from "../support/versions.js";
import type { Settings } from "./model.js";
import type { BareLine, Complain, TextLine } from "./syntax.js";
import { transformerConfigError } from "./transformer-config.js";

export const NO_SETTINGS: Settings = { options: [], requires: [], transformers: [], noRun: false };

function withoutComment(text: string): string {
  return text.replace(/(^|\s)\/\/(?!\/).*/, "").trimEnd();
}

function addOptions(settings: Settings, line: TextLine, complain: Complain): Settings {
  const matches = withoutComment(line.text).matchAll(/["“]([^"”]*)["”]|'([^']*)'|\S+/g);
  const words = [...matches].map((match) => match[1] ?? match[2] ?? match[0]);
  if (words[0]?.startsWith("-")) return { ...settings, options: [...settings.options, { at: line.textAt, words }] };
  complain(line.textAt, "OPTIONS needs compiler options as tsc spells them, as in OPTIONS --strict false.");
  return settings;
}

function addRequirement(settings: Settings, line: TextLine, complain: Complain): Settings {
  const text = withoutComment(line.text).replace(/\s+/g, " ");
  const word = /^[a-z]*/i.exec(text)?.[0] ?? "";
  const subject = word.toLowerCase();
  const range = text.slice(word.length).trim();
  if (subject !== "typescript" && subject !== "node") {
    complain(
      line.textAt,
      `REQUIRES needs typescript or node, then a range.${didYouMean(word, ["typescript", "node"])}`,
    );
  } else if (range === "" || !isRange(range)) {
    complain(line.textAt + word.length, `"${range}" is not a version range. Write one such as >=5.9 <7.`);
  } else {
    return { ...settings, requires: [...settings.requires, { subject, range }] };
  }
  return settings;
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

/** `settings` with one more OPTIONS, REQUIRES, TRANSFORMER or NORUN line applied. */
export function applySetting(settings: Settings, line: TextLine | BareLine, complain: Complain): Settings {
  if (line.kind === "options") return addOptions(settings, line, complain);
  if (line.kind === "requires") return addRequirement(settings, line, complain);
  if (line.kind === "transformer") return addTransformer(settings, line, complain);
  return { ...settings, noRun: true };
}
