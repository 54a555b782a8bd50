// The script of the HTML report. It runs in the browser.

import { isFailure, isTooLow, OUTCOMES } from "../../verdict/outcomes.js";
import type { CaseResult, Outcome, Report } from "../../verdict/results.js";
import { MEASURES, percent } from "../coverage-table.js";
import { importedErrors, ownProblems, reachOf } from "../imported-errors.js";
import { byCase, isMatrix, wayName } from "../matrix.js";
import { compilerNames } from "../text.js";
import { caseRow } from "./case-view.js";
import { element, paged } from "./dom.js";
import { grid } from "./grid.js";

const URGENCY: Outcome[] = ["failed", "misplaced", "fixed", "known-bug", "skipped", "passed"];

const report: Report = JSON.parse(document.getElementById("report")?.textContent ?? "");
const { summary, compilers, errors, faults } = report;
const byUrgency = report.cases.toSorted((a, b) => URGENCY.indexOf(a.outcome) - URGENCY.indexOf(b.outcome));
const ofTypeScript = report.cases.filter(({ external }) => !external);
const rows = isMatrix(ofTypeScript) ? byCase(ofTypeScript) : [];
const state: { outcome: Outcome | null; grid: boolean } = { outcome: null, grid: false };

const search = element("input", {
  type: "search",
  placeholder: "Search titles, files, code and messages  ( / )",
  "aria-label": "Search cases",
});
const status = element("p", { class: "status", role: "status" });
const results = element("section", { "aria-label": "Cases" });

const searchTexts = new Map<CaseResult, string>();
function searchText(result: CaseResult): string {
  const known = searchTexts.get(result);
  if (known !== undefined) return known;
  const messages = [
    ...result.diagnostics.map(({ code, message }) => `${code} ${message}`),
    ...result.problems.map(({ message }) => message),
  ];
  const text = [`${result.file}:${result.line}`, result.source, wayName(result), ...messages].join("\n").toLowerCase();
  searchTexts.set(result, text);
  return text;
}

function render(): void {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (result: CaseResult): boolean =>
    (state.outcome === null || result.outcome === state.outcome) &&
    words.every((word) => searchText(result).includes(word));
  const count = (shown: number, all: number): string => `${shown.toLocaleString("en")} of ${all.toLocaleString("en")}`;
  if (state.grid) {
    const shown = rows.filter((row) => row.some(matches));
    status.textContent = `${count(shown.length, rows.length)} cases`;
    results.replaceChildren(...grid(shown, [...new Set(report.cases.map((result) => wayName(result)))]));
    return;
  }
  const shown = byUrgency.filter(matches);
  // One that fails only on what it imports is told of above.
  const open = new Set(shown.filter((result) => isFailure(result.outcome) && ownProblems(result).length > 0));
  const list = element("div");
  status.textContent = `${count(shown.length, summary.total)} results`;
  results.replaceChildren(
    list,
    paged(list, shown, (result) => caseRow(result, compilers.length > 1, open.has(result))),
  );
}

/** Buttons of which one is pressed; the first, to begin with. */
function choice(
  label: string,
  name: string,
  options: { content: (HTMLElement | string)[]; kind?: string; choose(): void }[],
): HTMLElement {
  const buttons = options.map(({ content, kind = "", choose }, index) => {
    const button = element("button", { type: "button", class: kind, "aria-pressed": String(index === 0) }, content);
    button.addEventListener("click", () => {
      for (const other of buttons) other.setAttribute("aria-pressed", String(other === button));
      choose();
      render();
    });
    return button;
  });
  return element("div", { class: name, role: "group", "aria-label": label }, buttons);
}

function totals(): HTMLElement {
  const all = { outcome: null, key: "total", label: "all" } as const;
  return choice(
    "Filter by outcome",
    "totals",
    [all, ...OUTCOMES].map(({ outcome, key, label }) => ({
      content: [element("strong", {}, summary[key].toLocaleString("en")), label],
      kind: summary[key] === 0 ? "none" : (outcome ?? ""),
      choose: () => Object.assign(state, { outcome }),
    })),
  );
}

function runProblems(): HTMLElement | false {
  const items = [
    ...faults.map((fault) => element("li", {}, fault)),
    ...errors.map(({ file, line, column, message, sourceLine }) =>
      element(
        "li",
        {},
        element("span", { class: "place" }, `${file}:${line}:${column}`),
        ` ${message}`,
        sourceLine && element("pre", {}, sourceLine),
      ),
    ),
  ];
  return (
    items.length > 0 &&
    element(
      "section",
      { class: "errors" },
      element("h2", {}, "Not everything could be checked"),
      element("ul", {}, items),
    )
  );
}

function inImports(): HTMLElement | false {
  const items = importedErrors(report.cases).map((error) =>
    element("li", {}, element("pre", {}, error.message), `${reachOf(error)}.`),
  );
  return (
    items.length > 0 &&
    element("section", { class: "errors" }, element("h2", {}, "Errors in imported files"), element("ul", {}, items))
  );
}

function coverageTotals(): HTMLElement | undefined {
  const { coverage } = report;
  if (!coverage) return undefined;
  const figures = MEASURES.filter((name) => coverage[name]?.total).map(
    (name) => `${percent(coverage[name])} of ${name}`,
  );
  return element(
    "p",
    { class: "coverage" },
    element("a", { href: document.body.dataset.coveragePages ?? "" }, "Coverage"),
    `: ${figures.join(" · ") || "there is nothing that can run"}. `,
    isTooLow(coverage) &&
      element("strong", { class: "failed" }, `It is below the minimum of ${coverage.minimum}% of lines.`),
  );
}

function themeButton(): HTMLElement {
  const button = element("button", { type: "button", class: "theme" }, "Light / dark");
  button.addEventListener("click", () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme
      ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  });
  return button;
}

const verdict = ["Passed", "Failed", "Misplaced errors", "Incomplete"][report.exitCode];
const facts = [
  ...Object.values(compilerNames(report)),
  report.shard && `shard ${report.shard.index} of ${report.shard.count}`,
  report.stopped === "bail" && "stopped at the first failure",
  `${(report.durationMs / 1000).toFixed(1)} s`,
];
const views = ["List", "Compiler grid"].map((name, index) => ({
  content: [name],
  choose: () => Object.assign(state, { grid: index === 1 }),
}));
const legend = element(
  "p",
  { class: "legend" },
  element("mark", { class: "expected" }, "expected"),
  element("mark", { class: "reported" }, "reported"),
);

document.title = `${verdict} · failhere report`;
document.body.append(
  element(
    "main",
    {},
    element(
      "header",
      {},
      element(
        "h1",
        {},
        "failhere ",
        element("span", { class: ["passed", "failed", "misplaced", "failed"][report.exitCode] ?? "" }, verdict),
      ),
      element("p", {}, facts.filter(Boolean).join(" · ")),
      themeButton(),
    ),
    runProblems(),
    inImports(),
    totals(),
    coverageTotals(),
    element("div", { class: "tools" }, search, rows.length > 0 && choice("View", "views", views)),
    element("div", { class: "above" }, status, legend),
    results,
  ),
);
search.addEventListener("input", render);
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === search) return;
  event.preventDefault();
  search.focus();
});
render();
