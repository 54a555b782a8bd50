// The compiler module "failhere/eslint": it lints a case with one rule, and gives the messages as diagnostics.
import path from "node:path";
import type * as ESLint from "eslint";
import { slashed } from "../support/paths.js";
import { Source } from "../support/source.js";
import type { CompileOutput } from "../toolchains/external/language/compiler-entry.js";
import type { ModuleRequest } from "../toolchains/external/module/module-messages.js";
import { fixesOfOnePass, Linting, type Message, ruleFault } from "./linting.js";
import { readSetting } from "./rule-setting.js";
import { judgeRule } from "./rule-tester.js";
import { TypedParser } from "./typed-parser.js";

const SCRIPT = /\.[cm]?[jt]sx?$/;
const TYPESCRIPT = /\.[cm]?tsx?$/;

let typed: TypedParser | undefined;

/** What the rule says of a file. Throws if the rule is at fault, whatever the case expects. */
function judgedMessages(name: string, linting: Linting): Message[] {
  const messages = linting.messages();
  if (messages.some(({ fatal }) => fatal)) return messages;
  for (const { ruleId, message } of messages) {
    if (ruleId === null) throw ruleFault(`ESLint has not checked ${name}: ${message}`);
    if (ruleId !== linting.ruleId)
      throw ruleFault(
        `This message comes from ${ruleId}, and not from ${linting.ruleId}, the rule under test: ${message}`,
      );
  }
  judgeRule(linting, messages);
  linting.fixToTheEnd(messages);
  return messages;
}

function diagnosticsOf(name: string, text: string, messages: Message[]): CompileOutput["diagnostics"] {
  // ESLint does not count a byte order mark.
  const mark = text.startsWith("\ufeff") ? 1 : 0;
  const source = Source.ofCode(text.slice(mark));
  const offsetOf = (line: number, column: number): number =>
    Math.min(text.length, mark + source.lineStart(Math.max(1, line)) + Math.max(1, column) - 1);
  const editsOf = ({ range: [start, end], text: by }: ESLint.Rule.Fix) => [
    { offset: start + mark, length: end - start, text: by },
  ];
  const applied = new Set(fixesOfOnePass(messages));
  return messages.map(({ fatal, messageId, message, line, column, endLine, endColumn, fix, suggestions }) => {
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
    const idle = { ...setting, rule: { meta: setting.rule.meta, create: () => ({}) } };
    new Linting(pathOf("empty.js"), "", idle, {}).messages();
    return { diagnostics: [] };
  }

  const parser = isTyped
    ? typed?.parserFor(new Map(files.map(({ name, text }) => [pathOf(name), text])), folder)
    : undefined;
  const scripts = files.filter(({ name }) => SCRIPT.test(name));
  // A case of only FILEs has an empty file of its own.
  const linted = scripts.filter(({ text }, index) => index > 0 || text !== "" || scripts.length === 1);
  const diagnostics = linted.flatMap(({ name, text }) => {
    const language = TYPESCRIPT.test(name)
      ? {
          parser,
          parserOptions: { tsconfigRootDir: folder, warnOnUnsupportedTypeScriptVersion: false },
        }
      : { parserOptions: { ecmaFeatures: { jsx: name.endsWith("x") } } };
    return diagnosticsOf(name, text, judgedMessages(name, new Linting(pathOf(name), text, setting, language)));
  });
  return { diagnostics };
}
