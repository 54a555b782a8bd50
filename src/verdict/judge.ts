import type { Ending } from "../runtime/modules/run-plan.js";
import { comparable } from "../suite/expected-text.js";
import type { Case, ExpectedText, Marker } from "../suite/model.js";
import type { Source } from "../support/source.js";
import type { Located } from "../toolchains/typescript/assemble/place-diagnostics.js";
import type { CompilerFailure } from "../toolchains/typescript/engine/engine.js";
import { diffTexts } from "./diff.js";
import { type Matching, matchMarkers } from "./match.js";
import type { Outcome, Problem } from "./results.js";

export interface Run {
  /** With its stack in the suite's terms. */
  ending: Ending;
  /** Where in the suite it went wrong, if a stack tells. */
  at: number | undefined;
  /** Whether GLOBAL goes wrong even without the case. */
  globalFails: boolean;
  stdout: string;
  stderr: string;
}

/** All that was observed of a case. */
export interface Evidence {
  failure: CompilerFailure | null;
  diagnostics: Located[];
  /** For each EMIT, the text that was emitted. */
  emitted: (string | undefined)[];
  /** Null if it was not to be run. */
  run: Run | null;
}

export interface Rules {
  allowWarnings: boolean;
  /** How to show the path of an imported file. */
  nameFile(file: string): string;
}

/** A problem, placed by an offset into the suite. */
export interface Finding extends Omit<Problem, "line" | "column" | "length" | "sourceLine"> {
  at: number;
  length?: number;
  lineOnly?: boolean;
  /** For a mismatch: the block, and the text that it would have to hold. */
  refill?: { block: ExpectedText; text: string };
}

export interface Verdict extends Matching {
  outcome: Outcome;
  findings: Finding[];
}

export function isMarkerFinding({ kind }: Finding): boolean {
  return kind === "unmatched-marker" || kind === "unmarked-diagnostic";
}

export function judge(testCase: Case, source: Source, evidence: Evidence, rules: Rules): Verdict {
  const { failure, diagnostics, run } = evidence;
  const own = failure ? [] : diagnostics.filter(isOwn);
  const matching = failure ? { unmatchedMarkers: [], unmarked: [] } : matchMarkers(testCase.markers, own, source);
  const findings: Finding[] = failure
    ? [{ kind: failure.kind, message: failure.message, detail: failure.detail, at: testCase.at, lineOnly: true }]
    : [
        ...diagnostics
          .filter((diagnostic) => !isOwn(diagnostic))
          .map((diagnostic) => foreignError(testCase, diagnostic, rules)),
        ...diagnosticFindings(testCase, own, matching, rules),
        ...testCase.emits.flatMap((emit, index) => mismatch("emit-mismatch", emit, evidence.emitted[index])),
        ...(run ? runFindings(testCase, run) : []),
      ];
  let outcome: Outcome = findings.length === 0 ? "passed" : findings.every(isMarkerFinding) ? "misplaced" : "failed";
  if (testCase.bug) outcome = outcome === "passed" ? "fixed" : "known-bug";
  return { outcome, findings, unmatchedMarkers: matching.unmatchedMarkers, unmarked: matching.unmarked };
}

function isOwn({ owner, piece }: Located): boolean {
  return owner === "nowhere" || (owner === "case" && piece !== "generated");
}

function foreignError(testCase: Case, diagnostic: Located, { nameFile }: Rules): Finding {
  const { owner, place, code, message, at, length } = diagnostic;
  const imported = place && `${nameFile(place.file)}:${place.line}:${place.column}`;
  const where = owner === "import" ? imported : owner === "global" ? "GLOBAL" : "the code generated around the case";
  return {
    kind: "foreign-error",
    message: `error in ${where}: ${code} ${message}`,
    at: at ?? testCase.at,
    length,
    lineOnly: at === null,
  };
}

function reported(
  testCase: Case,
  kind: Finding["kind"],
  { severity, code, message, hint, at, length, mainOnly }: Located,
): Finding {
  return {
    kind: mainOnly ? "main-only-error" : kind,
    message: `${severity} reported${at === null ? "" : " here"}: ${code} ${message}${hint ? `\n${hint}` : ""}`,
    at: at ?? testCase.at,
    length,
    lineOnly: at === null,
  };
}

function expected({ severity, code, message, exact, target }: Marker): Finding {
  const details = [code ?? [], message === null ? [] : JSON.stringify(message)].flat().join(" ");
  const text = `${severity} expected ${exact ? "here" : "on this line"}${details ? `: ${details}` : ""}`;
  return { kind: "unmatched-marker", message: text, at: target, lineOnly: !exact };
}

function diagnosticFindings(testCase: Case, own: Located[], matching: Matching, { allowWarnings }: Rules): Finding[] {
  const { expect, markers } = testCase;
  const wanted = expect === "fail" ? "error" : "warning";
  const findings: Finding[] = [];
  if (expect !== "pass" && !own.some(({ severity }) => severity === wanted)) {
    const message = `Expected ${wanted === "error" ? "an error" : "a warning"}, but the case has none.`;
    findings.push({ kind: "missing-diagnostic", message, at: testCase.at, lineOnly: true });
  }
  for (const marker of matching.unmatchedMarkers) findings.push(expected(marker));
  for (const diagnostic of matching.unmarked) {
    if (diagnostic.severity === "warning" && allowWarnings) continue;
    const forbidden = expect === "pass" || (expect === "warn" && diagnostic.severity === "error");
    if (forbidden || markers.length > 0 || diagnostic.mainOnly) {
      findings.push(reported(testCase, forbidden ? "unexpected-diagnostic" : "unmarked-diagnostic", diagnostic));
    }
  }
  return findings;
}

function mismatch(
  kind: "output-mismatch" | "emit-mismatch",
  block: ExpectedText,
  actual: string | undefined,
): Finding[] {
  const place = { kind, at: block.at, lineOnly: true };
  if (actual === undefined) return [{ ...place, message: "The compiler did not emit this file." }];
  const wanted = comparable(block.lines.map(({ text }) => text).join("\n"));
  const text = comparable(actual);
  if (text === wanted) return [];
  const message = `The ${kind === "output-mismatch" ? "output" : "emitted text"} differs (- expected, + actual).`;
  return [{ ...place, message, diff: diffTexts(wanted, text), refill: { block, text } }];
}

function runFindings(testCase: Case, { ending, at, globalFails, stdout }: Run): Finding[] {
  const { throws, output } = testCase;
  const place = { at: at ?? testCase.at, lineOnly: at === undefined };
  if (ending.kind === "exception") {
    // Code that cannot be loaded has not thrown, unless that is the very error asked for.
    const isWanted =
      throws && !globalFails && ending.summary.includes(throws.text) && (throws.text !== "" || !ending.whileLoading);
    if (!isWanted) {
      const verb = globalFails ? "GLOBAL threw" : ending.whileLoading ? "could not be loaded" : "thrown";
      const instead = throws?.text && !globalFails ? `\nTHROWS expects: ${throws.text}` : "";
      return [{ kind: "exception", message: `${verb}: ${ending.summary}${instead}`, detail: ending.stack, ...place }];
    }
  } else if (ending.kind !== "clean") {
    return [{ kind: ending.kind, message: ending.message, detail: ending.stack, ...place }];
  } else if (throws) {
    return [
      {
        kind: "missing-throw",
        message: "Expected the run to throw, but it ended cleanly.",
        at: throws.at,
        lineOnly: true,
      },
    ];
  }
  return output ? mismatch("output-mismatch", output, stdout) : [];
}
