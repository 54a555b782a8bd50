// Emitted JavaScript as a syntax tree.
import { createRequire } from "node:module";
import type * as Acorn from "acorn";
import type * as Walk from "acorn-walk";
import type { Module } from "./run-plan.js";

const require = createRequire(import.meta.url);

// Loaded on first use: the runner itself needs them only for cases that get a process.
export const walk = (): typeof Walk => require("acorn-walk");

/** A part of a text, and what is to stand there. */
export type Edit = [start: number, end: number, text: string];

function attempt(text: string, sourceType: "module" | "commonjs"): Acorn.Program | undefined {
  const acorn: typeof Acorn = require("acorn");
  try {
    return acorn.parse(text, {
      ecmaVersion: "latest",
      sourceType,
      preserveParens: false,
      ranges: sourceType === "module",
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

export function applyEdits(text: string, edits: Edit[]): string {
  let result = "";
  let from = 0;
  for (const [start, end, replacement] of edits.toSorted((a, b) => a[0] - b[0] || a[1] - b[1])) {
    result += text.slice(from, start) + replacement;
    from = end;
  }
  return result + text.slice(from);
}
