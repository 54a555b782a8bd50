// What counts as a find, given what each way has made of a program.

import { wayNames } from "../../run/compare-ways.js";
import { parseJavaScript } from "../../runtime/plans/javascript.js";
import { WENT_WRONG } from "../../runtime/plans/run-plan.js";
import { textOf } from "../../suite/code.js";
import { sectionsOf } from "../../suite/describe.js";
import type { Case, CaseKind } from "../../suite/model.js";
import { needing } from "../../suite/needs.js";
import { parseCode } from "../../support/babel.js";
import { withoutScratchFolders } from "../../support/scratch.js";
import { compiles, type Run } from "../../verdict/evidence.js";
import { canonicalCode } from "../../verdict/match.js";
import { hasChanged, symptomsOf, symptomText, withSymptoms } from "../../verdict/symptoms.js";
import { originOf } from "../trials/pictures.js";
import type { TriedWay } from "../trials/text-tester.js";
import type { Trial } from "./tester.js";
import { isInvalid, isRefusedByNode, printedSourceIn } from "./validity.js";

export interface Fault {
  kind: "crash" | "hang" | "unparsable output" | "disagreement";
  title: string;
  /** The fault's message or diff. */
  detail: string;
  /** The key is equal for a smaller program that has the same fault. */
  key: string;
  /** The family is equal for faults that can have one cause, such as a wrong number and a wrong exception. */
  family: string;
  /** Whether the key says what the cause is. If not, only the program can. */
  tellsCause: boolean;
  /** The error's message without its names, if only the reference throws and the error is the engine's. */
  lostError?: string;
  /** What the case is to expect once the fault is gone. */
  expect: CaseKind;
  /** This directive says how the reference ends, if it does not end cleanly. */
  ending: string | undefined;
  /** The case's symptoms, as far as they can be told before it is checked as it is written. */
  symptoms: string[];
  showsInRun: boolean;
}

type Found = Omit<Fault, "expect" | "ending" | "symptoms" | "family"> & Partial<Pick<Fault, "family">>;

/** An error of these kinds is a slip of the compiler's, and no way to reject a program. */
const SLIP = /^(Type|Range|Reference)Error$/;
/** The engine throws these. A host may throw them again as part of a text. */
const ERROR_NAME = /\b(Type|Range|Reference|Syntax)Error\b/;
const ENGINE_ERROR = new RegExp(`${ERROR_NAME.source}: .*`);
/** A run that was stopped after it had printed so many lines might meet the limit on output before that on time. */
const MANY_LINES = 100;

/** Why a run was not finished, if that is for want of something that a context does not have. */
export function whyWithheld({ observed: { ran } }: TriedWay): string | undefined {
  const because = ran && !ran.inProcess ? ran.because : undefined;
  return Object.values<string | undefined>(WENT_WRONG).includes(because) ? undefined : because;
}

export function hasRun(way: TriedWay): boolean {
  const { ran } = way.observed;
  return ran !== null && (ran.isCommand || !ran.inProcess) && !whyWithheld(way);
}

function aspectsOf([reference]: TriedWay[]): string[] {
  const agreements = reference ? needing(reference.task.testCase, "other ways") : [];
  return agreements.flatMap((each) => ("aspects" in each ? (each.aspects as string[]) : []));
}

export function comparesRuns(ways: TriedWay[]): boolean {
  return aspectsOf(ways).some((aspect) => aspect === "OUTPUT" || aspect === "ENDING");
}

/** Whether the other ways must run as the reference does. How deep a recursion can go is nothing that they must agree on. */
function isBinding(ways: TriedWay[]): boolean {
  const { ending, status } = ways[0]?.observed.evidence.run ?? {};
  if (!ending || ending.kind === "clean") return ending !== undefined;
  if (ending.kind === "exception" && (ending.whileLoading || ending.summary.includes("Maximum call stack")))
    return false;
  return status !== undefined && aspectsOf(ways).includes("ENDING");
}

