import { groupBy } from "../../support/collections.js";
import type { CaseResult, Problem } from "../../verdict/results.js";
import { noteText } from "../text.js";
import { badge, element } from "./dom.js";

interface Span {
  line: number;
  column: number | null;
  length: number;
  kind: "expected" | "reported";
}

interface Remark {
  line: number;
  text: string;
  kind: "expected" | "reported" | "matched";
}

/** A line of code, cut wherever an expected or a reported place starts or ends. */
function markedCode(text: string, spans: Span[]): HTMLElement {
  const ranges = spans.map(({ column, length, kind }) => {
    const start = column === null ? Math.max(0, text.search(/\S/)) : column - 1;
    return { start, end: column === null ? text.length : start + Math.max(1, length), kind };
  });
  const padded = text.padEnd(Math.max(0, ...ranges.map(({ start }) => start + 1)));
  const cuts = [...new Set([0, padded.length, ...ranges.flatMap(({ start, end }) => [start, end])])].sort(
    (a, b) => a - b,
  );
  const parts = cuts.slice(1).map((end, index) => {
    const start = cuts[index] ?? 0;
    const kinds = new Set(ranges.filter((range) => range.start <= start && end <= range.end).map(({ kind }) => kind));
    const part = padded.slice(start, end);
    return kinds.size === 0
      ? part
      : element("mark", { class: [...kinds].join(" "), title: [...kinds].join(" and ") }, part);
  });
  return element("code", { class: /^\s*\/\/\//.test(text) ? "directive" : "" }, parts);
}

function listing(result: CaseResult): HTMLElement {
  const { file } = result;
  const [problems, markers] = [
    result.problems.filter((each) => !each.file),
    result.markers.filter((each) => !each.file),
  ];
  const diagnostics = result.diagnostics.filter((diagnostic) => diagnostic.file === file);
  const spans = groupBy<Span, number>(
    [
      ...markers.map((marker): Span => ({ ...marker, length: 1, kind: "expected" })),
      ...diagnostics.map((diagnostic): Span => ({ ...diagnostic, kind: "reported" })),
      ...problems
        .filter(({ kind, column }) => kind === "exception" && column !== null)
        .map((problem): Span => ({ ...problem, kind: "reported" })),
    ],
    ({ line }) => line,
  );
  const atFault = new Set(
    problems.filter(({ kind }) => kind !== "unmatched-marker").map(({ line, column }) => `${line}:${column}`),
  );
  const remarks = groupBy<Remark, number>(
    [
      ...problems.map(
        ({ line, message, kind }): Remark => ({
          line,
          text: message,
          kind: kind === "unmatched-marker" ? "expected" : "reported",
        }),
      ),
      ...diagnostics
        .filter(({ line, column }) => !atFault.has(`${line}:${column}`))
        .map(({ line, code, message }): Remark => ({ line, text: `${code} ${message}`, kind: "matched" })),
    ],
    ({ line }) => line,
  );
  const lines = new Map([
    ...problems.flatMap(({ line, sourceLine }): [number, string][] =>
      sourceLine === undefined ? [] : [[line, sourceLine]],
    ),
    ...result.source.split("\n").map((text, index): [number, string] => [result.line + index, text]),
  ]);
  const rows = [...lines].flatMap(([line, text]) => [
    element("span", { class: "number", "aria-hidden": "true" }, String(line)),
    element(
      "div",
      {},
      markedCode(text, spans.get(line) ?? []),
      remarks.get(line)?.map((remark) => element("p", { class: `remark ${remark.kind}` }, remark.text)),
    ),
  ]);
  const inOtherFiles = result.problems.flatMap(({ file: other, line, sourceLine = "", message }) =>
    other === undefined
      ? []
      : [
          element("span", { class: "number", "aria-hidden": "true" }),
          element(
            "div",
            {},
            markedCode(sourceLine, []),
            element("p", { class: "remark reported" }, `${other}:${line}: ${message}`),
          ),
        ],
  );
  return element("div", { class: "listing" }, [...rows, ...inOtherFiles]);
}

function block(title: string, content: string | HTMLElement[] | undefined): HTMLElement[] {
  return content?.length ? [element("h3", {}, title), element("pre", { tabindex: "0" }, content)] : [];
}

function evidence({ diff, detail, notes }: Problem): HTMLElement[] {
  const lines = diff
    ?.split("\n")
    .map((line) => element(line.startsWith("+") ? "ins" : line.startsWith("-") ? "del" : "span", {}, `${line}\n`));
  return [
    ...block("Difference (− expected, + actual)", lines),
    ...block("Notes", notes?.map(noteText).join("\n")),
    ...block("Trace", detail),
  ];
}

export function caseBody(result: CaseResult): HTMLElement {
  const facts = Object.entries({
    Compiler: result.external ? result.compiler : `TypeScript ${result.compiler}`,
    Variant: result.variant,
    "Type instantiations": result.instantiations?.toString(),
    "Known bug": result.bug === null ? null : result.bug || "no reference",
    Skipped: result.skipReason,
    "Saved to": result.savedTo,
    Rerun: result.rerun,
  }).flatMap(([name, value]) => (value ? [element("dt", {}, name), element("dd", {}, value)] : []));
  return element(
    "div",
    { class: "body" },
    listing(result),
    result.problems.flatMap(evidence),
    !result.problems.some(({ kind }) => kind === "output-mismatch") && block("Output", result.output),
    block("Standard error", result.errorOutput),
    block("Printed while compiling", result.log),
    element("dl", {}, facts),
  );
}

export function caseRow(result: CaseResult, namesCompiler: boolean, open: boolean): HTMLElement {
  const summary = element(
    "summary",
    {},
    badge(result.outcome),
    element(
      "span",
      { class: "title" },
      result.title ?? result.expect.toUpperCase(),
      result.bug && element("span", { class: "reference" }, result.bug),
    ),
    element(
      "span",
      { class: "place" },
      `${result.file}:${result.line}`,
      namesCompiler && ` · ${result.compiler}`,
      result.variant && ` · ${result.variant}`,
    ),
  );
  const details = element("details", { class: "case" }, summary);
  const fill = (): void => {
    if (details.childElementCount === 1) details.append(caseBody(result));
  };
  details.addEventListener("toggle", fill);
  details.open = open;
  if (open) fill();
  return details;
}
