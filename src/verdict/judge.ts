import { type Case, MARKER_KEYWORDS, type Marker } from "../suite/model.js";
import { isTooSlow } from "../support/bounded-regexp.js";
import type { Source } from "../support/source.js";
import type { CompilerFailure, Evidence, Located, Mistake } from "./evidence.js";

import type { Finding } from "./finding.js";
import { fits, type Matching, matchAll } from "./match.js";
import type { Outcome } from "./results.js";

export interface Rules {
  allowWarnings: boolean;
  strict: boolean;
  /** The case would have run, but for `--no-run`. */
  runWithheld: boolean;
}

export interface Verdict extends Matching {
  outcome: Outcome;
  findings: Finding[];
  /** The diagnostics that count. */
  diagnostics: Located[];
  /** Why a pass deserves a second look. */
  doubt?: string;
  /** The case has `bug`, and would have run but for `--no-run`. */
  runWithheld?: boolean;
  /** The case fails only after other cases, in a compiler that keeps state. */
  passesAlone?: boolean;
}

export function isMarkerFinding({ kind }: Finding): boolean {
  return kind === "unmatched-marker" || kind === "unmarked-diagnostic";
}

/** `unmet` is what the case's expectations have found. */
export function judge(
  testCase: Case,
  source: Source,
  evidence: Evidence,
  rules: Rules,
  unmet: Finding[] = [],
): Verdict {
  const { failure } = evidence;
  if (failure) {
    const findings = [failureFinding(testCase, failure)];
    const outcome = testCase.bug ? "known-bug" : "failed";
    return { outcome, findings, diagnostics: [], matched: new Map(), unmatchedMarkers: [], unmarked: [] };
  }
  const all = evidence.diagnostics.filter(({ severity }) => severity !== "note");
  const matching = matchAll(testCase.markers, all.filter(isOwn), evidence.diagnostics, source);
  const diagnostics = all.filter((found) => !found.onlyIfMarked || matching.matched.has(found));
  const isExpected = (found: Located): boolean =>
    matching.matched.has(found) || (testCase.noLocation && found.outside !== undefined);
  const own = diagnostics.filter((found) => isOwn(found) || isExpected(found));
  const findings: Finding[] = [
    ...diagnostics.filter((found) => !isOwn(found) && !isExpected(found)).map((found) => foreignError(testCase, found)),
    ...evidence.mistakes.filter(({ kind }) => kind !== "near-directive" || rules.strict).map(mistakeFinding),
    ...diagnosticFindings(testCase, own, matching, rules, source),
    ...unmet,
  ];
  let outcome: Outcome = findings.length === 0 ? "passed" : findings.every(isMarkerFinding) ? "misplaced" : "failed";
  const doubts = [doubtAbout(testCase, own), evidence.doubt, doubtAboutSlashes(evidence.mistakes, source)];
  const doubt = (outcome === "passed" && doubts.filter(Boolean).join(" Also, ")) || undefined;
  // A bug that shows only at run time cannot be seen to be gone without a run.
  if (testCase.bug) outcome = outcome === "passed" && !rules.runWithheld ? "fixed" : "known-bug";
  return { outcome, findings, diagnostics, doubt, runWithheld: rules.runWithheld, ...matching };
}

export function failureFinding({ at }: Case, { kind, message, detail, thrown }: CompilerFailure): Finding {
  const telling = detail.split("\n").find((line) => /error|panic|fault|fail|assert/i.test(line));
  const gist = thrown ? `${thrown.name}: ${thrown.message}` : kind === "timeout" ? undefined : telling;
  return { kind, message, detail, gist, at, lineOnly: true };
}

/** The verdict on one way, once it has been compared with the others. A bug is gone only when all agree. */
export function withComparison(verdict: Verdict, found: Finding[], allAgree: boolean, doubt?: string): Verdict {
  const isBug = verdict.outcome === "known-bug" || verdict.outcome === "fixed";
  const findings = [...verdict.findings, ...found];
  if (isBug) return { ...verdict, findings, outcome: allAgree ? verdict.outcome : "known-bug" };
  return found.length > 0 ? { ...verdict, findings, outcome: "failed" } : { ...verdict, doubt: verdict.doubt ?? doubt };
}

