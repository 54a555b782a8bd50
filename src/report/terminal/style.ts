// What the parts of the report for people have in common.
import type { CaseResult, Outcome } from "../../verdict/results.js";
import type { Palette } from "../palette.js";
import { oneLine } from "../text.js";

export interface Style {
  palette: Palette;
  /** The terminal's columns, if the report goes to one. */
  width?: number;
  /** The words that start failhere here, such as `npx failhere`. */
  launcher?: string;
}

const MOST_LISTED = 10;

export function paintOutcome(outcome: Outcome, { red, yellow, green, dim }: Palette, text: string = outcome): string {
  return { passed: green, fixed: green, failed: red, misplaced: yellow, "known-bug": dim, skipped: dim }[outcome](text);
}

export function heading({ file, line, title }: Pick<CaseResult, "file" | "line" | "title">, { bold }: Palette): string {
  return `${bold(oneLine(`${file}:${line}`))}${title ? `  ${oneLine(title)}` : ""}`;
}

/** A command that can be pasted. `command` starts with "failhere". */
export function launched(command: string, { launcher = "failhere" }: Style): string {
  return oneLine(launcher + command.slice("failhere".length));
}

/** On one line if they fit. A command is never broken, so that it can be copied. */
export function sideBySide(parts: string[], indent: string, { width = Infinity, palette }: Style): string {
  const line = indent + parts.join("    ");
  return (line.length <= width ? [line] : parts.map((part) => indent + part))
    .map((each) => palette.dim(each))
    .join("\n");
}

/** A line for each of the first items, and one that counts the rest. */
export function listed<Item>(items: Item[], lineOf: (item: Item) => string, indent = "  "): string {
  const rest = items.length - MOST_LISTED;
  const lines = [...items.slice(0, MOST_LISTED).map(lineOf), ...(rest > 0 ? [`… and ${rest} more`] : [])];
  return lines.map((line) => `${indent}${line}\n`).join("");
}
