import fs from "node:fs";
import path from "node:path";
import { type Palette, PLAIN } from "../report/palette.js";
import type { Style } from "../report/terminal/style.js";
import { printable, safeJson } from "../report/text.js";
import { messageOf, UsageError } from "../support/errors.js";
import { relativePath } from "../support/paths.js";
import { didYouMean } from "../support/spelling.js";
import { writeFile } from "../support/write-file.js";
import { broadcast } from "../tools/check-once.js";
import type { Report, Reporter } from "../verdict/results.js";
import type { CommandOptions } from "./arguments.js";
import { clearProgress, isTerminal, ProgressLine } from "./progress-line.js";
import { refuseInputs } from "./report-files.js";

const NAMES = ["pretty", "json", "junit", "github", "html"];

interface Choice {
  name: string;
  /** The report's file, or undefined for standard output. */
  file: string | undefined;
}

export interface Reporting {
  emit: Reporter;
  /** Whether the last run's reports could all be written. */
  readonly written: boolean;
  /** Whether standard output is for people. */
  isPretty: boolean;
  files: string[];
}

/** Writes to standard output or standard error, and never into the line that shows progress. */
export function print(stream: NodeJS.WriteStream, text: string): void {
  clearProgress();
  stream.write(text);
}

export function complain(text: string): void {
  clearProgress();
  process.stderr.write(`${printable(`failhere: ${text}`)}\n`);
}

/** Annotations are lines in a log, so they can stand beside the text for people. */
function canShare(a: Choice, b: Choice): boolean {
  return a.file === undefined && [a.name, b.name].sort().join() === "github,pretty";
}

function hasPrettyOutput(choices: Choice[]): boolean {
  return choices.some(({ name, file }) => name === "pretty" && !file);
}

export function chooseReporters(options: CommandOptions, names = NAMES): Choice[] {
  const choices = [...new Set(options.reporter)].map((spec): Choice => {
    const [name = "", file] = spec.split(/=(.*)/s);
    if (!names.includes(name)) throw new UsageError(`Unknown reporter "${name}".${didYouMean(name, names)}`);
    if (file === "") throw new UsageError(`--reporter ${spec} needs a file name after the "=".`);
    return { name, file: file && path.resolve(file) };
  });
  refuseInputs(choices, options);
  for (const choice of choices) {
    const rival = choices.find((other) => other !== choice && other.file === choice.file && !canShare(choice, other));
    const target = choice.file ?? "standard output. Give one of them a file, as in json=report.json";
    if (rival) throw new UsageError(`The reporters ${choice.name} and ${rival.name} cannot both write to ${target}.`);
  }
  if (choices.every(({ file }) => file)) choices.push({ name: "pretty", file: undefined });
  const onGitHub = ![undefined, "", "false"].includes(process.env.GITHUB_ACTIONS);
  if (
    onGitHub &&
    names.includes("github") &&
    hasPrettyOutput(choices) &&
    !choices.some(({ name }) => name === "github")
  ) {
    choices.push({ name: "github", file: undefined });
  }
  return choices;
}

let isColorOff = false;

/** For `--no-color`. NO_COLOR would reach the cases and the compilers too. */
export function switchColorOff(): void {
  isColorOff = true;
}

export async function terminalPalette(): Promise<Palette> {
  const { NO_COLOR, FORCE_COLOR } = process.env;
  if (isColorOff || NO_COLOR || (!process.stdout.isTTY && FORCE_COLOR === undefined)) return PLAIN;
  return (await import("chalk")).default;
}

/** The package managers say in the environment that they have started us. A shell alone would not find the command. */
function launcher(): string {
  const [manager = ""] = process.env.npm_config_user_agent?.split("/", 1) ?? [];
  const isLocal = /node_modules[\\/]\.bin[\\/]failhere$/.test(process.argv[1] ?? "");
  const known: Record<string, string> = { npm: "npx", pnpm: "pnpm exec", yarn: "yarn", bun: "bunx" };
  return `${known[manager] ?? (isLocal ? "npx" : "")} failhere`.trimStart();
}

/** How text for people looks on standard output. */
export async function terminalStyle(): Promise<Style> {
  const width = isTerminal(process.stdout) ? process.stdout.columns || undefined : undefined;
  return { palette: await terminalPalette(), width, launcher: launcher() };
}

