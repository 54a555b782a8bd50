import type { CaseResult } from "../../verdict/results.js";
import { disagree, wayName } from "../matrix.js";
import { caseBody } from "./case-view.js";
import { badge, element, paged } from "./dom.js";

function gridRow(results: CaseResult[], ways: string[]): HTMLElement {
  const [first] = results;
  const detail = element("td", { colspan: String(ways.length + 1) });
  const detailRow = element("tr", { hidden: "" }, detail);
  const buttons = results.map((result) => {
    const button = element(
      "button",
      { type: "button", "aria-expanded": "false", title: `Show the result on ${wayName(result)}` },
      badge(result.outcome),
    );
    button.addEventListener("click", () => {
      const opening = button.getAttribute("aria-expanded") === "false";
      for (const other of buttons) other.setAttribute("aria-expanded", String(opening && other === button));
      detailRow.hidden = !opening;
      detail.replaceChildren(caseBody(result));
    });
    return button;
  });
  const name = element(
    "th",
    { scope: "row" },
    element(
      "span",
      { class: "title" },
      first?.title ?? first?.expect.toUpperCase(),
      disagree(results) && element("span", { class: "reference" }, "compilers disagree"),
    ),
    element("span", { class: "place" }, `${first?.file}:${first?.line}`),
  );
  return element(
    "tbody",
    {},
    element(
      "tr",
      {},
      name,
      ways.map((way) => element("td", {}, buttons[results.findIndex((result) => wayName(result) === way)])),
    ),
    detailRow,
  );
}

/** Cases down, and compilers and variants across, with the cases on which they disagree first. */
export function grid(rows: CaseResult[][], ways: string[]): HTMLElement[] {
  const head = ["Case", ...ways].map((name) => element("th", { scope: "col" }, name));
  const table = element("table", { class: "grid" }, element("thead", {}, element("tr", {}, head)));
  return [
    table,
    paged(table, [...rows.filter(disagree), ...rows.filter((row) => !disagree(row))], (row) => gridRow(row, ways)),
  ];
}
