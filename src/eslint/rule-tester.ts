// Has the project's RuleTester judge a rule. It is told to expect what the rule does, so only its own demands can fail.
import type { RuleTester as ESLintTester, Rule } from "eslint";
import { messageOf } from "../support/errors.js";
import { fixesOfOnePass, type Linting, type Message, RuleTester, ruleFault, withFixes } from "./linting.js";

const TESTER_PLUGIN = "rule-to-test";

class ImmediateTester extends RuleTester {}
ImmediateTester.describe = ImmediateTester.it = (_title: string, body: () => void) => body();

/** RuleTester takes a `{{name}}` that is quoted from the code for a placeholder, unless a test repeats the data. */
function withoutBraces<T extends { messageId?: string; data?: object }>(report: T): T {
  if (!report?.messageId || !report.data) return report;
  const quoting = Object.entries(report.data).filter(([, value]) => typeof value === "string" && value.includes("{{"));
  if (quoting.length === 0) return report;
  const spaced = quoting.map(([key, value]) => [key, value.replaceAll("{", "{\u200b")]);
  return { ...report, data: { ...report.data, ...Object.fromEntries(spaced) } };
}

/** The rule, with the name and the working folder that it has had under the Linter. */
function standIn({ setting: { rule }, ruleId, folder }: Linting): Rule.RuleModule {
  const create = (context: Rule.RuleContext): Rule.RuleListener => {
    const report = (first: Rule.ReportDescriptor, ...more: unknown[]): void => {
      if (more.length > 0) return void Reflect.apply(context.report, context, [first, ...more]);
      context.report({ ...withoutBraces(first), suggest: first.suggest?.map(withoutBraces) });
    };
    const own = { report, id: ruleId, cwd: folder, ...("getCwd" in context && { getCwd: () => folder }) };
    return rule.create(Object.freeze(Object.create(context, Object.getOwnPropertyDescriptors(own))));
  };
  return { ...rule, create };
}

function expectationOf({ messageId, suggestions }: Message, text: string): ESLintTester.TestCaseError {
  const expected = suggestions?.map(({ messageId, desc, fix }) => ({
    ...(messageId ? { messageId } : { desc }),
    output: withFixes(text, [fix]),
  }));
  return { ...(messageId ? { messageId } : { message: /^/ }), ...(expected && { suggestions: expected }) };
}

/** Throws if RuleTester rejects the rule on this file. `reported` is what the rule has said under its own name. */
export function judgeRule(linting: Linting, reported: Message[]): void {
  const { text, file, setting } = linting;
  const rule = standIn(linting);
  // RuleTester renames the rule, so a comment that names it has another effect there.
  const messages = text.includes("eslint")
    ? linting.messages(text, `${TESTER_PLUGIN}/rule`, { [TESTER_PLUGIN]: { rules: { rule } } })
    : reported;
  const test = { code: text, filename: file, options: structuredClone(setting.options) };
  const fixed = withFixes(text, fixesOfOnePass(messages));
  const errors = messages.map((message) => expectationOf(message, text));
  const invalid = { ...test, errors, output: fixed === text ? null : fixed };
  try {
    new ImmediateTester(linting.config()).run(
      "rule",
      rule,
      errors.length > 0 ? { valid: [], invalid: [invalid] } : { valid: [test], invalid: [] },
    );
  } catch (error) {
    const fault = ruleFault(`ESLint's RuleTester rejects the rule. ${messageOf(error)}`);
    // Only an exception from within the rule has a stack that leads to the cause.
    throw "ruleId" in Object(error) ? Object.assign(fault, { stack: Object(error).stack }) : fault;
  }
}
