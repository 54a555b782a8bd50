// One file of a case under one rule, as the project's ESLint sees it.
import path from "node:path";
import type * as ESLint from "eslint";
import { applyEdits } from "../support/edits.js";
import { messageOf } from "../support/errors.js";
import { findPackage, missingPackage, projectRequire } from "./packages.js";
import { mergedDeeply, type RuleSetting } from "./rule-setting.js";

export type Message = ESLint.Linter.LintMessage;

if (!findPackage(["eslint"], process.cwd())) throw missingPackage("eslint", "this module");
export const { Linter, RuleTester }: typeof ESLint = projectRequire(process.cwd())("eslint");
if (Number.parseInt(Linter.version, 10) < 9)
  throw new Error(`It needs ESLint 9 or later, but the project has ${Linter.version}.`);

const MOST_PASSES = 100;

/** An error that is about the rule. Our own stack would only hide its message. */
export function ruleFault(message: string): Error {
  return Object.assign(new Error(message), { stack: "" });
}

/** ESLint's own pass also leaves out a fix that only touches the one before it. */
export function fixesOfOnePass(messages: Message[]): ESLint.Rule.Fix[] {
  const fixes = messages
    .flatMap(({ fix }) => fix ?? [])
    .sort(({ range: a }, { range: b }) => a[0] - b[0] || a[1] - b[1]);
  const taken: ESLint.Rule.Fix[] = [];
  for (const fix of fixes) if (fix.range[0] > (taken.at(-1)?.range[1] ?? -Infinity)) taken.push(fix);
  return taken;
}

/** ESLint's ranges do not count a byte order mark. */
export function withFixes(text: string, fixes: ESLint.Rule.Fix[]): string {
  const mark = text.startsWith("\ufeff") ? 1 : 0;
  return applyEdits(
    text,
    fixes.map(({ range: [start, end], text }) => [Math.max(0, start + mark), end + mark, text]),
  );
}

export class Linting {
  /** The name by which comments such as `eslint-disable` know the rule. */
  readonly ruleId: string;
  readonly folder: string;
  readonly #plugins: ESLint.Linter.Config["plugins"];

  constructor(
    readonly file: string,
    readonly text: string,
    readonly setting: RuleSetting,
    private readonly languageOptions: ESLint.Linter.LanguageOptions,
  ) {
    const { rule, name, isCore } = setting;
    // A rule that belongs to no named plugin has the prefix that a user's config gives it, so any will do.
    const written = [...text.matchAll(/([@\w./-]+)\/([\w-]+)/g)].find((match) => match[2] === name)?.[1];
    const namespace = setting.namespace ?? (/^(@[\w.-]+\/)?@?[\w-]+$/.test(written ?? "") ? `${written}` : "local");
    this.ruleId = isCore ? name : `${namespace}/${name}`;
    this.folder = path.dirname(file);
    this.#plugins = isCore ? {} : { [namespace]: { rules: { [name]: rule } } };
  }

  /** The config knows the rule, and leaves it off. Each run gets a copy, since a rule may change what it is given. */
  config(): ESLint.Linter.Config {
    const { languageOptions } = this;
    const ours = { files: ["**/*.*"], languageOptions, linterOptions: { reportUnusedDisableDirectives: "off" } };
    return { ...mergedDeeply(ours, structuredClone(this.setting.config)), plugins: this.#plugins };
  }

  messages(text = this.text, ruleId = this.ruleId, plugins: ESLint.Linter.Config["plugins"] = {}): Message[] {
    const rules: ESLint.Linter.RulesRecord = { [ruleId]: ["error", ...structuredClone(this.setting.options)] };
    return new Linter({ cwd: this.folder }).verify(text, [this.config(), { plugins, rules }], this.file);
  }

  /** Goes on fixing as `eslint --fix` does, and throws unless that comes to an end. */
  fixToTheEnd(first: Message[]): void {
    const seen = [this.text];
    for (let fixes = fixesOfOnePass(first), text = this.text; fixes.length > 0; ) {
      const pass = seen.length;
      if (pass > MOST_PASSES) throw ruleFault(`The fixes still change the code after ${MOST_PASSES} passes.`);
      text = withFixes(text, fixes);
      const after = `After pass ${pass} of the fixes`;
      if (seen.includes(text)) throw ruleFault(`${after}, the code is as it was before, so they never end:\n${text}`);
      seen.push(text);
      let messages: Message[];
      try {
        messages = this.messages(text);
      } catch (error) {
        const { stack } = Object(error);
        throw Object.assign(new Error(`${after}, the rule crashes: ${messageOf(error)}\n${text}`), { stack });
      }
      const fatal = messages.find(({ fatal }) => fatal);
      if (fatal) throw ruleFault(`${after}, the code does not parse. ${fatal.message}\n${text}`);
      fixes = fixesOfOnePass(messages);
    }
  }
}
