// Judges all that a case asks for besides its diagnostics. A run must end cleanly unless one of them excuses it.
import { isMet, type Way } from "../suite/conditions.js";
import type { Case, Expectation } from "../suite/model.js";
import type { Evidence, Located, Run, Thrown } from "../verdict/evidence.js";
import type { Finding } from "../verdict/finding.js";
import { sanitizerFindings } from "./sanitizers.js";
import type { Excuse, ExpectationKind, Unstated } from "./shared/kind.js";
import { KINDS, kindOf } from "./table.js";

/** Those that hold in one way, in the order of the table. */
export function expectationsIn(way: Way, all: readonly Expectation[]): Expectation[] {
  return KINDS.flatMap((kind) => {
    const met = all.filter(
      ({ keyword, condition }) => keyword === kind.keyword && (!condition || isMet(condition, way)),
    );
    return kind.choose?.(met) ?? met;
  });
}

/** No case can expect what happens outside it, or an end that the run has not come to by itself. */
function excuseFor(run: Run, expectations: readonly Expectation[]): Excuse | undefined {
  const { ending, globalFails, status } = run;
  if (globalFails || (ending.kind === "exception" ? ending.inSetup : status === undefined)) return undefined;
  return expectations.map((each) => kindOf(each).excuse?.(each, run)).find(Boolean);
}

function circumstanceOf({ inSetup, whileLoading }: Thrown, { globalFails }: Run): string {
  if (inSetup) return "the set-up failed";
  if (globalFails) return "GLOBAL threw";
  return whileLoading ? "could not be loaded" : "thrown";
}

function unexpectedEnding({ at, expectations }: Case, run: Run): Finding | undefined {
  const { ending } = run;
  if (ending.kind === "clean") return undefined;
  const excuse = excuseFor(run, expectations);
  if (excuse?.isExpected) return undefined;
  const lines =
    ending.kind === "exception"
      ? [`${circumstanceOf(ending, run)}: ${ending.summary}`, ending.compared, excuse?.remark, run.hint]
      : [ending.message];
  const message = lines.filter(Boolean).join("\n");
  const gist = ending.kind === "exception" ? ending.summary : undefined;
  return { kind: ending.kind, message, gist, detail: ending.stack, at: run.at ?? at, lineOnly: run.at === undefined };
}

/** The evidence with a failure of the compiler turned into the diagnostic that the case expects it to be. */
export function withExpectedFailure({ expectations }: Case, evidence: Evidence): Evidence {
  const { failure } = evidence;
  const errors = failure ? expectations.flatMap((each) => kindOf(each).explain?.(each, failure) ?? []) : [];
  if (errors.length === 0) return evidence;
  const { diagnostics = [], mistakes = [] } = failure?.earlier ?? {};
  // Of several, the longest has the error's name too.
  const [error] = errors.sort((a, b) => b.message.length - a.message.length) as [Located];
  return { ...evidence, failure: null, diagnostics: [...diagnostics, error], mistakes };
}

export function unstatedIn(testCase: Case, evidence: Evidence): Unstated[] {
  const ownOf = ({ keyword }: ExpectationKind): Expectation[] =>
    testCase.expectations.filter((each) => each.keyword === keyword);
  return evidence.repairs?.length
    ? KINDS.flatMap((kind) => kind.unstated?.(ownOf(kind), evidence, testCase) ?? [])
    : [];
}

function unstatedFinding({ at, what, directive }: Unstated): Finding {
  const message = `This ${what}, which --strict wants stated with /// ${directive}. --pin adds that.`;
  return { kind: "unexpected-fix", at, message, isUnstated: true };
}

export function judgeExpectations(testCase: Case, evidence: Evidence, strict = false): Finding[] {
  if (evidence.failure) return [];
  const findings = testCase.expectations.flatMap((expectation) =>
    kindOf(expectation)
      .judge(expectation, evidence, testCase)
      .map((finding) => ({ ...finding, expectation })),
  );
  const wrongEnding =
    (evidence.run && unexpectedEnding(testCase, evidence.run)) ??
    findings.find(({ expectation }) => expectation.needs.includes("unclean end"));
  if (!wrongEnding)
    return [
      ...findings,
      ...(evidence.run ? sanitizerFindings(testCase, evidence.run) : []),
      ...(strict ? unstatedIn(testCase, evidence).map(unstatedFinding) : []),
    ];
  // What a run that has gone wrong has printed is no news, but a lack of input may be the cause.
  const isNews = ({ needs }: Expectation): boolean => !needs.includes("run") || needs.includes("input");
  return [...findings.filter(({ expectation }) => isNews(expectation)), wrongEnding];
}
