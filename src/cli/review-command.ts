import { changeText } from "../report/changes/alike-failures.js";
import { paintDiff, renderSuiteError, wrapped } from "../report/frame.js";
import { PLAIN } from "../report/palette.js";
import { heading, launched, listed, type Style } from "../report/terminal/style.js";
import { indented, oneLine, plural, safeJson } from "../report/text.js";
import { type Config, resolveOptions } from "../run/check-options.js";
import { discover, type Input } from "../run/discover.js";
import { Workbench } from "../run/workbench.js";
import { UsageError } from "../support/errors.js";
import type { Change } from "../tools/review/changes.js";
import { type Reviewed, review } from "../tools/review/review.js";
import type { Reporter } from "../verdict/results.js";
import type { CommandOptions } from "./arguments.js";
import { storedOptionsOf, withStored } from "./config-file.js";
import { isTerminal } from "./progress-line.js";
import { chooseReporters, complain, print, progressOnTerminal, terminalStyle, writeReport } from "./reporting.js";

function renderChange(change: Change, { palette }: Style): string {
  const [first, ...others] = change.cases as [Change["cases"][number], ...Change["cases"]];
  const head = `${palette.bold(change.id)}  ${palette.cyan(oneLine(changeText(change)))}  in ${plural(change.cases.length, "case")}`;
  const more = others.length > 0 ? palette.dim(`  and ${others.length} more`) : "";
  return `${head}\n  ${heading(first, palette)}${more}\n${indented(paintDiff(first.example(), palette), "  ")}\n\n`;
}

/** `open` are the changes that nobody has decided on. */
function renderReviewed({ updated, pending, left, errors }: Reviewed, open: Change[], style: Style): string {
  const { palette, width } = style;
  const blocks = errors.map((error) => {
    const head = `${palette.bold(palette.red("error"))}  ${palette.bold(oneLine(`${error.file}:${error.line}:${error.column}`))}`;
    return `${head}\n\n${renderSuiteError(error, palette, width)}\n\n`;
  });
  const reasons = listed(left, ({ file, line, reason }) =>
    wrapped(oneLine(`${file}:${line}  ${reason}`), width && width - 4).replaceAll("\n", "\n    "),
  );
  const counts = [
    updated > 0 && `${plural(updated, "case")} updated.`,
    pending > 0 && `${plural(pending, "case")} left failing, with a change that is not accepted.`,
    updated + pending + left.length + open.length + errors.length === 0 && "Nothing has changed.",
    open[0] && `To accept a change: ${launched("failhere review", style)} --accept ID, with the same paths.`,
  ];
  return [
    ...blocks,
    ...open.map((change) => renderChange(change, style)),
    left.length > 0 ? `${plural(left.length, "failure")} cannot be accepted:\n${reasons}\n` : "",
    ...counts.flatMap((line) => (line ? `${line}\n` : [])),
  ].join("");
}

function renderJson({ changes, ...rest }: Reviewed): string {
  const plain = changes.map(({ cases, ...change }) => ({
    ...change,
    cases: cases.map(({ file, line }) => ({ file, line })),
  }));
  return `${safeJson({ changes: plain, ...rest }, 2)}\n`;
}

function checkedIds(ids: readonly string[], changes: Change[]): readonly string[] {
  const unknown = ids.find((id) => !changes.some((change) => change.id === id));
  if (unknown === undefined) return ids;
  throw new UsageError(
    `--accept ${unknown}: no change has this id now, so nothing is written. \`failhere review\` lists them.`,
  );
}

/** `--watch` calls this too, with the compilers that it keeps running. */
export async function reviewOn(
  workbench: Workbench,
  config: Config,
  inputs: Input[],
  given: CommandOptions,
  signal: AbortSignal,
): Promise<number> {
  const choices = chooseReporters(given, ["pretty", "json"]);
  const isPretty = choices.some(({ name, file }) => name === "pretty" && !file);
  const { accept = [] } = given;
  const asks = isPretty && accept.length === 0 && process.stdin.isTTY && isTerminal(process.stdout);
  const [style, progress] = [await terminalStyle(), isPretty ? await progressOnTerminal() : undefined];
  const endProgress = (): void => progress?.stop();
  const emit: Reporter = (event) => (event.type === "note" ? complain(`note: ${event.text}`) : progress?.(event));
  const choose = async (changes: Change[]): Promise<readonly string[]> => {
    endProgress();
    if (!asks || changes.length === 0) return checkedIds(accept, changes);
    return (await import("./review-keys.js")).chooseByKeys(changes, style, signal);
  };
  const reviewed = await review(workbench, config, { inputs, signal, emit, choose }).finally(endProgress);
  const open = asks ? [] : reviewed.changes.filter(({ id }) => !accept.includes(id));
  let isWritten = true;
  for (const { name, file } of choices) {
    const text =
      name === "json" ? renderJson(reviewed) : renderReviewed(reviewed, open, file ? { palette: PLAIN } : style);
    if (file) isWritten = writeReport(file, text) && isWritten;
    else print(process.stdout, text);
  }
  reviewed.faults.forEach(complain);
  if (!isWritten || reviewed.errors.length + reviewed.faults.length > 0) return 3;
  return reviewed.pending + reviewed.left.length > 0 ? 1 : 0;
}

export async function reviewCommand(given: CommandOptions, signal: AbortSignal): Promise<number> {
  // The reporters in failhere.json are those of `check`.
  const { reporter: _, ...stored } = storedOptionsOf("review");
  const options = withStored(stored, given);
  const config = resolveOptions(options);
  const inputs = await discover(config);
  const workbench = new Workbench(config);
  try {
    return await reviewOn(workbench, config, inputs, options, signal);
  } finally {
    await workbench.close();
  }
}
