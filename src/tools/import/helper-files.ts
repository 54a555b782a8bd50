// tsd also checks the assertions in the files that a test imports. A suite would lose them in silence.
import path from "node:path";
import * as ts from "typescript/ast";
import { remember } from "../../support/collections.js";
import { isInNodeModules, slashed } from "../../support/paths.js";
import { chainOf } from "./chain.js";
import { descendantsOf, Original } from "./original.js";
import type { Refusal } from "./site.js";
import { toolOf } from "./tools.js";

/** A file of the project, and the place that leads to it. */
interface Reached {
  at: number;
  file: ts.SourceFile;
}

/** Finds the project's files with assertions of tsd, which checks them wherever they are in its program. */
export class Helpers {
  readonly #imports = new Map<string, Reached[]>();
  readonly #asserts = new Map<string, boolean>();

  /** `imported` get suites of their own. */
  constructor(private readonly imported: Set<string>) {}

  refusalsOf(original: Original): Refusal[] {
    return this.#reachedFrom(original, original.file, this.imported)
      .filter(({ file }) => this.#hasAssertions(original, file))
      .map(({ at, file }) => ({
        at,
        reason: `${path.basename(file.fileName)} has assertions of tsd; import that file too`,
      }));
  }

  /** At any depth, but neither to nor through those `left` out. */
  #reachedFrom(original: Original, start: ts.SourceFile, left: Iterable<string> = []): Reached[] {
    const seen = new Set([start.fileName, ...left]);
    const unseen = (file: ts.SourceFile): Reached[] =>
      this.#importsOf(original, file).filter((next) => !seen.has(next.file.fileName) && seen.add(next.file.fileName));
    const reached = unseen(start);
    for (const { at, file } of reached) reached.push(...unseen(file).map((next) => ({ ...next, at })));
    return reached;
  }

  #importsOf({ checker, program }: Original, file: ts.SourceFile): Reached[] {
    return remember(this.#imports, file.fileName, () => {
      const symbols = file.imports.length === 0 ? [] : checker.getSymbolAtLocation([...file.imports]);
      const targets = [
        ...file.imports.map((name, index) => ({ at: name.getStart(), target: symbols[index]?.declarations[0]?.path })),
        ...file.referencedFiles.map(({ pos, fileName }) => ({
          at: pos,
          target: slashed(path.resolve(path.dirname(file.fileName), fileName)),
        })),
      ];
      return targets.flatMap(({ at, target }) => {
        const source = target && !isInNodeModules(target) && program.getSourceFile(target);
        return source && !source.isDeclarationFile ? { at, file: source } : [];
      });
    });
  }

  #hasAssertions(original: Original, file: ts.SourceFile): boolean {
    return remember(this.#asserts, file.fileName, () => {
      // Asking about each call of each source is slow. An assertion is named in the file, or where it is renamed.
      const files = [file, ...this.#reachedFrom(original, file).map((next) => next.file)];
      if (!files.some(({ text }) => /\bexpect[A-Z]/.test(text))) return false;
      const helper = new Original(file, original.program, original.checker, original.config, true);
      return descendantsOf(file)
        .filter(ts.isCallExpression)
        .some((call) => {
          const origin = chainOf(helper, call)?.origin ?? { module: helper.packageOfCallee(call) ?? "", name: "" };
          return toolOf(origin) === "tsd";
        });
    });
  }
}
