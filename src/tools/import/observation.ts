// What one compiler has reported of a draft, and whether that is what a form expects.
import { groupBy } from "../../support/collections.js";
import { Source } from "../../support/source.js";
import type { CaseResult } from "../../verdict/results.js";
import type { Draft, Occurrence } from "./draft.js";
import { holds } from "./original.js";
import type { Detail } from "./site.js";

export interface Reported {
  at: number;
  severity: string;
  /** The diagnostic's code, which is empty for a TYPE HERE that does not hold. */
  code: string;
  message: string;
  owner: Occurrence | undefined;
}

/** No `@ts-expect-error` silences these, and they hide all other errors. */
const SYNTAX_ERROR = /^TS1(00\d|1[01]\d|12[78])$/;

export class Observation {
  readonly reported: Reported[];
  readonly version: string | undefined;
  /** How long each case has taken, by where its first line starts. */
  readonly durationsMs: Map<number, number>;
  readonly #errors: Map<Occurrence | undefined, Reported[]>;
  readonly #checked: Set<number>;

  constructor(
    readonly draft: Draft,
    results: CaseResult[],
    name: string,
  ) {
    const source = new Source(draft.text);
    const all = results.flatMap(({ diagnostics, problems }) => [
      ...diagnostics.filter(({ file }) => file === name),
      ...problems
        .filter(({ kind }) => kind === "type-mismatch")
        .map((problem) => ({ ...problem, severity: "error", code: "" })),
    ]);
    const inShared = new Set<string>();
    this.reported = all.flatMap(({ line, column, severity, code, message }) => {
      const at = source.lineStart(line) + (column ?? 1) - 1;
      // Each case repeats what is wrong with GLOBAL.
      if (at < (draft.heads[0] ?? 0) && inShared.size === inShared.add(`${at} ${code}`).size) return [];
      // An assertion that fails inside an expected error is not that error.
      const around = draft.occurrences.filter((occurrence) => holds(occurrence, at));
      const owner = around.findLast(({ form }) => form?.counts === "translated") ?? around.at(-1);
      return { at, severity, code, message, owner };
    });
    this.reported.sort((a, b) => a.at - b.at);
    this.#errors = groupBy(
      this.reported.filter(({ severity }) => severity === "error"),
      ({ owner }) => owner,
    );
    const checked = results.filter(
      ({ outcome, problems }) =>
        outcome !== "skipped" && !problems.some(({ kind }) => kind === "timeout" || kind === "compiler-crash"),
    );
    this.#checked = new Set(checked.map(({ line }) => source.lineStart(line)));
    this.durationsMs = new Map(checked.map(({ line, durationMs }) => [source.lineStart(line), durationMs]));
    this.version = checked[0]?.compiler;
  }

  errorsOf(occurrence: Occurrence): Reported[] {
    return this.#errors.get(occurrence) ?? [];
  }

  covers({ start }: Occurrence): boolean {
    const head = this.draft.heads.findLast((at) => at <= start);
    return head === undefined || this.#checked.has(head);
  }
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, " ");
}

export function fits({ code, message }: Reported, detail: Detail | undefined): boolean {
  if (detail instanceof RegExp) return detail.test(message);
  return typeof detail === "number" ? code === `TS${detail}` : oneLine(message).includes(oneLine(detail ?? ""));
}

/** Whether a marker can stand for it. */
export function isMarkable({ code, at, owner }: Reported): boolean {
  return code !== "" && !SYNTAX_ERROR.test(code) && at >= (owner?.main ?? 0);
}

/** The errors inside an occurrence are those that its form expects. */
export function meets(occurrence: Occurrence, seen: Observation): boolean {
  const errors = seen.errorsOf(occurrence);
  if (!occurrence.form?.expects) return errors.length === 0;
  const { codes, details } = occurrence.form.expects;
  const isMeant = (error: Reported, index: number): boolean =>
    isMarkable(error) && fits(error, details?.[index]) && (codes?.some((code) => fits(error, code)) ?? true);
  return errors.length > 0 && errors.length === (details ?? errors).length && errors.every(isMeant);
}
