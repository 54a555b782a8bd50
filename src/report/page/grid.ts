import type { CaseResult } from "../../verdict/results.js";
import { disagree } from "../matrix.js";
import { caseBody } from "./case-view.js";
import { badge, element, paged } from "./dom.js";

function gridRow(results: CaseResult[]): HTMLElement {
  const [first] = results;
  const detail = element("td", { colspan: String(results.length + 1) });
  const detailRow = element("tr", { hidden: "" }, detail);
  const buttons = results.map((result) => {
    const button = element(
      "button",
      { type: "button", "aria-expanded": "false", title: `Show the result on ${result.compiler}` },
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
      buttons.map((button) => element("td", {}, button)),
    ),
    detailRow,
  );
}

/** Cases down and compilers across, with the cases on which they disagree first. */
export function grid(rows: CaseResult[][], compilers: string[]): HTMLElement[] {
  const head = ["Case", ...compilers].map((name) => element("th", { scope: "col" }, name));
  const table = element("table", { class: "grid" }, element("thead", {}, element("tr", {}, head)));
  return [table, paged(table, [...rows.filter(disagree), ...rows.filter((row) => !disagree(row))], gridRow)];
}
