// Judges what only an example has: its claims of values, and the errors that twoslash's notations allow.
import type { Case, Range } from "../../../suite/model.js";
import { needing } from "../../../suite/needs.js";
import { groupBy } from "../../../support/collections.js";
import type { Source } from "../../../support/source.js";
import type { Evidence, Located, Mistake } from "../../../verdict/evidence.js";
import type { Finding, Review } from "../../../verdict/finding.js";
import type { OwnPackage } from "../reading/own-package.js";
import { type ClaimReport, REPORT_MARK } from "./claim-module.js";
import { isCausedByPlaceholder, type PlaceholderPlaces, placeholderFor } from "./placeholders.js";

/** Every place is one in the page. */
export interface Promises {
  ownPackage: OwnPackage;
  /** Where placeholders may cause errors, if the block, or one that it takes names from, uses any. */
  placeholders: PlaceholderPlaces | undefined;
  /** The claims that the run compares. */
  claims: (Range & { text: string })[];
  typeClaims: Range[];
  unchecked: number;
  errors: { code: string; at: number }[];
  ignored: string[] | "all";
  unreported: Range[];
}

const REPORT = new RegExp(`${REPORT_MARK}(\\{.*\\})\\r?\\n`, "g");
const LONGEST_SHOWN = 500;

function holds({ start, end }: Range, at: number | null): boolean {
  return at !== null && start <= at && at < end;
}

function shortened(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

function claimFinding({ start, end, text }: Promises["claims"][number], reports: ClaimReport[]): Finding[] {
  const place = { kind: "claim-mismatch", at: start, length: Math.min(end - start, text.search(/\n|$/)) } as const;
  const wrong = reports.find((report) => !report.holds);
  if (reports.length === 0)
    return [{ ...place, message: "This claim was never reached.", fix: "a claim is never reached" }];
  if (!wrong) return [];
  const { shown, isLiteral } = wrong;
  // In a doc comment, a star and a slash would end the comment.
  const edit = {
    start,
    end,
    text: shown.replaceAll("*/", "*\\/").replace(/[\u2028\u2029]/g, (end) => `\\u${end.charCodeAt(0).toString(16)}`),
  };
  const fix =
    reports.length > 1
      ? "a claim is reached with several values"
      : shown === "undefined"
        ? "the value is undefined, so the claim may be about something else"
        : isLiteral
          ? edit
          : "no literal can stand for a claim's value";
  const advice =
    typeof fix === "object" ? "\n--update rewrites it." : shown === "[Promise]" ? "\nIs an await missing?" : "";
  return [
    {
      ...place,
      message: `The value is ${shortened(shown)}, not ${shortened(text.replace(/\s*\n\s*/g, " "))}.${advice}`,
      fix,
    },
  ];
}

export function review(file: string, source: Source, testCase: Case, promises: Promises, given: Evidence): Review {
  const { claims, errors, ignored, unreported, typeClaims, placeholders, ownPackage } = promises;
  // An error in an earlier block is never the one that this block expects.
  const placed = given.diagnostics.map((found): Located => {
    if (found.owner !== "case" || found.at === null) return found;
    if (holds(testCase, found.at)) return { ...found, placeholder: placeholderFor(found, ownPackage) };
    return { ...found, owner: "import", at: null, elsewhere: { file, ...source.position(found.at) } };
  });
  const own = placed.filter(
    ({ owner, piece, severity }) => owner === "case" && piece !== "generated" && severity === "error",
  );
  const reported = own.filter(({ at }) => !unreported.some((range) => holds(range, at)));
  const isAllowed = (found: Located): boolean =>
    own.includes(found) &&
    (!reported.includes(found) ||
      (placeholders && isCausedByPlaceholder(found, placeholders)) ||
      ignored === "all" ||
      ignored.includes(found.code) ||
      errors.some(({ code }) => code === found.code));
  const missing = given.failure ? [] : errors.filter(({ code }) => !reported.some((found) => found.code === code));
  const findings = missing.map(({ code, at }): Finding => {
    const message = `@errors lists ${code}, but the block has no such error.`;
    return {
      kind: "missing-diagnostic",
      message,
      at,
      lineOnly: true,
      isAbsence: true,
      fix: "@errors lists an error that it does not have",
    };
  });

  const mistakes = given.mistakes
    .filter(({ at }) => holds(testCase, at))
    .map((mistake): Mistake => {
      const isClaim = mistake.kind === "type-mismatch" && typeClaims.some((claim) => holds(claim, mistake.at));
      if (!isClaim || typeof mistake.fix === "string") return mistake;
      return { ...mistake, fix: { ...mistake.fix, text: mistake.fix.text.trim() } };
    });

  const run = given.run && { ...given.run, stderr: given.run.stderr.replace(REPORT, "") };
  const told = [...(given.run?.stderr.matchAll(REPORT) ?? [])].map(([, json = ""]): ClaimReport => JSON.parse(json));
  const reports = groupBy(told, ({ index }) => index);
  // That a run which has gone wrong did not get further is no news, unless that end was asked for.
  const endIsNews =
    run?.ending.kind !== "clean" &&
    !testCase.expectations.some(({ needs }) => needs.includes("unclean end") || needs.includes("process"));
  for (const [index, claim] of run ? claims.entries() : [])
    if (reports.has(index) || !endIsNews) findings.push(...claimFinding(claim, reports.get(index) ?? []));

  const evidence = { ...given, diagnostics: placed.filter((found) => !isAllowed(found)), mistakes, run };
  const withheld = run || testCase.settings.noRun ? 0 : claims.length + needing(testCase, "run").length;
  return { evidence, findings, uncheckedClaims: promises.unchecked + withheld };
}
