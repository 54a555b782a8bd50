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
  return [...groupBy(cases, ({ file, line }) => `${file}:${line}`).values()];
}

export function isMatrix(cases: CaseResult[]): boolean {
  return byCase(cases).some(({ length }) => length > 1);
}

/** Whether the compilers that checked a case gave it different outcomes. */
export function disagree(results: CaseResult[]): boolean {
  return new Set(results.map(({ outcome }) => outcome).filter((outcome) => outcome !== "skipped")).size > 1;
}
