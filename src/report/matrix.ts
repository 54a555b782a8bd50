import { groupBy } from "../support/collections.js";
import type { CaseResult } from "../verdict/results.js";

/** Tells the results of one case apart. */
export function wayName({ compiler, variant }: Pick<CaseResult, "compiler" | "variant">, namesCompiler = true): string {
  return [namesCompiler && compiler, variant].filter(Boolean).join(" ");
}

/** ` [way]`, if there is anything to tell apart. */
export function waySuffix(result: CaseResult, namesCompiler: boolean): string {
  const name = wayName(result, namesCompiler);
  return name && ` [${name}]`;
}

/** The results of each case, one for each compiler and variant. */
export function byCase(cases: CaseResult[]): CaseResult[][] {
  return [...groupBy(cases, ({ file, line, title }) => `${file}:${line} ${title}`).values()];
}

export function isMatrix(cases: CaseResult[]): boolean {
  return byCase(cases).some(({ length }) => length > 1);
}

function differIn(results: CaseResult[], keyOf: (result: CaseResult) => string): boolean {
  return new Set(results.filter(({ outcome }) => outcome !== "skipped").map(keyOf)).size > 1;
}

export function differInOutcome(results: CaseResult[]): boolean {
  return differIn(results, ({ outcome }) => outcome);
}

/** Whether the ways that checked a case gave it different outcomes, or diagnostics that differ in more than wording. */
export function disagree(results: CaseResult[]): boolean {
  const diagnosticsOf = ({ diagnostics }: CaseResult): string =>
    diagnostics
      .map(({ file, line, column, severity, code }) =>
        [file, line, column, severity, code.replace(/^TS(?=\d)/, "")].join(),
      )
      .sort()
      .join("\n");
  return differInOutcome(results) || differIn(results, diagnosticsOf);
}
