import { ahead } from "../support/abort.js";
import type { Config } from "./check-options.js";
import type { Input } from "./discover.js";
import { readLastFailed } from "./last-failed.js";
import type { PlannedFile, Planner } from "./planner.js";
import { type Selection, select } from "./select.js";

/** What a run is going to check. */
export interface Agenda extends Selection {
  planned: PlannedFile[];
}

const USUAL_CASES_PER_FILE = 10;

/** A guess, made before any suite is read. */
export function likelyCases(inputs: Input[]): number {
  return inputs.reduce((sum, { lines }) => sum + (lines?.length ?? USUAL_CASES_PER_FILE), 0);
}

export async function drawUpAgenda(
  inputs: Input[],
  planner: Planner,
  config: Config,
  signal: AbortSignal,
): Promise<Agenda> {
  const planning: Promise<PlannedFile>[] = [];
  for (const input of inputs) {
    planning.push(ahead(planner.plan(planner.load(input))));
    // The compilers get ready while the suites are parsed, if their answers are read in between.
    await new Promise(setImmediate);
    signal.throwIfAborted();
  }
  const planned = await Promise.all(planning);
  signal.throwIfAborted();
  planner.review(planned);
  return { planned, ...select(config, planned, config.lastFailed ? readLastFailed(config.temp) : undefined) };
}
