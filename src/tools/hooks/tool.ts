// How a tool attaches to a run of `check`. check-once.ts has the list, and names no tool anywhere else.
import type { TempFolder } from "../../report/folders/temp-folder.js";
import type { Agenda } from "../../run/agenda.js";
import type { Config } from "../../run/check-options.js";
import type { Observation } from "../../run/observe.js";
import type { Planner } from "../../run/planner.js";
import type { Examine } from "../../run/schedule.js";
import type { Workbench } from "../../run/workbench.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { CaseResult, Report, Reporter } from "../../verdict/results.js";

/** What a tool can use of the run. */
export interface Run {
  config: Config;
  workbench: Workbench;
  planner: Planner;
  temp: TempFolder;
  /** Checks tasks as the run itself will. */
  examine: Examine;
  signal: AbortSignal;
  emit: Reporter;
  /** Emits a note, unless it has been said before. */
  note(text: string): void;
  /** A tool adds what has kept the run from being whole, such as a write that failed. */
  faults: string[];
}

export interface Tool {
  /** Whether the tool needs the agenda in one part, however large the corpora are. */
  needsWholeAgenda?: boolean;
  /** Sees each part of the agenda before it is checked. It may return another, or refuse the run with a UsageError. */
  plan?(agenda: Agenda): Promise<Agenda> | Agenda;
  /** Sees each task as soon as it has its verdict. */
  observe?(task: Task, observed: Observation, result: CaseResult): void;
  /** Finishes once all is checked, and may return fields for the report. */
  finish?(): Promise<Pick<Report, "coverage" | "unusedFiles"> | undefined> | undefined;
}
