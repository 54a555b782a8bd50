import fs from "node:fs";
import path from "node:path";
import { ancestors } from "../../../support/paths.js";
import type { Specifier } from "../syntax/outline.js";

/**
 * Code that can reach beyond its own module, or hide an error that the checker reports only once. Matching too much
 * (a comment, a string) costs only time.
 */
const LEAKS = /\bglobal\s*[{/]|\bmodule\s*["'/]|\/\/\/\s*<|@ts-(ignore|expect-error|nocheck)|resolution-mode/;

export function mayLeak(text: string): boolean {
  return LEAKS.test(text);
}

export function isRelative(specifier: string): boolean {
  return /^\.\.?(\/|$)/.test(specifier);
}

/** The nearest folder that decides how packages resolve, and in which module format, for files in `folder`. */
export function resolutionRoot(folder: string): string {
  const decides = (ancestor: string): boolean =>
    ["package.json", "node_modules"].some((name) => fs.existsSync(path.join(ancestor, name)));
  return ancestors(folder).find(decides) ?? "";
}

/**
 * Equal for cases that bring the same files into a program in the same order. Whatever those files declare
 * globally, each of these cases would see it alone as well.
 */
export function importsKey(specifiers: Specifier[], folder: string, root: string): string {
  if (specifiers.length === 0) return root;
  const targets = specifiers.map(({ text, how }) => `${how} ${isRelative(text) ? path.join(folder, text) : text}`);
  return JSON.stringify([root, ...new Set(targets)]);
}