/** Shows a run's progress, if standard output is a terminal. */
export async function progressOnTerminal(): Promise<(Reporter & { stop(): void }) | undefined> {
  if (!isTerminal(process.stdout)) return undefined;
  const { progressReporter } = await import("../report/terminal/progress.js");
  return progressReporter(new ProgressLine(process.stdout), await terminalPalette());
}

/** Complains of a file that cannot be written, and says whether it could. */
function tryWriting(file: string, work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    complain(`Cannot write the report ${file}: ${messageOf(error)}`);
    return false;
  }
}

export function writeReport(file: string, text: string): boolean {
  return tryWriting(file, () => writeFile(file, text));
}

function atEnd(render: (report: Report) => string, write: (text: string) => void): Reporter {
  return (event) => {
    if (event.type === "end") write(render(event.report));
  };
}

/** `attempt` reports a file that cannot be written, and lets the other reporters go on. */
async function createReporter(
  { name, file }: Choice,
  options: CommandOptions,
  write: (text: string) => void,
  attempt: (file: string, work: () => void) => void,
): Promise<Reporter> {
  if (name === "json") return atEnd((report) => `${safeJson(report, 2)}\n`, write);
  if (name === "junit") return atEnd((await import("../report/junit.js")).renderJunit, write);
  if (name === "html") {
    const { renderHtml } = await import("../report/html.js");
    return atEnd((report) => renderHtml(report, relativePath(path.dirname(file ?? "."), process.cwd())), write);
  }
  if (name === "github") {
    const { renderAnnotations, renderJobSummary } = await import("../report/github.js");
    const { GITHUB_WORKSPACE: workspace, GITHUB_STEP_SUMMARY: summary } = process.env;
    const annotations = atEnd((report) => renderAnnotations(report, process.cwd(), workspace), write);
    if (!summary) return annotations;
    return broadcast([
      annotations,
      atEnd(renderJobSummary, (text) => attempt(summary, () => fs.appendFileSync(summary, text))),
    ]);
  }
  if (options.list) return atEnd((await import("../report/list.js")).renderList, write);
  const style = file ? { palette: PLAIN, launcher: launcher() } : await terminalStyle();
  const manner = { ...style, comments: options.comment ?? false, verbose: options.verbose ?? false };
  const pretty = (await import("../report/terminal/pretty.js")).prettyReporter(write, manner);
  const progress = file ? undefined : await progressOnTerminal();
  return progress ? broadcast([progress, pretty]) : pretty;
}

/** Connects the chosen reporters to their files and to standard output. Notes and faults go to standard error. */
export async function setUpReporting(options: CommandOptions): Promise<Reporting> {
  const choices = chooseReporters(options);
  const isPretty = hasPrettyOutput(choices);
  let written = true;
  const attempt = (file: string, work: () => void): void => {
    if (!tryWriting(file, work)) written = false;
  };

  const reporters = await Promise.all(
    choices.map(async (choice): Promise<Reporter> => {
      const { file } = choice;
      if (!file) return createReporter(choice, options, (text) => print(process.stdout, text), attempt);
      const parts: string[] = [];
      const reporter = await createReporter(choice, options, (text) => parts.push(text), attempt);
      return (event) => {
        reporter(event);
        if (event.type === "end" && !writeReport(file, parts.splice(0).join(""))) written = false;
      };
    }),
  );
  const renderUpdate =
    !isPretty && (options.update || options.pin)
      ? (await import("../report/terminal/pretty.js")).renderUpdate
      : undefined;
  const renderProfile = options.profile ? (await import("../report/profile.js")).renderProfile : undefined;
  const standardError: Reporter = (event) => {
    if (event.type === "start") written = true;
    else if (event.type === "note") complain(`note: ${event.text}`);
    else if (event.type === "debugger") print(process.stderr, `${printable(event.text)}\n`);
    else if (event.type === "update" && renderUpdate) print(process.stderr, renderUpdate(event, PLAIN));
    else if (event.type === "profile" && renderProfile) print(process.stderr, renderProfile(event.profile));
    // An interruption is no news to whoever caused it.
    else if (event.type === "end" && event.report.stopped !== "interrupted") event.report.faults.forEach(complain);
  };
  return {
    emit: broadcast([...reporters, standardError]),
    get written() {
      return written;
    },
    isPretty,
    files: choices.flatMap(({ file }) => file ?? []),
  };
}
