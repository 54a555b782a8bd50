// What counts as a find, given what each way has made of a program.

import { wayNames } from "../../run/compare-ways.js";
import { parseJavaScript } from "../../runtime/plans/javascript.js";
import { WENT_WRONG } from "../../runtime/plans/run-plan.js";
import { textOf } from "../../suite/code.js";
import { sectionsOf } from "../../suite/describe.js";
import type { CaseKind } from "../../suite/model.js";
import { needing } from "../../suite/needs.js";
import { parseCode } from "../../support/babel.js";
import { withoutScratchFolders } from "../../support/scratch.js";
import { compiles } from "../../verdict/evidence.js";
import { canonicalCode } from "../../verdict/match.js";
import { originOf } from "../trials/pictures.js";
import type { TriedWay } from "../trials/text-tester.js";

export interface Fault {
  kind: "crash" | "hang" | "unparsable output" | "disagreement";
  title: string;
  /** A message or a diff. */
  detail: string;
  /** Equal for a smaller program that has the same fault. */
  key: string;
  /** Whether the key says what the cause is. If not, only the program can. */
  tellsCause: boolean;
  /** What the case is to expect once the fault is gone. */
  expect: CaseKind;
  showsInRun: boolean;
}

type Found = Omit<Fault, "expect">;

/** Why a run was not finished, if that is for want of something that a context does not have. */
export function whyWithheld({ observed: { ran } }: TriedWay): string | undefined {
  const because = ran && !ran.inProcess ? ran.because : undefined;
  return Object.values<string | undefined>(WENT_WRONG).includes(because) ? undefined : because;
}

