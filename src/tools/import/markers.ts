// A settled draft gets its markers, and FAIL or WARN for the cases that have some.

import { indentOf } from "../../suite/expected-text.js";
import { inQuotes } from "../../suite/quoted-text.js";
import { groupBy } from "../../support/collections.js";
import { applyEdits, type Edit } from "../../support/edits.js";
import { startsInsideToken } from "../../toolchains/typescript/engine/diagnostic-codes.js";
import type { Draft, Occurrence } from "./draft.js";
import { fits, isMarkable, meets, type Observation, oneLine, type Reported } from "./observation.js";
import { holds } from "./original.js";
import type { Detail } from "./site.js";

interface Marker {
  keyword: "FAIL" | "WARN";
  at: number;
  detail: string;
  /** Whether the marker expects the diagnostic anywhere on the line. */
  isLoose?: boolean;
}

function spelled(detail: Detail | undefined): string {
  if (typeof detail === "string") return inQuotes(oneLine(detail));
  return typeof detail === "number" ? `TS${detail}` : String(detail ?? "");
}

/** The ranges of IF that tell two versions apart, if any do. */
function rangesOf(first = "", second = ""): [string, string] | undefined {
  const [[major = 0, minor = 0], [otherMajor = 0, otherMinor = 0]] = [first, second].map((version) =>
    version.split(".").map(Number),
  ) as [number[], number[]];
  const order = major - otherMajor || minor - otherMinor;
  const border = major === otherMajor ? `${major}.${Math.max(minor, otherMinor)}` : Math.max(major, otherMajor);
  if (!order) return undefined;
  return order < 0 ? [`<${border}`, `>=${border}`] : [`>=${border}`, `<${border}`];
}

function errorMarkers(occurrence: Occurrence, own: Observation, other: Observation | undefined): Marker[] {
  const { details, codes, isPinned } = occurrence.form?.expects ?? {};
  // The error is missing, and the case is red. Not just any error must turn it green.
  if (!meets(occurrence, own))
    return (details ?? [codes?.[0]]).map((detail) => ({
      keyword: "FAIL",
      at: occurrence.main,
      detail: spelled(detail),
      isLoose: true,
    }));
  const markersOf = (errors: Reported[]): Marker[] =>
    errors.map((error, index) => {
      const wording = details?.[index];
      const text = typeof wording !== "number" && fits(error, wording) ? spelled(wording) : "";
      return { keyword: "FAIL", at: error.at, detail: `${error.code} ${text}`.trimEnd() };
    });
  const mine = markersOf(own.errorsOf(occurrence));
  const errors = other?.errorsOf(occurrence) ?? [];
  const ranges = rangesOf(own.version, other?.version);
  if (!ranges || errors.length === 0 || !errors.every(isMarkable)) return mine;

  const theirs = markersOf(errors);
  const agree = (test: (at: number, otherAt: number) => boolean): boolean =>
    mine.length === theirs.length &&
    mine.every(({ at, detail }, index) => detail === theirs[index]?.detail && test(at, theirs[index].at));
  if (agree((at, otherAt) => at === otherAt)) return mine;
  const { text } = own.draft;
  const isOneLine = (at: number, otherAt: number): boolean =>
    !text.slice(Math.min(at, otherAt), Math.max(at, otherAt)).includes("\n") &&
    // Else the line may start inside a template.
    !text.slice(occurrence.start, text.lastIndexOf("\n", at)).includes("`");
  if (!isPinned && agree(isOneLine)) return mine.map((marker) => ({ ...marker, isLoose: true }));
  return [mine, theirs].flatMap((markers, index) =>
    markers.map((marker) => ({ ...marker, detail: `${marker.detail} IF typescript ${ranges[index]}` })),
  );
}

function warningMarkers({ text, heads, occurrences }: Draft, own: Observation): Marker[] {
  const warnings = own.reported.filter(({ severity, at }) => severity === "warning" && at > (heads[0] ?? 0));
  const isForbidden = (at: number): boolean => occurrences.some((each) => each.form?.forbidsWarning && holds(each, at));
  const marked = warnings.filter(({ at }) => !isForbidden(at));
  const missing = occurrences.flatMap(({ form, start, end }) => {
    if (form?.warnsOf === undefined) return [];
    const at = text.endsWith(form.warnsOf, end) ? end - form.warnsOf.length : start;
    // A deprecated constructor is reported at `new`, or at the class.
    const isMeant = (warning: Reported): boolean => warning.at === at || text.slice(at, warning.at) === "new ";
    return marked.some(isMeant) ? [] : { at, code: "" };
  });
  return [...marked, ...missing].map(({ at, code }) => ({ keyword: "WARN", at, detail: code }));
}

function editOf(text: string, { keyword, at, detail, isLoose }: Marker): Edit {
  const marker = `/// ${keyword} HERE ${detail}`.trimEnd();
  const line = text.lastIndexOf("\n", at - 1) + 1;
  const isInComment = text.lastIndexOf("/* /// TYPE HERE", at) > text.lastIndexOf("*/", at);
  const isExact =
    !isLoose &&
    !isInComment &&
    !startsInsideToken(detail.split(" ", 1)[0] ?? "") &&
    text[at - 1] !== "/" &&
    !text.startsWith("//", at) &&
    !detail.includes("*/");
  if (isExact) return [at, at, `/* ${marker} */ `];
  return [line, line, `${indentOf(text.slice(line, at + 1))}${marker}\n`];
}

/** A case that comes near the limit here would pass it on a slower machine. It gets five times its time, in whole minutes. */
function timeouts({ draft: { text }, durationsMs }: Observation, limitSeconds: number): Edit[] {
  return [...durationsMs]
    .filter(([, ms]) => ms / 1000 > limitSeconds / 2)
    .map(([head, ms]) => {
      const end = text.indexOf("\n", head);
      return [end, end, `\n/// TIMEOUT ${Math.ceil((ms * 5) / 60_000) * 60}`];
    });
}

export function finished(draft: Draft, own: Observation, other: Observation | undefined, limitSeconds: number): string {
  const { text, heads, occurrences, repeats } = draft;
  const markers = [
    ...occurrences.flatMap((each) => (each.form?.expects ? errorMarkers(each, own, other) : [])),
    ...warningMarkers(draft, own),
  ].filter(({ at }) => !repeats.some((range) => holds(range, at)));
  const byCase = groupBy(markers, ({ at }) => heads.findLast((head) => head <= at));
  const edits: Edit[] = [
    ...markers.map((marker) => editOf(text, marker)),
    ...timeouts(own, limitSeconds),
    ...repeats.map(({ start, end }): Edit => [start, end, ""]),
    ...heads.map((start): Edit => {
      const keywords = byCase.get(start)?.map(({ keyword }) => keyword) ?? [];
      const keyword = keywords.includes("FAIL") ? "FAIL" : (keywords[0] ?? "PASS");
      return [start, start + "/// PASS".length, `/// ${keyword}`];
    }),
  ];
  const isStrict = occurrences.some(({ form }) => form?.isStrict);
  const strict = !isStrict ? "" : /^\/\/\/ (OPTIONS|NORUN)/.test(text) ? "/// STRICT\n" : "/// STRICT\n\n";
  return strict + applyEdits(text, edits);
}
