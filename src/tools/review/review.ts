// `failhere review`: `--update` for the changes that the user accepts.
import { agendaParts } from "../../run/agenda.js";
import type { Config } from "../../run/check-options.js";
import type { Input } from "../../run/discover.js";
import { headingOf, uncheckedNotes, whyNoCase } from "../../run/run-report.js";
import type { Workbench } from "../../run/workbench.js";
import type { SuiteError } from "../../suite/descriptions.js";
import { UsageError } from "../../support/errors.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { Reporter } from "../../verdict/results.js";
import { baselineTool } from "../baseline/baseline.js";
import { openRun } from "../hooks/open-run.js";
import { changed } from "../update/file-update.js";
import { carryOut, proposeUpdates } from "../update/proposals.js";
import { type Change, changesIn } from "./changes.js";

export interface ReviewRequest {
  inputs: Input[];
  signal: AbortSignal;
  emit: Reporter;
  /** Gives the ids of the changes that are accepted. If it rejects, nothing is written. */
  choose(changes: Change[]): Promise<readonly string[]>;
}

export interface Reviewed {
  changes: Change[];
  /** How many cases have been rewritten. */
  updated: number;
  /** How many fail still, for want of a change that has not been accepted. */
  pending: number;
  /** The cases that fail in a way that cannot be accepted. */
  left: { file: string; line: number; reason: string }[];
  errors: SuiteError[];
  faults: string[];
}

const IN_BASELINE = "it is in the baseline, and fails in another way than is recorded there";

export async function review(workbench: Workbench, given: Config, request: ReviewRequest): Promise<Reviewed> {
  // With a baseline, `update` would be about that file.
  const config = { ...given, update: false };
  const run = openRun(workbench, config, request);
  const { planner, signal, note, faults } = run;
  const baseline = config.baseline === undefined ? undefined : baselineTool(run);
  const planning = { planner, config, signal, isWhole: true, testOpener: () => workbench.testOpener(note) };
  const planned = (await agendaParts(request.inputs, planning).next()).value;
  const agenda = (await baseline?.plan?.(planned)) ?? planned;
  const { errors } = headingOf(agenda, config.cwd);
  if (agenda.found === 0 && errors.length === 0) throw new UsageError(whyNoCase(config, agenda));
  for (const text of uncheckedNotes(agenda, config)) note(text);

  const updates = await proposeUpdates(agenda, run);
  const { changes, idsOf } = changesIn(updates);
  const accepted = new Set(await request.choose(changes));
  const isAccepted = (ids: string[] = []): boolean => ids.length > 0 && ids.every((id) => accepted.has(id));
  const unaccepted = new Set([...idsOf].flatMap(([testCase, ids]) => (isAccepted(ids) ? [] : testCase)));
  for (const { decisions } of updates)
    for (const testCase of decisions.keys()) if (unaccepted.has(testCase)) decisions.delete(testCase);
  await carryOut(updates, { ...run, emit: () => {} });

  const reviewed: Reviewed = { changes, updated: 0, pending: 0, left: [], errors, faults };
  for (const { file, decisions, verdicts } of updates) {
    const written = new Map(changed(decisions));
    reviewed.updated += written.size;
    for (const [testCase, ways] of verdicts) {
      if (written.has(testCase) || ![...ways.values()].some(({ outcome }) => isFailure(outcome))) continue;
      const decision = decisions.get(testCase);
      if (unaccepted.has(testCase)) reviewed.pending++;
      else
        reviewed.left.push({
          file: file.name,
          line: testCase.line,
          reason: typeof decision === "string" ? decision : IN_BASELINE,
        });
    }
  }
  return reviewed;
}
