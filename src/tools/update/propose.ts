import { unstatedIn } from "../../expectations/judge-expectations.js";
import { bytesFor } from "../../expectations/shared/expected-file.js";
import type { Unstated } from "../../expectations/shared/kind.js";
import type { Observation } from "../../run/observe.js";
import { type Way, wayOf } from "../../suite/conditions.js";
import type { Case } from "../../suite/model.js";
import { groupBy } from "../../support/collections.js";
import type { Source } from "../../support/source.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { Edit } from "../../verdict/evidence.js";
import type { Finding } from "../../verdict/finding.js";
import { isFlaky } from "../../verdict/flaky.js";
import { isMarkerFinding, type Verdict } from "../../verdict/judge.js";
import { IN_BASELINE } from "../../verdict/outcomes.js";
import { addBlocks, refillBlock } from "./blocks.js";
import { dropBug, proposeSymptoms } from "./bug-changes.js";
import type { LineEdits } from "./edits.js";
import type { FileDraft } from "./expected-files.js";
import { LineChanges } from "./line-changes.js";
import { DISAGREEMENT, markerChanges, refusalOfSlip } from "./marker-changes.js";
import { rewriteMarkers } from "./rewrite-markers.js";

export interface UpdateRules {
  pin: boolean;
  force: boolean;
  allowWarnings: boolean;
  /** Whether new markers check only the line. */
  byLine?: boolean;
}

/** All that `--update` would write for one case. */
export interface Proposal {
  /** The edits to markers, types and directives, which are those of `edits` that lie in no block. */
  codeEdits: LineEdits;
  /** What changes in the blocks. Each of `files` has a diff of its own. */
  diffs: string[];
  edits: LineEdits;
  files: FileDraft[];
}

export interface Judged extends Way {
  verdict: Verdict;
  /** Whether the case has `bug` in this way. */
  isBug: boolean;
  /** Whether the case is a known bug because a baseline lists it. */
  isListed: boolean;
  /** The expectations that hold in this way. */
  expectations: Case["expectations"];
  unstated: Unstated[];
}

export function judgedIn({ testCase, setup }: Task, { verdict, evidence }: Observation): Judged {
  return {
    ...wayOf(testCase, setup.toolchain.version),
    verdict,
    isBug: testCase.bug !== null,
    isListed: testCase.bug?.reference.startsWith(IN_BASELINE) ?? false,
    expectations: testCase.expectations,
    unstated: unstatedIn(testCase, evidence),
  };
}

/** The first, among equals. */
export function highestRanked(edits: Edit[]): Edit {
  return edits.reduce((best, edit) => ((edit.rank ?? 0) > (best.rank ?? 0) ? edit : best));
}