function isOwn({ owner, piece }: Located): boolean {
  return owner === "nowhere" || (owner === "case" && piece !== "generated");
}

/** A snapshot says which diagnostics are meant, as markers would. */
function hasSnapshot({ expectations }: Case): boolean {
  return expectations.some(({ block }) => block?.isSnapshot);
}

function doubtAbout(testCase: Case, own: Located[]): string | undefined {
  const { expect, markers, corpus } = testCase;
  // A corpus of syntax errors would get a note for each file, and --pin does not edit it.
  if (corpus || expect !== "fail" || markers.some(({ severity }) => severity !== "note")) return undefined;
  const errors = own.filter(({ severity }) => severity === "error");
  const [first] = errors;
  if (!first || errors.some(({ slip }) => !slip || slip === "an unused name")) return undefined;
  const error = `${first.code} ${first.message.split("\n", 1)[0]}`;
  return `this FAIL passes only on ${first.slip} (${error}) If that is meant, mark it: --pin does.`;
}

const WRONG_SLASHES = "looks like an assertion, but checks nothing. Write three slashes, or // /// to switch it off.";

function doubtAboutSlashes(mistakes: Mistake[], source: Source): string | undefined {
  const lines = mistakes.flatMap(({ kind, at }) => (kind === "near-directive" ? source.position(at).line : []));
  return lines.length === 0
    ? undefined
    : `the comment in line ${[...new Set(lines)].join(", and in ")} ${WRONG_SLASHES}`;
}

function foreignError(testCase: Case, diagnostic: Located): Finding {
  const { owner, elsewhere, code, message, at, length } = diagnostic;
  const imported = elsewhere && `${elsewhere.file}:${elsewhere.line}:${elsewhere.column}`;
  const where = imported ?? (owner === "global" ? "GLOBAL" : "the code generated around the case");
  return {
    kind: "foreign-error",
    message: `error in ${where}: ${code} ${message}`,
    at: at ?? testCase.at,
    length,
    lineOnly: at === null,
    diagnostic,
    ...(elsewhere && { origin: elsewhere }),
  };
}

function mistakeFinding(mistake: Mistake): Finding {
  if (mistake.kind === "type-mismatch") return mistake;
  if (mistake.kind === "near-directive") return { ...mistake, message: `This ${WRONG_SLASHES}` };
  return { ...mistake, message: "A directive behind code has no effect. Move it to a line of its own." };
}

function reported(testCase: Case, kind: Finding["kind"], diagnostic: Located, advice = ""): Finding {
  const { severity, code, message, hint, at, length, mainOnly, elsewhere } = diagnostic;
  const lineOnly = diagnostic.lineOnly || elsewhere !== undefined;
  const place = elsewhere ? ` in ${elsewhere.file}:${elsewhere.line}:${elsewhere.column}` : " here";
  const head = `${severity} reported${at === null ? "" : place}: ${`${code} ${message}`.trimStart()}`;
  return {
    kind: mainOnly ? "main-only-error" : kind,
    message: [head, hint, advice].filter(Boolean).join("\n"),
    at: at ?? testCase.at,
    length,
    lineOnly: at === null || lineOnly,
    diagnostic,
  };
}

function placeText(source: Source, at: number): string {
  const { line, column } = source.position(at);
  return `${line}:${column}`;
}

