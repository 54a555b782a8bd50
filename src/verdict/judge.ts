import { comparable } from "../suite/expected-text.js";
import type { Case, ExpectedText, Marker } from "../suite/model.js";
import { isTooSlow } from "../support/bounded-regexp.js";
import type { Source } from "../support/source.js";
import { diffTexts } from "./diff.js";
import type { Evidence, Located, Mistake, Run, WrongType } from "./evidence.js";
import { fits, type Matching, matchMarkers } from "./match.js";
import type { Outcome, Problem } from "./results.js";

export interface Rules {
  allowWarnings: boolean;
  strict: boolean;
  /** The case would have run, but for `--no-run`. */
  runWithheld: boolean;
}

/** A problem, placed by an offset into the suite. */
export interface Finding extends Omit<Problem, "line" | "column" | "length" | "sourceLine"> {
  at: number;
  length?: number;
  lineOnly?: boolean;
  /** For a mismatch: the block, and the text that it would have to hold. */
  refill?: { block: ExpectedText; text: string };
  fix?: WrongType["fix"];
  marker?: Marker;
  diagnostic?: Located;
}

export interface Verdict extends Matching {
  outcome: Outcome;
  findings: Finding[];
  /** The diagnostics that count. */
  diagnostics: Located[];
  /** Why a pass deserves a second look. */
  doubt?: string;
}

export function isMarkerFinding({ kind }: Finding): boolean {
  return kind === "unmatched-marker" || kind === "unmarked-diagnostic";
}

export function judge(testCase: Case, source: Source, evidence: Evidence, rules: Rules): Verdict {
  const { failure, run } = evidence;
  if (failure) {
    const { kind, message, detail } = failure;
    const findings = [{ kind, message, detail, at: testCase.at, lineOnly: true }];
    const outcome = testCase.bug ? "known-bug" : "failed";
    return { outcome, findings, diagnostics: [], matched: new Map(), unmatchedMarkers: [], unmarked: [] };
  }
  const matching = matchMarkers(testCase.markers, evidence.diagnostics.filter(isOwn), source);
  const diagnostics = evidence.diagnostics.filter((found) => !found.onlyIfMarked || matching.matched.has(found));
  const own = diagnostics.filter(isOwn);
  const findings: Finding[] = [
    ...diagnostics.filter((found) => !isOwn(found)).map((found) => foreignError(testCase, found)),
    ...evidence.mistakes.map(mistakeFinding),
    ...diagnosticFindings(testCase, own, matching, rules),
    ...testCase.emits.flatMap((emit, index) => mismatch("emit-mismatch", emit, evidence.emitted[index])),
    ...(run ? runFindings(testCase, run) : []),
  ];
  let outcome: Outcome = findings.length === 0 ? "passed" : findings.every(isMarkerFinding) ? "misplaced" : "failed";
  const doubt = outcome === "passed" ? (doubtAbout(testCase, own) ?? evidence.doubt) : undefined;
  // A bug that shows only at run time cannot be seen to be gone without a run.
  if (testCase.bug) outcome = outcome === "passed" && !rules.runWithheld ? "fixed" : "known-bug";
  return { outcome, findings, diagnostics, doubt, ...matching };
}

function isOwn({ owner, piece }: Located): boolean {
  return owner === "nowhere" || (owner === "case" && piece !== "generated");
}

function doubtAbout({ expect, markers }: Case, own: Located[]): string | undefined {
  if (expect !== "fail" || markers.length > 0) return undefined;
  const errors = own.filter(({ severity }) => severity === "error");
  const [first] = errors;
  if (!first || errors.some(({ slip }) => !slip || slip === "an unused name")) return undefined;
  const error = `${first.code} ${first.message.split("\n", 1)[0]}`;
  return `this FAIL passes only on ${first.slip} (${error}) If that is meant, mark it: --pin does.`;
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
  return { ...mistake, message: "A directive behind code has no effect. Move it to a line of its own." };
}