function breakdownOf({ task, observed: { evidence } }: TriedWay, name: string): Found | undefined {
  const { failure, run } = evidence;
  const { isInterpreter } = task.setup;
  // In an interpreter, a program that never ends cannot be told from a hang.
  if (failure?.kind === "timeout" && !isInterpreter) {
    const title = `${name} hangs`;
    return { kind: "hang", title, detail: "", key: title, tellsCause: true, showsInRun: false };
  }
  const inRun =
    isInterpreter && run?.ending.kind === "runtime-crash" ? { ...run.ending, detail: run.stderr } : undefined;
  const crash = failure?.kind.endsWith("crash") && !failure.isMisuse ? failure : inRun;
  if (!crash) return undefined;
  const [message = ""] = withoutScratchFolders(crash.message).split("\n", 1);
  const gist = message.replace(/(["'`]).*\1|\S*\d\S*/g, "");
  const key = [name, gist, /Maximum call stack/.test(message) ? "" : originOf(crash.detail, task.file.name)].join("\n");
  return {
    kind: "crash",
    title: `${name} crashes`,
    detail: message,
    key,
    tellsCause: true,
    showsInRun: crash === inRun,
  };
}

/** The JavaScript that the way would start, if it does not parse. A run that a context has finished shows that it does. */
function unparsableText(way: TriedWay): string | undefined {
  const { compiled, ran } = way.observed;
  const plan = compiles(compiled) && !way.task.setup.isCommand && (!ran || ran.because) ? compiled.runnable() : null;
  const modules = plan && "modules" in plan ? plan.roots.flatMap((root) => plan.modules[root] ?? []) : [];
  return modules.find((module) => module.format !== "json" && !parseJavaScript(module))?.text;
}

function unparsableOutput(ways: TriedWay[], names: string[]): Found | undefined {
  const texts = ways.map(unparsableText);
  const index = texts.findIndex((text) => text !== undefined);
  const reference = ways[0]?.observed.evidence.run;
  if (index < 0 || (index > 0 && reference && reference.ending.kind !== "clean")) return undefined;
  // A reference that hands its input on has not broken it: the mutant was not valid to begin with.
  const unindented = (text: string): string => text.replace(/^\s+/gm, "").trim();
  const sections = sectionsOf((ways[0] as TriedWay).task.testCase).map((code) => unindented(textOf(code)));
  if (index === 0 && sections.every((code) => unindented(texts[0] ?? "").includes(code))) return undefined;
  const title = `the output of ${names[index]} does not parse`;
  return { kind: "unparsable output", title, detail: "", key: title, tellsCause: false, showsInRun: true };
}

/** The codes that only one of the two has, or has in other places. */
function differingCodes(reference: TriedWay, other: TriedWay): string {
  const [a = [], b = []] = [reference, other].map(({ observed }) =>
    observed.verdict.diagnostics.map(({ at, severity, code }) => ({
      key: `${at} ${severity} ${canonicalCode(code)}`,
      code,
    })),
  );
  const only = (own: typeof a, others: typeof a): string =>
    [...new Set(own.filter(({ key }) => !others.some((each) => each.key === key)).map(({ code }) => code))]
      .sort()
      .join(" ") || "nothing";
  return `${only(a, b)} against ${only(b, a)}`;
}

function disagreementOf(
  reference: TriedWay,
  other: TriedWay,
  [first, name]: (string | undefined)[],
): Found | undefined {
  const differing = (aspect: string, detail: string, cause = ""): Found => {
    const title = `${first} and ${name} disagree on ${aspect}${cause && `: ${cause}`}`;
    return {
      kind: "disagreement",
      title,
      detail,
      key: title,
      tellsCause: cause !== "",
      showsInRun: aspect === "OUTPUT",
    };
  };
  const diffOn = (aspect: string): string | undefined =>
    other.observed.verdict.findings.find((finding) => finding.aspect === aspect)?.diff;
  const [diagnostics, output, emit] = ["DIAGNOSTICS", "OUTPUT", "EMIT"].map(diffOn);
  if (diagnostics) return differing("DIAGNOSTICS", diagnostics, differingCodes(reference, other));
  const { run, failure } = other.observed.evidence;
  const comparesOutput = needing(other.task.testCase, "other ways").some(({ needs }) => needs.includes("run"));
  const isDue = comparesOutput && reference.observed.evidence.run?.ending.kind === "clean";
  if (isDue && failure?.isMisuse) return differing("OUTPUT", `${name} gives neither an error nor a program to run.`);
  if (isDue && run && !whyWithheld(other)) {
    if (output) return differing("OUTPUT", output);
    if ("message" in run.ending) return differing("OUTPUT", `${name}: ${run.ending.message}`);
  }
  const bothCompile = [reference, other].every(({ observed }) => compiles(observed.evidence));
  return emit && bothCompile ? differing("EMIT", emit) : undefined;
}

/** A body may `return` in TypeScript, where it is a function's. Another compiler may get it as a file's top level. */
function meansSameInAllWays(ways: TriedWay[]): boolean {
  if (new Set(ways.map(({ task }) => !task.testCase.settings.compiler)).size === 1) return true;
  const bodies = ways[0]?.task.testCase.packages.map(({ main }) => textOf(main)) ?? [];
  return !bodies.some(
    (body) =>
      body.includes("return") &&
      parseCode(body, "a.ts")?.errors?.some(({ reasonCode }) => reasonCode === "IllegalReturn"),
  );
}

export function faultIn(ways: TriedWay[]): Fault | undefined {
  const [reference, ...others] = ways;
  if (!reference) return undefined;
  const names = wayNames(ways.map(({ task }) => task));
  const breakdown = ways.map((way, index) => breakdownOf(way, names[index] ?? "")).find(Boolean);
  if (!breakdown && !meansSameInAllWays(ways)) return undefined;
  const found =
    breakdown ??
    (compiles(reference.observed.evidence) ? unparsableOutput(ways, names) : undefined) ??
    others.map((other, index) => disagreementOf(reference, other, [names[0], names[index + 1]])).find(Boolean);
  const judge = ways.find(({ observed }) => !observed.evidence.failure);
  const has = (wanted: string): boolean =>
    judge?.observed.verdict.diagnostics.some(({ severity }) => severity === wanted) ?? false;
  const expect = has("error") ? "fail" : has("warning") ? "warn" : "pass";
  return found && { ...found, expect };
}

/** Equal for two tries of a program whose result does not change from run to run. */
export function resultOf(ways: TriedWay[]): string {
  const results = ways.map(({ observed: { evidence } }) => {
    const { failure, run, diagnostics, allEmitted } = evidence;
    return [
      failure?.kind,
      run?.stdout,
      run?.ending.kind,
      diagnostics.map(({ at, code }) => [at, code]),
      allEmitted?.map(({ text }) => text.replace(/-\d+-\w{9}\b|-\w{9}\b/g, "")),
    ];
  });
  return withoutScratchFolders(JSON.stringify(results));
}
