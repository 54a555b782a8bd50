// Which cases fail by the same changes, or by the same crash.
import { groupBy } from "../../support/collections.js";
import { withoutScratchFolders } from "../../support/scratch.js";
import type { CaseResult, Problem } from "../../verdict/results.js";
import { diffEdits } from "./diff-edits.js";
import { commonForm, type TokenEdit } from "./token-edits.js";

/** A group of more cases than this shows one, and lists the others. */
export const A_FEW = 3;
const MOST_NAMED_CHANGES = 3;
const LONGEST_SIDE = 30;

/** A crash has a key, and no texts. */
type Cause = TokenEdit | { key: string };

export interface Likeness {
  key: string;
  causes: Cause[];
}

function crashOf({ kind, message, detail = "" }: Problem): Cause {
  const lines = withoutScratchFolders(detail).split("\n");
  const origin =
    lines.find((line) => /^\s+at .*:\d+|\.go:\d+/.test(line)) ??
    lines.find((line) => /error|panic|fault/i.test(line))?.replace(/\S*[\\/:]\d\S*|\d+/g, "");
  return { key: [kind, withoutScratchFolders(message).replace(/\d+/g, ""), origin].join("\n") };
}

/** What the markers expect, and what is reported in their place. */
function markerCause({ markers, diagnostics, problems }: CaseResult): Cause {
  const isAt = (kind: Problem["kind"]) => (place: { line: number; column: number | null }) =>
    problems.some((problem) => problem.kind === kind && problem.line === place.line && problem.column === place.column);
  const [expected, reported] = [
    markers.filter(isAt("unmatched-marker")),
    diagnostics.filter(isAt("unmarked-diagnostic")),
  ];
  const codesOf = (all: { code: string | null }[]): string =>
    [...new Set(all.map(({ code }) => code || "a diagnostic"))].sort().join(", ");
  const hasMoved = reported.some(
    ({ line, column }) => !expected.some((marker) => marker.line === line && (marker.column ?? column) === column),
  );
  const [before, after] = [
    codesOf(expected),
    codesOf(reported) + (hasMoved && expected.length > 0 ? " elsewhere" : ""),
  ];
  return { key: JSON.stringify(["markers", before, after]), before, after };
}

function causesOf(problem: Problem, result: CaseResult): Cause[] | undefined {
  if (problem.kind === "flaky") return undefined;
  if (problem.diff) return diffEdits(problem.diff);
  if (problem.kind.endsWith("-crash")) return [crashOf(problem)];
  return problem.kind === "unmatched-marker" || problem.kind === "unmarked-diagnostic"
    ? [markerCause(result)]
    : undefined;
}

/** Undefined for a failure of a kind that says nothing about another case's, such as a failed assertion. */
export function likenessOf(result: CaseResult): Likeness | undefined {
  const all = result.problems.map((problem) => causesOf(problem, result));
  if (all.length === 0 || all.includes(undefined)) return undefined;
  const causes = all.flatMap((own) => own ?? []);
  return { key: [result.outcome, ...[...new Set(causes.map(({ key }) => key))].sort()].join("\n"), causes };
}

/** As in `_tmp → _t`. Blanks and nothing are made visible, and a long text is cut. */
export function changeText({ before, after }: Pick<TokenEdit, "before" | "after">, longest = LONGEST_SIDE): string {
  const side = (raw: string): string => {
    const text = raw.replace(
      /(?! )[\p{Zs}\p{Cf}]/gu,
      (unseen) => `\\u${unseen.codePointAt(0)?.toString(16).padStart(4, "0")}`,
    );
    const shown = text.trim() === "" ? text && JSON.stringify(text) : text.trim().replace(/\s*\n\s*/g, " ⏎ ");
    return shown.length > longest ? `${shown.slice(0, longest - 1)}…` : shown || "(nothing)";
  };
  return `${side(before)}  →  ${side(after)}`;
}

/** Completes "… cases fail". */
function reasonOf(likenesses: Likeness[]): string {
  const edits = likenesses.flatMap(({ causes }) => causes.filter((cause) => "before" in cause));
  const changes = [...groupBy(edits, ({ key }) => key).values()].map((own) => changeText(commonForm(own)));
  if (changes.length === 0) return "by the same crash";
  const named = [...changes.slice(0, MOST_NAMED_CHANGES), ...(changes.length > MOST_NAMED_CHANGES ? ["…"] : [])];
  return `by the same change${changes.length > 1 ? "s" : ""}: ${named.join(",  ")}`;
}

export interface Group<Failure> {
  members: Failure[];
  /** The words that complete "… cases fail", if the group has more than a few. */
  reason?: string;
}

/** In their own order, unless more than a few are alike. Then the rare ones come first. */
export function groupsOf<Failure extends { likeness: Likeness | undefined }>(failures: Failure[]): Group<Failure>[] {
  const groups = [...groupBy(failures, (failure) => failure.likeness?.key ?? failure).values()];
  if (groups.every(({ length }) => length <= A_FEW)) return failures.map((failure) => ({ members: [failure] }));
  return groups
    .sort((a, b) => a.length - b.length)
    .flatMap((members): Group<Failure>[] =>
      members.length > A_FEW
        ? [{ members, reason: reasonOf(members.flatMap(({ likeness }) => likeness ?? [])) }]
        : members.map((failure) => ({ members: [failure] })),
    );
}