function reported(testCase: Case, kind: Finding["kind"], diagnostic: Located, advice = ""): Finding {
  const { severity, code, message, hint, at, length, mainOnly, lineOnly } = diagnostic;
  const head = `${severity} reported${at === null ? "" : " here"}: ${`${code} ${message}`.trimStart()}`;
  return {
    kind: mainOnly ? "main-only-error" : kind,
    message: [head, hint, advice].filter(Boolean).join("\n"),
    at: at ?? testCase.at,
    length,
    lineOnly: at === null || lineOnly,
    diagnostic,
  };
}

function expected(marker: Marker): Finding {
  const { severity, code, message, pattern, exact, target } = marker;
  const details = [code, message !== null && JSON.stringify(message), pattern].filter(Boolean).join(" ");
  const text = `${severity} expected ${exact ? "here" : "on this line"}${details ? `: ${details}` : ""}`;
  const advice = pattern && isTooSlow(pattern) ? "\nThe pattern took too long, and was given up. Simplify it." : "";
  return { kind: "unmatched-marker", message: text + advice, at: target, lineOnly: !exact, marker };
}

function diagnosticFindings(testCase: Case, own: Located[], matching: Matching, rules: Rules): Finding[] {
  const { expect, markers } = testCase;
  const wanted = expect === "fail" ? "error" : "warning";
  const findings: Finding[] = [];
  if (expect !== "pass" && !own.some(({ severity }) => severity === wanted)) {
    const message = `Expected ${wanted === "error" ? "an error" : "a warning"}, but the case has none.`;
    findings.push({ kind: "missing-diagnostic", message, at: testCase.at, lineOnly: true });
  }
  for (const marker of matching.unmatchedMarkers) findings.push(expected(marker));
  for (const diagnostic of matching.unmarked) {
    const isWarning = diagnostic.severity === "warning";
    const lacksMarker = rules.strict && markers.length === 0 && expect !== "pass" && diagnostic.severity === wanted;
    if (isWarning && rules.allowWarnings && !lacksMarker) continue;
    const forbidden = expect === "pass" || (expect === "warn" && !isWarning);
    if (!forbidden && markers.length === 0 && !diagnostic.mainOnly && !lacksMarker) continue;
    const isStray = isWarning && !matching.unmatchedMarkers.some((marker) => fits(marker, diagnostic));
    const advice = lacksMarker
      ? "Under --strict it needs a marker. --pin adds one."
      : isStray
        ? "Expect it with WARN HERE, or ignore warnings with --allow-warnings."
        : "";
    findings.push(reported(testCase, forbidden ? "unexpected-diagnostic" : "unmarked-diagnostic", diagnostic, advice));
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

function runFindings(testCase: Case, { ending, at, globalFails, stdout, hint }: Run): Finding[] {
  const { throws, output } = testCase;
  const place = { at: at ?? testCase.at, lineOnly: at === undefined };
  if (ending.kind === "exception") {
    // Code that cannot be loaded has not thrown, unless the case tried an `import()` and names the error.
    const counts = !ending.inSetup && (!ending.whileLoading || (ending.byOwnImport && throws?.text !== ""));
    if (!throws || globalFails || !counts || !ending.summary.includes(throws.text)) {
      const verb = ending.inSetup
        ? "the set-up failed"
        : globalFails
          ? "GLOBAL threw"
          : ending.whileLoading
            ? "could not be loaded"
            : "thrown";
      const instead = throws?.text && !globalFails && counts && `THROWS expects: ${throws.text}`;
      const message = [`${verb}: ${ending.summary}`, ending.compared, instead, hint].filter(Boolean).join("\n");
      return [{ kind: "exception", message, detail: ending.stack, ...place }];
    }
  } else if (ending.kind !== "clean") {
    return [{ kind: ending.kind, message: ending.message, detail: ending.stack, ...place }];
  } else if (throws) {
    const message = "Expected the run to throw, but it ended cleanly.";
    return [{ kind: "missing-throw", message, at: throws.at, lineOnly: true }];
  }
  return output ? mismatch("output-mismatch", output, stdout) : [];
}
