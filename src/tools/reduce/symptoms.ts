// What makes a smaller case "the same problem".
import type { Observation } from "../../run/observe.js";
import type { Finding } from "../../verdict/judge.js";

export interface Symptom {
  /** Equal for the same kind of thing: a diagnostic's code, or an error with the place outside the suite that it comes from. */
  key: string;
  message: string;
  /** Where in the suite it is, if that is known exactly. */
  at: number | undefined;
  /** Whether a symptom with the same words counts as this one, wherever it is. */
  isPortable: boolean;
  isProblem: boolean;
  needsRun: boolean;
}

/** What one compiler makes of a case. */
export interface Picture {
  symptoms: Symptom[];
  kinds: Set<Finding["kind"]>;
}

/** Problems that an empty case has too. */
const ABSENCES: Finding["kind"][] = ["missing-diagnostic", "unmatched-marker", "missing-throw"];
const WHILE_COMPILING: Finding["kind"][] = [
  "compiler-crash",
  "transformer-crash",
  "emit-mismatch",
  "type-mismatch",
  "late-directive",
];

/** The innermost frame of a trace, unless it is in the suite, whose lines move. Without frames, the line that tells of the fault. */
function originOf(detail: string, suiteName: string): string {
  const lines = detail.split("\n");
  const frame = lines.find(
    (line) => /^\s+at .*:\d+/.test(line) || (/\.go:\d+/.test(line) && !/\/runtime\//.test(line)),
  );
  if (frame) return frame.includes(`${suiteName}:`) ? "" : frame.replace(/ \+0x\w+/, "").trim();
  return lines.findLast((line) => /^\S.*(error|panic|exception|fault)/i.test(line))?.replace(/\d+/g, "") ?? "";
}

export function pictureOf({ verdict: { findings, diagnostics }, evidence }: Observation, suiteName: string): Picture {
  const blamed = new Map(findings.map(({ diagnostic, kind }) => [diagnostic, kind]));
  const reported = diagnostics.map((found): Symptom => {
    const { code, message, at, elsewhere, severity } = found;
    const key = [blamed.get(found), severity, code || message, elsewhere?.file, elsewhere?.line].join();
    return {
      key,
      message: `${code} ${message}`.trim(),
      at: at ?? undefined,
      isPortable: true,
      isProblem: blamed.has(found),
      needsRun: false,
    };
  });
  const others = findings.filter(({ diagnostic, kind }) => !diagnostic && !ABSENCES.includes(kind));
  const faults = others.map(({ kind, message, detail = "", refill, at, lineOnly }): Symptom => {
    // A message may name a generated file, whose name follows from the case's line.
    const key = [kind, message.replace(/-\d+-\d+-\w{9}\b/g, ""), originOf(detail, suiteName), refill?.text].join();
    return {
      key,
      message,
      at: lineOnly ? undefined : at,
      isPortable: false,
      isProblem: true,
      needsRun: evidence.run !== null && !WHILE_COMPILING.includes(kind),
    };
  });
  return { symptoms: [...faults, ...reported], kinds: new Set(findings.map(({ kind }) => kind)) };
}

/** The symptom to keep: one on which the compilers differ, or else the first problem. */
export function chiefSymptom(pictures: Picture[]): Symptom | undefined {
  const all = pictures.flatMap(({ symptoms }) => symptoms);
  const isEverywhere = ({ key, at }: Symptom): boolean =>
    pictures.every(({ symptoms }) => symptoms.some((other) => other.key === key && other.at === at));
  const problems = all.filter(({ isProblem }) => isProblem);
  return [...problems, ...all].find((symptom) => !isEverywhere(symptom)) ?? problems[0];
}

/**
 * The chief symptom as it is in the smaller case, if that has it on the same compilers and has gained no other.
 * `at` is where the cuts have moved its place to.
 */
export function findAgain(
  chief: Symptom,
  at: number | undefined,
  before: Picture[],
  after: Picture[],
): Symptom | undefined {
  const count = ({ symptoms }: Picture, key: string): number =>
    symptoms.filter((symptom) => symptom.key === key).length;
  let found: Symptom | undefined;
  for (const [index, old] of before.entries()) {
    const now = after[index];
    if (!now || [...now.kinds].some((kind) => !old.kinds.has(kind))) return undefined;
    if (now.symptoms.some(({ key }) => count(now, key) > count(old, key))) return undefined;
    const alike = now.symptoms.filter(({ key }) => key === chief.key);
    const same =
      alike.find((symptom) => symptom.at === at) ??
      alike.find(({ message }) => chief.isPortable && message === chief.message);
    const hadIt = old.symptoms.some(({ key, at: place }) => key === chief.key && place === chief.at);
    if (hadIt !== (same !== undefined)) return undefined;
    found ??= same;
  }
  return found;
}
