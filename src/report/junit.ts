import { groupBy } from "../support/collections.js";
import { adviceOnFixed, failsRun } from "../verdict/outcomes.js";
import type { CaseResult, Report, SuiteError } from "../verdict/results.js";
import { renderProblems, renderSuiteError } from "./frame.js";
import { wayName, waySuffix } from "./matrix.js";
import { PLAIN } from "./palette.js";
import { printable } from "./text.js";

interface TestCase {
  file: string;
  status: "passed" | "failure" | "error" | "skipped";
  seconds: number;
  xml: string;
}

function escaped(text: string): string {
  // XML cannot hold these, nor the control characters that `printable` replaces, even as references.
  const legal = printable(text).replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd");
  return legal.replace(/[&<>"]/g, (character) => `&${{ "&": "amp", "<": "lt", ">": "gt" }[character] ?? "quot"};`);
}

/** `content` is XML already. */
function element(name: string, attributes: Record<string, string | number>, content = ""): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escaped(String(value)).replaceAll("\n", "&#10;")}"`,
  );
  return `<${name}${pairs.join("")}${content === "" ? "/>" : `>${content}</${name}>`}`;
}

function children(lines: string[], indent: string): string {
  return lines.length === 0 ? "" : `${lines.map((line) => `\n${indent}  ${line}`).join("")}\n${indent}`;
}

function verdictOf(result: CaseResult, strictBugs: boolean): [TestCase["status"], string[]] {
  const { outcome, bug, problems, savedTo, rerun } = result;
  if (failsRun(outcome, strictBugs)) {
    const message = problems[0]?.message.split("\n", 1)[0] ?? `The known bug ${bug} is fixed. ${adviceOnFixed(bug)}.`;
    const body = [
      problems.length > 0 ? renderProblems(result, PLAIN) : message,
      savedTo && `saved to ${savedTo}`,
      rerun && `rerun: ${rerun}`,
    ];
    return ["failure", [element("failure", { message, type: outcome }, escaped(body.filter(Boolean).join("\n\n")))]];
  }
  if (outcome !== "known-bug" && outcome !== "skipped") return ["passed", []];
  return ["skipped", [element("skipped", { message: result.skipReason ?? `known bug${bug ? `: ${bug}` : ""}` })]];
}

/** Jenkins takes all before the last dot for the package, and the rest for the class. */
function classNameOf(file: string): string {
  const parts = file.replace(/\.testsuite$/i, "").split("/");
  return parts.map((part) => part.replaceAll(".", "_")).join(".");
}

/** A name keeps its history as long as it stays the same. But GitLab shows only one of the cases that share one. */
function namer({ cases, compilers }: Report): (result: CaseResult) => string {
  const labelOf = ({ title, expect }: CaseResult): string => title ?? expect.toUpperCase();
  const keyOf = (result: CaseResult): string => JSON.stringify([result.file, labelOf(result), wayName(result)]);
  const namesakes = groupBy(cases, keyOf);
  return (result) => {
    const line = (namesakes.get(keyOf(result))?.length ?? 0) > 1 ? ` (line ${result.line})` : "";
    return `${labelOf(result)}${line}${waySuffix(result, compilers.length > 1)}`;
  };
}

function fromResult(result: CaseResult, name: string, strictBugs: boolean): TestCase {
  const { file, line, output, errorOutput } = result;
  const [status, parts] = verdictOf(result, strictBugs);
  if (output !== "") parts.push(element("system-out", {}, escaped(output)));
  if (errorOutput !== "") parts.push(element("system-err", {}, escaped(errorOutput)));
  const seconds = result.durationMs / 1000;
  return {
    file,
    status,
    seconds,
    xml: element(
      "testcase",
      { name, classname: classNameOf(file), file, line, time: seconds.toFixed(3) },
      children(parts, "    "),
    ),
  };
}

function fromError(file: string, name: string, message: string, body: string): TestCase {
  const error = element("error", { message }, escaped(body));
  return {
    file,
    status: "error",
    seconds: 0,
    xml: element("testcase", { name, classname: classNameOf(file), file, time: 0 }, children([error], "    ")),
  };
}

function totals(cases: TestCase[]): Record<string, string | number> {
  const count = (status: TestCase["status"]): number => cases.filter((entry) => entry.status === status).length;
  const time = cases.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3);
  return { tests: cases.length, failures: count("failure"), errors: count("error"), skipped: count("skipped"), time };
}

export function renderJunit(report: Report): string {
  const nameOf = namer(report);
  const suiteError = (error: SuiteError): TestCase =>
    fromError(
      error.file,
      `suite error (line ${error.line}, column ${error.column})`,
      error.message,
      renderSuiteError(error, PLAIN),
    );
  const cases = [
    ...report.faults.map((fault, index) => fromError("failhere", `fault ${index + 1}`, fault, fault)),
    ...report.errors.map(suiteError),
    ...report.cases.map((result) => fromResult(result, nameOf(result), report.strictBugs)),
  ];
  const suites = [...groupBy(cases, ({ file }) => file)].map(([name, own]) =>
    element(
      "testsuite",
      { name, ...totals(own) },
      children(
        own.map(({ xml }) => xml),
        "  ",
      ),
    ),
  );
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element("testsuites", { name: "failhere", ...totals(cases) }, children(suites, ""))}\n`;
}
