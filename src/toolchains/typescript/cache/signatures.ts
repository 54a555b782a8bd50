// A source's signature stands for all that other files can see of it. It is a digest of the declarations that the
// compiler emits for the file, as under `tsc --incremental`, and of which of their types are written in the source.

import { UsageError } from "../../../support/errors.js";
import { digest } from "../../../support/store.js";
import type { SourceRequest } from "../check-sources/source-checks.js";
import type { Compiler } from "../compiler/compiler.js";
import { readSource } from "../follow-imports/import-graph.js";
import { hasUnnameableType, writtenTypes } from "./written-types.js";

/** The signatures by file. Any edit to a file that has none may change any other file. */
export type Signatures = Record<string, string>;

const ALL_DECLARATIONS = {
  declaration: true,
  stripInternal: false,
  isolatedDeclarations: false,
  removeComments: false,
  declarationMap: false,
};

/**
 * Declarations that say less than their source does: the type of a private member, which `box["member"]` has; a type
 * that was too deep to write out; and bytes that are not UTF-8.
 */
const INCOMPLETE = /^\s*private |\/\*elided\*\/|\uFFFD|\\uFFFD/im;

/** These say all only if the source has them in the same words, and has not left them to be inferred. */
const INCOMPLETE_IF_INFERRED = [
  // `const n = 1 + 1` is a `number` whose value another file's enum can use.
  /\bconst \S+:(?= (?:number|string);)/g,
  // `const pick = c ? 1 : 2` widens where it is used, and an assertion function works only with a written type.
  /\bconst \S+:(?=.*(?: \| |=> (?:never|asserts)\b))/g,
  // An inferred union of literals or enum members widens in a result and in a readonly property too.
  /(?:\):|=>|\breadonly \S+:) (?=[^;{}()<\n]* \| )(?=[^;{}()<\n]*["\d.])[^;{}()<\n]+/g,
];

function isComplete(declarations: string, source: string): boolean {
  const count = (text: string, part: string): number => text.split(part).length;
  const isWritten = (part: string): boolean => count(source, part) >= count(declarations, part);
  return (
    !INCOMPLETE.test(declarations) &&
    // Declarations make every `const enum` ambient, which matters under `isolatedModules`.
    !/\bdeclare\s+const\s+enum\b/.test(source) &&
    INCOMPLETE_IF_INFERRED.every((pattern) => (declarations.match(pattern) ?? []).every(isWritten))
  );
}

/** The signatures of `files` in the request's program, with the `earlier` texts in place of those on disk. */
export async function signaturesOf(
  compiler: Compiler,
  request: SourceRequest,
  files: string[],
  earlier: Record<string, string> = {},
): Promise<Signatures> {
  try {
    return await compiler.prepare(async (engine) => {
      await request.open(engine, [...request.files, ...files], { files: earlier, options: ALL_DECLARATIONS });
      const signatures: Signatures = {};
      for (const { source, text: declarations } of await engine.emitDeclarations(files, true)) {
        const text = earlier[source] ?? readSource(source);
        if (!isComplete(declarations, text)) continue;
        const tree = await engine.tree({ text, tsx: source.endsWith("x") });
        if (!hasUnnameableType(tree))
          signatures[source] = digest(declarations, JSON.stringify(writtenTypes(tree, text)));
      }
      return signatures;
    });
  } catch (error) {
    // A sum of thousands of terms can be checked, and yet be too deep for this work, which a first run does not do.
    if (error instanceof UsageError || error instanceof RangeError) return {};
    throw error;
  }
}
