// What makes a smaller case "the same problem".
import type { Observation } from "../../run/observe.js";
import { SCRATCH_FOLDER, withoutScratchFolders } from "../../support/scratch.js";
import type { Task } from "../../toolchains/seam/toolchain.js";
import type { Finding } from "../../verdict/finding.js";

export interface Symptom {
  /**
   * The key is equal for the same kind of thing: a diagnostic's code, or an error with the place outside the suite that
   * it comes from.
   */
  key: string;
  message: string;
  /** Where in the suite the symptom is, if that is known exactly. */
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
  /** The symptoms which say that the run has printed something else. */
  misprints: Set<Finding["kind"]>;
  /** What a run that has ended as it should has printed, on the streams that the case looks at. */
  printed: string | undefined;
}

const DISAGREEMENT: Symptom = {
  key: "disagreement",
  message: "The compilers or variants disagree on what the run prints.",
  at: undefined,
  isPortable: false,
  isProblem: true,
  needsRun: true,
};
/** Where the stack runs out is a matter of chance. */
const OVERFLOW = /Maximum call stack size exceeded/;

/** The run has printed something else than a block says. */
const isMisprint = ({ expectation }: Finding): boolean =>
  Boolean(expectation?.block && !expectation.block.isAbsent && expectation.needs.includes("run"));

function showsInRun({ expectation, kind }: Finding): boolean {
  return expectation
    ? expectation.needs.includes("run")
    : !["type-mismatch", "late-directive", "near-directive"].includes(kind);
}

const BARE_NAME = /(at |\()(\.\/)?[\w.-]+\.[cm]?[jt]sx?:\d+/;

/** The innermost frame of a trace. If there is none, or it is in the case, whose lines move: the line that tells of the fault. */
export function originOf(detail: string, suiteName: string): string {
  const lines = withoutScratchFolders(detail).split("\n");
  const frame = lines.find(
    (line) => /^\s+at .*:\d+/.test(line) || (/\.go:\d+/.test(line) && !/\/runtime\//.test(line)),
  );
  // A command's files are named from the case's folder, where it runs.
  const isOwn = frame?.includes(`${suiteName}:`) || frame?.includes(SCRATCH_FOLDER) || BARE_NAME.test(frame ?? "");
  if (frame && !isOwn) return frame.replace(/ \+0x\w+/, "").trim();
  const telling =
    lines.findLast((line) => /^(?=\S).*(error|panic|exception|fault)/i.test(line)) ??
    lines.find((line) => line.trim() !== "");
  return telling?.replace(/\S*[\\/]\S*|0x[\da-f]+|\d+/g, "") ?? "";
}

export function pictureOf(
  { verdict: { findings, diagnostics }, evidence }: Observation,
  { testCase, file: { name: suiteName } }: Task,
): Picture {
  const blamed = new Map(findings.map(({ diagnostic, kind }) => [diagnostic, kind]));
  const reported = diagnostics.map((found): Symptom => {
    const { code, message, at, severity } = found;
    // The lines of a FILE … FROM move once it is written out and cut.
    const elsewhere = at === null ? found.elsewhere : undefined;
    // Any two types that differ would do for a TYPE line, so its types are part of what is kept.
    const isTypeLine = found.piece === "expanded" && code === "TS2344";
    const key = withoutScratchFolders(
      [blamed.get(found), severity, (!isTypeLine && code) || message, elsewhere?.file, elsewhere?.line].join(),
    );
    return {
      key,
      message: withoutScratchFolders(`${code} ${message}`.trim()),
      at: at ?? undefined,
      isPortable: true,
      isProblem: blamed.has(found),
      needsRun: false,
    };
  });
  const others = findings.filter((finding) => !finding.diagnostic && !finding.isAbsence && !isMisprint(finding));
  const { run } = evidence;
  const faults = others.map((finding): Symptom => {
    const { kind, message, detail = "", refill, at, lineOnly } = finding;
    // A message may name a generated file, whose name follows from the case's line.
    const isOverflow = OVERFLOW.test(message);
    // A program says on standard error why it has ended.
    const origin = isOverflow ? "" : originOf(detail || (run?.isCommand && run.stderr) || "", suiteName);
    const key = withoutScratchFolders([kind, message.replace(/-\d+-\d+-\w{9}\b/g, ""), origin, refill?.text].join());
    return {
      key,
      message,
      at: lineOnly || isOverflow ? undefined : at,
      isPortable: false,
      isProblem: true,
      needsRun: evidence.run !== null && showsInRun(finding),
    };
  });
  const looksAt = (wanted: string): boolean => testCase.expectations.some(({ keyword }) => keyword === wanted);
  const printed =
    run && faults.length === 0
      ? withoutScratchFolders(JSON.stringify([looksAt("OUTPUT") && run.stdout, looksAt("STDERR") && run.stderr]))
      : undefined;
  const kindsOf = (some: Finding[]): Set<Finding["kind"]> => new Set(some.map(({ kind }) => kind));
  return {
    symptoms: [...faults, ...reported],
    kinds: kindsOf(findings),
    misprints: kindsOf(findings.filter(isMisprint)),
    printed,
  };
}

export function hasWrongOutput(pictures: Picture[]): boolean {
  return pictures.some(({ misprints }) => misprints.size > 0);
}

/** For each, the first that has printed the same. Undefined unless all have run and some disagree. */
function campsOf(pictures: Picture[]): string | undefined {
  const camps = pictures.map(({ printed }) =>
    printed === undefined ? -1 : pictures.findIndex((other) => other.printed === printed),
  );
  return hasWrongOutput(pictures) && !camps.includes(-1) && camps.some((camp) => camp > 0) ? camps.join() : undefined;
}

/** The symptom to keep: one on which the compilers differ, or else the first problem. */
export function chiefSymptom(pictures: Picture[]): Symptom | undefined {
  const all = pictures.flatMap(({ symptoms }) => symptoms);
  const isEverywhere = ({ key, at }: Symptom): boolean =>
    pictures.every(({ symptoms }) => symptoms.some((other) => other.key === key && other.at === at));
  const problems = all.filter(({ isProblem }) => isProblem);
  return (
    [...problems, ...all].find((symptom) => !isEverywhere(symptom)) ??
    problems[0] ??
    (campsOf(pictures) === undefined ? undefined : DISAGREEMENT)
  );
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
    if (
      !now ||
      [...now.kinds].some((kind) => !old.kinds.has(kind) && !(chief === DISAGREEMENT && now.misprints.has(kind)))
    )
      return undefined;
    if (now.symptoms.some(({ key }) => count(now, key) > count(old, key))) return undefined;
    const alike = now.symptoms.filter(({ key }) => key === chief.key);
    const same =
      alike.find((symptom) => symptom.at === at) ??
      alike.find(({ message }) => chief.isPortable && message === chief.message);
    const hadIt = old.symptoms.some(({ key, at: place }) => key === chief.key && place === chief.at);
    if (hadIt !== (same !== undefined)) return undefined;
    found ??= same;
  }
  return chief === DISAGREEMENT && campsOf(after) === campsOf(before) ? chief : found;
}
