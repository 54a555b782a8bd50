// A sanitizer may report a fault and still let the program end with status 0, as UBSan does by default.
import { stripVTControlCharacters } from "node:util";
import { blockText } from "../suite/expected-text.js";
import { isGap, linePattern, patternParts } from "../suite/line-pattern.js";
import type { Case, ExpectedText } from "../suite/model.js";
import { bounded, testBounded } from "../support/bounded-regexp.js";
import type { Run } from "../verdict/evidence.js";
import type { Finding } from "../verdict/finding.js";
import { rewritten } from "./rewrite-evidence.js";
import { compareBlock } from "./shared/blocks.js";
import { stderr } from "./stderr.js";

/** UBSan's form, with or without a place, and that of ASan, LSan, MSan, TSan and their siblings. */
const REPORT = /(?::\d+:\d+|^<unknown>): runtime error: |\b(?:ERROR|WARNING|FATAL|SUMMARY): \w+Sanitizer\b/;

export function isSanitizerReport(line: string): boolean {
  return REPORT.test(stripVTControlCharacters(line));
}

/** The first report that a LIKE block passes over with `...` or a bare `[..]`. A summary is a part of the report above it. */
function passedOver(block: ExpectedText, text: string): string | undefined {
  const patterns = (block.from?.bytes?.toString() ?? blockText(block))
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => !isGap(line) && line !== "[..]")
    .map((line) => new RegExp(`^\\s*${linePattern(patternParts(line), () => "[^]*").source}\\s*$`));
  const reports: string[][] = [];
  for (const line of text.split("\n").filter(isSanitizerReport)) {
    if (reports.length === 0 || !line.includes("SUMMARY: ")) reports.push([]);
    reports.at(-1)?.push(line);
  }
  const isStated = (line: string): boolean => patterns.some((pattern) => testBounded(pattern, line));
  return reports.find((lines) => !lines.some(isStated))?.[0];
}

/** A STDERR expects a report if it would not hold without it. So `...` alone does not, and REPLACE cannot hide one. */
function unexpectedReport(testCase: Case, run: Run): string | undefined {
  const lines = run.isCommand && run.status === 0 ? (run.originalStderr ?? run.stderr).split("\n") : [];
  const first = lines.find(isSanitizerReport);
  if (first === undefined) return undefined;
  const { block } =
    testCase.expectations.find((each) => each.keyword === stderr.keyword && !each.block?.isAbsent) ?? {};
  const rest = bounded(() => rewritten(testCase, lines.filter((line) => !isSanitizerReport(line)).join("\n")));
  if (!block || rest === undefined) return first;
  const holds = (text: string): boolean => compareBlock("stderr-mismatch", "", block, text).length === 0;
  // A block that the run does not meet fails the case anyway, and its diff shows the report.
  if (!holds(run.stderr)) return undefined;
  if (holds(rest)) return first;
  return block.isLike ? passedOver(block, run.stderr) : undefined;
}

export function sanitizerFindings(testCase: Case, run: Run): Finding[] {
  const report = unexpectedReport(testCase, run);
  if (report === undefined) return [];
  const message = `A sanitizer has reported a fault, though the run ended with status 0. If that is meant, expect it with STDERR.`;
  return [{ kind: "runtime-crash", message, gist: stripVTControlCharacters(report), at: testCase.at, lineOnly: true }];
}
