// The script of the HTML report. It runs in the browser.

import { isTooLow, OUTCOMES } from "../../verdict/outcomes.js";
import type { CaseResult, Report } from "../../verdict/results.js";
import { MEASURES, percent } from "../coverage-table.js";
import { importedErrors, reachOf } from "../imported-errors.js";
import { byCase, isMatrix, wayName } from "../matrix.js";
import { compilerNames } from "../text.js";
import { element } from "./dom.js";
import { grid } from "./grid.js";
import { type FailureGroup, listByFile, listByUrgency } from "./lists.js";

const report: Report = JSON.parse(document.getElementById("report")?.textContent ?? "");
const { summary, compilers, errors, faults } = report;
const groups: FailureGroup[] = JSON.parse(document.getElementById("groups")?.textContent ?? "");
const ofTypeScript = report.cases.filter(({ external }) => !external);
const rows = isMatrix(ofTypeScript) ? byCase(ofTypeScript) : [];
/** The filters stand in the address, so that a link or a reload shows the same results. */
const state = new URLSearchParams(location.hash.slice(1));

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
  state.set("search", search.value);
  const filters = new URLSearchParams([...state].filter(([, value]) => value !== ""));
  history.replaceState(null, "", `#${filters}`);
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (result: CaseResult): boolean =>
    result.outcome === (state.get("outcome") || result.outcome) &&
    words.every((word) => searchText(result).includes(word));
  const count = (shown: number, all: number): string => `${shown.toLocaleString("en")} of ${all.toLocaleString("en")}`;
  if (state.get("view") === "grid" && rows.length > 0) {
    const shown = rows.filter((row) => row.some(matches));
    status.textContent = `${count(shown.length, rows.length)} cases`;
    results.replaceChildren(...grid(shown, [...new Set(report.cases.map((result) => wayName(result)))]));
    return;
  }
  const [shown, namesCompiler] = [report.cases.filter(matches), compilers.length > 1];
  status.textContent = `${count(shown.length, summary.total)} results`;
  const isByFile = state.get("view") === "files";
  results.replaceChildren(
    ...(isByFile
      ? listByFile(shown, namesCompiler)
      : listByUrgency(report.cases, groups, new Set(shown), namesCompiler)),
  );
}

/** Buttons of which one is pressed. Its value stands under `key` in the state. */
function choice(
  label: string,
  name: string,
  key: string,
  options: { content: (HTMLElement | string)[]; kind?: string; value: string }[],
): HTMLElement {
  const buttons = options.map(({ content, kind = "", value }) => {
    const button = element(
      "button",
      { type: "button", class: kind, "aria-pressed": String(value === (state.get(key) ?? "")) },
      content,
    );
    button.addEventListener("click", () => {
      for (const other of buttons) other.setAttribute("aria-pressed", String(other === button));
      state.set(key, value);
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
    "outcome",
    [all, ...OUTCOMES].map(({ outcome, key, label }) => ({
      content: [element("strong", {}, summary[key].toLocaleString("en")), label],
      kind: summary[key] === 0 ? "none" : (outcome ?? ""),
      value: outcome ?? "",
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
const views = [
  { content: ["List"], value: "" },
  { content: ["By file"], value: "files" },
  ...(rows.length > 0 ? [{ content: ["Compiler grid"], value: "grid" }] : []),
];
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
    element("div", { class: "tools" }, search, choice("View", "views", "view", views)),
    element("div", { class: "above" }, status, legend),
    results,
  ),
);
search.value = state.get("search") ?? "";
search.addEventListener("input", render);
window.addEventListener("hashchange", () => location.reload());
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === search) return;
  event.preventDefault();
  search.focus();
});
render();
