// A case's verdict as an editor shows it. It holds no offsets into the suite, so it stays true when the case moves.

import { wayNames } from "../../run/compare-ways.js";
import type { Observation } from "../../run/observe.js";
import { partsOf } from "../../suite/describe.js";
import type { Case, Range, Suite } from "../../suite/model.js";
import { callLength } from "../../suite/pattern.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { Finding } from "../../verdict/finding.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { Outcome, Problem } from "../../verdict/results.js";
import { lineAround } from "./positions.js";
import { leadingWithCause } from "./wording.js";

/** Counted within the case's standalone text. */
export type Span = Range;

export interface Remark {
  span: Span;
  severity: "error" | "information";
  code: string | undefined;
  message: string;
  related: ({ message: string } & ({ span: Span } | { origin: NonNullable<Problem["origin"]> }))[];
}

export interface CaseRemarks {
  outcomes: Outcome[];
  remarks: Remark[];
  /** What each marker has found, and what an unmarked case gets. */
  expected: { span: Span; message: string }[];
  hasUnmarked: boolean;
  /** The compiler's errors that no marker expects, for which it may know a fix. */
  errors: { span: Span; code: string; message: string }[];
}

export function spanToRange(suite: Suite, testCase: Case, { start, end }: Span): Range {
  let left = start;
  for (const part of partsOf(suite, testCase)) {
    if (left < part.end - part.start || part === testCase)
      return { start: part.start + left, end: part.start + left + end - start };
    left -= part.end - part.start;
  }
  return testCase;
}

function spanOf(suite: Suite, testCase: Case, { start, end }: Range): Span {
  const before = partsOf(suite, testCase).reduce(
    (sum, part) => sum + Math.max(0, Math.min(part.end, start) - part.start),
    0,
  );
  return { start: before, end: before + end - start };
}

/** As in a `.ts` file, where the editor shows the place and the code itself. */
function wordingOf({ message, diagnostic, at }: Finding, { source }: Suite): string {
  const withoutCode = diagnostic?.code ? message.replace(`: ${diagnostic.code} `, ": ") : message;
  return leadingWithCause(withoutCode, source.text.slice(at, at + LONGEST_CALL));
}

/** A call is no longer than this. */
const LONGEST_CALL = 2000;

function remarksOf({ file: { suite }, testCase }: Task, { verdict }: Observation, strictBugs: boolean): Remark[] {
  const { findings, outcome, doubt } = verdict;
  const span = (range: Range): Span => spanOf(suite, testCase, range);
  const placeOf = ({ kind, marker, at, length = 0, lineOnly, diagnostic }: Finding): Span => {
    const isDirective = diagnostic?.piece === "expanded" && suite.source.text.startsWith("///", at);
    // A stack trace has only where a call starts.
    const width =
      kind === "exception" ? callLength(suite.source.text.slice(at, at + LONGEST_CALL)) : Math.max(1, length);
    return span(
      marker?.range ??
        (lineOnly || isDirective || width === 0 ? lineAround(suite.source, at) : { start: at, end: at + width }),
    );
  };
  const atHead = (severity: Remark["severity"], message: string): Remark[] => [
    { span: span(lineAround(suite.source, testCase.at)), severity, code: undefined, message, related: [] },
  ];
  if (outcome === "fixed")
    return atHead(strictBugs ? "error" : "information", 'This known bug is fixed. Remove "bug" from the case.');
  if (!isFailure(outcome)) return doubt ? atHead("information", doubt) : [];

  const markers = findings.filter(({ kind }) => kind === "unmatched-marker");
  const unmarked = findings.filter(({ kind }) => kind === "unmarked-diagnostic");
  // A misplaced marker is told of where the error really is.
  const told = markers.slice(0, unmarked.length);
  return findings
    .filter((finding) => !told.includes(finding))
    .map((finding): Remark => {
      const { kind, message, diff, detail, diagnostic, origin } = finding;
      const marker = unmarked.includes(finding) ? told[unmarked.indexOf(finding)] : undefined;
      const related = [
        ...(marker ? [{ span: placeOf(marker), message: marker.message }] : []),
        ...(origin ? [{ origin, message: diagnostic?.message ?? message }] : []),
      ];
      return {
        span: placeOf(finding),
        severity: "error",
        code: diagnostic?.code || kind,
        message: [wordingOf(finding, suite), diff ?? detail].filter(Boolean).join("\n"),
        related,
      };
    });
}

/** `results` has an entry for each compiler; a string says why it has skipped the case. */
export function caseRemarks(results: [Task, Observation | string][], strictBugs: boolean): CaseRemarks {
  const all: CaseRemarks = { outcomes: [], remarks: [], expected: [], hasUnmarked: false, errors: [] };
  const names = wayNames(results.map(([task]) => task));
  for (const [index, [task, observed]] of results.entries()) {
    const {
      testCase,
      file: { suite },
      setup,
    } = task;
    const label = results.length > 1 ? `[${names[index]}] ` : "";
    const head = lineAround(suite.source, testCase.at);
    all.outcomes.push(typeof observed === "string" ? "skipped" : observed.verdict.outcome);
    if (typeof observed === "string") {
      if (setup.isDistrusted)
        all.remarks.push({
          span: spanOf(suite, testCase, head),
          severity: "information",
          code: undefined,
          message: `This case was not checked: ${observed}.`,
          related: [],
        });
      continue;
    }
    const { diagnostics, matched, unmarked } = observed.verdict;
    all.remarks.push(
      ...remarksOf(task, observed, strictBugs).map((remark) => ({ ...remark, message: label + remark.message })),
    );
    all.hasUnmarked ||= unmarked.length > 0;
    for (const { code, message, at, length } of diagnostics.filter((found) => !matched.has(found)))
      if (at !== null)
        all.errors.push({ span: spanOf(suite, testCase, { start: at, end: at + length }), code, message });
    for (const diagnostic of diagnostics) {
      const range = matched.get(diagnostic)?.range ?? (testCase.markers.length === 0 ? head : undefined);
      if (range)
        all.expected.push({
          span: spanOf(suite, testCase, range),
          message: label + `${diagnostic.code} ${diagnostic.message}`.trim(),
        });
    }
  }
  return all;
}