/** The edits that would make the case pass as it behaves now on each of the compilers, or why there are none. */
export function propose(
  source: Source,
  testCase: Case,
  views: Judged[],
  { pin, force, allowWarnings, byLine }: UpdateRules,
): Proposal | string {
  const proposal: Proposal = { edits: new Map(), codeEdits: new Map(), diffs: [], files: [] };
  const { edits } = proposal;
  const { markers, expect } = testCase;
  if (views.some(({ verdict }) => isFlaky(verdict))) return "it is flaky";
  if (views.some(({ verdict }) => verdict.passesAlone)) return "it passes in a fresh process";
  // Only `--baseline --update` changes what a baseline says.
  if (views.some(({ isListed }) => isListed)) return proposal;
  if (testCase.corpus) return proposeForTest(source, views, proposal);
  if (views.some(({ isBug, verdict }) => isBug && verdict.outcome !== "fixed")) {
    const symptoms = proposeSymptoms(source, testCase, views, { pin, force, byLine });
    return typeof symptoms === "string" ? symptoms : { ...proposal, edits: symptoms, codeEdits: symptoms };
  }
  // A bug whose IF holds in no way of this run has not been seen to be gone.
  const isFixed = views.some(({ isBug }) => isBug);

  const findings = views.flatMap(({ verdict }) => verdict.findings);
  const pinning = pin && !testCase.noLocation && markers.length === 0 && expect !== "pass";
  const wanted = expect === "fail" ? "error" : "warning";
  const failsSomewhere = views.some(({ verdict }) => verdict.diagnostics.some(({ severity }) => severity === wanted));
  // Where all markers are absent a case counts as PASS, and where only some compilers complain it can be made to.
  const isMarkable = (finding: Finding): boolean =>
    isMarkerFinding(finding) ||
    (finding.kind === "unexpected-diagnostic" &&
      (expect === "fail" || (expect === "warn" && finding.diagnostic?.severity === "warning"))) ||
    (finding.kind === "missing-diagnostic" && failsSomewhere && (pinning || markers.length > 0));
  const obstacle = findings.find(
    (finding) =>
      !isMarkable(finding) && !finding.refill && !(pin && finding.isUnstated) && typeof finding.fix !== "object",
  );
  if (findings.some(({ aspect }) => aspect)) return "its ways disagree, and must not";
  if (obstacle?.isUnstated) return "it has a fix or a suggestion that it does not state. --pin adds the block";
  if (typeof obstacle?.fix === "string") return obstacle.fix;
  if (obstacle?.kind === "missing-diagnostic" && failsSomewhere)
    return `${DISAGREEMENT}. --pin would mark the case for those that complain`;
  if (obstacle) return `it fails for a reason that no marker or expected text can record: ${gistOf(obstacle)}`;

  const needsForce = findings.find((finding) => finding.needsForce)?.needsForce;
  if (needsForce && !force) return `${needsForce}. If that is meant, update with --force`;
  if (findings.some(({ expectation, fix }) => !expectation && typeof fix === "object" && fix.start < testCase.start))
    return "what would have to change stands above it, and holds for other cases too";
  const markSlips = pin || force;
  if (isFixed && !markSlips && expect === "fail" && views.some(({ verdict }) => verdict.doubt))
    return refusalOfSlip("only a syntax error or an unknown name or module");
  if (isFixed) dropBug(source, testCase, edits);
  const lines = new LineChanges(source);
  if (pinning || findings.some(isMarkable)) {
    const withCodes = pin || markers.some(({ code }) => code !== null);
    const markWarnings = !allowWarnings || (markers.length === 0 && expect === "warn");
    const changes = markerChanges(testCase, views, { withCodes, markWarnings, markSlips });
    if (typeof changes === "string") return changes;
    rewriteMarkers(source, testCase, changes, { withCodes, byLine }, lines);
  }
  // Compilers may spell one type in several ways. Whether the first spelling holds for all is tried afterwards.
  const fixes = findings.flatMap(({ fix }) => (typeof fix === "object" ? fix : []));
  for (const fix of [...groupBy(fixes, ({ start }) => start).values()].map(highestRanked)) lines.replace(fix, fix.text);
  lines.writeTo(edits);
  const unstated = pin ? views.map((view) => view.unstated) : [];
  if (new Set(unstated.map((own) => JSON.stringify(own))).size > 1) return DISAGREEMENT;
  proposal.codeEdits = new Map(edits);
  const refusal = refill(source, views, proposal);
  for (const own of [edits, proposal.codeEdits]) addBlocks(source, testCase, unstated[0] ?? [], own);
  return refusal ?? proposal;
}

const gistOf = ({ message }: Finding): string => message.split("\n", 1)[0] ?? "";

/** Of a corpus, only expected files are written. */
function proposeForTest(source: Source, views: Judged[], proposal: Proposal): Proposal | string {
  const verdicts = views.map(({ verdict }) => verdict);
  if (verdicts.some(({ outcome }) => outcome === "fixed"))
    return "its bug is fixed, but a test of a corpus is never edited";
  if (verdicts.some(({ outcome }) => outcome === "known-bug")) return proposal;
  const obstacle = verdicts.flatMap(({ findings }) => findings).find(({ refill }) => !refill?.block.from);
  if (obstacle) return `it fails for a reason that no expected file can record: ${gistOf(obstacle)}`;
  return refill(source, views, proposal) ?? proposal;
}

/** Returns why the expected texts cannot be rewritten, or nothing. */
function refill(source: Source, views: Judged[], { edits, diffs, files }: Proposal): string | undefined {
  const refills = views.flatMap(({ verdict }) =>
    verdict.findings.flatMap(({ refill, diff = "" }) => (refill ? { ...refill, diff } : [])),
  );
  for (const [block, own] of groupBy(refills, (each) => each.block)) {
    const holders = views.filter(({ expectations }) => expectations.some((each) => each.block === block));
    const [text = "", other] = new Set(own.map((each) => each.text));
    if (other !== undefined || own.length < holders.length) return DISAGREEMENT;
    if (block.from) {
      files.push({ from: block.from, bytes: text === null ? null : bytesFor(block, text), diff: own[0]?.diff ?? "" });
      continue;
    }
    if (text === null) continue;
    diffs.push(own[0]?.diff || "+(an empty block)");
    if (text.includes("\r")) return "the new text holds a lone carriage return, which a suite would read as a line end";
    refillBlock(source, block, text, edits);
    const isLost = ({ start, text: old }: (typeof block.lines)[number]): boolean => {
      const { line } = source.position(start);
      return (
        start > (block.interruptedAt ?? Infinity) &&
        old.trim() !== "" &&
        edits.get(line)?.includes(source.lineText(line)) === false
      );
    };
    if (block.lines.some(isLost))
      return "a directive stands among its expected lines, and what follows it may be code. Move the directive, or that code, above the OUTPUT or EMIT";
  }
  return undefined;
}