function expected(marker: Marker, own: Located[], source: Source): Finding {
  const { severity, code, message, pattern, exact, elsewhere, isThrown, target, end } = marker;
  const details = [code, message !== null && JSON.stringify(message), pattern].filter(Boolean).join(" ");
  const places = [
    isThrown && "to be thrown",
    elsewhere && "elsewhere",
    marker.within && "on any line",
    exact && "here",
    "on this line",
  ];
  const span = end ? `, up to ${placeText(source, end.target)}` : "";
  const lines = [
    `${severity} expected ${places.find(Boolean)}${span}${details ? `: ${details}` : ""}`,
    pattern && isTooSlow(pattern) && "The pattern took too long, and was given up. Simplify it.",
    own.some(({ hidesOthers }) => hidesOthers) &&
      "The case has a syntax error, so the checker's errors are not reported.",
  ];
  const length = end && exact ? Math.max(0, end.target - target) : undefined;
  const text = lines.filter(Boolean).join("\n");
  return { kind: "unmatched-marker", message: text, at: target, length, lineOnly: !exact, marker, isAbsence: true };
}

/** For a diagnostic that a marker with a TO HERE may have meant. */
function withItsEnd(finding: Finding, { end }: Located, source: Source): Finding {
  const remark = end === undefined ? "It has no end that could be marked." : `It ends at ${placeText(source, end)}.`;
  return { ...finding, message: `${finding.message}\n${remark}`, length: Math.max(0, (end ?? 0) - finding.at) };
}

function diagnosticFindings(
  testCase: Case,
  own: Located[],
  matching: Matching,
  rules: Rules,
  source: Source,
): Finding[] {
  const { expect, noLocation } = testCase;
  const markers = testCase.markers.filter(({ severity }) => severity !== "note");
  const wanted = expect === "fail" ? "error" : "warning";
  const findings: Finding[] = [];
  const mayLackMarkers = noLocation || hasSnapshot(testCase);
  const candidates = own.filter(({ severity }) => severity === wanted);
  // Without a marker, what has no place could as well be a fault in the set-up.
  const counts = (found: Located): boolean => !found.outside || mayLackMarkers || markers.length > 0;
  if (expect !== "pass" && !candidates.some(counts)) {
    const placeless =
      candidates[0] &&
      ` in its files, only: ${candidates[0].message}\nExpect that with /// ${MARKER_KEYWORDS[wanted]} ELSEWHERE "text"`;
    const message = `Expected ${wanted === "error" ? "an error" : "a warning"}, but the case has none${placeless ?? ""}.`;
    findings.push({ kind: "missing-diagnostic", message, at: testCase.at, lineOnly: true, isAbsence: true });
  }
  for (const marker of matching.unmatchedMarkers) findings.push(expected(marker, own, source));
  for (const diagnostic of matching.unmarked) {
    const isWarning = diagnostic.severity === "warning";
    if (diagnostic.onlyIfNamed && expect === "fail") {
      const advice = `Only a marker that names this error expects it, such as FAIL HERE ${diagnostic.code}.`;
      findings.push(
        reported(testCase, markers.length > 0 ? "unmarked-diagnostic" : "unexpected-diagnostic", diagnostic, advice),
      );
      continue;
    }
    if (noLocation && diagnostic.outside && !isWarning) continue;
    const lacksMarker =
      rules.strict && !mayLackMarkers && markers.length === 0 && expect !== "pass" && diagnostic.severity === wanted;
    if (isWarning && rules.allowWarnings && !lacksMarker) continue;
    const forbidden = expect === "pass" || (expect === "warn" && !isWarning);
    if (!forbidden && markers.length === 0 && !diagnostic.mainOnly && !lacksMarker) continue;
    const isStray = isWarning && !matching.unmatchedMarkers.some((marker) => fits(marker, diagnostic));
    const advice = lacksMarker
      ? `Under --strict it needs a marker. ${testCase.corpus ? "A loader can give it, or a snapshot." : "--pin adds one."}`
      : isStray
        ? "Expect it with WARN HERE, or ignore warnings with --allow-warnings."
        : "";
    const finding = reported(testCase, forbidden ? "unexpected-diagnostic" : "unmarked-diagnostic", diagnostic, advice);
    const showsEnd = matching.unmatchedMarkers.some((marker) => marker.end && fits(marker, diagnostic));
    findings.push(showsEnd ? withItsEnd(finding, diagnostic, source) : finding);
  }
  return findings;
}
