// An example as an ordinary suite, with all that was generated for it.
import { type Code, type Relation, textOf } from "../../../suite/code.js";
import type { Case, CaseFile } from "../../../suite/model.js";
import { inQuotes } from "../../../suite/quoted-text.js";
import type { Source } from "../../../support/source.js";

const RELATIONS: Record<Relation, string> = {
  subtype: "SUBTYPE OF",
  "not-subtype": "NOT SUBTYPE OF",
  equals: "EQUALS",
  "not-equals": "NOT EQUALS",
  matches: "MATCHES",
};

function spelled(code: Code, bare: Source, { start, end }: Case): string {
  const parts = code.map(({ kind, text, origin, assertion }) => {
    // The page still has the markers that the code has blanks for.
    if (!assertion)
      return kind === "written" && start <= origin && origin < end
        ? bare.text.slice(origin, origin + text.length)
        : text;
    const [relation, expected] = [RELATIONS[assertion.relation], textOf(assertion.expected).trim()];
    if (assertion.kind === "line") return `/// TYPE ${textOf(assertion.actual)} ${relation} ${expected}\n`;
    return `/* /// TYPE HERE ${relation === "EQUALS" ? "" : `${relation} `}${expected} */ `;
  });
  return `${parts.join("").trimEnd()}\n`;
}

export function savedExample(testCase: Case, files: CaseFile[], bare: Source, listsErrors: boolean): string {
  const { title, settings, expectations, packages, global } = testCase;
  const lineAt = (at: number): string => bare.lineText(bare.position(at).line).trim();
  const directives = [...settings.requires, ...settings.transformers, ...settings.variants].map(({ at }) => lineAt(at));
  const lines = [
    ...(global?.blocks() ?? []).map((code) => `/// GLOBAL\n${spelled(code, bare, testCase)}`),
    `/// ${listsErrors ? "FAIL" : testCase.expect.toUpperCase()}${title === null ? "" : ` ${inQuotes(title)}`}`,
    ...settings.options.map(({ text }) => `/// OPTIONS ${text}`),
    ...directives,
    ...(settings.timeoutMs ? [`/// TIMEOUT ${settings.timeoutMs / 1000}`] : []),
    ...(settings.noRun ? ["/// NORUN"] : []),
    ...packages.map(({ topLevel }) => `/// TOPLEVEL\n${spelled(topLevel, bare, testCase)}`),
    ...files.map(({ name, code }) => `/// FILE ${name}\n${spelled(code, bare, testCase)}`),
    ...expectations.flatMap(({ at, block }) => [lineAt(at), ...(block?.lines.map(({ text }) => text) ?? [])]),
  ];
  return `${lines.join("\n")}\n`;
}
