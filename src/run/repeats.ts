// What a run knows of a case from having checked it before: in a round of `--repeat`, or for `--update`.
import { remember } from "../support/collections.js";
import type { Task } from "../toolchains/seam/toolchain.js";
import { areAlike, flaky, isFlaky } from "../verdict/flaky.js";
import type { Verdict } from "../verdict/judge.js";
import type { Observation, Observed } from "./observe.js";

interface Failures {
  first: Observation;
  verdicts: Verdict[];
}

export class Repeats {
  readonly #failures = new Map<Task, Failures>();

  constructor(private readonly rounds: number) {}

  add([task, observed]: Observed): void {
    if (this.rounds === 1 || observed.verdict.findings.length === 0) return;
    remember(this.#failures, task, () => ({ first: observed, verdicts: [] })).verdicts.push(observed.verdict);
  }

  /** The observation of the last round, or a flaky one if another round or an earlier pass has had another result. */
  conclude([task, last]: Observed): Observed {
    const { testCase, failedBefore } = task;
    const failures = this.#failures.get(task);
    this.#failures.delete(task);
    if (failures) {
      const { first, verdicts } = failures;
      if (verdicts.length === this.rounds && areAlike(verdicts) && !verdicts.some(isFlaky)) return [task, last];
      const findings = verdicts.flatMap((verdict) => verdict.findings);
      const howOften = `it failed ${verdicts.length} of ${this.rounds} times`;
      return [task, { ...first, verdict: flaky(first.verdict, testCase, findings, howOften) }];
    }
    if (!failedBefore || last.verdict.findings.length > 0) return [task, last];
    return [
      task,
      { ...last, verdict: flaky(last.verdict, testCase, failedBefore, "it failed, and then passed unchanged") },
    ];
  }
}

/** The task for a second pass over a case that has not been edited, in which a pass does not erase the first verdict. */
export function remembering(task: Task, first: Verdict | undefined): Task {
  const findings = first?.findings.filter(({ kind }) => kind !== "changed-bug") ?? [];
  // Edits above the case may have moved its text.
  const placed = findings
    .flatMap((finding) => finding.seen ?? finding)
    .map((finding) => ({ ...finding, at: task.testCase.at, length: 0, lineOnly: true }));
  return placed.length === 0 ? task : { ...task, failedBefore: placed };
}
