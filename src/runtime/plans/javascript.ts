// Emitted JavaScript as a syntax tree.
import { createRequire } from "node:module";
import type * as Acorn from "acorn";
import type * as Walk from "acorn-walk";
import type * as Lexer from "es-module-lexer";
import type * as Scopes from "eslint-scope";
import type { Edit } from "../../support/edits.js";
import type { Module } from "./run-plan.js";

export { applyEdits, type Edit } from "../../support/edits.js";

const require = createRequire(import.meta.url);

// Loaded on first use: the runner itself needs them only for cases that get a process.
export const walk = (): typeof Walk => require("acorn-walk");

function attempt(text: string, sourceType: "module" | "commonjs"): Acorn.Program | undefined {
  const acorn: typeof Acorn = require("acorn");
  try {
    return acorn.parse(text, {
      ecmaVersion: "latest",
      sourceType,
      preserveParens: false,
      ranges: true,
    });
  } catch {
    return undefined;
  }
}

/** Undefined if the text is not valid in its format. */
export function parseJavaScript({
  text,
  format,
}: Pick<Module, "text" | "format">): { tree: Acorn.Program; isModule: boolean } | undefined {
  // What is valid as both is CommonJS. Most is not, and a failed attempt is slow.
  const likely = format === "detect" && /^(import|export) /m.test(text) ? attempt(text, "module") : undefined;
  if (likely?.body.some(({ type }) => /^(Import|Export)/.test(type))) return { tree: likely, isModule: true };
  const script = format === "module" ? undefined : attempt(text, "commonjs");
  const tree = script ?? (format === "commonjs" ? undefined : attempt(text, "module"));
  return tree && { tree, isModule: !script };
}

/** For text that Node would refuse as it stands, such as an export of something that is not declared. */
export function parseLoosely(text: string): Acorn.Program | undefined {
  const acorn: typeof Acorn = require("acorn");
  const allowances = { allowImportExportEverywhere: true, allowAwaitOutsideFunction: true };
  try {
    return acorn.parse(text, { ecmaVersion: "latest", allowReturnOutsideFunction: true, ...allowances });
  } catch {
    return undefined;
  }
}

export function scopesOf(tree: Acorn.Program, isModule: boolean): Scopes.ScopeManager {
  const { analyze }: typeof Scopes = require("eslint-scope");
  const sourceType = isModule ? "module" : "commonjs";
  return analyze(tree as never, { ecmaVersion: 2022, sourceType, fallback: "iteration", ignoreEval: true });
}

/** The imports and each `import.meta`, in order. Far quicker than a parse. Undefined if the text makes no sense. */
export function lexImports(text: string): { imports: readonly Lexer.ImportSpecifier[]; isModule: boolean } | undefined {
  const lexer: typeof Lexer = require("es-module-lexer");
  lexer.initSync();
  try {
    const [imports, , , isModule] = lexer.parse(text);
    return { imports, isModule };
  } catch {
    return undefined;
  }
}

/** The kinds of the lexer's entries. */
export const LEXED: Record<"static" | "dynamic" | "meta", number> = { static: 1, dynamic: 2, meta: 3 };

/** The edit that makes an import with a literal specifier name something else. */
export function respecified({ t, s, e }: Lexer.ImportSpecifier, specifier: string): Edit {
  const quotes = t === LEXED.static ? 1 : 0;
  return [s - quotes, e + quotes, JSON.stringify(specifier)];
}

/** `by`, and then blanks and the range's line breaks, so that no position moves if there is room. */
export function blanked(text: string, start: number, end: number, by = ""): Edit {
  const blanks = text.slice(start, end).replace(/[^\n]/g, " ");
  return [start, end, by + blanks.slice(Math.min(by.length, `${blanks}\n`.indexOf("\n")))];
}
