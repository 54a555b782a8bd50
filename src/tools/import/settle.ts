// A draft is checked, and what the compiler reports decides between forms and places the markers.
import { indentOf } from "../../suite/expected-text.js";
import { groupBy } from "../../support/collections.js";
import { Source } from "../../support/source.js";
import { slipOf, startsInsideToken } from "../../toolchains/typescript/engine/diagnostic-codes.js";
import type { CaseResult } from "../../verdict/results.js";
import { type Choices, type Draft, draftOf, type Occurrence } from "./draft.js";
import { holds } from "./original.js";
import type { FileReading } from "./reading.js";

interface Reported {
  at: number;
  severity: string;
  /** Empty for a TYPE HERE that does not hold. */
  code: string;
  message: string;
  owner: Occurrence | undefined;
}

const DECLARED_TWICE = /^TS(2300|2374|2393|2403|2428|2451|2687|2717)$/;

function isSlip({ code }: Reported): boolean {
  return code === "" || slipOf({ code, isSyntactic: /^TS1(00\d|1[01]\d|12[78])$/.test(code) }) !== undefined;
}

/** The errors inside an occurrence are those that its form expects. */
function meets({ form }: Occurrence, errors: Reported[]): boolean {
  if (typeof form?.expects !== "object") return errors.length === 0;
  const { takesSlips, details } = form.expects;
  const isMeant = (error: Reported, index: number): boolean => {
    const detail = details?.[index];
    return typeof detail === "number" ? error.code === `TS${detail}` : error.message.includes(detail ?? "");
  };
  const isFit = (error: Reported): boolean => error.code !== "" && (takesSlips || !isSlip(error));
  return (
    errors.length > 0 && errors.length === (details ?? errors).length && errors.every(isMeant) && errors.every(isFit)
  );
}

export class Settling {
  draft: Draft;
  readonly #choices: Choices = new Map();
  readonly #exhausted = new Set<string>();
  #reported: Reported[] = [];
  #checked: number[] = [];

  constructor(private readonly reading: FileReading) {
    this.draft = draftOf(reading, this.#choices);
  }

  /** Takes the results of checking the draft. Returns whether there is a new draft to check. */
  learn(results: CaseResult[], name: string): boolean {
    const source = new Source(this.draft.text);
    const offsetOf = (line: number, column: number | null): number => source.lineStart(line) + (column ?? 1) - 1;
    const all = results.flatMap(({ diagnostics, problems }) => [
      ...diagnostics.filter(({ file }) => file === name),
      ...problems
        .filter(({ kind }) => kind === "type-mismatch")
        .map((problem) => ({ ...problem, severity: "error", code: "" })),
    ]);
    const inShared = new Set<string>();
    this.#reported = all.flatMap(({ line, column, severity, code, message }) => {
      const at = offsetOf(line, column);
      // Each case repeats what is wrong with GLOBAL.
      if (at < (this.draft.heads[0] ?? 0) && inShared.size === inShared.add(`${at} ${code}`).size) return [];
      const around = this.draft.occurrences.filter((occurrence) => holds(occurrence, at));
      return { at, severity, code, message, owner: around.findLast(({ form }) => form?.expects) ?? around.at(-1) };
    });
    this.#checked = results.filter(({ outcome }) => outcome !== "skipped").map(({ line }) => source.lineStart(line));

    const errors = groupBy(
      this.#reported.filter(({ severity }) => severity === "error"),
      ({ owner }) => owner,
    );
    const open = this.draft.occurrences.filter(
      (each) => each.form && this.#wasChecked(each) && !this.#exhausted.has(each.key),
    );
    // What is declared twice spoils the other results.
    const twice = open.filter(
      (each) => each.site.isAmbient && errors.get(each)?.some(({ code }) => DECLARED_TWICE.test(code)),
    );
    const failing =
      twice.length > 0 ? twice : open.filter((each) => !each.site.isAmbient && !meets(each, errors.get(each) ?? []));
    const before = this.draft.text;
    for (const each of failing) this.#tryNext(each, errors.get(each) ?? []);
    this.draft = draftOf(this.reading, this.#choices);
    return this.draft.text !== before;
  }

  #wasChecked({ start }: Occurrence): boolean {
    const head = this.draft.heads.findLast((at) => at <= start);
    return head === undefined || this.#checked.includes(head);
  }

  #tryNext({ key, forms, form }: Occurrence, errors: Reported[]): void {
    const next = forms.indexOf(form as (typeof forms)[number]) + 1;
    if (next < forms.length) {
      this.#choices.set(key, next);
      return;
    }
    this.#exhausted.add(key);
    // A marker would make a red test green.
    const isOtherError = forms.length === 1 && typeof form?.expects === "object" && errors[0];
    this.#choices.set(key, isOtherError ? `the error is not one that it expects: ${isOtherError.code}` : 0);
  }

  /** The draft with its markers, and with FAIL or WARN for the cases that have some. */
  finish(): string {
    const { text, heads, occurrences } = this.draft;
    const edits: { at: number; text: string; keyword?: string }[] = [];
    const lineStart = (at: number): number => text.lastIndexOf("\n", at - 1) + 1;
    const add = (keyword: string, at: number, detail: string, isExact: boolean): void => {
      const marker = `/// ${keyword} HERE ${detail}`.trimEnd();
      const above = `${indentOf(text.slice(lineStart(at), at + 1))}${marker}\n`;
      edits.push(isExact ? { at, keyword, text: `/* ${marker} */ ` } : { at: lineStart(at), keyword, text: above });
    };
    const counts = new Map<string | undefined, number>();
    for (const { at, severity, code, owner } of this.#reported.filter((each) => each.at > (heads[0] ?? 0))) {
      const { expects, forbidsWarning } = owner?.form ?? {};
      if (severity === "warning" ? forbidsWarning : typeof expects !== "object" || code === "") continue;
      const index = counts.get(owner?.key) ?? 0;
      if ((severity === "warning") === (expects === "warning")) counts.set(owner?.key, index + 1);
      const wording = severity === "error" && typeof expects === "object" && expects.details?.[index];
      const detail = typeof wording === "string" ? `${code} ${JSON.stringify(wording.split("\n", 1)[0])}` : code;
      const isExact =
        !startsInsideToken(code) &&
        !/^\/\/|^\/./.test(text.charAt(at - 1) + text.slice(at, at + 2)) &&
        !text.startsWith("//", at) &&
        !detail.includes("*/");
      const isInMarker = /\/\/\/ TYPE HERE(?![\s\S]*\*\/)/.test(text.slice(owner?.start ?? at, at));
      add(severity === "error" ? "FAIL" : "WARN", at, detail, isExact && !isInMarker);
    }
    for (const each of occurrences.filter((occurrence) => occurrence.form?.expects && !counts.has(occurrence.key)))
      add(each.form?.expects === "warning" ? "WARN" : "FAIL", each.start, "", false);

    let result = "";
    let from = 0;
    const keywords = groupBy(edits, ({ at }) => heads.findLast((head) => head <= at));
    const cuts = heads.map((at) => {
      const own = keywords.get(at)?.map(({ keyword }) => keyword) ?? [];
      return {
        at,
        text: `/// ${own.includes("FAIL") ? "FAIL" : own.length > 0 ? "WARN" : "PASS"}`,
        skips: "/// PASS".length,
      };
    });
    for (const edit of [...edits.map((each) => ({ ...each, skips: 0 })), ...cuts].sort((a, b) => a.at - b.at)) {
      result += text.slice(from, edit.at) + edit.text;
      from = edit.at + edit.skips;
    }
    return result + text.slice(from);
  }
}
