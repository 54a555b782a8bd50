// A case that fails in some tries and not in others.
import type { Case } from "../suite/model.js";
import { withoutScratchFolders } from "../support/scratch.js";
import type { Finding } from "./finding.js";
import type { Verdict } from "./judge.js";

export function isFlaky({ findings }: Verdict): boolean {
  return findings.some(({ kind }) => kind === "flaky");
}

const keyOf = ({ kind, message, diff, at }: Finding): string => withoutScratchFolders([kind, message, diff, at].join());

/** Whether the tries have all had the same problems, or all had none. */
export function areAlike(tries: Pick<Verdict, "findings">[]): boolean {
  return new Set(tries.map(({ findings }) => findings.map(keyOf).join("\n"))).size <= 1;
}

const MOST_SHOWN = 5;

/** The verdict with one problem, `flaky`, which shows the `failures`. `howOften` completes "The case is flaky:". */
export function flaky(verdict: Verdict, { bug }: Case, failures: Finding[], howOften: string): Verdict {
  const all = failures.flatMap((finding) => finding.seen ?? finding);
  const seen = [...new Map(all.map((finding) => [keyOf(finding), finding])).values()].slice(0, MOST_SHOWN);
  const [{ at, length, lineOnly, diff }] = seen as [Finding];
  const finding: Finding = {
    kind: "flaky",
    message: [`The case is flaky: ${howOften}.`, ...seen.map(({ message }) => message)].join("\n"),
    detail: [...new Set(seen.flatMap(({ detail }) => detail || []))].join("\n\n"),
    at,
    length,
    lineOnly,
    diff,
    seen,
  };
  return { ...verdict, outcome: bug ? "known-bug" : "failed", findings: [finding], doubt: undefined };
}
