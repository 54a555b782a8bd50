import { TempFolder } from "../../report/folders/temp-folder.js";
import { likelyCases } from "../../run/agenda.js";
import type { Config } from "../../run/check-options.js";
import type { Input } from "../../run/discover.js";
import type { Examine } from "../../run/schedule.js";
import { StateSearch } from "../../run/second-try.js";
import type { Workbench } from "../../run/workbench.js";
import type { Reporter } from "../../verdict/results.js";
import type { Run } from "./tool.js";

/** Emits each note once. */
export function notesTo(emit: Reporter): (text: string) => void {
  const said = new Set<string>();
  return (text) => {
    if (!said.has(text)) emit({ type: "note", text });
    said.add(text);
  };
}

/** A run that knows nothing of the disk yet. */
export function openRun(
  workbench: Workbench,
  config: Config,
  { inputs, signal, emit }: { inputs: Input[] } & Pick<Run, "signal" | "emit">,
): Run {
  const [temp, note] = [new TempFolder(config), notesTo(emit)];
  const planner = workbench.planner(note, likelyCases(inputs));
  const manner = { repeat: config.repeat, stateSearch: new StateSearch() };
  const examine: Examine = (tasks, stop, consume) => workbench.examine(tasks, stop, consume, manner);
  return { config, workbench, planner, examine, signal, emit, note, faults: temp.faults, temp };
}
