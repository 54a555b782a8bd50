// The page's lists of results: by urgency, with those that fail alike together, and by file.
import { groupBy } from "../../support/collections.js";
import { isFailure } from "../../verdict/outcomes.js";
import type { CaseResult, Outcome } from "../../verdict/results.js";
import { ownProblems } from "../imported-errors.js";
import { plural } from "../text.js";
import { caseRow } from "./case-view.js";
import { element, paged } from "./dom.js";

const URGENCY: Outcome[] = ["failed", "misplaced", "fixed", "known-bug", "skipped", "passed"];

/** Failures by their indexes in the report, the rare ones first. `reason` completes "… cases fail". */
export interface FailureGroup {
  indexes: number[];
  reason?: string;
}

const byUrgency = (a: CaseResult, b: CaseResult): number => URGENCY.indexOf(a.outcome) - URGENCY.indexOf(b.outcome);

function pagedList<Item>(items: Item[], rowOf: (item: Item) => HTMLElement): HTMLElement[] {
  const list = element("div");
  return [list, paged(list, items, rowOf)];
}

/** Its rows are made when it is first opened. */
function fold(summary: HTMLElement, results: CaseResult[], rowOf: (result: CaseResult) => HTMLElement): HTMLElement {
  const details = element("details", { class: "fold" }, summary);
  details.addEventListener("toggle", () => {
    if (details.childElementCount === 1) details.append(...pagedList(results, rowOf));
  });
  return details;
}

export function listByUrgency(
  all: CaseResult[],
  groups: FailureGroup[],
  shown: Set<CaseResult>,
  namesCompiler: boolean,
): HTMLElement[] {
  const failing = groups.map(({ indexes, reason }) => ({
    results: indexes.map((index) => all[index] as CaseResult),
    reason,
  }));
  const others = all
    .filter(({ outcome }) => !isFailure(outcome))
    .map((result) => ({ results: [result], reason: undefined }));
  const entries = [...failing, ...others].flatMap(({ results, reason }) => {
    const [first, ...rest] = results.filter((result) => shown.has(result));
    return first ? { first, rest, reason } : [];
  });
  return pagedList(
    entries.sort((a, b) => byUrgency(a.first, b.first)),
    ({ first, rest, reason }) => {
      // One that fails only on what it imports is told of above.
      const row = caseRow(first, namesCompiler, isFailure(first.outcome) && ownProblems(first).length > 0);
      if (rest.length === 0) return row;
      const summary = element(
        "summary",
        {},
        `${plural(rest.length, "more result")} ${rest.length === 1 ? "fails" : "fail"} ${reason}`,
      );
      return element(
        "div",
        {},
        row,
        fold(summary, rest, (result) => caseRow(result, namesCompiler, false)),
      );
    },
  );
}

export function listByFile(shown: CaseResult[], namesCompiler: boolean): HTMLElement[] {
  const files = groupBy(shown.toSorted(byUrgency), ({ file }) => file);
  return pagedList([...files], ([file, results]) => {
    const counts = URGENCY.flatMap((outcome) => {
      const { length } = results.filter((result) => result.outcome === outcome);
      return length > 0 ? element("span", { class: outcome }, `${length} ${outcome}`) : [];
    });
    const summary = element("summary", {}, element("span", { class: "place" }, file), counts);
    return fold(summary, results, (result) => caseRow(result, namesCompiler, false));
  });
}
