import type { Agenda } from "../../run/agenda.js";
import type { PlannedFile } from "../../run/planner.js";
import { remembering } from "../../run/repeats.js";
import { diskFilesOf } from "../../suite/needs.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { Verdict } from "../../verdict/judge.js";
import type { Run, Tool } from "../hooks/tool.js";

import { changed } from "./file-update.js";
import { carryOut, type FileUpdate, proposeUpdates } from "./proposals.js";

/** Rewrites what no longer matches, and has the run check those files as they are then. */
export function updateTool(run: Run): Tool {
  // Cases of any files may name one expected file.
  return { needsWholeAgenda: true, plan: (agenda) => updateSuites(agenda, run) };
}

/** The verdicts on the tasks whose cases have stayed as they were. */
function verdictsLeft(updates: FileUpdate[]): Map<Task, Verdict> {
  const left = updates.flatMap(({ decisions, verdicts }) => {
    const edited = new Map(changed(decisions));
    return [...verdicts].flatMap(([testCase, own]) => (edited.has(testCase) ? [] : [...own]));
  });
  // An edit to a setting above the case may be what makes it pass.
  return new Map(left.filter(([, { findings }]) => !findings.some(({ fix }) => typeof fix === "object")));
}

async function updateSuites(agenda: Agenda, run: Run): Promise<Agenda> {
  const updates = await proposeUpdates(agenda, run);
  await carryOut(updates, run);
  const written = updates.flatMap(({ decisions }) => changed(decisions).flatMap(([, { files }]) => files));
  const drafted = new Set(written.map(({ from }) => from.file));
  const replanned = new Map<Task["file"], PlannedFile>();
  for (const { file, decisions } of updates) {
    const isStale =
      changed(decisions).length > 0 || file.suite.cases.flatMap(diskFilesOf).some((from) => drafted.has(from.file));
    if (isStale) replanned.set(file, await run.planner.plan(run.planner.load(file)));
  }
  const left = verdictsLeft(updates);
  // By index, since the lines have moved.
  const tasks = agenda.tasks.flatMap((task) => {
    const isSameWay = ({ setup, testCase }: Task): boolean =>
      setup.toolchain === task.setup.toolchain && testCase.variant === task.testCase.variant;
    const fresh = replanned.get(task.file);
    const now = fresh ? (fresh.cases[task.testCase.index] ?? []).filter(isSameWay) : [task];
    return now.map((each) => remembering(each, left.get(task)));
  });
  return { ...agenda, tasks, planned: agenda.planned.map((entry) => replanned.get(entry.file) ?? entry) };
}
