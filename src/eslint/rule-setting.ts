// Which rule a case tests, and with what options, from its OPTIONS lines.
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { Linter, Rule } from "eslint";
import { messageOf } from "../support/errors.js";
import { isRelative } from "../support/packages.js";
import { statsOf } from "../support/paths.js";
import { didYouMean } from "../support/spelling.js";
import { findPackage, missingPackage, projectRequire } from "./packages.js";

export interface RuleSetting {
  rule: Rule.RuleModule;
  options: unknown[];
  /** `languageOptions`, `settings` and the like. */
  config: Linter.Config;
}

const USAGE =
  'Write OPTIONS ./rules/no-var.ts [{"mode": "x"}], or a plugin\'s package and its rule in place of the path.';

/** The longest start of the text that is JSON, and what follows it. */
function takeJson(text: string): [value: unknown, rest: string] {
  let fault: unknown;
  for (const { index } of [...text.matchAll(/[\]}]/g)].reverse()) {
    try {
      return [JSON.parse(text.slice(0, index + 1)), text.slice(index + 1).trim()];
    } catch (error) {
      fault ??= error;
    }
  }
  throw new Error(`The options of the rule are not valid JSON. ${fault ? messageOf(fault) : ""}`.trim());
}

/** A module's exports, with those of its default export. */
async function load(specifier: string): Promise<Record<string, unknown>> {
  let exported: Record<string, unknown> = await import(specifier);
  // CommonJS that was compiled from a module has a default export within its default export.
  for (let depth = 0; depth < 2 && exported.default; depth++)
    exported = { ...exported, default: undefined, ...Object(exported.default) };
  return exported;
}

function pick(rules: Map<string, unknown>, name: string | undefined, owner: string): unknown {
  if (name === undefined)
    throw new Error(`${owner} is no rule itself, so the name of one of its rules must follow. ${USAGE}`);
  if (!rules.has(name)) throw new Error(`${owner} has no rule "${name}".${didYouMean(name, rules.keys())}`);
  return rules.get(name);
}

async function findRule([where = "", name]: string[], folder: string): Promise<unknown> {
  const rulesOf = (exported: Record<string, unknown>): Map<string, unknown> =>
    new Map(Object.entries(Object(exported.rules ?? exported.plugin?.["rules" as never] ?? exported)));
  const file = [folder, process.cwd()].map((base) => path.resolve(base, where)).find((each) => statsOf(each)?.isFile());
  if (file) {
    const exported = await load(pathToFileURL(file).href);
    return name === undefined && exported.create
      ? exported
      : pick(rulesOf(exported), name ?? (exported.rule ? "rule" : undefined), where);
  }
  if (isRelative(where) || path.isAbsolute(where))
    throw new Error(`There is no file ${where}, as seen from the suite's folder.`);
  if (where === "eslint" || (name === undefined && !where.includes("/")))
    return pick(projectRequire(process.cwd())("eslint/use-at-your-own-risk").builtinRules, name ?? where, "ESLint");
  const [packageName, ruleName] =
    name === undefined ? [path.posix.dirname(where), path.posix.basename(where)] : [where, name];
  const found = findPackage([packageName], folder);
  // Our hooks find a package that only `import` can load.
  const exported = await load(found ? pathToFileURL(found).href : `failhere-compiler:${packageName}`).catch((error) => {
    throw found ? error : missingPackage(packageName, `the rule ${ruleName}`);
  });
  return pick(rulesOf(exported), ruleName, packageName);
}

/** A later line adds to the earlier ones: a rule starts anew, a list replaces the options, and an object adds to the config. */
export async function readSetting(lines: string[], folder: string): Promise<RuleSetting> {
  let [words, options, config]: [string[], unknown[], Linter.Config] = [[], [], {}];
  for (const line of lines) {
    const [, head = "", tail = ""] = /^((?:"[^"]*"|[^"[{])*?)\s*((?:[[{]|(?<!\S)\/\/).*|)$/.exec(line) ?? [];
    const own = [...head.matchAll(/"([^"]*)"|\S+/g)].map((match) => match[1] ?? match[0]);
    if (own.length > 2) throw new Error(`OPTIONS has the stray word "${own[2]}". ${USAGE}`);
    if (own.length > 0) [words, options] = [own, []];
    for (let rest = tail; rest !== "" && !rest.startsWith("//"); ) {
      const [value, after] = takeJson(rest);
      if (Array.isArray(value)) options = value;
      else config = { ...config, ...Object(value) };
      rest = after;
    }
  }
  if (words.length === 0) throw new Error(`The case does not say which rule it tests. ${USAGE}`);
  const rule = (await findRule(words, folder)) as Rule.RuleModule | undefined;
  if (typeof rule?.create !== "function")
    throw new Error(`${words.join(" ")} is no rule: it has no function "create".`);
  return { rule, options, config };
}
