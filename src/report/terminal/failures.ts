// Shows the cases that fail. Those that may fail alike are held back, so that the rare ones can come first.
import { adviceOnFixed, isFailure } from "../../verdict/outcomes.js";
import type { CaseResult, Report } from "../../verdict/results.js";
import { groupsOf, type Likeness, likenessOf } from "../changes/alike-failures.js";
import { renderPrinted, renderProblems, wrapped } from "../frame.js";
import { importedErrors, ownProblems, reachOf } from "../imported-errors.js";
import { wayName } from "../matrix.js";
import { indented, oneLine, plural, printable } from "../text.js";
import { heading, launched, listed, paintOutcome, type Style, sideBySide } from "./style.js";

const MOST_IMPORTED = 10;
const MOST_IMPORTERS = 5;
/** A run of more cases takes long, so it shows the first failure of each kind at once. */
const LARGE_RUN = 1000;

/** The results of the ways in which one case has come to the same. */
type Ways = [CaseResult, ...CaseResult[]];

interface Failure {
  ways: Ways;
  likeness: Likeness | undefined;
  isShown?: boolean;
}

function footerOf({ savedTo, rerun }: Pick<CaseResult, "savedTo" | "rerun">, style: Style): string {
  const parts = [savedTo && oneLine(`saved to ${savedTo}`), rerun && `rerun: ${launched(rerun, style)}`];
  return sideBySide(
    parts.flatMap((part) => part || []),
    "  ",
    style,
  );
}

export function renderCase(ways: Ways, namesCompiler: boolean, verbose: boolean, style: Style): string {
  const [[result], { palette, width }] = [ways, style];
  const { outcome, bug, durationMs, skipReason } = result;
  const isNews = outcome === "fixed" || isFailure(outcome);
  if (!isNews && !verbose) return "";
  const names = ways.map((way) => wayName(way, namesCompiler)).filter(Boolean);
  const remarks = [
    names.length > 0 && `[${names.join(", ")}]`,
    verbose && (skipReason ?? `${Math.round(durationMs)} ms`),
  ];
  const tail = remarks.flatMap((remark) => (remark ? `  ${palette.dim(oneLine(remark))}` : [])).join("");
  const head = `${palette.bold(paintOutcome(outcome, palette))}  ${heading(result, palette)}${tail}`;
  if (!isNews) return `${head}\n${renderPrinted(result, palette)}`;
  if (outcome === "fixed") {
    const news = `Victory! The known bug${bug ? ` ${oneLine(bug)}` : ""} is fixed. ${adviceOnFixed(bug)}, or run with --update.`;
    return `${head}\n\n${indented(wrapped(news, width && width - 2), "  ")}\n\n`;
  }
  const problems = ownProblems(result);
  // It is told with the error that it imports.
  if (problems.length === 0) return verbose ? `${head}\n` : "";
  return `${head}\n\n${renderProblems({ ...result, problems }, palette, width)}\n\n${footerOf(result, style)}\n\n`;
}

export function renderImported({ cases }: Report, style: Style): string {
  const { palette } = style;
  const errors = importedErrors(cases);
  const blocks = errors.slice(0, MOST_IMPORTED).map((error) => {
    const places = error.cases.slice(0, MOST_IMPORTERS).map(({ file, line }) => `${file}:${line}`);
    if (error.cases.length > places.length) places.push("…");
    const lines = [printable(error.message), oneLine(`${reachOf(error)}: ${places.join(", ")}`)];
    const text = indented(
      wrapped(lines.join("\n\n"), style.width && style.width - "failed  ".length),
      "  ",
    ).trimStart();
    return `${palette.bold(palette.red("failed"))}  ${text}\n\n${footerOf(error.cases[0] as CaseResult, style)}\n\n`;
  });
  const more = errors.length - blocks.length;
  return blocks.join("") + (more > 0 ? `… and ${more} more in imported files.\n\n` : "");
}

const isSameCase = (a: CaseResult, b: CaseResult): boolean =>
  a.file === b.file && a.line === b.line && a.title === b.title;
const shownOf = ({ outcome, problems, output, errorOutput }: CaseResult): string =>
  JSON.stringify([outcome, problems, output, errorOutput]);

/** Each method returns the text that is ready to be printed. */
export class Failures {
  readonly #held: Failure[] = [];
  readonly #shownKinds = new Set<string>();
  #ways: Ways[] = [];

  constructor(
    private readonly total: number,
    private readonly namesCompiler: boolean,
    private readonly style: Style,
  ) {}

  add(result: CaseResult): string {
    const text = this.#ways[0] && !isSameCase(this.#ways[0][0], result) ? this.endCase() : "";
    if (result.outcome !== "fixed" && !(isFailure(result.outcome) && ownProblems(result).length > 0)) return text;
    const alike = this.#ways.find(([other]) => shownOf(other) === shownOf(result));
    if (alike) alike.push(result);
    else this.#ways.push([result]);
    return text;
  }

  /** No more ways of the last case are to come. */
  endCase(): string {
    return this.#ways
      .splice(0)
      .map((ways) => this.#take({ ways, likeness: likenessOf(ways[0]) }))
      .join("");
  }

  end(): string {
    const last = this.endCase();
    const groups = groupsOf(this.#held.splice(0)).map(({ members: [first, ...others], reason }) => {
      const { ways, isShown } = first as Failure;
      const shown = isShown ? "" : this.#render(ways);
      if (!reason) return shown;
      const { palette, width } = this.style;
      const count = plural(others.length, "more case");
      const intro = oneLine(`${count} fail ${isShown ? `as ${ways[0].file}:${ways[0].line} does, ` : ""}${reason}`);
      return `${shown}${indented(wrapped(intro, width && width - 2), "  ")}\n${listed(others, ({ ways: [result] }) => heading(result, palette), "    ")}\n`;
    });
    return last + groups.join("");
  }

  #take(failure: Failure): string {
    const key = failure.likeness?.key;
    const isLarge = this.total > LARGE_RUN;
    // In a small run, all that follows a held case waits too, and so keeps its order.
    if (key === undefined && (isLarge || this.#held.length === 0)) return this.#render(failure.ways);
    this.#held.push(failure);
    if (!isLarge || key === undefined || this.#shownKinds.has(key)) return "";
    this.#shownKinds.add(key);
    failure.isShown = true;
    return this.#render(failure.ways);
  }

  #render(ways: Ways): string {
    return renderCase(ways, this.namesCompiler, false, this.style);
  }
}