/** Whether another way was compared with the reference: by its run if AGREE names one, and else by what it has compiled. */
export function wasCompared(ways: TriedWay[]): boolean {
  if (comparesRuns(ways)) return isBinding(ways) && ways.slice(1).some(hasRun);
  const [reference, ...others] = ways.map(({ observed }) => !observed.evidence.failure);
  return aspectsOf(ways).length > 0 && reference === true && others.includes(true);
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

/** A reference whose output does not parse, but holds its input, has not broken that: it was not valid to begin with. */
function handsOnInvalidCode([reference]: TriedWay[]): boolean {
  const output = reference && unparsableText(reference);
  if (!reference || output === undefined) return false;
  const unindented = (text: string): string => text.replace(/^\s+/gm, "").trim();
  const { packages, files } = reference.task.testCase;
  const sections =
    packages.length > 0 ? sectionsOf(reference.task.testCase) : files.slice(0, 1).map(({ code }) => code);
  return sections.every((code) => unindented(output).includes(unindented(textOf(code))));
}

function unparsableOutput(ways: TriedWay[], names: string[]): Found | undefined {
  const texts = ways.map(unparsableText);
  const index = texts.findIndex((text) => text !== undefined);
  const reference = ways[0]?.observed.evidence.run;
  if (index < 0 || (index > 0 && reference && !isBinding(ways))) return undefined;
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

const errorNameIn = (summary: string): string => (summary.split(/[:\n]|\b\d/, 1)[0] ?? "").slice(0, 60).trim();

function endingOf({ ending }: Run): string {
  return ending.kind === "exception" ? errorNameIn(ending.summary) : ending.kind;
}

function engineErrorOf(run: Run | null): string | undefined {
  const summary = run?.ending.kind === "exception" ? run.ending.summary : "";
  return ENGINE_ERROR.exec(summary)?.[0];
}

/** A harness may print the errors that it catches. To lose one is another fault than to give a wrong value. */
function errorsOnlyInReference(diff: string): string {
  const namesOn = (side: RegExp): string[] => diff.match(side)?.join("\n").match(new RegExp(ERROR_NAME, "g")) ?? [];
  const kept = namesOn(/^\+.*/gm);
  return namesOn(/^-.*/gm).find((name) => !kept.includes(name)) ?? "";
}

function disagreementOf(ways: TriedWay[], index: number, names: string[]): Found | undefined {
  const [reference, other, name] = [ways[0] as TriedWay, ways[index] as TriedWay, names[index]];
  const differing = (aspect: string, detail: string, cause = ""): Found => {
    const title = `${names[0]} and ${name} disagree on ${aspect}${cause && `: ${cause}`}`;
    return { kind: "disagreement", title, detail, key: title, tellsCause: cause !== "", showsInRun: false };
  };
  const diffOn = (aspect: string): string | undefined =>
    other.observed.verdict.findings.find((finding) => finding.aspect === aspect)?.diff;
  const [diagnostics, output, ending, emit] = ["DIAGNOSTICS", "OUTPUT", "ENDING", "EMIT"].map(diffOn);
  if (diagnostics) return differing("DIAGNOSTICS", diagnostics, differingCodes(reference, other));

  const { run, failure } = other.observed.evidence;
  const inRun = (detail: string): Found => {
    const found = differing(ending || !aspectsOf(ways).includes("OUTPUT") ? "ENDING" : "OUTPUT", detail);
    const endings = new Set([reference.observed.evidence.run, run].map((own) => own && endingOf(own)));
    const lost = errorsOnlyInReference(`${ending}\n${output}`);
    const key = [found.title, lost, ...(endings.size > 1 ? endings : [])].join("\n");
    const thrown = run?.ending.kind === "clean" ? engineErrorOf(reference.observed.evidence.run) : undefined;
    const lostError = thrown?.replace(/(["'`]).*\1|(?<=: ).*(?= is not )|\S*\d\S*/g, "");
    return { ...found, key, family: `the run of ${name} ${lost}`, lostError, showsInRun: true };
  };
  const isDue = comparesRuns(ways) && isBinding(ways);
  if (isDue && failure?.isMisuse) return inRun(`${name} gives neither an error nor a program to run.`);
  if (isDue && run && !whyWithheld(other)) {
    const thrown = run.ending.kind === "exception" ? `${name}: ${run.ending.summary.split("\n", 1)[0]}\n` : "";
    if (ending ?? output) return inRun(thrown + (ending ?? output));
    if ("message" in run.ending && run.status === undefined) return inRun(`${name}: ${run.ending.message}`);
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

/** Whether a failure of this way can be its answer to code that is not valid. A hang, a death or a slip cannot. */
function mayBeRejection({ task, observed: { evidence } }: TriedWay): boolean {
  const { kind, thrown, message = "" } = evidence.failure ?? {};
  if (!task.testCase.settings.compiler || kind !== "compiler-crash") return false;
  return thrown ? !SLIP.test(thrown.name) : message.includes("does not parse");
}

/**
 * Whether the runs differ only in what no compiler keeps: an error for syntax that Node lacks, the wording of the
 * engine's errors, or the source text of a function.
 */
function isHarmless([reference, ...others]: TriedWay[], trial: Trial): boolean {
  const run = reference?.observed.evidence.run;
  if (!run) return false;
  // A reference that hands its code to `eval` or `vm` meets a syntax error only in its run.
  if (run.ending.kind === "exception" && run.ending.summary.includes("SyntaxError") && isRefusedByNode(trial))
    return true;
  const source = printedSourceIn(trial, run.stdout);
  const lines = run.stdout.split("\n");
  const isSource = (line: string): boolean => source.some((own) => line.includes(own));
  const [before, after] = [lines.slice(0, lines.findIndex(isSource)), lines.slice(lines.findLastIndex(isSource) + 1)];
  const nameOf = (own: Run): string | undefined => engineErrorOf(own)?.split(":", 1)[0];
  const isAlike = ({ observed: { evidence, verdict } }: TriedWay): boolean => {
    const own = evidence.run;
    if (!own || endingOf(own) !== endingOf(run) || own.status !== run.status) return false;
    if (own.stdout === run.stdout)
      return verdict.findings.length === 0 || (nameOf(run) !== undefined && nameOf(run) === nameOf(own));
    const isSameAround = own.stdout.startsWith(before.join("\n")) && own.stdout.endsWith(after.join("\n"));
    return source.length > 0 && isSameAround && !own.stdout.includes(run.stdout);
  };
  return others.every(isAlike);
}

function foundIn(ways: TriedWay[], trial: Trial): Found | undefined {
  const names = wayNames(ways.map(({ task }) => task));
  const breakdowns = ways.map((way, index) => breakdownOf(way, names[index] ?? ""));
  const otherFault = (): Found | undefined =>
    (compiles((ways[0] as TriedWay).observed.evidence) ? unparsableOutput(ways, names) : undefined) ??
    ways.map((_, index) => (index > 0 ? disagreementOf(ways, index, names) : undefined)).find(Boolean);
  const found = breakdowns.find(Boolean) ?? (meansSameInAllWays(ways) ? otherFault() : undefined);
  if (found?.kind === "disagreement" && found.showsInRun && isHarmless(ways, trial)) return undefined;
  const hasOwnCompiler = ways.some(({ task }) => task.testCase.settings.compiler);
  if (!found || !hasOwnCompiler || !(handsOnInvalidCode(ways) || isInvalid(trial))) return found;
  return breakdowns.find((breakdown, index) => breakdown && !mayBeRejection(ways[index] as TriedWay));
}

/** Gives what follows SYMPTOM for the ways of a case, or nothing if a real run might end in another way than here. */
export function symptomsIn(ways: TriedWay[], runs = true): string[] {
  const keepsPrinting = ({ observed: { ran } }: TriedWay): boolean =>
    ran?.ending.kind === "timeout" && (ran.stdout + ran.stderr).split("\n").length > MANY_LINES;
  if (runs && ways.some(keepsPrinting)) return [];
  const verdicts = ways.map(({ observed: { verdict, evidence } }) => ({
    ...verdict,
    findings: verdict.findings.filter(
      ({ aspect = "", diagnostic }) => runs || evidence.failure || diagnostic || /DIAGNOSTICS|EMIT/.test(aspect),
    ),
  }));
  // Node words a failed assertion from the source file, which a context does not have.
  const texts = symptomsOf(verdicts).map((own) =>
    symptomText({ ...own, text: own.text?.replace(/(?<=^AssertionError).*/, "") }),
  );
  return [...new Set(texts)];
}

export function faultIn(ways: TriedWay[], trial: Trial): Fault | undefined {
  const found = ways.length > 0 ? foundIn(ways, trial) : undefined;
  if (!found) return undefined;
  const judge = ways.find(({ observed }) => !observed.evidence.failure);
  const has = (wanted: string): boolean =>
    judge?.observed.verdict.diagnostics.some(({ severity }) => severity === wanted) ?? false;
  const expect = has("error") ? "fail" : has("warning") ? "warn" : "pass";
  const run = found.showsInRun && isBinding(ways) ? ways[0]?.observed.evidence.run : undefined;
  const ending =
    !run || run.ending.kind === "clean"
      ? undefined
      : run.ending.kind === "exception"
        ? `THROWS ${errorNameIn(run.ending.summary)}`.trimEnd()
        : `EXIT ${run.status}`;
  const symptoms = expect === "pass" && !ending ? symptomsIn(ways, found.showsInRun) : [];
  return { family: found.key, ...found, expect, ending, symptoms };
}

/** Whether a fault can be the bug of its seed. That has lost its expected text, so only breakdowns are held against the symptoms. */
export function isExcused({ kind }: Fault, ways: TriedWay[], bug: Case["bug"]): boolean {
  if (!bug?.symptoms.length) return bug !== null;
  if (kind !== "crash" && kind !== "hang") return bug.symptoms.some((symptom) => !symptom.kind.endsWith("crash"));
  const broken = ways
    .filter(({ observed }) => observed.evidence.failure)
    .map(({ task, observed: { verdict } }) => ({
      testCase: { ...task.testCase, bug: { ...bug, hasOtherWays: true } },
      verdict,
    }));
  return !withSymptoms(broken).some(hasChanged);
}

/** Equal for two tries of a program whose result does not change from run to run. */
export function resultOf(ways: TriedWay[]): string {
  const results = ways.map(({ observed: { evidence } }) => {
    const { failure, run, diagnostics, allEmitted } = evidence;
    return [
      failure?.kind,
      run?.stdout,
      run && endingOf(run),
      diagnostics.map(({ at, code }) => [at, code]),
      allEmitted?.map(({ text }) => text.replace(/-\d+-\w{9}\b|-\w{9}\b/g, "")),
    ];
  });
  return withoutScratchFolders(JSON.stringify(results));
}
