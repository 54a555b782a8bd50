// What a test file has its tool check although no assertion in it says so. A suite would lose it in silence.
import path from "node:path";
import * as ts from "typescript/ast";
import { remember } from "../../support/collections.js";
import { isInNodeModules } from "../../support/paths.js";
import { chainOf } from "./chain.js";
import { toolOf } from "./find-sites.js";
import { commentsOf, descendantsOf, Original } from "./original.js";
import type { Refusal } from "./site.js";

const TSTYCHE_DIRECTIVE = /^\/\/ *@tstyche[ -]*(fixme|template)\b/i;
const REASONS: Record<string, string> = {
  fixme: "@tstyche fixme has no translation; mark the case as a bug",
  template: "@tstyche template makes its tests by other code",
};

function directiveRefusals(original: Original): Refusal[] {
  return (/@tstyche/i.test(original.text) ? commentsOf(original) : []).flatMap(({ start, end }) => {
    const reason = REASONS[TSTYCHE_DIRECTIVE.exec(original.text.slice(start, end))?.[1]?.toLowerCase() ?? ""];
    return reason ? { at: start, reason } : [];
  });
}

/** Finds the project's files with assertions of tsd, which checks them wherever they are in its program. */
export class Helpers {
  readonly #imports = new Map<string, { at: number; file: ts.SourceFile }[]>();
  readonly #asserts = new Map<string, boolean>();

  /** `imported` get suites of their own. */
  constructor(private readonly imported: Set<string>) {}

  refusalsOf(original: Original): Refusal[] {
    const seen = new Set([original.file.fileName]);
    const reached = [...this.#importsOf(original, original.file)];
    const refusals: Refusal[] = [];
    for (const { at, file } of reached) {
      if (seen.has(file.fileName) || this.imported.has(file.fileName)) continue;
      seen.add(file.fileName);
      reached.push(...this.#importsOf(original, file).map((next) => ({ ...next, at })));
      const reason = `${path.basename(file.fileName)} has assertions of tsd; import that file too`;
      if (this.#hasAssertions(original, file)) refusals.push({ at, reason });
    }
    return refusals;
  }

  #importsOf({ checker, program }: Original, file: ts.SourceFile): { at: number; file: ts.SourceFile }[] {
    return remember(this.#imports, file.fileName, () =>
      (file.imports.length === 0 ? [] : checker.getSymbolAtLocation([...file.imports])).flatMap((symbol, index) => {
        const target = symbol?.declarations[0]?.path;
        const source = target && !isInNodeModules(target) && program.getSourceFile(target);
        return source && !source.isDeclarationFile ? { at: file.imports[index]?.getStart() ?? 0, file: source } : [];
      }),
    );
  }

  #hasAssertions({ program, checker, tsconfig }: Original, file: ts.SourceFile): boolean {
    return remember(this.#asserts, file.fileName, () => {
      // tsd knows its assertions by their names.
      if (!/\bexpect[A-Z]/.test(file.text)) return false;
      const helper = new Original(file, program, checker, tsconfig);
      return descendantsOf(file)
        .filter(ts.isCallExpression)
        .some((call) => {
          const origin = chainOf(helper, call)?.origin;
          return origin ? toolOf(origin) === "tsd" : helper.packageOfCallee(call) === "tsd";
        });
    });
  }
}

export function refusalsBeyond(original: Original, helpers: Helpers): Refusal[] {
  return [...directiveRefusals(original), ...helpers.refusalsOf(original)];
}
