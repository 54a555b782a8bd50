import type { Case } from "../../suite/model.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import { observeAll } from "../../tools/one-case.js";
import { applyLineEdits, type LineEdits } from "../../tools/update/edits.js";
import { type Judged, judgedIn, propose } from "../../tools/update/propose.js";
import type { Revision } from "../documents/open-suite.js";

export interface Fix {
  title: string;
  edits: LineEdits;
}

async function judged(tasks: Task[], { state }: Revision, signal: AbortSignal): Promise<Judged[]> {
  const observed = await observeAll(
    state.workbench.examine,
    tasks.map((task) => ({ ...task, runs: false })),
    signal,
  );
  return tasks.flatMap((task, index) => {
    const seen = observed[index];
    return typeof seen === "object" ? judgedIn(task, seen) : [];
  });
}

function titleOf({ bug }: Case, views: Judged[]): string {
  const findings = views.flatMap(({ verdict }) => verdict.findings);
  const kinds = new Set(findings.map(({ kind }) => kind));
  const [isStale, isUnmarked] = [
    kinds.has("unmatched-marker"),
    kinds.has("unmarked-diagnostic") || kinds.has("unexpected-diagnostic"),
  ];
  const parts = [
    isStale && isUnmarked
      ? "move the marker to the error"
      : isStale
        ? "remove the marker"
        : isUnmarked && "add a marker",
    kinds.has("type-mismatch") && "fill TYPE HERE",
    ...new Set(findings.map(({ expectation: own }) => own && `${own.block ? "update" : "fill"} ${own.keyword}`)),
    bug && 'remove "bug"',
  ];
  return parts
    .filter(Boolean)
    .join(", ")
    .replace(/^./, (letter) => letter.toUpperCase());
}

/** What `--update` and `--pin` would do to the case. As there, an edit after which it would still not pass is dropped. */
export async function fixesFor(revision: Revision, testCase: Case, signal: AbortSignal): Promise<Fix[]> {
  const {
    file,
    state: { planner, config },
  } = revision;
  const { source } = file.suite;
  const views = await judged(revision.cases.get(testCase)?.tasks ?? [], revision, signal);
  const fixes: Fix[] = [];
  for (const pin of [false, true]) {
    const proposal = propose(source, testCase, views, { pin, force: false, allowWarnings: config.allowWarnings });
    // Only `--update` writes an expected file.
    if (typeof proposal === "string" || proposal.edits.size === 0 || proposal.files.length > 0) continue;
    const { edits } = proposal;
    // For a case that has markers, pinning would only be a way to bless a typo.
    if (pin && (testCase.markers.length > 0 || testCase.expect === "pass")) continue;
    const edited = planner.load({ ...file, text: applyLineEdits(source.text, edits) });
    const { cases, errors } = await planner.planDespiteErrors(edited);
    const after =
      errors.length > revision.errors.length ? [] : await judged(cases[testCase.index] ?? [], revision, signal);
    if (after.length > 0 && after.every(({ verdict }) => verdict.outcome === "passed"))
      fixes.push({ title: pin ? "Pin the diagnostics with markers" : titleOf(testCase, views), edits });
  }
  return fixes;
}
