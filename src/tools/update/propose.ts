import type { Config } from "../../run/check-options.js";
import type { Case } from "../../suite/model.js";
import type { Source } from "../../support/source.js";
import { isMarkerFinding, type Verdict } from "../../verdict/judge.js";
import { refillBlock } from "./blocks.js";
import type { LineEdits } from "./edits.js";
import { rewriteMarkers } from "./rewrite-markers.js";

/** The edits that would make the case pass as it behaves now, or why there are none. */
export function propose(
  source: Source,
  testCase: Case,
  verdict: Verdict,
  { pin, allowWarnings }: Config,
): LineEdits | string {
  const edits: LineEdits = new Map();
  const { bug, markers, expect, line } = testCase;
  if (verdict.outcome === "known-bug") return edits;
  const obstacle = verdict.findings.find((finding) => !isMarkerFinding(finding) && !finding.refill);
  if (obstacle) return `it fails for a reason that no marker or expected text can record (${obstacle.kind})`;

  if (bug) edits.set(line, [source.text.slice(testCase.start, bug.start).trimEnd()]);
  const pinning = pin && markers.length === 0 && expect !== "pass";
  if (pinning || verdict.findings.some(isMarkerFinding)) {
    const withCodes = pin || markers.some(({ code }) => code !== null);
    const markWarnings = !allowWarnings || (pinning && expect === "warn");
    const reason = rewriteMarkers(source, verdict, { withCodes, markWarnings }, edits);
    if (reason) return reason;
  }
  for (const { refill } of verdict.findings) if (refill) refillBlock(source, refill.block, refill.text, edits);
  return edits;
}
