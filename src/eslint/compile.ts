// The compiler module "failhere/eslint": it lints a case with one rule, and gives the messages as diagnostics.
import path from "node:path";
import type * as ESLint from "eslint";
import { slashed } from "../support/paths.js";
import { Source } from "../support/source.js";
import type { CompileOutput } from "../toolchains/external/language/compiler-entry.js";
import type { ModuleRequest } from "../toolchains/external/module/module-messages.js";
import { findPackage, missingPackage, projectRequire } from "./packages.js";
import { type RuleSetting, readSetting } from "./rule-setting.js";
import { TypedParser } from "./typed-parser.js";

type Message = ESLint.Linter.LintMessage;

const RULE_ID = "failhere/rule";
const SCRIPT = /\.[cm]?[jt]sx?$/;
const TYPESCRIPT = /\.[cm]?tsx?$/;

if (!findPackage(["eslint"], process.cwd())) throw missingPackage("eslint", "this module");
const { Linter }: typeof ESLint = projectRequire(process.cwd())("eslint");
if (Number.parseInt(Linter.version, 10) < 9)
  throw new Error(`It needs ESLint 9 or later, but the project has ${Linter.version}.`);
let typed: TypedParser | undefined;

function snapshotOf(tree: object | undefined): string | undefined {
  return JSON.stringify(tree, (key, value) =>
    key === "parent" ? null : typeof value === "bigint" ? `${value}` : value,
  );
}

function lint(
  file: string,
  text: string,
  { rule, options, config }: RuleSetting,
  language: ESLint.Linter.LanguageOptions,
): Message[] {
  let tree: object | undefined;
  let before: string | undefined;
  const watched: ESLint.Rule.RuleModule = {
    ...rule,
    create(context) {
      tree = context.sourceCode.ast;
      before = snapshotOf(tree);
      return rule.create(context);
    },
  };
  const configs: ESLint.Linter.Config[] = [
    { files: ["**/*.*"], languageOptions: language, linterOptions: { reportUnusedDisableDirectives: "off" } },
    config,
    { plugins: { failhere: { rules: { rule: watched } } }, rules: { [RULE_ID]: ["error", ...options] } },
  ];
  const messages = new Linter({ cwd: path.dirname(file) }).verify(text, configs, file);
  if (snapshotOf(tree) !== before)
    throw new TypeError("The rule has changed the syntax tree, which other rules share.");
  return messages;
}

/** ESLint's own pass also leaves out a fix that only touches the one before it. */
function fixesOfOnePass(messages: Message[]): Set<ESLint.Rule.Fix> {
  const fixes = messages
    .flatMap(({ fix }) => fix ?? [])
    .sort(({ range: a }, { range: b }) => a[0] - b[0] || a[1] - b[1]);
  const taken: ESLint.Rule.Fix[] = [];
  for (const fix of fixes) if (fix.range[0] > (taken.at(-1)?.range[1] ?? -Infinity)) taken.push(fix);
  return new Set(taken);
}

/** As RuleTester does, since the message would reach users so. */
function demandFilledIn(text: string, id: string | undefined, { rule }: RuleSetting): void {
  const [unfilled] = (rule.meta?.messages?.[id ?? ""]?.match(/\{\{[^{}]+\}\}/g) ?? []).filter((name) =>
    text.includes(name),
  );
  if (unfilled)
    throw new TypeError(`The message ${id} has the placeholder ${unfilled}, for which the rule gives no data.`);
}

function diagnosticsOf(
  name: string,
  text: string,
  messages: Message[],
  setting: RuleSetting,
): CompileOutput["diagnostics"] {
  const source = Source.ofCode(text);
  const offsetOf = (line: number, column: number): number =>
    Math.min(text.length, source.lineStart(Math.max(1, line)) + Math.max(1, column) - 1);
  const editsOf = ({ range: [start, end], text: by }: ESLint.Rule.Fix) => [
    { offset: start, length: end - start, text: by },
  ];
  const applied = fixesOfOnePass(messages);
  return messages.map(({ ruleId, fatal, messageId, message, line, column, endLine, endColumn, fix, suggestions }) => {
    if (ruleId === null && !fatal) throw new TypeError(`ESLint has not checked ${name}: ${message}`);
    if (ruleId !== RULE_ID && !fatal)
      throw new TypeError(`This message comes from ${ruleId}, and not from the rule under test: ${message}`);
    demandFilledIn(message, messageId, setting);
    for (const each of suggestions ?? []) demandFilledIn(each.desc, each.messageId, setting);
    const offset = offsetOf(line || 1, column || 1);
    return {
      file: name,
      offset,
      length: endLine === undefined || endColumn === undefined ? undefined : offsetOf(endLine, endColumn) - offset,
      severity: "error",
      code: fatal ? "syntax" : messageId,
      message,
      fix: fix && applied.has(fix) ? editsOf(fix) : undefined,
      suggestions: suggestions?.map((each) => ({ id: each.messageId ?? each.desc, fix: editsOf(each.fix) })),
    };
  });
}

export async function compile({
  files,
  optionLines = [],
  folder = ".",
  preparesFor,
}: ModuleRequest): Promise<CompileOutput> {
  // First, since a plugin may load TypeScript too.
  const isTyped = [preparesFor ?? "", ...files.map(({ name }) => name)].some((name) => TYPESCRIPT.test(name));
  if (isTyped) typed ??= new TypedParser(folder);
  const setting = await readSetting(optionLines, folder);
  const pathOf = (name: string): string => slashed(path.join(folder, name));
  if (preparesFor) {
    if (!SCRIPT.test(preparesFor))
      throw new Error(`ESLint is given only JavaScript and TypeScript here, not ${preparesFor}.`);
    // This has the options checked against the rule's schema.
    lint(pathOf("empty.js"), "", { ...setting, rule: { meta: setting.rule.meta, create: () => ({}) } }, {});
    return { diagnostics: [] };
  }

  const program = isTyped
    ? typed?.programOf(new Map(files.map(({ name, text }) => [pathOf(name), text])), folder)
    : undefined;
  const scripts = files.filter(({ name }) => SCRIPT.test(name));
  // A case of only FILEs has an empty file of its own.
  const linted = scripts.filter(({ text }, index) => index > 0 || text !== "" || scripts.length === 1);
  const diagnostics = linted.flatMap(({ name, text }) => {
    const language = TYPESCRIPT.test(name)
      ? {
          parser: typed?.parser,
          parserOptions: { programs: [program], tsconfigRootDir: folder, warnOnUnsupportedTypeScriptVersion: false },
        }
      : { parserOptions: { ecmaFeatures: { jsx: name.endsWith("x") } } };
    return diagnosticsOf(name, text, lint(pathOf(name), text, setting, language), setting);
  });
  return { diagnostics };
}
