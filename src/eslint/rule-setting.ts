// Which rule a case tests, and with what options, from its OPTIONS lines.
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { Linter, Rule } from "eslint";
import { messageOf } from "../support/errors.js";
import { isRelative, readManifest } from "../support/packages.js";
import { findUp, statsOf } from "../support/paths.js";
import { didYouMean } from "../support/spelling.js";
import { findPackage, missingPackage, projectRequire } from "./packages.js";

interface NamedRule {
  rule: Rule.RuleModule;
  /** The rule's name, without its plugin's. */
  name: string;
  /** The prefix that the rule's plugin gives to its rules, if it is known. */
  namespace?: string;
  /** Whether the rule is one of ESLint's own. */
  isCore?: boolean;
}

export interface RuleSetting extends NamedRule {
  options: unknown[];
  /** The further flat config, such as `languageOptions` and `settings`. */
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

function pick(rules: Map<string, unknown>, name: string | undefined, owner: string): NamedRule {
  if (name === undefined)
    throw new Error(`${owner} is no rule itself, so the name of one of its rules must follow. ${USAGE}`);
  if (!rules.has(name)) throw new Error(`${owner} has no rule "${name}".${didYouMean(name, rules.keys())}`);
  return { rule: rules.get(name) as Rule.RuleModule, name };
}

/** By ESLint's convention, the rules of `@a/eslint-plugin-b` start with `@a/b`. */
function namespaceOf(exported: Record<string, unknown>, packageName: unknown): string | undefined {
  const { namespace, name = packageName } = Object(Object(exported.plugin ?? exported).meta);
  if (typeof namespace === "string") return namespace;
  const [, scope, rest] = /^(?:(@[^/]+)\/)?eslint-plugin(?:-(.+))?$/.exec(String(name)) ?? [];
  return [scope, rest].filter(Boolean).join("/") || undefined;
}

async function findRule([where = "", name]: string[], folder: string): Promise<NamedRule> {
  const rulesOf = (exported: Record<string, unknown>): Map<string, unknown> =>
    new Map(Object.entries(Object(exported.rules ?? exported.plugin?.["rules" as never] ?? exported)));
  const file = [folder, process.cwd()].map((base) => path.resolve(base, where)).find((each) => statsOf(each)?.isFile());
  if (file) {
    const exported = await load(pathToFileURL(file).href);
    const packageName = readManifest(findUp(path.dirname(file), "package.json")).name;
    if (name !== undefined)
      return { ...pick(rulesOf(exported), name, where), namespace: namespaceOf(exported, packageName) };
    const rule = exported.create ? exported : pick(rulesOf(exported), exported.rule ? "rule" : undefined, where).rule;
    const stem = path.basename(file.replace(/([\\/]index)?\.\w+$/, ""));
    return { rule: rule as Rule.RuleModule, name: stem, namespace: namespaceOf({}, packageName) };
  }
  if (isRelative(where) || path.isAbsolute(where))
    throw new Error(`There is no file ${where}, as seen from the suite's folder.`);
  if (where === "eslint" || (name === undefined && !where.includes("/")))
    return {
      ...pick(projectRequire(process.cwd())("eslint/use-at-your-own-risk").builtinRules, name ?? where, "ESLint"),
      isCore: true,
    };
  const [packageName, ruleName] =
    name === undefined ? [path.posix.dirname(where), path.posix.basename(where)] : [where, name];
  const found = findPackage([packageName], folder);
  // Our hooks find a package that only `import` can load.
  const exported = await load(found ? pathToFileURL(found).href : `failhere-compiler:${packageName}`).catch((error) => {
    throw found ? error : missingPackage(packageName, `the rule ${ruleName}`);
  });
  return { ...pick(rulesOf(exported), ruleName, packageName), namespace: namespaceOf(exported, packageName) };
}

/** Objects are merged at every depth. Any other value of `later` replaces the earlier one. */
export function mergedDeeply(earlier: object, later: object): Record<string, unknown> {
  const isObject = (value: unknown): value is object => Object(value) === value && !Array.isArray(value);
  const before = new Map(Object.entries(earlier));
  const merged = Object.entries(later).map(([key, value]) => {
    const old = before.get(key);
    return [key, isObject(old) && isObject(value) ? mergedDeeply(old, value) : value];
  });
  return Object.fromEntries([...before, ...merged]);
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
      else config = mergedDeeply(config, Object(value));
      rest = after;
    }
  }
  if (words.length === 0) throw new Error(`The case does not say which rule it tests. ${USAGE}`);
  const named = await findRule(words, folder);
  if (typeof named.rule?.create !== "function")
    throw new Error(`${words.join(" ")} is no rule: it has no function "create".`);
  return { ...named, options, config };
}
