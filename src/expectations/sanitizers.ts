// A sanitizer may report a fault and still let the program end with status 0, as UBSan does by default.
import { stripVTControlCharacters } from "node:util";
import type { Case } from "../suite/model.js";
import { bounded } from "../support/bounded-regexp.js";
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

/** A STDERR expects the report if it would not hold without it. So `...` alone does not, and REPLACE cannot hide one. */
export function sanitizerFindings(testCase: Case, run: Run): Finding[] {
  const lines = run.isCommand && run.status === 0 ? (run.originalStderr ?? run.stderr).split("\n") : [];
  const report = lines.find(isSanitizerReport);
  if (report === undefined) return [];
  const rest = bounded(() => rewritten(testCase, lines.filter((line) => !isSanitizerReport(line)).join("\n")));
  const isJudged = testCase.expectations.some(({ keyword, block }) => {
    if (keyword !== stderr.keyword || !block || block.isAbsent || rest === undefined) return false;
    // A block that the run does not meet fails the case anyway, and its diff shows the report.
    return [rest, run.stderr].some((text) => compareBlock("stderr-mismatch", "", block, text).length > 0);
  });
  const message = `A sanitizer has reported a fault, though the run ended with status 0. If that is meant, expect it with STDERR.`;
  const gist = stripVTControlCharacters(report);
  return isJudged ? [] : [{ kind: "runtime-crash", message, gist, at: testCase.at, lineOnly: true }];
}
